//! The masked products of keys that have tags.
//!
//! A key's secret gives masks r and a second secret, sigma, which alone gives masks s and c. Alice's
//! record is x = a + r. Bob's reply is z = b + s, and w = r·b + c for each sum. Then x·z - w is
//! a·b + (x·s - c), and Alice can add up the excess over all her keys.

use crate::sums::plan::{SumPlan, Sums};
use qprod_base::Result;
use qprod_data::input::Selection;
use qprod_field::Block;
use qprod_field::random::{Expansion, Range};

/// For each section, a column for each component or for each sum.
pub type Columns = Vec<Vec<Block>>;

pub struct Reply {
    pub z: Columns,
    pub w: Columns,
}

impl Reply {
    /// Puts the lanes that `theirs` marks in `other` in place of those that `own` marks.
    pub fn take_lanes(&mut self, own: &Block, other: &Self, theirs: &Block) {
        let columns = self.z.iter_mut().chain(&mut self.w).flatten();
        for (column, source) in columns.zip(other.z.iter().chain(&other.w).flatten()) {
            column.scatter(own, &source.gather(theirs));
        }
    }
}

/// Some keys, with a lane of 128 bits for each.
pub struct Keys {
    pub tags: Block,
    pub secrets: Block,
}

pub struct Masking<'a> {
    pub sum_plan: &'a SumPlan,
    /// What sigma is uniform in.
    pub sigmas: &'a Range,
    pub expansion: &'a dyn Expansion,
}

impl Masking<'_> {
    /// Each key's sigma and r. Charlie is given some sigmas, so r must not follow from them.
    fn sigma_and_r(&self, keys: &Keys) -> (Block, Columns) {
        let mut wanted = vec![(self.sigmas, 1)];
        wanted.extend(
            self.sum_plan
                .sections
                .iter()
                .map(|section| (section.group().elements(), section.components(0))),
        );
        let mut columns = self.expansion.expand(&keys.secrets, &keys.tags, &wanted);
        (columns.remove(0).remove(0), columns)
    }

    /// What Bob would reply for rows of zeros: s and c.
    pub fn zero_reply(&self, sigma: &Block, tags: &Block) -> Reply {
        let sections = &self.sum_plan.sections;
        let components =
            sections.iter().map(|section| (section.group().elements(), section.components(1)));
        let sum_plan =
            sections.iter().map(|section| (section.group().elements(), section.sums.len()));
        let mut z = self.expansion.expand(sigma, tags, &Vec::from_iter(components.chain(sum_plan)));
        Reply { w: z.split_off(sections.len()), z }
    }

    /// Alice's sigmas, her records, and their excess.
    pub fn records(&self, keys: &Keys, selection: &Selection) -> Result<(Block, Columns, Sums)> {
        let ((sigma, r), mut x) = (self.sigma_and_r(keys), Vec::new());
        for (section, r) in self.sum_plan.sections.iter().zip(r) {
            x.push(section.add(r, &section.vectors(0, selection)?));
        }
        let excess = self.add_up(&x, &self.zero_reply(&sigma, &keys.tags));
        Ok((sigma, x, excess))
    }

    pub fn reply(&self, keys: &Keys, selection: &Selection) -> Result<Reply> {
        let (sigma, r) = self.sigma_and_r(keys);
        let Reply { z: s, w: c } = self.zero_reply(&sigma, &keys.tags);
        let (mut z, mut w) = (Vec::new(), Vec::new());
        for (((section, r), s), c) in self.sum_plan.sections.iter().zip(r).zip(s).zip(c) {
            let vectors = section.vectors(1, selection)?;
            w.push(section.add(section.products(&r, &vectors).collect(), &c));
            z.push(section.add(s, &vectors));
        }
        Ok(Reply { z, w })
    }

    /// For each sum, the total of x·z - w over the keys.
    pub fn add_up(&self, x: &Columns, reply: &Reply) -> Sums {
        let mut sums = Vec::new();
        for (index, section) in self.sum_plan.sections.iter().enumerate() {
            let products = section.add_up(section.products(&x[index], &reply.z[index]));
            sums.push(section.group().sub(products, &section.add_up(reply.w[index].iter())));
        }
        sums
    }
}

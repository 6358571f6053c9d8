//! The masked products of keys that have tags.
//!
//! A key's secret gives masks r and a second secret, sigma, which alone gives masks s and c. The leader's
//! record is x = a + r. The follower's reply is z = b + s, and w = r·b + c for each sum. Then x·z - w is
//! a·b + (x·s - c), and the leader can add up the excess over all its keys. Where a is always 1, a lean
//! job has no x and no w, and z - s is the product.

use crate::sums::addends::{Addends, Columns};
use crate::sums::plan::SumPlan;
use qprod_base::Result;
use qprod_data::input::Selection;
use qprod_field::Block;
use qprod_field::random::{Expansion, Range};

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
        wanted.extend(self.sum_plan.sections.iter().map(|section| {
            (section.group().elements(), section.masked_components(self.sum_plan.roles))
        }));
        let mut columns = self.expansion.expand(&keys.secrets, &keys.tags, &wanted);
        (columns.remove(0).remove(0), columns)
    }

    /// What the follower would reply for rows of zeros: s and c.
    pub fn zero_reply(&self, sigma: &Block, tags: &Block) -> Reply {
        let SumPlan { sections, roles, .. } = self.sum_plan;
        let s =
            sections.iter().map(|own| (own.group().elements(), own.components(roles.follower())));
        let c = sections.iter().map(|own| (own.group().elements(), own.corrections(*roles)));
        let mut z = self.expansion.expand(sigma, tags, &Vec::from_iter(s.chain(c)));
        Reply { w: z.split_off(sections.len()), z }
    }

    /// The leader's sigmas, its records, and their excess. Its keys are in these `strata`.
    pub fn records(
        &self,
        keys: &Keys,
        selection: &Selection,
        strata: &[u32],
    ) -> Result<(Block, Columns, Addends)> {
        let ((sigma, r), roles, mut x) = (self.sigma_and_r(keys), self.sum_plan.roles, Vec::new());
        for (section, r) in self.sum_plan.sections.iter().zip(r) {
            let mut vectors = section.vectors(roles.leader, selection)?;
            section.constant(roles).map(|constant| vectors.remove(constant));
            x.push(section.add(r, &vectors));
        }
        let excess = self.add_up(&x, &self.zero_reply(&sigma, &keys.tags), strata);
        Ok((sigma, x, excess))
    }

    pub fn reply(&self, keys: &Keys, selection: &Selection) -> Result<Reply> {
        let ((sigma, r), roles) = (self.sigma_and_r(keys), self.sum_plan.roles);
        let Reply { z: s, w: c } = self.zero_reply(&sigma, &keys.tags);
        let (mut z, mut w) = (Vec::new(), Vec::new());
        for (((section, r), s), c) in self.sum_plan.sections.iter().zip(r).zip(s).zip(c) {
            let b = section.signed_vectors(roles.follower(), selection)?;
            let product = |(i, j): (Option<usize>, usize)| Some(section.field().mul(&r[i?], &b[j]));
            w.push(section.add(section.factors(roles).filter_map(product).collect(), &c));
            z.push(section.add(s, &b));
        }
        Ok(Reply { z, w })
    }

    /// For each sum, x·z - w for each key.
    pub fn add_up(&self, x: &Columns, reply: &Reply, strata: &[u32]) -> Addends {
        let columns = self.sum_plan.sections.iter().enumerate().map(|(index, section)| {
            let (x, z, mut w) = (&x[index], &reply.z[index], reply.w[index].iter());
            section.factors(self.sum_plan.roles).map(move |(i, j)| {
                match i.and_then(|i| Some((&x[i], w.next()?))) {
                    Some((x, w)) => section.group().sub(section.field().mul(x, &z[j]), w),
                    None => z[j].clone(),
                }
            })
        });
        self.sum_plan.addends(strata, columns)
    }
}

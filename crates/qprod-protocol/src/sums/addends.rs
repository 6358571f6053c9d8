//! What some keys add to the sums, each in its own stratum.

use super::plan::{SumPlan, Sums};

use qprod_field::Block;

/// For each section, a column for each component or for each sum of one stratum.
pub type Columns = Vec<Vec<Block>>;

pub enum Addends {
    /// With no strata, the keys are added up at once.
    Sums(Sums),
    /// There can be far more sums than keys, so with strata each key keeps its lane.
    ByKey { strata: Vec<u32>, columns: Columns },
}

impl SumPlan {
    /// The addends of keys that are in these `strata`, from each section's `columns`, which have a lane
    /// for each key.
    pub(super) fn addends(
        &self,
        strata: &[u32],
        columns: impl IntoIterator<Item: Iterator<Item = Block>>,
    ) -> Addends {
        let each = self.sections.iter().zip(columns);
        match self.grid.strata {
            None => Addends::Sums(each.map(|(section, columns)| section.add_up(columns)).collect()),
            Some(_) => Addends::ByKey {
                strata: strata.into(),
                columns: each.map(|(_, columns)| columns.collect()).collect(),
            },
        }
    }

    pub(super) fn accumulate(&self, total: &mut Sums, addends: Addends) {
        let (strata, columns) = match addends {
            Addends::Sums(sums) => return self.add(total, sums),
            Addends::ByKey { strata, columns } => (strata, columns),
        };
        for ((section, total), columns) in self.sections.iter().zip(total).zip(columns) {
            for (sum, column) in columns.iter().enumerate() {
                let lanes = strata.iter().map(|&stratum| stratum as usize * columns.len() + sum);
                section.group().add_at(total, lanes, column);
            }
        }
    }
}

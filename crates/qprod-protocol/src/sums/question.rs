//! What a job asks of two tables.

use crate::jobs::options::Setting;
use crate::result::{Answer, Form};
use qprod_base::Result;
use qprod_data::input::{Totals, ValueNeeds};
use qprod_data::numbers::{Arithmetic, Number};
use std::sync::Arc;

/// What a key has in one of its sender's groups. With no row there, every term is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    One,
    /// Of the sender's column of numbers with this index.
    Total(usize),
    Product(usize, usize),
}

impl Term {
    /// How many of the users' numbers are multiplied in it.
    pub fn degree(self) -> usize {
        match self {
            Self::One => 0,
            Self::Total(_) => 1,
            Self::Product(..) => 2,
        }
    }
}

/// A sum for each group of Alice's, each group of Bob's and each pair of terms, the last changing
/// fastest.
pub struct Grid {
    pub groups: [usize; 2],
    pub pairs: Vec<[Term; 2]>,
}

pub trait Question: Send + Sync {
    /// The job's name.
    fn name(&self) -> &'static str;

    fn settings(&self) -> Vec<Setting>;

    fn columns(&self, sender: usize) -> ValueNeeds;

    /// What the sums are computed in.
    fn arithmetic(&self) -> Arithmetic;

    fn grid(&self) -> Grid;

    /// From the value of each sum of the grid.
    fn answer(&self, sums: Vec<Number>) -> Answer;

    fn form(&self) -> Form {
        Form::Statistics
    }

    /// What the sums show, in words that follow "learns".
    fn reveals(&self) -> &'static str;

    /// On one machine: this question with the groups that the tables have, if it listed none.
    fn settled(&self, _tables: [&Totals; 2]) -> Result<Option<Arc<dyn Question>>> {
        Ok(None)
    }
}

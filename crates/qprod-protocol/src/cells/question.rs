//! What a job asks of two tables.

use crate::options::Setting;
use crate::report::{Answer, Form};
use qprod_base::Result;
use qprod_data::input::{KeyedTable, TableColumns};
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

/// A cell for each group of Alice's, each group of Bob's and each pair of terms, the last changing
/// fastest.
pub struct Grid {
    pub groups: [usize; 2],
    pub pairs: Vec<[Term; 2]>,
}

pub trait Question: Send + Sync {
    /// The job's name.
    fn name(&self) -> &'static str;

    fn settings(&self) -> Vec<Setting>;

    fn columns(&self, sender: usize) -> TableColumns;

    /// What the cells are computed in.
    fn arithmetic(&self) -> Arithmetic;

    fn grid(&self) -> Grid;

    /// From the value of each cell of the grid.
    fn answer(&self, cells: Vec<Number>) -> Answer;

    fn form(&self) -> Form {
        Form::Statistics
    }

    /// What the cells show, in words that follow "learns".
    fn reveals(&self) -> &'static str;

    /// On one machine: this question with the groups that the tables have, if it listed none.
    fn settled(&self, _tables: [&KeyedTable; 2]) -> Result<Option<Arc<dyn Question>>> {
        Ok(None)
    }
}

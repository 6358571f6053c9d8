//! What a job asks of two senders' inputs, as a grid of sums.

use crate::jobs::options::Setting;
use crate::result::{Answer, Form};
use qprod_base::Result;
use qprod_data::input::{Totals, ValueNeeds};
use qprod_data::numbers::{Arithmetic, Number};
use std::sync::Arc;

/// One number that a key has in one of its sender's groups. If the key has no row in that group,
/// every term is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    /// 1, which counts the key.
    One,
    /// The key's total in the sender's column of numbers with this index.
    Total(usize),
    /// The product of the key's totals in two such columns.
    Product(usize, usize),
}

impl Term {
    /// How many of the user's numbers the term multiplies, which decides how large its sums can be.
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

/// What `table`, `regress` and `dot` by key each supply. The engine does the rest.
pub trait Question: Send + Sync {
    /// The job's name.
    fn name(&self) -> &'static str;

    fn settings(&self) -> Vec<Setting>;

    fn columns(&self, sender: usize) -> ValueNeeds;

    /// What the sums are computed in.
    fn arithmetic(&self) -> Arithmetic;

    fn grid(&self) -> Grid;

    /// The job's answer, from the value of each sum in the grid's order.
    fn answer(&self, sums: Vec<Number>) -> Answer;

    fn form(&self) -> Form {
        Form::Statistics
    }

    /// What the sums show, in words that follow "learns".
    fn reveals(&self) -> &'static str;

    /// This question with the groups that the inputs have, where it listed none. Only a rehearsal
    /// can ask that, since it needs both inputs.
    fn settled(&self, _tables: [&Totals; 2]) -> Result<Option<Arc<dyn Question>>> {
        Ok(None)
    }
}

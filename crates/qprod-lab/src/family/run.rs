//! Running a user's family in place of the article's.

use super::Family;
use super::name::shared_batch;
use super::solve::Operators;
use qprod_base::{Result, Warning, invalid, require};
use qprod_field::{Block, Field};
use qprod_protocol::pairs::{Batch, Labels, Paulis};
use qprod_protocol::paulis::schemes::{Protocol, Sent};
use qprod_protocol::paulis::steps::{Plan, Reduction};
use qprod_protocol::randomness::{Purpose, RoundRandomness};
use std::sync::Arc;

/// A family that gives right products, as the senders' operators for each of its encodings.
#[derive(Clone, Debug)]
pub struct RunnableFamily {
    field: Field,
    pub(crate) operators: Arc<[Operators]>,
    /// How the family shows Charlie more than the product, if it does.
    leak: Option<String>,
}

impl RunnableFamily {
    /// Refuses a family that is not product-compatible.
    pub fn new(family: &Family) -> Result<Self> {
        let explanation = |fault: serde_json::Value| {
            fault["explanation"].as_str().unwrap_or_default().trim_end_matches('.').to_string()
        };
        let refusal = |fault| invalid!("{}; correct the family", explanation(fault));
        let solve = |index| match family.incompatibility(index) {
            Some(fault) => Err(refusal(fault)),
            None => family.simplest_operators(index).map_err(refusal),
        };
        Ok(Self {
            field: family.field().clone(),
            operators: (0..family.size()).map(solve).collect::<Result<_>>()?,
            leak: family.leak().map(explanation),
        })
    }

    /// The family's field, which must be any that the user also `named`.
    pub fn field(&self, named: Option<&Field>) -> Result<Field> {
        let own = &self.field;
        require!(
            named.is_none_or(|named| named == own),
            "the family is over {own:?}; leave out --field"
        );
        Ok(own.clone())
    }

    pub fn is_private(&self) -> bool {
        self.leak.is_none()
    }

    /// The warning for a family that is not private. `name` says where it came from.
    pub fn warning(&self, name: &str) -> Option<Warning> {
        let cause = format!("the family is not private: {}", self.leak.as_ref()?);
        let remedy = "use it only for study, or add encodings until it verifies";
        Some(Warning::new("family not private", name, 1, cause, remedy))
    }

    /// The plan for the products of two columns of this many rows, whose elements are of `field`.
    pub(crate) fn plan(&self, field: &Field, rows: u64) -> Result<Plan> {
        let embedding = self.field(Some(field))?.into();
        Ok(Plan::new(embedding, Box::new(self.clone()), Reduction::Products, rows))
    }
}

impl Protocol for RunnableFamily {
    fn layout(&self, rows: usize) -> Vec<Batch<'_>> {
        vec![shared_batch(&self.field, rows)]
    }

    fn send(&self, sender: usize, values: &Block, random: RoundRandomness<'_>) -> Sent {
        let mut stream = random.stream(Purpose::Encoding, 0);
        let operator = |value: u128| {
            let drawn = &self.operators[stream.index(self.operators.len() as u64) as usize];
            [&drawn.alice, &drawn.bob][sender][value as usize]
        };
        let operators: Vec<_> = values.words().map(operator).collect();
        let [x, z] = [0, 1].map(|part| {
            Block::from_words(self.field.width(), operators.iter().map(|own| own[part].into()))
        });
        vec![Paulis::both(x, z)].into()
    }

    fn receive(&self, _: usize, labels: &[Labels]) -> Block {
        self.field.mul(&labels[0].x, &labels[0].z)
    }

    fn reads_only_products(&self) -> bool {
        true
    }
}

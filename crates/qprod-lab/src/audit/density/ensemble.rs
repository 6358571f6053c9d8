//! The inputs, in classes that no apparatus can tell apart.

use super::registers::{Weighted, twirls};
use crate::family::{Family, Label};
use crate::qudit::{Pauli, Register};
use qprod_base::{Result, invalid};
use serde_json::Value;
use std::collections::BTreeMap;

/// How many encodings give each pair of operators, Alice's and Bob's.
type Mixture = BTreeMap<[Pauli; 2], usize>;

/// Inputs with one product, for which the senders draw their operators alike.
pub struct Class {
    pub product: u8,
    pub inputs: Vec<Label>,
    mixture: Mixture,
}

pub struct Ensemble {
    pub classes: Vec<Class>,
    pub is_twirled: bool,
}

impl Ensemble {
    /// The family's ensembles without the twirl, and with it.
    pub fn both(family: &Family, register: &Register) -> Result<[Self; 2]> {
        let unsolvable =
            |fault: Value| invalid!("{}", fault["explanation"].as_str().unwrap_or_default());
        let solve = |index| family.simplest_operators(index).map_err(unsolvable);
        let solutions = (0..family.size()).map(solve).collect::<Result<Vec<_>>>()?;

        Ok([false, true].map(|is_twirled| {
            let mut inputs_of = BTreeMap::<_, Vec<_>>::new();
            for input @ [a, b] in family.small.points() {
                let mut mixture = Mixture::new();
                for solution in &solutions {
                    let own = [solution.alice[usize::from(a)], solution.bob[usize::from(b)]];
                    let own = own.map(|pauli| pauli.map(usize::from));
                    let operator = if is_twirled { on_alice(register, own) } else { own };
                    *mixture.entry(operator).or_default() += 1;
                }
                inputs_of.entry((family.small.product(input), mixture)).or_default().push(input);
            }
            let class = |((product, mixture), inputs)| Class { product, inputs, mixture };
            Self { classes: inputs_of.into_iter().map(class).collect(), is_twirled }
        }))
    }

    /// Every two classes with the same product.
    pub fn alike(&self) -> Vec<[usize; 2]> {
        let pairs = (0..self.classes.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
        pairs.filter(|&[a, b]| self.classes[a].product == self.classes[b].product).collect()
    }

    /// What the senders apply for a class, with any twirl merged in.
    pub fn gates(&self, register: &Register, class: &Class) -> Vec<Weighted> {
        if !self.is_twirled {
            return class.operators().collect();
        }
        let merged = |(operator, weight): Weighted| {
            twirls(register).map(move |(twirl, share)| {
                let sum = |arm: usize| {
                    [0, 1].map(|part| register.add(operator[arm][part], twirl[arm][part]))
                };
                ([sum(0), sum(1)], weight * share)
            })
        };
        class.operators().flat_map(merged).collect()
    }
}

impl Class {
    /// The class's operators and their weights, before any twirl.
    pub fn operators(&self) -> impl Iterator<Item = Weighted> {
        let total = self.mixture.values().sum::<usize>() as f64;
        self.mixture.iter().map(move |(&operator, &count)| (operator, count as f64 / total))
    }
}

/// Moves Bob's operator onto Alice's, which keeps the label. Under the twirl, all operators with
/// one label give the same state, so this merges more inputs into one class.
fn on_alice(register: &Register, [[xa, za], [xb, zb]]: [Pauli; 2]) -> [Pauli; 2] {
    [[register.add(xa, register.neg(xb)), register.add(za, zb)], [0, 0]]
}

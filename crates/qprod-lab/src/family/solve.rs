//! The senders' local operations that give a table, if any do (the article's Appendix A).

use super::{Family, Finding, Label, pair, pair_json};
use serde_json::{Value, json};

/// Each sender's `[x, z]` for each input.
#[derive(Clone, Debug, PartialEq)]
pub struct Operators {
    pub alice: Vec<Label>,
    pub bob: Vec<Label>,
}

impl Family {
    /// Solves the article's equation (8), or gives four inputs that break property P. By
    /// Proposition 8 it is enough to check the rectangles with a corner at (0, 0).
    pub(crate) fn operators(&self, index: usize) -> Result<Operators, Value> {
        let (small, table) = (&self.small, &self.tables[index]);
        let at = |input: Label| table[small.cell(input)];
        for [a, b] in small.points() {
            let cells = [[0, 0], [a, b], [0, b], [a, 0]];
            let [left, right] = [0, 2].map(|i| small.add(at(cells[i]), at(cells[i + 1])));
            if left != right {
                let [p, q, r, s] =
                    cells.map(|cell| format!("{} at {}", pair(at(cell)), pair(cell)));
                let why = format!(
                    "{} breaks property P: {p} plus {q} is {}, but {r} plus {s} is {}, so no local operations give it.",
                    self.title(index),
                    pair(left),
                    pair(right)
                );
                let (inputs, labels) = (cells.map(pair_json), cells.map(at).map(pair_json));
                return Err(
                    json!({ "kind": "property_p", "encoding": index, "inputs": inputs, "labels": labels, "explanation": why }),
                );
            }
        }
        let elements = || 0..small.order as u8;
        let alice = elements().map(|a| at([a, 0])).collect();
        let bob = elements().map(|b| small.sub(at([0, b]), at([0, 0]))).collect();
        Ok(Operators { alice, bob })
    }

    /// The solution with the fewest gates, which for the article's encodings is Table 3's.
    /// Solutions differ by a Pauli that both senders apply, and an imperfect source's leak depends
    /// on the choice.
    pub(crate) fn simplest_operators(&self, index: usize) -> Result<Operators, Value> {
        let (small, Operators { alice, bob }) = (&self.small, self.operators(index)?);
        let shifted = |shift: Label| {
            let alice = alice.iter().map(move |&own| small.sub(own, shift));
            alice.chain(bob.iter().map(move |&own| small.add(own, shift)))
        };
        let gates = |&shift: &Label| {
            let parts = shifted(shift).map(|[x, z]| usize::from(x != 0) + usize::from(z != 0));
            parts.fold((0, 0), |(all, doubles), parts| (all + parts, doubles + parts / 2))
        };
        let mut alice: Vec<_> =
            shifted(small.points().min_by_key(gates).unwrap_or_default()).collect();
        // Bob's x enters the label negated.
        let bob = alice.drain(small.order..).map(|[x, z]| small.sub([0, z], [x, 0])).collect();
        Ok(Operators { alice, bob })
    }

    pub fn solve(&self) -> Finding {
        let (mut solutions, mut text, mut sound) = (Vec::new(), String::new(), true);
        for index in 0..self.size() {
            match self.simplest_operators(index) {
                Ok(Operators { alice, bob }) => {
                    text += &format!("{}\n  input  Alice       Bob\n", self.title(index));
                    for (input, both) in alice.iter().zip(&bob).enumerate() {
                        let [alice, bob] = [both.0, both.1].map(|[x, z]| format!("X({x})Z({z})"));
                        text += &format!("  {input:>5}  {alice:<12}{bob}\n");
                    }
                    let operator =
                        |[x, z]: Label| json!({ "x": x.to_string(), "z": z.to_string() });
                    let [alice, bob] =
                        [alice, bob].map(|own| own.into_iter().map(operator).collect::<Value>());
                    solutions.push(json!({ "alice": alice, "bob": bob }));
                }
                Err(counterexample) => {
                    text += &format!(
                        "{}\n",
                        counterexample["explanation"].as_str().unwrap_or_default()
                    );
                    solutions.push(json!({ "counterexample": counterexample }));
                    sound = false;
                }
            }
        }
        Finding { sound, json: json!({ "solvable": sound, "solutions": solutions }), text }
    }
}

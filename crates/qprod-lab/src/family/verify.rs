//! Decides exactly whether a family is product-compatible and private (the article's Definitions 2
//! and 3).

use super::{Family, Finding, Label, pair, pair_json};
use serde_json::{Value, json};

impl Family {
    pub fn verify(&self) -> Finding {
        let incompatible = (0..self.size()).find_map(|index| self.incompatibility(index));
        let compatible = incompatible.is_none();
        let counterexample = incompatible.or_else(|| self.leak());
        let private = counterexample.is_none();
        let answer = |holds| if holds { "yes" } else { "no" };
        let mut json =
            json!({ "product_compatible": compatible, "private": private, "size": self.size() });
        let mut text = format!(
            "Size: {} over {:?}\nProduct-compatible (Definition 2): {}\nPrivate (Definition 3): {}\n",
            self.size(),
            self.field(),
            answer(compatible),
            answer(private)
        );
        if let Some(counterexample) = counterexample {
            text += &format!(
                "Counterexample: {}\n",
                counterexample["explanation"].as_str().unwrap_or_default()
            );
            json["counterexample"] = counterexample;
        }
        Finding { sound: private, json, text }
    }

    /// Why one table is not a product-compatible encoding.
    pub(crate) fn incompatibility(&self, index: usize) -> Option<Value> {
        let (small, table, title) = (&self.small, &self.tables[index], self.title(index));
        let mut origins: Vec<Option<Label>> = vec![None; table.len()];
        for (input, &label) in small.points().zip(table) {
            let fault = |kind, inputs: &[Label], why: String| {
                let inputs: Vec<_> = inputs.iter().copied().map(pair_json).collect();
                Some(
                    json!({ "kind": kind, "encoding": index, "inputs": inputs, "label": pair_json(label), "explanation": why }),
                )
            };
            let (wanted, read) = (small.product(input), small.product(label));
            if wanted != read {
                let why = format!(
                    "{title} sends {}, whose product is {wanted}, to {}, which Charlie reads as {read}.",
                    pair(input),
                    pair(label)
                );
                return fault("wrong_product", &[input], why);
            }
            if let Some(other) = origins[small.cell(label)].replace(input) {
                let why = format!(
                    "{title} sends both {} and {} to {}, so it is not a bijection (Definition 1).",
                    pair(other),
                    pair(input),
                    pair(label)
                );
                return fault("not_a_bijection", &[other, input], why);
            }
        }
        self.operators(index).err()
    }

    /// Two inputs with one product that reach some label under different numbers of encodings. For
    /// bijections, equal counts are also positive, as Definition 3 asks.
    pub(super) fn leak(&self) -> Option<Value> {
        let small = &self.small;
        let counts = |input: Label| {
            let mut counts = vec![0usize; small.order * small.order];
            self.tables.iter().for_each(|table| counts[small.cell(table[small.cell(input)])] += 1);
            counts
        };
        (0..small.order as u8).find_map(|product| {
            let mut inputs = small.points().filter(|&input| small.product(input) == product);
            let first = inputs.next()?;
            let expected = counts(first);
            inputs.find_map(|other| {
                let found = counts(other);
                let (label, (a, b)) = small.points().zip(expected.iter().zip(&found)).find(|(_, (a, b))| a != b)?;
                let why = format!(
                    "the inputs {} and {} both have product {product}, but the label {} comes from the first under {a} of the {} encodings and from the second under {b}, so Charlie can tell them apart.",
                    pair(first), pair(other), pair(label), self.size()
                );
                Some(json!({ "kind": "leak", "inputs": [pair_json(first), pair_json(other)], "label": pair_json(label), "counts": [a, b], "explanation": why }))
            })
        })
    }
}

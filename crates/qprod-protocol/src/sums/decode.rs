//! From Charlie's totals in each field to integers, and from those to the answer.

use super::plan::{SumForm, SumPlan, Sums};
use super::question::Released;
use crate::release::Treatment;
use crate::result::Answer;
use num_bigint::{BigInt, BigUint};
use qprod_data::numbers::Number;

/// A margin loses any decimals beyond so many digits, and is rounded up.
const DIGITS_OF_A_MARGIN: usize = 3;

impl SumPlan {
    /// Each sum as one integer below its modulus, in the grid's order.
    pub(super) fn integers(&self, sums: &Sums) -> Vec<BigUint> {
        let mut residues = vec![Residue::default(); self.parcels.moduli().count()];
        for (section, sums) in self.sections.iter().zip(sums) {
            let order = section.order();
            for (lane, index) in section.indexes().enumerate() {
                residues[index].refine(sums.get(lane), &order);
            }
        }
        residues.into_iter().map(|residue| residue.value).collect()
    }

    /// The reverse of [`Self::integers`].
    pub(super) fn embedded(&self, integers: &[BigUint]) -> Sums {
        let mut sums = self.zeros();
        for (section, block) in self.sections.iter().zip(&mut sums) {
            let order = section.order();
            for (lane, index) in section.indexes().enumerate() {
                block.set(lane, &(&integers[index] % &order));
            }
        }
        sums
    }

    /// The answer from sums that have no masks. `is_shut` says for each row whether a gate hid it. Any
    /// hiding that the protocol has not done is done here. A blind run had its strata in another `order`.
    pub(super) fn answer(&self, sums: &Sums, is_shut: &[bool], order: Option<Vec<u32>>) -> Answer {
        let (mut integers, mut rows) = (self.integers(sums).into_iter(), Vec::new());
        for (kind, forms) in self.parcels.kinds.iter().zip(&self.forms) {
            for _ in 0..kind.rows {
                let each = kind.slots.iter().zip(forms).zip(&mut integers);
                let row = each.map(|((slot, form), value)| {
                    (slot.treatment, form.number(value, &slot.modulus))
                });
                let row = self.shown(row.collect());
                rows.push(row.filter(|_| is_shut.get(rows.len()) != Some(&true)));
            }
        }
        if let Some(order) = order {
            rows = self.grid.renumbered_rows(&order).iter().map(|&row| rows[row].take()).collect();
        }
        let margins = self.forms[0].iter().filter_map(SumForm::margin).collect();
        let (protections, counted) = (&self.protections, self.counted);
        self.question.answer(Released { rows, margins, protections, counted })
    }

    /// One row's numbers, as the program that has them is to show them.
    fn shown(&self, row: Vec<(Treatment, Number)>) -> Option<Vec<Number>> {
        let hiding = match self.protections.enforced().is_none() {
            true => self.protections.hiding,
            false => Default::default(),
        };
        if row[0].1.to_i128().is_some_and(|count| hiding.hides(count)) {
            return None;
        }
        let shown =
            |(treatment, number): (_, Number)| match (treatment, hiding.round, number.to_i128()) {
                (Treatment::Withheld, ..) => None,
                (Treatment::Count, Some(_), Some(count)) => Some(hiding.rounded(count).into()),
                _ => Some(number),
            };
        Some(row.into_iter().filter_map(shown).collect())
    }
}

impl SumForm {
    /// With a scale, the upper half of the range reads as negative.
    fn number(&self, value: BigUint, modulus: &BigUint) -> Number {
        let is_negative = self.scale.is_some() && &value * 2u8 > *modulus;
        let wrap = if is_negative { modulus.clone() } else { BigUint::ZERO };
        Number::big(BigInt::from(value) - BigInt::from(wrap), self.scale.unwrap_or(0))
    }

    fn margin(&self) -> Option<Number> {
        let (margin, scale) = (self.noise.as_ref()?.margin_of_two(), self.scale?);
        let dropped = margin.to_string().len().saturating_sub(DIGITS_OF_A_MARGIN).min(scale.into());
        let unit = BigUint::from(10u8).pow(dropped as u32);
        Some(Number::big(((margin + &unit - 1u8) / unit).into(), scale - dropped as u16))
    }
}

/// What the sections so far say of a sum: its value modulo the product of their fields' orders.
#[derive(Clone)]
struct Residue {
    value: BigUint,
    modulus: BigUint,
}

impl Default for Residue {
    fn default() -> Self {
        Self { value: BigUint::ZERO, modulus: 1u8.into() }
    }
}

impl Residue {
    /// Takes in the sum's value modulo one more `order`, by the Chinese remainder theorem.
    fn refine(&mut self, value: BigUint, order: &BigUint) {
        if self.modulus == 1u8.into() {
            return *self = Self { value, modulus: order.clone() };
        }
        let inverse = (&self.modulus % order).modinv(order).expect("the orders are coprime");
        let steps = (value + order - &self.value % order) * inverse % order;
        self.value += steps * &self.modulus;
        self.modulus *= order;
    }
}

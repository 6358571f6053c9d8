//! How masked totals reach a reader: in Charlie's parcel, which the keeper's note unlocks.
//!
//! Both go row by row. With a gate, a row starts with the gate's part, and the rest of it in the
//! parcel is encrypted. A rounded count has one pad in the note, and all its quotients in the parcel.
//! Any other sum has its masked total in the parcel.

use super::gate::{Gate, Opening, Secret};
use super::numbers::{self, minus};
use super::rounding::Rounding;
use super::{Hiding, below, misfit};
use num_bigint::BigUint;
use qprod_base::{Progress, Result, require};
use qprod_field::random::RandomStream;

/// What becomes of one sum on its way to the reader.
#[derive(Clone, Copy, PartialEq)]
pub enum Treatment {
    Passed,
    /// It is rounded, if the job rounds.
    Count,
    /// It only serves the gate, and reads as 0.
    Withheld,
}

#[derive(Clone)]
pub struct Slot {
    pub modulus: BigUint,
    pub treatment: Treatment,
}

/// A run of rows that have the same sums. The gate looks at the first.
#[derive(Clone)]
pub struct RowKind {
    pub rows: usize,
    pub slots: Vec<Slot>,
}

pub struct Parcels {
    pub kinds: Vec<RowKind>,
    pub(super) gate: Option<Gate>,
    step: Option<u64>,
}

/// What a reader finds.
pub struct Opened {
    /// Every sum, still under its mask. Those of a hidden row are the masks alone.
    pub masked: Vec<BigUint>,
    /// For each row, whether its gate stayed shut.
    pub hidden: Vec<bool>,
}

/// One row, with the position of its first sum among all.
struct Row<'a> {
    number: usize,
    first: usize,
    slots: &'a [Slot],
}

impl<'a> Row<'a> {
    fn sums(&self) -> impl Iterator<Item = (usize, &'a Slot)> + use<'a> {
        (self.first..).zip(self.slots)
    }
}

/// The next of a row's pads, which is 0 where there is no gate.
fn next_pad(pads: &mut Option<Box<dyn RandomStream>>, modulus: &BigUint) -> BigUint {
    pads.as_mut().map_or(BigUint::ZERO, |pads| below(&mut **pads, modulus))
}

impl Parcels {
    /// For rows to which the protocol itself does the `hiding`.
    pub fn new(kinds: Vec<RowKind>, hiding: Hiding) -> Self {
        let gate = Some(hiding.hidden_counts()).filter(|counts| !counts.is_empty()).map(Gate::new);
        Self { kinds, gate, step: hiding.round }
    }

    fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        let each = self.kinds.iter().flat_map(|kind| std::iter::repeat_n(&*kind.slots, kind.rows));
        each.enumerate().scan(0, |next, (number, slots)| {
            Some(Row { number, first: std::mem::replace(next, *next + slots.len()), slots })
        })
    }

    /// Each sum's modulus.
    pub fn moduli(&self) -> impl Iterator<Item = &BigUint> {
        self.rows().flat_map(|row| row.slots).map(|slot| &slot.modulus)
    }

    fn rounding<'a>(&self, slot: &'a Slot) -> Option<Rounding<'a>> {
        let step = self.step.filter(|_| slot.treatment == Treatment::Count)?;
        Some(Rounding { step, modulus: &slot.modulus })
    }

    /// How many numbers stand for a sum in the parcel.
    fn numbers_for(&self, slot: &Slot) -> usize {
        let unrounded = usize::from(slot.treatment != Treatment::Withheld);
        self.rounding(slot).map_or(unrounded, |rounding| rounding.choices())
    }

    fn bytes(&self, of_gate: fn(&Gate) -> usize, numbers: impl Fn(&Slot) -> usize) -> u64 {
        let of_kind = |kind: &RowKind| {
            let sums = kind.slots.iter().map(|slot| numbers(slot) * numbers::width(&slot.modulus));
            kind.rows as u64 * (self.gate.as_ref().map_or(0, of_gate) + sums.sum::<usize>()) as u64
        };
        self.kinds.iter().map(of_kind).sum()
    }

    pub fn note_bytes(&self) -> u64 {
        self.bytes(Gate::note_bytes, |slot| self.rounding(slot).is_some().into())
    }

    pub fn parcel_bytes(&self) -> u64 {
        self.bytes(Gate::parcel_bytes, |slot| self.numbers_for(slot))
    }

    /// The keeper's part.
    pub fn write_note(
        &self,
        secret: &dyn Secret,
        masks: &[BigUint],
        progress: &Progress,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        for row in self.rows() {
            progress.check()?;
            if let Some(gate) = &self.gate {
                gate.write_note(
                    secret,
                    row.number,
                    (&masks[row.first], &row.slots[0].modulus),
                    out,
                );
            }
            for (index, slot) in row.sums() {
                if let Some(rounding) = self.rounding(slot) {
                    let pad = &rounding.pads(secret, index)[rounding.choice(&masks[index])];
                    numbers::write(pad, &slot.modulus, out);
                }
            }
        }
        Ok(())
    }

    /// Charlie's part.
    pub fn write_parcel(
        &self,
        secret: &dyn Secret,
        masked: &[BigUint],
        progress: &Progress,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        for row in self.rows() {
            progress.check()?;
            let gate = self.gate.as_ref();
            let mut pads =
                gate.map(|gate| gate.write_parcel(secret, row.number, &masked[row.first], out));
            for (index, slot @ Slot { modulus, .. }) in row.sums() {
                let values = match self.rounding(slot) {
                    Some(own) => own.quotients(&masked[index], own.pads(secret, index)),
                    None => vec![masked[index].clone(); self.numbers_for(slot)],
                };
                for value in values {
                    let encrypted = (value + next_pad(&mut pads, modulus)) % modulus;
                    numbers::write(&encrypted, modulus, out);
                }
            }
        }
        Ok(())
    }

    /// The reader's part.
    pub fn open(
        &self,
        masks: &[BigUint],
        [mut note, mut parcel]: [&[u8]; 2],
        progress: &Progress,
    ) -> Result<Opened> {
        let mut opened = Opened { masked: masks.to_vec(), hidden: Vec::new() };
        for row in self.rows() {
            progress.check()?;
            self.open_row(&row, [&mut note, &mut parcel], &mut opened).ok_or_else(misfit)?;
        }
        require!(note.is_empty() && parcel.is_empty(), or = misfit());
        Ok(opened)
    }

    /// Adds to `opened`, which starts with the masks. `None` if the bytes are not a row's.
    fn open_row(
        &self,
        row: &Row<'_>,
        [note, parcel]: [&mut &[u8]; 2],
        opened: &mut Opened,
    ) -> Option<()> {
        let (is_hidden, mut pads) = match self.gate.as_ref().map(|gate| gate.open(note, parcel)) {
            None => (false, None),
            Some(opening) => match opening? {
                Opening::Shut => (true, None),
                Opening::Pads(pads) => (false, Some(pads)),
            },
        };
        opened.hidden.push(is_hidden);

        for (index, slot @ Slot { modulus, .. }) in row.sums() {
            let mut values = Vec::new();
            for _ in 0..self.numbers_for(slot) {
                let pad = next_pad(&mut pads, modulus);
                values.push(minus(numbers::take(modulus, parcel)?, &pad, modulus));
            }
            let mask = &opened.masked[index];
            let masked = match self.rounding(slot) {
                Some(rounding) => {
                    let quotient = values.swap_remove(rounding.choice(mask));
                    let count = rounding.open(quotient, &numbers::take(modulus, note)?, mask);
                    Some((count + mask) % modulus)
                }
                None => values.pop(),
            };
            if let Some(masked) = masked.filter(|_| !is_hidden) {
                opened.masked[index] = masked;
            }
        }
        Some(())
    }
}

//! What the senders add to the sums beside the products, and what Charlie and a reader do with the totals.
//!
//! A sender's *offset* has its own totals, its noise, and for the leader any masks. It travels inside that
//! sender's closing sums, so Charlie never sees a total without it.

use super::plan::{SumPlan, Sums};
use super::section::Section;
use crate::randomness::Purpose;
use crate::release::{Note, ResultKey, VERSION, below, strip_version};
use crate::result::Answer;
use num_bigint::{BigInt, BigUint};
use num_traits::Euclid;
use qprod_base::{Progress, Result};
use qprod_data::input::Totals;
use qprod_field::random::{Randomness, Seed, shuffle_swaps};

/// The most keys whose own totals are added up at once, and the most bytes that those may take.
const MOST_BYTES_AT_ONCE: usize = 4 << 20;
const MOST_KEYS_AT_ONCE: usize = 1 << 11;

/// One sender's part in closing a run.
pub struct Closing {
    /// What the sender's closing sums start from: the negative of its offset, since Charlie subtracts them.
    pub start: Sums,
    /// For a keeper: gamma, which goes to Charlie alone.
    pub secret: Option<Seed>,
    key: ResultKey,
}

impl SumPlan {
    /// Whether the follower has an offset, and so needs closing sums of its own.
    pub(super) fn has_followers_offset(&self) -> bool {
        let has_own_totals = |own: &Section| own.has_own_totals(self.roles.follower());
        self.protections.epsilon.is_some() || self.sections.iter().any(has_own_totals)
    }

    /// The number under which each stratum travels, if Charlie is not to know which is which.
    pub(super) fn strata_order(&self, result_key: &dyn Randomness) -> Option<Vec<u32>> {
        let strata = self.grid.strata.as_ref().filter(|_| self.protections.is_blind())?;
        let mut order = Vec::from_iter(0..strata.count as u32);
        let mut stream = result_key.stream(Purpose::StrataOrder.once(0));
        shuffle_swaps(&mut *stream, order.len()).for_each(|(i, j)| order.swap(i, j));
        Some(order)
    }

    fn masks(&self, result_key: &dyn Randomness) -> Vec<BigUint> {
        let mut stream = result_key.stream(Purpose::ResultMask.once(0));
        self.parcels.moduli().map(|modulus| below(&mut *stream, modulus)).collect()
    }

    fn noise(&self, private: &dyn Randomness) -> Vec<BigUint> {
        let (mut stream, mut noise) = (private.stream(Purpose::Laplace.once(0)), Vec::new());
        for (kind, forms) in self.parcels.kinds.iter().zip(&self.forms) {
            for (slot, form) in
                std::iter::repeat_n(kind.slots.iter().zip(forms), kind.rows).flatten()
            {
                let sample = form.noise.as_ref().map(|law| law.sample(&mut *stream));
                let residue =
                    sample.unwrap_or_default().rem_euclid(&BigInt::from(slot.modulus.clone()));
                noise.push(residue.into_parts().1);
            }
        }
        noise
    }

    fn own_totals(&self, sender: usize, totals: &Totals) -> Result<Sums> {
        let mut sums = self.zeros();
        if !self.sections.iter().any(|section| section.has_own_totals(sender)) {
            return Ok(sums);
        }
        let of_a_key =
            self.vector_bytes(sender) + self.sum_bytes() / self.grid.stratum_count().max(1);
        let at_once = (MOST_BYTES_AT_ONCE / of_a_key.max(1)).clamp(1, MOST_KEYS_AT_ONCE);
        for first in (0..totals.slots()).step_by(at_once) {
            let slots = first..totals.slots().min(first + at_once);
            let strata = Vec::from_iter(slots.clone().filter_map(|slot| totals.stratum(slot)));
            let selection = totals.select(slots);
            let each = self.sections.iter().map(|own| own.own_terms(sender, &selection));
            self.accumulate(&mut sums, self.addends(&strata, each.collect::<Result<Vec<_>>>()?));
        }
        Ok(sums)
    }

    pub(super) fn offset(
        &self,
        sender: usize,
        totals: &Totals,
        [result_key, private]: [&dyn Randomness; 2],
    ) -> Result<Sums> {
        let mut offset = self.own_totals(sender, totals)?;
        if self.protections.epsilon.is_some() {
            self.add(&mut offset, self.embedded(&self.noise(private)));
        }
        if self.protections.is_blind() && sender == self.roles.leader {
            self.add(&mut offset, self.embedded(&self.masks(result_key)));
        }
        Ok(offset)
    }

    /// `seed` is the senders' shared one. Nobody else may know the `private` one.
    pub fn closing(
        &self,
        sender: usize,
        totals: &Totals,
        seed: &Seed,
        private: &Seed,
    ) -> Result<Closing> {
        let key = ResultKey::of(seed);
        let start = self.negated(self.offset(sender, totals, [&key.0, private])?);
        let secret = || Seed::from_bytes(&private.key(Purpose::KeepersSecret.once(0)));
        Ok(Closing { start, secret: self.protections.is_keeper(sender).then(secret), key })
    }

    pub fn note_bytes(&self) -> u64 {
        ResultKey::NOTE_BYTES + self.parcels.note_bytes()
    }

    pub fn parcel_bytes(&self) -> u64 {
        size_of_val(&VERSION) as u64 + self.parcels.parcel_bytes()
    }

    /// A sender's note, if it is a keeper.
    pub fn note(&self, closing: &Closing, progress: &Progress) -> Result<Option<Note>> {
        let Some(secret) = &closing.secret else { return Ok(None) };
        let mut note = closing.key.start_note(self.note_bytes());
        self.parcels.write_note(secret, &self.masks(&closing.key.0), progress, &mut note)?;
        Ok(Some(note))
    }

    /// What Charlie makes of his totals, given each keeper's secret.
    pub fn conclude(
        &self,
        sums: &Sums,
        secrets: [Option<&Seed>; 2],
        progress: &Progress,
    ) -> Result<Answer> {
        if !self.protections.is_blind() {
            return Ok(self.answer(sums, &[], None));
        }
        let (masked, mut parcels) = (self.integers(sums), Vec::new());
        // Alice's parcel comes first, and Bob is its keeper.
        for secret in secrets.into_iter().rev().flatten() {
            let mut parcel = vec![VERSION];
            self.parcels.write_parcel(secret, &masked, progress, &mut parcel)?;
            parcels.push(parcel);
        }
        Ok(Answer::Parcels(parcels))
    }

    /// What a reader makes of the keeper's note and Charlie's parcel.
    pub fn open(&self, note: &[u8], parcel: &[u8], progress: &Progress) -> Result<Answer> {
        let (key, note) = ResultKey::in_note(note)?;
        let masks = self.masks(&key.0);
        let opened = self.parcels.open(&masks, [note, strip_version(parcel)?], progress)?;
        let mut sums = self.embedded(&opened.masked);
        self.add(&mut sums, self.negated(self.embedded(&masks)));
        Ok(self.answer(&sums, &opened.hidden, self.strata_order(&key.0)))
    }
}

//! What the parties agreed that nobody, or only somebody, may see of a result.

use super::cover::PARTS_OF_EPSILON;
use super::{Cover, Epsilon, Laplace};
use crate::jobs::options::{Options, Setting, known};
use num_bigint::BigUint;
use qprod_base::text::listed;
use qprod_base::{Result, counted, phrase, require};
use std::ops::Range;

const MOST_MIN_COUNT: u64 = 1000;
const MOST_ROUND: u64 = 100;
/// Below an epsilon of 0.001, the cover keys alone would pass 400,000.
const LEAST_MILLIONTHS: u64 = 1000;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Protections {
    /// The senders who read the result in Charlie's place: each one's index and name.
    pub readers: Vec<(usize, String)>,
    pub hiding: Hiding,
    pub epsilon: Option<Epsilon>,
}

/// Which rows are hidden, and how counts are rounded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Hiding {
    pub min_count: Option<u64>,
    pub shows_zeros: bool,
    pub round: Option<u64>,
}

impl Hiding {
    pub fn is_none(self) -> bool {
        self == Self::default()
    }

    pub(crate) fn hidden_counts(self) -> Range<u64> {
        self.shows_zeros.into()..self.min_count.unwrap_or(0).max(self.shows_zeros.into())
    }

    /// Whether a row with this count is hidden. A noisy count may be negative.
    pub(crate) fn hides(self, count: i128) -> bool {
        self.min_count.is_some_and(|least| count < least.into())
            && !(self.shows_zeros && count == 0)
    }

    pub(crate) fn rounded(self, count: i128) -> i128 {
        self.round.map(i128::from).map_or(count, |step| (count + step / 2) / step * step)
    }
}

impl Protections {
    /// Takes `--result-to`.
    pub(crate) fn take_readers(options: &mut Options<'_>) -> Result<Self> {
        let readers = options.take_senders(&known::RESULT_TO)?;
        let named = readers.into_iter().map(|sender| (sender, options.owners()[sender].clone()));
        Ok(Self { readers: named.collect(), ..Self::default() })
    }

    /// Takes `--min-count` as well.
    pub(crate) fn take_for_fit(options: &mut Options<'_>) -> Result<Self> {
        let min_count = options.take_count(&known::MIN_COUNT);
        require!(
            min_count.is_none_or(|least| (1..=MOST_MIN_COUNT).contains(&least)),
            "--min-count must be from 1 to {MOST_MIN_COUNT}"
        );
        let hiding = Hiding { min_count, ..Hiding::default() };
        Ok(Self { hiding, ..Self::take_readers(options)? })
    }

    /// Takes every protection.
    pub(crate) fn take_for_table(options: &mut Options<'_>) -> Result<Self> {
        let mut own = Self::take_for_fit(options)?;
        own.hiding.shows_zeros =
            own.hiding.min_count.is_some() && options.take_flag(&known::SHOW_ZEROS);
        own.hiding.round = options.take_count(&known::ROUND);
        require!(
            own.hiding.round.is_none_or(|step| (1..=MOST_ROUND).contains(&step)),
            "--round must be from 1 to {MOST_ROUND}"
        );

        let Some(text) = options.take_text(&known::EPSILON) else { return Ok(own) };
        let epsilon = text.parse::<Epsilon>().map_err(|error| error.at(phrase!("--epsilon")))?;
        require!(epsilon.millionths() >= LEAST_MILLIONTHS, "--epsilon must be at least 0.001");
        require!(
            own.hiding.round.is_none(),
            "--round does not go with --epsilon, since a noisy count is already safe to see; leave one out"
        );
        Ok(Self { epsilon: Some(epsilon), ..own })
    }

    pub(crate) fn settings(&self) -> Vec<Setting> {
        let readers = Vec::from_iter(self.readers.iter().map(|(_, name)| name.clone()));
        Setting::stated([
            known::RESULT_TO.set_to(readers),
            known::MIN_COUNT.set_if(self.hiding.min_count),
            known::SHOW_ZEROS.set_to(self.hiding.shows_zeros),
            known::ROUND.set_if(self.hiding.round),
            known::EPSILON.set_if(self.epsilon.map(|own| own.to_string()).as_deref()),
        ])
    }

    pub fn is_none(&self) -> bool {
        *self == Self::default()
    }

    /// Whether Charlie sees no result.
    pub fn is_blind(&self) -> bool {
        !self.readers.is_empty()
    }

    pub fn is_reader(&self, sender: usize) -> bool {
        self.readers.iter().any(|&(reader, _)| reader == sender)
    }

    /// Whether this sender, of two, writes a note for the other.
    pub fn is_keeper(&self, sender: usize) -> bool {
        self.readers.iter().any(|&(reader, _)| reader != sender)
    }

    pub fn reader_names(&self) -> Vec<&str> {
        self.readers.iter().map(|(_, name)| &**name).collect()
    }

    /// The hiding that the protocol does. What is left is done by a program that has seen the counts.
    pub(crate) fn enforced(&self) -> Hiding {
        if self.is_blind() && self.epsilon.is_none() { self.hiding } else { Hiding::default() }
    }

    /// Whether Charlie gets exact counts, and is trusted to hide some.
    pub fn trusts_charlie(&self) -> bool {
        !self.is_blind() && self.epsilon.is_none() && !self.hiding.is_none()
    }

    /// The cover keys of a job with no universe, in which one record can have so many common `terms`.
    pub(crate) fn cover(&self, terms: u64) -> Option<Cover> {
        let blur = self.is_blind().then(|| Cover::blur(terms));
        let both = self.epsilon.map(Cover::for_epsilon).into_iter().chain(blur);
        both.max_by_key(|cover| cover.entries())
    }

    /// Each sender's noise in one of so many `measures`. Cover keys take their share of epsilon first.
    pub(crate) fn noise(
        &self,
        sensitivity: BigUint,
        measures: usize,
        has_cover: bool,
    ) -> Option<Laplace> {
        let parts_left = PARTS_OF_EPSILON - u64::from(has_cover);
        Some(Laplace {
            numerator: sensitivity * measures * PARTS_OF_EPSILON * Epsilon::ONE,
            denominator: BigUint::from(self.epsilon?.millionths()) * parts_left,
        })
    }

    /// What the protocol does to a result, in words that can follow its name and "with".
    pub(crate) fn in_words(&self, is_fit: bool, noun: &str) -> String {
        let Hiding { min_count, shows_zeros, round } = self.hiding;
        if let Some(epsilon) = self.epsilon {
            return format!("noise for an epsilon of {epsilon}");
        }
        let mut parts = Vec::new();
        parts.extend(min_count.map(|least| {
            let keys = counted(least, noun);
            match (is_fit, shows_zeros) {
                (true, _) => format!("nothing shown unless at least {keys} match"),
                (_, true) => format!("rows of under {keys} hidden unless they have none"),
                _ => format!("rows of under {keys} hidden"),
            }
        }));
        parts.extend(round.map(|step| format!("counts rounded to a multiple of {step}")));
        listed(&parts, "and")
    }
}

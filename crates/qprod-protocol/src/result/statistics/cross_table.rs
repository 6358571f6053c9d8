//! A count and some sums for every combination of groups.

use super::Counted;
use crate::release::Protections;
use qprod_base::text::{grouped, listed};
use qprod_base::{Phrase, counted, phrase};
use qprod_data::numbers::Number;

/// What `found_in` says of the keys that both senders have.
pub const BOTH: &str = "both";
/// Many custodians release no row of fewer keys than this.
const FEWEST_USUAL_KEYS: i128 = 10;

pub struct CrossTable {
    pub dimensions: Vec<Dimension>,
    /// The count, then any counts of rows, sums and means.
    pub measures: Vec<Measure>,
    /// The rows for the common keys, in which the first dimension changes slowest. Those for each
    /// sender's other keys follow.
    pub rows: Vec<TableRow>,
    /// If the job keeps any keys that only one sender has: the senders' names.
    pub senders: Option<[String; 2]>,
    pub protections: Protections,
    pub counted: Counted,
}

/// A column that rows were grouped by.
pub struct Dimension {
    pub heading: String,
    pub sender: usize,
    pub values: Vec<String>,
}

pub struct Measure {
    pub heading: String,
    pub kind: MeasureKind,
    /// With noise: the half-width that holds 95% of the errors. A mean has none.
    pub margin: Option<Number>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MeasureKind {
    Keys,
    Rows,
    Sum,
    Mean,
}

pub struct TableRow {
    /// The position of the row's value in each dimension, if it has one there.
    pub positions: Vec<Option<u32>>,
    /// The sender who alone has the row's keys.
    pub only_in: Option<usize>,
    /// A value for each measure, or none at all if the row is hidden. A mean of no rows is `None`.
    pub values: Vec<Option<Number>>,
}

impl MeasureKind {
    pub fn is_whole(self) -> bool {
        matches!(self, Self::Keys | Self::Rows)
    }
}

impl TableRow {
    pub fn is_hidden(&self) -> bool {
        self.values.is_empty()
    }

    pub fn value(&self, measure: usize) -> Option<&Number> {
        self.values.get(measure)?.as_ref()
    }

    pub fn count(&self) -> Option<i128> {
        self.value(0)?.to_i128()
    }
}

impl CrossTable {
    /// The headings of the dimensions, and of `found_in` if the table has it.
    pub fn label_headings(&self) -> Vec<&str> {
        let dimensions = self.dimensions.iter().map(|dimension| &*dimension.heading);
        dimensions.chain(self.senders.as_ref().map(|_| "found_in")).collect()
    }

    /// What a row has under each of those headings. The other sender's groups are empty.
    pub fn labels(&self, row: &TableRow) -> Vec<&str> {
        let each = self.dimensions.iter().zip(&row.positions);
        let groups = each.map(|(own, at)| at.map_or("", |at| &*own.values[at as usize]));
        let found_in =
            self.senders.as_ref().map(|names| row.only_in.map_or(BOTH, |own| &*names[own]));
        groups.chain(found_in).collect()
    }

    /// What stands for the count of a hidden row.
    pub fn hidden_mark(&self) -> String {
        format!("<{}", self.protections.hiding.min_count.unwrap_or(0))
    }

    /// Whether the table shows for sure that the senders have no key in common.
    pub fn has_no_common_keys(&self) -> bool {
        let is_exact =
            self.protections.epsilon.is_none() && self.protections.hiding.round.is_none();
        is_exact && self.rows.iter().all(|row| row.only_in.is_some() || row.count() == Some(0))
    }

    /// Sentences on what is counted, the hidden rows, the rounding and the noise.
    pub fn remarks(&self) -> Vec<String> {
        let hiding = self.protections.hiding;
        let mut sentences = Vec::from_iter(self.counted.caution().map(String::from));
        if let Some(least) = hiding.min_count {
            let hidden = self.rows.iter().filter(|row| row.is_hidden()).count();
            let count = if self.protections.epsilon.is_some() { "noisy count" } else { "count" };
            sentences.push(format!(
                "Hidden for a {count} under {least}: {} of {}.",
                grouped(&hidden.to_string()),
                counted(self.rows.len() as u64, "row")
            ));
        }
        sentences.extend(
            hiding
                .round
                .map(|step| format!("Counts are rounded to the nearest multiple of {step}.")),
        );
        let margin = |own: &Measure| {
            Some(format!("{} for {}", grouped(&own.margin.as_ref()?.to_string()), own.heading))
        };
        if let margins @ [_, ..] = &Vec::from_iter(self.measures.iter().filter_map(margin))[..] {
            sentences.push(format!(
                "The numbers have noise. 95% of the errors are within {}.",
                listed(margins, "and")
            ));
        }
        sentences
    }

    /// For a table with no protection: a note of any rows that a custodian may refuse.
    pub fn note_of_small_rows(&self) -> Option<Phrase> {
        let is_small = |row: &&TableRow| row.count().is_some_and(|keys| keys < FEWEST_USUAL_KEYS);
        let small = self.rows.iter().filter(is_small).count() as u64;
        (small > 0 && self.protections.is_none()).then(|| {
            phrase!(
                "the table has {} of under {FEWEST_USUAL_KEYS} keys, which many custodians will not release; a job can hide such rows with --min-count, blur them with --round or --epsilon, and keep the table from its receiver with --result-to",
                counted(small, "row")
            )
        })
    }
}

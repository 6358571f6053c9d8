//! The rows that `--skip-missing` drops, and the signs that it drops more than was meant.

use super::{RowPart, Source};
use qprod_base::{Warning, counted, phrase, quoted};

/// The first line on which something was seen, and the number of rows that have it.
#[derive(Clone, Copy)]
struct Seen {
    line: u64,
    rows: u64,
}

#[derive(Default)]
pub struct Skipped {
    /// The columns whose blanks have dropped rows.
    blanks: Vec<(RowPart, Seen)>,
    /// The first blank that cost another sum a value: its column of numbers, and that other one.
    lost: Option<(usize, usize, Seen)>,
}

impl Skipped {
    pub fn blank(&mut self, line: u64, part: RowPart) {
        match self.blanks.iter_mut().find(|(own, _)| *own == part) {
            Some((_, seen)) => seen.rows += 1,
            None => self.blanks.push((part, Seen { line, rows: 1 })),
        }
    }

    /// The row has a `blank` in one column of numbers, and an amount in the `other`.
    pub fn lost_amount(&mut self, line: u64, blank: usize, other: usize) {
        self.lost.get_or_insert((blank, other, Seen { line, rows: 0 })).2.rows += 1;
    }

    /// `kept` counts the rows that were not dropped, and `numbers` names the columns of numbers.
    pub fn warnings(&self, kept: u64, numbers: &[String], source: &dyn Source) -> Vec<Warning> {
        let mut warnings = Vec::new();
        let skipped: u64 = self.blanks.iter().map(|(_, seen)| seen.rows).sum();
        if let Some(&(part, seen)) = self.blanks.iter().max_by_key(|(_, seen)| seen.rows)
            && skipped > kept
        {
            let cause = phrase!(
                "--skip-missing drops {skipped} of {}, and {} for a blank in this column",
                counted(skipped + kept, "row"),
                if seen.rows == skipped { "all".into() } else { seen.rows.to_string() }
            );
            let remedy = "check that this is the right column, and if a blank there means 0 or a group of its own, fill it in";
            let place = source.value_place(seen.line, part);
            warnings.push(Warning::new("most-rows-skipped", place, 1, cause, remedy));
        }
        if let Some((blank, other, seen)) = self.lost {
            let cause = phrase!(
                "--skip-missing drops this row for its blank under {}, so its amount under {} is left out of that sum too",
                quoted(&numbers[blank]),
                quoted(&numbers[other])
            );
            let remedy =
                "write 0 in the blank if it adds nothing, or ask for each sum in a job of its own";
            let place = source.value_place(seen.line, RowPart::Number(blank));
            warnings.push(Warning::new("amount-skipped", place, seen.rows, cause, remedy));
        }
        warnings
    }
}

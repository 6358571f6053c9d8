//! On one machine: one `--skip-first` or `--skip-last` that trims one file and takes data off another.

use super::body::Body;
use super::footer::is_note;
use super::headers::has_import_ids;
use crate::read::formats::row::Row;
use crate::read::layout::data_rows::DataRows;
use crate::read::layout::query_output::{is_rule, lone_cell, may_start_the_end};
use crate::read::layout::total_label::total_label;
use qprod_base::{Phrase, Warning, phrase};

/// What the rows that were left out at one end of a file seem to be.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Cut {
    #[default]
    Data,
    Mixed,
    Trimmings,
}

/// The cuts at the top and the bottom of one file, where it shares its option with the others.
#[derive(Clone, Copy, Default)]
pub struct Cuts([Cut; 2]);

fn is_trimming(row: &Row, body: &Body, data: &DataRows) -> bool {
    let likeness = body.likeness(row);
    let is_header = row.cells().eq(data.layout.columns.iter().map(String::as_str));
    row.is_blank()
        || is_header
        || is_rule(row)
        || has_import_ids(row)
        || may_start_the_end(row)
        || total_label(row).is_some()
        || is_note(row, body, true)
        || likeness.unlike.contains(&0)
        || likeness.unlike.len() > likeness.like.len()
        || lone_cell(row).is_some() && row.len() < data.layout.fewest_cells
}

impl Cuts {
    pub fn of(data: &DataRows) -> Self {
        let cut = |rows: &[Row], is_shared: bool| {
            if rows.is_empty() || !is_shared {
                return Cut::default();
            }
            let body = Body::at_the_top(data);
            match rows.iter().filter(|row| is_trimming(row, &body, data)).count() {
                0 => Cut::Data,
                trimmings if trimmings < rows.len() => Cut::Mixed,
                _ => Cut::Trimmings,
            }
        };
        let (margins, options) = (&data.margins, &data.options);
        Self([
            cut(&margins.first_rows, options.shares_skip_first),
            cut(&margins.last_rows, options.shares_skip_last),
        ])
    }
}

/// Warns of each file, given with its name, that loses more data than another.
pub fn warnings(files: &[(String, Cuts)]) -> Vec<Warning> {
    let ends = [("skip_first", "more of its header", "starts"), ("skip_last", "a footer", "ends")];
    let mut warnings = Vec::new();
    for (end, (option, trimmings, verb)) in ends.into_iter().enumerate() {
        let (option, cleanest) =
            (Phrase::option(option), files.iter().map(|(_, cuts)| cuts.0[end]).max());
        for (name, _) in files.iter().filter(|(_, cuts)| Some(cuts.0[end]) < cleanest) {
            let cause = phrase!(
                "{option} applies to this file too, and takes what looks like data off it, where another file loses only {trimmings}"
            );
            let remedy =
                phrase!("give {option} once for each file, with 0 for one that {verb} with data");
            warnings.push(Warning::new("skipped-data", &**name, 1, cause, remedy));
        }
    }
    warnings
}

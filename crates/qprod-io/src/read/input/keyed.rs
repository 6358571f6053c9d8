//! Reads a file whose rows have keys.

use super::missing_use::{MissingUse, unmet};
use super::origin::{Content, Sought};
use super::sources::{ArraySource, RowSource};
use crate::read::checks::cuts::Cuts;
use crate::read::checks::list;
use crate::read::formats::Opened;
use crate::read::layout::Layout;
use crate::read::layout::data_rows::DataRows;
use crate::read::options::ReadOptions;
use qprod_base::{Notes, Phrase, Progress, Result, counted, phrase, require};
use qprod_data::gather::{Gathered, Gatherer, KeyCounts};
use qprod_data::input::KeyNeeds;

pub struct KeyedFile {
    pub gathered: Gathered,
    /// The names of the columns that were read.
    pub columns: Vec<String>,
    pub findings: Findings,
}

/// What can be judged only once every file that shares an option has been read.
#[derive(Default)]
pub struct Findings {
    pub cuts: Cuts,
    /// The texts of `--missing` that met no cell.
    pub unmet_missing: Vec<String>,
}

/// Reads every row into `gatherer`, which was made for these `needs`.
pub fn read(
    content: Content,
    options: &ReadOptions,
    needs: &KeyNeeds,
    gatherer: Gatherer,
    notes: &Notes,
    progress: &Progress,
) -> Result<KeyedFile> {
    let name = content.name();
    let (file, blank_rows) = match content.open(Sought::Keys, options, notes)? {
        Opened::Integers(array) => {
            require!(!options.has_values(), "{name} is an array, which has no keys; give a table");
            options.check_for_array(&name)?;
            let gathered = gatherer.gather(&mut ArraySource { name: &name, array, progress })?;
            let unmet_missing = unmet(&options.keys.missing, gathered.missing_in_keys.iter());
            let findings = Findings { unmet_missing, ..Findings::default() };
            (KeyedFile { gathered, columns: Vec::new(), findings }, 0)
        }
        opened => {
            let mut data = DataRows::open(Layout::of(opened, options, notes)?, options)?;
            let (layout, doubt) = (data.layout.clone(), list::look_at(&data, options)?);
            let mut source = RowSource::new(&mut data, needs, notes, progress);
            let mut gathered = gatherer.gather(&mut source)?;
            gathered.warnings.splice(..0, doubt);

            let RowSource { missing_in_values, .. } = source;
            let (keys, values) = (&gathered.missing_in_keys, &missing_in_values);
            let missing = MissingUse { data: &data, keys, values };
            missing.note_unmet_in_columns(notes);
            gathered.warnings.extend(missing.lost_key(gathered.input.keys()));
            let unmet_missing = unmet(&options.keys.missing, keys.iter().chain(values));
            let findings = Findings { cuts: Cuts::of(&data), unmet_missing };

            let mut columns = layout.names(&layout.keys);
            if options.has_values() {
                columns.extend(layout.names(&layout.values));
            }
            (KeyedFile { gathered, columns, findings }, data.blank_rows)
        }
    };
    notes.warn(file.gathered.warnings.clone())?;
    note_counts(&name, file.gathered.counts, blank_rows, notes);
    Ok(file)
}

fn note_counts(name: &str, counts: KeyCounts, blank_rows: u64, notes: &Notes) {
    let KeyCounts {
        filtered,
        unchosen,
        repeated,
        unknown,
        unlisted,
        incomplete,
        dummies,
        confused,
        keyless,
        ..
    } = counts;
    let (blank, mut remarks) = (counts.blank + blank_rows, Vec::new());
    for (count, remark) in [
        (blank, phrase!("skipped {blank} blank")),
        (filtered, phrase!("filtered out {filtered}")),
        (unchosen, phrase!("passed over {unchosen} for their key's first or last")),
        (repeated, phrase!("merged {repeated} repeated")),
        (unknown, phrase!("dropped {unknown} unknown")),
        (unlisted, phrase!("dropped {unlisted} outside the values of --by")),
        (incomplete, phrase!("skipped {incomplete} with a missing value")),
        (dummies, phrase!("replaced {} with dummies", counted(dummies, "dropped key"))),
        (confused, phrase!("dropped {confused} keys that another record has too")),
        (keyless, phrase!("left {keyless} with no key, which cannot link")),
    ] {
        remarks.extend((count > 0).then_some(remark));
    }
    if counts.keys == 0 {
        remarks.push("has no items".into());
    }
    if !remarks.is_empty() {
        notes.add(phrase!("{name}: {}", Phrase::joined(remarks, ", ")));
    }
}

//! Reads a file whose rows have keys.

use super::origin::{Content, Sought};
use super::sources::{ArraySource, RowSource};
use crate::read::checks::list;
use crate::read::formats::Opened;
use crate::read::layout::Layout;
use crate::read::layout::data_rows::DataRows;
use crate::read::options::ReadOptions;
use qprod_base::{Notes, Phrase, Progress, Result, phrase, require};
use qprod_data::gather::{Gathered, Gatherer, KeyCounts};
use qprod_data::input::KeyNeeds;

pub struct KeyedFile {
    pub gathered: Gathered,
    /// The names of the columns that were read.
    pub columns: Vec<String>,
    /// Whether `--skip-last` left out a total.
    pub skips_a_total: bool,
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
            require!(!needs.has_values(), "{name} is an array, which has no keys; give a table");
            options.check_for_array(&name)?;
            let gathered = gatherer.gather(&mut ArraySource { name: &name, array, progress })?;
            (KeyedFile { gathered, columns: Vec::new(), skips_a_total: false }, 0)
        }
        opened => {
            let mut data = DataRows::open(Layout::of(opened, options, notes)?, options)?;
            let (layout, doubt) = (data.layout.clone(), list::look_at(&data, options)?);
            let mut source = RowSource { data: &mut data, needs, notes, progress };
            let mut gathered = gatherer.gather(&mut source)?;
            gathered.warnings.splice(..0, doubt);

            let mut columns = layout.names(&layout.keys);
            if needs.has_values() {
                columns.extend(layout.names(&layout.values));
            }
            (KeyedFile { gathered, columns, skips_a_total: data.skips_a_total }, data.blank_rows)
        }
    };
    notes.warn(file.gathered.warnings.clone())?;
    note_counts(&name, file.gathered.counts, blank_rows, notes);
    Ok(file)
}

fn note_counts(name: &str, counts: KeyCounts, blank_rows: u64, notes: &Notes) {
    let KeyCounts { repeated, unknown, unlisted, incomplete, confused, keyless, .. } = counts;
    let (blank, mut remarks) = (counts.blank + blank_rows, Vec::new());
    for (count, remark) in [
        (blank, phrase!("skipped {blank} blank")),
        (repeated, phrase!("merged {repeated} repeated")),
        (unknown, phrase!("dropped {unknown} unknown")),
        (unlisted, phrase!("dropped {unlisted} outside the values of --by")),
        (incomplete, phrase!("skipped {incomplete} with a missing value")),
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

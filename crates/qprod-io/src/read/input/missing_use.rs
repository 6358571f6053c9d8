//! What `--missing` and `--missing-in` did to a file: whether they met nothing, or more than was meant.

use crate::read::layout::data_rows::DataRows;
use crate::read::layout::{advise_missing_in, columns_named};
use qprod_base::{Notes, Warning, phrase, quoted};
use qprod_data::cell::{Missing, MissingText};
use qprod_data::keys::{CELL_SEPARATOR, Items};
use qprod_data::numbers::Number;

/// A file's columns once they are read, each with its missing texts and where they were met.
pub struct MissingUse<'a> {
    pub data: &'a DataRows,
    pub keys: &'a [Missing],
    pub values: &'a [Missing],
}

/// Those of the texts that met no cell in any of the `columns`.
pub fn unmet<'a>(
    missing: &Missing,
    columns: impl Iterator<Item = &'a Missing> + Clone,
) -> Vec<String> {
    let texts = missing.texts().iter().map(|text| text.written.clone());
    texts.filter(|text| columns.clone().all(|column| met(column, text).is_none())).collect()
}

fn met(column: &Missing, written: &str) -> Option<(u64, u64)> {
    column.texts().iter().find(|text| text.written == written)?.met
}

/// Whether some key has the whole number before this one in this `cell`, as ids that count up do.
fn follows_a_key(number: &Number, keys: &Items, cell: usize) -> bool {
    let Some(before) = number.to_i128().and_then(|whole| whole.checked_sub(1)).map(Number::from)
    else {
        return false;
    };
    let mut cells = keys.iter().filter_map(|key| key.split(CELL_SEPARATOR).nth(cell));
    cells.any(|cell| Number::parse_plain(cell.as_bytes(), b'.').as_ref() == Some(&before))
}

impl MissingUse<'_> {
    fn value_columns(&self) -> impl Iterator<Item = (usize, &Missing)> {
        self.data.layout.values.iter().copied().zip(self.values)
    }

    pub fn note_unmet_in_columns(&self, notes: &Notes) {
        let (layout, options) = (&self.data.layout, &self.data.options);
        for (name, text) in &options.missing_in {
            let named = columns_named(layout, options, name);
            let mut columns =
                layout.keys.iter().copied().zip(self.keys).chain(self.value_columns());
            if !columns.any(|(column, own)| named.contains(&column) && met(own, text).is_some()) {
                let option = advise_missing_in(layout, options, named[0], text);
                notes.add(phrase!("{}: {option} matches no cell that the job reads", layout.name));
            }
        }
    }

    /// Warns of a number in `--missing` that removed a key, though it was probably meant for another
    /// column. `keys` are those that are left.
    pub fn lost_key(&self, keys: Option<&Items>) -> Option<Warning> {
        let texts = self.data.options.keys.missing.texts().iter();
        let mut pairs = texts.flat_map(|text| (0..self.keys.len()).map(move |cell| (text, cell)));
        pairs.find_map(|(text, cell)| self.lost_to(text, cell, keys))
    }

    fn lost_to(&self, text: &MissingText, cell: usize, keys: Option<&Items>) -> Option<Warning> {
        let (number, (line, rows)) = (text.number.as_ref()?, met(&self.keys[cell], &text.written)?);
        let elsewhere = self.value_columns().find(|(_, own)| met(own, &text.written).is_some());
        let is_real_key = || keys.is_some_and(|keys| follows_a_key(number, keys, cell));
        let (column, _) =
            elsewhere.or_else(|| self.value_columns().last().filter(|_| is_real_key()))?;

        let (layout, written) = (&self.data.layout, &*text.written);
        let cause = phrase!(
            "--missing={written} applies to every column, so it also made the key {} a blank",
            quoted(written)
        );
        let remedy = phrase!(
            "in its place name each column in which it means none, as in {}",
            advise_missing_in(layout, &self.data.options, column, written)
        );
        Some(Warning::new(
            "missing-key",
            layout.place(line, &[layout.keys[cell]]),
            rows,
            cause,
            remedy,
        ))
    }
}

//! The first stage: blanks the cells of a key that the sender has said are missing.

use crate::cell::{Missing, tidy};
use crate::keys::{Cleaner, KeyKind};
use std::borrow::Cow;

#[derive(Clone, Default)]
pub struct MissingKeys {
    /// One for each cell of a key, or none if no text is missing in any.
    columns: Vec<KeyColumn>,
    scratch: String,
}

#[derive(Clone)]
struct KeyColumn {
    missing: Missing,
    /// Each text as the column's kind cleans it. Empty unless some text is of that kind.
    cleaned: Vec<Option<String>>,
}

impl MissingKeys {
    /// `each` has the missing texts of each cell of a key.
    pub fn new(each: Vec<Missing>) -> Self {
        if each.iter().all(Missing::is_empty) {
            return Self::default();
        }
        let column = |missing| KeyColumn { missing, cleaned: Vec::new() };
        Self { columns: each.into_iter().map(column).collect(), scratch: String::new() }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }

    /// The cells without those that are spelt as a missing text is. This serves the preview, before
    /// which a date cannot be cleaned.
    pub fn blanked_as_written<'a>(&self, cells: &[&'a str]) -> Vec<&'a str> {
        let blanked = |(column, &cell): (usize, &&'a str)| match self.columns.get(column) {
            Some(own) if own.missing.includes(&tidy(cell)) => "",
            _ => cell,
        };
        cells.iter().enumerate().map(blanked).collect()
    }

    /// From now on, a column that has a kind also compares its cells after cleaning.
    pub fn clean_texts(&mut self, cleaner: &Cleaner) {
        for (column, own) in self.columns.iter_mut().enumerate() {
            if cleaner.rules().kind(column) == KeyKind::Text {
                continue;
            }
            let texts = cleaner.missing_parts(column, &own.missing);
            if texts.iter().any(Option::is_some) {
                own.cleaned = texts;
            }
        }
    }

    /// The cells of the key on this `line`, with each missing one made empty.
    pub fn blanked<'c, 'a>(
        &mut self,
        cleaner: &Cleaner,
        line: u64,
        cells: &'c [&'a str],
    ) -> Cow<'c, [&'a str]> {
        let mut kept = Cow::Borrowed(cells);
        for (column, (own, cell)) in self.columns.iter_mut().zip(cells).enumerate() {
            let part = match own.cleaned.is_empty() {
                true => None,
                false => cleaner.part(column, cell, &mut self.scratch),
            };
            let (cell, texts) = (tidy(cell), &own.cleaned);
            if own.missing.meets_where(line, |position, text| {
                text.is(&cell) || part.is_some() && texts[position].as_deref() == part
            }) {
                kept.to_mut()[column] = "";
            }
        }
        kept
    }

    /// For each cell of a key, its missing texts and where they were met.
    pub fn into_met(self) -> Vec<Missing> {
        self.columns.into_iter().map(|column| column.missing).collect()
    }
}

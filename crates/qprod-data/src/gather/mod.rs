//! From rows with keys to a sender's input, or to a universe.
//!
//! A [`Source`] pushes each row to the [`Gatherer`], which takes it through the same stages whatever
//! the job. Any of the first four may drop it:
//!
//! 1. `missing` blanks the cells of its key that the sender has said are missing.
//! 2. `key` cleans that key, and watches for signs of trouble.
//! 3. `lookup` finds the key in any universe.
//! 4. `values` reads what stands beside the key.
//! 5. The job's kind of `gathering` keeps the row, which is now whole and clean.
//!
//! If the job derives columns or has conditions, `prepare` stands between the source and those stages.
//! A row that has a key and is dropped for its other cells goes to `dropped`, which makes up for it
//! with dummies. `skipped` and `widths` only look for signs of trouble.

mod along_universe;
mod counts;
mod dropped;
mod gathering;
mod key;
mod key_list;
mod lookup;
mod missing;
mod people;
mod prepare;
mod records;
mod set;
mod skipped;
mod source;
mod totals;
mod values;
mod widths;

pub use counts::KeyCounts;
pub use key_list::KeyList;
pub use prepare::{Columns, DerivedExamples, DerivedReading, Example, FilterUse, PreparationUse};
pub use source::{KeyOnly, Look, RawRow, RowPart, Source};

use crate::cell::Missing;
use crate::input::{Input, KeyNeeds, Preparation, SetLimits};
use crate::keys::{KeyProfile, KeyReading, KeyRules, Universe};
use dropped::Dropped;
use gathering::{CleanRow, Ending, Gathering};
use key::KeyReader;
use lookup::UniverseLookup;
use missing::MissingKeys;
use prepare::{PreparedSource, Preparer};
use qprod_base::{Result, Warning, require};
use values::ValueReader;

pub struct Gatherer {
    /// The texts that are missing in every column.
    missing: Missing,
    preparer: Option<Box<Preparer>>,
    missing_keys: MissingKeys,
    keys: KeyReader,
    lookup: Option<UniverseLookup>,
    values: ValueReader,
    gathering: Box<dyn Gathering>,
    dropped: Dropped,
    /// Whether the keys themselves are the text that is sent, rather than any taken cells.
    is_set: bool,
    counts: KeyCounts,
}

pub struct Gathered {
    pub input: Input<'static>,
    pub counts: KeyCounts,
    pub profile: Option<KeyProfile>,
    pub preparation: PreparationUse,
    pub warnings: Vec<Warning>,
    /// For each cell of a key, its missing texts and where they were met. Empty if there are none.
    pub missing_in_keys: Vec<Missing>,
}

impl Gatherer {
    pub fn for_sender(needs: &KeyNeeds, reading: KeyReading) -> Self {
        let reading = KeyReading { isolates_rows: needs.has_noise(), ..reading };
        Self {
            missing: reading.missing.clone(),
            preparer: None,
            missing_keys: MissingKeys::default(),
            keys: KeyReader::new(needs, reading),
            lookup: needs.lookup().cloned().map(UniverseLookup::new),
            values: ValueReader::new(needs),
            gathering: gathering::for_needs(needs),
            dropped: Dropped::new(needs),
            is_set: matches!(needs, KeyNeeds::Set(..)),
            counts: KeyCounts::default(),
        }
    }

    /// A gatherer for a universe. A public list has what its makers meant, so no cell in it stands
    /// for a missing value.
    pub fn for_universe(rules: &KeyRules, reading: KeyReading) -> Self {
        let needs = KeyNeeds::Set(rules.clone(), SetLimits::default());
        let mut gatherer =
            Self::for_sender(&needs, KeyReading { missing: Default::default(), ..reading });
        gatherer.keys.minds_placeholders = false;
        gatherer
    }

    /// Also draws a portrait of the keys, if that is `wanted`.
    pub fn with_profile(mut self, wanted: bool) -> Self {
        self.keys.profile = wanted.then(KeyProfile::default);
        self
    }

    /// Makes one record of the rows that have the same id in this `column`, which is added to the `columns`.
    pub fn group_by_person(
        &mut self,
        needs: &KeyNeeds,
        column: &str,
        columns: &mut Columns,
    ) -> Result<()> {
        require!(needs.has_records(), "--person is for a job with --match; leave it out");
        require!(
            !needs.has_noise(),
            "--person does not go with --epsilon, since one person could then cancel another's key; leave it out"
        );
        self.keys.person = Some(columns.texts.len());
        columns.texts.push(column.into());
        Ok(())
    }

    /// Has each row go through the `preparation` first. This takes the `columns` that the job and the
    /// sender ask for, and leaves those that the source must read.
    pub fn prepare(
        &mut self,
        preparation: &Preparation,
        columns: &mut Columns,
        reading: DerivedReading,
    ) -> Result<()> {
        let preparer = Preparer::new(preparation, columns, self.keys.cleaner.reading(), reading)?;
        self.preparer = Some(preparer.into());
        Ok(())
    }

    /// Reads the whole `source`.
    pub fn gather(mut self, source: &mut impl Source) -> Result<Gathered> {
        self.keys.columns = source.key_columns();
        let missing = |cell| match &self.preparer {
            Some(preparer) if preparer.derives_key(cell) => Missing::default(),
            _ => source.missing_in_key(cell).unwrap_or_else(|| self.missing.clone()),
        };
        self.missing_keys = MissingKeys::new((0..self.keys.columns).map(missing).collect());
        if self.keys.needs_preview() {
            self.preview_keys(source)?;
        }
        self.missing_keys.clean_texts(&self.keys.cleaner);
        if let Some(preparer) = &mut self.preparer {
            preparer.choose_rows(source, &mut self.keys, &self.missing_keys)?;
            preparer.start_last_pass(self.keys.profile.is_some());
        }
        let mut warnings = source.push_rows(&mut self)?;

        let Some(mut preparer) = self.preparer.take() else { return self.finish(source, warnings) };
        let (preparation, own_warnings) = preparer.finish(source, &mut self.counts);
        warnings.extend(own_warnings);
        for cell in (0..self.keys.columns).filter(|&cell| preparer.derives_key(cell)) {
            self.keys.was_derived(cell);
        }
        let gathered = self.finish(&PreparedSource { preparer: &preparer, source }, warnings)?;
        Ok(Gathered { preparation, ..gathered })
    }

    fn preview_keys(&mut self, source: &mut impl Source) -> Result<()> {
        let mut look = |cells: &[&str], row: &dyn RawRow| {
            let needs_more = match self.missing_keys.is_empty() {
                true => self.keys.preview(cells),
                false => self.keys.preview(&self.missing_keys.blanked_as_written(cells)),
            };
            needs_more.map_err(|error| error.at(row.place(RowPart::Key)))
        };
        source.preview(&mut |cells, row| match &mut self.preparer {
            Some(preparer) => preparer.with_row(cells, row, |cells, row| look(cells, row)),
            None => look(cells, row),
        })
    }

    /// Takes one row, whose key has these `cells`. Errors have their places.
    #[inline(always)]
    pub fn push(&mut self, cells: &[&str], row: &mut impl RawRow) -> Result<()> {
        match self.preparer {
            Some(_) => self.prepare_and_push(cells, row),
            None => self.pass_through_stages(cells, row),
        }
    }

    #[inline(never)]
    fn prepare_and_push(&mut self, cells: &[&str], row: &mut dyn RawRow) -> Result<()> {
        let mut preparer = self.preparer.take().expect("the job prepares its rows");
        let pushed =
            preparer.with_row(cells, row, |cells, row| self.pass_through_stages(cells, row));
        self.preparer = Some(preparer);
        pushed
    }

    #[inline(always)]
    fn pass_through_stages(&mut self, cells: &[&str], row: &mut impl RawRow) -> Result<()> {
        let line = row.line();
        self.counts.rows += 1;
        let has_key = match self.missing_keys.is_empty() {
            true => self.keys.read(line, cells),
            false => self.read_key_unless_missing(line, cells),
        };
        let has_key = has_key.map_err(|error| error.at(row.place(RowPart::Key)))?;
        if !self.keys.identify(has_key, row)? {
            self.counts.blank += 1;
            return Ok(());
        }

        if !row.is_wanted()? {
            return self.drop_row(row);
        }

        let mut slot = None;
        if let Some(lookup) = &mut self.lookup {
            slot =
                lookup.find(line, &self.keys).map_err(|error| error.at(row.place(RowPart::Key)))?;
            if slot.is_none() {
                self.counts.unknown += 1;
                return Ok(());
            }
        }

        let Some(values) = self.values.read(row, &mut self.counts)? else {
            return self.drop_row(row);
        };
        let clean = CleanRow { line, key: self.keys.key(), slot, values };
        self.gathering.push(clean).map_err(|error| error.at(row.place(RowPart::Key)))
    }

    fn read_key_unless_missing(&mut self, line: u64, cells: &[&str]) -> Result<bool> {
        let cells = self.missing_keys.blanked(&self.keys.cleaner, line, cells);
        self.keys.read(line, &cells)
    }

    /// Every filter ends here, so that none of them changes the size of a message.
    fn drop_row(&mut self, row: &mut impl RawRow) -> Result<()> {
        let key = self.keys.key();
        let width = if self.is_set { key.len() } else { self.values.taken_width(row) };
        self.dropped.push(key, width).map_err(|error| error.at(row.place(RowPart::Key)))
    }

    fn finish(self, source: &dyn Source, mut warnings: Vec<Warning>) -> Result<Gathered> {
        let Self { missing_keys, mut keys, lookup, values, gathering, dropped, mut counts, .. } =
            self;
        warnings.extend(keys.warnings(source)?);
        warnings.extend(lookup.and_then(|lookup| lookup.warning(counts.unknown, &keys, source)));
        let kept = counts.rows - counts.blank - counts.unknown - dropped.rows();
        warnings.extend(values.warnings(kept, source));

        let input = gathering.finish(Ending {
            source,
            key_columns: keys.columns,
            labels: values.into_labels(),
            dropped,
            people: keys.people,
            counts: &mut counts,
            warnings: &mut warnings,
        })?;
        Ok(Gathered {
            input,
            counts,
            profile: keys.profile,
            preparation: PreparationUse::default(),
            warnings,
            missing_in_keys: missing_keys.into_met(),
        })
    }
}

impl Gathered {
    /// The universe that [`Gatherer::for_universe`] gathered from the input called `name`.
    pub fn into_universe(self, name: &str) -> Result<Universe> {
        let (items, columns, _) = self.input.into_items()?;
        require!(
            !items.is_empty(),
            "the universe is empty; list every item that may occur",
            at = name
        );
        Ok(Universe::new(&items, columns))
    }
}

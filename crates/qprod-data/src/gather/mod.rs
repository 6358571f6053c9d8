//! From rows with keys to a sender's input, or to a universe.
//!
//! A [`Source`] pushes each row to the [`Gatherer`], which takes it through the same stages whatever
//! the job. Any of the first three may drop it:
//!
//! 1. `key` cleans its key, and watches for signs of trouble.
//! 2. `lookup` finds that key in any universe.
//! 3. `values` reads what stands beside the key.
//! 4. The job's kind of `gathering` keeps the row, which is now whole and clean.

mod along_universe;
mod counts;
mod gathering;
mod key;
mod key_list;
mod lookup;
mod records;
mod set;
mod source;
mod totals;
mod values;

pub use counts::KeyCounts;
pub use key_list::KeyList;
pub use source::{KeyOnly, RawRow, RowPart, Source};

use crate::input::{Input, KeyNeeds, SetLimits};
use crate::keys::{KeyProfile, KeyReading, KeyRules, Universe};
use gathering::{CleanRow, Ending, Gathering};
use key::KeyReader;
use lookup::UniverseLookup;
use qprod_base::{Result, Warning, require};
use values::ValueReader;

pub struct Gatherer {
    keys: KeyReader,
    lookup: Option<UniverseLookup>,
    values: ValueReader,
    gathering: Box<dyn Gathering>,
    counts: KeyCounts,
}

pub struct Gathered {
    pub input: Input<'static>,
    pub counts: KeyCounts,
    pub profile: Option<KeyProfile>,
    pub warnings: Vec<Warning>,
}

impl Gatherer {
    pub fn for_sender(needs: &KeyNeeds, reading: KeyReading) -> Self {
        Self {
            keys: KeyReader::new(needs, reading),
            lookup: needs.lookup().cloned().map(UniverseLookup::new),
            values: ValueReader::new(needs),
            gathering: gathering::for_needs(needs),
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

    /// Reads the whole `source`.
    pub fn gather(mut self, source: &mut impl Source) -> Result<Gathered> {
        self.keys.columns = source.key_columns();
        if self.keys.needs_preview() {
            source.preview(&mut |cells| self.keys.preview(cells))?;
        }
        let warnings = source.push_rows(&mut self)?;
        self.finish(source, warnings)
    }

    /// Takes one row, whose key has these `cells`. Errors have their places.
    #[inline]
    pub fn push(&mut self, cells: &[&str], row: &mut impl RawRow) -> Result<()> {
        let line = row.line();
        self.counts.rows += 1;
        if !self.keys.read(line, cells).map_err(|error| error.at(row.place(RowPart::Key)))? {
            self.counts.blank += 1;
            return Ok(());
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

        let Some(values) = self.values.read(row, &mut self.counts)? else { return Ok(()) };
        let clean = CleanRow { line, key: self.keys.key(), slot, values };
        self.gathering.push(clean).map_err(|error| error.at(row.place(RowPart::Key)))
    }

    fn finish(self, source: &dyn Source, mut warnings: Vec<Warning>) -> Result<Gathered> {
        let Self { mut keys, lookup, values, gathering, mut counts } = self;
        warnings.extend(keys.warnings(source)?);
        warnings.extend(lookup.and_then(|lookup| lookup.warning(counts.unknown, &keys, source)));
        warnings.extend(values.warnings(source));

        let input = gathering.finish(Ending {
            source,
            key_columns: keys.columns,
            labels: values.into_labels(),
            counts: &mut counts,
            warnings: &mut warnings,
        })?;
        Ok(Gathered { input, counts, profile: keys.profile, warnings })
    }
}

impl Gathered {
    /// The universe that [`Gatherer::for_universe`] gathered from the input called `name`.
    pub fn into_universe(self, name: &str) -> Result<Universe> {
        let (items, columns) = self.input.into_items()?;
        require!(
            !items.is_empty(),
            "the universe is empty; list every item that may occur",
            at = name
        );
        Ok(Universe::new(&items, columns))
    }
}

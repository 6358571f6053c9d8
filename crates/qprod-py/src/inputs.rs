//! An input of any kind, and how to read it.

use crate::data_frames::Description;
use crate::values::{Values, View};
use pyo3::prelude::*;
use qprod_base::{Notes, Progress, Result};
use qprod_data::cell::Missing;
use qprod_data::gather::Gatherer;
use qprod_data::input::{Input, Needs};
use qprod_data::keys::{KeyReading, KeyRules, Universe};
use qprod_data::numbers::Arithmetic;
use qprod_io::{
    InputFacts, Inspection, Origin, ReadOptions, Rounding, inspect_input, load_universe,
};
use std::path::PathBuf;

/// It needs the GIL.
#[derive(FromPyObject)]
pub enum Data<'py> {
    DataFrame(Description<'py>),
    Values(Values<'py>),
    File(PathBuf),
}

impl Data<'_> {
    pub fn held(&self) -> PyResult<Held<'_>> {
        Ok(match self {
            Self::DataFrame(description) => Held::Table(Origin::DataFrame(description.frame())),
            Self::Values(values) => Held::Values(values.view()?),
            Self::File(path) => Held::Table(Origin::File(path)),
        })
    }
}

/// The same data, which another thread may read.
#[derive(Clone)]
pub enum Held<'a> {
    Table(Origin<'a>),
    Values(View<'a>),
}

/// The places that a job states for its numbers.
pub fn decimals_of(needs: &Needs) -> Option<u32> {
    needs.arithmetic().and_then(Arithmetic::bounds)?.decimals()
}

/// One input, with all that is needed to read it.
pub struct Given<'a> {
    pub name: &'a str,
    pub held: Held<'a>,
    pub options: ReadOptions,
}

impl<'a> Given<'a> {
    /// Has a frame's floats rounded to any decimals that the job states.
    pub fn round_for(&mut self, needs: &Needs, is_asked_for: bool) {
        if let Held::Table(Origin::DataFrame(_)) = self.held {
            self.options.rounding =
                decimals_of(needs).map(|decimals| Rounding { decimals, is_asked_for });
        }
    }

    pub fn input(
        &self,
        needs: &Needs,
        inspection: Inspection,
        notes: &Notes,
        progress: &Progress,
    ) -> Result<(Input<'a>, InputFacts)> {
        let view = match &self.held {
            Held::Table(origin) => {
                return inspect_input(
                    origin.clone(),
                    &self.options,
                    needs,
                    inspection,
                    notes,
                    progress,
                );
            }
            Held::Values(view) => *view,
        };
        let mut facts = InputFacts { name: self.name.into(), ..InputFacts::default() };
        let Some(keys) = needs.keys() else {
            return Ok((Input::Numbers(view.column(self.name, progress)?), facts));
        };
        let gatherer =
            Gatherer::for_sender(keys, self.options.keys.clone()).with_profile(inspection.profile);
        let gathered = gatherer.gather(&mut view.keys(
            self.name,
            keys.rules(),
            keys.takes_column(),
            progress,
        )?)?;
        notes.warn(gathered.warnings)?;
        (facts.counts, facts.profile) = (Some(gathered.counts), gathered.profile);
        Ok((gathered.input, facts))
    }

    pub fn universe(
        &self,
        rules: &KeyRules,
        notes: &Notes,
        progress: &Progress,
    ) -> Result<Universe> {
        match &self.held {
            Held::Table(origin) => {
                load_universe(origin.clone(), &self.options, rules, notes, progress)
            }
            Held::Values(view) => {
                let gatherer = Gatherer::for_universe(rules, self.options.keys.clone());
                let gathered =
                    gatherer.gather(&mut view.keys(self.name, rules, false, progress)?)?;
                notes.warn(gathered.warnings.clone())?;
                gathered.into_universe(self.name)
            }
        }
    }
}

/// An input as `python/qprod/_inputs.py` gives it.
#[derive(FromPyObject)]
pub struct Described<'py> {
    name: String,
    data: Data<'py>,
    reading: Reading,
}

impl Described<'_> {
    pub fn given(&self) -> PyResult<Given<'_>> {
        Ok(Given { name: &self.name, held: self.data.held()?, options: self.reading.options()? })
    }
}

/// The reading options of one input.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Reading {
    column: Option<String>,
    key: Option<String>,
    no_header: bool,
    charset: Option<String>,
    delimiter: Option<String>,
    decimal_mark: Option<String>,
    sheet: Option<String>,
    hidden_rows: Option<String>,
    skip_last: Option<u64>,
    shares_skip_last: bool,
    skip_missing: bool,
    rename: Vec<(String, String)>,
    region: Option<String>,
    date_order: Option<String>,
    missing: Vec<String>,
}

impl Reading {
    pub fn options(&self) -> PyResult<ReadOptions> {
        self.parsed().map_err(crate::errors::raised)
    }

    fn parsed(&self) -> Result<ReadOptions> {
        let mut options = ReadOptions {
            column: self.column.clone(),
            no_header: self.no_header,
            charset: self.charset.clone(),
            delimiter: self.delimiter.as_deref().map(ReadOptions::parse_delimiter).transpose()?,
            decimal_mark: self
                .decimal_mark
                .as_deref()
                .map(ReadOptions::parse_decimal_mark)
                .transpose()?,
            sheet: self.sheet.clone(),
            hidden_rows: self.hidden_rows.as_deref().map(str::parse).transpose()?,
            skip_last: self.skip_last,
            shares_skip_last: self.shares_skip_last,
            skip_missing: self.skip_missing,
            renames: self.rename.clone(),
            keys: KeyReading {
                region: self.region.as_deref().map(str::parse).transpose()?,
                date_order: self.date_order.as_deref().map(str::parse).transpose()?,
                missing: Missing::new(&self.missing),
            },
            ..ReadOptions::default()
        };
        options.set_key(self.key.clone());
        Ok(options)
    }
}

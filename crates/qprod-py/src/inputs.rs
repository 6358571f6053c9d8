//! An input of any kind, and how to read it.

use crate::data_frames::Description;
use crate::errors::raised;
use crate::job_options::given;
use crate::values::{Values, View};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use qprod_base::{Notes, Progress, Result};

use qprod_data::gather::Gatherer;
use qprod_data::input::{Input, Needs};
use qprod_data::keys::{KeyRules, Universe};
use qprod_data::numbers::Arithmetic;
use qprod_io::{
    InputFacts, Inspection, Origin, READING_OPTIONS, ReadOptions, Rounding, inspect_input,
    load_universe,
};
use qprod_party::Readable;
use std::path::PathBuf;

/// An input's data as Python objects, which can be used only while the GIL is held.
#[derive(FromPyObject)]
pub enum Data<'py> {
    Described(Description<'py>),
    Values(Values<'py>),
    File(PathBuf),
}

impl Data<'_> {
    pub fn held(&self) -> PyResult<Held<'_>> {
        Ok(match self {
            Self::Described(description) => Held::Table(Origin::DataFrame(description.frame())),
            Self::Values(values) => Held::Values(values.view()?),
            Self::File(path) => Held::Table(Origin::from(path)),
        })
    }
}

/// An input's data in a form that another thread may read without the GIL.
#[derive(Clone)]
pub enum Held<'a> {
    Table(Origin),
    Values(View<'a>),
}

/// The digits after the point that a job states for its numbers, if it states any.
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
    /// Arranges for a data frame's floats to be rounded to any decimals that the job states.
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
        needs.check_suits_list(self.name)?;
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

impl Readable for Given<'_> {
    fn read(
        &self,
        needs: &Needs,
        inspection: Inspection,
        notes: &Notes,
        progress: &Progress,
    ) -> Result<(Input<'_>, InputFacts)> {
        self.input(needs, inspection, notes, progress)
    }
}

/// An input as `python/qprod/_inputs.py` gives it.
#[derive(FromPyObject)]
pub struct Described<'py> {
    name: String,
    data: Data<'py>,
    reading: Reading<'py>,
}

impl Described<'_> {
    pub fn given(&self) -> PyResult<Given<'_>> {
        Ok(Given { name: &self.name, held: self.data.held()?, options: self.reading.options()? })
    }
}

/// The reading options of one input.
#[derive(FromPyObject)]
pub struct Reading<'py>(Bound<'py, PyDict>);

impl Reading<'_> {
    pub fn options(&self) -> PyResult<ReadOptions> {
        let is_set = |name| self.0.as_any().get_item(name)?.is_truthy();
        let mut options = ReadOptions {
            shares_skip_first: is_set("shares_skip_first")?,
            shares_skip_last: is_set("shares_skip_last")?,
            ..ReadOptions::default()
        };
        for (definition, value) in
            given(READING_OPTIONS.iter().map(|option| &option.definition), &self.0)?
        {
            options.set(definition.name, value).map_err(raised)?;
        }
        Ok(options)
    }
}

//! Intersection over a universe (Section VII): one binary product for each item that may occur.

use super::options::{Options, Setting};
use super::preparations::Preparations;
use crate::Job;
use crate::jobs::options::known;
use crate::message::{Announcement, Receiver, Sender, Shape};
use crate::paulis::schemes::Scheme;
use crate::paulis::steps::{
    Extent, PauliJob, Plan, Reduction, classical_receiver, classical_sender,
};
use crate::result::Disclosure;
use qprod_base::{Progress, Result};
use qprod_data::input::{Input, KeyNeeds, Needs};
use qprod_data::keys::Lookup;
use qprod_data::numbers::Arithmetic;
use qprod_field::Field;

pub struct Intersection {
    senders: usize,
    lookup: Lookup,
    reveals: Reveals,
    preparations: Preparations,
}

/// What an intersection shows of the common items, with a universe or without.
#[derive(Clone, Copy, PartialEq)]
pub enum Reveals {
    Items,
    Count,
}

impl Reveals {
    pub fn take(options: &mut Options<'_>) -> Self {
        if options.take_flag(&known::COUNT) { Self::Count } else { Self::Items }
    }

    pub fn setting(self) -> Setting {
        known::COUNT.set_to(self == Self::Count)
    }

    pub fn text(self) -> &'static str {
        match self {
            Self::Items => "the common items",
            Self::Count => "the number of common items",
        }
    }
}

impl Intersection {
    pub(super) fn new(senders: usize, lookup: Lookup, options: &mut Options<'_>) -> Self {
        Self {
            senders,
            lookup,
            reveals: Reveals::take(options),
            preparations: options.preparations.clone(),
        }
    }
}

impl Job for Intersection {
    fn name(&self) -> &'static str {
        "intersect"
    }

    fn senders(&self) -> usize {
        self.senders
    }

    fn settings(&self) -> Vec<Setting> {
        let mut settings = vec![self.reveals.setting()];
        settings.extend(Setting::of_lookup(&self.lookup));
        settings.extend(self.preparations.settings());
        settings
    }

    fn needs(&self, index: usize) -> Needs {
        self.preparations.needs(index, KeyNeeds::Members(self.lookup.clone()))
    }

    fn sender<'a>(
        &self,
        index: usize,
        input: Input<'a>,
        progress: &Progress,
    ) -> Result<Box<dyn Sender + 'a>> {
        classical_sender(self, index, input, progress)
    }

    fn receiver(&self, announced: &[Announcement]) -> Result<Box<dyn Receiver>> {
        classical_receiver(self, Some(&self.lookup.universe), announced)
    }

    fn disclosure(&self, _: Option<&[Shape]>) -> Disclosure {
        Disclosure::result_alone(self.reveals.text())
    }

    fn as_paulis(&self) -> Option<&dyn PauliJob> {
        Some(self)
    }
}

impl PauliJob for Intersection {
    fn arithmetic(&self) -> Arithmetic {
        Arithmetic::binary()
    }

    fn plan(&self, extent: Extent) -> Result<Plan> {
        let protocol = Scheme::Paper.protocol(Field::binary(), self.senders)?;
        let reduction = match self.reveals {
            Reveals::Items => Reduction::Members(self.lookup.universe.clone()),
            Reveals::Count => Reduction::Count,
        };
        Ok(Plan::new(Field::binary().into(), protocol, reduction, extent.rows))
    }
}

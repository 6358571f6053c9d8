//! Products, row by row, of any number of senders' columns.

use super::options::{Options, Setting};
use crate::Job;
use crate::jobs::options::known;
use crate::message::{Announcement, Receiver, Sender, Shape};
use crate::paulis::schemes::{ManySenders, Scheme};
use crate::paulis::steps::{
    Extent, PauliJob, Plan, Reduction, classical_receiver, classical_sender,
};
use crate::result::Disclosure;
use qprod_base::{Progress, Result};
use qprod_data::input::{Input, Needs};
use qprod_data::numbers::Arithmetic;
use qprod_field::Field;

pub struct Product {
    senders: usize,
    arithmetic: Arithmetic,
    /// The scheme, which is `Compact` only in a field that is small enough for it.
    scheme: Scheme,
}

impl Product {
    pub(super) fn new(senders: usize, options: &mut Options<'_>) -> Result<Self> {
        let arithmetic = options.take_arithmetic(senders)?;
        let mut scheme = Scheme::Paper;
        if let Some(field) = arithmetic.field()
            && let Some(name) = options.take_text(&known::SCHEME)
        {
            scheme = name.parse()?;
            ManySenders::compact_order(field)?;
        }
        Ok(Self { senders, arithmetic, scheme })
    }

    /// The article's own job: two senders, in a field.
    pub fn article(field: Field) -> Self {
        Self { senders: 2, arithmetic: Arithmetic::Field(field), scheme: Scheme::Paper }
    }
}

impl Job for Product {
    fn name(&self) -> &'static str {
        "product"
    }

    fn senders(&self) -> usize {
        self.senders
    }

    fn settings(&self) -> Vec<Setting> {
        let mut settings = Setting::of_arithmetic(&self.arithmetic);
        if self.arithmetic.field().is_some() {
            settings.push(known::SCHEME.set_to(self.scheme.name()));
        }
        settings
    }

    fn needs(&self, _: usize) -> Needs {
        Needs::Numbers(self.arithmetic())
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
        classical_receiver(self, None, announced)
    }

    fn disclosure(&self, _: Option<&[Shape]>) -> Disclosure {
        Disclosure::by_position("the products")
    }

    fn as_paulis(&self) -> Option<&dyn PauliJob> {
        Some(self)
    }
}

impl PauliJob for Product {
    fn arithmetic(&self) -> Arithmetic {
        self.arithmetic.clone()
    }

    fn plan(&self, extent: Extent) -> Result<Plan> {
        let embedding = self.arithmetic.embedding(extent.bounds, self.senders, 1)?;
        let protocol = self.scheme.protocol(embedding.field().clone(), self.senders)?;
        Ok(Plan::new(embedding, protocol, Reduction::Products, extent.rows))
    }
}

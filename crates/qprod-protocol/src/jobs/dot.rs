//! The dot product of two columns, whose rows meet by position or by key in a universe.

use crate::Job;
use crate::halves::{Announcement, Receiver, Sender, Shape};
use crate::input::{Input, KeyNeeds, Needs};
use crate::keys::Lookup;
use crate::numbers::Arithmetic;
use crate::options::{Options, Setting};
use crate::randomness::Purpose;
use crate::report::Disclosure;
use crate::rows::{Extent, Plan, Reduction, RowJob, padded_receiver, padded_sender};
use crate::schemes::{Article, MaskedTerms, PrivateSum};
use qprod_base::{Progress, Result, require};

const SENDERS: usize = 2;

pub struct Dot {
    terms: Terms,
    lookup: Option<Lookup>,
}

enum Terms {
    /// The article's binary dot product (Section VII), which is a count and not a parity.
    Bits,
    Numbers(Arithmetic),
}

impl Dot {
    pub(super) fn new(senders: usize, options: &mut Options<'_>) -> Result<Self> {
        require!(senders == SENDERS, "a dot product takes {SENDERS} senders, not {senders}");
        let terms = match options.take_flag("bits") {
            true => Terms::Bits,
            false => Terms::Numbers(options.take_arithmetic(SENDERS)?),
        };
        Ok(Self { terms, lookup: options.take_lookup()? })
    }
}

impl Job for Dot {
    fn name(&self) -> &'static str {
        "dot"
    }

    fn senders(&self) -> usize {
        SENDERS
    }

    fn settings(&self) -> Vec<Setting> {
        const BITS: &str = "Inputs are 0 or 1, and the result is the count of common ones.";
        let mut settings = match &self.terms {
            Terms::Bits => vec![Setting::new("bits", true, BITS)],
            Terms::Numbers(arithmetic) => Setting::of_arithmetic(arithmetic),
        };
        settings.extend(self.lookup.iter().flat_map(Setting::of_lookup));
        settings
    }

    fn needs(&self) -> Needs {
        match &self.lookup {
            Some(lookup) => Needs::Keys(KeyNeeds::Numbers(lookup.clone(), self.arithmetic())),
            None => Needs::Numbers(self.arithmetic()),
        }
    }

    fn sender<'a>(
        &self,
        index: usize,
        input: Input<'a>,
        progress: &Progress,
    ) -> Result<Box<dyn Sender + 'a>> {
        padded_sender(self, index, input, progress)
    }

    fn receiver(&self, announced: &[Announcement]) -> Result<Box<dyn Receiver>> {
        padded_receiver(self, self.needs().universe(), announced)
    }

    fn disclosure(&self, _: Option<&[Shape]>) -> Disclosure {
        let result = match self.terms {
            Terms::Bits => "the count of common ones",
            Terms::Numbers(_) => "the dot product",
        };
        match self.lookup {
            Some(_) => Disclosure::over_universe(result),
            None => Disclosure::by_position(result),
        }
    }

    fn on_rows(&self) -> Option<&dyn RowJob> {
        Some(self)
    }
}

impl RowJob for Dot {
    fn arithmetic(&self) -> Arithmetic {
        match &self.terms {
            Terms::Bits => Arithmetic::binary(),
            Terms::Numbers(arithmetic) => arithmetic.clone(),
        }
    }

    fn plan(&self, Extent { rows, bounds }: Extent) -> Result<Plan> {
        let embedding = self.arithmetic().embedding(bounds, SENDERS, rows.max(1))?;
        let field = embedding.field().clone();
        if let Terms::Bits = self.terms {
            return Ok(Plan::new(embedding, Box::new(Article(field)), Reduction::Count, rows));
        }
        let group = field.group().clone();
        let closing = PrivateSum { group, senders: SENDERS, shares: Purpose::ClosingShare };
        Ok(Plan::new(embedding, Box::new(MaskedTerms(field)), Reduction::Sum(closing), rows))
    }
}

//! The dot product of two columns, whose rows meet by position or by key.

use super::options::{Options, Setting};
use super::preparations::Preparations;
use super::question::{QuestionJob, check_two_senders};
use crate::Job;
use crate::jobs::options::known;
use crate::message::{Announcement, Receiver, Sender, Shape};
use crate::paulis::schemes::{Article, MaskedTerms, PrivateSum};
use crate::paulis::steps::{
    Extent, PauliJob, Plan, Reduction, classical_receiver, classical_sender,
};
use crate::randomness::Purpose;
use crate::release::Protections;
use crate::result::{Answer, Disclosure, Form};
use crate::sums::{Grid, Panel, Question, Released, Term};
use qprod_base::{Progress, Result, require};
use qprod_data::input::{Input, KeyNeeds, Needs, ValueNeeds, if_amount_repeated};
use qprod_data::keys::Lookup;
use qprod_data::numbers::{Arithmetic, StatedBounds};
use std::sync::Arc;

const SENDERS: usize = 2;

pub struct Dot {
    terms: Terms,
    lookup: Option<Lookup>,
    preparations: Preparations,
}

enum Terms {
    /// The article's binary dot product (Section VII), which is a count and not a parity.
    Bits,
    Numbers(Arithmetic),
}

impl Dot {
    pub(super) fn job(senders: usize, options: &mut Options<'_>) -> Result<Arc<dyn Job>> {
        check_two_senders("a dot product", senders)?;
        let terms = match options.take_flag(&known::BITS) {
            true => Terms::Bits,
            false => Terms::Numbers(options.take_arithmetic(SENDERS)?),
        };
        let preparations = options.preparations.clone();
        Ok(match (options.take_flag(&known::KEYED), options.take_lookup()?) {
            (false, None) => {
                require!(
                    preparations.is_empty(),
                    "--let and --where need rows that meet by key; give --key, or in a job file --keyed"
                );
                Arc::new(Self { terms, lookup: None, preparations })
            }
            (_, lookup) => match Protections::take_readers(options)? {
                own if lookup.is_some() && !own.is_blind() => {
                    Arc::new(Self { terms, lookup, preparations })
                }
                protections => Arc::new(QuestionJob::new(terms, protections, lookup, options)?),
            },
        })
    }
}

impl Terms {
    /// What the inputs must fit.
    fn inputs(&self) -> Arithmetic {
        match self {
            Self::Bits => Arithmetic::binary(),
            Self::Numbers(arithmetic) => arithmetic.clone(),
        }
    }

    fn input_settings(&self) -> Vec<Setting> {
        match self {
            Self::Bits => vec![known::BITS.set_to(true)],
            Self::Numbers(arithmetic) => Setting::of_arithmetic(arithmetic),
        }
    }
}

/// By key with no universe, or for a sender to read, the dot product is a question with a single sum.
impl Question for Terms {
    fn name(&self) -> &'static str {
        "dot"
    }

    fn settings(&self) -> Vec<Setting> {
        let mut settings = vec![known::KEYED.set_to(true)];
        settings.extend(self.input_settings());
        settings
    }

    fn columns(&self, _: usize) -> ValueNeeds {
        ValueNeeds {
            takes_column: true,
            arithmetic: Some(self.inputs()),
            if_repeated: Some(if_amount_repeated()),
            ..ValueNeeds::default()
        }
    }

    fn arithmetic(&self) -> Arithmetic {
        match self {
            Self::Bits => Arithmetic::Decimals(StatedBounds::ONE_DIGIT),
            Self::Numbers(arithmetic) => arithmetic.clone(),
        }
    }

    fn grid(&self) -> Grid {
        Grid::of_row(Panel::of_common_keys([[Term::Total(0); 2]]))
    }

    fn answer(&self, released: Released<'_>) -> Answer {
        let sum = released.rows.into_iter().flatten().flatten().next().unwrap_or_default();
        match (self, sum.to_i128().and_then(|count| count.try_into().ok())) {
            (Self::Bits, Some(count)) => Answer::Count(count),
            _ => Answer::Number(sum),
        }
    }

    fn form(&self) -> Form {
        Form::Plain
    }

    fn reveals(&self) -> &'static str {
        match self {
            Self::Bits => "the count of common ones",
            Self::Numbers(_) => "the dot product",
        }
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
        let mut settings = self.terms.input_settings();
        settings.extend(self.lookup.iter().flat_map(Setting::of_lookup));
        settings.extend(self.preparations.settings());
        settings
    }

    fn needs(&self, index: usize) -> Needs {
        match &self.lookup {
            Some(lookup) => {
                self.preparations.needs(index, KeyNeeds::Numbers(lookup.clone(), self.arithmetic()))
            }
            None => Needs::Numbers(self.arithmetic()),
        }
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
        classical_receiver(self, self.needs(0).universe(), announced)
    }

    fn disclosure(&self, _: Option<&[Shape]>) -> Disclosure {
        let result = self.terms.reveals();
        match self.lookup {
            Some(_) => Disclosure::result_alone(result),
            None => Disclosure::by_position(result),
        }
    }

    fn as_paulis(&self) -> Option<&dyn PauliJob> {
        Some(self)
    }
}

impl PauliJob for Dot {
    fn arithmetic(&self) -> Arithmetic {
        self.terms.inputs()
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

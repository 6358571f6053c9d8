//! Writes one result in one format.

use super::format::{Format, no_labels_in_npy};
use super::tabular::Tabular;
use super::target::Target;
use super::workbook::WorkbookWriter;
use qprod_base::{Result, require};
use qprod_data::numbers::Embedding;
use qprod_field::{Block, Field};
use qprod_protocol::Job;
use qprod_protocol::result::{Answer, Form, Sink};
use serde_json::Value;

/// How many bytes are gathered before the target gets them.
const BUFFER: usize = 1 << 17;

/// Takes any products as a [`Sink`] while the job runs, and the rest of the result at its end.
pub struct Encoder<T> {
    target: T,
    body: Body,
}

enum Body {
    Stream { format: Format, buffer: Vec<u8>, has_products: bool },
    Workbook(Box<WorkbookWriter>),
}

impl<T: Target> Encoder<T> {
    pub fn new(format: Format, target: T) -> Self {
        Self { target, body: Body::Stream { format, buffer: Vec::new(), has_products: false } }
    }

    /// The encoder for a file whose name has this ending, in lower case. An unknown ending gives
    /// plain text.
    pub fn for_ending(ending: &str, target: T) -> Self {
        match ending {
            "xlsx" => {
                Self { body: Body::Workbook(WorkbookWriter::new(target.name()).into()), target }
            }
            "csv" => Self::new(Format::Csv, target),
            "json" => Self::new(Format::Json, target),
            "npy" => Self::new(Format::Npy, target),
            _ => Self::new(Format::Text, target),
        }
    }

    pub fn target(&self) -> &T {
        &self.target
    }

    fn is_array(&self) -> bool {
        matches!(self.body, Body::Stream { format: Format::Npy, .. })
    }

    /// Refuses a format that holds no result of `job`.
    pub fn check_suits(&self, job: &dyn Job) -> Result<()> {
        require!(!(self.is_array() && job.form() != Form::Plain), or = no_labels_in_npy());
        Ok(())
    }

    /// Refuses a format that would hold only some of the results that `job` can have.
    pub fn check_holds_any_result(&self, job: &dyn Job) -> Result<()> {
        self.check_suits(job)?;
        let needs = job.needs(0);
        let Some(arithmetic) = needs.arithmetic() else { return Ok(()) };
        let largest = arithmetic.field().and_then(Field::largest_word);
        require!(
            !self.is_array() || largest.is_some_and(|largest| largest >> 64 == 0),
            "this job's results may not fit .npy's 64-bit integers; write .txt, .csv or .json"
        );
        Ok(())
    }

    /// Completes the result. `tabular` has the rows of a table, a fit or links, and in JSON `facts`
    /// gives the object's other keys.
    pub fn finish(
        self,
        answer: &Answer,
        tabular: Option<&Tabular<'_>>,
        facts: &Value,
    ) -> Result<T> {
        let Self { mut target, body } = self;
        match body {
            Body::Workbook(workbook) => workbook.finish(answer, tabular, &mut target)?,
            Body::Stream { format, mut buffer, .. } => {
                format.finish(answer, tabular, facts, &mut |text| {
                    buffer.extend_from_slice(text);
                    pass_on_if_full(&mut buffer, &mut target)
                })?;
                target.write(&buffer)?;
            }
        }
        Ok(target)
    }
}

fn pass_on_if_full(buffer: &mut Vec<u8>, target: &mut dyn Target) -> Result<()> {
    if buffer.len() >= BUFFER {
        target.write(buffer)?;
        buffer.clear();
    }
    Ok(())
}

impl<T: Target> Sink for Encoder<T> {
    fn start(&mut self, embedding: &Embedding, rows: u64) -> Result<()> {
        match &mut self.body {
            Body::Workbook(workbook) => workbook.start_products(),
            Body::Stream { format, buffer, .. } => format.start_products(embedding, rows, buffer),
        }
    }

    fn write(&mut self, embedding: &Embedding, products: &Block) -> Result<()> {
        match &mut self.body {
            Body::Workbook(workbook) => workbook.products(embedding.decode(products)),
            Body::Stream { format, buffer, has_products } => {
                let is_first = !std::mem::replace(has_products, true);
                format.products(embedding, products, is_first, buffer)?;
                pass_on_if_full(buffer, &mut self.target)
            }
        }
    }
}

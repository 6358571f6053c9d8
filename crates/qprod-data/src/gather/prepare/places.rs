//! A source as the later stages know it, with the job's columns in place of those that were read.

use super::Preparer;
use crate::gather::{Gatherer, Look, RowPart, Source};
use qprod_base::{Phrase, Place, Result, Warning, phrase};

pub struct PreparedSource<'a> {
    pub preparer: &'a Preparer,
    pub source: &'a mut dyn Source,
}

impl Source for PreparedSource<'_> {
    fn name(&self) -> &str {
        self.source.name()
    }

    fn key_columns(&self) -> usize {
        self.source.key_columns()
    }

    fn preview(&mut self, look: Look<'_>) -> Result<()> {
        self.source.preview(look)
    }

    fn push_rows(&mut self, gatherer: &mut Gatherer) -> Result<Vec<Warning>> {
        self.source.push_rows(gatherer)
    }

    fn place(&self, line: u64, cell: Option<usize>) -> Place {
        let place = self.source.place(line, cell);
        match cell.and_then(|cell| self.preparer.plan.keys.get(cell)) {
            Some(Some(column)) => column.within(place),
            _ => place,
        }
    }

    fn value_place(&self, line: u64, part: RowPart) -> Place {
        match self.preparer.plan.origin(part) {
            Ok(part) => self.source.value_place(line, part),
            Err(column) => column.within(self.source.place(line, None)),
        }
    }

    fn advise_missing(&self, part: RowPart, text: &str) -> Phrase {
        match self.preparer.plan.origin(part) {
            Ok(part) => self.source.advise_missing(part, text),
            Err(_) => phrase!("--missing={text}"),
        }
    }
}

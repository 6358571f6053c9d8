//! Signs that a comparison of texts does not do what was meant. Only a column that is text for want of a
//! cast is watched, so `::text` settles either doubt.

use super::program::Program;
use crate::gather::{RowPart, Source};
use crate::input::Grouping;
use crate::input::groups::{Labels, NearMiss};
use crate::keys::possible_day;
use crate::numbers::Number;
use qprod_base::{Place, Warning, quoted};
use std::cmp::Ordering;

pub struct Doubts {
    /// For each of the source's texts, any literals that it is tested for being equal to.
    sought: Vec<Option<Labels>>,
    /// The first two cells that were put in order as text, though as numbers or dates they have
    /// another, and their line.
    misordered: Option<(u64, [String; 2])>,
}

impl Doubts {
    pub fn new(program: &Program) -> Self {
        let labels = |text: usize| {
            let own = program.sought.iter().filter(|(own, _)| *own == text);
            let values = Vec::from_iter(own.map(|(_, literal)| literal.clone()));
            (!values.is_empty()).then(|| {
                Labels::new(&Grouping { column: String::new(), values: Some(values) }, true)
            })
        };
        Self { sought: (0..program.texts.len()).map(labels).collect(), misordered: None }
    }

    /// Looks at a cell of the source's text with this `index`.
    #[inline]
    pub fn look_at_cell(&mut self, line: u64, index: usize, cell: &str) {
        if let Some(labels) = self.sought[index].as_mut().filter(|labels| labels.seeks_near_miss())
        {
            // Only a value that must be listed can be refused, and these need not be.
            _ = labels.find(line, cell);
        }
    }

    /// Looks at two cells that have this `order` as text.
    pub fn look_at_order(&mut self, line: u64, cells: [&str; 2], order: Ordering) {
        if self.misordered.is_none() && likely_order(cells).is_some_and(|likely| likely != order) {
            self.misordered = Some((line, cells.map(String::from)));
        }
    }

    pub fn warnings(&self, source: &dyn Source) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for (index, labels) in self.sought.iter().enumerate() {
            let Some(NearMiss { row, found, other }) =
                labels.as_ref().and_then(|own| own.near_miss.as_ref())
            else {
                continue;
            };
            let cause = format!(
                "the job tests this column for {}, and {} does not equal that",
                quoted(other),
                quoted(found)
            );
            let remedy = "if those are the same, spell them alike in the file, or have the job compare lower(COLUMN)";
            let place = source.value_place(*row, RowPart::Text(index));
            warnings.push(Warning::new("nearly-equal", place, 1, cause, remedy));
        }
        if let Some((line, [a, b])) = &self.misordered {
            let cause = format!(
                "an expression compared {} and {} as text, which puts them in another order than as numbers or dates",
                quoted(a),
                quoted(b)
            );
            let remedy = "in the job, cast the column with ::number or ::date, or with ::text if that is meant";
            let place = Place { columns: None, ..source.place(*line, None) };
            warnings.push(Warning::new("compared-as-text", place, 1, cause, remedy));
        }
        warnings
    }
}

/// The order of two cells as numbers or as dates, if both look like one of those.
fn likely_order(cells: [&str; 2]) -> Option<Ordering> {
    if let [Some(a), Some(b)] = cells.map(|cell| Number::parse_plain(cell.as_bytes(), b'.')) {
        return Some(a.compared(&b));
    }
    let day =
        |cell: &str| cell.contains(|c: char| c.is_ascii_digit()).then(|| possible_day(cell))?;
    // Two times of one day are ordered by their clocks, which are not read here.
    Some(day(cells[0])?.cmp(&day(cells[1])?)).filter(|order| order.is_ne())
}

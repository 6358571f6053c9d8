//! A source's row, as the job sees it once it is prepared.

use super::{DerivedColumn, Origin, Plan, Running};
use crate::cell::tidy;
use crate::expression::Value;
use crate::gather::{RawRow, RowPart};
use crate::numbers::Number;
use qprod_base::{Error, Place, Result, phrase, quoted, require};
use std::borrow::Cow;

pub struct PreparedRow<'a> {
    pub(super) plan: &'a Plan,
    pub(super) running: &'a mut Running,
    pub(super) row: &'a mut dyn RawRow,
}

impl Plan {
    /// The source's part that stands for this one of the job's, or else the derived column that does.
    pub(super) fn origin(&self, part: RowPart) -> std::result::Result<RowPart, &DerivedColumn> {
        let (origin, in_source): (_, fn(usize) -> RowPart) = match part {
            RowPart::Key => return Ok(part),
            RowPart::Text(index) => (&self.texts[index], RowPart::Text),
            RowPart::Number(index) => (&self.numbers[index], RowPart::Number),
        };
        match origin {
            Origin::Source(index) => Ok(in_source(*index)),
            Origin::Derived(column) => Err(column),
        }
    }
}

impl DerivedColumn {
    /// This column in the row that has this `place`.
    pub(super) fn within(&self, place: Place) -> Place {
        place.in_columns(vec![self.name.clone()])
    }
}

impl PreparedRow<'_> {
    #[inline]
    fn derived(&mut self, column: &DerivedColumn) -> Result<Value> {
        self.running.evaluator.value(&column.node, self.row).map_err(|error| {
            let own = column.within(self.row.place(RowPart::Key));
            match error.fault().places.first() {
                None => error.at(own),
                Some(place) if *place == own => error,
                Some(_) => error.followed_by(phrase!(
                    ". The derived column {} needs this cell",
                    quoted(&column.name)
                )),
            }
        })
    }

    /// Gives the row's place to an error that has none.
    pub(super) fn placed(&self, error: Error) -> Error {
        match error.fault().places.is_empty() {
            true => error.at(Place { columns: None, ..self.row.place(RowPart::Key) }),
            false => error,
        }
    }

    pub(super) fn derive_key(&mut self, cells: &mut [String]) -> Result<()> {
        for (column, cell) in self.plan.keys.iter().zip(cells) {
            if let Some(column) = column {
                let value = self.derived(column)?;
                self.running.evaluator.cell_of(&value).clone_into(cell);
            }
        }
        Ok(())
    }

    /// The place of the first filter that drops this row.
    #[inline]
    pub(super) fn first_unmet(&mut self) -> Result<Option<usize>> {
        for (index, filter) in self.plan.filters.iter().enumerate() {
            let value = self.running.evaluator.value(filter, self.row).map_err(|error| {
                let condition = quoted(&self.running.report.filters[index].condition);
                self.placed(error)
                    .followed_by(phrase!(". The condition {condition} needs this value"))
            })?;
            if value.truth() != Some(true) {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }
}

impl Plan {
    /// Refuses a blank in a derived `column`, unless the sender skips such rows.
    #[cold]
    fn check_blank(&self, column: &DerivedColumn, row: &dyn RawRow) -> Result<()> {
        require!(
            self.skips_blanks,
            "this derived column is NULL here, as it is when a cell that it needs is blank; fill that in, give --skip-missing=true to drop such rows, or have the job give it a value with coalesce",
            at = column.within(row.place(RowPart::Key))
        );
        Ok(())
    }
}

impl RawRow for PreparedRow<'_> {
    #[inline]
    fn line(&self) -> u64 {
        self.row.line()
    }

    fn place(&self, part: RowPart) -> Place {
        match self.plan.origin(part) {
            Ok(part) => self.row.place(part),
            Err(column) => column.within(self.row.place(RowPart::Key)),
        }
    }

    #[inline]
    fn is_wanted(&mut self) -> Result<bool> {
        let unmet = self.first_unmet()?;
        let Running { evaluator, chosen, report } = &mut *self.running;
        report.count(unmet);
        if unmet.is_some()
            || chosen.as_mut().is_some_and(|chosen| !chosen.includes(self.row.line()))
        {
            return Ok(false);
        }
        report.take_examples(&self.plan.shown, evaluator, self.row);
        Ok(true)
    }

    fn text(&mut self, index: usize) -> Result<&str> {
        match &self.plan.texts[index] {
            Origin::Source(index) => self.row.text(*index),
            Origin::Derived(column) => {
                let value = self.derived(column)?;
                Ok(self.running.evaluator.cell_of(&value))
            }
        }
    }

    #[inline]
    fn group(&mut self, index: usize) -> Result<Option<Cow<'_, str>>> {
        let column = match &self.plan.texts[index] {
            Origin::Source(index) => return self.row.group(*index),
            Origin::Derived(column) => column,
        };
        let value = self.derived(column)?;
        match tidy(self.running.evaluator.cell_of(&value)) {
            cell if cell.is_empty() => self.plan.check_blank(column, self.row).map(|()| None),
            cell => Ok(Some(cell)),
        }
    }

    #[inline]
    fn number(&mut self, index: usize) -> Result<Option<Number>> {
        match &self.plan.numbers[index] {
            Origin::Source(index) => self.row.number(*index),
            Origin::Derived(column) => match self.derived(column)? {
                Value::Number(number) => Ok(Some(number)),
                _ => self.plan.check_blank(column, self.row).map(|()| None),
            },
        }
    }

    fn has_amount(&mut self, index: usize) -> bool {
        match &self.plan.numbers[index] {
            Origin::Source(index) => self.row.has_amount(*index),
            Origin::Derived(column) => {
                matches!(self.derived(column), Ok(Value::Number(number)) if number != Number::default())
            }
        }
    }
}

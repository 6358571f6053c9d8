//! The numbers in one column, which must agree on their decimal mark and their currency.

use super::missing::{missing_in, text_of};
use crate::read::formats::grid::Grid;
use crate::read::formats::row::{CellKind, Mark, Row};
use crate::read::layout::Layout;
use crate::read::layout::data_rows::{DataRows, LONGEST_FOOTER};
use crate::read::layout::sighting::Sighting;
use crate::read::numerals::{Readings, is_credit_or_debit, spell_number};
use crate::read::options::Rounding;
use qprod_base::words::Idiom;
use qprod_base::{Error, Phrase, Result, Warning, invalid, phrase, quoted, require};
use qprod_data::cell::{Missing, MissingText, is_placeholder, tidy};
use qprod_data::numbers::Number;

/// Spreadsheets keep this many digits of a number.
pub const SURVIVING_DIGITS: usize = 15;

/// What sums and products of floats lose, as a share of their size.
const FLOAT_NOISE: f64 = 1e-14;

const FILL_IT_IN: &str = "write its number, or 0 if the row is to add nothing. Where rows meet by position, remove a row only from every file";

pub fn fill_or_skip() -> Phrase {
    phrase!("fill it in, or give --skip-missing=true to drop such rows")
}

fn settle_mark() -> Phrase {
    phrase!("settle it with --decimal-mark . or --decimal-mark , {}", Idiom::ForEachInput)
}

pub struct NumberCells {
    column: usize,
    pub missing: Missing,
    /// The decimal mark, once an option or the file has settled it.
    mark: Option<char>,
    currency: Option<String>,
    /// The line and cell at which a point was taken for the mark, in a file that may group with it.
    doubt: Option<(u64, String)>,
    rounding: Option<Rounding>,
    /// Floats that lost more to rounding than their own noise.
    rounded: Sighting<(Number, Number)>,
}

/// What a file's other cells say of its decimal mark.
enum Evidence {
    Shows(char),
    Silent,
    Conflicts,
}

impl NumberCells {
    pub fn new(data: &DataRows, column: usize) -> Self {
        let (missing, mark) = (missing_in(data, column), data.options.decimal_mark);
        let (rounding, rounded) = (data.options.rounding, Sighting::default());
        Self { column, missing, mark, currency: None, doubt: None, rounding, rounded }
    }

    /// The decimal mark for a run of plain lines, which is NUL until one is settled. `None` if each
    /// cell must be looked at.
    #[inline]
    pub fn plain_point(&self) -> Option<u8> {
        self.missing.is_empty().then(|| self.point())
    }

    #[inline]
    fn point(&self) -> u8 {
        self.mark.map_or(0, |mark| mark as u8)
    }

    #[inline]
    pub fn needs_no_rounding(&self, number: &Number) -> bool {
        self.rounding.is_none_or(|rounding| number.rounded(rounding.decimals).is_none())
    }

    /// The number in the table's current row.
    #[inline]
    pub fn read(&mut self, data: &DataRows) -> Result<Number> {
        self.read_unless_blank(data)?.ok_or_else(|| self.blank(data))
    }

    /// The number in the current row, or `None` for a blank if the sender skips such rows.
    #[inline]
    pub fn read_unless_skipped(&mut self, data: &DataRows) -> Result<Option<Number>> {
        match self.read_unless_blank(data)? {
            None if !data.options.skip_missing => Err(self.blank(data)),
            number => Ok(number),
        }
    }

    /// For a row that is dropped, and so must settle nothing: whether it has a number other than 0.
    pub fn has_amount(&mut self, row: &Row) -> bool {
        let Ok(cell) = text_of(row, self.column, &self.missing).map(tidy) else { return false };
        let number = spell_number(&cell, '.').or_else(|| spell_number(&cell, ','));
        let is_missing =
            |_, text: &MissingText| text.is(&cell) || number.is_some() && text.number == number;
        !self.missing.meets_where(row.line, is_missing)
            && number.is_some_and(|number| number != Number::default())
    }

    #[cold]
    fn blank(&self, data: &DataRows) -> Error {
        invalid!(
            "the cell is empty; {}{}",
            if is_near_the_end(data) { footer() } else { Phrase::default() },
            if data.options.key.is_some() { fill_or_skip() } else { FILL_IT_IN.into() },
            at = data.layout.place(data.line(), &[self.column])
        )
    }

    #[inline]
    pub fn read_unless_blank(&mut self, data: &DataRows) -> Result<Option<Number>> {
        let (row, column) = (data.row(), self.column);
        let point = match row.kind(column) {
            CellKind::Text => Some(self.point()),
            CellKind::Exact => Some(b'.'),
            CellKind::Number if row.raw(column).len() <= SURVIVING_DIGITS => {
                row.marks(column).next().is_none().then_some(b'.')
            }
            _ => None,
        };
        if let Some(point) = point
            && let Some(number) = Number::parse_plain(row.raw(column).as_bytes(), point)
            && self.needs_no_rounding(&number)
        {
            let is_missing = |_, text: &MissingText| {
                text.number.as_ref().map_or_else(|| text.is(row.raw(column)), |own| *own == number)
            };
            return Ok((!self.missing.meets_where(row.line, is_missing)).then_some(number));
        }
        self.read_slowly(data).map_err(|error| error.at(data.layout.place(row.line, &[column])))
    }

    fn read_slowly(&mut self, data: &DataRows) -> Result<Option<Number>> {
        let (row, column) = (data.row(), self.column);
        let (cell, kind) = (tidy(text_of(row, column, &self.missing)?), row.kind(column));
        let number = match kind {
            _ if cell.is_empty() || self.missing.meets(row.line, &cell) => return Ok(None),
            CellKind::Text => self.spelled(&cell, data)?,
            CellKind::Exact => cell.parse()?,
            _ => self.stored_as_float(&cell, row)?,
        };
        if self.missing.meets_where(row.line, |_, text| text.number.as_ref() == Some(&number)) {
            return Ok(None);
        }
        Ok(Some(if kind == CellKind::Number { self.round(number, row.line) } else { number }))
    }

    fn stored_as_float(&mut self, cell: &str, row: &Row) -> Result<Number> {
        let whole = whole_digits(cell);
        require!(
            whole.trim_end_matches('0').len() <= SURVIVING_DIGITS
                || whole.parse().is_ok_and(|n: u64| n < 1 << 53),
            "{} has more digits than floating point keeps, so it may have been rounded; export the column again from its source, as text",
            quoted(cell)
        );
        for mark in row.marks(self.column) {
            if let Mark::Currency(currency) = mark {
                self.check_currency(currency)?;
            }
        }
        cell.parse()
    }

    fn round(&mut self, number: Number, line: u64) -> Number {
        let Some(Rounding { decimals, is_asked_for }) = self.rounding else { return number };
        let Some(rounded) = number.rounded(decimals) else { return number };
        let float = |number: &Number| number.to_string().parse().unwrap_or(f64::NAN);
        let is_noise = || {
            let before = float(&number);
            (before - float(&rounded)).abs() <= FLOAT_NOISE * before.abs().max(1.0)
        };
        if !is_asked_for && !is_noise() {
            self.rounded.record(line, || (number, rounded.clone()));
        }
        rounded
    }

    fn spelled(&mut self, cell: &str, data: &DataRows) -> Result<Number> {
        let readings = Readings::of(cell);
        if !readings.is_number() {
            let raw = data.row().cell(self.column);
            require!(
                !is_credit_or_debit(cell),
                "{} is marked as a credit or a debit (CR or DR), and which of them is negative depends on whose account it is; write the column's amounts with signs",
                quoted(raw)
            );
            return Err(invalid!(
                "{} is not a number; {}",
                quoted(raw),
                remedy(cell, self.column, data)
            ));
        }
        if let Some(currency) = &readings.currency {
            self.check_currency(currency)?;
        }
        if !readings.needs_mark() {
            return readings.under('.').expect("both marks read it alike");
        }

        let mark = match self.mark.or(readings.proves()) {
            Some(mark) => mark,
            None => self.settle_mark(cell, data)?,
        };
        require!(
            mark == '.' || data.options.decimal_mark.is_some() || !data.options.keys.isolates_rows,
            "{} seems to have a decimal comma, and with --epsilon no row may settle how the others are read; give --decimal-mark={}",
            quoted(cell),
            ","
        );
        self.mark = Some(mark);
        readings.under(mark).ok_or_else(|| {
            invalid!("{} does not fit the decimal mark '{mark}' that this file has elsewhere or --decimal-mark gave; use one mark throughout", quoted(cell))
        })?
    }

    fn check_currency(&mut self, currency: &str) -> Result<()> {
        let currency = crate::read::numerals::currency::canonical(currency);
        let earlier = self.currency.get_or_insert_with(|| currency.into());
        require!(
            earlier == currency,
            "this amount is in {} and an earlier one in {}, and two currencies cannot be added; convert the column to one currency, and write it one way",
            quoted(currency),
            quoted(earlier)
        );
        Ok(())
    }

    /// Chooses the decimal mark for a cell that allows both, such as `1.234` or `1,234`.
    fn settle_mark(&mut self, cell: &str, data: &DataRows) -> Result<char> {
        match self.evidence(data) {
            Evidence::Shows(mark) => return Ok(mark),
            Evidence::Silent if cell.contains('.') => {
                let has_a_point_at_home = self
                    .currency
                    .as_deref()
                    .is_some_and(|sign| ["$", "USD", "GBP"].contains(&sign));
                let has_semicolons = matches!(data.layout.grid, Grid::Delimited(_, Some(b';')));
                if has_semicolons || self.currency.is_some() && !has_a_point_at_home {
                    self.doubt = Some((data.line(), cell.into()));
                }
                return Ok('.');
            }
            Evidence::Silent | Evidence::Conflicts => {}
        }
        Err(invalid!(
            "{} could have a decimal mark or a thousands separator; {}",
            quoted(cell),
            settle_mark()
        ))
    }

    /// Looks through the file for a cell that settles the mark: first in the column itself, then
    /// among the fractions of the other columns.
    fn evidence(&self, data: &DataRows) -> Evidence {
        let (mut data, mut points, mut commas) = (data.restarted(), false, false);
        while data.advance().unwrap_or(false) {
            let row = data.row();
            for (column, cell) in row.cells().enumerate() {
                if row.kind(column) != CellKind::Text || !cell.contains(['.', ',']) {
                    continue;
                }
                match Readings::of(&tidy(cell)).proves() {
                    Some(mark) if column == self.column => return Evidence::Shows(mark),
                    // An address such as 192.168.100.200 proves nothing.
                    Some('.') => points |= cell.contains('.'),
                    Some(_) => commas |= cell.contains(','),
                    None => {}
                }
            }
        }
        // Between commas, a quoted "1,2" is as likely a list as a fraction.
        let commas_count = !matches!(data.layout.grid, Grid::Delimited(_, Some(b',')));
        match (points, commas) {
            (true, false) => Evidence::Shows('.'),
            (false, true) if commas_count => Evidence::Shows(','),
            (false, true) => Evidence::Conflicts,
            (true, true) | (false, false) => Evidence::Silent,
        }
    }

    pub fn warnings(&self, layout: &Layout) -> impl Iterator<Item = Warning> {
        self.mark_warning(layout).into_iter().chain(self.rounding_warning(layout))
    }

    fn rounding_warning(&self, layout: &Layout) -> Option<Warning> {
        let (line, (before, after)) = self.rounded.first.as_ref()?;
        let cause = format!("the float {before} was rounded to {after}, to fit the job's decimals");
        let remedy = "if that is close enough round the column yourself, and otherwise make the job with more decimals";
        let place = layout.place(*line, &[self.column]);
        Some(Warning::new("rounded-float", place, self.rounded.count, cause, remedy))
    }

    fn mark_warning(&self, layout: &Layout) -> Option<Warning> {
        let (line, cell) = self.doubt.as_ref()?;
        let cause = format!(
            "{} was read with a decimal point, but files like this often group thousands with one",
            quoted(cell)
        );
        Some(Warning::new(
            "decimal-mark",
            layout.place(*line, &[self.column]),
            1,
            cause,
            settle_mark(),
        ))
    }
}

fn footer() -> Phrase {
    phrase!(
        "if this row is a footer, give --skip-last with the number of such rows {}; otherwise ",
        Idiom::ForEachInput
    )
}

fn is_near_the_end(data: &DataRows) -> bool {
    let mut rest = data.restarted();
    while rest.data_rows < data.data_rows && rest.advance().unwrap_or(false) {}
    data.data_rows > 1 && !(0..LONGEST_FOOTER).all(|_| rest.advance().unwrap_or(false))
}

fn remedy(cell: &str, column: usize, data: &DataRows) -> Phrase {
    if is_placeholder(cell) && data.options.key.is_some() {
        phrase!("fill it in, or to drop such rows give --missing={cell} --skip-missing=true")
    } else if is_placeholder(cell) {
        FILL_IT_IN.into()
    } else if data.fitted_columns().any(|fitted| fitted == column)
        && !cell.contains(char::is_numeric)
    {
        phrase!(
            "{}write it like 12, -3.5 or 1e6, or if the column has labels {}",
            if is_near_the_end(data) { footer() } else { Phrase::default() },
            list_the_labels()
        )
    } else if data.data_rows == 1 && data.layout.columns.is_empty() {
        phrase!("if this line is a header, name it with --column")
    } else {
        phrase!(
            "{}write it like 12, -3.5 or 1e6",
            if is_near_the_end(data) { footer() } else { Phrase::default() }
        )
    }
}

/// The remedy for a column of labels that a fit was given as numbers.
pub fn list_the_labels() -> Phrase {
    phrase!("list them in --x with the reference first, as in OWNER.COLUMN=F,M")
}

pub fn whole_digits(number: &str) -> &str {
    number.trim_start_matches('-').split('.').next().unwrap_or_default()
}

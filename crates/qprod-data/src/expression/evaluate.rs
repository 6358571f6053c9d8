//! Works out the value of a program's nodes for one row.
//!
//! A cell is read only when a value depends on it. So `AND`, `OR`, `CASE` and `coalesce` can guard a
//! cast, and a fault in a row that is dropped stops nothing.

use super::doubts::Doubts;
use super::functions::MOST_OPERANDS;
use super::program::{Node, Program};
use super::value::{Texts, Value};
use crate::cell::tidy;
use crate::gather::{RawRow, RowPart, Source};
use crate::keys::{Cast, CastValue, KeyKind, KeyReading, composed};
use crate::numbers::Number;
use qprod_base::{Error, Place, Result, Warning, invalid, phrase, quoted};
use qprod_sql::Comparison;
use std::cmp::Ordering;

pub struct Evaluator {
    pub program: Program,
    state: State,
}

struct State {
    texts: Texts,
    /// The number of the current row, from 1.
    row: u64,
    /// For each of the program's columns: the number of the row that last needed it, and its value there.
    values: Vec<(u64, Value)>,
    casts: Vec<Cast>,
    has_decimal_comma: bool,
    doubts: Doubts,
    /// Room for a cell while its row is asked for something else.
    cell: String,
}

impl Evaluator {
    pub fn new(mut program: Program, reading: &KeyReading, has_decimal_comma: bool) -> Self {
        let casts =
            program.casts.iter().map(|cast| Cast::new(cast.kind, cast.reads_time, reading.clone()));
        let state = State {
            texts: std::mem::take(&mut program.literals),
            row: 0,
            values: vec![Default::default(); program.columns.len()],
            casts: casts.collect(),
            has_decimal_comma,
            doubts: Doubts::new(&program),
            cell: String::new(),
        };
        Self { program, state }
    }

    /// Forgets the values of the last row.
    #[inline]
    pub fn start_row(&mut self) {
        self.state.row += 1;
        self.state.texts.start_row();
    }

    /// The value of one of the program's nodes. An error has no place if no column is at fault.
    #[inline]
    pub fn value(&mut self, node: &Node, row: &mut dyn RawRow) -> Result<Value> {
        Evaluation { program: &self.program, state: &mut self.state, row }.value(node)
    }

    /// A value of the current row as a cell would have it, and so empty for NULL.
    #[inline]
    pub fn cell_of(&mut self, value: &Value) -> &str {
        match self.state.texts.text_of(value) {
            Value::Null => "",
            text => self.state.texts.get(&text),
        }
    }

    /// The value of the column with this place in the program, if the current row has needed it.
    pub fn known(&self, column: usize) -> Option<Value> {
        let (row, value) = &self.state.values[column];
        (*row == self.state.row).then(|| value.clone())
    }

    /// The order of two values that are no texts, or `None` if either is NULL.
    pub fn compare(&self, a: &Value, b: &Value) -> Option<Ordering> {
        self.state.texts.compare(a, b)
    }

    /// Forgets what was counted in an earlier pass over the rows.
    pub fn start_pass(&mut self) {
        self.state.casts.iter_mut().for_each(Cast::forget_doubts);
    }

    pub fn warnings(&self, source: &dyn Source) -> Vec<Warning> {
        let mut warnings = self.state.doubts.warnings(source);
        for (cast, plan) in self.state.casts.iter().zip(&self.program.casts) {
            warnings.extend(cast.warnings(|line| match plan.text {
                Some(text) => source.value_place(line, RowPart::Text(text)),
                None => Place { columns: None, ..source.place(line, None) },
            }));
        }
        warnings
    }
}

struct Evaluation<'a> {
    program: &'a Program,
    state: &'a mut State,
    row: &'a mut dyn RawRow,
}

impl Evaluation<'_> {
    /// Most operands are literals or columns, and this spares them the general case.
    #[inline(always)]
    fn value(&mut self, node: &Node) -> Result<Value> {
        match node {
            Node::Literal(value) => Ok(value.clone()),
            Node::Column(place) => self.column(*place),
            _ => self.operation(node),
        }
    }

    fn operation(&mut self, node: &Node) -> Result<Value> {
        Ok(match node {
            Node::Literal(_) | Node::Column(_) => return self.value(node),
            Node::TextCell(index) => self.text_cell(*index)?,
            Node::NumberCell(index) => {
                self.row.number_or_blank(*index)?.map_or(Value::Null, Value::Number)
            }
            Node::CastCell(cast, index) => self.cast_cell(*cast, *index)?,
            Node::CastText(cast, text) => self.cast_text(*cast, text)?,
            Node::NumberInText(text) => self.number_in_text(text)?,
            Node::UncastTerm(term) => self.value(term).map_err(advise_dates)?,
            Node::Apply(apply, operands) => {
                let mut values: [Value; MOST_OPERANDS] = Default::default();
                for (value, operand) in values.iter_mut().zip(operands) {
                    *value = self.value(operand)?;
                }
                match &values[..operands.len()] {
                    values if values.iter().any(Value::is_null) => Value::Null,
                    values => apply(&mut self.state.texts, values)?,
                }
            }
            Node::DecidedBy(decisive, operands) => match self.value(&operands[0])?.truth() {
                Some(first) if first == *decisive => Value::Truth(first),
                first => decided(*decisive, first, self.value(&operands[1])?.truth()).into(),
            },
            Node::Compare(comparison, operands) => {
                let (a, b) = (self.value(&operands[0])?, self.value(&operands[1])?);
                self.holds(*comparison, &a, &b).into()
            }
            Node::IsNull(subject) => Value::Truth(self.value(subject)?.is_null()),
            Node::In(subject, literals, others) => self.is_in(subject, literals, others)?.into(),
            Node::Between(operands) => {
                let subject = self.value(&operands[0])?;
                let (low, high) = (self.value(&operands[1])?, self.value(&operands[2])?);
                let is_above = self.holds(Comparison::AtLeast, &subject, &low);
                decided(false, is_above, self.holds(Comparison::AtMost, &subject, &high)).into()
            }
            Node::Case(subject, branches, otherwise) => {
                self.case(subject.as_deref(), branches, otherwise)?
            }
            Node::Coalesce(operands) => {
                let mut values = operands.iter().map(|operand| self.value(operand));
                values.find(|value| !matches!(value, Ok(Value::Null))).unwrap_or(Ok(Value::Null))?
            }
            Node::NullIf(operands) => {
                let (a, b) = (self.value(&operands[0])?, self.value(&operands[1])?);
                if self.holds(Comparison::Equal, &a, &b) == Some(true) { Value::Null } else { a }
            }
            Node::Extreme(order, operands) => self.extreme(*order, operands)?,
            Node::Band(subject, limits, labels) => match self.value(subject)? {
                Value::Null => Value::Null,
                subject => {
                    let is_reached = |limit: &_| {
                        self.state.texts.compare(limit, &subject) != Some(Ordering::Greater)
                    };
                    labels[limits.partition_point(is_reached)].clone()
                }
            },
        })
    }

    fn column(&mut self, place: usize) -> Result<Value> {
        if self.state.values[place].0 != self.state.row {
            let column = &self.program.columns[place];
            let value = match self.operation(&column.node) {
                // A derived column has cells as a file does, and an empty one is NULL.
                Ok(text @ Value::Text(_)) if self.state.texts.get(&text).is_empty() => Value::Null,
                Ok(value) => value,
                Err(error) if error.fault().places.is_empty() => {
                    return Err(error
                        .at(self.row.place(RowPart::Key).in_columns(vec![column.name.clone()])));
                }
                Err(error) => return Err(error),
            };
            self.state.values[place] = (self.state.row, value);
        }
        Ok(self.state.values[place].1.clone())
    }

    #[inline]
    fn text_cell(&mut self, index: usize) -> Result<Value> {
        let (line, cell) = (self.row.line(), tidy(self.row.text(index)?));
        self.state.doubts.look_at_cell(line, index, &cell);
        let mut span = match cell.is_ascii() {
            true => self.state.texts.add(&cell),
            false => self.state.texts.add(&composed(&cell)),
        };
        span.is_uncast = true;
        Ok(Value::Text(span))
    }

    fn cast_cell(&mut self, place: usize, index: usize) -> Result<Value> {
        let State { casts, cell, texts, .. } = &mut *self.state;
        let (cast, row) = (&mut casts[place], &mut *self.row);
        cell.clear();
        match self.program.casts[place].kind {
            KeyKind::Date => cell.push_str(&row.date_text(index)?),
            _ => cell.push_str(row.text(index)?),
        }
        if !cell.is_empty() && cast.starts_preview(cell) {
            row.preview_column(index, &mut |cell| cast.preview(cell))?;
        }
        match cast.read(row.line(), cell, row.missing(index)) {
            Ok(value) => Ok(stored(value, texts)),
            Err(error) => Err(error.at(row.place(RowPart::Text(index)))),
        }
    }

    fn cast_text(&mut self, place: usize, text: &Node) -> Result<Value> {
        let text = self.value(text)?;
        if text.is_null() {
            return Ok(text);
        }
        let State { casts, cell, texts, .. } = &mut *self.state;
        let cast = &mut casts[place];
        texts.get(&text).clone_into(cell);
        // Later rows cannot be looked at, but dates must at least agree with the earlier ones.
        if self.program.casts[place].kind == KeyKind::Date {
            cast.preview(cell)?;
        }
        Ok(stored(cast.read(self.row.line(), cell, None)?, texts))
    }

    fn number_in_text(&mut self, text: &Node) -> Result<Value> {
        let text = self.value(text)?;
        let text = if text.is_null() { "" } else { self.state.texts.get(&text).trim() };
        if text.is_empty() {
            return Ok(Value::Null);
        }
        let mark = if self.state.has_decimal_comma { ',' } else { '.' };
        let number = Number::parse_plain(text.as_bytes(), mark as u8).or_else(|| {
            let is_plain =
                text.chars().all(|c| c.is_ascii_digit() || c == mark || "+-eE".contains(c));
            text.replace(mark, ".").parse().ok().filter(|_| is_plain)
        });
        number.map(Value::Number).ok_or_else(|| {
            invalid!(
                "{} is not a number; a text that an expression makes must look like 12 or -3{mark}5 to be read as one",
                quoted(text)
            )
        })
    }

    #[inline]
    fn holds(&mut self, comparison: Comparison, a: &Value, b: &Value) -> Option<bool> {
        Some(match comparison {
            Comparison::Equal => self.state.texts.compare(a, b)?.is_eq(),
            Comparison::Unequal => self.state.texts.compare(a, b)?.is_ne(),
            Comparison::Less => self.order(a, b)?.is_lt(),
            Comparison::AtMost => self.order(a, b)?.is_le(),
            Comparison::Greater => self.order(a, b)?.is_gt(),
            Comparison::AtLeast => self.order(a, b)?.is_ge(),
        })
    }

    /// Compares two values whose order matters, and watches for cells that were not meant as text.
    #[inline]
    fn order(&mut self, a: &Value, b: &Value) -> Option<Ordering> {
        let State { texts, doubts, .. } = &mut *self.state;
        let order = texts.compare(a, b)?;
        if let (Value::Text(first), Value::Text(second)) = (a, b)
            && (first.is_uncast || second.is_uncast)
        {
            doubts.look_at_order(self.row.line(), [texts.get(a), texts.get(b)], order);
        }
        Some(order)
    }

    fn is_in(
        &mut self,
        subject: &Node,
        literals: &[Value],
        others: &[Node],
    ) -> Result<Option<bool>> {
        let subject = self.value(subject)?;
        if subject.is_null() {
            return Ok(None);
        }
        let order =
            |literal: &_| self.state.texts.compare(literal, &subject).unwrap_or(Ordering::Less);
        let mut is_found = Some(literals.binary_search_by(order).is_ok());
        for other in others {
            if is_found != Some(true) {
                let other = self.value(other)?;
                is_found = decided(true, is_found, self.holds(Comparison::Equal, &subject, &other));
            }
        }
        Ok(is_found)
    }

    fn case(
        &mut self,
        subject: Option<&Node>,
        branches: &[[Node; 2]],
        otherwise: &Node,
    ) -> Result<Value> {
        let subject = subject.map_or(Ok(Value::Truth(true)), |subject| self.value(subject))?;
        for [when, then] in branches {
            let when = self.value(when)?;
            if self.holds(Comparison::Equal, &subject, &when) == Some(true) {
                return self.value(then);
            }
        }
        self.value(otherwise)
    }

    fn extreme(&mut self, order: Ordering, operands: &[Node]) -> Result<Value> {
        let mut best = Value::Null;
        for operand in operands {
            let value = self.value(operand)?;
            if best.is_null() || self.order(&value, &best) == Some(order) {
                best = value;
            }
        }
        Ok(best)
    }
}

/// SQL's `AND` if false is `decisive`, and its `OR` if true is. `None` stands for NULL.
#[inline]
fn decided(decisive: bool, a: Option<bool>, b: Option<bool>) -> Option<bool> {
    if a == Some(decisive) || b == Some(decisive) { Some(decisive) } else { a.and(b) }
}

#[inline]
fn stored(value: CastValue<'_>, texts: &mut Texts) -> Value {
    match value {
        CastValue::Blank => Value::Null,
        CastValue::Text(text) => Value::Text(texts.add(text)),
        CastValue::Day(day) => Value::Date(day),
        CastValue::Time(nanoseconds) => Value::Number(nanoseconds.into()),
    }
}

fn advise_dates(error: Error) -> Error {
    error.followed_by(phrase!(". To subtract dates, the job must cast one of them with ::date"))
}

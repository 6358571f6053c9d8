//! The types of expressions, their values, and the store that holds one row's texts.

use crate::keys::push_iso;
use crate::numbers::Number;
use jiff::civil::Date;
use qprod_base::{Result, require};
use std::cmp::Ordering;

/// The most bytes of text that functions may make for one row. Without a limit, each derived column
/// could double the one before.
const MOST_MADE_BYTES: usize = 4 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Text,
    Number,
    Date,
    Condition,
}

impl Type {
    pub fn described(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Number => "a number",
            Self::Date => "a date",
            Self::Condition => "a condition",
        }
    }
}

#[derive(Clone, Debug, Default)]
pub enum Value {
    #[default]
    Null,
    Truth(bool),
    Number(Number),
    Date(Date),
    Text(Span),
}

/// Where a text lies in [`Texts`].
#[derive(Clone, Copy, Debug)]
pub struct Span {
    start: u32,
    end: u32,
    /// Whether this is a column's cell that is text only because nothing said otherwise.
    pub is_uncast: bool,
}

impl Span {
    /// The part of this text from byte `start` up to byte `end`.
    pub fn part(self, start: usize, end: usize) -> Self {
        Self { start: self.start + start as u32, end: self.start + end as u32, is_uncast: false }
    }
}

impl From<Option<bool>> for Value {
    #[inline]
    fn from(truth: Option<bool>) -> Self {
        truth.map_or(Self::Null, Self::Truth)
    }
}

/// Types are checked before any row is read, so each of these is asked only of its own type.
impl Value {
    #[inline]
    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    /// `None` stands for NULL.
    #[inline]
    pub fn truth(&self) -> Option<bool> {
        if let Self::Truth(truth) = self { Some(*truth) } else { None }
    }

    #[inline]
    pub fn number(&self) -> &Number {
        let Self::Number(number) = self else { unreachable!("the type is a number") };
        number
    }

    #[inline]
    pub fn date(&self) -> Date {
        let Self::Date(date) = self else { unreachable!("the type is a date") };
        *date
    }

    #[inline]
    pub fn span(&self) -> Span {
        let Self::Text(span) = self else { unreachable!("the type is text") };
        *span
    }
}

/// A program's literal texts, followed by those of the current row.
#[derive(Default)]
pub struct Texts {
    all: String,
    literal_bytes: usize,
    made_bytes: usize,
    scratch: String,
}

impl Texts {
    pub fn add_literal(&mut self, text: &str) -> Value {
        let span = self.add(text);
        self.literal_bytes = self.all.len();
        Value::Text(span)
    }

    #[inline]
    pub fn start_row(&mut self) {
        self.all.truncate(self.literal_bytes);
        self.made_bytes = 0;
    }

    #[inline]
    pub fn add(&mut self, text: &str) -> Span {
        let start = self.all.len() as u32;
        self.all.push_str(text);
        Span { start, end: self.all.len() as u32, is_uncast: false }
    }

    /// The text of a value that is text.
    #[inline]
    pub fn get(&self, value: &Value) -> &str {
        let Span { start, end, .. } = value.span();
        &self.all[start as usize..end as usize]
    }

    /// Makes a text of about this many `bytes`, which `write` may take from earlier texts.
    pub fn make(&mut self, bytes: usize, write: impl FnOnce(&Self, &mut String)) -> Result<Value> {
        self.made_bytes = self.made_bytes.saturating_add(bytes);
        require!(
            self.made_bytes <= MOST_MADE_BYTES,
            "the job's expressions make over 4 MiB of text for this row, which is the limit; shorten long cells first, as with left"
        );
        let mut made = std::mem::take(&mut self.scratch);
        made.clear();
        write(self, &mut made);
        let span = self.add(&made);
        self.scratch = made;
        Ok(Value::Text(span))
    }

    /// Any value as a cell would have it. NULL stays NULL.
    #[inline]
    pub fn text_of(&mut self, value: &Value) -> Value {
        let start = self.all.len() as u32;
        match value {
            Value::Null => return Value::Null,
            Value::Text(span) => return Value::Text(Span { is_uncast: false, ..*span }),
            Value::Truth(truth) => self.all.push_str(if *truth { "true" } else { "false" }),
            Value::Number(number) => number.with_text(|parts| self.all.extend(parts)),
            Value::Date(day) => push_iso(*day, &mut self.all),
        }
        Value::Text(Span { start, end: self.all.len() as u32, is_uncast: false })
    }

    /// The order of two values of one type, or `None` if either is NULL. Texts go by their code points.
    #[inline]
    pub fn compare(&self, a: &Value, b: &Value) -> Option<Ordering> {
        match (a, b) {
            (Value::Number(a), Value::Number(b)) => Some(a.compared(b)),
            (Value::Text(_), Value::Text(_)) => Some(self.get(a).cmp(self.get(b))),
            (Value::Date(a), Value::Date(b)) => Some(a.cmp(b)),
            (Value::Truth(a), Value::Truth(b)) => Some(a.cmp(b)),
            _ => None,
        }
    }
}

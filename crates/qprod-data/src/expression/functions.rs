//! The functions and operators whose value is NULL if any operand is.

use super::text;
use super::value::{Texts, Type, Value};
use crate::numbers::Number;
use jiff::civil::Date;
use qprod_base::text::listed;
use qprod_base::{Error, Result, invalid, quoted};

pub const MOST_OPERANDS: usize = 3;

/// The functions that give one of their operands, and look at NULL themselves.
pub const KEEPING_TYPE: [&str; 4] = ["coalesce", "nullif", "least", "greatest"];

/// Gives a function's value. No operand is NULL, and each has its type.
pub type Apply = fn(&mut Texts, &[Value]) -> Result<Value>;

pub struct Function {
    /// A call as the manual shows it.
    pub usage: &'static str,
    pub takes: &'static [Type],
    /// Whether the last operand may be left out.
    pub has_default: bool,
    pub gives: Type,
    pub apply: Apply,
}

const fn function(
    usage: &'static str,
    takes: &'static [Type],
    gives: Type,
    apply: Apply,
) -> Function {
    Function { usage, takes, has_default: false, gives, apply }
}

const fn with_default(function: Function) -> Function {
    Function { has_default: true, ..function }
}

const FUNCTIONS: &[Function] = {
    use Type::{Date, Number, Text};
    &[
        function("abs(x)", &[Number], Number, |_, x| number(x[0].number().absolute())),
        function("floor(x)", &[Number], Number, |_, x| number(x[0].number().floor())),
        with_default(function("round(x, places)", &[Number, Number], Number, round)),
        function("lower(text)", &[Text], Text, text::lower),
        function("upper(text)", &[Text], Text, text::upper),
        function("left(text, count)", &[Text, Number], Text, text::left),
        function("right(text, count)", &[Text, Number], Text, text::right),
        with_default(function(
            "substr(text, start, count)",
            &[Text, Number, Number],
            Text,
            text::substr,
        )),
        function("length(text)", &[Text], Number, text::length),
        with_default(function("lpad(text, length, fill)", &[Text, Number, Text], Text, text::lpad)),
        function("replace(text, old, new)", &[Text, Text, Text], Text, text::replace),
        function("soundex(text)", &[Text], Text, text::soundex),
        function("year(date)", &[Date], Number, |_, x| number(x[0].date().year().into())),
        function("month(date)", &[Date], Number, |_, x| number(x[0].date().month().into())),
        function("day(date)", &[Date], Number, |_, x| number(x[0].date().day().into())),
        function("years(from, to)", &[Date, Date], Number, years),
    ]
};

pub const NEGATIVE: Apply = |_, x| number(x[0].number().negated());
pub const ADD: Apply = |_, x| number(x[0].number().plus(x[1].number()));
pub const SUBTRACT: Apply = |_, x| number(x[0].number().plus(&x[1].number().negated()));
pub const MULTIPLY: Apply = |_, x| number(x[0].number().times(x[1].number()));
pub const DIVIDE: Apply = |_, x| x[0].number().over(x[1].number()).map_or(Ok(Value::Null), number);
pub const DAYS_BETWEEN: Apply =
    |_, x| number((x[0].date().duration_since(x[1].date()).as_hours() / 24).into());
pub const NOT: Apply = |_, x| Ok(x[0].truth().map(|truth| !truth).into());
pub const TO_TEXT: Apply = |texts, x| Ok(texts.text_of(&x[0]));
pub const ONE_IF_TRUE: Apply = |_, x| number(u8::from(x[0].truth() == Some(true)).into());

impl Function {
    fn name(&self) -> &'static str {
        self.usage.split('(').next().unwrap_or_default()
    }
}

pub fn named(name: &str) -> Option<&'static Function> {
    FUNCTIONS.iter().find(|function| function.name() == name)
}

pub fn unknown(name: &str) -> Error {
    let mut names = Vec::from_iter(FUNCTIONS.iter().map(Function::name));
    names.extend(KEEPING_TYPE.into_iter().chain(["band"]));
    names.sort_unstable();
    invalid!("there is no function {}; use {}", quoted(name), listed(&names, "or"))
}

#[inline]
fn number(number: Number) -> Result<Value> {
    number.within_limits().map(Value::Number)
}

/// An operand that counts characters or places. One beyond any text's length is brought nearer to 0.
pub fn count(operand: &Value) -> Result<i64> {
    const FARTHEST: i128 = 1 << 30;
    let number = operand.number();
    match number.to_i128() {
        Some(whole) => Ok(whole.clamp(-FARTHEST, FARTHEST) as i64),
        None => Err(invalid!(
            "{} cannot count characters or places; give a whole number, as floor does",
            quoted(&number.to_string())
        )),
    }
}

fn round(_: &mut Texts, operands: &[Value]) -> Result<Value> {
    number(operands[0].number().nearest(operands.get(1).map_or(Ok(0), count)?))
}

/// Somebody born on 29 February is a year older on 1 March.
fn years(_: &mut Texts, operands: &[Value]) -> Result<Value> {
    let whole = |from: Date, to: Date| {
        to.year() - from.year() - i16::from((to.month(), to.day()) < (from.month(), from.day()))
    };
    let (from, to) = (operands[0].date(), operands[1].date());
    number(if from <= to { whole(from, to) } else { -whole(to, from) }.into())
}

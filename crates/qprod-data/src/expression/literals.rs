//! Literals, each of which has one spelling, and the bands that literals mark off.

use super::value::{Texts, Value};
use crate::keys::composed;
use crate::numbers::Number;
use jiff::civil::Date;
use qprod_base::{Result, invalid, quoted, require};
use qprod_sql::{Expression, Form};

/// Parses `text`, whose first character has the number `first` in messages, and spells each literal in
/// its one way.
pub fn parse(text: &str, first: usize) -> Result<Expression> {
    let mut expression = qprod_sql::parse(text, first)?;
    expression.visit(&mut |part| {
        match (value_of(part, &mut Texts::default())?, &mut part.form) {
            (Some(Value::Number(number)), Form::Number(digits)) => *digits = number.to_string(),
            (_, Form::Text(text)) => *text = composed(text).into(),
            _ => {}
        }
        Ok(())
    })?;
    Ok(expression)
}

/// The text that a job file has for the expression. It may be longer than what was given, and is
/// refused if it could not be read back.
pub fn canonical(expression: &Expression) -> Result<String> {
    let text = expression.to_string();
    qprod_sql::parse(&text, 1).map(|_| text)
}

/// The value of a literal, or `None` for any other expression.
pub fn value_of(expression: &Expression, texts: &mut Texts) -> Result<Option<Value>> {
    let value = match &expression.form {
        Form::Null => Ok(Value::Null),
        Form::Truth(truth) => Ok(Value::Truth(*truth)),
        Form::Number(digits) => digits.parse::<Number>().map(Value::Number),
        Form::Text(text) => Ok(texts.add_literal(text)),
        Form::Date(text) => date(text).map(Value::Date),
        _ => return Ok(None),
    };
    value.map(Some).map_err(|error| expression.fault(error))
}

fn date(text: &str) -> Result<Date> {
    let is_iso = matches!(text.as_bytes(), [_, _, _, _, b'-', _, _, b'-', _, _]);
    text.parse()
        .ok()
        .filter(|_| is_iso)
        .ok_or_else(|| invalid!("{} is not a date; write it as in DATE '2024-01-31'", quoted(text)))
}

/// A literal as a cell would have it, or `None` for any other expression.
pub fn cell_of(expression: &Expression) -> Option<String> {
    match &expression.form {
        Form::Null => Some(String::new()),
        Form::Truth(truth) => Some(truth.to_string()),
        Form::Number(text) | Form::Text(text) | Form::Date(text) => Some(text.clone()),
        _ => None,
    }
}

/// The limits in a call of `band`, which must be rising numbers or dates.
pub fn band_limits(limits: &[Expression]) -> Result<Vec<Value>> {
    let (mut texts, mut values) = (Texts::default(), Vec::new());
    for limit in limits {
        let value = value_of(limit, &mut texts)?;
        let Some(value @ (Value::Number(_) | Value::Date(_))) = value else {
            return Err(limit.fault(invalid!(
                "the limits of a band are numbers or dates that are written out; write it as in band(age, 18, 40)"
            )));
        };
        let rises = |last| texts.compare(last, &value).is_some_and(|order| order.is_lt());
        require!(
            values.last().is_none_or(rises),
            or = limit.fault(invalid!(
                "this limit is not above the one before; give a band's limits from the lowest up"
            ))
        );
        values.push(value);
    }
    Ok(values)
}

/// The names of the bands between these limits, from the lowest.
pub fn band_labels(limits: &[Expression]) -> Vec<String> {
    let limits = Vec::from_iter(limits.iter().filter_map(cell_of));
    let between = limits.windows(2).map(|pair| format!("{} to <{}", pair[0], pair[1]));
    let below = limits.first().map(|least| format!("<{least}"));
    let above = limits.last().map(|greatest| format!(">={greatest}"));
    below.into_iter().chain(between).chain(above).collect()
}

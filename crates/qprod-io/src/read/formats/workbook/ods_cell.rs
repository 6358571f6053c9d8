//! One cell of an `.ods`.

use super::book::Book;
use super::cell::Value;
use super::limits::LARGEST_PIECE;
use super::xml::{Step, Tag, Xml};
use super::{damaged, xml};
use qprod_base::Result;

/// What a cell's tag says.
pub struct Stored {
    pub repeats: u32,
    /// The rows and columns of the merged range that the cell begins.
    pub span: (u32, u32),
    pub style: Option<String>,
    pub currency: Option<String>,
    kind: Kind,
    /// The attribute that holds a value of this kind.
    stated: Option<String>,
    is_formula: bool,
}

/// The type that a cell declares.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Untyped,
    Text,
    Number,
    Date,
    Time,
    Bool,
    Error,
}

/// A count of repeats, which is at least 1. A huge one is harmless where the cells are empty.
pub fn count(stated: Option<u64>) -> u32 {
    stated.unwrap_or(1).clamp(1, u32::MAX.into()) as u32
}

pub fn start_cell(tag: &Tag<'_>) -> Result<Stored> {
    // LibreOffice follows the standard `value-type` with one of its own, which alone can be `error`.
    let [kind, number, text, date, time, truth, formula, repeats, rows, columns, style, currency] =
        tag.values([
            "value-type",
            "value",
            "string-value",
            "date-value",
            "time-value",
            "boolean-value",
            "formula",
            "number-columns-repeated",
            "number-rows-spanned",
            "number-columns-spanned",
            "style-name",
            "currency",
        ])?;
    let (kind, stated) = match kind.as_deref() {
        Some("error") => (Kind::Error, text),
        Some("string") => (Kind::Text, text),
        Some("float" | "percentage" | "currency") if number.is_some() => (Kind::Number, number),
        Some("date") if date.is_some() => (Kind::Date, date),
        Some("time") if time.is_some() => (Kind::Time, time),
        // Older versions of pandas put a truth in `value`.
        Some("boolean") if truth.is_some() || number.is_some() => (Kind::Bool, truth.or(number)),
        // With no type, or with none of its attribute, any value serves.
        _ => [
            (Kind::Number, number),
            (Kind::Text, text),
            (Kind::Date, date),
            (Kind::Time, time),
            (Kind::Bool, truth),
        ]
        .into_iter()
        .find(|(_, stated)| stated.is_some())
        .unwrap_or((Kind::Untyped, None)),
    };
    Ok(Stored {
        repeats: count(xml::number(repeats)?),
        span: (count(xml::number(rows)?), count(xml::number(columns)?)),
        style: style.map(String::from),
        currency: currency.map(String::from),
        kind,
        stated: stated.map(String::from),
        is_formula: formula.is_some(),
    })
}

/// Reads the inside of the cell that was just opened, and gives its value if it has one.
pub fn finish_cell(xml: &mut Xml<'_>, stored: &Stored, book: &mut Book) -> Result<Option<Value>> {
    let (stated, is_formula) = (stored.stated.as_deref(), stored.is_formula);
    // An error has no value of its own in the standard, so writers give it an empty text, or a 0
    // in the type of its format. Only what the cell shows tells it from a true 0.
    let may_be_error = stored.kind == Kind::Error
        || stated.is_some_and(|stated| match stored.kind {
            Kind::Text => is_formula && stated.is_empty(),
            Kind::Number => stated.is_empty() || stated.trim().parse() == Ok(0.0),
            _ => is_formula,
        });
    let shown = if stated.is_none() || may_be_error {
        paragraphs(xml)?
    } else {
        xml.skip().map(|()| None)?
    };
    let shown = shown.as_deref();
    if stored.kind == Kind::Error || may_be_error && shown.is_some_and(is_error) {
        let name = [shown, stated].into_iter().flatten().find(|name| !name.is_empty());
        return Ok(Some(Value::Error(book.add_text(name.unwrap_or("an error"))?)));
    }
    Ok(Some(match (stored.kind, stated.or(shown)) {
        (_, None) | (Kind::Number, Some("")) if is_formula => Value::Uncalculated,
        (Kind::Text, text) => Value::Text(book.add_text(text.unwrap_or_default())?),
        (_, None) | (Kind::Untyped, Some("")) => return Ok(None),
        (Kind::Number, Some(text)) => {
            let malformed = |_| damaged("a cell's value does not fit its type");
            let number = text.trim().parse().map_err(malformed)?;
            if is_formula { Value::Computed(number) } else { Value::Number(number) }
        }
        (Kind::Date, Some(text)) => Value::IsoDate(book.add_text(text)?),
        (Kind::Time, Some(text)) => Value::IsoDuration(book.add_text(text)?),
        (Kind::Bool, Some(text)) => Value::Bool(xml::is_true(text)),
        (Kind::Untyped | Kind::Error, Some(text)) => Value::Untyped(book.add_text(text)?),
    }))
}

/// Whether a cell shows an error, in any language: `#DIV/0!`, `#NV`, `Err:502` or `Fehler:502`.
fn is_error(shown: &str) -> bool {
    let is_word = |text: &str| !text.is_empty() && text.trim().chars().all(char::is_alphabetic);
    let is_code = |text: &str| matches!(text.trim().parse::<u16>(), Ok(500..=599));
    shown.starts_with('#') && shown.contains(char::is_alphabetic)
        || shown.split_once(':').is_some_and(|(word, code)| is_word(word) && is_code(code))
}

/// The text of the cell that was just opened, without comments, drawings or guides to pronunciation.
fn paragraphs(xml: &mut Xml<'_>) -> Result<Option<String>> {
    let (depth, mut text, mut has_paragraph) = (xml.depth, String::new(), false);
    loop {
        let is_in_paragraph = xml.depth > depth;
        match xml.within(depth)? {
            Some(Step::Text(piece)) if is_in_paragraph => xml::append(&mut text, &piece)?,
            Some(Step::Open(tag)) => match tag.name() {
                "p" | "h" if has_paragraph => xml::append(&mut text, "\n")?,
                "p" | "h" => has_paragraph = true,
                "s" => {
                    let spaces = tag.number("c")?.unwrap_or(1).min(LARGEST_PIECE + 1);
                    xml::append(&mut text, &" ".repeat(spaces as usize))?;
                }
                "tab" => xml::append(&mut text, "\t")?,
                "line-break" => xml::append(&mut text, "\n")?,
                "annotation" | "note" | "ruby-text" => xml.skip()?,
                _ if !is_in_paragraph => xml.skip()?,
                _ => {}
            },
            Some(_) => {}
            None => return Ok(has_paragraph.then_some(text)),
        }
    }
}

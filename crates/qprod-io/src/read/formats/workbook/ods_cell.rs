//! One cell of an `.ods`.

use super::book::Book;
use super::limits::LARGEST_PIECE;
use super::value::Value;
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
    value: Option<Value>,
    is_text: bool,
    is_error: bool,
    is_formula: bool,
}

/// A count of repeats, which is at least 1. A huge one is harmless where the cells are empty.
pub fn count(stated: Option<u64>) -> u32 {
    stated.unwrap_or(1).clamp(1, u32::MAX.into()) as u32
}

pub fn start_cell(tag: &Tag<'_>, book: &mut Book) -> Result<Stored> {
    let [repeats, rows, columns, style, currency, formula, kind] = tag.values([
        "number-columns-repeated",
        "number-rows-spanned",
        "number-columns-spanned",
        "style-name",
        "currency",
        "formula",
        "value-type",
    ])?;
    // LibreOffice gives an error the standard type of a text, and then a type of its own.
    let is_error = kind.as_deref() == Some("error");
    let is_formula = formula.is_some();
    Ok(Stored {
        repeats: count(xml::number(repeats)?),
        span: (count(xml::number(rows)?), count(xml::number(columns)?)),
        style: style.map(String::from),
        currency: currency.map(String::from),
        value: if is_error { None } else { stated_value(tag, is_formula, book)? },
        is_text: kind.as_deref() == Some("string"),
        is_error,
        is_formula,
    })
}

/// The first value that the tag gives.
fn stated_value(tag: &Tag<'_>, is_formula: bool, book: &mut Book) -> Result<Option<Value>> {
    for attribute in tag.attributes() {
        let (name, text) = attribute?;
        return Ok(Some(match name {
            "value" => match text.trim().parse() {
                Ok(number) if is_formula => Value::Computed(number),
                Ok(number) => Value::Number(number),
                Err(_) if is_formula && text.is_empty() => Value::Uncalculated,
                Err(_) => return Err(damaged("a cell's value does not fit its type")),
            },
            "string-value" => Value::Text(book.add_text(&text)?),
            "date-value" => Value::IsoDate(book.add_text(&text)?),
            "time-value" => Value::IsoDuration(book.add_text(&text)?),
            "boolean-value" => Value::Bool(xml::is_true(&text)),
            _ => continue,
        }));
    }
    Ok(None)
}

pub fn finish_cell(xml: &mut Xml<'_>, stored: &Stored, book: &mut Book) -> Result<Option<Value>> {
    if stored.value.is_some() {
        xml.skip()?;
        return Ok(stored.value);
    }
    Ok(match paragraphs(xml)? {
        text if stored.is_error => {
            let text = text.filter(|text| !text.is_empty());
            Some(Value::Error(book.add_text(text.as_deref().unwrap_or("an error"))?))
        }
        None if stored.is_formula => Some(Value::Uncalculated),
        text if stored.is_text => Some(Value::Text(book.add_text(&text.unwrap_or_default())?)),
        Some(text) if !text.is_empty() => Some(Value::Untyped(book.add_text(&text)?)),
        _ => None,
    })
}

/// The text of the cell that was just opened, without its comment or drawings.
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
                name if name == "annotation" || !is_in_paragraph => xml.skip()?,
                _ => {}
            },
            Some(_) => {}
            None => return Ok(has_paragraph.then_some(text)),
        }
    }
}

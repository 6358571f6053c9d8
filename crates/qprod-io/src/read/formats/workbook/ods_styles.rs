//! The styles of an `.ods`: number formats, rows without height and hidden sheets.

use super::book::Book;
use super::limits::Room;
use super::number_format::{Format, Shows};
use super::xml::{Step, Xml};
use super::{damaged, xml};
use crate::read::numerals::currency;
use qprod_base::Result;
use std::collections::{HashMap, HashSet};

/// The most parents that a style may have in a line. More are taken for a loop.
const MOST_ANCESTORS: usize = 16;
/// The longest name of a style. It is hashed for each repeat of a cell, so it must be short.
const LONGEST_NAME: usize = 512;

struct CellStyle {
    parent: Option<String>,
    format: Option<String>,
}

#[derive(Default)]
pub struct Styles {
    formats: HashMap<String, Format>,
    cells: HashMap<String, CellStyle>,
    /// The book's number for each style and currency that cells have used.
    numbers: HashMap<(String, Option<String>), u32>,
    pub flat_rows: HashSet<String>,
    pub hidden_sheets: HashSet<String>,
}

impl Styles {
    /// Reads the styles inside the element that was opened at `depth`.
    pub fn read(&mut self, xml: &mut Xml<'_>, depth: usize, room: &mut Room) -> Result<()> {
        let mut current = String::new();
        while let Some(step) = xml.within(depth)? {
            let Step::Open(tag) = step else { continue };
            match tag.name() {
                "style" => {
                    room.take_entry(tag.len())?;
                    current = tag.text("name")?.unwrap_or_default();
                    if tag.text("family")?.is_none_or(|family| family == "table-cell") {
                        let parent = tag.text("parent-style-name")?;
                        let format = tag.text("data-style-name")?;
                        self.cells.insert(current.clone(), CellStyle { parent, format });
                    }
                }
                "table-properties" if tag.flag("display")? == Some(false) => {
                    self.hidden_sheets.insert(std::mem::take(&mut current));
                }
                "table-row-properties" if tag.text("row-height")?.is_some_and(is_zero) => {
                    self.flat_rows.insert(std::mem::take(&mut current));
                }
                "number-style" | "currency-style" | "time-style" => {
                    let name = tag.text("name")?.unwrap_or_default();
                    let is_duration = tag.flag("truncate-on-overflow")? == Some(false);
                    let shows = if is_duration { Shows::Duration } else { Shows::Number };
                    let format = read_format(xml, shows)?;
                    room.take_entry(name.len() + format.currency.as_ref().map_or(0, String::len))?;
                    self.formats.insert(name, format);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The book's number for a cell's style. `currency` is the code that the cell itself gives.
    pub fn number(&mut self, name: &str, currency: Option<String>, book: &mut Book) -> Result<u32> {
        if name.len() + currency.as_ref().map_or(0, String::len) > LONGEST_NAME {
            return Err(damaged("a style's name is too long"));
        }
        let key = (name.to_string(), currency);
        if let Some(&number) = self.numbers.get(&key) {
            return Ok(number);
        }
        book.room.take_entry(name.len() + key.1.as_ref().map_or(0, String::len))?;
        let mut format = self.format(name).cloned().unwrap_or(Format::GENERAL);
        format.currency = format.currency.or(key.1.clone());
        let number = book.add_format(format)?;
        self.numbers.insert(key, number);
        Ok(number)
    }

    fn format(&self, name: &str) -> Option<&Format> {
        let mut style = self.cells.get(name)?;
        for _ in 0..MOST_ANCESTORS {
            if let Some(format) = &style.format {
                return self.formats.get(format);
            }
            style = self.cells.get(style.parent.as_ref()?)?;
        }
        None
    }
}

fn is_zero(length: String) -> bool {
    length.trim_end_matches(char::is_alphabetic).parse() == Ok(0.0)
}

fn read_format(xml: &mut Xml<'_>, shows: Shows) -> Result<Format> {
    let (depth, mut format) = (xml.depth, Format { shows, ..Format::GENERAL });
    let (mut shown, mut has_digits) = (String::new(), false);
    while let Some(step) = xml.within(depth)? {
        let Step::Open(tag) = step else { continue };
        match tag.name() {
            "number" => {
                let digits = tag.number("min-integer-digits")?.unwrap_or(0);
                let starts_with_zero = !has_digits && shown.starts_with('0');
                format.least_digits = if starts_with_zero { usize::MAX } else { digits };
                has_digits = true;
                shown.push(' ');
            }
            "currency-symbol" => {
                let sign = xml.content()?.trim().to_string();
                format.currency = Some(sign).filter(|sign| !sign.is_empty());
            }
            "text" => xml::append(&mut shown, &xml.content()?)?,
            _ => {}
        }
    }
    format.currency = format.currency.or_else(|| currency::find(&shown));
    Ok(format)
}

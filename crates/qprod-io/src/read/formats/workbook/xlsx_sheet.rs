//! One sheet of an `.xlsx` or `.xlsm`.

use super::area::{Area, parse_place};
use super::book::Book;
use super::cell::{Cell, Value};
use super::grid::{Grid, RowState};
use super::xlsx_text::{rich_text, unescaped};
use super::xml::{Step, Tag, Xml};
use super::{damaged, xml};
use qprod_base::Result;
use std::collections::HashMap;

/// What a cell's element holds.
#[derive(Default)]
struct Stored {
    kind: Option<String>,
    style: u32,
    value: Option<String>,
    inline_text: Option<String>,
    is_formula: bool,
}

struct Reader<'a> {
    grid: &'a mut Grid,
    book: &'a mut Book,
    /// Where the next row or cell lies if it gives no address.
    next_row: u32,
    next_column: u32,
    row: u32,
    has_zero_default_height: bool,
    /// For each column, the last row of an array formula, which only its first cell names.
    array_ends: HashMap<u32, u32>,
}

pub fn read(mut xml: Xml<'_>, grid: &mut Grid, book: &mut Book) -> Result<()> {
    let mut reader = Reader {
        grid,
        book,
        next_row: 0,
        next_column: 0,
        row: 0,
        has_zero_default_height: false,
        array_ends: HashMap::new(),
    };
    while let Some(step) = xml.within(0)? {
        let Step::Open(tag) = step else { continue };
        match tag.name() {
            "c" => {
                let stored = reader.start_cell(&tag)?;
                reader.finish_cell(&mut xml, stored)?;
            }
            "row" if reader.grid.stops() => break,
            "row" => reader.start_row(&tag)?,
            "outlinePr" => {
                reader.grid.has_summaries_above = tag.flag("summaryBelow")? == Some(false)
            }
            "sheetFormatPr" => {
                reader.grid.hides_by_default = tag.flag("zeroHeight")? == Some(true);
                reader.has_zero_default_height = tag.number("defaultRowHeight")? == Some(0.0);
            }
            "mergeCell" => {
                let area = Area::parse(&tag.text("ref")?.unwrap_or_default())?;
                reader.grid.add_merged(area, &mut reader.book.room)?;
            }
            // Drawings and extensions have elements with the names above.
            "extLst" | "controls" | "oleObjects" | "anchor" => xml.skip()?,
            _ => {}
        }
    }
    Ok(())
}

impl Reader<'_> {
    fn start_row(&mut self, tag: &Tag<'_>) -> Result<()> {
        let [line, hidden, height, level, collapsed] =
            tag.values(["r", "hidden", "ht", "outlineLevel", "collapsed"])?;
        self.row = xml::number::<u32>(line)?.map_or(self.next_row, |line| line.saturating_sub(1));
        (self.next_row, self.next_column) = (self.row.saturating_add(1), 0);
        // `zeroHeight` alone is how Excel hides unused rows: those that the file lists stay visible.
        let is_flat = match xml::number::<f64>(height)? {
            Some(height) => height <= 0.0,
            None => self.grid.hides_by_default && self.has_zero_default_height,
        };
        let state = RowState {
            first: self.row,
            last: self.row,
            is_hidden: is_flat || hidden.as_deref().is_some_and(xml::is_true),
            level: xml::number(level)?.unwrap_or(0),
            closes_group: collapsed.as_deref().is_some_and(xml::is_true),
        };
        self.grid.add_state(state, &mut self.book.room)
    }

    fn start_cell(&mut self, tag: &Tag<'_>) -> Result<Stored> {
        let [place, style, kind] = tag.values(["r", "s", "t"])?;
        if let Some(place) = place {
            (self.row, self.next_column) = parse_place(&place)?;
        }
        let style = style.and_then(|style| style.parse().ok()).unwrap_or(0);
        Ok(Stored { kind: kind.map(String::from), style, ..Stored::default() })
    }

    fn finish_cell(&mut self, xml: &mut Xml<'_>, mut stored: Stored) -> Result<()> {
        let (depth, column) = (xml.depth, self.next_column);
        self.next_column = column.saturating_add(1);
        while let Some(step) = xml.within(depth)? {
            let Step::Open(tag) = step else { continue };
            match tag.name() {
                "v" => stored.value = Some(xml.content()?),
                "is" => stored.inline_text = Some(rich_text(xml)?),
                "f" => {
                    stored.is_formula = true;
                    self.note_array(&tag)?;
                }
                _ => xml.skip()?,
            }
        }
        stored.is_formula |= self.array_ends.get(&column).is_some_and(|&end| self.row <= end);
        let Some(value) = self.value(&stored)? else { return Ok(()) };
        self.grid.add_cell(Cell::new(self.row, column, stored.style, value)?, self.book)
    }

    fn note_array(&mut self, formula: &Tag<'_>) -> Result<()> {
        let [kind, area] = formula.values(["t", "ref"])?;
        if let (Some("array" | "dataTable"), Some(area)) = (kind.as_deref(), area) {
            let area = Area::parse(&area)?;
            self.book.room.take_bytes(area.width() * 32)?;
            for column in area.left..=area.right {
                self.array_ends.insert(column, area.bottom);
            }
        }
        Ok(())
    }

    fn value(&mut self, stored: &Stored) -> Result<Option<Value>> {
        let book = &mut *self.book;
        if let Some(text) = &stored.inline_text {
            return Ok(Some(Value::Text(book.add_text(text)?)));
        }
        let kind = stored.kind.as_deref();
        let text = match (kind, &stored.value) {
            (Some("str"), Some(text)) => {
                return Ok(Some(Value::Text(book.add_text(&unescaped(text))?)));
            }
            (Some("inlineStr" | "is"), _) | (_, None) => "",
            (_, Some(text)) => text.trim_ascii(),
        };
        if text.is_empty() {
            return Ok(stored.is_formula.then_some(Value::Uncalculated));
        }
        let malformed = || damaged("a cell's value does not fit its type");
        Ok(Some(match kind {
            Some("s") => book.use_shared_text(text.parse().map_err(|_| malformed())?)?,
            Some("b") => Value::Bool(xml::is_true(text)),
            Some("d") => Value::IsoDate(book.add_text(text)?),
            Some("e") => Value::Error(book.add_text(text)?),
            Some("n") | None => match text.parse() {
                Ok(number) if !stored.is_formula => Value::Number(number),
                Ok(_) if text == "0" && book.awaits_calculation => Value::Uncalculated,
                Ok(number) => Value::Computed(number),
                Err(_) if kind.is_none() => Value::Text(book.add_text(text)?),
                Err(_) => return Err(malformed()),
            },
            Some(_) => return Err(malformed()),
        }))
    }
}

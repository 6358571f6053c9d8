//! What a workbook stores, in a compact form that all formats share.

use super::grid::{Cell, Grid};
use super::limits::{MOST_CELLS, Room, out_of_memory};
use super::number_format::Format;
use super::value::{TextId, Value};
use super::{damaged, limits};
use qprod_base::{Result, require};
use std::collections::HashMap;

/// Many texts in one allocation.
#[derive(Default)]
pub struct Texts {
    all: String,
    ends: Vec<u32>,
}

impl Texts {
    pub fn get(&self, id: TextId) -> &str {
        let index = id as usize;
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.all[start as usize..self.ends[index] as usize]
    }
}

#[derive(Default)]
pub struct Book {
    pub grids: Vec<Grid>,
    pub texts: Texts,
    /// How many of the first texts are Excel's table of shared strings.
    shared_texts: u32,
    /// The format of each cell style.
    formats: Vec<Format>,
    /// Whether days count from 1904, not from 1900.
    pub is_1904: bool,
    /// Whether the writer asked for formulas to be calculated on opening. A result of 0 is then
    /// only a placeholder.
    pub awaits_calculation: bool,
    /// Whether jobs of version 1 could read this format. Their keys must then keep their old text.
    pub has_version_1: bool,
    pub room: Room,
}

impl Book {
    pub fn add_text(&mut self, text: &str) -> Result<TextId> {
        self.room.take_bytes(text.len() as u64 + 4)?;
        let texts = &mut self.texts;
        texts.all.try_reserve(text.len()).map_err(out_of_memory)?;
        texts.all.push_str(text);
        limits::push(&mut texts.ends, texts.all.len() as u32)?;
        Ok(texts.ends.len() as u32 - 1)
    }

    /// Adds one of Excel's shared strings. They must all be added before any other text.
    pub fn add_shared_text(&mut self, text: &str) -> Result<()> {
        self.shared_texts = self.add_text(text)? + 1;
        // No workbook within the limit on cells can use more.
        require!(u64::from(self.shared_texts) <= MOST_CELLS, or = limits::over("2^23 cells"));
        Ok(())
    }

    pub fn shared_text(&self, index: u32) -> Result<Value> {
        if index >= self.shared_texts {
            return Err(damaged("a cell refers to a text that is missing"));
        }
        Ok(Value::Text(index))
    }

    /// The error that `.xls` and `.xlsb` store as this `code`.
    pub fn error(&mut self, code: u8) -> Result<Value> {
        let text = match code {
            0x00 => "#NULL!",
            0x07 => "#DIV/0!",
            0x0f => "#VALUE!",
            0x17 => "#REF!",
            0x1d => "#NAME?",
            0x24 => "#NUM!",
            0x2a => "#N/A",
            _ => "an error",
        };
        self.add_text(text).map(Value::Error)
    }

    /// Returns the number of the new cell style.
    pub fn add_format(&mut self, format: Format) -> Result<u32> {
        self.room.take_entry(format.currency.as_ref().map_or(0, String::len))?;
        self.formats.push(format);
        Ok(self.formats.len() as u32 - 1)
    }

    pub fn format(&self, style: u32) -> &Format {
        static GENERAL: Format = Format::GENERAL;
        self.formats.get(style as usize).unwrap_or(&GENERAL)
    }

    pub fn add_cell(&mut self, grid: &mut Grid, cell: Cell) -> Result<()> {
        self.room.take_cells(1)?;
        limits::push(&mut grid.cells, cell)
    }
}

/// Excel's cell styles, each of which names a number format that is built in or defined beside it.
#[derive(Default)]
pub struct Styles {
    defined: HashMap<u32, Format>,
    format_ids: Vec<u32>,
}

impl Styles {
    pub fn define(&mut self, id: u32, code: &str, room: &mut Room) -> Result<()> {
        room.take_entry(code.len())?;
        self.defined.insert(id, Format::parse(code));
        Ok(())
    }

    pub fn add(&mut self, format_id: u32, room: &mut Room) -> Result<()> {
        room.take_entry(0)?;
        self.format_ids.push(format_id);
        Ok(())
    }

    pub fn store(self, book: &mut Book) -> Result<()> {
        for id in self.format_ids {
            let defined = self.defined.get(&id).cloned();
            book.add_format(defined.unwrap_or_else(|| Format::built_in(id)))?;
        }
        Ok(())
    }
}

//! What a workbook stores, in a compact form that all formats share.

use super::cell::{TextId, Value};
use super::grid::Grid;
use super::limits::{MOST_SHARED_TEXTS, Room, out_of_memory};
use super::number_format::Format;
use super::spool::{Cache, Spool};
use super::{damaged, limits};
use qprod_base::{Result, require};
use std::collections::HashMap;

#[derive(Default)]
pub struct Book {
    pub grids: Vec<Grid>,
    /// The cells of the grids, and every text after its length.
    pub spool: Spool,
    /// Excel's table of shared strings, as far as it has been read.
    shared_texts: Vec<TextId>,
    /// Which of the shared strings the cells use, up to the last that they do.
    uses_shared: Vec<bool>,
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
        let id = self.spool.append(&(text.len() as u32).to_le_bytes())?;
        self.spool.append(text.as_bytes())?;
        Ok(id)
    }

    /// The text that a value stores, which is empty for a number or a truth.
    pub fn text(&self, value: Value, cache: &mut Cache) -> Result<String> {
        let id = match value {
            Value::Shared(index) => {
                let id = self.shared_texts.get(index as usize);
                *id.ok_or_else(|| damaged("a cell refers to a text that is missing"))?
            }
            Value::Text(id)
            | Value::Untyped(id)
            | Value::IsoDate(id)
            | Value::IsoDuration(id)
            | Value::Error(id) => id,
            Value::Number(_) | Value::Computed(_) | Value::Bool(_) | Value::Uncalculated => {
                return Ok(String::new());
            }
        };
        let mut len = [0; 4];
        self.spool.read(id, &mut len, cache)?;
        let mut bytes = vec![0; u32::from_le_bytes(len) as usize];
        self.spool.read(id + 4, &mut bytes, cache)?;
        String::from_utf8(bytes).map_err(damaged)
    }

    /// The value of a cell that uses a shared string, which need not have been read yet.
    pub fn use_shared_text(&mut self, index: u32) -> Result<Value> {
        require!(index < MOST_SHARED_TEXTS, or = limits::over("2^26 different texts"));
        let (uses, place) = (&mut self.uses_shared, index as usize);
        if place >= uses.len() {
            uses.try_reserve(place + 1 - uses.len()).map_err(out_of_memory)?;
            uses.resize(place + 1, false);
        }
        uses[place] = true;
        Ok(Value::Shared(index))
    }

    /// Whether a cell uses the next shared string, or `None` if none uses it or any later one.
    pub fn uses_next_shared_text(&self) -> Option<bool> {
        self.uses_shared.get(self.shared_texts.len()).copied()
    }

    /// Adds the next shared string, or with `None` passes over one that no cell uses.
    pub fn add_shared_text(&mut self, text: Option<&str>) -> Result<()> {
        let id = text.map_or(Ok(0), |text| self.add_text(text))?;
        self.shared_texts.try_reserve(1).map_err(out_of_memory)?;
        self.shared_texts.push(id);
        Ok(())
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

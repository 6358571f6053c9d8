//! The `result` of the JSON object that qprod itself writes.

use super::{numbered_columns, push_text};
use crate::read::records::{RecordRows, Records};
use crate::read::row::{CellKind, LARGEST_ROW, MOST_COLUMNS, Row};
use crate::read::source::Source;
use qprod_base::{Error, Result, invalid, require};
use serde::de::{DeserializeOwned, IgnoredAny};
use std::io::{BufRead, BufReader, Read};

/// Where the result starts, if the text is an object whose first member is `result`.
fn start_of_result(head: &[u8]) -> Option<usize> {
    let mut rest = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head);
    for token in ["{", "\"result\"", ":"] {
        rest = rest.trim_ascii_start().strip_prefix(token.as_bytes())?;
    }
    Some(head.len() - rest.trim_ascii_start().len())
}

pub fn starts(head: &[u8]) -> bool {
    start_of_result(head).is_some()
}

/// For JSON that is neither a result nor JSON Lines.
pub fn refusal(name: &str) -> Error {
    invalid!(
        "{name} is a JSON document, which qprod does not read; save it as .csv, or as JSON Lines (.jsonl) with one object on each line"
    )
}

pub struct JsonResult {
    /// Placed at the first entry.
    entries: Source,
    /// A dot product or a count stands alone.
    is_list: bool,
    columns: Vec<String>,
}

impl JsonResult {
    pub fn open(source: Source) -> Result<Self> {
        let (name, head) = (&source.name, source.head(super::TELLING_BYTES)?);
        let start = start_of_result(&head).ok_or_else(|| refusal(name))?;
        let object_start = head.iter().position(|&byte| byte == b'{').unwrap_or(0);
        let object = BufReader::new(source.from(object_start as u64));
        serde_json::from_reader::<_, IgnoredAny>(object).map_err(|cause| {
            invalid!("{name} is JSON that is damaged or cut short ({cause}); copy it again")
        })?;
        let is_list = head.get(start) == Some(&b'[');
        let entries = source.from(start as u64 + u64::from(is_list));
        let mut result = Self { entries, is_list, columns: Vec::new() };
        let width = result.reader().next_entry()?.map_or(1, |cells| cells.len());
        require!((1..=MOST_COLUMNS).contains(&width), "{}", refusal(name));
        result.columns = numbered_columns(width);
        Ok(result)
    }

    fn reader(&self) -> Entries {
        let bytes = BufReader::new(self.entries.clone());
        Entries { bytes, is_list: self.is_list, width: self.columns.len(), read: 0 }
    }
}

impl Records for JsonResult {
    fn columns(&self) -> &[String] {
        &self.columns
    }

    fn is_bare(&self) -> bool {
        true
    }

    fn unit(&self) -> &'static str {
        "entry"
    }

    fn rows(&self, _wanted: &[usize]) -> Box<dyn RecordRows> {
        Box::new(self.reader())
    }
}

/// Steps through JSON that is known to be well formed, and parses one entry at a time.
struct Entries {
    bytes: BufReader<Source>,
    is_list: bool,
    width: usize,
    read: u64,
}

impl Entries {
    fn next_entry(&mut self) -> Result<Option<Vec<String>>> {
        if !self.is_list && self.read > 0 {
            return Ok(None);
        }
        let cells = match self.first_byte_of_entry()? {
            None | Some(b']') => return Ok(None),
            Some(b'[') => self.parse()?,
            Some(b'0'..=b'9') if !self.is_list => vec![self.parse::<u64>()?.to_string()],
            Some(_) => vec![self.parse()?],
        };
        self.read += 1;
        Ok(Some(cells))
    }

    fn first_byte_of_entry(&mut self) -> Result<Option<u8>> {
        loop {
            let next = self.bytes.fill_buf().map(|bytes| bytes.first().copied());
            match next.map_err(|cause| self.bytes.get_ref().failure(cause))? {
                Some(b',' | b' ' | b'\t' | b'\r' | b'\n') => self.bytes.consume(1),
                other => return Ok(other),
            }
        }
    }

    fn parse<T: DeserializeOwned>(&mut self) -> Result<T> {
        let entry = self.bytes.by_ref().take(LARGEST_ROW as u64);
        let parsed = T::deserialize(&mut serde_json::Deserializer::from_reader(entry));
        parsed.map_err(|_| refusal(&self.bytes.get_ref().name))
    }
}

impl RecordRows for Entries {
    fn advance(&mut self, row: &mut Row) -> Result<bool> {
        let Some(cells) = self.next_entry()? else { return Ok(false) };
        require!(
            cells.len() == self.width,
            "{}, entry {}: this key has {} cells and the first has {}; give the JSON as qprod wrote it",
            self.bytes.get_ref().name,
            self.read,
            cells.len(),
            self.width
        );
        row.reset(self.read);
        for cell in &cells {
            if is_fraction(cell) {
                row.push(cell, CellKind::Exact);
            } else {
                push_text(row, cell);
            }
        }
        Ok(true)
    }
}

/// Products are written as strings, and the point in one such as `1.125` separates no thousands.
fn is_fraction(cell: &str) -> bool {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = cell.strip_prefix('-').unwrap_or(cell);
    unsigned.split_once('.').is_some_and(|(whole, part)| is_digits(whole) && is_digits(part))
}

//! The `result` of the JSON object that qprod itself writes.

use super::dataset::{Dataset, DatasetRows};
use super::numbered_columns;
use super::row::{CellKind, LARGEST_ROW, MOST_COLUMNS, Row};
use super::typed::Typed;
use crate::read::bytes::source::Source;
use qprod_base::{Error, Place, Result, invalid, require, words};
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::{Map, Value};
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

/// Refuses JSON that is neither a result nor JSON Lines.
pub fn refusal(name: &str) -> Error {
    invalid!(
        "{name} is a JSON document, which qprod does not read; save it as .csv, or as JSON Lines (.jsonl) with one object on each line"
    )
}

pub struct JsonResult {
    /// The file, positioned at the result's first entry.
    entries: Source,
    /// Whether the result is a list. A dot product or a count is a single value.
    is_list: bool,
    /// Whether the entries have no names. A table's rows are objects, which name their columns.
    is_bare: bool,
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
        let mut result = Self { entries, is_list, is_bare: true, columns: Vec::new() };
        let mut first = result.reader();
        let width = first.next_entry()?.map_or(1, |cells| cells.len());
        require!((1..=MOST_COLUMNS).contains(&width), or = refusal(name));
        result.is_bare = first.names.is_none();
        result.columns = first.names.unwrap_or_else(|| numbered_columns(width));
        Ok(result)
    }

    fn reader(&self) -> Entries {
        let bytes = BufReader::new(self.entries.clone());
        Entries { bytes, is_list: self.is_list, width: self.columns.len(), names: None, read: 0 }
    }
}

impl Dataset for JsonResult {
    fn columns(&self) -> &[String] {
        &self.columns
    }

    fn is_bare(&self) -> bool {
        self.is_bare
    }

    fn numbering(&self, line: u64) -> words::Row {
        words::Row::Entry(line)
    }

    fn rows(&self, _wanted: &[usize]) -> Box<dyn DatasetRows> {
        Box::new(self.reader())
    }
}

/// Steps through JSON that is known to be well formed, and parses one entry at a time.
struct Entries {
    bytes: BufReader<Source>,
    is_list: bool,
    width: usize,
    /// The names of the first object's members.
    names: Option<Vec<String>>,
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
            Some(b'{') if self.is_list => self.object()?,
            Some(b'0'..=b'9') if !self.is_list => vec![self.parse::<u64>()?.to_string()],
            Some(_) => vec![self.parse()?],
        };
        self.read += 1;
        Ok(Some(cells))
    }

    fn object(&mut self) -> Result<Vec<String>> {
        let object: Map<String, Value> = self.parse()?;
        let names = self.names.get_or_insert_with(|| object.keys().cloned().collect());
        let cell = |value: &Value| {
            value.as_str().map(String::from).or(value.as_u64().map(|count| count.to_string()))
        };
        let cells = object.values().map(cell).collect::<Option<_>>();
        cells
            .filter(|_| object.keys().eq(&*names))
            .ok_or_else(|| refusal(&self.bytes.get_ref().name))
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

impl DatasetRows for Entries {
    fn advance(&mut self, row: &mut Row) -> Result<bool> {
        let Some(cells) = self.next_entry()? else { return Ok(false) };
        require!(
            cells.len() == self.width,
            "this key has {} cells and the first has {}; give the JSON as qprod wrote it",
            cells.len(),
            self.width,
            at = Place::new(self.bytes.get_ref().name.as_str(), words::Row::Entry(self.read))
        );
        row.reset(self.read);
        for cell in &cells {
            if is_fraction(cell) {
                row.push(cell, CellKind::Exact);
            } else {
                Typed::Text(cell).push_to(row);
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

//! JSON Lines: one object on each line, whose members are the columns.

use super::dataset::{Dataset, DatasetRows};
use super::row::{CellKind, LARGEST_CELL, LARGEST_ROW, MOST_COLUMNS, Row};
use super::typed::Typed;
use crate::read::bytes::source::Source;
use crate::read::bytes::text::{Chunks, Text};
use crate::read::options::ReadOptions;
use qprod_base::{Notes, Place, Result, invalid, require, words};
use qprod_data::cell::tidy;
use serde::Deserializer;
use serde::de::{self, MapAccess, Visitor};
use serde_json::value::RawValue;
use std::collections::{HashMap, HashSet};
use std::fmt;

/// This many of a file's first names are columns, whether or not the job reads them. They serve to
/// find a row of totals, to compare files, and to list what could be chosen.
const LEADING_NAMES: usize = 64;

/// An object's members, each value as it was written, so that numbers keep their digits.
type Members<'a> = Vec<(String, &'a RawValue)>;

pub fn members(line: &str) -> serde_json::Result<Members<'_>> {
    let mut parser = serde_json::Deserializer::from_str(line);
    let members = parser.deserialize_map(MembersVisitor)?;
    parser.end()?;
    Ok(members)
}

struct MembersVisitor;

impl<'a> Visitor<'a> for MembersVisitor {
    type Value = Members<'a>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> std::result::Result<Self::Value, A::Error> {
        let mut members = Vec::new();
        while let Some(member) = map.next_entry()? {
            if members.len() == MOST_COLUMNS {
                return Err(de::Error::custom(format!("over the limit of {MOST_COLUMNS} members")));
            }
            members.push(member);
        }
        Ok(members)
    }
}

pub struct JsonLines {
    text: Text,
    columns: Vec<String>,
}

impl JsonLines {
    /// Reads the whole file once, since any record may bring a new member. A later name becomes a
    /// column only if the options could mean it: each record may have names of its own, and a cell
    /// for every name in every row would take quadratic time.
    pub fn open(source: Source, options: &ReadOptions, notes: &Notes) -> Result<Self> {
        let sought = sought_names(options);
        let text = Text::new(source, None, notes)?;
        let name = &text.source.name;
        let (mut lines, mut positions, mut name_bytes) = (Lines::new(&text), HashMap::new(), 0);
        while let Some((line, members)) = lines.next_record()? {
            for (member, _) in members {
                if !positions.contains_key(&member)
                    && (positions.len() < LEADING_NAMES || sought.contains(&letters(&member)))
                {
                    name_bytes += member.len();
                    positions.insert(member, positions.len());
                }
            }
            require!(
                positions.len() <= MOST_COLUMNS && name_bytes <= LARGEST_ROW,
                "the records are over the limit of {MOST_COLUMNS} different members, or 8 MiB for their names; keep only the members that the job needs",
                at = Place::line(name, line)
            );
        }
        require!(!positions.is_empty(), "{name} is empty; give a JSON object on each line");
        let mut columns = vec![String::new(); positions.len()];
        for (member, position) in positions {
            columns[position] = member;
        }
        Ok(Self { text, columns })
    }
}

/// The [`letters`] of each name that the options may ask for.
fn sought_names(options: &ReadOptions) -> HashSet<String> {
    let keys = options.key.iter().flat_map(|key| key.split(',').chain([key.as_str()]));
    let renamed = options.renames.iter().map(|(_, name)| name.as_str());
    keys.chain(options.value_columns()).chain(renamed).map(letters).collect()
}

/// A name's letters and digits in lower case, which all the spellings that match it share.
fn letters(name: &str) -> String {
    tidy(name).chars().flat_map(char::to_lowercase).filter(|c| c.is_alphanumeric()).collect()
}

impl Dataset for JsonLines {
    fn columns(&self) -> &[String] {
        &self.columns
    }

    fn numbering(&self, line: u64) -> words::Row {
        words::Row::Line(line)
    }

    fn rows(&self, wanted: &[usize]) -> Box<dyn DatasetRows> {
        let mut names = vec![None; self.columns.len()];
        for &column in wanted {
            names[column] = Some(self.columns[column].clone());
        }
        Box::new(Rows { lines: Lines::new(&self.text), names })
    }
}

struct Rows {
    lines: Lines,
    /// For each column, its name if it is wanted.
    names: Vec<Option<String>>,
}

impl DatasetRows for Rows {
    fn advance(&mut self, row: &mut Row) -> Result<bool> {
        let Some((line, members)) = self.lines.next_record()? else { return Ok(false) };
        row.reset(line);
        for name in &self.names {
            let Some(name) = name else {
                row.push("", CellKind::Text);
                continue;
            };
            let mut found = members.iter().filter(|(member, _)| member == name);
            match (found.next(), found.next()) {
                (None, _) => row.push("", CellKind::Text),
                (Some((_, value)), None) => push_value(row, value.get()),
                _ => row.push("the record has this member twice; keep one", CellKind::Error),
            }
        }
        Ok(true)
    }
}

fn push_value(row: &mut Row, json: &str) {
    match json.as_bytes()[0] {
        b'n' => row.push("", CellKind::Text),
        b't' => row.push("TRUE", CellKind::Text),
        b'f' => row.push("FALSE", CellKind::Text),
        b'{' | b'[' => row.push(
            "the value is a nested list or object; give the part that is needed a member of its own",
            CellKind::Error,
        ),
        b'"' => match serde_json::from_str::<String>(json) {
            Ok(text) => Typed::Text(&text).push_to(row),
            Err(_) => row.push(
                "the text has a \\u escape that is half of a character; mend it",
                CellKind::Error,
            ),
        },
        _ if json.len() > LARGEST_CELL => Typed::Text(json).push_to(row),
        _ => row.push(json, CellKind::Exact),
    }
}

struct Lines {
    name: String,
    chunks: Chunks,
    text: String,
    /// Where in `text` the next line starts.
    at: usize,
    number: u64,
}

impl Lines {
    fn new(text: &Text) -> Self {
        let name = text.source.name.clone();
        Self { name, chunks: text.chunks(), text: String::new(), at: 0, number: 0 }
    }

    /// The next record, with the number of its line.
    fn next_record(&mut self) -> Result<Option<(u64, Members<'_>)>> {
        let range = loop {
            let Some(end) = self.find_line_end()? else { return Ok(None) };
            let range = self.at..end;
            (self.at, self.number) = (end + 1, self.number + 1);
            if !self.text[range.clone()].trim().is_empty() {
                break range;
            }
        };
        // Files that were joined keep their byte-order marks.
        let line = self.text[range].trim_start_matches('\u{feff}');
        match members(line) {
            Ok(members) => Ok(Some((self.number, members))),
            Err(fault) => Err(invalid!(
                "this is not a JSON object ({}); JSON Lines has one whole object on each line",
                describe(&fault, line),
                at = Place::line(&self.name, self.number)
            )),
        }
    }

    fn find_line_end(&mut self) -> Result<Option<usize>> {
        let mut searched = self.at;
        loop {
            let found = memchr::memchr(b'\n', &self.text.as_bytes()[searched..]);
            let end = found.map_or(self.text.len(), |offset| searched + offset);
            require!(
                end - self.at <= LARGEST_ROW,
                "this is over the limit of 8 MiB for a line; JSON Lines has one object on each line",
                at = Place::line(&self.name, self.number + 1)
            );
            if found.is_some() {
                return Ok(Some(end));
            }
            self.text.drain(..std::mem::take(&mut self.at));
            searched = self.text.len();
            if !self.chunks.append_to(&mut self.text)? {
                if self.text.is_empty() {
                    return Ok(None);
                }
                self.text.push('\n');
            }
        }
    }
}

/// Words a parser's fault without its line number, which is always 1 since it sees single lines.
fn describe(fault: &serde_json::Error, line: &str) -> String {
    let rest = line.get(fault.column().saturating_sub(1)..).unwrap_or_default();
    let text = fault.to_string();
    if fault.is_eof() {
        "it is cut short".into()
    } else if rest.starts_with("NaN") || rest.starts_with("Infinity") {
        "it has NaN or Infinity, which Python writes but JSON lacks: write null".into()
    } else if text.starts_with("invalid type") {
        "it is another kind of value".into()
    } else {
        text.replace(" at line 1 column ", " at byte ")
    }
}

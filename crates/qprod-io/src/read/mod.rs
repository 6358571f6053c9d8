//! Reads users' files: lists, tables, workbooks and arrays.

mod array;
mod document;
mod formats;
mod layout;
mod numerals;
mod records;
mod row;
mod rows;
mod source;
mod table;
mod text;
mod workbook;

pub use document::{load_family, load_matrices, load_noise, read_text};
pub use numerals::spell_number;

use array::Array;
use formats::Opened;
use layout::Layout;
use qprod_base::parallel::lock;
use qprod_base::{Progress, Result, require};
use qprod_protocol::input::Needs;
use qprod_protocol::input::{Collector, Input};
use qprod_protocol::keys::KeyRules;
use qprod_protocol::keys::Universe;
use qprod_protocol::numbers::Column;
use source::Source;
use std::path::Path;
use std::sync::{Arc, Mutex};
use table::{Table, TableColumn};

/// How to read one file. `None` means: work it out.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub column: Option<String>,
    /// One column, or several separated by commas.
    pub key: Option<String>,
    pub no_header: bool,
    pub charset: Option<String>,
    pub delimiter: Option<u8>,
    pub decimal_mark: Option<char>,
    pub sheet: Option<String>,
}

impl ReadOptions {
    pub fn parse_delimiter(text: &str) -> Result<u8> {
        let text = if matches!(text, "tab" | "\\t") { "\t" } else { text };
        let usable = |byte: &&u8| text.len() == 1 && !b"\"\r\n\0".contains(byte);
        let delimiter = text.as_bytes().first().filter(usable).copied();
        delimiter.ok_or_else(|| {
            qprod_base::invalid!(
                "a delimiter is one ASCII character other than a quote, or the word tab"
            )
        })
    }

    pub fn parse_decimal_mark(text: &str) -> Result<char> {
        match text {
            "." | "point" | "dot" => Ok('.'),
            "," | "comma" => Ok(','),
            _ => Err(qprod_base::invalid!("a decimal mark is . or ,")),
        }
    }
}

/// Guesses made and rows skipped, which the user should hear of.
#[derive(Clone, Default)]
pub struct Notes(Arc<Mutex<Vec<String>>>);

impl Notes {
    pub fn add(&self, note: String) {
        let mut notes = lock(&self.0);
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    /// Sorted, since files are read side by side.
    pub fn take(&self) -> Vec<String> {
        let mut notes = std::mem::take(&mut *lock(&self.0));
        notes.sort();
        notes
    }
}

/// One sender's input, in the form that the job needs.
pub fn load_input(
    path: &Path,
    options: &ReadOptions,
    needs: &Needs,
    notes: &Notes,
    progress: &Progress,
) -> Result<Input<'static>> {
    let Some(keys) = needs.keys() else {
        require!(
            options.key.is_none(),
            "--key is for intersect, and for dot with a --universe; name numbers with --column"
        );
        return load_numbers(path, options, notes).map(Input::Numbers);
    };
    if keys.has_numbers() {
        require!(
            options.key.is_some() && options.column.is_some(),
            "this job takes a number for each key, so it needs both --key and --column"
        );
    } else {
        require!(
            options.column.is_none(),
            "--column names numbers, and this job takes none; name the items with --key"
        );
    }
    let mut collector = Collector::for_sender(keys);
    let name = collect(path, options, &mut collector, notes, progress)?;
    Ok(collector.into_input(name))
}

pub fn load_universe(
    path: &Path,
    options: &ReadOptions,
    rules: &KeyRules,
    notes: &Notes,
    progress: &Progress,
) -> Result<Universe> {
    let mut collector = Collector::for_universe(rules);
    let options = ReadOptions { column: None, ..options.clone() };
    let name = collect(path, &options, &mut collector, notes, progress)?;
    collector.into_universe(&name)
}

/// A column of numbers that is read as the job goes, in bounded memory.
pub fn load_numbers(path: &Path, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Column>> {
    let opened = formats::open(Source::open(path)?, notes)?;
    if let Opened::Integers(array) = opened {
        require!(
            array.rows() > Some(0),
            "{} is empty: it has no numbers; give at least one",
            array.name()
        );
        return Ok(Box::new(array));
    }
    let table = Table::new(Layout::of(opened, options, notes)?, options.decimal_mark);
    Ok(Box::new(TableColumn::new(table, notes)))
}

/// Feeds a file's keys to the collector, and returns the file's name.
fn collect(
    path: &Path,
    options: &ReadOptions,
    collector: &mut Collector,
    notes: &Notes,
    progress: &Progress,
) -> Result<String> {
    let source = Source::open(path)?;
    let name = source.name.clone();
    let opened = formats::open(source, notes)?;
    if let Opened::Integers(array) = opened {
        require!(!collector.wants_numbers(), "{name} is an array, which has no keys; give a table");
        collect_array(array, collector, progress)?;
    } else {
        collect_table(
            Table::new(Layout::of(opened, options, notes)?, options.decimal_mark),
            collector,
            progress,
        )?;
    }
    let skipped = collector.finish().map_err(|error| error.at(&name))?;
    let counts = [
        (skipped.blank, "skipped", "blank"),
        (skipped.repeated, "merged", "repeated"),
        (skipped.unknown, "dropped", "unknown"),
    ];
    let mut remarks: Vec<_> = counts
        .iter()
        .filter(|count| count.0 > 0)
        .map(|(n, verb, kind)| format!("{verb} {n} {kind}"))
        .collect();
    remarks.extend(collector.is_empty().then(|| "has no items".into()));
    if !remarks.is_empty() {
        notes.add(format!("{name}: {}", remarks.join(", ")));
    }
    Ok(name)
}

const ROWS_BETWEEN_CHECKS: usize = 1 << 14;

fn collect_array(mut array: Array, collector: &mut Collector, progress: &Progress) -> Result<()> {
    collector.expect_columns(1);
    loop {
        let items = array.read(ROWS_BETWEEN_CHECKS)?.to_strings();
        for (position, item) in items.iter().enumerate() {
            collector.add(&[item]).map_err(|error| error.at(array.place(position)))?;
        }
        progress.advance(items.len())?;
        if items.len() < ROWS_BETWEEN_CHECKS {
            return Ok(());
        }
    }
}

fn collect_table(mut table: Table, collector: &mut Collector, progress: &Progress) -> Result<()> {
    collector.expect_columns(table.layout.keys.len());
    for row in 1.. {
        if !table.advance()? {
            break;
        }
        let slot = match table.layout.keys[..] {
            [column] => table.key_cell(column).and_then(|cell| collector.add(&[cell])),
            ref keys => keys
                .iter()
                .map(|&key| table.key_cell(key))
                .collect::<Result<Vec<_>>>()
                .and_then(|cells| collector.add(&cells)),
        };
        if let Some(slot) =
            slot.map_err(|error| error.at(table.layout.place(table.line(), &table.layout.keys)))?
        {
            let stored = collector.set(slot, table.number()?);
            stored.map_err(|error| {
                error.at(table.layout.place(table.line(), &[table.layout.value]))
            })?;
        }
        if row % ROWS_BETWEEN_CHECKS == 0 {
            progress.advance(ROWS_BETWEEN_CHECKS)?;
        }
    }
    collector.skipped.blank += table.blank_rows;
    Ok(())
}

//! Chooses among the ways in which a file could be read.

use super::names::{
    by_name, by_number, check_renames, if_called_otherwise, listing, matches, wanted,
};
use super::sample::Sample;
use super::shape::Layout;
use crate::read::bytes::source::Source;
use crate::read::bytes::text::Text;
use crate::read::formats::Opened;
use crate::read::formats::dataset::Dataset;
use crate::read::formats::grid::Grid;
use crate::read::formats::row::{CellKind, Row};
use crate::read::formats::workbook::{self, Sheet};
use crate::read::numerals::is_numeral;
use crate::read::options::ReadOptions;
use qprod_base::{Error, Notes, Phrase, Place, Result, Warning, invalid, phrase, quoted, require};
use qprod_data::cell::folded;
use std::cmp::Reverse;
use std::sync::Arc;

/// A comma comes after the others, since it also occurs inside numbers.
const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b'|'];

fn name_the_column() -> Phrase {
    phrase!("name the column to use, with --column for numbers or --key for items")
}

impl Layout {
    pub fn of(opened: Opened, options: &ReadOptions, notes: &Notes) -> Result<Self> {
        check_renames(options)?;
        let layout = match opened {
            Opened::Workbook(source) => of_workbook(&source, options, notes)?,
            Opened::Text(source) => {
                let text = Text::new(source, options.charset.as_deref(), notes)?;
                of_text(text.isolating_rows(options.keys.isolates_rows), options)?
            }
            Opened::Dataset { name, records } => return of_records(name, records, options, notes),
            Opened::Integers(_) => unreachable!("an array has no layout"),
        };
        let name = &layout.name;
        if layout.title_rows > 0 {
            let line = layout.header_line;
            notes.add(format!(
                "{name}: the header is on line {line}; the rows above it were skipped"
            ));
        }
        if layout.columns == ["1"] && !options.no_header {
            notes.add(phrase!("{name}: the first row is a number, so it was read as data; if it is a header, name it with --column"));
        }
        Ok(layout)
    }

    /// Sets the columns to read. `columns` has the key's, then the others.
    fn reading(mut self, mut columns: Vec<usize>, options: &ReadOptions) -> Self {
        if options.has_values() {
            self.values = columns.split_off(columns.len() - options.value_columns().count());
        }
        self.keys = columns;
        self
    }
}

fn of_text(text: Text, options: &ReadOptions) -> Result<Layout> {
    let name = text.source.name.clone();
    if !options.names_columns() && !matches!(&*text.source.ending, "csv" | "tsv") {
        return Ok(Layout::plain(name, Grid::List(text)));
    }
    let (grids, skipped) = readings(&text, options)?;
    match samples_of(&name, &grids, skipped).and_then(|samples| choose(&samples, options)) {
        Ok(layout) if !layout.has_one_column() => Ok(layout),
        // A table that is too wide under its own delimiter is one column under the others.
        chosen => grids.iter().find_map(Grid::too_wide).map_or(chosen, Err),
    }
}

/// The text under each delimiter that it may have, and the lines before its rows.
fn readings(text: &Text, options: &ReadOptions) -> Result<(Vec<Grid>, u64)> {
    let declared = declared_delimiter(text)?;
    let delimiters =
        options.delimiter.or(declared).map_or(DELIMITERS.to_vec(), |delimiter| vec![delimiter]);
    let grids = delimiters.into_iter().map(|each| Grid::Delimited(text.clone(), Some(each)));
    Ok((grids.collect(), declared.is_some().into()))
}

fn samples_of(name: &str, grids: &[Grid], skipped_lines: u64) -> Result<Vec<Sample>> {
    any_of(grids.iter().map(|grid| Sample::new(name, grid.clone(), skipped_lines)))
}

/// The position of the reading that looks most like a table. It must have rows.
fn likeliest(samples: &[Sample]) -> Result<usize> {
    let best = (0..samples.len()).min_by_key(|&index| Reverse(samples[index].score()));
    let (best, name) = (best.expect("at least one reading"), &samples[0].name);
    require!(
        !samples[best].rows.is_empty(),
        "{name} is empty; give a table with a header and rows"
    );
    Ok(best)
}

/// The first rows of a text, under the reading that looks most like a table.
pub fn likeliest_sample(source: Source, options: &ReadOptions, notes: &Notes) -> Result<Sample> {
    let text = Text::new(source, options.charset.as_deref(), notes)?;
    let (grids, skipped) = readings(&text, options)?;
    let mut samples = samples_of(&text.source.name, &grids, skipped)?;
    Ok(samples.swap_remove(likeliest(&samples)?))
}

/// The delimiter that Excel declares in a first line such as `sep=;`.
fn declared_delimiter(text: &Text) -> Result<Option<u8>> {
    let mut start = String::new();
    text.chunks().append_to(&mut start)?;
    let first_line = start.lines().next().unwrap_or_default().trim_matches('"');
    Ok(match first_line.as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter, ..]
            if delimiter.is_ascii() && *delimiter != b'"' =>
        {
            Some(*delimiter)
        }
        _ => None,
    })
}

fn of_workbook(source: &Source, options: &ReadOptions, notes: &Notes) -> Result<Layout> {
    let could_fit = |start: &Arc<Sheet>| could_fit(start, options);
    let mut sheets = workbook::sheets(source, options.sheet.as_deref(), could_fit)?;
    sheets.retain(|sheet| !sheet.is_empty());
    let titles: Vec<_> = sheets.iter().map(|sheet| quoted(sheet.name())).collect();
    let layouts = sheets.iter().zip(&titles).map(|(sheet, title)| {
        let name = format!("{}, sheet {title}", source.name);
        let mut sample = Sample::new(&name, Grid::Sheet(sheet.clone()), 0)?;
        // A sheet stores no empty cells, so its first row need not show how many columns it has.
        if let Some(top) = sample.rows.first_mut().filter(|_| options.no_header) {
            (top.len()..sheet.width).for_each(|_| top.push("", CellKind::Text));
        }
        Ok((choose(&[sample], options)?, sheet.notes()))
    });

    let mut fitting = any_of(layouts)?;
    let file = &source.name;
    require!(
        fitting.len() < 2,
        "several sheets fit; choose with --sheet from {}",
        titles.join(", "),
        at = file
    );
    let (layout, remarks) = fitting
        .pop()
        .ok_or_else(|| invalid!("{file} is empty; give a sheet with a header and rows"))?;
    for remark in remarks {
        notes.add(format!("{}: {remark}", layout.name));
    }
    Ok(layout)
}

/// Whether a sheet that starts so could be chosen once it is whole. Its merged ranges and its width
/// are not yet known, so it is enough that each name is somewhere.
fn could_fit(start: &Arc<Sheet>, options: &ReadOptions) -> bool {
    let Ok(sample) = Sample::new("", Grid::Sheet(start.clone()), 0) else { return true };
    if options.no_header && options.names_columns() {
        return true;
    }
    if !options.names_columns() {
        return sample.single_column(options.no_header).is_some();
    }
    let is_somewhere = |name: &&str| sample.rows.iter().any(|row| !matches(row, name).is_empty());
    sample.rows.iter().any(|row| wanted(options, Some(row)).iter().all(is_somewhere))
}

fn of_records(
    name: String,
    records: Arc<dyn Dataset>,
    options: &ReadOptions,
    notes: &Notes,
) -> Result<Layout> {
    let (names, mut header) = (records.columns().to_vec(), Row::at(0));
    names.iter().for_each(|name| header.push(name, CellKind::Text));
    let is_named = options.names_columns() && !records.is_bare();
    let columns = if is_named {
        by_name(&header, options, Place::from(&name))?
    } else {
        require!(
            records.is_bare() || names.len() == 1,
            "{}; it has {}",
            name_the_column(),
            listing(&header),
            at = name
        );
        require!(
            options.key.is_none() || !options.has_values(),
            "{name} is a list, with nothing beside its keys; give a table"
        );
        (0..names.len()).collect()
    };

    let doubts = Vec::from_iter(columns.iter().filter_map(|&own| doubt_of(&name, &*records, own)));
    // One row with the twin name would settle which column all the others are read from.
    if let Some(doubt) = doubts.first().filter(|_| options.keys.isolates_rows) {
        return Err(doubt.refusal());
    }
    notes.warn(doubts)?;

    // The first column is where a row of totals has its label.
    let mut wanted = columns.clone();
    wanted.extend((!wanted.contains(&0) && !names.is_empty()).then_some(0));
    wanted.sort_unstable();
    wanted.dedup();
    let has_header = !records.is_bare();
    let layout = Layout {
        columns: names,
        has_header,
        ..Layout::plain(name, Grid::Dataset(records, wanted))
    };
    Ok(if is_named { layout.reading(columns, options) } else { Layout { keys: columns, ..layout } })
}

fn doubt_of(file: &str, records: &dyn Dataset, column: usize) -> Option<Warning> {
    let names = records.columns();
    let (name, place) = (&names[column], Place::from(file).in_columns(vec![names[column].clone()]));
    let is_twin = |other: &&String| *other != name && folded(other) == folded(name);
    let twin = names.iter().find(is_twin).filter(|_| !records.is_bare())?;
    let cause = format!(
        "what stands under {} was not read, though that is nearly the same name",
        quoted(twin)
    );
    Some(Warning::new(
        "twin-column",
        place,
        1,
        cause,
        "if they are one column, spell its name one way",
    ))
}

/// The successes, or if there are none the first failure.
fn any_of<T>(results: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
    let (mut found, mut failure) = (Vec::new(), None);
    for result in results {
        match result {
            Ok(value) => found.push(value),
            Err(error) => failure = failure.or(Some(error)),
        }
    }
    failure.filter(|_| found.is_empty()).map_or(Ok(found), Err)
}

/// Chooses among the readings of one text, or takes the one of a sheet.
fn choose(samples: &[Sample], options: &ReadOptions) -> Result<Layout> {
    let likeliest = &samples[likeliest(samples)?];
    let name = &likeliest.name;
    if !options.names_columns() {
        return unnamed_column(samples, likeliest, options);
    }
    if options.no_header {
        let columns = by_number(likeliest.rows[0].len(), options, name)?;
        return Ok(Layout::of_sample(likeliest, None, &columns).reading(columns, options));
    }

    let (sample, index) =
        best_header(samples, options).ok_or_else(|| no_such_column(likeliest, options))?;
    let header = &sample.rows[index];
    let columns = by_name(header, options, Place::line(name, header.line))?;
    Ok(Layout::of_sample(sample, Some(index), &columns).reading(columns, options))
}

fn unnamed_column(samples: &[Sample], likeliest: &Sample, options: &ReadOptions) -> Result<Layout> {
    // `a,b` above `1,5` is two columns, but `a` above it is one, with a decimal comma.
    let header = likeliest.likely_header();
    let splits_numbers = header.is_some_and(|row| {
        row.cells().all(is_numeral)
            && (row.line > likeliest.rows[0].line || options.decimal_mark == Some(','))
    });
    for sample in [likeliest].into_iter().chain(samples.iter().filter(|_| splits_numbers)) {
        if let Some((header, column)) = sample.single_column(options.no_header) {
            return Ok(Layout {
                keys: vec![column],
                values: vec![column],
                ..Layout::of_sample(sample, header, &[column])
            });
        }
    }
    let names = header.map(listing).unwrap_or_default();
    Err(invalid!("{}; the first row has {names}", name_the_column(), at = &likeliest.name))
}

/// The widest header under any reading, unless it belongs to a table that was pasted into a cell.
fn best_header<'a>(samples: &'a [Sample], options: &ReadOptions) -> Option<(&'a Sample, usize)> {
    let headers: Vec<_> =
        samples.iter().filter_map(|sample| Some((sample, sample.named_header(options)?))).collect();
    let is_pasted = |line: u64| headers.iter().any(|(sample, _)| sample.has_inside_a_cell(line));
    headers.iter().copied().min_by_key(|&(sample, index)| {
        let header = &sample.rows[index];
        (
            is_pasted(header.line),
            Reverse(header.span()),
            index,
            !sample.has_trailing_delimiter(index),
        )
    })
}

fn no_such_column(sample: &Sample, options: &ReadOptions) -> Error {
    let header = sample.likely_header().unwrap_or(&sample.rows[0]);
    let names = wanted(options, Some(header));
    let missing = names.iter().find(|name| matches(header, name).is_empty()).unwrap_or(&names[0]);
    let is_further_down = sample.rows.iter().any(|row| !matches(row, missing).is_empty());
    let otherwise = if is_further_down {
        phrase!(". If the header is further down, put a blank line above it")
    } else if sample.width == 1 && options.job_columns.is_empty() && !options.job_names_key {
        phrase!(
            ". If this file is a plain list, give the flag once for each file, with '' for this one"
        )
    } else {
        if_called_otherwise(missing, options)
    };
    let (name, line) = (&sample.name, header.line);
    invalid!(
        "there is no column {}; choose from {}{otherwise}",
        quoted(missing),
        listing(header),
        at = Place::line(name, line)
    )
}

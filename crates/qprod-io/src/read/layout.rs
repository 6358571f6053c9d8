//! Works out a table's shape: its delimiter or sheet, its header, and the columns to read.

use super::formats::Opened;
use super::numerals::is_numeral;
use super::records::Records;
use super::row::{CellKind, Row};
use super::rows::Grid;
use super::source::Source;
use super::text::Text;
use super::{Notes, ReadOptions, workbook};
use qprod_base::{Error, Result, invalid, quoted, require};
use std::cmp::Reverse;
use std::sync::Arc;

const SAMPLE_ROWS: usize = 100;
const SAMPLE_BYTES: usize = 1 << 20;
/// A comma comes after the others, since it also occurs inside numbers.
const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b'|'];

#[derive(Clone)]
pub struct Layout {
    /// The file, and the sheet if it has several.
    pub name: String,
    pub grid: Grid,
    /// The data lies after this line.
    pub header_line: u64,
    /// The header, or the columns' numbers. Empty for a list.
    pub columns: Vec<String>,
    /// No row may have text beyond this many cells.
    pub width: usize,
    pub keys: Vec<usize>,
    pub value: usize,
    title_rows: usize,
}

/// The first rows that have text, under one reading of the file.
struct Sample {
    name: String,
    grid: Grid,
    rows: Vec<Row>,
    /// The commonest number of cells, and how many rows have it.
    width: usize,
    agreeing: usize,
}

impl Sample {
    fn new(name: &str, grid: Grid, skipped_lines: u64) -> Result<Self> {
        let (mut reader, mut rows, mut bytes) = (grid.rows(), Vec::new(), 0);
        while rows.len() < SAMPLE_ROWS && bytes < SAMPLE_BYTES {
            match reader.advance() {
                Ok(true) if reader.row.span() == 0 || reader.row.line <= skipped_lines => {}
                Ok(true) => {
                    bytes += reader.row.cells().map(|cell| cell.len() + 8).sum::<usize>();
                    rows.push(reader.row.clone());
                }
                Err(error) if rows.is_empty() => return Err(error),
                // If this reading wins, the fault is met again in its turn.
                Ok(false) | Err(_) => break,
            }
        }
        let count = |width| rows.iter().filter(|row| row.span() == width).count();
        let (agreeing, width) =
            rows.iter().map(|row| (count(row.span()), row.span())).max().unwrap_or_default();
        Ok(Self { name: name.into(), grid, rows, width, agreeing })
    }

    /// How much this looks like a table of several columns, or else one with a trailing delimiter.
    fn score(&self) -> (usize, bool) {
        (if self.width > 1 { self.agreeing } else { 0 }, self.rows.iter().all(|row| row.len() > 1))
    }

    fn likely_header(&self) -> Option<usize> {
        self.rows.iter().position(|row| row.span() >= self.width)
    }

    /// The first row that has every name and only titles above it. A title may repeat a name, and so
    /// may a row of data.
    fn named_header(&self, options: &ReadOptions) -> Option<usize> {
        let has_names = |&index: &usize| {
            let row = &self.rows[index];
            wanted(options, Some(row)).iter().all(|name| !matches(row, name).is_empty())
        };
        let is_title = |row: &Row, header: &Row| {
            let is_prose = row.raw(1).starts_with(' ') && !header.raw(1).starts_with(' ');
            row.span() < header.span().max(2)
                || is_prose
                || row.cell(0).starts_with('#')
                || row.cell(0).ends_with(':')
        };
        // Under a false header a column of numbers soon fails, but a column of keys would not.
        let is_under_titles = |&index: &usize| {
            let unbroken = self.rows[..=index]
                .windows(2)
                .rev()
                .take_while(|pair| pair[0].line + 1 == pair[1].line);
            options.key.is_none()
                || unbroken.into_iter().all(|pair| is_title(&pair[0], &self.rows[index]))
        };
        let mut headers = (0..self.rows.len()).filter(has_names).filter(is_under_titles);
        let first = headers.next()?;
        let fits_the_data = |&index: &usize| self.rows[index].span() >= self.width;
        Some(if fits_the_data(&first) {
            first
        } else {
            headers.find(fits_the_data).unwrap_or(first)
        })
    }

    /// Whether every row after this one is a single value followed by the delimiter.
    fn has_trailing_delimiter(&self, header: usize) -> bool {
        self.rows.len() > header + 1
            && self.rows[header + 1..].iter().all(|row| row.len() > 1 && row.span() == 1)
    }

    fn layout(&self, header: Option<usize>, keys: Vec<usize>, value: usize) -> Layout {
        let mut grid = self.grid.clone();
        let (header_line, columns, width) = match header.map(|index| &self.rows[index]) {
            Some(row) => (row.line, row.cells().map(String::from).collect(), row.len()),
            None => {
                let width = self.rows.first().map_or(1, Row::len);
                (
                    self.rows.first().map_or(0, |row| row.line - 1),
                    (1..=width).map(|n| n.to_string()).collect(),
                    width,
                )
            }
        };
        // Under a header of one cell, a comma is part of the value.
        if let (Grid::Delimited(_, delimiter), 1) = (&mut grid, width)
            && !self.has_trailing_delimiter(header.unwrap_or(0))
        {
            *delimiter = None;
        }
        let width = if matches!(grid, Grid::Sheet(_)) { usize::MAX } else { width };
        Layout {
            name: self.name.clone(),
            grid,
            header_line,
            columns,
            width,
            keys,
            value,
            title_rows: header.unwrap_or(0),
        }
    }

    fn listing(&self) -> String {
        let header = self.likely_header().map(|index| &self.rows[index]);
        let mut names: Vec<_> =
            header.iter().flat_map(|row| row.cells()).take(41).map(quoted).collect();
        names.iter_mut().skip(40).for_each(|name| *name = "…".into());
        names.join(", ")
    }

    /// The layout if every row holds one number, after an optional header and titles.
    fn single_column(&self, no_header: bool) -> Option<Layout> {
        let column = self.rows.last()?.span() - 1;
        let alone = |row: &Row| row.cells().filter(|cell| !cell.is_empty()).count() == 1;
        let first = self
            .rows
            .iter()
            .position(|row| no_header || alone(row) && is_numeral(row.cell(column)))?;
        // A bad first value must not pass for a header, with or without the real one above it.
        let is_bad_value = |&index: &usize| {
            let cell = self.rows[index].cell(column).to_lowercase();
            let is_gap = matches!(
                &*cell,
                "na" | "n/a" | "nan" | "null" | "none" | "inf" | "-inf" | "-" | "?"
            ) || cell.starts_with('#') && cell.contains(['/', '!', '?']);
            let follows_text = index > 0 && self.rows[index - 1].line + 1 == self.rows[index].line;
            let is_wordy = cell.starts_with(char::is_alphabetic)
                || cell.matches(char::is_alphabetic).count() > 1;
            is_gap || cell.contains(char::is_numeric) && (follows_text || !is_wordy)
        };
        let first = first - (0..first).rev().take_while(is_bad_value).count();
        let header = first.checked_sub(1);
        let fits = |row: &Row| alone(row) && row.span() == column + 1;
        self.rows[header.unwrap_or(0)..]
            .iter()
            .all(fits)
            .then(|| self.layout(header, vec![column], column))
    }
}

/// Lower case, with spaces, underscores and hyphens left out.
fn folded(name: &str) -> String {
    name.chars()
        .filter(|&c| !c.is_whitespace() && c != '_' && c != '-')
        .flat_map(char::to_lowercase)
        .collect()
}

/// The columns of `header` that a name could mean, exact matches before loose ones.
fn matches(header: &Row, name: &str) -> Vec<usize> {
    let find = |same: &dyn Fn(&str) -> bool| {
        (0..header.span()).filter(|&i| same(header.cell(i))).collect::<Vec<_>>()
    };
    let (exact, loose) = (find(&|cell| cell == name.trim()), folded(name));
    if exact.is_empty() { find(&|cell| !loose.is_empty() && folded(cell) == loose) } else { exact }
}

/// The names that the options ask for: the keys, then the column of numbers. A key that is itself
/// a header's name is not split at its commas.
fn wanted<'a>(options: &'a ReadOptions, header: Option<&Row>) -> Vec<&'a str> {
    let keys = options.key.iter().flat_map(|key| {
        match header.is_some_and(|row| !matches(row, key).is_empty()) {
            true => vec![key.as_str()],
            false => key.split(',').collect(),
        }
    });
    keys.chain(options.column.as_deref()).collect()
}

fn with_columns(
    sample: &Sample,
    header: Option<usize>,
    mut columns: Vec<usize>,
    options: &ReadOptions,
) -> Layout {
    let value = options.column.as_ref().and_then(|_| columns.pop()).unwrap_or(0);
    sample.layout(header, columns, value)
}

/// Chooses among the readings of one text, or takes the one of a sheet.
fn choose(samples: &[Sample], options: &ReadOptions) -> Result<Layout> {
    let likeliest =
        samples.iter().min_by_key(|sample| Reverse(sample.score())).expect("at least one reading");
    let name = &likeliest.name;
    require!(!likeliest.rows.is_empty(), "{name} is empty; give a table with a header and rows");
    if options.key.is_none() && options.column.is_none() {
        // `a,b` above `1,5` is two columns, but `a` above it is one, with a decimal comma.
        let splits_numbers = likeliest.likely_header().is_some_and(|index| {
            likeliest.rows[index].cells().all(is_numeral)
                && (index > 0 || options.decimal_mark == Some(','))
        });
        let others = samples.iter().filter(|_| splits_numbers);
        let single = [likeliest]
            .into_iter()
            .chain(others)
            .find_map(|sample| sample.single_column(options.no_header));
        return single.ok_or_else(|| {
            invalid!("{name}: name the column to use, with --column for numbers or --key for items; the first row has {}", likeliest.listing())
        });
    }
    if options.no_header {
        let width = likeliest.rows[0].len();
        let position = |text: &str| {
            let position = text.trim().parse::<usize>().ok().filter(|n| (1..=width).contains(n));
            position.map(|n| n - 1).ok_or_else(|| {
                invalid!(
                    "{name}: with --no-header, name columns by number, from 1 to {width}, not {}",
                    quoted(text)
                )
            })
        };
        let columns = wanted(options, None).into_iter().map(position).collect::<Result<_>>()?;
        return Ok(with_columns(likeliest, None, columns, options));
    }
    let headers = samples.iter().filter_map(|sample| Some((sample, sample.named_header(options)?)));
    let rank = |&(sample, index): &(&Sample, usize)| {
        (Reverse(sample.rows[index].span()), index, !sample.has_trailing_delimiter(index))
    };
    let Some((sample, index)) = headers.min_by_key(rank) else {
        let header = likeliest.likely_header().map(|index| &likeliest.rows[index]);
        let names = wanted(options, header);
        let missing =
            names.iter().find(|name| header.is_none_or(|row| matches(row, name).is_empty()));
        let if_a_list = if likeliest.width == 1 {
            ". If this file is a plain list, give the flag once for each file, with '' for this one"
        } else {
            ""
        };
        let missing = quoted(missing.unwrap_or(&names[0]));
        return Err(invalid!(
            "{name}, line {}: there is no column {missing}; choose from {}{if_a_list}",
            header.map_or(1, |row| row.line),
            likeliest.listing()
        ));
    };
    let header = &sample.rows[index];
    let column = |wanted: &str| match matches(header, wanted)[..] {
        [column] => Ok(column),
        _ => Err(invalid!(
            "{name}, line {}: several columns are called {}; rename all but one",
            header.line,
            quoted(wanted)
        )),
    };
    let columns = wanted(options, Some(header)).into_iter().map(column).collect::<Result<_>>()?;
    Ok(with_columns(sample, Some(index), columns, options))
}

fn of_text(text: Text, options: &ReadOptions) -> Result<Layout> {
    let name = text.source.name.clone();
    let named = options.key.is_some() || options.column.is_some();
    if !named && !matches!(&*text.source.ending, "csv" | "tsv") {
        let (columns, keys) = (Vec::new(), vec![0]);
        return Ok(Layout {
            name,
            grid: Grid::List(text),
            header_line: 0,
            columns,
            width: 1,
            keys,
            value: 0,
            title_rows: 0,
        });
    }
    let mut start = String::new();
    text.chunks().append_to(&mut start)?;
    let first_line = start.lines().next().unwrap_or_default().trim_matches('"');
    let declared = match first_line.as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter, ..]
            if delimiter.is_ascii() && *delimiter != b'"' =>
        {
            Some(*delimiter)
        }
        _ => None,
    };
    let delimiters =
        options.delimiter.or(declared).map_or(DELIMITERS.to_vec(), |delimiter| vec![delimiter]);
    let sample = |delimiter| {
        Sample::new(
            &name,
            Grid::Delimited(text.clone(), Some(delimiter)),
            declared.is_some().into(),
        )
    };
    choose(&any_of(delimiters.into_iter().map(sample))?, options)
}

/// The successes, or if there are none the first failure.
fn any_of<T>(results: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
    let mut failure = None::<Error>;
    let found: Vec<_> = results
        .filter_map(|result| result.map_err(|error| failure.get_or_insert(error).kind()).ok())
        .collect();
    failure.filter(|_| found.is_empty()).map_or(Ok(found), Err)
}

fn of_workbook(source: &Source, options: &ReadOptions) -> Result<Layout> {
    let mut sheets = workbook::sheets(source, options.sheet.as_deref())?;
    sheets.retain(|sheet| !sheet.rows.is_empty());
    let titles: Vec<_> = sheets.iter().map(|sheet| quoted(&sheet.name)).collect();
    let layout = |(sheet, title): (workbook::Sheet, &String)| {
        let name = format!("{}, sheet {title}", source.name);
        choose(&[Sample::new(&name, Grid::Sheet(Arc::new(sheet.rows)), 0)?], options)
    };
    let mut fitting = any_of(sheets.into_iter().zip(&titles).map(layout))?;
    require!(
        fitting.len() < 2,
        "{}: several sheets fit; choose with --sheet from {}",
        source.name,
        titles.join(", ")
    );
    fitting
        .pop()
        .ok_or_else(|| invalid!("{} is empty; give a sheet with a header and rows", source.name))
}

fn of_records(name: String, records: Arc<dyn Records>, options: &ReadOptions) -> Result<Layout> {
    let (columns, mut header) = (records.columns().to_vec(), Row::at(0));
    columns.iter().for_each(|column| header.push(column, CellKind::Text));
    let names = if records.is_bare() { Vec::new() } else { wanted(options, Some(&header)) };
    require!(
        !names.is_empty() || records.is_bare() || columns.len() == 1,
        "{name}: name the column to use"
    );
    let mut keys: Vec<usize> =
        if names.is_empty() { (0..columns.len()).collect() } else { Vec::new() };
    for wanted in &names {
        keys.push(
            *matches(&header, wanted)
                .first()
                .ok_or_else(|| invalid!("{name}: there is no column {}", quoted(wanted)))?,
        );
    }
    let grid = Grid::Records(records, keys.clone());
    let value =
        if options.column.is_some() && !names.is_empty() { keys.pop().unwrap_or(0) } else { 0 };
    Ok(Layout {
        name,
        grid,
        header_line: 0,
        columns,
        width: usize::MAX,
        keys,
        value,
        title_rows: 0,
    })
}

impl Layout {
    pub fn of(opened: Opened, options: &ReadOptions, notes: &Notes) -> Result<Self> {
        let layout = match opened {
            Opened::Workbook(source) => of_workbook(&source, options)?,
            Opened::Text(source) => {
                of_text(Text::new(source, options.charset.as_deref(), notes)?, options)?
            }
            Opened::Records { name, records } => return of_records(name, records, options),
            Opened::Integers(_) => unreachable!("an array has no layout"),
        };
        if layout.title_rows > 0 {
            notes.add(format!(
                "{}: the header is on line {}; the rows above it were skipped",
                layout.name, layout.header_line
            ));
        }
        if layout.columns == ["1"] && !options.no_header {
            notes.add(format!("{}: the first row is a number, so it was read as data; if it is a header, name it with --column", layout.name));
        }
        Ok(layout)
    }

    pub fn place(&self, line: u64, columns: &[usize]) -> String {
        let unit = if matches!(self.grid, Grid::Sheet(_)) { "row" } else { "line" };
        let names: Vec<_> = columns
            .iter()
            .filter_map(|&column| self.columns.get(column))
            .map(|name| quoted(name))
            .collect();
        let column = if names.is_empty() { "1".into() } else { names.join(", ") };
        format!("{}, {unit} {line}, column {column}", self.name)
    }
}

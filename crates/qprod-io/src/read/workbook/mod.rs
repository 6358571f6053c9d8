//! The sheets of `.xlsx` and `.ods` workbooks.

use super::row::{CellKind, LARGEST_CELL, Row};
use super::source::Source;
use calamine::{CellErrorType, Data, DataRef, Ods, Reader, SheetType, SheetVisible, Xlsx};
use qprod_base::{Error, Result, invalid, quoted, require};
use quick_xml::events::{BytesStart, Event};
use std::io::{self, BufRead, BufReader, Read};
use zip::ZipArchive;

const LARGEST_UNPACKED: u64 = 256 << 20;
/// An `.ods` is held as a dense grid, in which one attribute can repeat a cell a million times.
const MOST_ODS_CELLS: u64 = 1 << 23;

pub struct Sheet {
    pub name: String,
    pub rows: Vec<Row>,
    /// What the user should hear if this sheet is the one that is read.
    pub notes: Vec<String>,
}

/// The sheet called `wanted` (or at that position, from 1), or else every visible sheet.
pub fn sheets(source: &Source, wanted: Option<&str>) -> Result<Vec<Sheet>> {
    let read =
        || if check_size(source)? { read_ods(source, wanted) } else { read_xlsx(source, wanted) };
    read().map_err(|error| error.at(&source.name))
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    invalid!(
        "this is not a readable .xlsx or .ods workbook ({cause}); save it again, or export it as .csv"
    )
}

fn too_large() -> Error {
    invalid!(
        "this workbook unpacks to over the limit of 256 MiB, or of 2^23 cells for .ods; export the sheet as .csv"
    )
}

fn open(source: &Source) -> BufReader<Source> {
    BufReader::new(source.from(0))
}

/// Refuses a workbook that would unpack too large, and returns whether it is an `.ods`.
fn check_size(source: &Source) -> Result<bool> {
    let mut archive = ZipArchive::new(open(source)).map_err(damaged)?;
    require!(
        archive.decompressed_size().is_none_or(|size| size <= LARGEST_UNPACKED.into()),
        "{}",
        too_large()
    );
    // Declared sizes can lie.
    let mut room = LARGEST_UNPACKED;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged)?;
        let size = io::copy(&mut entry.take(room + 1), &mut io::sink()).map_err(damaged)?;
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    match archive.by_name("content.xml") {
        Ok(content) => check_ods_repeats(BufReader::new(content)).map(|()| true),
        Err(_) => Ok(false),
    }
}

fn check_ods_repeats(content: impl BufRead) -> Result<()> {
    let number = |tag: &BytesStart<'_>, name: &str| {
        let attribute = tag.try_get_attribute(name).ok().flatten();
        attribute.map_or(1.0, |attribute| attribute.value.parse::<u64>().unwrap_or(1) as f64)
    };
    let (mut xml, mut buffer) = (quick_xml::Reader::from_reader(content), Vec::new());
    // Floating point, since hostile counts must not overflow.
    let [mut earlier_cells, mut bytes, mut row, mut column, mut rows, mut columns] = [0f64; 6];
    let [mut row_repeats, mut copies] = [1f64; 2];
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) | Event::Empty(tag) => match tag.name().0 {
                "table:table" => {
                    (earlier_cells, row, rows, columns) =
                        (earlier_cells + rows * columns, 0.0, 0.0, 0.0)
                }
                "table:table-row" => {
                    row_repeats = number(&tag, "table:number-rows-repeated");
                    (row, column) = (row + row_repeats, 0.0);
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    let repeats = number(&tag, "table:number-columns-repeated");
                    (column, copies) = (column + repeats, repeats * row_repeats);
                    if tag.contains("value") || tag.contains("formula") {
                        (rows, columns) = (row, columns.max(column));
                        bytes += copies * tag.len() as f64;
                    }
                }
                "text:s" => bytes += copies * number(&tag, "text:c"),
                _ => {}
            },
            Event::Text(text) if !text.trim().is_empty() => bytes += copies * text.len() as f64,
            Event::Eof => return Ok(()),
            _ => {}
        }
        let fits = earlier_cells + rows * columns <= MOST_ODS_CELLS as f64
            && bytes <= LARGEST_UNPACKED as f64;
        require!(fits, "{}", too_large());
    }
}

fn chosen(all: &[calamine::Sheet], wanted: Option<&str>) -> Result<Vec<String>> {
    let Some(wanted) = wanted else {
        let shown = all
            .iter()
            .filter(|s| s.typ == SheetType::WorkSheet && s.visible == SheetVisible::Visible);
        return Ok(shown.map(|sheet| sheet.name.clone()).collect());
    };
    let named =
        all.iter().find(|sheet| sheet.name.trim().to_lowercase() == wanted.trim().to_lowercase());
    let sheet = named
        .or_else(|| all.get(wanted.parse::<usize>().ok()?.checked_sub(1)?))
        .ok_or_else(|| {
            let names: Vec<_> = all.iter().map(|sheet| quoted(&sheet.name)).collect();
            invalid!(
                "there is no sheet {}; give --sheet one of {}",
                quoted(wanted),
                names.join(", ")
            )
        })?;
    Ok(vec![sheet.name.clone()])
}

fn read_xlsx(source: &Source, wanted: Option<&str>) -> Result<Vec<Sheet>> {
    let (mut workbook, mut room) = (Xlsx::new(open(source)).map_err(damaged)?, LARGEST_UNPACKED);
    let names = chosen(workbook.sheets_metadata(), wanted)?;
    let read = |name: String| {
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
        let mut sheet = Sheet { name, rows: Vec::new(), notes: Vec::new() };
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            // Libraries write formulas with no value, which would pass for blank cells.
            let is_uncalculated = cell.formula.is_some() && cell.value == DataRef::Empty;
            let value = if is_uncalculated {
                Data::Error(CellErrorType::GettingData)
            } else {
                cell.value.into()
            };
            sheet.add(cell.pos, &value, &mut room)?;
        }
        Ok(sheet)
    };
    names.into_iter().map(read).collect()
}

fn read_ods(source: &Source, wanted: Option<&str>) -> Result<Vec<Sheet>> {
    let (mut workbook, mut room) = (Ods::new(open(source)).map_err(damaged)?, LARGEST_UNPACKED);
    let names = chosen(workbook.sheets_metadata(), wanted)?;
    let read = |name: String| {
        let range = workbook.worksheet_range(&name).map_err(damaged)?;
        let (mut sheet, (top, left)) = (
            Sheet { name, rows: Vec::new(), notes: Vec::new() },
            range.start().unwrap_or_default(),
        );
        for (row, column, value) in range.used_cells() {
            sheet.add((top + row as u32, left + column as u32), value, &mut room)?;
        }
        Ok(sheet)
    };
    names.into_iter().map(read).collect()
}

impl Sheet {
    /// `room` bounds the text held, which shared strings and far-off cells can make large.
    fn add(&mut self, (row, column): (u32, u32), value: &Data, room: &mut u64) -> Result<()> {
        let (text, kind) = match value {
            Data::Empty => return Ok(()),
            // Rust prints the shortest decimal that gives the same float, as the user typed it.
            Data::Float(_) | Data::Int(_) => (value.to_string(), CellKind::Number),
            Data::Error(CellErrorType::GettingData) => {
                (holds_an_error("a formula that was never calculated"), CellKind::Error)
            }
            Data::Error(_) => (holds_an_error(&value.to_string()), CellKind::Error),
            Data::Bool(flag) => (flag.to_string().to_uppercase(), CellKind::Text),
            Data::DateTime(moment)
                if moment.is_datetime() && (0.0..3e6).contains(&moment.as_f64()) =>
            {
                let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
                (
                    iso(&format!(
                        "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}"
                    )),
                    CellKind::Text,
                )
            }
            Data::DateTimeIso(moment) => (iso(moment), CellKind::Text),
            _ => (value.to_string(), CellKind::Text),
        };
        let (line, column) = (u64::from(row) + 1, column as usize);
        require!(
            text.len() <= LARGEST_CELL,
            "row {line}: a cell is over the limit of 1 MiB; shorten it"
        );
        if self.rows.last().is_none_or(|last| last.line < line) {
            self.rows.push(Row::at(line));
        }
        let row = self.rows.last_mut().filter(|last| last.line == line && last.len() <= column);
        let row = row.ok_or_else(|| damaged("its cells are out of order"))?;
        *room = room
            .checked_sub((text.len() + 9 * (column + 1 - row.len())) as u64)
            .ok_or_else(too_large)?;
        (row.len()..column).for_each(|_| row.push("", CellKind::Text));
        row.push(&text, kind);
        Ok(())
    }
}

/// A date as a CSV export would have it.
fn iso(moment: &str) -> String {
    moment.trim_end_matches("T00:00:00").replace('T', " ")
}

fn holds_an_error(cell: &str) -> String {
    format!("the cell holds {cell}; open the workbook in a spreadsheet, mend it and save it")
}

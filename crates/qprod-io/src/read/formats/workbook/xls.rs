//! `.xls` workbooks of Excel 97 and later.

use super::area::Area;
use super::book::{Book, Styles};
use super::bytes::Bytes;
use super::cell::{Cell, Value};
use super::grid::{Grid, RowState};
use super::xls_records::{CONTINUATION, Records, too_old, workbook_stream};
use super::{Request, Tab, chosen, damaged, encrypted};
use crate::read::bytes::source::Source;
use qprod_base::{Result, require};

const FORMULA: u16 = 0x0006;
const END: u16 = 0x000a;
const DATE_SYSTEM: u16 = 0x0022;
const PASSWORD: u16 = 0x002f;
const SHEET_PROPERTIES: u16 = 0x0081;
const TAB: u16 = 0x0085;
const SHORT_NUMBERS: u16 = 0x00bd;
const RICH_TEXT: u16 = 0x00d6;
const STYLE: u16 = 0x00e0;
const MERGED: u16 = 0x00e5;
const SHARED_TEXTS: u16 = 0x00fc;
const SHARED_TEXT: u16 = 0x00fd;
const CALCULATED_BY: u16 = 0x01c1;
const NUMBER: u16 = 0x0203;
const TEXT: u16 = 0x0204;
const BOOL_OR_ERROR: u16 = 0x0205;
const FORMULA_TEXT: u16 = 0x0207;
const ROW: u16 = 0x0208;
const ARRAY_FORMULA: u16 = 0x0221;
const ROW_DEFAULTS: u16 = 0x0225;
const DATA_TABLE: u16 = 0x0236;
const SHORT_NUMBER: u16 = 0x027e;
const FORMAT: u16 = 0x041e;
const SHARED_FORMULA: u16 = 0x04bc;
const START: u16 = 0x0809;
const TABLE: u16 = 0x0872;
const NEWER_TABLE: u16 = 0x0878;

const EXCEL_97: u16 = 0x0600;

pub fn read(source: &Source, request: Request<'_>) -> Result<Book> {
    let (stream, mut book) = (workbook_stream(source)?, Book::default());
    let tabs = read_globals(Records::new(&stream), &mut book)?;
    let mut unread = stream.len();
    for (start, mut grid) in chosen(tabs, request)? {
        let rest = stream.get(start..).ok_or_else(|| damaged("it is cut short"))?;
        let mut records = Records::new(rest);
        read_sheet(&mut records, &mut grid, &mut book)?;
        let size = rest.len() - records.bytes_left();
        unread = unread.checked_sub(size).ok_or_else(|| damaged("its sheets overlap"))?;
        book.grids.push(grid);
    }
    Ok(book)
}

fn expect_start(records: &mut Records<'_>) -> Result<()> {
    if records.advance()? != START {
        return Err(damaged("a part of it has no beginning"));
    }
    Ok(())
}

fn read_globals(mut records: Records<'_>, book: &mut Book) -> Result<Vec<Tab<usize>>> {
    expect_start(&mut records)?;
    require!(records.body.u16()? == EXCEL_97, or = too_old());
    let (mut tabs, mut styles) = (Vec::new(), Styles::default());
    // Spreadsheets record which engine calculated the file. Libraries that have none do not.
    book.awaits_calculation = true;
    loop {
        match records.advance()? {
            PASSWORD => return Err(encrypted()),
            CALCULATED_BY => book.awaits_calculation = false,
            DATE_SYSTEM => book.is_1904 = records.body.u16()? == 1,
            FORMAT => {
                styles.define(records.body.u16()?.into(), &records.text()?, &mut book.room)?
            }
            STYLE => {
                let (_font, format_id) = (records.body.u16()?, records.body.u16()?);
                styles.add(format_id.into(), &mut book.room)?;
            }
            TAB => {
                let place = records.body.u32()? as usize;
                let [state, kind, length] = records.body.array()?;
                let name = records.text_of(length.into())?;
                book.room.take_entry(name.len() + size_of::<Grid>())?;
                tabs.push(Tab { name, is_offered: state & 3 == 0 && kind == 0, place });
            }
            SHARED_TEXTS => {
                let _counts = records.body.take(8)?;
                while records.has_more()? {
                    book.add_shared_text(Some(&records.text()?))?;
                }
            }
            END => break,
            _ => {}
        }
    }
    styles.store(book)?;
    Ok(tabs)
}

fn read_sheet(records: &mut Records<'_>, grid: &mut Grid, book: &mut Book) -> Result<()> {
    expect_start(records)?;
    // A chart lies inside its sheet, with a start, an end and cells of its own.
    let mut open_charts = 0;
    loop {
        match records.advance()? {
            START => open_charts += 1,
            END if open_charts == 0 => return Ok(()),
            END => open_charts -= 1,
            _ if open_charts > 0 => {}
            ROW => grid.add_state(row_state(records.body)?, &mut book.room)?,
            ROW_DEFAULTS => grid.hides_by_default = records.body.u16()? & 2 != 0,
            SHEET_PROPERTIES => grid.has_summaries_above = records.body.u8()? & 0x40 == 0,
            MERGED => {
                for _ in 0..records.body.u16()? {
                    records.has_more()?;
                    grid.add_merged(area(&mut records.body)?, &mut book.room)?;
                }
            }
            TABLE | NEWER_TABLE => read_table(records.body, grid, book)?,
            SHORT_NUMBERS => read_short_numbers(records.body, grid, book)?,
            kind @ (NUMBER | SHORT_NUMBER | TEXT | RICH_TEXT | SHARED_TEXT | BOOL_OR_ERROR
            | FORMULA) => {
                let body = &mut records.body;
                let (row, column, style) = (body.u16()?, body.u16()?, body.u16()?);
                let value = value(kind, records, book)?;
                grid.add_cell(Cell::new(row.into(), column.into(), style.into(), value)?, book)?;
            }
            _ => {}
        }
    }
}

fn area(body: &mut Bytes<'_>) -> Result<Area> {
    let mut edge = || body.u16().map(u32::from);
    Ok(Area { top: edge()?, bottom: edge()?, left: edge()?, right: edge()? })
}

fn row_state(mut body: Bytes<'_>) -> Result<RowState> {
    let (row, _columns) = (body.u16()?.into(), body.take(4)?);
    let (height, _reserved, flags) = (body.u16()?, body.take(4)?, body.u8()?);
    let (closes_group, is_hidden) = (flags & 0x10 != 0, flags & 0x20 != 0 || height == 0);
    Ok(RowState { first: row, last: row, is_hidden, level: flags & 7, closes_group })
}

fn read_table(mut body: Bytes<'_>, grid: &mut Grid, book: &mut Book) -> Result<()> {
    let (_header, area, _reserved) = (body.take(4)?, area(&mut body)?, body.take(7)?);
    let (areas, _size) = (body.u16()?, body.take(6)?);
    body.take(8 * usize::from(areas))?;
    let (_source, _id, _header_rows) = (body.u32()?, body.u32()?, body.u32()?);
    grid.add_table(area, body.u32()?, &mut book.room)
}

fn read_short_numbers(mut body: Bytes<'_>, grid: &mut Grid, book: &mut Book) -> Result<()> {
    let (row, first) = (body.u16()?.into(), u32::from(body.u16()?));
    // Six bytes for each cell, then two that name the last column.
    for column in first..first + body.0.len() as u32 / 6 {
        let (style, number) = (body.u16()?.into(), body.short_number()?);
        grid.add_cell(Cell::new(row, column, style, Value::Number(number))?, book)?;
    }
    Ok(())
}

fn value(kind: u16, records: &mut Records<'_>, book: &mut Book) -> Result<Value> {
    match kind {
        NUMBER => records.body.f64().map(Value::Number),
        SHORT_NUMBER => records.body.short_number().map(Value::Number),
        SHARED_TEXT => book.use_shared_text(records.body.u32()?),
        BOOL_OR_ERROR => match records.body.array()? {
            [flag, 0] => Ok(Value::Bool(flag != 0)),
            [code, _] => book.error(code),
        },
        FORMULA => formula_result(records, book),
        _ => book.add_text(&records.text()?).map(Value::Text),
    }
}

fn formula_result(records: &mut Records<'_>, book: &mut Book) -> Result<Value> {
    let (result, flags) = (records.body.array::<8>()?, records.body.u16()?);
    let asks_for_calculation = book.awaits_calculation && flags & 3 != 0;
    match result {
        [0, .., 0xff, 0xff] => formula_text(records, book),
        [1, _, flag, .., 0xff, 0xff] => Ok(Value::Bool(flag != 0)),
        [2, _, code, .., 0xff, 0xff] => book.error(code),
        // The empty text, which is also what xlwt stores for every formula.
        [.., 0xff, 0xff] if book.awaits_calculation => Ok(Value::Uncalculated),
        [.., 0xff, 0xff] => book.add_text("").map(Value::Text),
        [0, 0, 0, 0, 0, 0, 0, 0] if asks_for_calculation => Ok(Value::Uncalculated),
        _ => Ok(Value::Computed(f64::from_le_bytes(result))),
    }
}

/// Reads a formula's result that is a text, which follows it in a record of its own.
fn formula_text(records: &mut Records<'_>, book: &mut Book) -> Result<Value> {
    loop {
        match records.advance()? {
            FORMULA_TEXT => return book.add_text(&records.text()?).map(Value::Text),
            ARRAY_FORMULA | SHARED_FORMULA | DATA_TABLE | CONTINUATION => {}
            _ => return Err(damaged("a formula's text is missing")),
        }
    }
}

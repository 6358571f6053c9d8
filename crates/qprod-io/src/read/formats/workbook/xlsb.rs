//! `.xlsb` workbooks: the parts of an `.xlsx`, as binary records ([MS-XLSB]).

use super::area::Area;
use super::book::{Book, Styles};
use super::bytes::Bytes;
use super::cell::{Cell, Value};
use super::grid::{Grid, RowState};
use super::limits::LARGEST_PIECE;
use super::package::{self, Links, Package};
use super::{Request, Tab, chosen, damaged, limits};
use qprod_base::{Result, require};
use std::io::{BufRead, BufReader, Read};

const ROW: u32 = 0;
const BLANK: u32 = 1;
const SHORT_NUMBER: u32 = 2;
const ERROR: u32 = 3;
const BOOL: u32 = 4;
const NUMBER: u32 = 5;
const TEXT: u32 = 6;
const SHARED_TEXT: u32 = 7;
const FORMULA_TEXT: u32 = 8;
const FORMULA_NUMBER: u32 = 9;
const FORMULA_BOOL: u32 = 10;
const FORMULA_ERROR: u32 = 11;
/// The kinds from here repeat `BLANK` to `SHARED_TEXT`, for a cell that states no column because it
/// follows the previous one.
const NEXT_BLANK: u32 = 12;
const NEXT_SHARED_TEXT: u32 = 18;
const SHARED_TEXT_ITEM: u32 = 19;
const FORMAT: u32 = 44;
const STYLE: u32 = 47;
const RICH_TEXT: u32 = 62;
const END_OF_SHEET: u32 = 130;
const END_OF_BOOK: u32 = 132;
const SHEET_PROPERTIES: u32 = 147;
const BOOK_PROPERTIES: u32 = 153;
const TAB: u32 = 156;
const CALCULATION: u32 = 157;
const MERGED: u32 = 176;
const TABLE: u32 = 343;
const ROW_DEFAULTS: u32 = 485;
const START_OF_CELL_STYLES: u32 = 617;
const END_OF_CELL_STYLES: u32 = 618;

struct Records<R> {
    part: BufReader<R>,
    body: Vec<u8>,
}

impl<R: Read> Records<R> {
    fn new(part: R) -> Self {
        Self { part: BufReader::new(part), body: Vec::new() }
    }

    fn next(&mut self) -> Result<Option<(u32, Bytes<'_>)>> {
        if self.part.fill_buf().map_err(damaged)?.is_empty() {
            return Ok(None);
        }
        let (kind, size) = (self.varint(2)?, self.varint(4)?);
        require!(u64::from(size) <= LARGEST_PIECE, or = limits::over("16 MiB for one record"));
        self.body.resize(size as usize, 0);
        self.part.read_exact(&mut self.body).map_err(|_| damaged("it is cut short"))?;
        Ok(Some((kind, Bytes(&self.body))))
    }

    /// The next record of a part that must end with a closing record.
    fn expected(&mut self) -> Result<(u32, Bytes<'_>)> {
        self.next()?.ok_or_else(|| damaged("it is cut short"))
    }

    fn varint(&mut self, most_bytes: u32) -> Result<u32> {
        let mut number = 0;
        for place in 0..most_bytes {
            let mut byte = [0];
            self.part.read_exact(&mut byte).map_err(|_| damaged("it is cut short"))?;
            number |= u32::from(byte[0] & 0x7f) << (7 * place);
            if byte[0] < 0x80 {
                break;
            }
        }
        Ok(number)
    }
}

fn text(body: &mut Bytes<'_>) -> Result<String> {
    let length = body.u32()?;
    if length == u32::MAX {
        return Ok(String::new());
    }
    let units = body.take((length as usize).saturating_mul(2))?;
    Ok(encoding_rs::UTF_16LE.decode_without_bom_handling(units).0.into_owned())
}

fn rich_text(body: &mut Bytes<'_>) -> Result<String> {
    let _flags = body.u8()?;
    text(body)
}

fn area(body: &mut Bytes<'_>) -> Result<Area> {
    Ok(Area { top: body.u32()?, bottom: body.u32()?, left: body.u32()?, right: body.u32()? })
}

pub fn read(
    package: &mut Package,
    main: &str,
    request: Request<'_>,
    book: &mut Book,
) -> Result<()> {
    let links = package.links(main, &mut book.room)?;
    let tabs = read_tabs(package.part(main)?, &links, book)?;
    let tabs = chosen(tabs, request)?;
    if let Some(part) = package.companion(main, &links, "styles") {
        read_styles(package.part(&part)?, book)?;
    }
    for (sheet, mut grid) in tabs {
        read_sheet(package.part(&sheet)?, &mut grid, book)?;
        for part in package.links(&sheet, &mut book.room)?.parts("table") {
            read_table(package.part(part)?, &mut grid, book)?;
        }
        book.grids.push(grid);
    }
    // The shared strings come last, so that those of other sheets can be left out.
    if book.uses_next_shared_text().is_some()
        && let Some(part) = package.companion(main, &links, "sharedStrings")
    {
        read_shared_texts(package.part(&part)?, book)?;
    }
    Ok(())
}

fn read_tabs(part: impl Read, links: &Links, book: &mut Book) -> Result<Vec<Tab<String>>> {
    let (mut records, mut tabs) = (Records::new(part), Vec::new());
    loop {
        let (kind, mut body) = records.expected()?;
        match kind {
            BOOK_PROPERTIES => book.is_1904 = body.u8()? & 1 != 0,
            CALCULATION => {
                const FLAGS_AT: usize = 24;
                book.awaits_calculation = body.0.get(FLAGS_AT).is_some_and(|flags| flags & 1 != 0);
            }
            TAB => {
                let (state, _number) = (body.u32()?, body.u32()?);
                let (id, name) = (text(&mut body)?, text(&mut body)?);
                // The sheets of old macros have no part.
                if id.is_empty() {
                    continue;
                }
                let link = links.get(&id)?;
                book.room.take_entry(name.len() + link.part.len() + size_of::<Grid>())?;
                let is_offered = state == 0 && link.kind == "worksheet";
                tabs.push(Tab { name, is_offered, place: link.part.clone() });
            }
            END_OF_BOOK => return package::finish(records.part).map(|()| tabs),
            _ => {}
        }
    }
}

fn read_styles(part: impl Read, book: &mut Book) -> Result<()> {
    let (mut records, mut styles, mut is_for_cells) =
        (Records::new(part), Styles::default(), false);
    while let Some((kind, mut body)) = records.next()? {
        match kind {
            FORMAT => styles.define(body.u16()?.into(), &text(&mut body)?, &mut book.room)?,
            START_OF_CELL_STYLES => is_for_cells = true,
            END_OF_CELL_STYLES => is_for_cells = false,
            STYLE if is_for_cells => {
                let (_parent, format_id) = (body.u16()?, body.u16()?);
                styles.add(format_id.into(), &mut book.room)?;
            }
            _ => {}
        }
    }
    styles.store(book)
}

fn read_shared_texts(part: impl Read, book: &mut Book) -> Result<()> {
    let mut records = Records::new(part);
    while let Some(is_used) = book.uses_next_shared_text()
        && let Some((kind, mut body)) = records.next()?
    {
        if kind == SHARED_TEXT_ITEM {
            let text = is_used.then(|| rich_text(&mut body)).transpose()?;
            book.add_shared_text(text.as_deref())?;
        }
    }
    package::finish(records.part)
}

fn read_table(part: impl Read, grid: &mut Grid, book: &mut Book) -> Result<()> {
    let mut records = Records::new(part);
    while let Some((kind, mut body)) = records.next()? {
        if kind == TABLE {
            let area = area(&mut body)?;
            let (_source, _id, _header_rows) = (body.u32()?, body.u32()?, body.u32()?);
            grid.add_table(area, body.u32()?, &mut book.room)?;
        }
    }
    Ok(())
}

fn read_sheet(part: impl Read, grid: &mut Grid, book: &mut Book) -> Result<()> {
    let (mut records, mut row, mut next_column) = (Records::new(part), 0, 0u32);
    loop {
        let (kind, mut body) = records.expected()?;
        match kind {
            ROW if grid.stops() => return Ok(()),
            ROW => {
                let state = row_state(body)?;
                (row, next_column) = (state.first, 0);
                grid.add_state(state, &mut book.room)?;
            }
            BLANK..=NEXT_SHARED_TEXT | RICH_TEXT => {
                let (kind, column) = match kind {
                    NEXT_BLANK..=NEXT_SHARED_TEXT => (kind - NEXT_BLANK + BLANK, next_column),
                    _ => (kind, body.u32()?),
                };
                next_column = column.saturating_add(1);
                let style = body.u32()? & 0x00ff_ffff;
                if let Some(value) = value(kind, body, book)? {
                    grid.add_cell(Cell::new(row, column, style, value)?, book)?;
                }
            }
            MERGED => grid.add_merged(area(&mut body)?, &mut book.room)?,
            SHEET_PROPERTIES => grid.has_summaries_above = body.u8()? & 0x40 == 0,
            ROW_DEFAULTS => {
                let _widths_and_height = body.take(8)?;
                grid.hides_by_default = body.u8()? & 2 != 0;
            }
            END_OF_SHEET => return package::finish(records.part),
            _ => {}
        }
    }
}

fn row_state(mut body: Bytes<'_>) -> Result<RowState> {
    let (row, _style, height) = (body.u32()?, body.u32()?, body.u16()?);
    let (_padding, flags) = (body.u8()?, body.u8()?);
    let (closes_group, is_hidden) = (flags & 0x08 != 0, flags & 0x10 != 0 || height == 0);
    Ok(RowState { first: row, last: row, is_hidden, level: flags & 7, closes_group })
}

fn value(kind: u32, mut body: Bytes<'_>, book: &mut Book) -> Result<Option<Value>> {
    Ok(Some(match kind {
        SHORT_NUMBER => Value::Number(body.short_number()?),
        NUMBER => Value::Number(body.f64()?),
        FORMULA_NUMBER => match body.f64()? {
            0.0 if book.awaits_calculation => Value::Uncalculated,
            number => Value::Computed(number),
        },
        ERROR | FORMULA_ERROR => book.error(body.u8()?)?,
        BOOL | FORMULA_BOOL => Value::Bool(body.u8()? != 0),
        TEXT | FORMULA_TEXT => Value::Text(book.add_text(&text(&mut body)?)?),
        RICH_TEXT => Value::Text(book.add_text(&rich_text(&mut body)?)?),
        SHARED_TEXT => book.use_shared_text(body.u32()?)?,
        _ => return Ok(None),
    }))
}

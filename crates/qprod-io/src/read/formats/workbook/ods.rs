//! `.ods` workbooks, in which one attribute can repeat a row or a cell a million times.

use super::area::Area;
use super::book::Book;
use super::cell::{Cell, Value};
use super::grid::{Grid, RowState};
use super::ods_cell::{Stored, count, finish_cell, start_cell};
use super::ods_styles::Styles;
use super::package::Package;
use super::xml::{Step, Tag, Xml};
use super::{Request, Tab, chosen, damaged, encrypted, xml};
use qprod_base::{Result, quoted, require};
use std::collections::HashMap;

const MOST_ROWS: u32 = 1 << 20;

pub fn read(package: &mut Package, request: Request<'_>) -> Result<Book> {
    require!(!is_encrypted(package)?, or = encrypted());
    let (mut book, mut styles) = (Book::default(), Styles::default());
    book.has_version_1 = true;
    if package.has("styles.xml") {
        styles.read(&mut package.xml("styles.xml")?, 0, &mut book.room)?;
    }
    let tabs = read_content(package.xml("content.xml")?, request, &mut styles, &mut book)?;
    // All the sheets are in one part, so those that could be chosen have been read already.
    book.grids = chosen(tabs, request)?.into_iter().map(|(grid, _)| grid).collect();
    Ok(book)
}

fn is_encrypted(package: &mut Package) -> Result<bool> {
    const MANIFEST: &str = "META-INF/manifest.xml";
    if package.has(MANIFEST) {
        let mut xml = package.xml(MANIFEST)?;
        while let Some(step) = xml.within(0)? {
            if matches!(step, Step::Open(tag) if tag.name() == "encryption-data") {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

fn read_content(
    mut xml: Xml<'_>,
    request: Request<'_>,
    styles: &mut Styles,
    book: &mut Book,
) -> Result<Vec<Tab<Grid>>> {
    let (mut tabs, mut indexes) = (Vec::new(), HashMap::new());
    while let Some(step) = xml.within(0)? {
        let Step::Open(tag) = step else { continue };
        match tag.name() {
            "automatic-styles" => {
                let depth = xml.depth;
                styles.read(&mut xml, depth, &mut book.room)?;
            }
            "table" => {
                // A table without a name is the cache of a link.
                let Some(name) = tag.text("name")? else { continue };
                book.room.take_entry(2 * name.len() + size_of::<Grid>())?;
                let style = tag.text("style-name")?.unwrap_or_default();
                let is_offered = !styles.hidden_sheets.contains(&style);
                let mut tab = Tab { name: name.clone(), is_offered, place: Grid::named(name) };
                if request.may_choose(&tab, tabs.len()) {
                    let (grid, columns) = (&mut tab.place, Vec::new());
                    Reader { grid, styles, book, columns, next_row: 0 }.read(&mut xml)?;
                } else {
                    xml.skip()?;
                }
                indexes.insert(tab.name.clone(), tabs.len());
                tabs.push(tab);
            }
            "database-range" if tag.flag("contains-footer")? == Some(true) => {
                let address = tag.text("target-range-address")?.unwrap_or_default();
                let (sheet, area) = parse_range(&address)?;
                if let Some(&index) = indexes.get(&sheet) {
                    tabs[index].place.add_table(area, 1, &mut book.room)?;
                }
            }
            _ => {}
        }
    }
    Ok(tabs)
}

/// The sheet and area of `Sales.A1:Sales.C9`. A name may be quoted, and never has a colon.
fn parse_range(address: &str) -> Result<(String, Area)> {
    let (first, last) = address.split_once(':').unwrap_or((address, address));
    let (sheet, first) = first.rsplit_once('.').unwrap_or(("", first));
    let last = last.rsplit('.').next().unwrap_or_default();
    let sheet = sheet.trim_start_matches('$');
    let unquoted = sheet.strip_prefix('\'').and_then(|name| name.strip_suffix('\''));
    let name = unquoted.map_or(sheet.into(), |name| name.replace("''", "'"));
    Ok((name, Area::parse(&format!("{first}:{last}"))?))
}

/// A row's element, which may stand for many.
struct Rows {
    first: u32,
    count: u32,
    cell_style: Option<String>,
}

struct Reader<'a> {
    grid: &'a mut Grid,
    styles: &'a mut Styles,
    book: &'a mut Book,
    /// Where each run of columns ends, and the style of its cells.
    columns: Vec<(u32, String)>,
    next_row: u32,
}

impl Reader<'_> {
    fn read(&mut self, xml: &mut Xml<'_>) -> Result<()> {
        let depth = xml.depth;
        // The depth of the outermost collapsed group that is open.
        let mut collapsed_at = None;
        while let Some(step) = xml.within(depth)? {
            let Step::Open(tag) = step else {
                collapsed_at = collapsed_at.filter(|&group| group <= xml.depth);
                continue;
            };
            match tag.name() {
                "table-column" => self.add_columns(&tag)?,
                "table-row-group" if tag.flag("display")? == Some(false) => {
                    collapsed_at.get_or_insert(xml.depth);
                }
                "table-row" => {
                    let rows = self.start_rows(&tag, collapsed_at.is_some())?;
                    self.read_cells(xml, &rows)?;
                }
                "shapes" => xml.skip()?,
                _ => {}
            }
        }
        Ok(())
    }

    fn add_columns(&mut self, tag: &Tag<'_>) -> Result<()> {
        self.book.room.take_entry(tag.len())?;
        let start = self.columns.last().map_or(0, |(end, _)| *end);
        let end = start.saturating_add(count(tag.number("number-columns-repeated")?));
        self.columns.push((end, tag.text("default-cell-style-name")?.unwrap_or_default()));
        Ok(())
    }

    fn start_rows(&mut self, tag: &Tag<'_>, is_collapsed: bool) -> Result<Rows> {
        let [repeats, visibility, style, cell_style] = tag.values([
            "number-rows-repeated",
            "visibility",
            "style-name",
            "default-cell-style-name",
        ])?;
        let (first, count) = (self.next_row, count(xml::number(repeats)?));
        self.next_row = first.saturating_add(count);
        let is_hidden = is_collapsed
            || visibility.is_some_and(|visibility| visibility != "visible")
            || style.is_some_and(|style| self.styles.flat_rows.contains(&*style));
        if is_hidden {
            let state =
                RowState { first, last: self.next_row - 1, is_hidden, ..Default::default() };
            self.grid.add_state(state, &mut self.book.room)?;
        }
        Ok(Rows { first, count, cell_style: cell_style.map(String::from) })
    }

    fn read_cells(&mut self, xml: &mut Xml<'_>, rows: &Rows) -> Result<()> {
        let (depth, mut column) = (xml.depth, 0u32);
        while let Some(step) = xml.within(depth)? {
            let Step::Open(tag) = step else { continue };
            if !matches!(tag.name(), "table-cell" | "covered-table-cell") {
                return Err(damaged("a row holds something other than cells"));
            }
            let stored = start_cell(&tag)?;
            if let Some(value) = finish_cell(xml, &stored, self.book)? {
                self.add_cells(rows, column, &stored, value)?;
            }
            column = column.saturating_add(stored.repeats);
        }
        self.grid.end_run(rows.count, self.book)
    }

    fn add_cells(&mut self, rows: &Rows, left: u32, stored: &Stored, value: Value) -> Result<()> {
        require!(
            self.next_row <= MOST_ROWS,
            "sheet {} is over the limit of 1,048,576 rows; export it as .csv",
            quoted(&self.grid.name)
        );
        self.book.room.take_copies(u64::from(rows.count) * u64::from(stored.repeats) - 1)?;
        for offset in 0..stored.repeats {
            let column = left.saturating_add(offset);
            let run = self.columns.partition_point(|(end, _)| *end <= column);
            let of_column = self.columns.get(run).map(|(_, style)| style);
            let name = stored.style.as_ref().or(rows.cell_style.as_ref()).or(of_column);
            let name = name.map_or("", String::as_str);
            let style = self.styles.number(name, stored.currency.clone(), self.book)?;
            self.grid.add_cell(Cell::new(rows.first, column, style, value)?, self.book)?;
            if stored.span != (1, 1) {
                for row in rows.first..self.next_row {
                    let bottom = row.saturating_add(stored.span.0 - 1);
                    let right = column.saturating_add(stored.span.1 - 1);
                    let area = Area { top: row, bottom, left: column, right };
                    self.grid.add_merged(area, &mut self.book.room)?;
                }
            }
        }
        Ok(())
    }
}

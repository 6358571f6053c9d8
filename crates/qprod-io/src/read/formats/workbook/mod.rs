//! The sheets of `.xlsx`, `.xlsm`, `.xlsb`, `.xls` and `.ods` workbooks.
//!
//! Each format's reader (`xlsx`, `xlsb`, `xls`, `ods`) fills a `Book` with what the file stores.
//! Cells and texts go to its `spool`, which leaves a large sheet on disk, and each sheet's `grid`
//! says where its rows lie there. A `Sheet` then gives one row at a time, which `render` writes out
//! by one set of rules for all formats.
//!
//! The readers are our own since a cell's meaning depends on its format, its formula and its row,
//! and since every allocation must be counted against `limits`.

mod area;
mod book;
mod bytes;
mod cell;
mod grid;
mod limits;
mod moment;
mod number_format;
mod ods;
mod ods_cell;
mod ods_styles;
mod package;
mod render;
mod sheet;
mod spool;
#[cfg(test)]
mod tests;
mod xls;
mod xls_records;
mod xlsb;
mod xlsx;
mod xlsx_sheet;
mod xlsx_text;
mod xml;
mod xml_alternatives;

use crate::read::bytes::source::Source;
use book::Book;
use grid::Grid;
use package::Package;
use qprod_base::{Error, Result, invalid, quoted};
pub use sheet::Sheet;
use std::sync::Arc;

const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";
/// A header lies within fewer rows with text than these.
const ROWS_TO_JUDGE_BY: usize = 128;

/// The sheet called `wanted` (or at that position, from 1), or else every visible sheet.
///
/// Among several, a long sheet is read whole only if `could_fit` accepts its first rows. The others
/// come back with just those rows, which serve to say why they do not fit.
pub fn sheets(
    source: &Source,
    wanted: Option<&str>,
    could_fit: impl Fn(&Arc<Sheet>) -> bool,
) -> Result<Vec<Arc<Sheet>>> {
    let mut sheets = read(source, wanted.map_or(Request::Visible, Request::Named))?;
    let needs_rest = |&index: &usize| {
        let start = &sheets[index];
        start.is_cut() && (start.filled_rows < ROWS_TO_JUDGE_BY || could_fit(start))
    };
    let unfinished: Vec<_> = (0..sheets.len()).filter(needs_rest).collect();
    if !unfinished.is_empty() {
        for (&index, whole) in unfinished.iter().zip(read(source, Request::Whole(&unfinished))?) {
            sheets[index] = whole;
        }
    }
    Ok(sheets)
}

/// Which sheets to read.
#[derive(Clone, Copy)]
enum Request<'a> {
    Named(&'a str),
    /// Every visible sheet. If there are several, their first rows are enough.
    Visible,
    /// The sheets at these places among the visible ones.
    Whole(&'a [usize]),
}

fn read(source: &Source, request: Request<'_>) -> Result<Vec<Arc<Sheet>>> {
    let is_compound = source.head(4)? == COMPOUND_FILE;
    let book = if is_compound { xls::read(source, request) } else { read_zip(source, request) };
    book.and_then(|book| Sheet::all_of(book, source.len)).map_err(|error| error.at(&source.name))
}

fn read_zip(source: &Source, request: Request<'_>) -> Result<Book> {
    let mut package = Package::open(source)?;
    read_package(&mut package, request).map_err(|error| package.past_limit().unwrap_or(error))
}

fn read_package(package: &mut Package, request: Request<'_>) -> Result<Book> {
    if package.has("content.xml") || package.has("encrypted-package") {
        return ods::read(package, request);
    }
    let mut book = Book::default();
    let main = package.main_part(&mut book.room)?;
    if main.ends_with(".bin") {
        xlsb::read(package, &main, request, &mut book)?;
    } else {
        xlsx::read(package, &main, request, &mut book)?;
    }
    Ok(book)
}

/// A sheet as its workbook lists it.
struct Tab<Place> {
    name: String,
    /// Whether the sheet is a worksheet and is not hidden.
    is_offered: bool,
    place: Place,
}

impl Request<'_> {
    /// Whether the tab at this `index` could be chosen, whatever tabs follow it.
    fn may_choose<Place>(self, tab: &Tab<Place>, index: usize) -> bool {
        match self {
            Self::Named(wanted) => tab.is_called(wanted) || wanted.parse() == Ok(index + 1),
            Self::Visible | Self::Whole(_) => tab.is_offered,
        }
    }
}

impl<Place> Tab<Place> {
    fn is_called(&self, name: &str) -> bool {
        self.name.trim().to_lowercase() == name.trim().to_lowercase()
    }
}

/// The place of each sheet that is asked for, with an empty grid for it.
fn chosen<Place>(mut tabs: Vec<Tab<Place>>, request: Request<'_>) -> Result<Vec<(Place, Grid)>> {
    if let Request::Named(wanted) = request {
        let index = position(&tabs, wanted)?;
        tabs = vec![tabs.swap_remove(index)];
    } else {
        tabs.retain(|tab| tab.is_offered);
    }
    let wants_start_only = matches!(request, Request::Visible) && tabs.len() > 1;
    let mut chosen = Vec::new();
    for (index, tab) in tabs.into_iter().enumerate() {
        if !matches!(request, Request::Whole(places) if places.binary_search(&index).is_err()) {
            let mut grid = Grid::named(tab.name);
            grid.wants_start_only = wants_start_only;
            chosen.push((tab.place, grid));
        }
    }
    Ok(chosen)
}

fn position<Place>(tabs: &[Tab<Place>], wanted: &str) -> Result<usize> {
    let by_name = tabs.iter().position(|tab| tab.is_called(wanted));
    let by_number = wanted.parse::<usize>().ok().filter(|n| (1..=tabs.len()).contains(n));
    if let Some(index) = by_name.or(by_number.map(|n| n - 1)) {
        return Ok(index);
    }
    let names: Vec<_> = tabs.iter().map(|tab| quoted(&tab.name)).collect();
    Err(invalid!("there is no sheet {}; give --sheet one of {}", quoted(wanted), names.join(", ")))
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    invalid!("this is not a readable workbook ({cause}); save it again, or export it as .csv")
}

fn encrypted() -> Error {
    invalid!("this workbook is encrypted; open it with its password, and save a copy without one")
}

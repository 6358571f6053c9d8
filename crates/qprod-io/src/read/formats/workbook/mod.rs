//! The sheets of `.xlsx`, `.xlsm`, `.xlsb`, `.xls` and `.ods` workbooks.
//!
//! Each format's reader fills a `Book` with what the file stores, and `render` makes rows of it, so
//! that one set of rules holds for all. The readers are our own since a cell's meaning depends on
//! its format, its formula and its row, and since every allocation must be counted.

mod book;
mod bytes;
mod grid;
mod limits;
mod moment;
mod number_format;
mod ods;
mod ods_cell;
mod ods_styles;
mod package;
mod render;
#[cfg(test)]
mod tests;
mod value;
mod xls;
mod xls_records;
mod xlsb;
mod xlsx;
mod xlsx_sheet;
mod xlsx_text;
mod xml;

use super::row::Row;
use crate::read::bytes::source::Source;
use book::Book;
use package::Package;
use qprod_base::{Error, Result, invalid, quoted};

const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

pub struct Sheet {
    pub name: String,
    pub rows: Vec<Row>,
    /// What the user should hear if this sheet is the one that is read.
    pub notes: Vec<String>,
}

/// The sheet called `wanted` (or at that position, from 1), or else every visible sheet.
pub fn sheets(source: &Source, wanted: Option<&str>) -> Result<Vec<Sheet>> {
    let is_compound = source.head(4)? == COMPOUND_FILE;
    let book = if is_compound { xls::read(source, wanted) } else { read_zip(source, wanted) };
    book.and_then(render::sheets).map_err(|error| error.at(&source.name))
}

fn read_zip(source: &Source, wanted: Option<&str>) -> Result<Book> {
    let mut package = Package::open(source)?;
    if package.has("content.xml") || package.has("encrypted-package") {
        return ods::read(&mut package, wanted);
    }
    let mut book = Book::default();
    let main = package.main_part(&mut book.room)?;
    if main.ends_with(".bin") {
        xlsb::read(&mut package, &main, wanted, &mut book)?;
    } else {
        xlsx::read(&mut package, &main, wanted, &mut book)?;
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

fn chosen<Place>(mut tabs: Vec<Tab<Place>>, wanted: Option<&str>) -> Result<Vec<Tab<Place>>> {
    let Some(wanted) = wanted else {
        tabs.retain(|tab| tab.is_offered);
        return Ok(tabs);
    };
    let folded = wanted.trim().to_lowercase();
    let by_name = tabs.iter().position(|tab| tab.name.trim().to_lowercase() == folded);
    let by_number = wanted.parse::<usize>().ok().filter(|n| (1..=tabs.len()).contains(n));
    if let Some(index) = by_name.or(by_number.map(|n| n - 1)) {
        return Ok(vec![tabs.swap_remove(index)]);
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

//! Long sheets, wide tables and records with many names.

use crate::support::Folder;
use rust_xlsxwriter::{Format, Workbook};
use std::io::{Cursor, Read, Write};

/// More rows than are read of a sheet to see whether it fits.
const LONG: u32 = 600;

fn add_long_sheet(book: &mut Workbook, name: &str, heading: &str) {
    let sheet = book.add_worksheet().set_name(name).unwrap();
    sheet.write(0, 0, heading).unwrap();
    sheet.write_column(1, 0, (1..=LONG).map(|row| format!("{name}{row}"))).unwrap();
}

/// Cuts off the last tenth of one part of a workbook.
fn with_part_cut(bytes: Vec<u8>, part: &str) -> Vec<u8> {
    let mut old = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let mut new = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..old.len() {
        let (mut entry, mut content) = (old.by_index(index).unwrap(), Vec::new());
        entry.read_to_end(&mut content).unwrap();
        let name = String::from_utf8(entry.name_raw().to_vec()).unwrap();
        let kept = if name.ends_with(part) { content.len() * 9 / 10 } else { content.len() };
        new.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        new.write_all(&content[..kept]).unwrap();
    }
    new.finish().unwrap().into_inner()
}

#[test]
fn only_the_sheet_that_fits_is_read_to_its_end() {
    let mut book = Workbook::new();
    add_long_sheet(&mut book, "log", "event");
    add_long_sheet(&mut book, "people", "id");
    let folder = Folder::with(&[("b.csv", &format!("id,event\npeople{LONG},log1\n"))]);
    folder.write("a.xlsx", with_part_cut(book.save_to_buffer().unwrap(), "sheet1.xml"));
    for choice in ["", "--sheet people"] {
        let found = folder.run(&format!("intersect a.xlsx b.csv --key id {choice}")).ok();
        assert_eq!(found, format!("people{LONG}\n"));
    }
    folder.run("intersect a.xlsx b.csv --key event").failed(2, "not a readable workbook");
    folder.run("intersect a.xlsx b.csv --key name").failed(2, "there is no column 'name'");
}

#[test]
fn a_long_sheet_may_fit_only_through_a_merged_header() {
    let mut book = Workbook::new();
    add_long_sheet(&mut book, "log", "event");
    let sheet = book.add_worksheet();
    sheet.merge_range(0, 0, 1, 0, "id", &Format::new()).unwrap();
    sheet.write_column(0, 1, ["sales", "v"]).unwrap();
    sheet.write_row_matrix(2, 0, (1..=LONG).map(|row| [row, 2 * row])).unwrap();
    let folder = Folder::with(&[("b.csv", &format!("id\n{LONG}\n"))]);
    folder.write("a.xlsx", book.save_to_buffer().unwrap());
    let table = folder.run("table a.xlsx b.csv --key id --sum alice.v").ok();
    assert_eq!(table, format!("count,sum(alice.v)\n1,{}\n", 2 * LONG));
}

#[test]
fn with_no_header_a_sheet_is_as_wide_as_its_widest_row() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_column(0, 0, 0..LONG).unwrap().write(LONG - 1, 2, "ann").unwrap();
    let folder = Folder::with(&[("b.csv", "1,2,ann\n")]);
    folder.write("a.xlsx", book.save_to_buffer().unwrap());
    assert_eq!(folder.run("intersect a.xlsx b.csv --no-header --key 3").ok(), "ann\n");
    folder.run("intersect a.xlsx a.xlsx --no-header --key 4").failed(2, "from 1 to 3");
}

#[test]
fn a_table_past_the_limit_on_columns_is_named() {
    let names: Vec<_> = (0..=1 << 16).map(|column| format!("c{column}")).collect();
    let (plain, quoted) = (names.join(","), format!("\"{}\"", names.join("\";\"")));
    for (text, options) in [
        (format!("{plain}\n1\n"), "--key c0"),
        (format!("{plain}\n"), "--no-header --key 1"),
        (format!("{quoted}\n1\n"), "--key c0"),
        (format!("Report, final\n\n{plain}\n1\n"), "--key c0"),
        (format!("c0,c1\n1,2\n{plain}\n"), "--key c0"),
    ] {
        let folder = Folder::with(&[("a.csv", &text), ("b.csv", "c0\n1\n")]);
        let ended = folder.run(&format!("intersect a.csv b.csv {options}"));
        ended.failed(2, "over the limit of 65536 columns");
    }
}

/// With a cell for every name in every row, this file would have five billion.
#[test]
fn json_lines_may_have_any_number_of_names() {
    let mut lines: String = (0..70_000).map(|line| format!("{{\"n{line}\":1}}\n")).collect();
    lines += "{\"Late Id\":\"ann\"}\n";
    let folder = Folder::with(&[("a.jsonl", &lines), ("b.csv", "late_id\nann\n")]);
    assert_eq!(folder.run("intersect a.jsonl b.csv --key late_id").ok(), "ann\n");
}

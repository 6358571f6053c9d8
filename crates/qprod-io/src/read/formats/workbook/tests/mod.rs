//! The fixtures' `make.py` says how each was made.

mod forms;
mod kinds;
mod refusals;
mod writers;

use super::sheets;
use crate::read::formats::row::{Mark, Row};
use qprod_base::Result;
use std::io::{Cursor, Read, Write};
use zip::write::SimpleFileOptions;

const ENDINGS: [&str; 4] = ["xlsx", "xlsb", "xls", "ods"];

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/fixtures/workbooks/{name}", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

/// A sheet with all its rows made.
struct Sheet {
    name: String,
    rows: Vec<Row>,
    notes: Vec<String>,
}

fn read(bytes: &[u8], wanted: Option<&str>) -> Result<Vec<Sheet>> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    let mut made = Vec::new();
    for sheet in sheets(&crate::disk::open(file.path())?, wanted, |_| true)? {
        let (mut reader, mut row, mut rows) = (sheet.rows(), Row::default(), Vec::new());
        while reader.advance(&mut row)? {
            rows.push(row.clone());
        }
        made.push(Sheet { name: sheet.name().into(), rows, notes: sheet.notes().to_vec() });
    }
    Ok(made)
}

#[track_caller]
fn first(bytes: &[u8]) -> Sheet {
    read(bytes, None).unwrap().remove(0)
}

#[track_caller]
fn kinds(ending: &str, sheet: &str) -> Sheet {
    read(&fixture(&format!("kinds.{ending}")), Some(sheet)).unwrap().remove(0)
}

#[track_caller]
fn refused(bytes: &[u8], cause: &str) {
    let message = read(bytes, None).err().expect("a refusal").to_string();
    assert!(message.contains(cause), "no {cause:?} in: {message}");
}

/// Each row's cells, between bars.
fn texts(sheet: &Sheet) -> Vec<String> {
    sheet.rows.iter().map(|row| row.cells().collect::<Vec<_>>().join("|")).collect()
}

fn hidden_lines(sheet: &Sheet) -> Vec<u64> {
    sheet.rows.iter().filter(|row| row.hidden).map(|row| row.line).collect()
}

fn has(row: &Row, column: usize, mark: Mark) -> bool {
    row.marks(column).any(|found| *found == mark)
}

fn zipped(parts: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, bytes) in parts {
        archive.start_file(name.as_ref(), options).unwrap();
        archive.write_all(bytes.as_ref()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn unzipped(bytes: &[u8]) -> Vec<(String, Vec<u8>)> {
    let (mut archive, mut parts) = (zip::ZipArchive::new(Cursor::new(bytes)).unwrap(), Vec::new());
    for index in 0..archive.len() {
        let (mut entry, mut part) = (archive.by_index(index).unwrap(), Vec::new());
        entry.read_to_end(&mut part).unwrap();
        parts.push((String::from_utf8(entry.name_raw().to_vec()).unwrap(), part));
    }
    parts
}

fn compound(name: &str, stream: &[u8]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream(name).unwrap().write_all(stream).unwrap();
    file.into_inner().into_inner()
}

/// An `.xlsx` with this inside its one sheet, which asks to be calculated.
fn xlsx(sheet: &str) -> Vec<u8> {
    let mut parts = unzipped(&fixture("uncalculated.xlsx"));
    parts.retain(|(name, _)| name != "xl/worksheets/sheet1.xml");
    let sheet = format!("<worksheet>{sheet}</worksheet>");
    parts.push(("xl/worksheets/sheet1.xml".into(), sheet.into_bytes()));
    zipped(&parts)
}

/// An `.ods` with these rows in its one sheet, and `other` before and after it.
fn ods(rows: &str, other: [&str; 2]) -> Vec<u8> {
    let [before, after] = other;
    let table = format!(r#"<table:table table:name="Al's">{rows}</table:table>"#);
    zipped(&[("content.xml", format!("<document>{before}{table}{after}</document>"))])
}

fn ods_row(attributes: &str) -> String {
    format!(
        r#"<table:table-row {attributes}><table:table-cell office:value="1"/></table:table-row>"#
    )
}

type Record = (u16, Vec<u8>);

/// An `.xls` with these records in its globals and in its one sheet.
fn xls(globals: &[Record], sheet: &[Record]) -> Vec<u8> {
    let part = |records: &[Record]| {
        let mut bytes = Vec::new();
        for (kind, body) in [&[(0x0809, vec![0, 6])], records, &[(0x000a, vec![])]].concat() {
            bytes.extend([words(&[kind, body.len() as u16]), body].concat());
        }
        bytes
    };
    let tab = |place| (0x0085, [words(&[place, 0, 0]), vec![1, 0, b'S']].concat());
    let globals = |place| part(&[globals, &[tab(place)]].concat());
    compound("Workbook", &[globals(globals(0).len() as u16), part(sheet)].concat())
}

fn words(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn xls_number(row: u16, column: u16, number: u16) -> Record {
    (0x027e, words(&[row, column, 0, number << 2 | 2, 0]))
}

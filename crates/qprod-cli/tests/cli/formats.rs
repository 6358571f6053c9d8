//! Inputs that are known by their content. Parquet from other writers is tested in Python.

use crate::support::{Folder, lines};
use crate::trial::Trial;
use flate2::{Compression, GzBuilder};
use std::io::{Cursor, Write};
use zip::write::SimpleFileOptions;

const TABLE: &str = "k,v\nash,2\nelm,3\n";
const PARQUET: &[u8] = include_bytes!("../../../../fuzz/seeds/formats/dictionary.parquet");

fn gzip_with(header: GzBuilder, bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = header.write(Vec::new(), Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    gzip_with(GzBuilder::new(), bytes)
}

fn zstd(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    zstd::encode_all(bytes.as_ref(), 1).unwrap()
}

fn zip(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn holding(name: &str, bytes: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::with(&[]);
    folder.write(name, bytes);
    folder
}

#[test]
fn packed_files_are_read_by_name_and_through_a_pipe() {
    let cluttered = [("data/", ""), ("data/t.csv", TABLE), ("__MACOSX/data/._t.csv", "x")];
    for bytes in [
        [gzip(&TABLE[..7]), gzip(&TABLE[7..])].concat(),
        [zstd(&TABLE[..7]), zstd(&TABLE[7..])].concat(),
        zip(&cluttered),
        gzip(zip(&cluttered)),
        zstd("{\"k\":\"ash\",\"v\":2}\n{\"v\":3}"),
    ] {
        let folder = holding("t", bytes);
        assert_eq!(folder.shell("cat t | $Q dot - t --column v").ok(), "13\n");
    }
}

#[test]
fn the_inner_ending_makes_a_table() {
    let table = "price\n2\n3\n";
    for (name, bytes) in [
        ("t.csv.gz", gzip(table)),
        ("t.CSV.zst", zstd(table)),
        ("t.gz", gzip_with(GzBuilder::new().filename("t.csv"), table)),
        ("t.zip", zip(&[("t.csv", table)])),
    ] {
        assert_eq!(holding(name, bytes).run(&format!("dot {name} {name}")).ok(), "13\n");
    }
    holding("t.gz", gzip(table)).run("dot t.gz t.gz").failed(2, "'price' is not a number");
}

#[test]
fn what_is_too_long_for_memory_is_unpacked_whole() {
    let row = format!("{},1\n", "x".repeat(999));
    let folder = holding("t", [zstd("k,v\n"), zstd(row.repeat(1000)).repeat(17)].concat());
    assert_eq!(folder.run("dot t t --column v").ok(), "17000\n");
}

#[test]
fn files_that_are_cut_short_are_refused() {
    let result = br#"{"result":["ash","elm"],"pairs":1}"#.to_vec();
    let records = b"{\"k\":\"ash\"}\n{\"k\":\"elm\",\"v\":2}".to_vec();
    for bytes in [gzip(TABLE), zstd(TABLE), zip(&[("t", TABLE)]), PARQUET.into(), result, records] {
        for len in [bytes.len() / 2, bytes.len() - 1] {
            holding("t", &bytes[..len]).run("intersect t t --key k").failed(2, "cut short");
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn what_unpacks_past_the_limit_reaches_neither_memory_nor_disk() {
    let megabyte = zstd("1\n".repeat(1 << 19));
    // The limit is set by the outer layer.
    for bytes in [megabyte.repeat(4096), gzip(megabyte.repeat(300))] {
        let folder = holding("t", bytes);
        folder.write("one", "1\n");
        let ended = folder.shell("ulimit -v 524288 -f 1024; $Q dot t one");
        ended.failed(2, "unpacks to over 256 MiB");
    }
    holding("t", gzip(gzip(gzip(TABLE)))).run("dot t t").failed(2, "more than 2 times");
}

#[test]
fn other_formats_are_named() {
    let tar = [&[b'a'][..], &[0; 256], b"ustar\0"].concat();
    let sheet =
        "<?xml version=\"1.0\"?><Workbook xmlns=\"urn:schemas-microsoft-com:office:spreadsheet\">";
    for (bytes, what) in [
        ("\u{feff}\n<TABLE><TR><TD>1</TD></TR></TABLE>".into(), "HTML"),
        (sheet.into(), "XML spreadsheet"),
        ("[{\"k\": 1}, {\"k\": 2}]".into(), "JSON document"),
        ("{\n \"k\": [1]\n}".into(), "JSON document"),
        ("%PDF-1.7\n".into(), "PDF"),
        (b"\xfd7zXZ\0\0".into(), "xz"),
        ("BZh91AY&SY".into(), "bzip2"),
        (b"7z\xbc\xaf\x27\x1c".into(), "7z"),
        (gzip(tar), "tar archive"),
        ("ARROW1\0\0".into(), "Feather"),
        ("SQLite format 3\0".into(), "SQLite"),
        (zip(&[("a.csv", TABLE), ("b.csv", TABLE)]), "zip of 2 files"),
        (zip(&[]), "holds no file"),
        (zip(&[("word/document.xml", "")]), "Word"),
    ] {
        holding("t.xls", bytes).run("intersect t.xls t.xls").failed(2, what);
    }
}

#[test]
fn text_that_resembles_another_format_is_text() {
    for items in
        [["<a@x.org>", "<b@x.org>"], ["<html>", "<table>"], ["{1-a}", "{2-b}"], ["PAR1", "PAR2"]]
    {
        assert_eq!(holding("t", lines(items)).run("intersect t t").ok(), lines(items));
    }
    let export = holding("t.xls", TABLE.replace(',', "\t"));
    assert_eq!(export.run("dot t.xls t.xls --column v").ok(), "13\n");
}

#[test]
fn json_lines_keep_every_digit_and_may_differ_in_members() {
    let records = concat!(
        "{\"v\": 123456789012345678901234567890.125, \"tags\": [1]}\r\n\r\n",
        "{\"k\": 18446744073709551617, \"v\": 1e-3}\n",
        "{\"v\": \"2\", \"k\": false}",
    );
    let folder = Folder::with(&[("t", records), ("ones", "v\n1\n1\n1\n")]);
    let products = folder.run("product t ones --column v").ok();
    assert_eq!(products, "123456789012345678901234567890.125\n0.001\n2\n");
    assert_eq!(folder.run("intersect t t --key k").ok(), "18446744073709551617\nFALSE\n");
    folder
        .run("intersect t t --key tags")
        .failed(2, "line 1, column 'tags': the value is a nested");
}

#[test]
fn faulty_json_lines_are_refused_with_their_line() {
    let long = format!("{{\"k\":\"{}\"}}", "x".repeat(8 << 20));
    for (second, cause) in [
        ("[1]", "line 2: this is not a JSON object"),
        (r#"{"k":1,"k":2}"#, "member twice"),
        (r#"{"k":"a\u0000b"}"#, "NUL"),
        (&long, "line 2: this is over the limit of 8 MiB"),
    ] {
        let folder = holding("t.jsonl", lines([r#"{"k":0}"#, second]));
        folder.run("intersect t.jsonl t.jsonl --key k").failed(2, cause);
    }
}

#[test]
fn dos_and_mac_code_pages_are_read() {
    for (charset, bytes, item) in [
        ("cp437", &b"\x82\x9b"[..], "é¢"),
        ("IBM-850", b"\x82\x9b", "éø"),
        ("852", b"\x9d\xa2d\xab", "Łódź"),
        ("cp866", b"\xa4\xa0", "да"),
        ("macroman", b"\x8e", "é"),
        ("mac-roman", b"\x8e", "é"),
        ("mac_cyrillic", b"\xe4\xe0", "да"),
        ("cp850", "\u{feff}é".as_bytes(), "é"),
    ] {
        let ended = holding("t", bytes).run(&format!("intersect t t --charset {charset}"));
        assert_eq!(ended.ok(), lines([item]), "{charset}");
    }
    let undefined = holding("t", b"a\n\xd5");
    undefined.run("intersect t t --charset cp857").failed(2, "line 2: this is not valid cp857");
}

#[test]
fn parties_run_on_parquet_and_packed_json_lines() {
    let trial = Trial::new("dot --digits 3 --decimals 2", &[]);
    trial.folder.write("alice", PARQUET);
    trial.folder.write("bob", gzip(lines([r#"{"v":2}"#, r#"{"v":1.5}"#, r#"{"v":9}"#])));
    assert_eq!(trial.result(["--column v", "--column v", ""]), "-2\n");
}

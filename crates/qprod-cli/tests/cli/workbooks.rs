//! Workbooks of every format, through the command. The fixtures' `make.py` says how each was made.

use crate::support::{Ended, Folder};
use crate::trial::Trial;
use std::io::{Cursor, Write};

const ENDINGS: [&str; 4] = ["xlsx", "xlsb", "ods", "xls"];

fn fixture(name: &str) -> Vec<u8> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../qprod-io/tests/fixtures/workbooks");
    std::fs::read(format!("{folder}/{name}")).unwrap()
}

/// Runs a command on a fixture and a table.
fn run(command: &str, name: &str, table: &str, options: &str) -> Ended {
    let folder = Folder::with(&[("b.csv", table)]);
    folder.write(name, fixture(name));
    folder.run(&format!("{command} {name} b.csv {options}"))
}

fn of_kinds(command: &str, ending: &str, table: &str, options: &str) -> Ended {
    run(command, &format!("kinds.{ending}"), table, options)
}

#[test]
fn merged_cells_fill_their_range() {
    for ending in ENDINGS {
        let ended =
            of_kinds("intersect", ending, "team,id\nred,bo\n", "--sheet merged --key team,id");
        assert_eq!(ended.ok(), "red,bo\n", "{ending}");
    }
}

#[test]
fn a_totals_row_is_left_out_with_a_note() {
    for ending in ["xlsx", "xlsb"] {
        let ended = of_kinds("dot", ending, "v\n10\n1\n", "--sheet totals --column v");
        assert!(ended.err.contains("row 4 is a table's totals row"), "{}", ended.err);
        assert_eq!(ended.ok(), "25\n");
    }
}

#[test]
fn a_formulas_fraction_is_as_a_spreadsheet_shows_it() {
    let mut book = rust_xlsxwriter::Workbook::new();
    let sum = rust_xlsxwriter::Formula::new("=0.1+0.2").set_result((0.1 + 0.2).to_string());
    book.add_worksheet().write(0, 0, "v").unwrap().write(1, 0, sum).unwrap();
    let folder = Folder::with(&[("b.csv", "v\n10\n")]);
    folder.write("a.xlsx", book.save_to_buffer().unwrap());
    assert_eq!(folder.run("dot a.xlsx b.csv --column v").ok(), "3\n");
}

#[test]
fn times_and_durations_meet_their_text() {
    let keys = "0.25\n13:05:00\n2024-02-03 13:05:00.250\n";
    for ending in ENDINGS {
        let ended =
            of_kinds("intersect", ending, &format!("at\n{keys}"), "--sheet moments --key at");
        let mut found: Vec<_> = ended.ok().lines().map(String::from).collect();
        found.sort();
        assert_eq!(found, keys.lines().collect::<Vec<_>>(), "{ending}");
    }
}

#[test]
fn a_formula_that_was_never_calculated_is_refused() {
    for ending in ENDINGS {
        let ended = run("dot", &format!("uncalculated.{ending}"), "v\n1\n", "--column v");
        ended.failed(2, "row 2, column 'v': the cell holds a formula that was never calculated");
    }
}

#[test]
fn an_encrypted_workbook_is_named() {
    run("dot", "encrypted.xlsx", "v\n1\n", "--column v").failed(2, "this workbook is encrypted");
}

#[test]
fn hidden_rows_are_refused_until_the_flag_decides() {
    for ending in ENDINGS {
        let with = |flag: &str| {
            of_kinds(
                "intersect",
                ending,
                "id\nann\nbo\n",
                &format!("--sheet hidden --key id {flag}"),
            )
        };
        with("").failed(2, "--hidden-rows");
        assert_eq!(with("--hidden-rows skip").ok(), "ann\n", "{ending}");
        assert_eq!(with("--hidden-rows keep").ok(), "ann\nbo\n", "{ending}");
    }
}

#[test]
fn zeros_that_only_a_format_shows_get_a_warning() {
    for ending in ENDINGS {
        let with = |flag: &str| {
            of_kinds("intersect", ending, "id\n00042\n", &format!("--sheet padded --key id {flag}"))
        };
        let ended = with("");
        let warns = |line: &str| line.starts_with("warning:") && line.contains("--key-kind");
        assert!(ended.err.lines().any(warns), "{ending}: {}", ended.err);
        assert_eq!(with("--key-kind number").ok(), "42\n", "{ending}");
    }
}

#[test]
fn two_currencies_in_a_column_are_refused() {
    for ending in ENDINGS {
        of_kinds("dot", ending, "v\n1\n1\n1\n1\n1\n", "--sheet money --column v")
            .failed(2, "currenc");
    }
}

fn trial(job: &str, alice: &str, bob: &str) -> Trial {
    let trial = Trial::new(job, &[("bob", bob)]);
    trial.folder.write("alice", fixture(alice));
    trial
}

#[test]
fn a_hidden_row_that_is_skipped_never_reaches_charlie() {
    for ending in ENDINGS {
        let trial = trial("intersect", &format!("kinds.{ending}"), "ann\nbo\ncy\ndi\n");
        let alice = "--sheet hidden --key id --hidden-rows skip";
        assert_eq!(trial.result([alice, "", ""]), "ann\n", "{ending}");
    }
}

#[test]
fn a_sender_leaves_out_a_totals_row() {
    let trial = trial("dot", "kinds.xlsb", "10\n1\n");
    assert_eq!(trial.result(["--sheet totals --column v", "", ""]), "25\n");
}

/// An `.ods` of so many copies of one row, in each of so many sheets.
fn repeating_ods(sheets: usize, rows: u32, cells: &str) -> Vec<u8> {
    let row = format!(
        r#"<table:table-row table:number-rows-repeated="{rows}">{cells}</table:table-row>"#
    );
    let tables = format!(r#"<table:table table:name="s">{row}</table:table>"#).repeat(sheets);
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("content.xml", zip::write::SimpleFileOptions::default()).unwrap();
    write!(archive, "<document>{tables}</document>").unwrap();
    archive.finish().unwrap().into_inner()
}

#[cfg(target_os = "linux")]
#[test]
fn a_workbook_that_expands_too_far_or_is_cut_short_is_refused_in_little_memory() {
    let one = r#"<table:table-cell office:value="1"/>"#;
    let wide = r#"<table:table-cell table:number-columns-repeated="9999" office:value="1"/>"#;
    let far = format!(r#"<table:table-cell table:number-columns-repeated="9999"/>{one}"#);
    let long = format!(r#"<table:table-cell office:string-value="{}"/>"#, "x".repeat(9999));
    for (bytes, cause) in [
        (repeating_ods(1, 1_048_577, one), "limit of 1,048,576 rows"),
        (repeating_ods(1, 1_000_000, wide), "limit of 2^23 cells"),
        (repeating_ods(9, 1_000_000, one), "limit of 2^23 cells"),
        (repeating_ods(1, 1_000_000, &far), "limit of 512 MiB"),
        (repeating_ods(1, 1_000_000, &long), "limit of 512 MiB"),
        (repeating_ods(2, 1_000_000, one), "more memory than there is"),
        (fixture("kinds.xlsb")[..2000].to_vec(), "not a readable"),
    ] {
        let folder = Folder::with(&[("b.txt", "1\n")]);
        folder.write("a.ods", bytes);
        folder.shell("ulimit -v 524288; $Q dot a.ods b.txt").failed(2, cause);
    }
}

//! Each kind of cell and row, in each format.

use super::*;
use crate::read::formats::row::CellKind;
use calamine::{Data, Reader};

#[test]
fn hidden_flat_and_collapsed_rows_are_marked() {
    for ending in ENDINGS {
        assert_eq!(hidden_lines(&kinds(ending, "hidden")), [3, 4, 5, 6], "{ending}");
    }
}

#[test]
fn hiding_unused_rows_hides_no_data() {
    for ending in ENDINGS {
        let sheet = kinds(ending, "unused");
        assert_eq!((sheet.rows.len(), hidden_lines(&sheet)), (2, vec![]), "{ending}");
    }
}

#[test]
fn merged_cells_fill_their_range_as_far_as_the_data_goes() {
    for ending in ENDINGS {
        let sheet = kinds(ending, "merged");
        assert_eq!(texts(&sheet)[1..], ["red|ann|x", "red|bo", "both|both|y"], "{ending}");
        let copies = [(1, 0), (2, 0), (2, 1), (3, 0), (3, 1)]
            .map(|(row, column)| has(&sheet.rows[row], column, Mark::Merged));
        assert_eq!(copies, [false, true, false, false, true], "{ending}");
        assert_eq!(sheet.rows[2].marks(0).count(), 1, "{ending}");
    }
}

/// LibreOffice drops the mark in converting, so the other formats are tested with their forms.
#[test]
fn a_totals_row_is_left_out_with_a_note() {
    for ending in ["xlsx", "xlsb"] {
        let sheet = kinds(ending, "totals");
        assert_eq!(texts(&sheet), ["id|v", "ann|2", "bo|5"], "{ending}");
        assert_eq!(sheet.notes, ["row 4 is a table's totals row, so it was left out"]);
    }
}

#[test]
fn only_a_formulas_fraction_is_rounded() {
    for ending in ENDINGS {
        let column = texts(&kinds(ending, "fractions"));
        assert_eq!(column[1..3], ["0.3", "0.666666666666667"], "{ending}");
        assert_eq!(column[4], "4503599627370497", "{ending}");
        // LibreOffice itself writes only 15 digits of a fraction to an `.ods`.
        if ending != "ods" {
            assert_eq!(column[3], "0.1234567890123456", "{ending}");
        }
    }
}

#[test]
fn times_keep_their_milliseconds_and_durations_are_days() {
    let expected =
        ["13:05:00", "13:05:00.250", "2024-02-03", "2024-02-03 13:05:00.250", "1.5", "0.25"];
    for ending in ENDINGS {
        let sheet = kinds(ending, "moments");
        assert_eq!(texts(&sheet)[1..], expected, "{ending}");
        let kinds = [1, 6].map(|row| sheet.rows[row].kind(0));
        assert_eq!(kinds, [CellKind::Text, CellKind::Number], "{ending}");
    }
}

#[test]
fn a_currency_is_marked_and_is_no_date() {
    for ending in ENDINGS {
        let sheet = kinds(ending, "money");
        assert_eq!(texts(&sheet)[1..], ["12.5", "3", "4", "5", "6"], "{ending}");
        for (row, sign) in sheet.rows[1..].iter().zip(["DM", "kr", "€", "USD"]) {
            assert!(has(row, 0, Mark::Currency(sign.into())), "{ending}: {row:?}");
        }
        assert_eq!(sheet.rows[5].marks(0).count(), 0, "{ending}");
    }
}

#[test]
fn zeros_that_only_the_format_shows_are_noticed() {
    for ending in ENDINGS {
        let sheet = kinds(ending, "padded");
        let kinds = [1, 2, 3].map(|row| sheet.rows[row].kind(0));
        assert_eq!(kinds, [CellKind::ZeroPadded, CellKind::Number, CellKind::Number], "{ending}");
        assert_eq!(sheet.rows[1].cell(0), "42");
    }
}

#[test]
fn texts_truths_numbers_and_errors_are_read() {
    for ending in ENDINGS {
        let sheet = kinds(ending, "values");
        let cells = [0, 2, 3, 4].map(|column| sheet.rows[0].cell(column));
        assert_eq!(cells, ["é & 名", "-7", "1.25", "1000000000000000000000"], "{ending}");
        let results = &sheet.rows[1];
        // In converting to `.xls`, LibreOffice stores 0 for a text that it did not calculate itself.
        assert_eq!(results.cell(0), if ending == "xls" { "0" } else { "ab" }, "{ending}");
        assert_eq!(results.cell(1), if ending == "ods" { "1" } else { "TRUE" }, "{ending}");
        assert!(
            results.kind(2) == CellKind::Error && results.cell(2).contains("#DIV/0!"),
            "{ending}"
        );
    }
}

#[test]
fn a_formula_that_was_never_calculated_is_an_error() {
    let names = ENDINGS.map(|ending| format!("uncalculated.{ending}"));
    for name in names.iter().map(String::as_str).chain(["openpyxl.xlsx"]) {
        let row = &first(&fixture(name)).rows[1];
        assert_eq!(row.kind(0), CellKind::Error, "{name}");
        assert!(row.cell(0).contains("formula that was never calculated; open"), "{name}");
    }
    for name in &names[..2] {
        assert_eq!(texts(&first(&fixture(name)))[2..], ["3", "0"], "{name}");
    }
}

#[test]
fn sheets_are_chosen_by_name_or_position() {
    for ending in ENDINGS {
        assert_eq!([kinds(ending, " MONEY").name, kinds(ending, "3").name], ["money", "merged"]);
        let error = read(&fixture(&format!("kinds.{ending}")), Some("0")).err().unwrap();
        assert!(error.to_string().contains("give --sheet one of 'hidden', "), "{error}");
    }
}

/// The text that version 1 made of what calamine gave it.
fn released_text(value: &Data) -> String {
    let respaced = |iso: &str| iso.trim_end_matches("T00:00:00").replace('T', " ");
    match value {
        Data::Bool(flag) => flag.to_string().to_uppercase(),
        Data::DateTime(moment) if moment.is_datetime() && (0.0..3e6).contains(&moment.as_f64()) => {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            respaced(&format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}"))
        }
        Data::DateTimeIso(iso) => respaced(iso),
        _ => value.to_string(),
    }
}

#[track_caller]
fn assert_keeps_version_1(bytes: &[u8]) {
    let mut released = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).unwrap();
    for sheet in read(bytes, None).unwrap() {
        let range = released.worksheet_range(&sheet.name).unwrap();
        for row in &sheet.rows {
            for column in (0..row.len()).filter(|&column| row.kind(column) != CellKind::Error) {
                let mut text = row.raw(column);
                for mark in row.marks(column) {
                    match mark {
                        Mark::Merged => text = "",
                        Mark::Version1(old) => text = old,
                        Mark::Currency(_) | Mark::Coarse | Mark::Zone(_) => {}
                    }
                }
                let value = range.get_value((row.line as u32 - 1, column as u32));
                let expected = value.map(released_text).unwrap_or_default();
                assert_eq!(text, expected, "{}, row {}, column {column}", sheet.name, row.line);
            }
        }
    }
}

#[test]
fn version_1_keeps_its_keys() {
    assert_keeps_version_1(&fixture("kinds.xlsx"));
    assert_keeps_version_1(&fixture("kinds.ods"));
}

#[test]
fn version_1_keeps_its_keys_under_any_format() {
    let codes = r#"General|0.00 DM|0 kr|0 USD|0 EUR|0 CAD|0 AUD|0 ZAR|0.0E+00|[Red]0|"d"0|\d0|0_m|@|[h]:mm
        |mm:ss.0|d [h]|h AM/PM|aaa|mmm|e|[$-409]d-mmm|0;d|General "m"|yyyy-mm-dd hh:mm:ss"#;
    let numbers = [0.0, 0.5, 0.999_999_999, 1.0, 59.0, 60.5, 61.0, 366.0, 367.25, 45325.0000058];
    let extremes = [-1.5, 2_958_465.0, 2_999_999.5, 3e6];
    let mut formats: Vec<_> =
        (0..60).map(|id| rust_xlsxwriter::Format::new().set_num_format_index(id)).collect();
    for code in codes.split('|') {
        formats.push(rust_xlsxwriter::Format::new().set_num_format(code.trim()));
    }
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheet = book.add_worksheet();
    for (row, format) in (0..).zip(&formats) {
        for (column, &number) in (0..).zip(numbers.iter().chain(&extremes)) {
            sheet.write_with_format(row, column, number, format).unwrap();
        }
    }
    sheet.write_row(200, 0, [" a\r\nb ", "_x0041_", "<&>\u{1}😀"]).unwrap();
    let bytes = book.save_to_buffer().unwrap();
    assert_keeps_version_1(&bytes);

    let mut parts = unzipped(&bytes);
    let main = parts.iter_mut().find(|(name, _)| name == "xl/workbook.xml").unwrap();
    let in_1904 =
        String::from_utf8_lossy(&main.1).replace("<workbookPr", "<workbookPr date1904='1'");
    main.1 = in_1904.into_bytes();
    assert_keeps_version_1(&zipped(&parts));
}

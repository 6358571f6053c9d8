//! Forms that belong to one format, or that the fixtures' writers do not produce.

use super::*;
use crate::read::formats::row::CellKind;
use crate::read::formats::workbook::number_format::{Format, Shows};

const ALONE: [&str; 2] = ["", ""];

#[test]
fn number_formats_are_understood() {
    for (code, shows, currency) in [
        ("0.00 kr", Shows::Number, Some("kr")),
        ("USD #,##0", Shows::Number, Some("USD")),
        (r"0\ \D\M", Shows::Number, Some("DM")),
        ("Rs.0", Shows::Number, Some("Rs")),
        (r#"_("HK$"* #,##0_)"#, Shows::Number, Some("HK$")),
        ("General EUR", Shows::Number, Some("EUR")),
        ("#,##0_€", Shows::Number, None),
        ("0.00E+00", Shows::Number, None),
        ("[$-409]mmm", Shows::Date, None),
        ("yyyy-mm-dd 00:00", Shows::Date, None),
        ("h:mm AM/PM", Shows::Time, None),
        ("mm:ss.00", Shows::Time, None),
        ("[Magenta][ss]", Shows::Duration, None),
    ] {
        let format = Format::parse(code);
        assert_eq!((format.shows, format.currency.as_deref()), (shows, currency), "{code}");
    }
    let digits =
        ["000-00", "#,##0.000", "00%", r"\0#"].map(|code| Format::parse(code).least_digits);
    assert_eq!(digits, [5, 1, 0, usize::MAX]);
}

fn xlsx_rows(before: &str, attributes: &[&str]) -> Sheet {
    let rows: Vec<_> =
        attributes.iter().map(|row| format!("<row {row}><c><v>1</v></c></row>")).collect();
    first(&xlsx(&format!("{before}<sheetData>{}</sheetData>", rows.concat())))
}

#[test]
fn an_xlsx_hides_rows_in_many_ways() {
    assert_eq!(hidden_lines(&xlsx_rows("", &["hidden='0'", "hidden='true'", "ht='0'"])), [2, 3]);
    let flat = "<sheetFormatPr defaultRowHeight='0' zeroHeight='1'/>";
    assert_eq!(hidden_lines(&xlsx_rows(flat, &["ht='15'", ""])), [2]);
    let groups = ["outlineLevel='1'", "collapsed='1'", "outlineLevel='1'", "outlineLevel='2'", ""];
    assert_eq!(hidden_lines(&xlsx_rows("", &groups)), [1]);
    let above = "<sheetPr><outlinePr summaryBelow='0'/></sheetPr>";
    assert_eq!(hidden_lines(&xlsx_rows(above, &groups)), [3, 4]);
}

#[test]
fn an_ods_hides_rows_in_many_ways() {
    let styles = r#"<office:automatic-styles><style:style style:name="flat">
        <style:table-row-properties style:row-height="0.0cm"/></style:style></office:automatic-styles>"#;
    let rows = [
        ods_row(r#"table:visibility="visible""#),
        ods_row(r#"table:visibility="filter" table:number-rows-repeated="2""#),
        ods_row(r#"table:style-name="flat""#),
        format!(r#"<table:table-row-group table:display="false">{}"#, ods_row("")),
        format!("<table:table-row-group>{}</table:table-row-group>", ods_row("")),
        format!("{}</table:table-row-group>", ods_row("")),
        format!("<table:table-row-group>{}</table:table-row-group>", ods_row("")),
    ];
    assert_eq!(hidden_lines(&first(&ods(&rows.concat(), [styles, ""]))), [2, 3, 4, 5, 6, 7]);
}

#[test]
fn an_xls_can_hide_every_row_that_it_does_not_list() {
    let listed = (0x0208, words(&[0, 0, 1, 300, 0, 0, 0x100, 0]));
    let sheet = [(0x0225, words(&[2, 300])), listed, xls_number(0, 0, 1), xls_number(1, 0, 2)];
    assert_eq!(hidden_lines(&first(&xls(&[], &sheet))), [2]);
}

#[test]
fn a_range_merged_over_the_whole_sheet_costs_nothing() {
    let cells = "<row><c><v>1</v></c><c><v>2</v></c></row><row><c><v>3</v></c></row>";
    let sheet = first(&xlsx(&format!("{cells}<mergeCell ref='A1:XFD1048576'/>")));
    assert_eq!(texts(&sheet), ["1|1", "1|1"]);
    assert!(has(&sheet.rows[0], 1, Mark::Version1("2".into())));
}

#[test]
fn an_ods_and_an_xls_can_mark_a_totals_row() {
    let range = r#"<table:database-range calcext:contains-footer="true"
        table:target-range-address="'Al''s'.A1:'Al''s'.A3"/>"#;
    let sheet = first(&ods(&ods_row(r#"table:number-rows-repeated="3""#), ["", range]));
    assert_eq!((sheet.rows.len(), sheet.notes.len()), (2, 1));

    let area = words(&[0, 1, 0, 0]);
    let header =
        [words(&[0x0872, 1]), area.clone(), vec![5, 0, 0, 0, 0, 0, 0], words(&[1, 0, 0, 0])];
    let table = (0x0872, [header.concat(), area, words(&[0, 0, 1, 0, 1, 0, 1, 0])].concat());
    let sheet =
        first(&xls(&[], &[xls_number(0, 0, 1), xls_number(1, 0, 2), xls_number(1, 1, 3), table]));
    assert_eq!((texts(&sheet), sheet.notes.len()), (vec!["1".into(), "|3".into()], 1));
}

#[test]
fn every_cell_of_an_array_formula_is_a_result() {
    let rows = "<row><c><f t='array' ref='A1:A2'/><v>0</v></c></row>
        <row><c><v>0</v></c></row><row><c><v>0</v></c></row>";
    let kinds: Vec<_> = first(&xlsx(rows)).rows.iter().map(|row| row.kind(0)).collect();
    assert_eq!(kinds, [CellKind::Error, CellKind::Error, CellKind::Number]);
}

#[test]
fn a_calculated_zero_or_empty_text_is_no_error() {
    for ending in ["xlsx", "xls", "ods"] {
        assert_eq!(texts(&first(&fixture(&format!("calculated.{ending}")))), ["|0|ab"], "{ending}");
    }
}

#[test]
fn texts_of_an_xls_run_over_several_records() {
    let expected = ["é".repeat(9000), "名".repeat(5000), "end".into(), "0.25|1.25|2.25".into()];
    assert_eq!(texts(&first(&fixture("long-texts.xls"))), expected);
}

#[test]
fn the_far_corners_of_an_xls_and_its_charts_cost_nothing() {
    let chart = [(0x0809, vec![0, 6]), xls_number(0, 0, 9), (0x000a, vec![])];
    let records = [&[xls_number(0, 0, 1)], &chart[..], &[xls_number(65535, 65535, 2)]].concat();
    let sheet = first(&xls(&[], &records));
    assert_eq!([sheet.rows[0].cell(0), sheet.rows[1].cell(65535)], ["1", "2"]);
}

#[test]
fn an_ods_cell_has_spaces_and_paragraphs_but_no_comment() {
    let row = r#"<table:table-row><table:table-cell office:value-type="string">
        <office:annotation><text:p>why</text:p></office:annotation>
        <text:p>a<text:s text:c="2"/><text:span>b</text:span></text:p><text:p>c</text:p>
        </table:table-cell></table:table-row>"#;
    assert_eq!(texts(&first(&ods(row, ALONE))), ["a  b\nc"]);
}

#[test]
fn the_last_row_of_an_ods_is_read_and_one_more_is_refused() {
    let blank = |count| format!(r#"<table:table-row table:number-rows-repeated="{count}"/>"#);
    let sheet = first(&ods(&(blank(1_048_575) + &ods_row("") + &blank(9)), ALONE));
    assert_eq!(sheet.rows[0].line, 1_048_576);
    refused(&ods(&(blank(1_048_576) + &ods_row("")), ALONE), "limit of 1,048,576 rows");
}

#[test]
fn an_ods_formula_is_rounded_whoever_wrote_it() {
    let row = r#"<table:table-row><table:table-cell office:value="0.30000000000000004"/>
        <table:table-cell table:formula="of:=1" office:value="0.30000000000000004"/></table:table-row>"#;
    assert_eq!(texts(&first(&ods(row, ALONE))), ["0.30000000000000004|0.3"]);
}

//! The other ways in which writers store what Excel and LibreOffice store in one.

use super::*;
use crate::read::formats::row::CellKind;
use rust_xlsxwriter::{Format, Workbook};

/// The first row of an `.ods` whose cells have these attributes and this inside a paragraph.
fn ods_cells(cells: &[(&str, &str)]) -> Row {
    let cell = |(attributes, shown): &(&str, &str)| {
        format!("<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>")
    };
    let cells: String = cells.iter().map(cell).collect();
    first(&ods(&format!("<table:table-row>{cells}</table:table-row>"), ["", ""])).rows.remove(0)
}

#[test]
fn an_ods_error_is_known_by_what_the_cell_shows() {
    let zero = "table:formula='of:=1/0' office:value-type='float' office:value='0'";
    let errors = [
        (zero, "#DIV/0!"),
        (zero, "#NV"),
        (zero, "Err:502"),
        (zero, "Fehler:511"),
        ("office:value-type='currency' office:value='0'", "#N/A"),
        ("table:formula='of:=A9' office:value-type='date' office:date-value='1899-12-30'", "#REF!"),
        ("table:formula='of:=A9' office:value-type='string' office:string-value=''", "#NAME?"),
    ];
    let row = ods_cells(&errors);
    for (column, (_, shown)) in errors.iter().enumerate() {
        assert_eq!(row.kind(column), CellKind::Error, "{shown}");
        assert!(row.cell(column).contains(shown), "{shown}");
    }
    let text = "table:formula='of:=A9' office:value-type='string' office:string-value='#tag'";
    let row = ods_cells(&[(zero, "0"), (zero, "###"), (zero, "#0"), (zero, "-"), (text, "#tag")]);
    assert_eq!(Vec::from_iter(row.cells()), ["0", "0", "0", "0", "#tag"]);
}

#[test]
fn the_type_of_an_ods_cell_selects_its_attribute() {
    let row = ods_cells(&[
        ("office:value-type='string' office:value='007'", "007"),
        ("office:value-type='string' office:value='ann'", "ann"),
        ("office:value-type='string' office:value=''", ""),
        ("office:value-type='boolean' office:value='true'", "TRUE"),
        ("office:value='1' office:value-type='boolean' office:boolean-value='false'", "no"),
        ("office:value='45325' office:value-type='date' office:date-value='2024-02-03'", "3 Feb"),
        ("office:value='0.5' office:value-type='time' office:time-value='PT12H00M00S'", "noon"),
        ("office:string-value='two' office:value-type='float' office:value='2'", "two"),
    ]);
    let expected = ["007", "ann", "", "TRUE", "FALSE", "2024-02-03", "12:00:00", "2"];
    assert_eq!(Vec::from_iter(row.cells()), expected);
}

#[test]
fn ruby_text_is_left_out() {
    let ruby = "<text:ruby><text:ruby-base>山田</text:ruby-base>\
        <text:ruby-text>やまだ</text:ruby-text></text:ruby>様";
    assert_eq!(ods_cells(&[("office:value-type='string'", ruby)]).cell(0), "山田様");
    let guided = "<c t='inlineStr'><is><t>山田</t><rPh sb='0' eb='2'><t>ヤマダ</t></rPh></is></c>";
    assert_eq!(texts(&first(&xlsx(guided))), ["山田"]);
}

/// An `.xlsx` with a row for each number and its format.
fn formatted(cells: &[(f64, Format)]) -> Vec<u8> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    for (row, (number, format)) in (0..).zip(cells) {
        sheet.write_with_format(row, 0, *number, format).unwrap();
    }
    book.save_to_buffer().unwrap()
}

fn edited(bytes: &[u8], part: &str, edit: impl Fn(String) -> String) -> Vec<u8> {
    let mut parts = unzipped(bytes);
    let (_, xml) = parts.iter_mut().find(|(name, _)| name.ends_with(part)).unwrap();
    let before = String::from_utf8(xml.clone()).unwrap();
    let after = edit(before.clone());
    assert_ne!(before, after);
    *xml = after.into_bytes();
    zipped(&parts)
}

fn coded(code: &str) -> Format {
    Format::new().set_num_format(code)
}

#[test]
fn strict_times_equal_the_transitional_ones() {
    let (moment, time, duration) = ("yyyy-mm-dd hh:mm:ss", "hh:mm:ss", "[h]:mm:ss");
    for (code, days, strict) in [
        (moment, 45325.0 + 47_100.0 / 86_400.0, "2024-02-03T13:05:00.00000024400651375"),
        (moment, 45325.0 + 47_100.0 / 86_400.0, "2024-02-03T13:04:59.99999975599348625"),
        (moment, 45326.0, "2024-02-03T23:59:59.99999999999999999"),
        (time, 47_100.25 / 86_400.0, "13:05:00.24999999999999525"),
        (time, 47_100.0 / 86_400.0, "T13:05:00"),
        (time, 0.0, "00:00:00.000"),
        (time, 47_100.0 / 86_400.0, "PT13H05M00S"),
        (duration, 36.5 / 24.0, "PT36H29M59.99999999999360550S"),
        (duration, 0.25, "06:00:00.000"),
    ] {
        let transitional = formatted(&[(days, coded(code))]);
        let strict_form = edited(&transitional, "sheet1.xml", |xml| {
            xml.replace(&format!("><v>{days}</v>"), &format!(" t='d'><v>{strict}</v>"))
        });
        let [expected, found] =
            [transitional, strict_form].map(|bytes| first(&bytes).rows.remove(0));
        assert_eq!(
            (found.cell(0), found.kind(0)),
            (expected.cell(0), expected.kind(0)),
            "{strict}"
        );
    }
}

#[test]
fn dates_before_1900_count_back() {
    let day = |days: f64| (days, coded("yyyy-mm-dd hh:mm"));
    let book = formatted(&[day(-1.0), day(-364.75), day(-693_593.0), (-0.5, coded("h:mm"))]);
    assert_eq!(texts(&first(&book)), ["1899-12-29", "1898-12-30 06:00:00", "0001-01-01", "-0.5"]);
    let in_1904 =
        edited(&book, "workbook.xml", |xml| xml.replace("<workbookPr", "<workbookPr date1904='1'"));
    assert_eq!(texts(&first(&in_1904))[0], "1903-12-31");
}

#[test]
fn thai_formats_are_dates_and_times() {
    let (day, time) = ("2024-02-03 12:00:00", "12:00:00");
    for id in 71..=81 {
        let (days, expected) = match id {
            75 | 76 | 78 | 80 => (0.5, time),
            79 => (0.5, "0.5"),
            _ => (45325.5, day),
        };
        let book = edited(&formatted(&[(days, coded("0.000"))]), "styles.xml", |xml| {
            xml.replace("<xf numFmtId=\"164\"", &format!("<xf numFmtId=\"{id}\""))
        });
        assert_eq!(texts(&first(&book)), [expected], "{id}");
    }
    let codes = [(45325.5, "ว/ด/ปปปป"), (0.5, "ช:นน"), (0.5, "[ช]:นน:ทท"), (0.5, "0.0 บาท")];
    let book = formatted(&codes.map(|(days, code)| (days, coded(code))));
    assert_eq!(texts(&first(&book)), [day, time, "0.5", "0.5"]);
}

fn alternatives(choices: &[&str], fallback: Option<&str>) -> String {
    let choice = |inside| format!("<mc:Choice Requires='hs'>{inside}</mc:Choice>");
    let choices: String = choices.iter().map(choice).collect();
    let fallback =
        fallback.map_or(String::new(), |inside| format!("<mc:Fallback>{inside}</mc:Fallback>"));
    format!("<mc:AlternateContent>{choices}{fallback}</mc:AlternateContent>")
}

#[test]
fn one_branch_of_alternatives_is_read() {
    let [a, b, c] = ["a", "b", "c"].map(|text| format!("<r><t>{text}</t></r>"));
    let runs = [
        alternatives(&[&a, &b], Some(&c)),
        alternatives(&[&a, &b], None),
        alternatives(&[&(alternatives(&[&a], Some(&b)) + &c)], None),
        alternatives(&[&a], Some("")) + &b,
    ];
    let cells = runs.map(|runs| format!("<c t='inlineStr'><is>{runs}</is></c>")).concat();
    assert_eq!(texts(&first(&xlsx(&cells))), ["c|a|bc|b"]);

    let row = "<row><c><v>1</v></c></row>";
    assert_eq!(texts(&first(&xlsx(&(alternatives(&[row], Some(row)) + row)))), ["1", "1"]);

    // Counting both branches would give each later cell the style before its own.
    let style = "<xf numFmtId='0'/>";
    let book = edited(&formatted(&[(45325.0, coded("yyyy-mm-dd"))]), "styles.xml", |xml| {
        let start = xml.find("<cellXfs").unwrap();
        let end = start + xml[start..].find("/>").unwrap() + 2;
        format!("{}<cellXfs>{}{}", &xml[..start], alternatives(&[style], Some(style)), &xml[end..])
    });
    assert_eq!(texts(&first(&book)), ["2024-02-03"]);
}

#[test]
fn cells_may_come_in_any_order_but_not_twice() {
    let cells = |places: &[&str]| {
        let cell = |(value, place)| format!("<c r='{place}'><v>{value}</v></c>");
        xlsx(&places.iter().enumerate().map(cell).collect::<String>())
    };
    assert_eq!(texts(&first(&cells(&["B2", "B1", "A2", "A1"]))), ["3|1", "2|0"]);
    refused(&cells(&["A1", "A2", "A1"]), "same address");
}

#[test]
fn a_changed_byte_fails_the_checksum_of_a_part_that_is_read_only_in_part() {
    let mut book = Workbook::new();
    book.add_worksheet().write(0, 0, "ann").unwrap();
    book.add_worksheet().write(0, 0, "bo").unwrap();
    let mut bytes = zipped(&unzipped(&book.save_to_buffer().unwrap()));
    let at = memchr::memmem::find(&bytes, b">ann<").unwrap();
    bytes[at + 1] = b'i';
    let message = read(&bytes, Some("1")).err().unwrap().to_string();
    assert!(message.contains("not a readable workbook"), "{message}");
}

//! Files as people save them give the same values as clean ones, and bad ones a located error.

mod plain_runs;

use qprod_base::{Notes, Progress};
use qprod_data::input::{Input, Needs};
use qprod_data::numbers::Arithmetic;
use qprod_io::{ReadOptions, load_input};
use qprod_io::{complex_array, disk};
use qprod_protocol::jobs;
use qprod_protocol::jobs::options::{Options, Venue};
use std::io::{Cursor, Write};
use std::path::Path;

fn with_file<T>(
    name: &str,
    bytes: impl AsRef<[u8]>,
    read: impl Fn(&Path) -> qprod_base::Result<T>,
) -> Result<T, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    read(&folder.path().join(name)).map_err(|error| error.to_string())
}

fn numbers_with(
    name: &str,
    bytes: impl AsRef<[u8]>,
    options: ReadOptions,
) -> Result<String, String> {
    with_file(name, bytes, |path| {
        let needs = Needs::Numbers(Arithmetic::Decimals(Default::default()));
        let input = load_input(path, &options, &needs, &Notes::default(), &Progress::default())?;
        Ok(input.into_column()?.read(1 << 20)?.to_strings().join(" "))
    })
}

fn numbers(name: &str, bytes: impl AsRef<[u8]>, column: Option<&str>) -> Result<String, String> {
    numbers_with(
        name,
        bytes,
        ReadOptions { column: column.map(String::from), ..Default::default() },
    )
}

fn items(name: &str, bytes: impl AsRef<[u8]>, key: Option<&str>) -> Result<Vec<String>, String> {
    let needs = jobs::make("intersect", 2, Options::new(Venue::OneMachine)).unwrap().needs(0);
    let options = ReadOptions { key: key.map(String::from), ..Default::default() };
    with_file(name, bytes, |path| {
        match load_input(path, &options, &needs, &Notes::default(), &Progress::default())? {
            Input::Items { items, .. } => {
                Ok(items.iter().map(|item| item.replace('\0', "|")).collect())
            }
            _ => panic!("expected items"),
        }
    })
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn npy(element: &str, shape: &str, fortran: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': '{element}', 'fortran_order': {fortran}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data]
        .concat()
}

fn ods(rows: &str) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let content = format!(
        r#"<office:document-content><table:table table:name="S">{rows}</table:table></office:document-content>"#
    );
    for (name, text) in [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &content),
    ] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[track_caller]
fn refused<T: std::fmt::Debug>(result: Result<T, String>, cause: &str) {
    let message = result.unwrap_err();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn every_dialect_of_a_table_gives_the_same_column() {
    for text in [
        "id,Unit Price\na,1234.5\nb,-0.25\n",
        "id,Unit Price\ra,1234.5\rb,-0.25",
        "\u{feff}Unit Price,id\r\n1234.5,a\r\n\r\n,\r\n-0.25,b\r\n",
        "sep=;\nid;unit_price\na;1.234,5\nb;\u{2212}0,25\n",
        "Report, final\nUnit Price,,\n\nid,x, UNIT PRICE \na,,\"1,234.50\"\n\"b,\nc\",,-2.5e-1\n",
        "\"id\"\t\"Unit Price\"\na\t1 234,5\nb\t-0,25\n",
        "id, \"Unit Price\"\na, \"1234.5\"\nb, -.25\n",
        "Unit Price\n1234,5\n-0,25\n",
    ] {
        assert_eq!(
            numbers("t.csv", text, Some("Unit Price")).as_deref(),
            Ok("1234.5 -0.25"),
            "{text}"
        );
    }
}

#[test]
fn every_character_set_gives_the_same_items() {
    let text = "Zürich\r\nKöln €\r\n";
    let marked = format!("\u{feff}{text}");
    let encoded = [text, &marked]
        .into_iter()
        .flat_map(|t| [t.into(), utf16(t, u16::to_le_bytes), utf16(t, u16::to_be_bytes)]);
    for bytes in encoded.chain([b"Z\xfcrich\nK\xf6ln \x80".to_vec()]) {
        assert_eq!(items("a.txt", bytes, None).unwrap(), ["Zürich", "Köln €"]);
    }
    refused(items("a.txt", b"\xcc\xee\xf1\xea\xe2\xe0\n", None), "--charset");
    refused(items("a.txt", b"\xc3\xa9\n\xc3\xa9\xff\n", None), "line 2: this is not valid UTF-8");
}

#[test]
fn characters_and_line_ends_survive_the_edges_of_chunks() {
    for shift in 0..7 {
        let lines: Vec<_> = (0..12_000).map(|n| format!("é€{n:05}")).collect();
        let text = format!("{}k\r\n{}\r\n\"", " ".repeat(shift), lines.join("\r\n"));
        assert_eq!(items("a.csv", &text[..text.len() - 1], Some("k")).unwrap(), lines);
        refused(items("a.csv", text, Some("k")), "line 12002: a quote opens here");
    }
    let late = [b"plain\n".repeat(20_000), b"caf\xe9".to_vec()].concat();
    assert_eq!(items("a.txt", late, None).unwrap(), ["plain", "café"]);
}

#[test]
fn the_decimal_mark_is_settled_by_the_file_or_refused() {
    assert_eq!(numbers("a.txt", "1.234\n7", None).as_deref(), Ok("1.234 7"));
    assert_eq!(numbers("a.txt", "1.234\n7,5", None).as_deref(), Ok("1234 7.5"));
    assert_eq!(numbers("a.txt", "1,234\n7.5", None).as_deref(), Ok("1234 7.5"));
    assert_eq!(numbers("a.csv", "v;w\n1.234;0,5", Some("v")).as_deref(), Ok("1234"));
    assert_eq!(numbers("a.csv", "v;ip\n1.234;192.168.100.200", Some("v")).as_deref(), Ok("1.234"));
    refused(numbers("a.txt", "7\n1,234", None), "line 2, column 1: '1,234' could have");
    refused(numbers("a.txt", "1.5\n2,5", None), "use one mark throughout");
    let comma = ReadOptions { decimal_mark: Some(','), ..Default::default() };
    assert_eq!(numbers_with("a.csv", "1,234\n5,678", comma).as_deref(), Ok("1.234 5.678"));
}

#[test]
fn an_unnamed_column_is_taken_only_if_it_stands_alone() {
    for text in [
        "v\n1.5\n2",
        "Title\nv\n1.5\n2",
        "v\n1,5\n2,0",
        "v,\n1.5,\n2,",
        "1.5\n2",
        "Title\n\nQ1\n1.5\n2",
    ] {
        assert_eq!(numbers("a.csv", text, None).as_deref(), Ok("1.5 2"), "{text}");
    }
    refused(numbers("a.csv", "a,b\n1,5\n2,5", None), "the first row has 'a', 'b'");
    refused(items("a.csv", "email\nx@example.org", None), "the first row has 'email'");
    for bad in ["inf", "#DIV/0!", "about 12"] {
        refused(numbers("a.csv", format!("v\n{bad}\n1\n2"), None), "line 2, column 'v'");
    }
    let numbered = ReadOptions { no_header: true, column: Some("2".into()), ..Default::default() };
    assert_eq!(numbers_with("a.csv", "a,5\nb,6", numbered).as_deref(), Ok("5 6"));
}

#[test]
fn a_row_of_data_never_passes_for_the_header() {
    refused(
        items("a.csv", "email,via\na,post\nb,email,call\nc,post", Some("email")),
        "line 3: this row has 3 cells",
    );
    refused(
        items("a.csv", "address,via\na,post\nb,email\nc,post", Some("email")),
        "no column 'email'",
    );
    for titles in ["Email\n", "Members, by email\n", "Made:,today\n", "made,today\n\n"] {
        assert_eq!(
            items("a.csv", format!("{titles}email,via\na,post\nb,email"), Some("email")).unwrap(),
            ["a", "b"]
        );
    }
    for bad in ["5 g", "5%%", "(5", "1O", "NaN", "#N/A"] {
        refused(numbers("a.csv", format!("{bad}\n1\n2"), None), "line 1");
    }
}

#[test]
fn quotes_are_read_strictly() {
    assert_eq!(
        items("a.csv", "n, k\n1, \"a,\"\"b\"\"\" \n2,5\" nail", Some("k")).unwrap(),
        ["a,\"b\"", "5\" nail"]
    );
    assert_eq!(items("a.csv", "k\na,\nb,", Some("k")).unwrap(), ["a", "b"]);
    refused(
        numbers("a.csv", "id,v\n\"a,1\n\"b,2\nc,3", Some("v")),
        "line 2: text follows the closing quote",
    );
}

#[test]
fn whatever_a_csv_library_writes_reads_back() {
    let pieces = ["a", "é", "\"", ",", "\n", " b", ";"];
    let cell = |n: usize| {
        format!("x{}y", (0..5).map(|place| pieces[n / 7usize.pow(place) % 7]).collect::<String>())
    };
    for style in [csv::QuoteStyle::Necessary, csv::QuoteStyle::Always] {
        let mut writer = csv::WriterBuilder::new().quote_style(style).from_writer(Vec::new());
        writer.write_record(["other", "k"]).unwrap();
        (0..16_807).for_each(|n| writer.write_record([cell(n / 3), cell(n)]).unwrap());
        assert_eq!(
            items("a.csv", writer.into_inner().unwrap(), Some("k")).unwrap(),
            (0..16_807).map(cell).collect::<Vec<_>>()
        );
    }
}

#[test]
fn keys_keep_their_cells_apart() {
    assert_eq!(
        items("a.csv", "x,y\na,bc\nab,c\n,\n007,7\na,bc", Some("x,y")).unwrap(),
        ["a|bc", "ab|c", "007|7"]
    );
    assert_eq!(items("a.csv", "\"x,y\",x\n1,2", Some("x,y")).unwrap(), ["1"]);
}

#[test]
fn faulty_text_is_refused_with_its_place() {
    let long = format!("k,v\n\"{}\",1\n", "x".repeat((1 << 20) + 1));
    for (text, cause) in [
        ("k,v\na,1\nb,\n", "line 3, column 'v': the cell is empty"),
        ("v\n1\n\"\"\n2\n", "line 3, column 'v': the cell is empty"),
        ("k,v\n\"a\nb\",1\nc,1,5\n", "line 4: this row has 3 cells"),
        ("k,w\na,1\n", "no column 'v'; choose from 'k', 'w'"),
        ("v,v\n1,2\n", "several columns"),
        ("k,v\na,\u{1b}[31m\n", "'\\u{1b}[31m' is not a number"),
        ("k,v\n", "no numbers"),
        ("", "is empty"),
        ("\u{7f}ELF\0\0\0\0\0\0", "binary data"),
        (&long, "limit of 1 MiB"),
    ] {
        refused(numbers("t.csv", text, Some("v")), cause);
    }
    refused(items("a.txt", "x".repeat(1025), None), "the limit is 1024");
}

#[test]
fn arrays_of_any_integer_type_are_read_and_others_refused() {
    assert_eq!(numbers("a.npy", npy("|b1", "2,", "False", &[1, 0]), None).as_deref(), Ok("1 0"));
    assert_eq!(
        numbers("a.npy", npy(">i2", "2,", "False", &[255, 254, 1, 0]), None).as_deref(),
        Ok("-2 256")
    );
    assert_eq!(items("a", npy("<u4", "1,", "False", &[7, 0, 0, 0]), None).unwrap(), ["7"]);
    refused(numbers("a.npy", npy("<f8", "1,", "False", &[0; 8]), None), "not bool or integers");
    refused(numbers("a.npy", npy("|u1", "2, 2", "False", &[0; 4]), None), "one-dimensional");
    refused(
        numbers("a.npy", npy("|u1", "9,", "False", &[0; 8]), None),
        "does not match its header",
    );
    refused(numbers("a.npy", b"\x93NUMPY\x02\x00\xff\xff\xff\xff", None), "too long");
    refused(numbers("a.npy", "1\n2\n", None), "not what its ending says");
}

#[test]
fn matrices_agree_across_formats_and_orders() {
    let load = |path: &std::path::Path| complex_array(disk::open(path)?);
    let entries = |name, bytes: Vec<u8>| with_file(name, bytes, load).unwrap().1;
    let expected = entries("m.json", br#"[[1, "2+1j"], [3, 4]]"#.into());
    assert_eq!((expected[1].re, expected[1].im), (2.0, 1.0));
    assert_eq!(
        entries("m.json", br#"{"real": [[1, 2], [3, 4]], "imag": [[0, 1], [0, 0]]}"#.into()),
        expected
    );
    let by_column = [1., 0., 3., 0., 2., 1., 4., 0.].map(f64::to_le_bytes).concat();
    assert_eq!(entries("m.npy", npy("<c16", "2, 2", "True", &by_column)), expected);
    refused(with_file("m.json", "[[1, 2], [3]]", load), "unequal lengths");
}

#[test]
fn workbook_numbers_are_as_typed_and_long_ones_refused() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    workbook.add_worksheet().write(0, 0, "Cover page").unwrap();
    let sheet = workbook.add_worksheet();
    sheet.write_row(2, 1, ["id", "v", "card"]).unwrap();
    sheet.write_row_matrix(3, 1, [[7.0, 0.1, 4.0], [8.0, 1.234, 12345678901234568.0]]).unwrap();
    let bytes = workbook.save_to_buffer().unwrap();
    assert_eq!(numbers("a.xlsx", &bytes, Some("v")).as_deref(), Ok("0.1 1.234"));
    assert_eq!(items("a.xlsx", &bytes, Some("id")).unwrap(), ["7", "8"]);
    refused(items("a.xlsx", &bytes, Some("card")), "sheet 'Sheet2', row 5, column 'card'");
    refused(numbers("a.xlsx", &bytes, Some("card")), "may have been rounded");
    refused(numbers("a.xlsx", &bytes[..bytes.len() / 2], Some("v")), "not a readable");
    workbook.add_worksheet().write_column(0, 0, ["v", "1"]).unwrap();
    let bytes = workbook.save_to_buffer().unwrap();
    refused(numbers("a.xlsx", &bytes, Some("v")), "--sheet");
    let third = ReadOptions {
        column: Some("v".into()),
        sheet: Some("sheet3".into()),
        ..Default::default()
    };
    assert_eq!(numbers_with("a.xlsx", &bytes, third).as_deref(), Ok("1"));
}

#[test]
fn an_ods_is_read_unless_its_repeats_unpack_too_large() {
    let repeated = |rows, columns| {
        ods(&format!(
            r#"<table:table-row><table:table-cell office:string-value="v"/></table:table-row>
            <table:table-row table:number-rows-repeated="{rows}"><table:table-cell table:number-columns-repeated="{columns}" office:value="2.5"/></table:table-row>
            <table:table-row table:number-rows-repeated="1000000"><table:table-cell table:number-columns-repeated="16384"/></table:table-row>"#
        ))
    };
    assert_eq!(numbers("a.ods", repeated(2, 1), Some("v")).as_deref(), Ok("2.5 2.5"));
    refused(numbers("a.ods", repeated(1_000_000, 90), Some("v")), "over the limit");
}

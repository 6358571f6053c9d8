//! Workbooks that are locked, damaged or too large.

use super::*;

#[test]
fn an_encrypted_workbook_is_named() {
    refused(&fixture("encrypted.xlsx"), "is encrypted; open it with its password");
    refused(&xls(&[(0x002f, vec![1, 0])], &[]), "is encrypted");
    let manifest = "<manifest:file-entry><manifest:encryption-data/></manifest:file-entry>";
    for part in ["content.xml", "encrypted-package"] {
        refused(&zipped(&[("META-INF/manifest.xml", manifest), (part, "\u{1}<")]), "is encrypted");
    }
}

#[test]
fn a_compound_file_that_is_something_else_is_named() {
    refused(&compound("WordDocument", b"x"), "a Word document, and no workbook");
    refused(&compound("Contents", b"x"), "an OLE compound file, and no workbook");
    refused(&compound("Book", &words(&[0x0809, 2, 0x0500])), "Excel 95");
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for ending in ENDINGS {
        let bytes = fixture(&format!("kinds.{ending}"));
        for tenths in 1..10 {
            refused(&bytes[..bytes.len() * tenths / 10], "not a readable workbook");
        }
    }
}

#[test]
fn a_sheet_that_is_cut_short_is_refused() {
    for ending in ["xlsx", "xlsb", "ods"] {
        let mut parts = unzipped(&fixture(&format!("kinds.{ending}")));
        let is_sheet = |name: &str| name.contains("worksheets/sheet1.") || name == "content.xml";
        let (_, sheet) = parts.iter_mut().find(|(name, _)| is_sheet(name)).unwrap();
        let last_tag = sheet.iter().rposition(|&byte| byte == b'<').filter(|_| ending != "xlsb");
        sheet.truncate(last_tag.unwrap_or(sheet.len() - 3));
        refused(&zipped(&parts), "cut short");
    }
    let stream = workbook_stream(&xls(&[], &[xls_number(0, 0, 1)]));
    refused(&compound("Workbook", &stream[..stream.len() - 4]), "cut short");
}

#[test]
fn what_expands_too_far_is_refused() {
    let corners = "<row><c><v>1</v></c></row><row><c r='XFD1048576'><v>1</v></c></row>";
    refused(&xlsx(&format!("{corners}<mergeCell ref='A1:XFD1048576'/>")), "limit of 2^23 cells");
    let long = format!("<c t='str'><v>{}</v></c>", "x".repeat(1 << 20));
    let copied = format!("{long}<c r='A9999'><v>1</v></c><mergeCell ref='A1:A9998'/>");
    refused(&xlsx(&copied), "limit of 512 MiB");
    refused(&xlsx(&"<a>".repeat(300)), "nested too deeply");
    refused(&xlsx(&" ".repeat(17 << 20)), "limit of 16 MiB");
    refused(&xlsx("<c r='ZZZZ1'><v>1</v></c>"), "limit of 65,536 columns");
}

fn workbook_stream(file: &[u8]) -> Vec<u8> {
    let (mut file, mut stream) = (cfb::CompoundFile::open(Cursor::new(file)).unwrap(), Vec::new());
    file.open_stream("Workbook").unwrap().read_to_end(&mut stream).unwrap();
    stream
}

/// A fixed sequence, so that a failure can be repeated.
struct Xorshift(u64);

impl Xorshift {
    fn below(&mut self, bound: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 % bound as u64) as usize
    }

    fn damage(&mut self, bytes: &mut [u8]) {
        for _ in 0..bytes.len().min(1 + self.below(4)) {
            let values = [0, 0xff, b'0', b'9', b'Z', self.below(256) as u8];
            bytes[self.below(bytes.len())] = values[self.below(values.len())];
        }
    }
}

#[test]
fn damage_never_causes_a_panic() {
    const ROUNDS: usize = 150;
    let mut random = Xorshift(1);
    for ending in ENDINGS {
        let (original, mut refusals) = (fixture(&format!("kinds.{ending}")), 0);
        for round in 0..ROUNDS {
            let mut bytes = original.clone();
            if round % 3 == 0 {
                random.damage(&mut bytes);
            } else if ending == "xls" {
                let mut stream = workbook_stream(&bytes);
                random.damage(&mut stream);
                bytes = compound("Workbook", &stream);
            } else {
                // Inside a part, since a checksum would catch damage to the archive.
                let mut parts = unzipped(&bytes);
                let index = random.below(parts.len());
                random.damage(&mut parts[index].1);
                bytes = zipped(&parts);
            }
            refusals += usize::from(read(&bytes, None).is_err());
        }
        assert!((1..ROUNDS).contains(&refusals), "{ending}: {refusals}");
    }
}

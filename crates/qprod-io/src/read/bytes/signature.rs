//! The first bytes by which binary formats are known.

use crate::read::formats::array;

#[derive(Debug, PartialEq)]
pub enum Signature {
    None,
    Array,
    /// An OLE compound file: an `.xls`, or an encrypted workbook.
    Compound,
    Gzip,
    Parquet,
    Zip,
    Zstd,
    Unread {
        what: &'static str,
        remedy: &'static str,
    },
}

const UNPACK: &str = "unpack it first";
const EXPORT: &str = "export the table as .csv or Parquet";
const SPSS: &str = "an SPSS file";
const STATA: &str = "a Stata file";

/// Formats that are only named: their signature, what they are, and the remedy.
const UNREAD: [(&[u8], &str, &str); 18] = [
    (b"%PDF-1.", "a PDF document", EXPORT),
    (b"%PDF-2.", "a PDF document", EXPORT),
    (b"\xfd7zXZ\0", "compressed with xz", UNPACK),
    (b"\x04\x22\x4d\x18", "compressed with LZ4", UNPACK),
    (b"7z\xbc\xaf\x27\x1c", "a 7z archive", UNPACK),
    (b"Rar!\x1a\x07", "a RAR archive", UNPACK),
    (b"ARROW1\0\0", "an Arrow or Feather file", EXPORT),
    (b"FEA1\0\0\0\0", "an Arrow or Feather file", EXPORT),
    (b"\xff\xff\xff\xff", "an Arrow stream or other binary data", EXPORT),
    (b"SQLite format 3\0", "an SQLite database", EXPORT),
    (b"Obj\x01", "an Avro file", EXPORT),
    (b"\x89HDF\r\n", "an HDF5 file", EXPORT),
    (b"{\\rtf1", "an RTF document", EXPORT),
    (b"$FL2@(#)", SPSS, EXPORT),
    (b"$FL3@(#)", SPSS, EXPORT),
    (b"<stata_dta>", STATA, EXPORT),
    // A data set, a catalogue and an index differ in the next byte.
    (b"\0\0\0\0\0\0\0\0\0\0\0\0\xc2\xea\x81", "a SAS file", EXPORT),
    (b"HEADER RECORD*******LIB", "a SAS transport file", EXPORT),
];

impl Signature {
    pub fn of(head: &[u8]) -> Self {
        for (signature, what, remedy) in UNREAD {
            if head.starts_with(signature) {
                return Self::Unread { what, remedy };
            }
        }
        if matches!(head.get(257..263), Some(b"ustar\0" | b"ustar ")) && head[..257].contains(&0) {
            return Self::Unread { what: "a tar archive", remedy: UNPACK };
        }
        match head {
            _ if head.starts_with(array::SIGNATURE) => Self::Array,
            _ if is_spss_portable(head) => Self::Unread { what: SPSS, remedy: EXPORT },
            // Before Stata 13: the format's number, the order of bytes, the type of file and a spare byte.
            [102..=115, 0..=2, 1, 0, ..] => Self::Unread { what: STATA, remedy: EXPORT },
            _ if head.starts_with(b"**COMPRESSED** **COMPRESSED**") => {
                Self::Unread { what: "a SAS transport file", remedy: EXPORT }
            }
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Self::Compound,
            [0x1f, 0x8b, ..] => Self::Gzip,
            // The second form is a frame to be skipped, with which parallel packers start.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Self::Zstd,
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Self::Zip,
            // An item of a list could start with `PAR1` or `BZh9`, so binary data must follow.
            [b'P', b'A', b'R', b'1', rest @ ..] if starts_binary(rest) => Self::Parquet,
            [b'P', b'A', b'R', b'E', rest @ ..] if starts_binary(rest) => {
                Self::Unread { what: "encrypted Parquet", remedy: "save it without encryption" }
            }
            [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
                if rest.starts_with(b"1AY&SY") || starts_binary(rest) =>
            {
                Self::Unread { what: "compressed with bzip2", remedy: UNPACK }
            }
            _ => Self::None,
        }
    }
}

/// A portable file is text in lines of 80. Its tag follows 456 characters of banners and a table.
fn is_spss_portable(head: &[u8]) -> bool {
    let characters = head.iter().filter(|byte| !matches!(byte, b'\r' | b'\n'));
    characters.skip(456).take(8).eq(b"SPSSPORT")
}

fn starts_binary(bytes: &[u8]) -> bool {
    bytes.iter().take(4).any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_that_resemble_a_signature_are_text() {
        for list in ["PAR1\nPAR2\n", "PARENT\r\n", "BZh9\n", "ARROW1\n", "PK\n", "%PDF\n"] {
            assert_eq!(Signature::of(list.as_bytes()), Signature::None, "{list}");
        }
        assert_eq!(Signature::of(b"PAR1\x15\x04"), Signature::Parquet);
    }

    #[test]
    fn files_of_statistical_programs_are_named() {
        let portable = ("0".repeat(80) + "\r\n").repeat(5) + &"0".repeat(56) + "SPSSPORTA8/";
        let data_set = [&[0; 12][..], b"\xc2\xea\x81\x60\xb3\x14\x11\xcf"].concat();
        for (head, program) in [
            (&b"$FL2@(#) IBM SPSS STATISTICS"[..], "SPSS"),
            (b"$FL3@(#) IBM SPSS STATISTICS", "SPSS"),
            (portable.as_bytes(), "SPSS"),
            (b"<stata_dta><header><release>118", "Stata"),
            (b"r\x02\x01\x00\x02\x00", "Stata"),
            (&data_set, "SAS"),
            (b"HEADER RECORD*******LIBV8   HEADER RECORD", "SAS"),
            (b"**COMPRESSED** **COMPRESSED** **COMPRESSED**", "SAS"),
        ] {
            let found = Signature::of(head);
            assert!(
                matches!(found, Signature::Unread { what, .. } if what.contains(program)),
                "{found:?}"
            );
        }
    }
}

//! Finds a text's character set, and turns it into UTF-8 with `\n` line ends.

use super::source::Source;
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use qprod_base::{Notes, Place, Result, invalid, phrase, quoted, require};
use std::borrow::Cow;
use std::io::Read;
use yore::{CodePage, DecodeError, code_pages};

const CHUNK: usize = 1 << 16;
/// A lead of valid UTF-8 sequences over invalid ones that no legacy text has, so that guessing can stop.
const CLEAR_LEAD: usize = 1000;

#[derive(Clone, Copy)]
enum Charset {
    /// A character set that browsers know.
    Web(&'static Encoding),
    Dos(u16, DosDecoder),
}

/// Decodes a DOS code page. A `dyn CodePage` would compile each page's encoders too.
type DosDecoder = fn(&[u8]) -> std::result::Result<Cow<'_, str>, DecodeError>;

impl Charset {
    /// The character set that browsers, Python, iconv or Windows call `label`.
    fn named(label: &str) -> Option<Self> {
        let web = |label: &str| Encoding::for_label_no_replacement(label.as_bytes()).map(Self::Web);
        let plain = label.to_ascii_lowercase().replace(['-', '_', ' '], "");
        let prefixes = ["cp", "ibm", "dos", "oem", "windows", ""];
        let number = prefixes.iter().find_map(|prefix| plain.strip_prefix(prefix)?.parse().ok());
        match (&*plain, number) {
            ("macroman" | "macosroman" | "xmacroman", _) | (_, Some(10000)) => web("macintosh"),
            ("maccyrillic" | "macukrainian", _) | (_, Some(10007)) => web("x-mac-cyrillic"),
            (_, Some(866)) => web("ibm866"),
            (_, Some(number)) => match dos_page(number) {
                Some(page) => Some(Self::Dos(number, page)),
                None => web(&format!("windows-{number}")).or_else(|| web(label)),
            },
            _ => web(&label.replace("latin-", "latin")).or_else(|| web(&plain)),
        }
    }
}

fn dos_page(number: u16) -> Option<DosDecoder> {
    Some(match number {
        437 => |bytes| CodePage::decode(&code_pages::CP437, bytes),
        737 => |bytes| CodePage::decode(&code_pages::CP737, bytes),
        850 => |bytes| CodePage::decode(&code_pages::CP850, bytes),
        852 => |bytes| CodePage::decode(&code_pages::CP852, bytes),
        855 => |bytes| CodePage::decode(&code_pages::CP855, bytes),
        857 => |bytes| CodePage::decode(&code_pages::CP857, bytes),
        860 => |bytes| CodePage::decode(&code_pages::CP860, bytes),
        861 => |bytes| CodePage::decode(&code_pages::CP861, bytes),
        862 => |bytes| CodePage::decode(&code_pages::CP862, bytes),
        863 => |bytes| CodePage::decode(&code_pages::CP863, bytes),
        864 => |bytes| CodePage::decode(&code_pages::CP864, bytes),
        865 => |bytes| CodePage::decode(&code_pages::CP865, bytes),
        869 => |bytes| CodePage::decode(&code_pages::CP869, bytes),
        _ => return None,
    })
}

#[derive(Clone)]
pub struct Text {
    pub source: Source,
    /// The stated or evident character set. Without one, it is guessed at the first byte beyond ASCII.
    charset: Option<Charset>,
    /// Whether a guess other than UTF-8 is refused.
    must_be_told: bool,
    notes: Notes,
}

impl Text {
    pub fn new(source: Source, label: Option<&str>, notes: &Notes) -> Result<Self> {
        let head = source.head(4096)?;
        require!(
            !head.starts_with(b"\xff\xfe\0\0") && !head.starts_with(b"\0\0\xfe\xff"),
            "{} is in UTF-32; save it as UTF-8",
            source.name
        );
        let stated = label.map(|label| {
            Charset::named(label).ok_or_else(|| {
                invalid!(
                    "{} is unknown; try utf-8, utf-16, windows-1252, cp850 or mac-roman",
                    quoted(label),
                    at = phrase!("--charset")
                )
            })
        });
        let evident = Encoding::for_bom(&head).map(|(marked, _)| marked).or(bare_utf16(&head));
        let charset = stated.transpose()?.or(evident.map(Charset::Web));
        Ok(Self { source, charset, must_be_told: false, notes: notes.clone() })
    }

    /// For a job in which no row may settle how the others are read, if it `is_so`.
    pub fn isolating_rows(self, is_so: bool) -> Self {
        Self { must_be_told: is_so, ..self }
    }

    pub fn chunks(&self) -> Chunks {
        let decoder = match self.charset {
            Some(Charset::Web(encoding)) => Some(encoding.new_decoder()),
            // A byte-order mark overrides a DOS code page, as it does the web's character sets.
            Some(Charset::Dos(..)) => self.marked_charset().map(Encoding::new_decoder),
            None => None,
        };
        Chunks {
            text: self.clone(),
            source: self.source.from(0),
            decoder,
            raw: Vec::new(),
            after_cr: false,
            line: 1,
            ended: false,
        }
    }

    fn marked_charset(&self) -> Option<&'static Encoding> {
        Some(Encoding::for_bom(&self.source.head(3).ok()?)?.0)
    }

    /// Chooses between UTF-8 and Windows-1252 by as much of the file as it takes.
    fn guess_charset(&self) -> Result<&'static Encoding> {
        let (mut source, mut bytes) = (self.source.from(0), Vec::new());
        let (mut valid, mut invalid, mut high, mut in_long_runs) = (0, 0, 0, 0);
        loop {
            let read = source
                .by_ref()
                .take(CHUNK as u64)
                .read_to_end(&mut bytes)
                .map_err(|cause| source.failure(cause))?;
            // A character cut by the end of the chunk waits for the next one.
            let cut =
                bytes.iter().rev().take(3).position(|&byte| byte >= 0xc0).filter(|_| read > 0);
            let whole = bytes.len() - cut.map_or(0, |back| back + 1);
            for part in bytes[..whole].utf8_chunks() {
                valid += part.valid().bytes().filter(|&byte| byte >= 0xc0).count();
                invalid += usize::from(!part.invalid().is_empty());
            }
            for run in bytes[..if invalid > 0 { whole } else { 0 }].split(u8::is_ascii) {
                high += run.len();
                in_long_runs += if run.len() >= 4 { run.len() } else { 0 };
            }
            bytes.drain(..whole);
            if read == 0 || valid >= invalid + CLEAR_LEAD {
                break;
            }
        }
        // Mostly valid UTF-8 is damaged UTF-8, and decoding will name the line.
        if valid >= invalid {
            return Ok(UTF_8);
        }
        let name = &self.source.name;
        require!(
            2 * in_long_runs < high,
            "{name} is neither UTF-8 nor Western European text; save it as UTF-8, or for a list or table give --charset"
        );
        require!(
            !self.must_be_told,
            "{name} is not UTF-8, and with --epsilon no row may settle how the others are read; give --charset, such as --charset=windows-1252"
        );
        self.notes.add(phrase!(
            "{name} is not UTF-8, so it was read as Windows-1252; --charset overrides that"
        ));
        Ok(WINDOWS_1252)
    }
}

/// UTF-16 with no mark shows in the zero bytes of its ASCII, which fall on one side.
fn bare_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let units = head.as_chunks::<2>().0;
    let zeros = |side: usize| units.iter().filter(|unit| unit[side] == 0).count();
    let lopsided =
        |side: usize| 16 * zeros(side) > units.len() && zeros(side) > 4 * zeros(1 - side);
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(side, _)| lopsided(side))
        .map(|(_, charset)| charset)
}

pub struct Chunks {
    text: Text,
    source: Source,
    decoder: Option<Decoder>,
    raw: Vec<u8>,
    after_cr: bool,
    line: u64,
    ended: bool,
}

impl Chunks {
    /// Appends more text, and returns false at the end.
    pub fn append_to(&mut self, out: &mut String) -> Result<bool> {
        if self.ended {
            return Ok(false);
        }
        self.raw.resize(CHUNK, 0);
        let read = self.source.read(&mut self.raw).map_err(|cause| self.source.failure(cause))?;
        let (raw, start, name) = (&self.raw[..read], out.len(), &self.source.name);
        self.ended = read == 0;
        let binary = |line| {
            invalid!(
                "this is binary data, not text; give a list, a table, a workbook or a .npy array",
                at = Place::line(name, line)
            )
        };
        if self.text.charset.is_none() && self.decoder.is_none() && !raw.is_ascii() {
            require!(
                !raw.contains(&0),
                or = binary(
                    self.line + lines_in(raw.split(|&byte| byte == 0).next().unwrap_or(raw))
                )
            );
            self.decoder = Some(self.text.guess_charset()?.new_decoder_without_bom_handling());
        }
        let mut damaged = None;
        if let Some(decoder) = &mut self.decoder {
            out.reserve(3 * read + 16);
            let (result, _) = decoder.decode_to_string_without_replacement(raw, out, self.ended);
            damaged =
                (result != DecoderResult::InputEmpty).then(|| decoder.encoding().name().into());
        } else if let Some(Charset::Dos(number, decode)) = self.text.charset {
            let valid = decode(raw).or_else(|fault| {
                damaged = Some(format!("cp{number}"));
                decode(&raw[..fault.position])
            });
            out.push_str(&valid.unwrap_or_default());
        } else {
            out.push_str(str::from_utf8(raw).unwrap_or_default());
        }
        if self.after_cr || memchr::memchr(b'\r', &out.as_bytes()[start..]).is_some() {
            let added = out.split_off(start);
            let rest = added.strip_prefix('\n').filter(|_| self.after_cr).unwrap_or(&added);
            out.push_str(&rest.replace("\r\n", "\n").replace('\r', "\n"));
            self.after_cr = added.ends_with('\r') || added.is_empty();
        }
        let added = &out.as_bytes()[start..];
        if let Some(nul) = memchr::memchr(0, added) {
            return Err(binary(self.line + lines_in(&added[..nul])));
        }
        self.line += lines_in(added);
        damaged.map_or(Ok(true), |charset| {
            Err(invalid!(
                "this is not valid {charset}; mend it, or for a list or table give --charset",
                at = Place::line(name, self.line)
            ))
        })
    }
}

fn lines_in(text: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', text).count() as u64
}

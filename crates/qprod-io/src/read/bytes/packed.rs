//! Unpacks gzip, zstd and a zip of one file.

use super::scratch::scratch;
use super::source::{HELD_IN_MEMORY, Source, split_ending};
use super::zstandard;
use crate::io_failure;
use flate2::read::MultiGzDecoder;
use qprod_base::{Error, Result, invalid, quoted, require};
use std::io::{self, BufReader, Cursor, Read};

use zip::{CompressionMethod, ZipArchive};

/// Any file may unpack to this much.
const ALWAYS_ALLOWED: u64 = 256 << 20;
/// Beyond that, it may grow by this factor, which real tables stay well below.
const LARGEST_RATIO: u64 = 100;
const LARGEST_UNPACKED: u64 = 16 << 30;
/// As in a zip that holds a `.csv.gz`.
const MOST_LAYERS: usize = 2;
const ZSTD_BLOCK: usize = 128 << 10;

pub fn is_ending(ending: &str) -> bool {
    matches!(ending, "gz" | "gzip" | "zst" | "zstd" | "zip")
}

/// Unpacks the layers of one input, all under the limit that the outermost sets.
pub struct Unpacker {
    limit: u64,
    layers: usize,
}

impl Unpacker {
    pub fn new(packed_len: u64) -> Self {
        let limit = packed_len.saturating_mul(LARGEST_RATIO);
        Self { limit: limit.clamp(ALWAYS_ALLOWED, LARGEST_UNPACKED), layers: 0 }
    }

    pub fn gzip(&mut self, source: &Source) -> Result<Source> {
        let decoder = || MultiGzDecoder::new(source.from(0));
        let mut name = name_within(source);
        // A pipe has no name of its own, but gzip may have recorded one.
        if split_ending(&name).1.is_empty()
            && let Some(recorded) = decoder().header().and_then(|header| header.filename())
        {
            name = String::from_utf8_lossy(recorded).into();
        }
        self.unpack(source, "gzip", &name, |most, out| io::copy(&mut decoder().take(most), out))
    }

    pub fn zstd(&mut self, source: &Source) -> Result<Source> {
        self.unpack(source, "zstd", &name_within(source), |most, out| {
            let packed = BufReader::with_capacity(ZSTD_BLOCK, source.from(0));
            io::copy(&mut zstandard::decoder(packed)?.take(most), out)
        })
    }

    /// The one file in a zip, or `None` if the zip is a workbook.
    pub fn zip(&mut self, source: &Source) -> Result<Option<Source>> {
        let name = &source.name;
        let mut archive = match ZipArchive::new(BufReader::new(source.from(0))) {
            Ok(archive) => archive,
            Err(_) if matches!(&*source.ending, "xlsx" | "xlsm" | "xlsb" | "ods") => {
                return Ok(None);
            }
            Err(cause) => return Err(damaged(name, "zip or workbook", cause)),
        };
        let mut files = Vec::new();
        for index in 0..archive.len() {
            let entry = archive.by_index_raw(index).map_err(|cause| damaged(name, "zip", cause))?;
            let path = String::from_utf8_lossy(entry.name_raw()).replace('\\', "/");
            if !is_clutter(&path) {
                let is_plain = !entry.encrypted();
                files.push(Member { index, path, is_plain, method: entry.compression() });
            }
        }
        let has = |path: &str| files.iter().any(|file| file.path.eq_ignore_ascii_case(path));
        require!(
            !has("word/document.xml") && !has("ppt/presentation.xml"),
            "{name} is a Word or PowerPoint document, which qprod does not read; copy its table into a workbook"
        );
        if WORKBOOK_PARTS.into_iter().any(has) {
            return Ok(None);
        }
        let file = only_member(name, &files)?;
        let inner = self.unpack(source, "zip", &file.path, |most, out| {
            io::copy(&mut archive.by_index(file.index)?.take(most), out)
        });
        inner.map(Some)
    }

    /// `copy` unpacks from the start, up to a number of bytes. What is too long for memory is
    /// measured first, so that nothing damaged or over the limit reaches the disk.
    fn unpack(
        &mut self,
        source: &Source,
        format: &str,
        inner_name: &str,
        mut copy: impl FnMut(u64, &mut dyn io::Write) -> io::Result<u64>,
    ) -> Result<Source> {
        let name = &source.name;
        self.layers += 1;
        require!(
            self.layers <= MOST_LAYERS,
            "{name} is packed more than {MOST_LAYERS} times over, which is the limit; unpack it first"
        );
        let unreadable = |cause| damaged(name, format, cause);
        let mut bytes = Vec::new();
        let held = copy(HELD_IN_MEMORY as u64, &mut bytes).map_err(unreadable)?;
        if held < HELD_IN_MEMORY as u64 {
            return Ok(source.holding(inner_name, held, Cursor::new(bytes)));
        }
        drop(bytes);
        let len = copy(self.limit + 1, &mut io::sink()).map_err(unreadable)?;
        require!(
            len <= self.limit,
            "{name} unpacks to over {} MiB, the limit for a packed file of its size; if that is right, unpack it first",
            self.limit >> 20
        );
        let failed = |cause| io_failure("keep an unpacked copy of", name, &cause);
        let mut file = scratch().map_err(failed)?;
        let len = copy(len, &mut file).map_err(failed)?;
        Ok(source.holding(inner_name, len, file))
    }
}

const WORKBOOK_PARTS: [&str; 4] =
    ["[Content_Types].xml", "xl/workbook.xml", "xl/workbook.bin", "content.xml"];

struct Member {
    index: usize,
    path: String,
    is_plain: bool,
    method: CompressionMethod,
}

fn only_member<'a>(name: &str, files: &'a [Member]) -> Result<&'a Member> {
    let file = match files {
        [file] => file,
        [] => return Err(invalid!("{name} is a zip that holds no file; give a list or a table")),
        [first, second, ..] => {
            return Err(invalid!(
                "{name} is a zip of {} files, among them {} and {}; unpack it, and give the one to read",
                files.len(),
                quoted(&first.path),
                quoted(&second.path)
            ));
        }
    };
    require!(file.is_plain, "{name} is an encrypted zip; unpack it first, with its password");
    require!(
        [CompressionMethod::STORE, CompressionMethod::DEFLATE].contains(&file.method),
        "{name} is a zip packed by a method other than Deflate; unpack it first"
    );
    Ok(file)
}

/// Folders, and what macOS adds to a zip unasked.
fn is_clutter(path: &str) -> bool {
    path.ends_with('/') || path.split('/').any(|part| matches!(part, "__MACOSX" | ".DS_Store"))
}

/// `a.csv` for `a.csv.gz`.
fn name_within(source: &Source) -> String {
    let stem = split_ending(&source.file_name).0;
    if is_ending(&source.ending) { stem.into() } else { source.file_name.clone() }
}

fn damaged(name: &str, format: &str, cause: impl std::fmt::Display) -> Error {
    invalid!(
        "{name} is a {format} file that is damaged or cut short ({cause}); copy it again, or pack it again"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_grows_with_the_file_between_two_bounds() {
        let limits = [0, 10 << 20, u64::MAX].map(|len| Unpacker::new(len).limit >> 20);
        assert_eq!(limits, [256, 1000, 16 << 10]);
    }
}

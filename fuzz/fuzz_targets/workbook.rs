//! Workbooks of every format. The seeds are the fixtures of qprod-io, whose `make.py` says how each
//! was made.
//!
//! A checksum would stop nearly every change to a zip. So input that is no zip or compound file is
//! a list of parts, which is zipped here: a name, a line break and the content, between `NEXT_PART`s.
#![no_main]

use qprod_base::{Notes, Progress};
use qprod_data::input::{KeyNeeds, Needs};
use qprod_io::{ReadOptions, load_input};
use std::io::{Cursor, Write};
use zip::write::SimpleFileOptions;

const NEXT_PART: &[u8] = b"\n--part--\n";

thread_local!(static FOLDER: tempfile::TempDir = tempfile::tempdir().unwrap());

fn zipped(mut rest: &[u8]) -> Option<Vec<u8>> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    while !rest.is_empty() {
        let end = rest.windows(NEXT_PART.len()).position(|bytes| bytes == NEXT_PART);
        let part = &rest[..end.unwrap_or(rest.len())];
        rest = rest.get(part.len() + NEXT_PART.len()..).unwrap_or_default();
        let (name, content) = part.split_at(part.iter().position(|&byte| byte == b'\n')?);
        archive.start_file(String::from_utf8_lossy(name), options).ok()?;
        archive.write_all(&content[1..]).ok()?;
    }
    Some(archive.finish().ok()?.into_inner())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let is_packed = data.starts_with(b"PK") || data.starts_with(b"\xd0\xcf");
    let Some(bytes) = (if is_packed { Some(data.to_vec()) } else { zipped(data) }) else { return };
    let path = FOLDER.with(|folder| folder.path().join("a"));
    std::fs::write(&path, bytes).unwrap();
    let options = ReadOptions { key: Some("team".into()), ..Default::default() };
    let needs =
        Needs::Keys(KeyNeeds::Set(Default::default(), Default::default()), Default::default());
    let _ = load_input(&path, &options, &needs, &Notes::default(), &Progress::default());
});

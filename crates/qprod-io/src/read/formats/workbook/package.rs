//! The parts of a zipped workbook, and the links between them.

use super::limits::Room;
use super::xml::{Step, Xml};
use super::{damaged, limits};
use crate::read::bytes::source::Source;
use qprod_base::{Error, Result, quoted};
use std::collections::{HashMap, HashSet};
use std::io::{self, BufReader, Read};
use zip::ZipArchive;

pub struct Package {
    archive: ZipArchive<BufReader<Source>>,
    indexes: HashMap<String, usize>,
    opened: HashSet<usize>,
    /// How many bytes may be unpacked in all, and how many of them are left. Only what is read
    /// counts, so other sheets and pictures cost nothing.
    limit: u64,
    room: u64,
}

/// A part that is being unpacked. Its checksum is checked when its end is read.
struct Part<'a, R> {
    bytes: R,
    room: &'a mut u64,
}

impl<R: Read> Read for Part<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.bytes.read(buffer)?;
        *self.room = self.room.saturating_sub(read as u64);
        if *self.room == 0 { Err(io::ErrorKind::FileTooLarge.into()) } else { Ok(read) }
    }
}

/// Reads the rest of a part, so that its checksum is checked.
pub fn finish(mut part: impl Read) -> Result<()> {
    io::copy(&mut part, &mut io::sink()).map(drop).map_err(damaged)
}

pub struct Link {
    /// The kind of the linked part, such as `worksheet` or `styles`.
    pub kind: String,
    pub part: String,
}

/// The links from one part, by their ids.
pub struct Links(HashMap<String, Link>);

impl Links {
    pub fn get(&self, id: &str) -> Result<&Link> {
        self.0.get(id).ok_or_else(|| damaged("it refers to a part that is missing"))
    }

    /// The linked parts of this kind, sorted so that a file always reads the same way.
    pub fn parts(&self, kind: &str) -> Vec<&str> {
        let links = self.0.values().filter(|link| link.kind == kind);
        let mut parts: Vec<_> = links.map(|link| link.part.as_str()).collect();
        parts.sort_unstable();
        parts.dedup();
        parts
    }
}

/// A part's name in one spelling, since writers differ in case and in slashes.
fn folded(name: &str) -> String {
    name.replace('\\', "/").trim_start_matches('/').to_ascii_lowercase()
}

fn resolve(folder: &str, target: &str) -> String {
    let start = if target.starts_with('/') { "" } else { folder };
    let mut steps = Vec::new();
    for step in start.split('/').chain(target.split(['/', '\\'])) {
        match step {
            "" | "." => {}
            ".." => steps.truncate(steps.len().saturating_sub(1)),
            _ => steps.push(step),
        }
    }
    folded(&steps.join("/"))
}

impl Package {
    pub fn open(source: &Source) -> Result<Self> {
        let mut archive = ZipArchive::new(BufReader::new(source.from(0))).map_err(damaged)?;
        let mut indexes = HashMap::new();
        for index in 0..archive.len() {
            let entry = archive.by_index_raw(index).map_err(damaged)?;
            indexes.insert(folded(&String::from_utf8_lossy(entry.name_raw())), index);
        }
        let limit = limits::largest_unpacked(source.len);
        Ok(Self { archive, indexes, opened: HashSet::new(), limit, room: limit })
    }

    /// The refusal, if a part failed because the workbook unpacks too large.
    pub fn past_limit(&self) -> Option<Error> {
        (self.room == 0).then(|| limits::over(&format!("{} MiB when unpacked", self.limit >> 20)))
    }

    pub fn has(&self, part: &str) -> bool {
        self.indexes.contains_key(&folded(part))
    }

    /// Opens a part. No sound workbook uses one twice.
    pub fn part(&mut self, part: &str) -> Result<impl Read + use<'_>> {
        let Some(&index) = self.indexes.get(&folded(part)) else {
            return Err(damaged(format!("it has no part {}", quoted(part))));
        };
        if !self.opened.insert(index) {
            return Err(damaged(format!("its part {} is used twice", quoted(part))));
        }
        Ok(Part { bytes: self.archive.by_index(index).map_err(damaged)?, room: &mut self.room })
    }

    pub fn xml(&mut self, part: &str) -> Result<Xml<'_>> {
        self.part(part).map(Xml::new)
    }

    pub fn links(&mut self, part: &str, room: &mut Room) -> Result<Links> {
        let (folder, file) = part.rsplit_once('/').unwrap_or(("", part));
        let (list, mut links) = (format!("{folder}/_rels/{file}.rels"), HashMap::new());
        if !self.has(&list) {
            return Ok(Links(links));
        }
        let mut xml = self.xml(&list)?;
        while let Some(step) = xml.within(0)? {
            let Step::Open(tag) = step else { continue };
            if let [Some(id), Some(kind), Some(target)] = tag.values(["Id", "Type", "Target"])? {
                room.take_entry(tag.len() + folder.len())?;
                let kind = kind.rsplit('/').next().unwrap_or_default().into();
                links.insert(id.into_owned(), Link { kind, part: resolve(folder, &target) });
            }
        }
        Ok(Links(links))
    }

    /// The part that lists an Excel workbook's sheets.
    pub fn main_part(&mut self, room: &mut Room) -> Result<String> {
        let links = self.links("", room)?;
        let mut candidates = links.parts("officeDocument");
        candidates.extend(["xl/workbook.xml", "xl/workbook.bin"]);
        let main = candidates.into_iter().find(|part| self.has(part));
        main.map(String::from).ok_or_else(|| damaged("it lists no sheets"))
    }

    /// The linked part of this kind, or else the one with the usual name beside the main part.
    pub fn companion(&self, main: &str, links: &Links, kind: &str) -> Option<String> {
        let folder = main.rsplit_once('/').map_or("", |(folder, _)| folder);
        let ending = if main.ends_with(".bin") { "bin" } else { "xml" };
        let usual = format!("{folder}/{kind}.{ending}");
        let mut candidates = links.parts(kind);
        candidates.push(&usual);
        candidates.into_iter().find(|part| self.has(part)).map(String::from)
    }
}

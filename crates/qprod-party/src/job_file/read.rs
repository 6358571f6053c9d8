//! Reads a job file.

use super::{JobFile, Member, UniverseFile, VERSION};
use qprod_base::{Error, Progress, Result, invalid, require};
use qprod_field::named_field;
use qprod_io::{Notes, ReadOptions, load_universe, read_text};
use qprod_protocol::jobs;
use qprod_protocol::keys::{KeyRules, Universe};
use qprod_protocol::options::{Options, Value, Venue};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use toml::Spanned;

const LARGEST_FILE: u64 = 1 << 20;

/// The keys of [`Written`] and the version. Every other key is one of the job's options.
const STRUCTURE: [&str; 7] =
    ["version", "job", "field", "modulus", "universe", "sender", "receiver"];

#[derive(Deserialize)]
struct Written {
    job: String,
    field: Option<Value>,
    modulus: Option<Value>,
    universe: Option<WrittenUniverse>,
    sender: Vec<WrittenMember>,
    receiver: WrittenMember,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenUniverse {
    file: PathBuf,
    key: Option<String>,
    no_header: Option<bool>,
    charset: Option<String>,
    delimiter: Option<String>,
    sheet: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenMember {
    name: String,
    address: Option<String>,
    key: Spanned<String>,
}

/// A party's own copy of the universe, and its changes to how that is read.
pub struct OwnUniverse<'a> {
    pub path: &'a Path,
    pub adjust: &'a dyn Fn(&mut ReadOptions),
}

impl JobFile {
    /// Reads the job, and its universe from `own` or else from where the job file says.
    pub fn load(
        path: &Path,
        own: Option<OwnUniverse<'_>>,
        notes: &Notes,
        progress: &Progress,
    ) -> Result<Self> {
        let load = |file: &UniverseFile, rules: &KeyRules| {
            let Some(own) = &own else {
                let beside = path.parent().unwrap_or(Path::new("")).join(&file.path);
                return load_universe(&beside, &file.options, rules, notes, progress);
            };
            let mut options = file.options.clone();
            (own.adjust)(&mut options);
            load_universe(own.path, &options, rules, notes, progress)
        };
        let text = read_text(path, LARGEST_FILE)?;
        let file = Self::parse(&text, load).map_err(|error| error.at(path.display()))?;
        require!(
            own.is_none() || file.universe.is_some(),
            "this job has no universe; leave out --universe"
        );
        Ok(file)
    }

    pub fn parse(
        text: &str,
        load: impl FnOnce(&UniverseFile, &KeyRules) -> Result<Universe>,
    ) -> Result<Self> {
        let source = Source(text);
        let entries: BTreeMap<Spanned<String>, toml::Value> = source.parse()?;
        check_version(entries.get("version").and_then(toml::Value::as_integer))?;
        let written: Written = source.parse()?;

        let senders = written.sender.len();
        let mut members = Vec::new();
        for member in written.sender.into_iter().chain([written.receiver]) {
            members.push(source.member(member)?);
        }

        let universe = written.universe.map(WrittenUniverse::into_file).transpose()?;
        let mut options = source.options(entries)?;
        let [order, modulus] =
            [written.field, written.modulus].map(|value| Some(value?.to_string()));
        options.set_field(named_field(order.as_deref(), modulus.as_deref())?);
        if let Some(file) = &universe {
            options.set_universe(|rules| load(file, rules));
        }

        let job = jobs::make(&written.job, senders, options)?;
        Self::new(job, universe, members)
    }
}

fn check_version(version: Option<i64>) -> Result<()> {
    match version {
        Some(VERSION) => Ok(()),
        Some(other) => Err(invalid!(
            "this job file has version {other}, and this qprod reads {VERSION}; upgrade qprod"
        )),
        None => Err(invalid!(
            "this is not a job file: it has no `version = {VERSION}`; make one with `qprod init`"
        )),
    }
}

/// A job file's text, which gives faults their lines.
struct Source<'a>(&'a str);

impl Source<'_> {
    fn line(&self, offset: usize) -> String {
        let breaks = self.0.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        format!("line {}", breaks + 1)
    }

    fn fault(&self, offset: usize, cause: &str) -> Error {
        let (line, cause) = (self.line(offset), cause.trim_end());
        invalid!("{line}: {cause}; correct it, or make the file again with `qprod init`")
    }

    fn parse<T: serde::de::DeserializeOwned>(&self) -> Result<T> {
        toml::from_str(self.0)
            .map_err(|error| self.fault(error.span().map_or(0, |span| span.start), error.message()))
    }

    fn member(&self, WrittenMember { name, address, key }: WrittenMember) -> Result<Member> {
        match key.get_ref().parse() {
            Ok(key) => Ok(Member { name, address, key }),
            Err(error) => Err(error.at(self.line(key.span().start))),
        }
    }

    fn options<'o>(&self, entries: BTreeMap<Spanned<String>, toml::Value>) -> Result<Options<'o>> {
        let mut options = Options::new(Venue::JobFile);
        for (key, value) in entries {
            let (name, offset) = (key.get_ref().as_str(), key.span().start);
            if STRUCTURE.contains(&name) {
                continue;
            }
            let value = Value::deserialize(value)
                .map_err(|error| self.fault(offset, &format!("`{name}`: {}", error.message())))?;
            options.set(name, value).map_err(|error| self.fault(offset, &error.to_string()))?;
        }
        Ok(options)
    }
}

impl WrittenUniverse {
    fn into_file(self) -> Result<UniverseFile> {
        let Self { file, key, no_header, charset, delimiter, sheet } = self;
        let no_header = no_header == Some(true);
        let delimiter = delimiter.as_deref().map(ReadOptions::parse_delimiter).transpose()?;
        let options =
            ReadOptions { key, no_header, charset, delimiter, sheet, ..Default::default() };
        Ok(UniverseFile { path: file, options })
    }
}

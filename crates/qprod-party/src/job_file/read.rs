//! Reads a job file.

use super::{JobFile, Member, UniverseFile, VERSION};
use crate::long_key::{PartyKey, SealingKey};
use qprod_base::{Error, Notes, Place, Progress, Result, invalid, phrase, require, words};
use qprod_data::keys::{KeyReading, KeyRules, Universe};
use qprod_field::named_field;
use qprod_io::{ReadOptions, load_universe, read_text};
use qprod_protocol::jobs;
use qprod_protocol::jobs::options::{Options, Value, Venue};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::Path;
use toml::Spanned;

const LARGEST_FILE: u64 = 4 << 20;

fn backslashes() -> Error {
    invalid!(
        "a backslash in double quotes starts an escape, so a Windows path cannot be written so; use / in place of each backslash"
    )
}

/// The keys of [`Written`] and the version. Every other key is one of the job's options.
const STRUCTURE: [&str; 8] =
    ["version", "job", "field", "modulus", "invitation_days", "universe", "sender", "receiver"];

#[derive(Deserialize)]
struct Written {
    job: String,
    field: Option<Value>,
    modulus: Option<Value>,
    invitation_days: Option<u32>,
    universe: Option<WrittenUniverse>,
    sender: Vec<WrittenMember>,
    receiver: WrittenMember,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenUniverse {
    file: Spanned<String>,
    key: Option<String>,
    no_header: Option<bool>,
    charset: Option<String>,
    delimiter: Option<String>,
    sheet: Option<String>,
    hidden_rows: Option<String>,
    skip_last: Option<u64>,
    region: Option<String>,
    date_order: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenMember {
    name: String,
    address: Option<String>,
    key: Spanned<String>,
    sealing_key: Option<String>,
}

type LoadCopy<'a> = &'a dyn Fn(&ReadOptions, &KeyRules) -> Result<Universe>;

/// A party's changes to where the universe is, and to how it is read.
pub struct OwnUniverse<'a> {
    /// Reads its own copy, if it has one.
    pub copy: Option<LoadCopy<'a>>,
    pub adjust: &'a dyn Fn(&mut ReadOptions),
}

impl Default for OwnUniverse<'_> {
    fn default() -> Self {
        Self { copy: None, adjust: &|_| () }
    }
}

impl JobFile {
    /// Reads the job, and its universe from `own` or else from where the job file says.
    pub fn load(
        path: &Path,
        own: &OwnUniverse<'_>,
        notes: &Notes,
        progress: &Progress,
    ) -> Result<Self> {
        let load = |file: &UniverseFile, rules: &KeyRules| {
            let beside = path.parent().unwrap_or(Path::new("")).join(&file.path);
            let mut options = file.options.clone();
            (own.adjust)(&mut options);
            if let Some(load_copy) = own.copy {
                return load_copy(&options, rules);
            }
            require!(
                beside.exists(),
                "the universe {} is not there; {}",
                beside.display(),
                match cfg!(not(windows)) && file.path.to_string_lossy().contains('\\') {
                    true => phrase!(
                        "only Windows takes a backslash between folders, so use / in its place"
                    ),
                    false => phrase!("put a copy there, or say where yours is with --universe"),
                }
            );
            load_universe(&beside, &options, rules, notes, progress)
        };
        let text = read_text(path, LARGEST_FILE)?;
        let file = Self::parse(&text, load).map_err(|error| error.at(path.display()))?;
        require!(
            own.copy.is_none() || file.universe.is_some(),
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
        let version = known_version(entries.get("version").and_then(toml::Value::as_integer))?;
        let written: Written = source.parse()?;

        let senders = written.sender.len();
        let mut members = Vec::new();
        for member in written.sender.into_iter().chain([written.receiver]) {
            members.push(source.member(member)?);
        }

        let universe = written.universe.map(|written| source.universe(written)).transpose()?;
        let mut options = source.options(entries, version)?;
        options.set_owners(members[..senders].iter().map(|member| member.name.clone()).collect());
        let [order, modulus] =
            [written.field, written.modulus].map(|value| Some(value?.to_string()));
        options.set_field(named_field(order.as_deref(), modulus.as_deref())?);
        if let Some(file) = &universe {
            options.set_universe(|rules| load(file, rules));
        }

        let job = jobs::make(&written.job, senders, options)?;
        Self { version, ..Self::new(job, universe, members)? }
            .with_invitation_days(written.invitation_days)
    }
}

fn known_version(version: Option<i64>) -> Result<i64> {
    match version {
        Some(known @ 1..=VERSION) => Ok(known),
        Some(other) => Err(invalid!(
            "this job file has version {other}, and this qprod reads 1 to {VERSION}; upgrade qprod"
        )),
        None => Err(invalid!(
            "this is not a job file: it has no `version = {VERSION}`; make one with `qprod init`"
        )),
    }
}

/// A job file's text, which gives faults their lines.
struct Source<'a>(&'a str);

impl Source<'_> {
    fn line(&self, offset: usize) -> Place {
        let breaks = self.0.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        words::Row::Line(breaks as u64 + 1).into()
    }

    fn fault(&self, offset: usize, cause: &str) -> Error {
        let (line, cause) = (self.line(offset), cause.trim_end());
        invalid!("{cause}; correct it, or make the file again with `qprod init`", at = line)
    }

    fn parse<T: serde::de::DeserializeOwned>(&self) -> Result<T> {
        toml::from_str(self.0).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            let line_so_far =
                self.0.get(..offset).and_then(|text| text.rsplit('\n').next()).unwrap_or_default();
            match line_so_far.contains('"') && line_so_far.contains('\\') {
                true => backslashes().at(self.line(offset)),
                false => self.fault(offset, error.message()),
            }
        })
    }

    fn universe(&self, written: WrittenUniverse) -> Result<UniverseFile> {
        // Some backslashes are valid escapes: "data\new.csv" has a line break in it.
        let (line, path) = (self.line(written.file.span().start), written.file.get_ref());
        require!(!path.contains(char::is_control), or = backslashes().at(line));
        Ok(UniverseFile {
            path: path.into(),
            options: written.into_options().map_err(|error| error.at("[universe]"))?,
        })
    }

    /// A whole long key may stand as the `key`.
    fn member(&self, written: WrittenMember) -> Result<Member> {
        let WrittenMember { name, address, key, sealing_key } = written;
        let parsed = key.get_ref().parse::<PartyKey>();
        let PartyKey { key, sealing } =
            parsed.map_err(|error| error.at(self.line(key.span().start)))?;
        Ok(Member { name, address, key, sealing_key: sealing.or(sealing_key.map(SealingKey)) })
    }

    fn options<'o>(
        &self,
        entries: BTreeMap<Spanned<String>, toml::Value>,
        version: i64,
    ) -> Result<Options<'o>> {
        let mut options =
            Options::new(if version == 1 { Venue::JobFileVersion1 } else { Venue::JobFile });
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
    fn into_options(self) -> Result<ReadOptions> {
        let keys = KeyReading {
            region: self.region.as_deref().map(str::parse).transpose()?,
            date_order: self.date_order.as_deref().map(str::parse).transpose()?,
            ..KeyReading::default()
        };
        let mut options = ReadOptions {
            no_header: self.no_header == Some(true),
            charset: self.charset,
            delimiter: self.delimiter.as_deref().map(ReadOptions::parse_delimiter).transpose()?,
            sheet: self.sheet,
            hidden_rows: self.hidden_rows.as_deref().map(str::parse).transpose()?,
            skip_last: self.skip_last,
            keys,
            ..ReadOptions::default()
        };
        options.set_key(self.key);
        Ok(options)
    }
}

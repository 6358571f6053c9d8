//! Reads a job file.

use super::mailed::damage_by_mail;
use super::{JobFile, Member, UniverseFile};
use crate::long_key::{PartyKey, SealingKey};
use qprod_base::option::Value;
use qprod_base::{Error, Place, Result, invalid, require, words};
use qprod_data::keys::{KeyRules, Universe};
use qprod_field::named_field;

use qprod_io::{READING_OPTIONS, Reach, ReadOptions};
use qprod_protocol::jobs;
use qprod_protocol::jobs::options::{LATEST_VERSION, Options, Venue};
use serde::Deserialize;
use std::collections::BTreeMap;

use toml::Spanned;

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
    field: Option<Spanned<toml::Value>>,
    modulus: Option<Spanned<toml::Value>>,
    invitation_days: Option<u32>,
    universe: Option<Spanned<Entries>>,
    sender: Vec<WrittenMember>,
    receiver: WrittenMember,
}

type Entries = BTreeMap<Spanned<String>, toml::Value>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenMember {
    name: String,
    address: Option<String>,
    key: Spanned<String>,
    sealing_key: Option<String>,
}

impl JobFile {
    /// `load` reads the universe, if the job has one.
    pub fn parse(
        text: &str,
        load: impl FnOnce(&UniverseFile, &KeyRules) -> Result<Universe>,
    ) -> Result<Self> {
        let source = Source(text);
        let entries: Entries =
            source.parse().map_err(|error| damage_by_mail(text).unwrap_or(error))?;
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
        let [order, modulus] = [written.field, written.modulus]
            .map(|value| value.map(|value| source.text(value)).transpose());
        options.set_field(named_field(order?.as_deref(), modulus?.as_deref())?);
        if let Some(file) = &universe {
            options.set_universe(|rules| load(file, rules));
        }

        let job = jobs::make(&written.job, senders, options)?;
        Self { version, ..Self::of_any_age(job, universe, members)? }
            .with_invitation_days(written.invitation_days)
    }
}

fn known_version(version: Option<i64>) -> Result<u32> {
    match version {
        Some(known) if (1..=LATEST_VERSION.into()).contains(&known) => Ok(known as u32),
        Some(other) => Err(invalid!(
            "this job file has version {other}, and this qprod reads 1 to {LATEST_VERSION}; upgrade qprod"
        )),
        None => Err(invalid!(
            "this is not a job file: it has no `version = 2`; make one with `qprod init`"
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

    fn fault(&self, offset: usize, cause: &Error) -> Error {
        invalid!(
            "{cause}; correct it, or make the file again with `qprod init`",
            at = self.line(offset)
        )
    }

    fn parse<T: serde::de::DeserializeOwned>(&self) -> Result<T> {
        toml::from_str(self.0).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            let line_so_far =
                self.0.get(..offset).and_then(|text| text.rsplit('\n').next()).unwrap_or_default();
            match line_so_far.contains('"') && line_so_far.contains('\\') {
                true => backslashes().at(self.line(offset)),
                false => self.fault(offset, &invalid!("{}", error.message().trim_end())),
            }
        })
    }

    /// A number may stand for the text of its digits.
    fn text(&self, written: Spanned<toml::Value>) -> Result<String> {
        let offset = written.span().start;
        let value = value_of(written.into_inner()).map_err(|error| self.fault(offset, &error))?;
        Ok(value.to_string())
    }

    /// Gives `set` each entry, and any fault its line.
    fn set_each(
        &self,
        entries: Entries,
        mut set: impl FnMut(&str, Value) -> Result<()>,
    ) -> Result<()> {
        entries.into_iter().try_for_each(|(key, value)| {
            let value = value_of(value).map_err(|error| error.at(format!("`{}`", key.get_ref())));
            let outcome = value.and_then(|value| set(key.get_ref(), value));
            outcome.map_err(|error| self.fault(key.span().start, &error))
        })
    }

    fn universe(&self, written: Spanned<Entries>) -> Result<UniverseFile> {
        let (start, mut entries) = (written.span().start, written.into_inner());
        let Some((key, toml::Value::String(path))) = entries.remove_entry("file") else {
            return Err(
                self.fault(start, &invalid!("the universe needs a `file`, as text in quotes"))
            );
        };
        // Some backslashes are valid escapes: "data\new.csv" has a line break in it.
        require!(
            !path.contains(char::is_control),
            or = backslashes().at(self.line(key.span().start))
        );

        let mut options = ReadOptions::default();
        self.set_each(entries, |name, value| {
            let is_known = READING_OPTIONS
                .iter()
                .any(|option| option.definition.name == name && option.reach != Reach::Inputs);
            require!(is_known, "unknown field `{name}`");
            options.set(name, value)
        })?;
        Ok(UniverseFile { path, options })
    }

    /// A whole long key may stand as the `key`.
    fn member(&self, written: WrittenMember) -> Result<Member> {
        let WrittenMember { name, address, key, sealing_key } = written;
        let parsed = key.get_ref().parse::<PartyKey>();
        let PartyKey { key, sealing } =
            parsed.map_err(|error| error.at(self.line(key.span().start)))?;
        Ok(Member { name, address, key, sealing_key: sealing.or(sealing_key.map(SealingKey)) })
    }

    fn options<'o>(&self, mut entries: Entries, version: u32) -> Result<Options<'o>> {
        let mut options = Options::new(Venue::JobFile { version });
        entries.retain(|key, _| !STRUCTURE.contains(&key.get_ref().as_str()));
        self.set_each(entries, |name, value| options.set(name, value))?;
        Ok(options)
    }
}

fn value_of(written: toml::Value) -> Result<Value> {
    let text = |item: &toml::Value| item.as_str().map(String::from);
    let value = match written {
        toml::Value::Boolean(flag) => Some(Value::Flag(flag)),
        toml::Value::Integer(count) => count.try_into().ok().map(Value::Count),
        toml::Value::String(text) => Some(Value::Text(text)),
        toml::Value::Array(items) => items.iter().map(text).collect::<Option<_>>().map(Value::List),
        _ => None,
    };
    value.ok_or_else(|| invalid!("expected text, a list of texts, a whole number, true or false"))
}

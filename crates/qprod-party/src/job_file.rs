//! `job.toml`: what everybody agrees on. It holds no secret.

use crate::PublicKey;
use qprod_base::{Progress, Result, invalid, quoted, require};
use qprod_field::named_field;
use qprod_io::{Notes, ReadOptions, load_universe, read_text};
use qprod_protocol::spec::{Scheme, Spec, Task};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use toml::{Spanned, Value};

const VERSION: i64 = 1;
/// Trimming, NFC and case folding, as `docs/input.md` gives them.
const TEXT_RULES: u32 = 1;

#[derive(Clone, Debug)]
pub struct Member {
    pub name: String,
    /// Where the others reach it. The first sender only dials, and needs none.
    pub address: Option<String>,
    pub key: PublicKey,
}

/// Where this party keeps the universe, and how to read it. The parties compare its items only.
#[derive(Clone, Debug)]
pub struct UniverseFile {
    pub path: PathBuf,
    pub options: ReadOptions,
}

/// A party's own copy of the universe, and its changes to how that is read.
pub type OwnUniverse<'a> = (&'a Path, &'a dyn Fn(&mut ReadOptions));

#[derive(Clone)]
pub struct JobFile {
    pub spec: Spec,
    pub universe: Option<UniverseFile>,
    /// The senders in order, then the receiver.
    pub members: Vec<Member>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    #[serde(rename = "version")]
    _version: i64,
    job: String,
    field: Option<Value>,
    modulus: Option<Value>,
    digits: Option<u32>,
    decimals: Option<u32>,
    scheme: Option<String>,
    bits: Option<bool>,
    count: Option<bool>,
    ignore_case: Option<bool>,
    ignore_unknown: Option<bool>,
    pad_items: Option<u64>,
    pad_width: Option<usize>,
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

/// A value with no quotes round it.
fn plain(value: &Value) -> String {
    value.as_str().map_or(value.to_string(), String::from)
}

/// Checks the form `host:port`, with an IPv6 address in brackets.
pub fn check_address(address: &str) -> Result<()> {
    let (host, port) = address.rsplit_once(':').unwrap_or_default();
    let is_name =
        !host.is_empty() && host.chars().all(|c| c.is_ascii_alphanumeric() || "-._".contains(c));
    require!(
        port.parse().is_ok_and(|port: u16| port > 0)
            && (is_name || address.parse::<std::net::SocketAddr>().is_ok()),
        "{} is not an address; write it like example.org:7351, 192.0.2.1:7351 or [2001:db8::1]:7351",
        quoted(address)
    );
    Ok(())
}

impl JobFile {
    /// Reads the job, and its universe from `universe` or else from where the job file says.
    pub fn load(
        path: &Path,
        universe: Option<OwnUniverse<'_>>,
        notes: &Notes,
        progress: &Progress,
    ) -> Result<Self> {
        let in_file = |error: qprod_base::Error| error.at(path.display());
        let mut job = Self::parse(&read_text(path, 1 << 20)?).map_err(in_file)?;
        require!(
            universe.is_none() || job.universe.is_some(),
            "this job has no universe; leave out --universe"
        );
        if let Some(file) = &job.universe {
            let beside = path.parent().unwrap_or(Path::new("")).join(&file.path);
            let ((path, adjust), mut options) =
                (universe.unwrap_or((&beside, &|_| ())), file.options.clone());
            adjust(&mut options);
            job.spec.universe = Some(load_universe(path, &options, &job.spec, notes, progress)?);
        }
        job.check().map_err(in_file).map(|()| job)
    }

    /// Leaves the universe unread and the job unchecked.
    pub fn parse(text: &str) -> Result<Self> {
        let line =
            |offset: usize| text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1;
        let located = |error: toml::de::Error| {
            let line = line(error.span().map_or(0, |span| span.start));
            invalid!(
                "line {line}: {}; correct it, or make the file again with `qprod init`",
                error.message().trim_end()
            )
        };
        match text
            .parse::<toml::Table>()
            .map_err(located)?
            .get("version")
            .and_then(Value::as_integer)
        {
            Some(VERSION) => {}
            Some(other) => {
                return Err(invalid!(
                    "this job file has version {other}, and this qprod reads {VERSION}; upgrade qprod"
                ));
            }
            None => {
                return Err(invalid!(
                    "this is not a job file: it has no `version = {VERSION}`; make one with `qprod init`"
                ));
            }
        }
        let written: Written = toml::from_str(text).map_err(located)?;
        let [order, modulus] =
            [written.field, written.modulus].map(|value| value.as_ref().map(plain));
        let spec = Spec {
            task: written.job.parse()?,
            senders: written.sender.len(),
            field: named_field(order.as_deref(), modulus.as_deref())?,
            digits: written.digits,
            decimals: written.decimals,
            scheme: written.scheme.as_deref().unwrap_or("paper").parse()?,
            bits: written.bits == Some(true),
            count: written.count == Some(true),
            universe: None,
            ignore_case: written.ignore_case == Some(true),
            ignore_unknown: written.ignore_unknown == Some(true),
            pad_items: written.pad_items,
            pad_width: written.pad_width,
        };
        let member = |WrittenMember { name, address, key }| {
            let parsed = key.get_ref().parse::<PublicKey>();
            Ok(Member {
                name,
                address,
                key: parsed
                    .map_err(|error| error.at(format!("line {}", line(key.span().start))))?,
            })
        };
        let members = written
            .sender
            .into_iter()
            .chain([written.receiver])
            .map(member)
            .collect::<Result<_>>()?;
        let universe = |WrittenUniverse { file, key, no_header, charset, delimiter, sheet }| {
            let delimiter = delimiter.as_deref().map(ReadOptions::parse_delimiter).transpose()?;
            let options = ReadOptions {
                key,
                no_header: no_header == Some(true),
                charset,
                delimiter,
                sheet,
                ..Default::default()
            };
            Ok(UniverseFile { path: file, options })
        };
        Ok(Self { spec, universe: written.universe.map(universe).transpose()?, members })
    }

    pub fn check(&self) -> Result<()> {
        let spec = &self.spec;
        spec.check()?;
        require!(
            spec.input_field().is_some() || spec.digits.is_some() && spec.decimals.is_some(),
            "exact decimals between parties need agreed bounds; state both digits and decimals, or a field"
        );
        for (index, Member { name, address, key }) in self.members.iter().enumerate() {
            require!(
                (1..=40).contains(&name.len())
                    && name.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c)),
                "{} is not a party's name; use up to 40 bytes of letters, digits, - _ and .",
                quoted(name)
            );
            require!(
                index == 0 || address.is_some(),
                "{name} has no address; every party but the first sender needs one"
            );
            address.as_deref().map_or(Ok(()), check_address).map_err(|error| error.at(name))?;
            for earlier in &self.members[..index] {
                require!(earlier.name != *name, "two parties are called {name}; rename one");
                require!(
                    earlier.key != *key,
                    "{} and {name} have the same key; each needs its own from `qprod keygen`",
                    earlier.name
                );
                require!(
                    earlier.address != *address,
                    "{} and {name} have the same address; give each its own port",
                    earlier.name
                );
            }
        }
        Ok(())
    }

    pub(crate) fn receiver(&self) -> usize {
        self.spec.senders
    }

    /// The options that this job can have, each with its value if it has one, and a comment.
    fn options(&self) -> Vec<(&'static str, Option<Value>, &'static str)> {
        let spec = &self.spec;
        let (sets, decimals) = (spec.task == Task::Intersect, spec.input_field().is_none());
        let number = |number: Option<u64>| number.map(|number| Value::from(number as i64));
        let scheme = if spec.scheme == Scheme::Compact { "compact" } else { "paper" };
        let modulus = spec.field.as_ref().and_then(|field| field.modulus());
        let all = [
            (true, "job", Some(spec.task.name().into()), "product, dot or intersect."),
            (
                spec.field.is_some(),
                "field",
                spec.field.as_ref().map(|field| field.order().into()),
                "The field's order. Inputs are the integers below it.",
            ),
            (
                modulus.is_some(),
                "modulus",
                modulus.map(Value::from),
                "The field's polynomial, with its coefficients as base-p digits.",
            ),
            (
                decimals,
                "digits",
                number(spec.digits.map(u64::from)),
                "Inputs are exact decimals with at most this many digits before the point,",
            ),
            (decimals, "decimals", number(spec.decimals.map(u64::from)), "and this many after it."),
            (
                spec.task == Task::Product && !decimals,
                "scheme",
                Some(scheme.into()),
                "paper, or compact for fields up to order 2^20.",
            ),
            (
                spec.bits,
                "bits",
                Some(true.into()),
                "Inputs are 0 or 1, and the result is the count of common ones.",
            ),
            (
                sets,
                "count",
                Some(spec.count.into()),
                "Whether the receiver learns only the number of common items.",
            ),
            (
                spec.is_keyed(),
                "ignore_case",
                Some(spec.ignore_case.into()),
                "Whether to fold the case of items and keys.",
            ),
            (
                spec.universe.is_some(),
                "ignore_unknown",
                Some(spec.ignore_unknown.into()),
                "Whether to drop items outside the universe, rather than stop.",
            ),
            (
                spec.is_tagged(),
                "pad_items",
                number(spec.pad_items),
                "Pad each set to this many items. Otherwise the receiver learns their sizes.",
            ),
            (
                spec.is_tagged() && !spec.count,
                "pad_width",
                number(spec.pad_width.map(|n| n as u64)),
                "Pad items to this many bytes. Otherwise the receiver learns the first sender's longest.",
            ),
        ];
        all.into_iter()
            .filter(|option| option.0)
            .map(|(_, name, value, comment)| (name, value, comment))
            .collect()
    }

    /// What the parties must agree on. Addresses and paths may differ between their copies.
    pub(crate) fn terms(&self) -> BTreeMap<String, String> {
        let options = self
            .options()
            .into_iter()
            .filter_map(|(name, value, _)| Some((name.into(), plain(&value?))));
        let mut terms: BTreeMap<String, String> = options.collect();
        if self.spec.is_keyed() {
            terms.insert("text rules".into(), TEXT_RULES.to_string());
        }
        if let Some(universe) = &self.spec.universe {
            terms.insert(
                "universe".into(),
                format!("{} items with hash {}", universe.items().len(), universe.fingerprint()),
            );
        }
        for (index, Member { name, key, .. }) in self.members.iter().enumerate() {
            let role = if index == self.receiver() {
                "receiver".into()
            } else {
                format!("sender {}", index + 1)
            };
            terms.insert(role, format!("{name} ({key})"));
        }
        terms
    }

    pub fn text(&self) -> String {
        let mut text = format!(
            "# A qprod job. It holds no secret, and every party needs a copy.\n\
             # The copies must agree on everything but addresses and the universe's path.\n\
             version = {VERSION}\n"
        );
        for (name, value, comment) in self.options() {
            text += &format!(
                "\n# {comment}\n{}\n",
                value.map_or(format!("# {name} = 1000"), |value| format!("{name} = {value}"))
            );
        }
        if let Some(UniverseFile { path, options }) = &self.universe {
            text += "\n# Every item or key that may occur. A relative path starts from this file's folder.\n[universe]\n";
            let delimiter = options.delimiter.map(|byte| char::from(byte).to_string());
            let texts = [
                ("file", Some(path.display().to_string())),
                ("key", options.key.clone()),
                ("charset", options.charset.clone()),
                ("delimiter", delimiter),
                ("sheet", options.sheet.clone()),
            ];
            for (name, value) in texts {
                text.extend(value.map(|value| format!("{name} = {}\n", Value::from(value))));
            }
            text.extend(options.no_header.then_some("no_header = true\n"));
        }
        for (index, Member { name, address, key }) in self.members.iter().enumerate() {
            text += match index {
                0 => {
                    "\n# The senders hold the inputs. The first makes the seed and dials the others, so it needs no\n# address. Each key is a public key from `qprod keygen`.\n[[sender]]\n"
                }
                _ if index == self.receiver() => {
                    "\n# The receiver alone learns the result. Every sender dials it.\n[receiver]\n"
                }
                _ => "\n[[sender]]\n",
            };
            text += &format!("name = \"{name}\"\n");
            text.extend(address.iter().map(|address| format!("address = \"{address}\"\n")));
            text += &format!("key = \"{key}\"\n");
        }
        text
    }
}

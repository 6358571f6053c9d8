//! What a dropped file is, the first rows of a data file, and new identities.

use crate::host::{HeldFile, PROGRESS};
use crate::options::Form;
use crate::wording::with_notes;
use qprod_base::text::spelt_out;
use qprod_base::{Notes, Result, quoted, require};
use qprod_data::input::{KeyNeeds, Needs};
use qprod_io::{AGE_FORMAT, Origin, Preview, ReadOptions, load_input, whole_text};
use qprod_party::{Identity, OwnInput, PartyKey};
use serde::Deserialize;
use serde_json::{Value, json};

/// The most bytes in a job file, and in a file with a key.
pub const LARGEST_JOB: u64 = 4 << 20;
const LARGEST_KEY: u64 = 1 << 16;
/// More values than these are no groups, and too many to look through.
const MOST_VALUES: usize = 2000;

pub fn keygen() -> Result<Value> {
    let identity = Identity::generate()?;
    let mut facts = keys_json(&identity.long_key());
    facts["secret"] = identity.text().as_str().into();
    Ok(facts)
}

fn keys_json(key: &PartyKey) -> Value {
    json!({ "key": key.key.to_string(), "longKey": key.to_string() })
}

pub fn identity_in(file: &HeldFile) -> Result<Identity> {
    Identity::parse(&whole_text(file.source()?, LARGEST_JOB)?, &file.name)
}

/// A file's kind goes by its content, since mail and people rename files. A damaged one that has kept
/// its ending is taken for what it was, so that the step which needs it can say what is wrong.
pub fn sort(file: &HeldFile) -> Result<Value> {
    let source = file.source()?;
    if source.ending == "qprod" || source.head(AGE_FORMAT.len() as u64)? == AGE_FORMAT {
        return Ok(json!({ "kind": "sealed" }));
    }
    let ending = source.ending.clone();
    let text = whole_text(source, LARGEST_JOB).unwrap_or_default().to_lowercase();
    let with_keys = |kind: &str, key: PartyKey| {
        let mut facts = keys_json(&key);
        facts["kind"] = kind.into();
        facts
    };
    Ok(if ending == "toml" || text.contains("[[sender]]") && text.contains("[receiver]") {
        json!({ "kind": "job" })
    } else if file.size > LARGEST_KEY {
        json!({ "kind": "data" })
    } else if text.contains("qprod-secret-1") {
        with_keys("identity", identity_in(file)?.long_key())
    } else if text.contains("qprod1") {
        with_keys("public", PartyKey::in_mail(&text).map_err(|error| error.at(&file.name))?)
    } else {
        json!({ "kind": "data" })
    })
}

/// A data file, and how its owner reads it.
#[derive(Deserialize)]
pub struct Input {
    pub file: HeldFile,
    pub reading: Form,
}

impl Input {
    pub fn origin(&self) -> Result<Origin> {
        self.file.source().map(Origin::Bytes)
    }

    pub fn own(&self) -> Result<OwnInput> {
        Ok(OwnInput {
            origin: self.origin()?,
            options: self.reading.for_reading(Default::default())?,
        })
    }

    pub fn preview(&self) -> Result<Value> {
        let (OwnInput { origin, options }, notes) = (self.own()?, Notes::default());
        let Preview { sheets, sheet, columns, rows } = Preview::of(origin, &options, &notes)?;
        let shown = |row: &Vec<String>| Vec::from_iter(row.iter().map(|cell| spelt_out(cell)));
        let rows = Vec::from_iter(rows.iter().map(shown));
        Ok(with_notes(
            json!({ "sheets": sheets, "sheet": sheet, "columns": columns, "rows": rows }),
            &notes,
        ))
    }

    /// The different texts in one column, in order.
    pub fn values(&self, column: &str) -> Result<Value> {
        let OwnInput { origin, options } = self.own()?;
        let options = ReadOptions { key: Some(column.into()), ..options };
        let needs =
            Needs::Keys(KeyNeeds::Set(Default::default(), Default::default()), Default::default());
        let (items, ..) =
            load_input(origin, &options, &needs, &Notes::default(), &PROGRESS)?.into_items()?;
        require!(
            items.len() <= MOST_VALUES,
            "{} has {} different values, which are too many to be groups; choose another column, or make bands of it with --let",
            quoted(column),
            items.len()
        );
        Ok(items.sorted().iter().collect())
    }
}

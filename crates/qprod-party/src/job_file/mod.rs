//! `job.toml`: what everybody agrees on. It holds no secret.

mod read;
mod write;

pub use read::OwnUniverse;

use crate::address::check_address;
use crate::identity::PublicKey;
use qprod_base::{Result, invalid, quoted, require};
use qprod_io::ReadOptions;
use qprod_protocol::Job;
use qprod_protocol::options::Value;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

/// Version 1 differs only in its rules for keys.
const VERSION: i64 = 2;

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

#[derive(Clone)]
pub struct JobFile {
    version: i64,
    job: Arc<dyn Job>,
    universe: Option<UniverseFile>,
    /// The senders in order, then the receiver.
    members: Vec<Member>,
}

impl JobFile {
    /// `members` has the senders in order, then the receiver.
    pub fn new(
        job: Arc<dyn Job>,
        universe: Option<UniverseFile>,
        members: Vec<Member>,
    ) -> Result<Self> {
        let senders = job.senders();
        require!(members.len() == senders + 1, "this job needs {senders} senders and a receiver");
        for (index, member) in members.iter().enumerate() {
            member.check(&members[..index])?;
        }
        Ok(Self { version: VERSION, job, universe, members })
    }

    pub fn job(&self) -> &dyn Job {
        &*self.job
    }

    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// The receiver's place among the members.
    pub fn receiver(&self) -> usize {
        self.job.senders()
    }

    /// The place of the member called `name`.
    pub fn index_of(&self, name: &str) -> Result<usize> {
        self.members.iter().position(|member| member.name == name).ok_or_else(|| {
            let names: Vec<_> = self.members.iter().map(|member| &*member.name).collect();
            invalid!("the job has no party {}; give --as one of {}", quoted(name), names.join(", "))
        })
    }

    /// Like [`Self::index_of`], for somebody who must hold that member's `key`.
    pub(crate) fn index_of_holder(&self, name: &str, key: PublicKey) -> Result<usize> {
        let index = self.index_of(name)?;
        match self.members.iter().find(|member| member.key == key) {
            Some(owner) if owner.name == name => Ok(index),
            Some(owner) => Err(invalid!(
                "this identity is {0}'s key, not {name}'s; use --as {0}, or {name}'s identity",
                owner.name
            )),
            None => Err(invalid!(
                "this identity's key is {key}, but the job file gives {name} {}; use the right identity, or correct the job file",
                self.members[index].key
            )),
        }
    }

    /// What the parties must agree on. Addresses and paths may differ between their copies.
    pub(crate) fn terms(&self) -> BTreeMap<String, String> {
        let mut terms = BTreeMap::from([("job".to_string(), self.job.name().to_string())]);
        for setting in self.job.settings() {
            if let Some(value) = setting.value {
                terms.insert(setting.name.into(), term(value));
            }
        }

        let needs = self.job.needs(0);
        if let Some(keys) = needs.keys() {
            terms.insert("text rules".into(), keys.rules().version().to_string());
        }
        if let Some(universe) = needs.universe() {
            let (items, hash) = (universe.items().len(), universe.fingerprint());
            terms.insert("universe".into(), format!("{items} items with hash {hash}"));
        }

        for (index, Member { name, key, .. }) in self.members.iter().enumerate() {
            let role = match index == self.receiver() {
                true => "receiver".into(),
                false => format!("sender {}", index + 1),
            };
            terms.insert(role, format!("{name} ({key})"));
        }
        terms
    }

    /// Equal for all copies that the parties would accept as one job.
    pub fn fingerprint(&self) -> String {
        let terms = serde_json::to_vec(&self.terms()).expect("plain data");
        blake3::Hash::from(blake3::derive_key("qprod 1 job fingerprint", &terms)).to_hex()[..32]
            .into()
    }

    pub fn receiver_name(&self) -> &str {
        &self.members[self.receiver()].name
    }

    pub fn sender_names(&self) -> Vec<&str> {
        self.members[..self.receiver()].iter().map(|member| &*member.name).collect()
    }
}

/// A long list goes by its hash, since the terms must fit a greeting.
fn term(value: Value) -> String {
    const LONGEST_LIST: usize = 200;
    let Value::List(texts) = value else { return value.to_string() };
    let list = serde_json::to_string(&texts).expect("plain data");
    if list.len() <= LONGEST_LIST {
        return list;
    }
    let hash = blake3::Hash::from(blake3::derive_key("qprod 1 list", list.as_bytes()));
    format!("a list with hash {}", hash.to_hex())
}

impl Member {
    fn check(&self, earlier: &[Self]) -> Result<()> {
        let Self { name, address, key } = self;
        require!(
            (1..=40).contains(&name.len())
                && name.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c)),
            "{} is not a party's name; use up to 40 bytes of letters, digits, - _ and .",
            quoted(name)
        );
        match address {
            Some(address) => check_address(address).map_err(|error| error.at(name))?,
            None => require!(
                earlier.is_empty(),
                "{name} has no address; every party but the first sender needs one"
            ),
        }
        for Self { name: other, address: other_address, key: other_key } in earlier {
            require!(other != name, "two parties are called {name}; rename one");
            require!(
                other_key != key,
                "{other} and {name} have the same key; each needs its own from `qprod keygen`"
            );
            require!(
                other_address != address,
                "{other} and {name} have the same address; give each its own port"
            );
        }
        Ok(())
    }
}

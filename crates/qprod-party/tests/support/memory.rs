//! A front with no disk, network or clock of its own, as a browser is.

use qprod_base::{Notes, Progress, Result};
use qprod_party::sealed::{Arrival, Draft, Ledger, Mail, Store};
use qprod_party::{Account, EpsilonRecord, Front, Identity, Member, PartyKey, PublicKey};
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::sync::{Arc, Mutex};

pub const NAMES: [&str; 3] = ["alice", "bob", "charlie"];

pub fn members(identities: &[Identity; 3]) -> Vec<Member> {
    let member = |(name, identity): (&&str, &Identity)| {
        let PartyKey { key, sealing } = identity.long_key();
        Member { name: name.to_string(), address: None, key, sealing_key: sealing }
    };
    NAMES.iter().zip(identities).map(member).collect()
}

#[derive(Default)]
pub struct Memory {
    pub files: Mutex<BTreeMap<String, Arc<[u8]>>>,
    pub receipts: Mutex<Vec<String>>,
    pub notes: Notes,
    spent: Mutex<BTreeSet<String>>,
    epsilons: Mutex<BTreeMap<(String, String), String>>,
    progress: Arc<Progress>,
}

impl Memory {
    /// Its clock stands at 2001-09-09 01:46:40 UTC.
    pub fn front(&self) -> Front<'_> {
        let keep_receipt = |text| {
            self.receipts.lock().unwrap().push(text);
            Ok(())
        };
        Front {
            notes: &self.notes,
            progress: &self.progress,
            threads: Some(1),
            clock: &|| 1_000_000_000,
            keep_receipt: Some(Box::new(keep_receipt)),
            account: Account { record: Box::new(self), budget: None },
        }
    }

    pub fn mail(&self) -> Mail {
        let files = self.files.lock().unwrap();
        let files = files.iter().map(|(name, bytes)| Arrival::in_memory(name, bytes.clone()));
        Mail { place: self.place(), files: files.collect(), ..Mail::default() }
    }
}

impl Store for Memory {
    fn place(&self) -> String {
        "memory".into()
    }

    fn draft(&self, name: &str, _: u64) -> Result<Box<dyn Draft + '_>> {
        Ok(Box::new(Unkept { store: self, name: name.into(), bytes: Vec::new() }))
    }

    fn withdraw(&self, name: &str) {
        self.files.lock().unwrap().remove(name);
    }
}

struct Unkept<'a> {
    store: &'a Memory,
    name: String,
    bytes: Vec<u8>,
}

impl Write for Unkept<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Draft for Unkept<'_> {
    fn place(&self) -> String {
        self.name.clone()
    }

    fn keep(&mut self) -> Result<u64> {
        let len = self.bytes.len() as u64;
        self.store.files.lock().unwrap().insert(self.name.clone(), self.bytes[..].into());
        Ok(len)
    }
}

impl Ledger for Memory {
    fn has(&self, run: &str, key: PublicKey) -> Result<bool> {
        Ok(self.spent.lock().unwrap().contains(&format!("{run} {key}")))
    }

    fn spend(&self, run: &str, key: PublicKey, _: &str) -> Result<bool> {
        Ok(self.spent.lock().unwrap().insert(format!("{run} {key}")))
    }
}

impl EpsilonRecord for &Memory {
    fn entries(&self, key: PublicKey) -> Result<Vec<(String, Vec<u8>)>> {
        let entries = self.epsilons.lock().unwrap();
        let own = entries.iter().filter(|((owner, _), _)| *owner == key.to_string());
        Ok(own.map(|((_, name), text)| (name.clone(), text.clone().into())).collect())
    }

    fn add(&self, key: PublicKey, name: &str, text: &str) -> Result<()> {
        self.epsilons.lock().unwrap().insert((key.to_string(), name.into()), text.into());
        Ok(())
    }

    fn withdraw(&self, key: PublicKey, name: &str) {
        self.epsilons.lock().unwrap().remove(&(key.to_string(), name.into()));
    }
}

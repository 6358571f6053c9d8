//! What this browser remembers of one identity.
//!
//! The page reads the record under a lock, and a step changes only this copy. The page then stores it
//! durably, and only after that shows the step's files. So no message exists outside the page that the
//! record does not know of.

use qprod_base::parallel::lock;
use qprod_base::{Result, require};
use qprod_party::sealed::Ledger;
use qprod_party::{EpsilonRecord, PublicKey};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Mutex;

const VERSION: u64 = 1;

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Record {
    version: u64,
    /// When this browser first saw the identity, in seconds since 1970. `None` if it can store nothing.
    pub first_seen: Option<i64>,
    /// Each run that was answered, and when its invitation expires.
    spent: Mutex<BTreeMap<String, String>>,
    epsilon: Mutex<BTreeMap<String, String>>,
}

impl Record {
    pub fn check_version(&self) -> Result<()> {
        require!(
            self.version <= VERSION,
            "this browser's record of your identity was made by a later page; use that page"
        );
        Ok(())
    }

    /// Whether an invitation of a run that `started` then may have been answered with no mark here.
    pub fn may_have_missed(&self, started: i64) -> bool {
        self.first_seen.is_none_or(|first_seen| started < first_seen)
    }
}

impl Ledger for Record {
    fn has(&self, run: &str, _: PublicKey) -> Result<bool> {
        Ok(lock(&self.spent).contains_key(run))
    }

    fn spend(&self, run: &str, _: PublicKey, expires: &str) -> Result<bool> {
        Ok(lock(&self.spent).insert(run.into(), expires.into()).is_none())
    }
}

impl EpsilonRecord for &Record {
    fn entries(&self, _: PublicKey) -> Result<Vec<(String, Vec<u8>)>> {
        let entry = |text: &String| ("this browser's record".into(), text.clone().into());
        Ok(lock(&self.epsilon).values().map(entry).collect())
    }

    fn add(&self, _: PublicKey, name: &str, text: &str) -> Result<()> {
        lock(&self.epsilon).insert(name.into(), text.into());
        Ok(())
    }

    fn withdraw(&self, _: PublicKey, name: &str) {
        lock(&self.epsilon).remove(name);
    }
}

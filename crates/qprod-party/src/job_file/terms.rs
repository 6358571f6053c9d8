//! What the parties must agree on.

use super::{DEFAULT_INVITATION_DAYS, JobFile, Member};
use qprod_base::option::Value;
use std::collections::{BTreeMap, BTreeSet};

const MOST_DIFFERENCES: usize = 8;

pub type Terms = BTreeMap<String, String>;

impl JobFile {
    /// Addresses and paths may differ between the parties' copies.
    pub(crate) fn terms(&self) -> Terms {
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

        if self.invitation_days != DEFAULT_INVITATION_DAYS {
            terms.insert("invitation_days".into(), self.invitation_days.to_string());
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

/// How two named parties' terms differ, if they do.
pub fn differences((me, ours): (&str, &Terms), (them, theirs): (&str, &Terms)) -> Option<String> {
    let names: BTreeSet<_> = ours.keys().chain(theirs.keys()).collect();
    let differing = names.into_iter().filter(|&name| ours.get(name) != theirs.get(name));
    let difference = |name: &String| {
        let [ours, theirs] =
            [ours, theirs].map(|terms| terms.get(name).map_or("not set", String::as_str));
        format!("{name:.40} is {ours} for {me} and {theirs:.200} for {them}")
    };
    let all: Vec<_> = differing.take(MOST_DIFFERENCES).map(difference).collect();
    (!all.is_empty()).then(|| all.join("; "))
}

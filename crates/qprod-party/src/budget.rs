//! An identity's total epsilon, and any budget for it.
//!
//! Each noisy run leaves one entry, which never expires. A sender adds its entry before it looks at the
//! total, so that two runs at once cannot both slip under a budget.

use crate::identity::PublicKey;
use crate::job_file::JobFile;
use qprod_base::{Result, invalid, require};
use qprod_field::random::Seed;
use qprod_io::time_text;
use qprod_protocol::randomness::run_name;
use qprod_protocol::release::Epsilon;
use serde_json::{Value, json};

const VERSION: u64 = 1;

/// Where a front keeps the entries. Only this party ever sees them.
pub trait EpsilonRecord {
    /// The place and the bytes of each of an identity's entries, each once.
    fn entries(&self, key: PublicKey) -> Result<Vec<(String, Vec<u8>)>>;

    /// Stores a new entry whole, so that a power cut cannot undo it.
    fn add(&self, key: PublicKey, name: &str, text: &str) -> Result<()>;

    /// Takes back the entry of a run in which nothing was sent.
    fn withdraw(&self, key: PublicKey, name: &str);
}

pub struct Account<'a> {
    pub record: Box<dyn EpsilonRecord + 'a>,
    /// The most that the total may come to.
    pub budget: Option<Epsilon>,
}

/// What one run does to an identity's total.
#[derive(Clone, Copy)]
pub struct Spending {
    pub epsilon: Epsilon,
    /// The total with this run.
    pub total: Epsilon,
    pub budget: Option<Epsilon>,
}

/// The epsilon in one stored entry.
pub fn epsilon_in_entry(bytes: &[u8]) -> Result<Epsilon> {
    let entry: Value = serde_json::from_slice(bytes).unwrap_or_default();
    require!(
        entry["version"].as_u64().is_none_or(|version| version <= VERSION),
        "this record of spent epsilon was made by a later qprod; upgrade this one"
    );
    let epsilon = entry["epsilon"].as_str().filter(|_| entry["version"] == VERSION);
    epsilon.and_then(|text| text.parse().ok()).ok_or_else(|| {
        invalid!("this record of spent epsilon is damaged, so the total is unknown; restore it from a copy, or if it records no run remove it")
    })
}

impl Account<'_> {
    fn total(&self, key: PublicKey) -> Result<Epsilon> {
        let mut total = Epsilon::default();
        for (place, bytes) in self.record.entries(key)? {
            total = total.plus(epsilon_in_entry(&bytes).map_err(|error| error.at(place))?);
        }
        Ok(total)
    }

    fn within_budget(&self, epsilon: Epsilon, total: Epsilon) -> Result<Spending> {
        match self.budget {
            Some(budget) if total > budget => Err(invalid!(
                "this run's epsilon of {epsilon} would take this identity's total to {total}, which is past the --budget of {budget}; agree on a smaller --epsilon, or raise the budget"
            )),
            budget => Ok(Spending { epsilon, total, budget }),
        }
    }

    /// What a run by this `member` would spend, if the budget allows it. Nothing is recorded.
    pub(crate) fn foresee(&self, file: &JobFile, member: usize) -> Result<Option<Spending>> {
        let Some(epsilon) = file.job().protections().epsilon else {
            require!(
                self.budget.is_none(),
                "this job has no --epsilon, so its exact result would exceed any --budget; agree on a table with noise, or leave the budget out"
            );
            return Ok(None);
        };
        let earlier = self.total(file.members()[member].key)?;
        self.within_budget(epsilon, earlier.plus(epsilon)).map(Some)
    }

    /// Records a run, or refuses it. Nothing may have been sent yet.
    pub(crate) fn charge(
        &self,
        file: &JobFile,
        member: usize,
        time: i64,
    ) -> Result<Option<Spending>> {
        let Some(epsilon) = file.job().protections().epsilon else { return Ok(None) };
        // The name is this sender's own. Another party could repeat a run's name, and so get a free run.
        let (key, name) = (file.members()[member].key, run_name(&Seed::fresh()?));
        let entry = json!({
            "version": VERSION,
            "epsilon": epsilon.to_string(),
            "time": time_text(time),
            "job_fingerprint": file.fingerprint(),
        });
        self.record.add(key, &name, &format!("{entry}\n"))?;
        let spending = self.total(key).and_then(|total| self.within_budget(epsilon, total));
        spending.map(Some).inspect_err(|_| self.record.withdraw(key, &name))
    }
}

impl Spending {
    pub fn json(self) -> Value {
        let budget = self.budget.map(|budget| budget.to_string());
        json!({ "run": self.epsilon.to_string(), "total": self.total.to_string(), "budget": budget })
    }

    /// A sentence with no capital or stop, whose `verb` is a form of "take".
    pub fn in_words(self, verb: &str) -> String {
        let of_budget =
            self.budget.map(|own| format!(", of a budget of {own}")).unwrap_or_default();
        format!(
            "this run's epsilon of {} {verb} this identity's total to {}{of_budget}",
            self.epsilon, self.total
        )
    }
}

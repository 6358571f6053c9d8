//! A party's check, and its steps with sealed files. `qprod-party` takes each, in the order that keeps it private.

use crate::files::{Input, identity_in};
use crate::host::{HeldFile, NewFile, NewFiles, PROGRESS, clock};
use crate::job::JobFiles;
use crate::record::Record;
use crate::wording::{problem, with_notes, words};
use qprod_base::{Error, Notes, Result, invalid, phrase, require};
use qprod_io::{ReadOptions, time_text};
use qprod_party::sealed::{Addressed, Kind, Mail, Written};
use qprod_party::{
    Account, Carrier, Check, Front, Identity, JobFile, Listing, Party, amount, who_learns,
};
use qprod_protocol::result::Disclosure;
use serde::Deserialize;
use serde_json::{Value, json};

/// The name under which a step's receipt is handed over.
const RECEIPT: &str = "receipt.json";

/// One party's files, and what this browser remembers of it.
#[derive(Deserialize)]
pub struct Seat {
    job: JobFiles,
    identity: HeldFile,
    mail: Vec<HeldFile>,
    record: Record,
}

/// A seat whose files are open.
pub struct Seated<'a> {
    pub file: JobFile,
    pub notes: Notes,
    pub mail: Mail,
    identity: Identity,
    name: String,
    record: &'a Record,
}

impl Seat {
    pub fn open(&self, reading: Option<&ReadOptions>) -> Result<Seated<'_>> {
        self.record.check_version()?;
        let (notes, identity) = (Notes::default(), identity_in(&self.identity)?);
        let file = self.job.load(reading, &notes)?;
        let holder = file.members().iter().find(|member| member.key == identity.public_key());
        let name = holder.map(|member| member.name.clone()).ok_or_else(|| {
            invalid!("{} is not the identity of any of this job's parties; add the secret file that goes with the public one that you sent, or have the job written again with this one", self.identity.name)
        })?;
        Ok(Seated {
            file,
            notes,
            mail: HeldFile::mail(&self.mail),
            identity,
            name,
            record: &self.record,
        })
    }

    /// What each sealed file is, and whether any invitation among them can be answered.
    pub fn survey(&self) -> Result<Value> {
        let seated = self.open(None)?;
        let party = seated.party("")?;
        let found = party.survey(&seated.mail);
        let is_invited = found.iter().flatten().any(|own| own.kind == Kind::Invitation);
        let files = found.iter().map(|own| match own {
            Ok(Addressed { kind, sender, started, .. }) => {
                json!({ "kind": kind, "sender": sender, "started": time_text(*started) })
            }
            Err(error) => json!({ "problem": problem(error) }),
        });
        let invitation = is_invited.then(|| match party.invitation(&seated.mail, &self.record) {
            Ok(Addressed { started, expires, .. }) => json!({
                "started": time_text(started),
                "expires": time_text(expires),
                "isDoubtful": self.record.may_have_missed(started),
            }),
            Err(error) => json!({ "problem": problem(&error) }),
        });
        Ok(
            json!({ "me": seated.file.index_of(&seated.name)?, "files": Value::from_iter(files), "invitation": invitation }),
        )
    }

    pub fn combine(&self) -> Result<Value> {
        let seated = self.open(None)?;
        let combined = seated.party("")?.combine_sealed(&seated.mail, &NewFiles)?;
        let facts = json!({
            "run": combined.run,
            "files": seated.addressed(&combined.files),
            "learned": seated.learned(&combined.disclosure, "learned"),
        });
        Ok(with_notes(facts, &seated.notes))
    }
}

impl Seated<'_> {
    fn account(&self, budget: &str) -> Result<Account<'_>> {
        let budget = Some(budget.trim()).filter(|own| !own.is_empty()).map(str::parse).transpose();
        let budget = budget.map_err(|error: Error| error.at(phrase!("--budget")))?;
        Ok(Account { record: Box::new(self.record), budget })
    }

    pub fn party(&self, budget: &str) -> Result<Party<'_>> {
        let keep_receipt = |text: String| {
            NewFile::called(RECEIPT).push(text.as_bytes());
            Ok(())
        };
        let front = Front {
            notes: &self.notes,
            progress: &PROGRESS,
            threads: Some(1),
            clock: &clock,
            keep_receipt: Some(Box::new(keep_receipt)),
            account: self.account(budget)?,
        };
        Party::new(&self.file, &self.name, &self.identity, front)
    }

    pub fn learned(&self, disclosure: &Disclosure, verb: &str) -> Vec<String> {
        [who_learns(&self.file, disclosure, verb), vec![Carrier::Sealed.basis()]].concat()
    }

    fn addressed(&self, files: &[Written]) -> Value {
        let each = |Written { to, name, bytes }: &Written| json!({ "to": to, "name": name, "size": amount(*bytes) });
        files.iter().map(each).collect()
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Sending {
    seat: Seat,
    input: Input,
    budget: String,
    /// Whether the user has said that an invitation which is older than the record was never answered.
    is_confirmed: bool,
}

impl Sending {
    pub fn check(&self) -> Result<Value> {
        let input = self.input.own()?;
        let seated = self.seat.open(Some(&input.options))?;
        let Seated { file, name, notes, .. } = &seated;
        let check =
            Check::of(file, name, &input, &seated.account(&self.budget)?, notes, &PROGRESS)?;
        crate::memory::check_room_for_file(check.bytes)?;

        let listing = |Listing { title, rows }| json!({ "title": title, "rows": rows });
        let mut sending = Vec::from_iter(check.sending(file, name).iter().map(words));
        sending.extend(
            check
                .spending
                .map(|own| format!("By this browser's record, {}.", own.in_words("would take"))),
        );
        let facts = json!({
            "summary": check.summary(&self.input.file.name, notes.warnings().len() as u64),
            "listings": Value::from_iter(check.listings().into_iter().map(listing)),
            "sending": sending,
        });
        Ok(with_notes(facts, notes))
    }

    pub fn send(&self) -> Result<Value> {
        let (input, record) = (self.input.own()?, &self.seat.record);
        let seated = self.seat.open(Some(&input.options))?;
        let party = seated.party(&self.budget)?;
        let mail = Some(&seated.mail).filter(|_| seated.file.members()[0].name != seated.name);
        if let Some(mail) = mail {
            require!(
                self.is_confirmed
                    || !record.may_have_missed(party.invitation(mail, record)?.started),
                "this invitation is older than this browser's record of your identity, so it may have been answered already; confirm that it was not"
            );
        }
        let posted = party.send_sealed(mail, &input, (&NewFiles, record), |_| ())?;
        let facts = json!({
            "run": posted.run,
            "expires": posted.expires,
            "files": seated.addressed(&posted.files),
            "learned": seated.learned(&seated.file.job().disclosure(None), "will learn"),
            "record": record,
        });
        Ok(with_notes(facts, &seated.notes))
    }
}

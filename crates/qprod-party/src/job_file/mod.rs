//! `job.toml`: what everybody agrees on. It holds no secret.

mod mailed;
mod read;
mod terms;
mod version;
mod write;

pub(crate) use terms::{Terms, differences};

use crate::address::check_address;
use crate::identity::PublicKey;
use crate::long_key::SealingKey;
use qprod_base::{Result, invalid, quoted, require};
use qprod_io::ReadOptions;
use qprod_protocol::Job;

use std::sync::Arc;

const DEFAULT_INVITATION_DAYS: u32 = 14;
const MOST_INVITATION_DAYS: u32 = 36_500;

#[derive(Clone, Debug)]
pub struct Member {
    pub name: String,
    /// Where the others reach it. The first sender only dials, and needs none.
    pub address: Option<String>,
    pub key: PublicKey,
    /// Files can be sealed to a party that has one. The first sender gets one only if it reads the result.
    pub sealing_key: Option<SealingKey>,
}

/// What a member does in a job.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Sender,
    /// A sender who also gets the result.
    Reader,
    Receiver,
    /// A receiver who passes the result on, and never sees it.
    Combiner,
}

/// Where this party keeps the universe, and how to read it. The parties compare its items only.
#[derive(Clone, Debug)]
pub struct UniverseFile {
    /// The way from the job file's folder, as the job file spells it.
    pub path: String,
    pub options: ReadOptions,
}

#[derive(Clone)]
pub struct JobFile {
    version: u32,
    job: Arc<dyn Job>,
    universe: Option<UniverseFile>,
    /// The senders in order, then the receiver.
    members: Vec<Member>,
    invitation_days: u32,
}

impl JobFile {
    /// A new job. `members` has the senders in order, then the receiver.
    pub fn new(
        job: Arc<dyn Job>,
        universe: Option<UniverseFile>,
        members: Vec<Member>,
    ) -> Result<Self> {
        let file = Self::of_any_age(job, universe, members)?;
        for (index, member) in file.members.iter().enumerate() {
            member.check_new_name(&file.members[..index])?;
        }
        Ok(file)
    }

    /// Like [`Self::new`], but with any names that a release allowed.
    fn of_any_age(
        job: Arc<dyn Job>,
        universe: Option<UniverseFile>,
        members: Vec<Member>,
    ) -> Result<Self> {
        let senders = job.senders();
        require!(members.len() == senders + 1, "this job needs {senders} senders and a receiver");
        if let Some(sender) =
            members[..senders].iter().find(|sender| sender.key == members[senders].key)
        {
            return Err(invalid!(
                "{} and the receiver {} have the same key, but a sender who also receives can work out the other senders' data, even with a second key; make another organisation the receiver",
                sender.name,
                members[senders].name
            ));
        }
        for (index, member) in members.iter().enumerate() {
            member.check(&members[..index])?;
        }
        Ok(Self {
            version: version::for_new_file(&*job, universe.as_ref()),
            job,
            universe,
            members,
            invitation_days: DEFAULT_INVITATION_DAYS,
        })
    }

    pub fn with_invitation_days(self, days: Option<u32>) -> Result<Self> {
        let invitation_days = days.unwrap_or(DEFAULT_INVITATION_DAYS);
        require!(
            (1..=MOST_INVITATION_DAYS).contains(&invitation_days),
            "--invitation-days (invitation_days in a job file) must be from 1 to {MOST_INVITATION_DAYS}"
        );
        Ok(Self { invitation_days, ..self })
    }

    pub fn invitation_days(&self) -> u32 {
        self.invitation_days
    }

    /// Whether the parties can meet in a live run.
    pub fn check_addresses(&self) -> Result<()> {
        match self.members[1..].iter().find(|member| member.address.is_none()) {
            None => Ok(()),
            Some(Member { name, .. }) => Err(invalid!(
                "{name} has no address, and a live run needs one for every party but the first sender; add it to the job file, or use `qprod send` and `qprod receive`"
            )),
        }
    }

    /// Whether every party that gets a file has a long key.
    pub fn has_long_keys(&self) -> bool {
        let first = usize::from(!self.job.protections().is_reader(0));
        self.members[first..].iter().all(|member| member.sealing_key.is_some())
    }

    pub fn has_universe(&self) -> bool {
        self.universe.is_some()
    }

    pub fn job(&self) -> &dyn Job {
        &*self.job
    }

    /// The whole question, in words that follow "asks for".
    pub fn question(&self) -> String {
        qprod_protocol::jobs::question_in_words(self.job(), &self.sender_names())
    }

    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// The receiver's place among the members.
    pub fn receiver(&self) -> usize {
        self.job.senders()
    }

    pub fn role(&self, member: usize) -> Role {
        let protections = self.job.protections();
        match member == self.receiver() {
            true if protections.is_blind() => Role::Combiner,
            true => Role::Receiver,
            false if protections.is_reader(member) => Role::Reader,
            false => Role::Sender,
        }
    }

    /// The places of the members who get the result.
    pub fn result_holders(&self) -> Vec<usize> {
        let holds = |&member: &usize| matches!(self.role(member), Role::Reader | Role::Receiver);
        (0..self.members.len()).filter(holds).collect()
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

    pub fn receiver_name(&self) -> &str {
        &self.members[self.receiver()].name
    }

    pub fn sender_names(&self) -> Vec<&str> {
        self.members[..self.receiver()].iter().map(|member| &*member.name).collect()
    }
}

impl Member {
    /// A name starts the names of sealed files, which many drives compare without regard to case.
    fn check_new_name(&self, earlier: &[Self]) -> Result<()> {
        let name = &self.name;
        require!(
            !name.starts_with(['-', '.']),
            "the name {} would pass for an option, or hide a file; start it with a letter or a digit",
            quoted(name)
        );
        match earlier.iter().find(|other| other.name.to_lowercase() == name.to_lowercase()) {
            None => Ok(()),
            Some(other) => Err(invalid!(
                "the names {} and {name} differ only in case, so their files would be confused; rename one",
                other.name
            )),
        }
    }

    fn check(&self, earlier: &[Self]) -> Result<()> {
        let Self { name, address, key, sealing_key } = self;
        require!(
            (1..=40).contains(&name.len())
                && name.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c)),
            "{} is not a party's name; use up to 40 bytes of letters, digits, - _ and .",
            quoted(name)
        );
        match address {
            Some(address) => check_address(address).map_err(|error| error.at(name))?,
            None => require!(
                earlier.is_empty() || sealing_key.is_some(),
                "{name} has no address; every party but the first sender needs one, or for sealed files its long key from `qprod pubkey`"
            ),
        }
        for Self { name: other, address: other_address, key: other_key, .. } in earlier {
            require!(other != name, "two parties are called {name}; rename one");
            require!(
                other_key != key,
                "{other} and {name} have the same key; each needs its own from `qprod keygen`"
            );
            require!(
                address.is_none() || other_address != address,
                "{other} and {name} have the same address; give each its own port"
            );
        }
        Ok(())
    }
}

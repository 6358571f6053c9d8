//! Writes a job from a form, reads one from its file, and describes either.

use crate::files::{Input, LARGEST_JOB};
use crate::host::{HeldFile, PROGRESS};
use crate::options::{Form, entered};
use crate::wording::{warnings, with_notes, words};
use qprod_base::option::Kind;
use qprod_base::{Notes, Result, invalid, require};
use qprod_data::gather::{Columns, Gatherer};
use qprod_data::input::{KeyNeeds, Needs};
use qprod_data::keys::KeyRules;
use qprod_io::{ReadOptions, load_universe, whole_text};
use qprod_party::{
    Carrier, Forecast, Identity, JobFile, Member, PartyKey, Role, UniverseFile, amount, who_learns,
};
use qprod_protocol::jobs::options::{Options, Venue};
use qprod_protocol::jobs::{self, Saving};
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Deserialize)]
pub struct Draft {
    job: String,
    options: Form,
    /// The senders, and then the receiver.
    parties: Vec<DraftParty>,
    universe: Option<Input>,
}

#[derive(Deserialize)]
struct DraftParty {
    name: String,
    /// A long key, or nothing while it has yet to come.
    key: String,
}

impl DraftParty {
    /// A key that is still to come has a stand-in, so that the job can be described meanwhile.
    fn member(&self) -> Result<Member> {
        let name = &self.name;
        let PartyKey { key, sealing } = match self.key.is_empty() {
            true => Identity::generate()?.long_key(),
            false => PartyKey::in_mail(&self.key).map_err(|error| error.at(name))?,
        };
        require!(
            sealing.is_some(),
            "this is only {name}'s short key, and files can be sealed only to the long one; ask {name} for the public file"
        );
        Ok(Member { name: name.clone(), address: None, key, sealing_key: sealing })
    }
}

impl Draft {
    pub fn make(&self) -> Result<Value> {
        let (notes, mut options) = (Notes::default(), Options::new(Venue::NewJobFile));
        let members = self.parties.iter().map(DraftParty::member).collect::<Result<Vec<_>>>()?;
        let senders = &members[..members.len().saturating_sub(1)];
        options.set_owners(senders.iter().map(|sender| sender.name.clone()).collect());
        self.options.for_job(&mut options)?;

        let mut universe = None;
        if let Some(input) = &self.universe {
            let (own, notes) = (input.own()?, &notes);
            universe =
                Some(UniverseFile { path: input.file.name.clone(), options: own.options.clone() });
            options.set_universe(move |rules| {
                load_universe(own.origin, &own.options, rules, notes, &PROGRESS)
            });
        }
        let job = jobs::make(&self.job, senders.len(), options)?;
        let days =
            self.options.value("invitation_days", Kind::Count)?.and_then(|own| own.into_count());
        let days = days.map(|days| days.try_into().unwrap_or(u32::MAX));
        let file = JobFile::new(job, universe, members)?.with_invitation_days(days)?;

        let mut facts = described(&file, &notes)?;
        if self.parties.iter().all(|party| !party.key.is_empty()) {
            facts["text"] = file.text().into();
        }
        Ok(facts)
    }
}

/// A job file, and this party's copy of any universe.
#[derive(Deserialize)]
pub struct JobFiles {
    file: HeldFile,
    universe: Option<Input>,
}

impl JobFiles {
    /// `own` is how a sender reads its input, which may settle how the universe is read.
    pub fn load(&self, own: Option<&ReadOptions>, notes: &Notes) -> Result<JobFile> {
        let load = |agreed: &UniverseFile, rules: &KeyRules| {
            let Some(copy) = &self.universe else {
                return Err(invalid!(
                    "this job needs its list of every identifier, {}; add your copy, and choose it as the --universe",
                    agreed.path
                ));
            };
            let mut options = copy.reading.for_reading(agreed.options.clone())?;
            own.map_or(Ok(()), |own| options.settle_like(own))?;
            load_universe(copy.origin()?, &options, rules, notes, &PROGRESS)
        };
        let text = whole_text(self.file.source()?, LARGEST_JOB)?;
        JobFile::parse(&text, load).map_err(|error| error.at(&self.file.name))
    }

    pub fn describe(&self) -> Result<Value> {
        let notes = Notes::default();
        described(&self.load(None, &notes)?, &notes)
    }
}

/// What a sender must choose of its own file, and the columns that the job names there.
fn asked_of(needs: &Needs) -> Result<Value> {
    let mut columns = needs.keys().map(Columns::of_job).unwrap_or_default();
    if let Some((keys, preparation)) = needs.keys().zip(needs.preparation()) {
        Gatherer::for_sender(keys, Default::default()).prepare(
            preparation,
            &mut columns,
            Default::default(),
        )?;
    }
    let mut names = Vec::new();
    for name in [columns.keys, columns.texts, columns.numbers].concat() {
        names.extend((!names.contains(&name)).then_some(name));
    }
    let kinds = needs.keys().filter(|keys| !keys.has_records()).map(|keys| keys.rules().kinds());
    Ok(json!({
        "columns": names,
        "keyKinds": kinds.map(|kinds| Vec::from_iter(kinds.iter().map(|kind| kind.name()))),
        "mayBeList": needs.preparation().is_none() && needs.keys().is_some_and(|keys| !keys.has_values()),
        "takesColumn": needs.takes_column(),
        "hasRecords": needs.keys().is_some_and(KeyNeeds::has_records),
    }))
}

fn described(file: &JobFile, notes: &Notes) -> Result<Value> {
    let (job, forecast) = (file.job(), Forecast::of(file, None));
    let mut parties = Vec::new();
    for (index, Member { name, key, sealing_key, .. }) in file.members().iter().enumerate() {
        let role = match file.role(index) {
            Role::Sender => "sender",
            Role::Reader => "reader",
            Role::Receiver => "receiver",
            Role::Combiner => "combiner",
        };
        let asked = (index < file.receiver()).then(|| asked_of(&job.needs(index))).transpose()?;
        let long_key = PartyKey { key: *key, sealing: sealing_key.clone() };
        parties.push(json!({ "name": name, "role": role, "key": key.to_string(), "longKey": long_key.to_string(), "asked": asked }));
    }

    let in_form = |(name, value): &(&str, _)| (name.to_string(), entered(name, value));
    let saving = |Saving { change, options, total }: &Saving| json!({ "text": format!("{} with {}", amount(*total), words(change)), "options": Value::from_iter(options.iter().map(in_form)) });
    let stated = job.settings().into_iter().filter_map(|own| Some((own.name, own.value?)));
    let stated = stated.chain([("invitation_days", file.invitation_days().into())]);
    let mut learns = who_learns(file, &job.disclosure(None), "would learn");
    learns.push(Carrier::Sealed.basis());
    let facts = json!({
        "job": job.name(),
        "question": file.question(),
        "fingerprint": file.fingerprint(),
        "parties": parties,
        "learns": learns,
        "cautions": warnings(&job.loopholes()),
        "sizes": forecast.as_ref().map(|own| words(&own.lines()[0])),
        "savings": Value::from_iter(forecast.iter().flat_map(|own| &own.savings).map(saving)),
        "options": Value::from_iter(stated.map(|own| in_form(&own))),
        "hasUniverse": file.has_universe(),
        "hasNoise": job.protections().epsilon.is_some(),
    });
    Ok(with_notes(facts, notes))
}

//! `--let`, `--where`, `--first` and `--last`: what each sender does to its rows before a job with keys
//! sees them.
//!
//! [`Preparations::take`] reads them for any job. `owners` finds out whose columns an expression names,
//! and `window` knows the one condition that names both senders'. A job keeps the result, lists its
//! settings among its own, and passes each sender's part on in its [`Needs`].

mod owners;
#[cfg(test)]
mod tests;
mod window;

pub use window::Window;

use super::options::{JobOption, Options, OwnedColumn, Setting, known, sender_name};
use crate::Job;
use owners::{Mention, take_owners_off};
use qprod_base::option::Value;
use qprod_base::text::listed;
use qprod_base::{Phrase, Result, invalid, phrase, quoted, require};
use qprod_data::cell::folded;
use qprod_data::expression::{canonical, parse};
use qprod_data::input::{Choice, Day, KeyNeeds, Needs, Preparation};
use std::sync::Arc;

/// The most times that each of the options may be given.
const MOST_OF_AN_OPTION: usize = 64;
/// The most bytes in all their canonical texts. A job file must be able to hold them.
const MOST_BYTES: usize = 1 << 16;

#[derive(Clone, Default)]
pub struct Preparations {
    /// One for each sender.
    each: Vec<Arc<Preparation>>,
    pub window: Option<Window>,
    /// The options that were given, each with its canonical texts.
    stated: Vec<(&'static JobOption, Vec<String>)>,
}

/// Reads one text of an option, and returns its canonical form.
type Add = fn(&mut Preparations, &str, &[String]) -> Result<String>;

impl Preparations {
    /// Takes those of the options that the job called `job` can have.
    pub fn take(job: &str, senders: usize, options: &mut Options<'_>) -> Result<Self> {
        let name =
            |index| options.owners().get(index).cloned().unwrap_or_else(|| sender_name(index));
        let owners = Vec::from_iter((0..senders).map(name));
        let (mut all, mut bytes) =
            (Self { each: vec![Arc::default(); senders], ..Self::default() }, 0);
        let readers: [(_, Add); 4] = [
            (&known::LET, Self::derive),
            (&known::WHERE, Self::filter),
            (&known::FIRST, |all, text, owners| all.choose(text, owners, false)),
            (&known::LAST, |all, text, owners| all.choose(text, owners, true)),
        ];
        for (option, add) in readers.into_iter().filter(|(option, _)| option.jobs.contains(&job)) {
            let (flag, mut texts) =
                (Phrase::option(option.definition.name), options.take_list(option));
            require!(
                texts.len() <= MOST_OF_AN_OPTION,
                "{flag} is given over {MOST_OF_AN_OPTION} times, which is the limit; join some of them into one"
            );
            for text in &mut texts {
                *text = add(&mut all, text, &owners)
                    .map_err(|error| error.at(phrase!("{flag} {}", quoted(text))))?;
                bytes += text.len();
                require!(
                    bytes <= MOST_BYTES,
                    "the job's expressions have over 64 KiB in all, which is the limit; use fewer or shorter ones"
                );
            }
            all.stated.extend((!texts.is_empty()).then_some((option, texts)));
        }
        require!(
            all.window.is_none() || window::JOBS.contains(&job),
            "a --where across senders is for table and regress; give each sender a condition of its own"
        );
        Ok(all)
    }

    pub fn is_empty(&self) -> bool {
        self.stated.is_empty()
    }

    pub fn of(&self, sender: usize) -> &Preparation {
        &self.each[sender]
    }

    /// Derives a column for each sender's day in any window, and gives each sender's part in it.
    pub fn derive_days(&mut self) -> Result<[Option<Day>; 2]> {
        let mut days = [None, None];
        let Some(Window { day, start, least, most }) = self.window.clone() else { return Ok(days) };
        for (OwnedColumn { sender, name, heading }, after) in
            [(start, None), (day, Some(least..=most))]
        {
            days[sender] =
                Some(Day { column: self.of_mut(sender).derive_day_number(&name)?, heading, after });
        }
        Ok(days)
    }

    /// One sender's part, to add to.
    fn of_mut(&mut self, sender: usize) -> &mut Preparation {
        Arc::make_mut(&mut self.each[sender])
    }

    /// What a job needs from this sender, if it needs these `keys` once the rows are prepared.
    pub fn needs(&self, sender: usize, keys: KeyNeeds) -> Needs {
        Needs::Keys(keys, self.each.get(sender).cloned().unwrap_or_default())
    }

    pub fn settings(&self) -> impl Iterator<Item = Setting> {
        self.stated.iter().map(|(option, texts)| option.set_to(Value::List(texts.clone())))
    }

    /// Applies `change` to the `owner`'s part, or with none to every sender's.
    fn change(
        &mut self,
        owner: Option<usize>,
        change: impl Fn(&mut Preparation) -> Result<()>,
    ) -> Result<()> {
        let mut senders = owner.map_or(0..self.each.len(), |owner| owner..owner + 1);
        senders.try_for_each(|sender| change(self.of_mut(sender)))
    }

    fn derive(&mut self, text: &str, owners: &[String]) -> Result<String> {
        let (heading, definition) = text.split_once('=').ok_or_else(|| {
            invalid!("this gives the column no name; write OWNER.NAME=EXPR, as in {}.total=price * units", owners[0])
        })?;
        let owned = OwnedColumn::find(heading, owners);
        let (owner, name) =
            owned.as_ref().map_or((None, heading.trim()), |own| (Some(own.sender), &own.name));
        require!(
            owner.is_some() || !name.contains('.'),
            "{} starts with no sender's name; write OWNER.NAME, where OWNER is {}, or a name with no dot for every sender",
            quoted(name),
            listed(owners, "or")
        );
        require!(
            !folded(name).is_empty() && !name.contains(|c| ",:*()<>!'\"".contains(c)),
            "{} cannot be the name of a derived column; write OWNER.NAME=EXPR, with a name of letters and digits",
            quoted(name)
        );

        let mut expression = parse(definition, heading.chars().count() + 2)?;
        let mentions = take_owners_off(&mut expression, owners)?;
        if let Some(other) =
            mentions.iter().find(|mention| mention.owner.is_some_and(|own| Some(own) != owner))
        {
            return Err(other.column.fault(invalid!(
                "{} is not in the input of {}, and a sender derives a column from its own rows alone; name only its own columns",
                quoted(&other.column.to_string()),
                owner.map_or("every sender", |owner| &owners[owner])
            )));
        }
        self.change(owner, |own| own.derive(name, expression.clone()))?;
        let prefix = owner.map_or(String::new(), |owner| format!("{}.", owners[owner]));
        Ok(format!("{prefix}{name}={}", canonical(&expression)?))
    }

    fn filter(&mut self, text: &str, owners: &[String]) -> Result<String> {
        let mut condition = parse(text, 1)?;
        let mentions = take_owners_off(&mut condition, owners)?;
        let owner = mentions.first().and_then(|first| first.owner);
        let Some(other) = mentions.iter().find(|mention| mention.owner != owner) else {
            self.change(owner, |own| own.filter(condition.clone()))?;
            return canonical(&owners::with_owner(condition, owner.map(|owner| &*owners[owner])));
        };
        let window = Window::of(&condition, &mentions, owners)?;
        let window = window.ok_or_else(|| Mention::clash(&mentions[0], other, owners))?;
        require!(self.window.is_none(), "the job already has a window of days; give only one");
        Ok(self.window.insert(window).condition(owners))
    }

    fn choose(&mut self, text: &str, owners: &[String], is_last: bool) -> Result<String> {
        let (heading, kind) = text.rsplit_once("::").unwrap_or((text, "date"));
        let is_number = kind.trim().eq_ignore_ascii_case("number");
        require!(
            is_number || kind.trim().eq_ignore_ascii_case("date"),
            "rows cannot be put in order by the kind {}; write ::number, or nothing for dates and times",
            quoted(kind.trim())
        );
        let OwnedColumn { sender, name, .. } =
            OwnedColumn::find(heading, owners).ok_or_else(|| {
                invalid!(
                    "this does not say whose column it is; write OWNER.COLUMN, where OWNER is {}",
                    listed(owners, "or")
                )
            })?;
        let text = format!("{}.{name}{}", owners[sender], if is_number { "::number" } else { "" });
        self.of_mut(sender).choose(Choice { column: name, is_number, is_last })?;
        Ok(text)
    }
}

/// Refuses a job that uses a derived column in a way that no input could suit.
pub fn check_suit(job: &dyn Job) -> Result<()> {
    for needs in (0..job.senders()).map(|sender| job.needs(sender)) {
        if let Some((preparation, keys)) = needs.preparation().zip(needs.keys()) {
            preparation.check_suits(keys)?;
        }
    }
    Ok(())
}

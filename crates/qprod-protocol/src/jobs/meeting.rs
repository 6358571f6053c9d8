//! How the rows of a question's two senders meet: over a universe or by tags, by a key or by rules,
//! and perhaps only within a window of days.

use super::options::{Options, Setting, Venue, known};
use super::preparations::{Preparations, Window};
use super::rules;
use crate::message::Shape;
use crate::release::Protections;
use crate::result::statistics::Counted;
use crate::result::{Fact, Size};
use crate::sums::{Question, Strata};
use qprod_base::option::Value;
use qprod_base::{Result, Warning, counted, phrase, require};
use qprod_data::input::{
    Day, KeyLimit, KeyNeeds, MOST_RULES_OF_A_TABLE, Matching, Needs, Rule, TotalsNeeds, ValueNeeds,
    terms_of_a_record,
};
use qprod_data::keys::{Lookup, MOST_ITEMS};
use std::sync::Arc;

const DEFAULT_MAX_KEYS: u64 = 100_000;

#[derive(Clone)]
pub struct Meeting {
    pub matching: Matching,
    /// The texts of `--match`, and the rules that they stand for.
    matches: Vec<String>,
    rules: Vec<Rule>,
    has_noise: bool,
    preparations: Preparations,
    /// Each sender's part in any window.
    days: [Option<Day>; 2],
    /// The sender who discloses columns, and the most of their groups that one key may be in.
    discloser: Option<(usize, u64)>,
}

fn take_limit(options: &mut Options<'_>, is_filled: bool) -> Result<KeyLimit> {
    let (mut max_keys, pad_items) =
        (options.take_key_count(&known::MAX_KEYS)?, options.take_key_count(&known::PAD_ITEMS)?);
    match options.venue() {
        Venue::OneMachine => {}
        Venue::NewJobFile => {
            _ = max_keys.get_or_insert(DEFAULT_MAX_KEYS.max(pad_items.unwrap_or(0)))
        }
        Venue::JobFile { .. } => require!(
            max_keys.or(pad_items).is_some(),
            "with no universe, the parties need an agreed bound on their keys; state max_keys"
        ),
    }
    require!(
        max_keys.is_none() || pad_items <= max_keys,
        "--pad-items is above --max-keys, which counts the padding too; raise --max-keys"
    );
    Ok(KeyLimit { max_keys, pad_items, is_filled })
}

impl Meeting {
    /// Takes the options, and refuses those that do not go with the `question` or its `protections`.
    pub fn take(
        question: &dyn Question,
        protections: &Protections,
        lookup: Option<Lookup>,
        options: &mut Options<'_>,
    ) -> Result<Self> {
        let may_match = lookup.is_none() && known::MATCH.jobs.contains(&question.name());
        let matches = if may_match { options.take_list(&known::MATCH) } else { Vec::new() };
        let (has_noise, mut rules) = (protections.epsilon.is_some(), Vec::new());
        let matching = match lookup {
            Some(lookup) => Matching::Universe(lookup),
            None if matches.is_empty() => {
                Matching::Tags(options.take_key_rules()?, take_limit(options, has_noise)?)
            }
            None => {
                let cleaning;
                (cleaning, rules) = rules::parse(&matches, options.take_flag(&known::IGNORE_CASE))?;
                Matching::Tags(cleaning.as_of(options.version()), take_limit(options, has_noise)?)
            }
        };
        let mut preparations = options.preparations.clone();
        let grid = question.grid();
        let meeting = Self {
            discloser: grid.strata.as_ref().map(|own| (own.sender, own.most_of_a_key as u64)),
            matching,
            matches,
            rules,
            has_noise,
            days: preparations.derive_days()?,
            preparations,
        };

        let is_kept = |sender: usize| {
            grid.panels.iter().flat_map(|own| &own.pairs).any(|pair| pair.own[sender].is_some())
        };
        meeting.check_rules(is_kept(0) || is_kept(1))?;
        require!(
            meeting.discloser.is_none() || meeting.matching.lookup().is_none(),
            "--disclose does not go with a --universe, where a key's place would show the receiver whose group it is; leave one out"
        );
        if let Some(Window { day, .. }) = &meeting.preparations.window {
            let owner = &options.owners()[day.sender];
            require!(
                meeting.matching.lookup().is_none(),
                "a window of days has keys meet by day as well, which a --universe cannot list; leave one out"
            );
            require!(
                !meeting.discloses(day.sender),
                "--disclose does not go with a window over {owner}'s rows, since it would show how many days each group's rows span; disclose the other sender's columns, or none"
            );
            require!(
                !is_kept(day.sender),
                "--keep {owner} does not go with a window over {owner}'s rows, since {owner} sends each key once for every day on which its window could start; keep only the other sender"
            );
        }
        Ok(meeting)
    }

    fn check_rules(&self, keeps: bool) -> Result<()> {
        let rules = self.rules.len();
        require!(
            rules <= MOST_RULES_OF_A_TABLE,
            "with every choice written out, --match has {rules} rules, and a table or a fit may have {MOST_RULES_OF_A_TABLE}, since each doubles a message; use fewer, or use link"
        );
        require!(
            rules < 2 || !self.has_noise,
            "--epsilon does not go with several rules of --match, since one record can then match several, or cancel another's key; use one rule"
        );
        require!(
            rules < 2 || self.discloser.is_none(),
            "--disclose does not go with several rules of --match, since it would show how closely each group's records agree; use one rule"
        );
        require!(
            rules < 2 || !keeps,
            "--keep does not go with several rules of --match, since a record may then match twice; use one rule"
        );
        Ok(())
    }

    /// A warning if a count of `least` pairs can rest on fewer records.
    pub fn thin_pairs(&self, least: u64) -> Option<Warning> {
        let rules = self.rules.len() as u64;
        (least.div_ceil(rules.max(1)) < least).then(|| {
            let cause = format!(
                "a record can match another under each of the {rules} rules, so {least} matching pairs may rest on only {} of one sender's",
                counted(least.div_ceil(rules), "record")
            );
            let remedy = phrase!("if that matters, multiply --min-count by {rules}, or use one rule");
            Warning::new("pairs-are-not-people", "the job", 1, cause, remedy)
        })
    }

    /// Refuses a bound on keys whose terms would be too many.
    pub fn check_size(&self) -> Result<()> {
        require!(
            self.terms_of_a_key() == 1 || self.most_keys() * self.terms_of_a_key() < MOST_ITEMS,
            "each key or record has {} terms, which makes 2^28 or more in all; lower --max-keys or --max-groups, or use fewer rules",
            self.terms_of_a_key()
        );
        Ok(())
    }

    /// The public bound on either sender's keys or records.
    pub fn most_keys(&self) -> u64 {
        match &self.matching {
            Matching::Universe(lookup) => lookup.universe.items().len() as u64,
            Matching::Tags(_, limit) => limit.most().unwrap_or(1),
        }
    }

    /// The most keys or pairs that can match. A record matches at most one other under each rule.
    pub fn most_matches(&self) -> u64 {
        self.most_keys() * self.rules.len().max(1) as u64
    }

    pub fn discloses(&self, sender: usize) -> bool {
        self.discloser.is_some_and(|(own, _)| own == sender)
    }

    /// The terms that the rules make of one record.
    pub fn terms_of_a_record(&self) -> u64 {
        terms_of_a_record(self.rules.len()) as u64
    }

    /// The most entries that a message has for each key or record.
    pub fn terms_of_a_key(&self) -> u64 {
        self.terms_of_a_record() * self.discloser.map_or(1, |(_, most)| most)
    }

    /// The entries that a sender has for each of its slots. One who discloses has a slot for each term.
    pub fn terms_of_a_slot(&self, sender: usize) -> u64 {
        if self.discloses(sender) { 1 } else { self.terms_of_a_key() }
    }

    /// Whether a sender's message is filled to the bound on keys.
    pub fn is_padded(&self, sender: usize) -> bool {
        matches!(self.matching, Matching::Tags(_, limit) if limit.is_padded() && !self.discloses(sender))
    }

    pub fn counted(&self) -> Counted {
        match (self.rules.is_empty(), &self.preparations.window) {
            (false, _) => Counted::Pairs,
            (true, Some(_)) => Counted::Keys,
            (true, None) if self.terms_of_a_key() > 1 => Counted::Keys,
            (true, None) => Counted::CommonKeys,
        }
    }

    pub fn needs(&self, sender: usize, columns: ValueNeeds) -> Needs {
        let columns = ValueNeeds { day: self.days[sender].clone(), ..columns };
        let needs = TotalsNeeds {
            matching: self.matching.clone(),
            has_noise: self.has_noise,
            rules: self.rules.clone(),
            columns,
        };
        self.preparations.needs(sender, KeyNeeds::Totals(Arc::new(needs)))
    }

    pub fn settings(&self) -> Vec<Setting> {
        let mut settings = match &self.matching {
            Matching::Universe(lookup) => Setting::of_lookup(lookup),
            Matching::Tags(cleaning, _) if self.rules.is_empty() => Setting::of_key_rules(cleaning),
            Matching::Tags(cleaning, _) => vec![
                known::MATCH.set_to(Value::List(self.matches.clone())).since(3),
                known::IGNORE_CASE.set_to(cleaning.ignores_case()),
            ],
        };
        if let Matching::Tags(_, limit) = self.matching {
            settings.extend([
                known::MAX_KEYS.set_if(limit.max_keys),
                known::PAD_ITEMS.set_if(limit.pad_items),
            ]);
        }
        settings.extend(self.preparations.settings());
        settings
    }

    /// What Charlie learns beside the result. `cover` is the number of entries that are added for cover keys.
    pub fn facts(&self, shapes: Option<&[Shape]>, cover: u64, strata: Option<Strata>) -> Vec<Fact> {
        let Matching::Tags(_, limit) = self.matching else { return Vec::new() };
        let (size, common) = match (self.rules.is_empty(), self.preparations.window.is_some()) {
            _ if self.discloser.is_some_and(|(_, most)| most > 1) => {
                (Size::Terms, Fact::CommonTerms)
            }
            (true, false) => (Size::Keys, Fact::CommonKeys),
            (true, true) => (Size::Terms, Fact::KeysInWindow),
            (false, false) => (Size::MatchedRecords, Fact::CommonTerms),
            (false, true) => (Size::Terms, Fact::CommonTerms),
        };
        let of_keys = |(sender, shape): (usize, &Shape)| Shape {
            rows: shape.rows.saturating_sub(cover) / self.terms_of_a_slot(sender),
            ..*shape
        };
        let sizes = shapes.map(|shapes| Vec::from_iter(shapes.iter().enumerate().map(of_keys)));
        let mut facts = Vec::from_iter((!limit.is_padded()).then(|| size.shown(sizes.as_deref())));
        facts.push(strata.map_or(common, |Strata { columns, .. }| Fact::Strata {
            columns,
            has_window: self.preparations.window.is_some(),
            is_blurred: cover > 0,
        }));
        facts.extend(self.rules.is_empty().then(|| Size::KeyColumns.shown(shapes)));
        facts
    }

    /// A clause for the rules and one for the window, each after a semicolon.
    pub fn in_words(&self) -> String {
        let rules = (!self.rules.is_empty())
            .then(|| format!("; two records match if they {}", rules::in_words(&self.matches)));
        let window = self.preparations.window.as_ref().map(|Window { day, start, least, most }| {
            format!(
                "; a row counts only if {} is from {least} to {most} days after {} for its key",
                day.heading, start.heading
            )
        });
        rules.into_iter().chain(window).collect()
    }
}

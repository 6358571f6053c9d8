//! What a check found, in the words that every front shows.

use super::Check;
use crate::{Forecast, JobFile, who_learns};
use qprod_base::text::{grouped, listed, spelt_out};
use qprod_base::{Phrase, Warning, counted, phrase, quoted};
use qprod_data::gather::{DerivedExamples, Example, FilterUse};
use qprod_data::input::RuleUse;
use qprod_data::keys::KeyProfile;
use qprod_protocol::result::{Fact, Size};

/// A run of so few bytes fits any e-mail, so only JSON gives its sizes.
const TOO_SMALL_TO_MATTER: u64 = 1_000_000;

/// Pairs of texts under a title.
pub struct Listing {
    pub title: String,
    pub rows: Vec<(String, String)>,
}

impl Check {
    /// The keys' portrait, and what the conditions, derived columns and rules do.
    pub fn listings(&self) -> Vec<Listing> {
        let mut listings = Vec::from_iter(self.facts.profile.iter().flat_map(portrait));
        listings.extend(filter_table(&self.facts.preparation.filters));
        listings.extend(self.facts.preparation.derived.iter().filter_map(derived_table));
        listings.extend(rule_table(self));
        listings
    }

    /// One sentence on the `input`.
    pub fn summary(&self, input: &str, warnings: u64) -> String {
        let mut text = format!("{input} has {}", counted(self.rows, "row"));
        if let Some(counts) = self.facts.counts {
            text += &format!(" and {}", counted(counts.keys, unit(self)));
        }
        if let columns @ [_, ..] = &self.facts.columns[..] {
            let names: Vec<_> = columns.iter().map(|name| quoted(name)).collect();
            text += &format!(", from {}", listed(&names, "and"));
        }
        let warnings =
            if warnings == 0 { "no warnings".into() } else { counted(warnings, "warning") };
        format!("{text}, with {warnings}.")
    }

    /// Sentences on what the sender called `name` would send.
    pub fn sending(&self, file: &JobFile, name: &str) -> Vec<Phrase> {
        let senders = file.sender_names();
        let mut lines = vec![phrase!(
            "{name} would send {} about {}, encrypted.",
            file.receiver_name(),
            counted(self.bytes, "byte")
        )];
        if let Some(counts) = self.facts.counts.filter(|counts| counts.dummies > 0) {
            lines.push(phrase!(
                "That includes a dummy for each of {}, so the message would show {}.",
                counted(counts.dummies, &format!("dropped {}", unit(self))),
                counted(counts.keys + counts.dummies, unit(self))
            ));
        }
        if self.size_follows_a_derived_key() {
            lines.push(
                "The key is derived, so that size shows how many different keys its expression gives. No dummy stands in for a blank one."
                    .into(),
            );
        }
        if let Some(terms) = self.facts.counts.and_then(|counts| counts.terms) {
            let shows = self
                .disclosure
                .receiver
                .iter()
                .any(|fact| matches!(fact, Fact::Size(Size::Terms, _)));
            lines.push(phrase!(
                "The window makes {} of the keys, one for each day on which a key's window could start.{}",
                counted(terms, "term"),
                if shows { " That number shows, and depends on the dates and on what any filter keeps. --pad-items hides it." } else { "" }
            ));
        }
        if senders[0] == name {
            lines.push(phrase!(
                "{} would get a random secret of 32 bytes, and no data.",
                listed(&senders[1..], "and")
            ));
        }
        lines
    }

    /// Sentences on the job as a whole, and on any epsilon that it would spend.
    pub fn agreeing(&self, file: &JobFile) -> Vec<Phrase> {
        let forecast = self.forecast.iter().filter(|own| own.sizes.total() > TOO_SMALL_TO_MATTER);
        let mut lines = Vec::from_iter(forecast.flat_map(Forecast::lines));
        lines.extend(
            who_learns(file, &self.disclosure, "would learn").into_iter().map(Phrase::from),
        );
        for Warning { cause, .. } in file.job().loopholes() {
            lines.push(phrase!("Note that {cause}."));
        }
        lines.extend(self.spending.map(|own| phrase!("Note that {}.", own.in_words("would take"))));
        lines.push(phrase!(
            "The job's fingerprint is {}, for this question: {}. Every party's must be the same.",
            file.fingerprint(),
            file.question()
        ));
        lines
    }
}

/// What the sender's rows were gathered into.
fn unit(check: &Check) -> &'static str {
    if check.rules.is_empty() { "key" } else { "record" }
}

fn portrait(profile: &KeyProfile) -> Vec<Listing> {
    let examples = profile.examples().map(|(before, after)| (quoted(before), quoted(after)));
    let with_rows = |counts: Vec<(String, u64)>| {
        counts.into_iter().map(|(key, rows)| (quoted(&key), counted(rows, "row"))).collect()
    };
    let tables = [
        ("Keys before and after cleaning:", examples.collect()),
        (
            "Commonest shapes, to compare with the other senders' (9 is a digit, A and a are letters):",
            with_rows(profile.shapes()),
        ),
        ("Most repeated keys:", with_rows(profile.most_repeated())),
    ];
    tables.iter().filter_map(|(title, rows): &(_, Vec<_>)| table(title, rows)).collect()
}

fn filter_table(filters: &[FilterUse]) -> Option<Listing> {
    let row = |FilterUse { condition, tested, kept }: &FilterUse| {
        (
            format!("{} of {}", grouped(&kept.to_string()), counted(*tested, "row")),
            spelt_out(condition),
        )
    };
    table(
        "Each condition keeps, of the rows that reach it:",
        &Vec::from_iter(filters.iter().map(row)),
    )
}

fn derived_table(
    DerivedExamples { name, expression, examples }: &DerivedExamples,
) -> Option<Listing> {
    let cell = |text: &str| if text.is_empty() { "blank".into() } else { quoted(text) };
    let row = |Example { inputs, value }: &Example| {
        let inputs =
            inputs.iter().map(|(name, input)| format!("{} {}", spelt_out(name), cell(input)));
        let inputs = listed(&Vec::from_iter(inputs), "and");
        (
            cell(value),
            if inputs.is_empty() { "in every row".into() } else { format!("from {inputs}") },
        )
    };
    let title = spelt_out(&format!("Some values of {name}, which is {expression}:"));
    table(&title, &Vec::from_iter(examples.iter().map(row)))
}

fn rule_table(check: &Check) -> Option<Listing> {
    const TITLE: &str = "For each rule, the share of records that it gives a key, and the share that it would confuse with\nanother record. Those keys are dropped, and a rule that confuses many also makes false links:";
    // Round up, so that a share that is not zero never shows as zero.
    let percent = |records| (check.share(records) * 10_000.0).ceil() / 100.0;
    let row = |rule: &RuleUse| {
        (
            rule.name.clone(),
            format!("{:6.2}% keyed  {:6.2}% confused", percent(rule.keyed), percent(rule.confused)),
        )
    };
    table(TITLE, &check.rules.iter().map(row).collect::<Vec<_>>())
}

fn table(title: &str, rows: &[(String, String)]) -> Option<Listing> {
    (!rows.is_empty()).then(|| Listing { title: title.into(), rows: rows.into() })
}

//! `check`: a sender looks at its own input as a run would read it.

use super::Verdict;
use crate::console::Console;
use crate::options::check_one_stdin;
use crate::party::{BudgetArgs, PartyArgs};
use crate::reading::ReadArgs;
use clap::Args;
use qprod_base::text::{grouped, listed, spelt_out};
use qprod_base::{CommandWording, Result, Warning, counted, quoted};
use qprod_data::gather::{DerivedExamples, Example, FilterUse};
use qprod_data::input::RuleUse;
use qprod_data::keys::KeyProfile;
use qprod_io::disk::{print, print_json};
use qprod_io::harmless;
use qprod_party::{Account, Check, JobFile, who_learns};
use qprod_protocol::result::{Fact, Size};
use std::path::PathBuf;

/// A run of so few bytes fits any e-mail, so only JSON gives its sizes.
const TOO_SMALL_TO_MATTER: u64 = 1_000_000;

/// Read a sender's input as a run would, and show what would be sent. It needs no network
#[derive(Args)]
#[command(after_help = "\
Example:
  qprod check job.toml --as alice --input members.csv --key email

Exit status: 0 clean; 1 with warnings; 2 refused.")]
pub struct CheckInput {
    #[command(flatten)]
    party: PartyArgs,
    /// The sender's private data; - is standard input
    #[arg(long, value_name = "FILE")]
    input: PathBuf,
    #[command(flatten)]
    budget: BudgetArgs,
    #[command(flatten)]
    read: ReadArgs,
    /// Print one JSON object
    #[arg(long, help_heading = "Output")]
    json: bool,
}

impl CheckInput {
    pub fn run(self, console: &Console) -> Result<Verdict> {
        let Console { notes, progress, .. } = console;
        check_one_stdin(self.party.files().chain([&*self.input]))?;
        let file = self.party.load_job(&self.read, 1, console)?;
        let input = self.party.input(&self.input, &self.read)?;
        let account = Account::on_disk(None, self.budget.budget.as_deref())?;
        let check = Check::of(&file, &self.party.name, &input, &account, notes, progress)?;

        console.end_progress();
        console.tell_notes();
        let warnings = notes.warnings().len() as u64;
        if self.json {
            print_json(&check.json(&file, notes))?;
        } else {
            let mut sections = vec![self.counts(&check, warnings)];
            sections.extend(check.facts.profile.iter().flat_map(portrait));
            sections.extend(filter_table(&check.facts.preparation.filters));
            sections.extend(check.facts.preparation.derived.iter().filter_map(derived_table));
            sections.extend(rule_table(&check));
            sections.push(self.plan(&file, &check));
            print(&*harmless(&sections.join("\n")))?;
        }
        Ok(if warnings == 0 { Verdict::Fine } else { Verdict::Faulty })
    }

    fn counts(&self, check: &Check, warnings: u64) -> String {
        let mut text = format!("{} has {}", self.input.display(), counted(check.rows, "row"));
        if let Some(counts) = check.facts.counts {
            text += &format!(" and {}", counted(counts.keys, unit(check)));
        }
        if let columns @ [_, ..] = &check.facts.columns[..] {
            let names: Vec<_> = columns.iter().map(|name| quoted(name)).collect();
            text += &format!(", from {}", listed(&names, "and"));
        }
        let warnings =
            if warnings == 0 { "no warnings".into() } else { counted(warnings, "warning") };
        format!("{text}, with {warnings}.\n")
    }

    fn plan(&self, file: &JobFile, check: &Check) -> String {
        let (name, senders) = (&*self.party.name, file.sender_names());
        let mut lines = vec![format!(
            "{name} would send {} about {}, encrypted.",
            file.receiver_name(),
            counted(check.bytes, "byte")
        )];
        if let Some(counts) = check.facts.counts.filter(|counts| counts.dummies > 0) {
            lines.push(format!(
                "That includes a dummy for each of {}, so the message would show {}.",
                counted(counts.dummies, &format!("dropped {}", unit(check))),
                counted(counts.keys + counts.dummies, unit(check))
            ));
        }
        if check.size_follows_a_derived_key() {
            lines.push(
                "The key is derived, so that size shows how many different keys its expression gives. No dummy stands in for a blank one."
                    .into(),
            );
        }
        if let Some(terms) = check.facts.counts.and_then(|counts| counts.terms) {
            let shows = check
                .disclosure
                .receiver
                .iter()
                .any(|fact| matches!(fact, Fact::Size(Size::Terms, _)));
            lines.push(format!(
                "The window makes {} of the keys, one for each day on which a key's window could start.{}",
                counted(terms, "term"),
                if shows { " That number shows, and depends on the dates and on what any filter keeps. --pad-items hides it." } else { "" }
            ));
        }
        if senders[0] == name {
            lines.push(format!(
                "{} would get a random secret of 32 bytes, and no data.",
                listed(&senders[1..], "and")
            ));
        }
        for forecast in check.forecast.iter().filter(|own| own.sizes.total() > TOO_SMALL_TO_MATTER)
        {
            lines.extend(forecast.lines().iter().map(|line| line.worded(&CommandWording)));
        }
        lines.extend(who_learns(file, &check.disclosure, "would learn"));
        for Warning { cause, .. } in file.job().loopholes() {
            lines.push(format!("Note that {}.", cause.worded(&CommandWording)));
        }
        lines
            .extend(check.spending.map(|own| format!("Note that {}.", own.in_words("would take"))));
        lines.push(format!(
            "The job's fingerprint is {}, for this question: {}. Every party's must be the same.",
            file.fingerprint(),
            file.question()
        ));
        lines.join("\n") + "\n"
    }
}

/// What the sender's rows were gathered into.
fn unit(check: &Check) -> &'static str {
    if check.rules.is_empty() { "key" } else { "record" }
}

fn portrait(profile: &KeyProfile) -> Vec<String> {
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

fn filter_table(filters: &[FilterUse]) -> Option<String> {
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
) -> Option<String> {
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

fn rule_table(check: &Check) -> Option<String> {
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

fn table(title: &str, rows: &[(String, String)]) -> Option<String> {
    let width = rows.iter().map(|(left, _)| left.chars().count()).max()?;
    let mut text = format!("{title}\n");
    for (left, right) in rows {
        text += &format!("  {left:<width$}  {right}\n");
    }
    Some(text)
}

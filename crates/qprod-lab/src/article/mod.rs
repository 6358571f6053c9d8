//! Checks the article's numbered statements, tables and examples at one prime.
//!
//! Each check holds what the article says against a `subject`: the encodings and operators that jobs
//! really use. `states` has the checks on amplitudes and operators, `orbits` those of Section V on
//! the family, and `appendix` those on the linear system. Every case is computed, and none is sampled.

mod appendix;
mod orbits;
mod states;
mod subject;
#[cfg(test)]
mod tests;

use crate::family::Finding;
use qprod_base::text::grouped;
use qprod_base::{Progress, Result, require};
use qprod_field::Field;
use serde_json::{Value, json};
use subject::Subject;

const LARGEST_PRIME: usize = 31;
const LINE_WIDTH: usize = 100;

/// What one check found.
struct Check {
    holds: bool,
    /// What was computed, with its sizes and counts.
    found: String,
    /// The same numbers, by name.
    counts: Value,
    /// For an item that is misprinted: the correction, and whether it holds without that.
    correction: Option<(&'static str, bool)>,
}

impl Check {
    fn new(holds: bool, found: String, counts: Value) -> Self {
        Self { holds, found, counts, correction: None }
    }
}

struct Item {
    name: &'static str,
    /// The prime, if the article fixes it.
    prime: Option<usize>,
    check: fn(&Subject) -> Check,
}

const fn item(name: &'static str, prime: Option<usize>, check: fn(&Subject) -> Check) -> Item {
    Item { name, prime, check }
}

/// The items, in the article's order.
const ITEMS: [Item; 22] = [
    item("Table 1", Some(2), states::table_1),
    item("Table 2", Some(2), states::table_2),
    item("Lemma 1", None, states::lemma_1),
    item("Definition 1", None, orbits::definition_1),
    item("Definition 2", None, orbits::definition_2),
    item("Definition 3", None, orbits::definition_3),
    item("Figure 1", None, states::figure_1),
    item("Proposition 1", None, orbits::proposition_1),
    item("Proposition 2", None, orbits::proposition_2),
    item("Proposition 3", None, orbits::proposition_3),
    item("Proposition 4", None, |subject| orbits::two_orbits(subject, false)),
    item("Proposition 5", None, orbits::proposition_5),
    item("Proposition 6", None, |subject| orbits::two_orbits(subject, true)),
    item("Lemma 2", None, orbits::lemma_2),
    item("Proposition 7", None, orbits::proposition_7),
    item("Table 3", None, states::table_3),
    item("Example 1", Some(5), |subject| states::example(subject, 2, [[1, 0], [0, 3]], [1, 3])),
    item("Example 2", Some(5), |subject| states::example(subject, 0, [[0, 2], [0, 3]], [0, 0])),
    item("Example 3", Some(3), appendix::example_3),
    item("Definition 4", None, appendix::definition_4),
    item("Proposition 8", None, |subject| appendix::solvability(subject, appendix::Z)),
    item("Remark 1", None, |subject| appendix::solvability(subject, appendix::X)),
];

pub fn check_article(field: &Field, progress: &Progress) -> Result<Finding> {
    require!(
        field.order_within(LARGEST_PRIME).is_some() && field.group().digits() == 1,
        "the article is about prime fields, and every case is computed, so {field} is out of reach; give --field a prime up to {LARGEST_PRIME}"
    );
    progress.begin("checking the article", ITEMS.len() as u64);
    let chosen = Subject::new(field.clone())?;

    let mut checks = Vec::new();
    for item in &ITEMS {
        let fixed = item.prime.map(Subject::at).transpose()?;
        let subject = fixed.as_ref().unwrap_or(&chosen);
        checks.push((item.name, subject.p, (item.check)(subject)));
        progress.advance(1)?;
    }
    let sound = checks.iter().all(|(.., check)| check.holds);
    Ok(Finding { sound, json: json_of(&chosen, &checks), text: text_of(&chosen, &checks) })
}

/// An item's name, the prime at which it was checked, and what was found.
type Checked = (&'static str, usize, Check);

fn json_of(subject: &Subject, checks: &[Checked]) -> Value {
    let entry = |(item, prime, Check { holds, found, counts, correction }): &Checked| {
        let mut entry = json!({ "item": item, "holds": holds, "prime": prime, "found": found, "counts": counts });
        if let Some((correction, holds_as_printed)) = *correction {
            entry["correction"] = correction.into();
            entry["holds_as_printed"] = holds_as_printed.into();
        }
        entry
    };
    let checks: Value = checks.iter().map(entry).collect();
    json!({ "field": subject.p.to_string(), "alpha": subject.alpha.to_string(), "checks": checks })
}

fn text_of(subject: &Subject, checks: &[Checked]) -> String {
    let mut text = format!(
        "Christensen and Popovski, Private Product Computation Using Quantum Entanglement\n\
         Checked at p = {} with α = {}, on the encodings and operators that qprod's jobs use.\n\n",
        subject.p, subject.alpha
    );
    for (item, prime, check) in checks {
        let status = match (check.holds, check.correction) {
            (false, _) => "FAILS",
            (true, None) => "holds",
            (true, Some(_)) => "corrected",
        };
        let at = if *prime == subject.p { String::new() } else { format!("At p = {prime}. ") };
        let correction = check.correction.map_or("", |(correction, _)| correction);
        text += &wrapped(
            &format!("{item:<15}{status:<10}"),
            &format!("{at}{correction} {}", check.found),
        );
    }

    let failed = checks.iter().filter(|(.., check)| !check.holds).count();
    let corrected = checks.iter().filter(|(.., check)| check.correction.is_some()).count();
    text + &match failed {
        0 => format!("\nAll {} hold, {corrected} of them as corrected.\n", checks.len()),
        _ => format!("\n{failed} of {} fail.\n", checks.len()),
    }
}

/// The words after a heading, in lines that are indented as far as it.
fn wrapped(heading: &str, words: &str) -> String {
    let (mut text, margin) = (heading.to_string(), heading.chars().count());
    let mut column = margin;
    for word in words.split(' ').filter(|word| !word.is_empty()) {
        let width = 1 + word.chars().count();
        if column + width > LINE_WIDTH {
            text += &format!("\n{:margin$}", "");
            column = margin;
        }
        text += &format!(" {word}");
        column += width;
    }
    text + "\n"
}

/// A count, with commas between its thousands.
fn number(count: usize) -> String {
    grouped(&count.to_string())
}

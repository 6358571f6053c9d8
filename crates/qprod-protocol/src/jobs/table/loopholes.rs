//! The ways round a table's hiding and rounding that its options show. Noise answers them all.

use super::Table;
use crate::release::Protections;
use qprod_base::{Warning, phrase, quoted};

pub fn find(table: &Table, protections: &Protections) -> Vec<Warning> {
    let (hiding, mut warnings) = (protections.hiding, Vec::new());
    let mut warn =
        |kind, cause, remedy| warnings.push(Warning::new(kind, "the job", 1, cause, remedy));
    for (reader, name) in &protections.readers {
        if table.kept.contains(reader) && hiding.min_count.is_some() {
            warn(
                "reader-can-subtract",
                phrase!(
                    "{name} knows its own file, so with --keep it can subtract its way to a hidden count, or with --round to a range that may hold only one"
                ),
                phrase!("if that matters, leave its --keep out or use --epsilon"),
            );
        }
        if let Some(column) = table.measures.numbers[*reader].first() {
            warn(
                "reader-sums-own-column",
                phrase!(
                    "a sum of {name}'s own column {} can show {name} which of its keys matched",
                    quoted(column)
                ),
                phrase!("if that matters, leave the sum out or use --epsilon"),
            );
        }
    }
    if let Some(strata) = table.strata().filter(|_| protections.is_blind()) {
        warn(
            "disclosed-groups-show",
            phrase!(
                "the receiver sees how many keys {} has in each disclosed group, however few, and to within about 12 how many of those match",
                &table.owners[strata.sender]
            ),
            phrase!("if that matters, leave --disclose out"),
        );
    }
    if hiding.round.is_some() && table.measures.degree().is_some() {
        warn(
            "sums-are-not-rounded",
            phrase!(
                "sums are not rounded, so a sum of zeros and ones is an exact count, and the sums of two overlapping groups can differ by one person"
            ),
            phrase!("group by such a column and count it, or use --epsilon"),
        );
    }
    warnings
}

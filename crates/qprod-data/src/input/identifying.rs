//! Whether a sender's taken columns could identify people.

use super::records::Records;
use crate::keys::{CELL_SEPARATOR, Items};
use qprod_base::{Place, Warning, phrase};

/// Among fewer records, any column may be unique by chance.
const FEWEST_RECORDS: usize = 5;
const NEARLY_ALL_PERCENT: usize = 80;

/// The records that have a value in this taken column, and those of them with one that no other has.
fn singled_out(records: &Records, column: usize) -> (usize, usize) {
    let (mut values, mut owners) = (Items::default(), Vec::new());
    for (row, &owner) in records.rows.iter().zip(&records.owners) {
        if let Some(value) = row.split(CELL_SEPARATOR).nth(column).filter(|value| !value.is_empty())
        {
            values.push(value);
            owners.push(owner as usize);
        }
    }
    let firsts = values.first_copies();
    let mut is_shared = vec![false; firsts.len()];
    for (&first, &owner) in firsts.iter().zip(&owners) {
        is_shared[first as usize] |= owners[first as usize] != owner;
    }

    let mut is_alone = vec![None; records.count()];
    for (&first, &owner) in firsts.iter().zip(&owners) {
        *is_alone[owner].get_or_insert(false) |= !is_shared[first as usize];
    }
    (is_alone.iter().flatten().count(), is_alone.iter().flatten().filter(|&&alone| alone).count())
}

/// Warns of such columns in the input called `name`. `columns` has its own names for the matched
/// columns, then for the taken.
pub fn identifying_columns(records: &Records, name: &str, columns: &[String]) -> Vec<Warning> {
    let (matched, taken) = columns.split_at(records.columns.len().min(columns.len()));
    let mut warnings = Vec::new();
    for (index, column) in taken.iter().enumerate() {
        let place = Place::from(name).in_columns(vec![column.clone()]);
        if matched.contains(column) {
            let cause = "this column is matched on and also taken, so the receiver sees part of what identifies each person";
            let remedy = phrase!(
                "unless that is meant, leave it out of --take, or take a coarser column, such as a year in place of a date"
            );
            warnings.push(Warning::new("taken-and-matched", place, 1, cause, remedy));
        } else if let (with_value, alone) = singled_out(records, index)
            && with_value >= FEWEST_RECORDS
            && 100 * alone >= NEARLY_ALL_PERCENT * with_value
        {
            let cause = format!(
                "this taken column is nearly unique: {alone} of {with_value} records have a value that no other has, so it may identify people"
            );
            let remedy = phrase!(
                "unless it means nothing outside this file, round it, put it in bands, or leave it out of --take"
            );
            warnings.push(Warning::new("taken-nearly-unique", place, 1, cause, remedy));
        }
    }
    warnings
}

//! How options name a sender's column, and list its values.

use super::JobOption;
use qprod_base::text::listed;
use qprod_base::{Phrase, Result, invalid, quoted, require};

/// `OWNER.COLUMN`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OwnedColumn {
    pub sender: usize,
    pub name: String,
    /// As the user wrote it.
    pub heading: String,
}

impl OwnedColumn {
    /// An owner's name may have a dot in it, so the longest one that fits is meant.
    pub fn find(text: &str, owners: &[String]) -> Option<Self> {
        let heading = text.trim();
        let column_of = |(sender, owner): (usize, &String)| {
            Some((sender, heading.strip_prefix(owner)?.strip_prefix('.')?.trim()))
        };
        let fitting = owners.iter().enumerate().filter_map(column_of);
        let (sender, name) = fitting.min_by_key(|(_, name)| name.len())?;
        (!name.is_empty()).then(|| Self { sender, name: name.into(), heading: heading.into() })
    }

    pub fn parse(option: &JobOption, text: &str, owners: &[String]) -> Result<Self> {
        Self::find(text, owners).ok_or_else(|| {
            invalid!(
                "{} does not say whose column it is; write OWNER.COLUMN, where OWNER is {}",
                quoted(text),
                listed(owners, "or"),
                at = Phrase::option(option.definition.name)
            )
        })
    }
}

/// Values between commas. As in CSV, one with a comma in it stands in double quotes.
pub fn split_values(list: &str) -> Result<Vec<String>> {
    let (mut values, mut value, mut is_quoted) = (Vec::new(), String::new(), false);
    let mut characters = list.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '"' if is_quoted && characters.next_if_eq(&'"').is_some() => value.push('"'),
            '"' if is_quoted || value.trim().is_empty() => is_quoted = !is_quoted,
            ',' if !is_quoted => values.push(std::mem::take(&mut value)),
            _ => value.push(character),
        }
    }
    require!(
        !is_quoted,
        "a double quote is never closed; close it, or write it twice inside quotes"
    );
    values.push(value);
    Ok(values)
}

/// The list that gives these values.
pub fn join_values(values: &[String]) -> String {
    let needs_quotes = |value: &str| value.contains([',', '"']) || value.starts_with('@');
    let written = values.iter().map(|value| match needs_quotes(value) {
        true => format!("\"{}\"", value.replace('"', "\"\"")),
        false => value.clone(),
    });
    written.collect::<Vec<_>>().join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_values_survive_a_list() {
        let values = ["a b", "Korea, South", "5\" disk", "\"", "@home", "x=1"].map(String::from);
        assert_eq!(split_values(&join_values(&values)).unwrap(), values);
        assert_eq!(split_values("5\" disk,b").unwrap(), ["5\" disk", "b"]);
        assert!(split_values("a,\"b").is_err());
    }

    #[test]
    fn the_longest_owner_is_meant() {
        let owners = ["nhs", "nhs.uk"].map(String::from);
        let found = |text| OwnedColumn::find(text, &owners).map(|found| (found.sender, found.name));
        assert_eq!(found("nhs.uk.age"), Some((1, "age".into())));
        assert_eq!(found("nhs.a.b"), Some((0, "a.b".into())));
        assert_eq!((found("age"), found("nhs.")), (None, None));
    }
}

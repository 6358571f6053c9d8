//! What `--x` and `--y` can name: a column of numbers, a column of labels, or one of a key's totals.

use crate::jobs::options::{JobOption, Options, OwnedColumn, join_values, split_values};
use qprod_base::{Phrase, Result, phrase, require};
use qprod_data::input::Grouping;

/// Job files have had lists of labels and totals since this version.
pub const FIRST_VERSION: u32 = 3;

#[derive(Clone, Debug)]
pub struct Variable {
    pub sender: usize,
    /// What the fit calls it.
    pub heading: String,
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Column(String),
    /// The first value is the reference, and each other one is a term.
    Labels(Grouping),
    Sum(String),
    Rows,
    Any,
}

/// The column and the list in `COLUMN=A,B`. A heading such as `sex (1=male, 2=female)` has neither.
fn split_list(text: &str) -> Option<(&str, &str)> {
    let (name, list) = text.split_once('=')?;
    let is_in_brackets = name.matches(['(', '[']).count() > name.matches([')', ']']).count();
    let has_several = split_values(list).map_or(true, |values| values.len() > 1);
    let is_key_to_codes = list.split(',').skip(1).all(|later| {
        later.split_once('=').is_some_and(|(code, _)| code.trim().ends_with(char::is_alphanumeric))
    });
    (has_several && !is_in_brackets && !is_key_to_codes).then_some((name, list))
}

impl Variable {
    pub fn parse(option: &JobOption, text: &str, options: &Options<'_>) -> Result<Self> {
        let (heading, owners) = (text.trim().to_string(), options.owners());
        let inside = |name: &str| heading.strip_prefix(name)?.strip_prefix('(')?.strip_suffix(')');
        let (sender, kind) = if let Some(column) = inside("sum") {
            let OwnedColumn { sender, name, .. } = OwnedColumn::parse(option, column, owners)?;
            (sender, Kind::Sum(name))
        } else if let Some(owner) = inside("rows") {
            (options.sender_called(option, owner)?, Kind::Rows)
        } else if let Some(owner) = inside("any") {
            (options.sender_called(option, owner)?, Kind::Any)
        } else if let Some((name, list)) =
            split_list(&heading).filter(|_| options.version() >= FIRST_VERSION)
        {
            return Self::of_labels(option, OwnedColumn::parse(option, name, owners)?, list);
        } else {
            let OwnedColumn { sender, name, .. } = OwnedColumn::parse(option, text, owners)?;
            (sender, Kind::Column(name))
        };
        Ok(Self { sender, heading, kind })
    }

    fn of_labels(option: &JobOption, column: OwnedColumn, list: &str) -> Result<Self> {
        let OwnedColumn { sender, name, heading } = column;
        let at = || phrase!("{} {heading}", Phrase::option(option.definition.name));
        let grouping = split_values(list).and_then(|values| Grouping::listing(name, &values));
        let grouping = grouping.map_err(|error| error.at(at()))?;
        require!(
            option.definition.name == "x" || grouping.values.iter().flatten().count() == 2,
            "a fit predicts one number, so these labels must be two: that for 0, then that for 1",
            at = at()
        );
        Ok(Self { sender, heading, kind: Kind::Labels(grouping) })
    }

    /// Whether it is one of a key's totals, which a key with any number of rows has.
    pub fn is_total(&self) -> bool {
        matches!(self.kind, Kind::Sum(_) | Kind::Rows | Kind::Any)
    }

    pub fn labels(&self) -> Option<&[String]> {
        if let Kind::Labels(grouping) = &self.kind { grouping.values.as_deref() } else { None }
    }

    /// As a job file has it.
    pub fn text(&self) -> String {
        let list = self.labels().map(|values| format!("={}", join_values(values)));
        format!("{}{}", self.heading, list.unwrap_or_default())
    }

    /// The headings of its terms in the fit.
    pub fn headings(&self) -> Vec<String> {
        match self.labels() {
            Some(values) => {
                values[1..].iter().map(|own| format!("{}={own}", self.heading)).collect()
            }
            None => vec![self.heading.clone()],
        }
    }
}

//! How to read one file.

use super::known::{READING_OPTIONS, ReadingOption};
use qprod_base::option::Value;
use qprod_base::{Error, Phrase, Result, invalid, require};
use qprod_data::keys::KeyReading;

/// The reading options of one input. An option that is `None` is worked out from the file, which is
/// refused if that would be a guess.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub column: Option<String>,
    /// The key's column, or several separated by commas.
    pub key: Option<String>,
    /// The column that has the input's own id for a person.
    pub person: Option<String>,
    /// Whether the user has said that each line is one item, whatever it looks like.
    pub is_list: bool,
    /// The columns that the job itself names: those of text, then those of numbers.
    pub job_columns: Vec<String>,
    /// How many of those are of text, and the places of the ones that an expression reads as dates.
    pub job_texts: usize,
    pub job_dates: Vec<usize>,
    /// The places among all of them of the numbers that a fit takes as they are.
    pub job_fitted: Vec<usize>,
    /// Whether `key` comes from the job too.
    pub job_names_key: bool,
    /// Names of columns, each with what this file calls that column.
    pub renames: Vec<(String, String)>,
    pub no_header: bool,
    pub charset: Option<String>,
    pub delimiter: Option<u8>,
    pub decimal_mark: Option<char>,
    pub sheet: Option<String>,
    pub hidden_rows: Option<HiddenRows>,
    pub skip_first: Option<u64>,
    pub skip_last: Option<u64>,
    /// Whether one `--skip-first`, or one `--skip-last`, stands for several senders' files.
    pub shares_skip_first: bool,
    pub shares_skip_last: bool,
    /// Names of columns, each with a text that is a blank in that column alone.
    pub missing_in: Vec<(String, String)>,
    /// On one machine: the sender whose input this is, whose name goes before a column's in options.
    pub owner: Option<String>,
    /// Whether a row with a blank beside its key is dropped, rather than refused.
    pub skip_missing: bool,
    /// How floats are rounded. With `None`, a float with too many decimals is refused like any
    /// other number.
    pub rounding: Option<Rounding>,
    /// How keys are read. Its missing values apply to the other columns too.
    pub keys: KeyReading,
    /// What the fields above were set from, for a job file to repeat.
    pub given: Vec<(&'static ReadingOption, Value)>,
}

/// The places to which floats are rounded.
#[derive(Clone, Copy, Debug)]
pub struct Rounding {
    pub decimals: u32,
    /// Whether the user stated them for this input, so that rounding earns no warning.
    pub is_asked_for: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HiddenRows {
    Keep,
    Skip,
}

impl std::str::FromStr for HiddenRows {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "keep" => Ok(Self::Keep),
            "skip" => Ok(Self::Skip),
            _ => Err(invalid!("--hidden-rows is keep or skip")),
        }
    }
}

impl ReadOptions {
    pub fn set(&mut self, name: &str, value: impl Into<Value>) -> Result<()> {
        let option = READING_OPTIONS.iter().find(|option| option.definition.name == name);
        let (option, value) =
            (option.ok_or_else(|| invalid!("unknown field `{name}`"))?, value.into());
        option.definition.check(&value)?;
        if !value.is_empty() {
            (option.apply)(self, value.clone())?;
            self.given.retain(|(earlier, _)| earlier.definition.name != name);
            self.given.push((option, value));
        }
        Ok(())
    }

    pub fn has(&self, name: &str) -> bool {
        self.given.iter().any(|(option, _)| option.definition.name == name)
    }

    /// The names of the columns that are read beside any key.
    pub(super) fn value_columns(&self) -> impl Iterator<Item = &str> {
        self.job_columns.iter().chain(&self.column).map(String::as_str)
    }

    pub(super) fn has_values(&self) -> bool {
        self.value_columns().next().is_some()
    }

    pub(super) fn names_columns(&self) -> bool {
        self.key.is_some() || self.has_values()
    }

    /// Takes from a sender's `own` options those that settle what would otherwise be refused.
    pub fn settle_like(&mut self, own: &Self) -> Result<()> {
        for (option, value) in own.given.iter().filter(|(option, _)| option.settles_universe) {
            if !self.has(option.definition.name) {
                self.set(option.definition.name, value.clone())?;
            }
        }
        Ok(())
    }

    pub(super) fn check_for_array(&self, name: &str) -> Result<()> {
        for (option, rows) in [("skip_first", self.skip_first), ("skip_last", self.skip_last)] {
            require!(
                rows.is_none_or(|rows| rows == 0),
                "{name} is an array, which is read whole; give {} once for each file, with 0 for this one",
                Phrase::option(option)
            );
        }
        require!(
            self.missing_in.is_empty(),
            "{name} is an array, which has no named columns; give --missing in place of --missing-in"
        );
        Ok(())
    }
}

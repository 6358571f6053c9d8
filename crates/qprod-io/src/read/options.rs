//! How to read one file.

use qprod_base::{Error, Result, invalid, require};
use qprod_data::keys::KeyReading;

/// `None` means: work it out, or refuse where that would be a guess.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub column: Option<String>,
    /// One column, or several separated by commas.
    pub key: Option<String>,
    /// The user has said that each line is one item, whatever it looks like.
    pub is_list: bool,
    /// The columns that the job itself names.
    pub job_columns: Vec<String>,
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
    pub skip_last: Option<u64>,
    /// Whether one `--skip-last` stands for several senders' files.
    pub shares_skip_last: bool,
    /// Whether a row with a blank beside its key is dropped, rather than refused.
    pub skip_missing: bool,
    /// Without this, a float with too many decimals is refused like any other number.
    pub rounding: Option<Rounding>,
    /// Its missing values apply to numbers too.
    pub keys: KeyReading,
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

impl HiddenRows {
    pub fn name(self) -> &'static str {
        match self {
            Self::Keep => "keep",
            Self::Skip => "skip",
        }
    }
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
    /// An empty name leaves the file as a list.
    pub fn set_key(&mut self, key: Option<String>) {
        self.is_list = key.as_deref() == Some("");
        self.key = key.filter(|key| !key.is_empty());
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
    pub fn settle_like(&mut self, own: &Self) {
        self.hidden_rows = self.hidden_rows.or(own.hidden_rows);
        self.keys.region = self.keys.region.or(own.keys.region);
        self.keys.date_order = self.keys.date_order.or(own.keys.date_order);
    }

    pub(super) fn check_for_array(&self, name: &str) -> Result<()> {
        require!(
            self.skip_last.is_none_or(|rows| rows == 0),
            "{name} is an array, which is read whole; give --skip-last once for each file, with 0 for this one"
        );
        Ok(())
    }

    pub fn parse_delimiter(text: &str) -> Result<u8> {
        let text = if matches!(text, "tab" | "\\t") { "\t" } else { text };
        let usable = |byte: &&u8| text.len() == 1 && !b"\"\r\n\0".contains(byte);
        let delimiter = text.as_bytes().first().filter(usable).copied();
        delimiter.ok_or_else(|| {
            invalid!("a delimiter is one ASCII character other than a quote, or the word tab")
        })
    }

    pub fn parse_decimal_mark(text: &str) -> Result<char> {
        match text {
            "." | "point" | "dot" => Ok('.'),
            "," | "comma" => Ok(','),
            _ => Err(invalid!("a decimal mark is . or ,")),
        }
    }
}

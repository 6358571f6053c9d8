//! What a key column holds, which decides when two cells are the same key.

use qprod_base::text::listed;
use qprod_base::{Error, Result, invalid, quoted};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum KeyKind {
    #[default]
    Text,
    Email,
    Phone,
    Date,
    Number,
    Id,
    Name,
}

impl KeyKind {
    pub const ALL: [Self; 7] =
        [Self::Text, Self::Email, Self::Phone, Self::Date, Self::Number, Self::Id, Self::Name];

    pub fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Email => "email",
            Self::Phone => "phone",
            Self::Date => "date",
            Self::Number => "number",
            Self::Id => "id",
            Self::Name => "name",
        }
    }

    /// The words for a cell of this kind, which messages put after "is not".
    pub(super) fn described(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Email => "an e-mail address",
            Self::Phone => "a phone number",
            Self::Date => {
                "a date from the years 1000 to 2999, in the column's order of day and month"
            }
            Self::Number => "a plain number",
            Self::Id => "an identifier",
            Self::Name => "a name",
        }
    }

    /// Several kinds, as `--key-kind` takes them.
    pub fn joined(kinds: &[Self]) -> String {
        kinds.iter().map(|kind| kind.name()).collect::<Vec<_>>().join(",")
    }
}

impl std::str::FromStr for KeyKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known =
            Self::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(name.trim()));
        known.ok_or_else(|| {
            let kinds = listed(&Self::ALL.map(Self::name), "or");
            invalid!("no kind of key is called {}; use {kinds}", quoted(name))
        })
    }
}

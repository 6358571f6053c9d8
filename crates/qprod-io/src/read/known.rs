//! Every option of reading, each defined once, as the options of jobs are in `qprod-protocol`.

use super::options::ReadOptions;
use qprod_base::option::{Definition, Kind, Value};
use qprod_base::{Result, invalid};
use qprod_data::cell::Missing;
use qprod_data::keys::LatestYear;

#[derive(Debug)]
pub struct ReadingOption {
    pub definition: Definition,
    pub reach: Reach,
    /// Whether a sender's value also serves for a universe that has none. Such an option only
    /// settles what would otherwise be refused.
    pub settles_universe: bool,
    /// Takes a value of the option's kind.
    pub(super) apply: fn(&mut ReadOptions, Value) -> Result<()>,
}

/// The files that an option is for, when it is given once for several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// The senders' inputs and the universe.
    Files,
    /// The senders' inputs, but the universe may be given a value of its own.
    InputsUnlessNamed,
    /// The senders' inputs. It means nothing for a universe.
    Inputs,
}

/// In the order in which help shows them.
pub const READING_OPTIONS: &[ReadingOption] = &[
    ReadingOption {
        definition: Definition {
            name: "key",
            kind: Kind::Joined,
            placeholder: "K",
            help: "The column of items or keys, or several: `code,year`. An empty name \
                leaves a file as a list.",
        },
        reach: Reach::Files,
        settles_universe: false,
        apply: |options, value| {
            let text = value.to_string();
            options.is_list = text.is_empty();
            options.key = Some(text).filter(|key| !key.is_empty());
            Ok(())
        },
    },
    ReadingOption {
        definition: Definition {
            name: "column",
            kind: Kind::Text,
            placeholder: "C",
            help: "The column of numbers.",
        },
        reach: Reach::Inputs,
        settles_universe: false,
        apply: |options, value| {
            options.column = Some(value.to_string()).filter(|name| !name.is_empty());
            Ok(())
        },
    },
    ReadingOption {
        definition: Definition {
            name: "person",
            kind: Kind::Text,
            placeholder: "C",
            help: "For a job that matches by rules: the column of this input's own id for a \
                person. Rows with one id are one record, and the id is never sent.",
        },
        reach: Reach::Inputs,
        settles_universe: false,
        apply: |options, value| {
            options.person = Some(value.to_string()).filter(|name| !name.is_empty());
            Ok(())
        },
    },
    ReadingOption {
        definition: Definition {
            name: "rename",
            kind: Kind::ByColumn,
            placeholder: "NAME=COLUMN",
            help: "What an input calls a column that the job or the key names. With \
                several inputs, the name is `OWNER.NAME`.",
        },
        reach: Reach::Inputs,
        settles_universe: false,
        apply: |options, value| {
            options.renames = value.into_pairs();
            Ok(())
        },
    },
    ReadingOption {
        definition: Definition {
            name: "missing",
            kind: Kind::Cells,
            placeholder: "TEXT",
            help: "Texts to treat as a blank cell, in any case and in every sender's \
                input.",
        },
        reach: Reach::Inputs,
        settles_universe: false,
        apply: |options, value| {
            options.keys.missing = Missing::new(&value.into_list());
            Ok(())
        },
    },
    ReadingOption {
        definition: Definition {
            name: "missing_in",
            kind: Kind::ByColumn,
            placeholder: "COLUMN=TEXT",
            help: "A text to treat as a blank cell in one column alone. With several \
                inputs, the column is `OWNER.COLUMN`.",
        },
        reach: Reach::Inputs,
        settles_universe: false,
        apply: |options, value| {
            options.missing_in = value.into_pairs();
            Ok(())
        },
    },
    ReadingOption {
        definition: Definition {
            name: "skip_missing",
            kind: Kind::Switch,
            placeholder: "",
            help: "Drop rows with a blank in a column that is grouped by, summed or \
                fitted, and count them.",
        },
        reach: Reach::Inputs,
        settles_universe: false,
        apply: |options, _| {
            options.skip_missing = true;
            Ok(())
        },
    },
    ReadingOption {
        definition: Definition {
            name: "region",
            kind: Kind::Text,
            placeholder: "CC",
            help: "The country of phone numbers that have no country code, such as `GB` or \
                `US`. With `international`, a number with no plus starts with its country code.",
        },
        reach: Reach::Files,
        settles_universe: true,
        apply: |options, value| {
            options.keys.region = Some(value.to_string().parse()?);
            Ok(())
        },
    },
    ReadingOption {
        definition: Definition {
            name: "date_order",
            kind: Kind::Choice(&["dmy", "mdy"]),
            placeholder: "ORDER",
            help: "Whether dates such as 03/02/2024 have the day or the month first.",
        },
        reach: Reach::Files,
        settles_universe: true,
        apply: |options, value| {
            options.keys.date_order = Some(value.to_string().parse()?);
            Ok(())
        },
    },
    ReadingOption {
        definition: Definition {
            name: "latest_year",
            kind: Kind::Count,
            placeholder: "YYYY",
            help: "Allow dates with a year of two digits. Each is the latest year up to this \
                one that ends in those digits.",
        },
        reach: Reach::Files,
        settles_universe: true,
        apply: |options, value| {
            options.keys.latest_year = value.into_count().map(LatestYear::new).transpose()?;
            Ok(())
        },
    },
    ReadingOption {
        definition: Definition {
            name: "time_zone",
            kind: Kind::Text,
            placeholder: "ZONE",
            help: "The zone to which a time that has a zone is moved before its day is taken, \
                such as `Europe/London` or `UTC`.",
        },
        reach: Reach::Files,
        settles_universe: false,
        apply: |options, value| {
            options.keys.time_zone = Some(value.to_string().parse()?);
            Ok(())
        },
    },
    ReadingOption {
        definition: Definition {
            name: "hidden_rows",
            kind: Kind::Choice(&["keep", "skip"]),
            placeholder: "CHOICE",
            help: "What to do with a workbook's hidden and filtered rows.",
        },
        reach: Reach::Files,
        settles_universe: true,
        apply: |options, value| {
            options.hidden_rows = Some(value.to_string().parse()?);
            Ok(())
        },
    },
    ReadingOption {
        definition: Definition {
            name: "skip_first",
            kind: Kind::Count,
            placeholder: "N",
            help: "Leave out this many rows under the header, such as a survey's \
                questions. 0 says that the first row is data.",
        },
        reach: Reach::InputsUnlessNamed,
        settles_universe: false,
        apply: |options, value| {
            options.skip_first = value.into_count();
            Ok(())
        },
    },
    ReadingOption {
        definition: Definition {
            name: "skip_last",
            kind: Kind::Count,
            placeholder: "N",
            help: "Leave out this many rows at the end, such as a total. 0 says that the \
                last row is data.",
        },
        reach: Reach::InputsUnlessNamed,
        settles_universe: false,
        apply: |options, value| {
            options.skip_last = value.into_count();
            Ok(())
        },
    },
    ReadingOption {
        definition: Definition {
            name: "no_header",
            kind: Kind::Switch,
            placeholder: "",
            help: "The file has no header, so its columns are named 1, 2 and so on.",
        },
        reach: Reach::Files,
        settles_universe: false,
        apply: |options, _| {
            options.no_header = true;
            Ok(())
        },
    },
    ReadingOption {
        definition: Definition {
            name: "charset",
            kind: Kind::Text,
            placeholder: "NAME",
            help: "The text encoding, such as `utf-8`, `utf-16`, `windows-1252`, `cp850` \
                or `macroman`.",
        },
        reach: Reach::Files,
        settles_universe: false,
        apply: |options, value| {
            options.charset = Some(value.to_string());
            Ok(())
        },
    },
    ReadingOption {
        definition: Definition {
            name: "delimiter",
            kind: Kind::Text,
            placeholder: "CHAR",
            help: "The character between cells, or the word `tab`.",
        },
        reach: Reach::Files,
        settles_universe: false,
        apply: |options, value| {
            options.delimiter = Some(delimiter(&value.to_string())?);
            Ok(())
        },
    },
    ReadingOption {
        definition: Definition {
            name: "decimal_mark",
            kind: Kind::Text,
            placeholder: "CHAR",
            help: "The decimal mark: `.` or `,`.",
        },
        reach: Reach::Inputs,
        settles_universe: false,
        apply: |options, value| {
            options.decimal_mark = Some(decimal_mark(&value.to_string())?);
            Ok(())
        },
    },
    ReadingOption {
        definition: Definition {
            name: "sheet",
            kind: Kind::Text,
            placeholder: "NAME",
            help: "The sheet of a workbook, by name or number.",
        },
        reach: Reach::Files,
        settles_universe: false,
        apply: |options, value| {
            options.sheet = Some(value.to_string());
            Ok(())
        },
    },
];

fn delimiter(text: &str) -> Result<u8> {
    let text = if matches!(text, "tab" | "\\t") { "\t" } else { text };
    let usable = |byte: &&u8| text.len() == 1 && !b"\"\r\n\0".contains(byte);
    let delimiter = text.as_bytes().first().filter(usable).copied();
    delimiter.ok_or_else(|| {
        invalid!("a delimiter is one ASCII character other than a quote, or the word tab")
    })
}

fn decimal_mark(text: &str) -> Result<char> {
    match text {
        "." | "point" | "dot" => Ok('.'),
        "," | "comma" => Ok(','),
        _ => Err(invalid!("a decimal mark is . or ,")),
    }
}

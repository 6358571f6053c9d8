//! The types that Parquet's own schema lacks, such as durations. Writers store them as bare
//! integers, and say what they were in the file's metadata.

use super::flatbuffer::Table;
use super::values::{Meaning, Period};
use crate::read::formats::row::MOST_COLUMNS;
use crate::read::formats::typed::Typed;
use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT as BASE64;
use parquet::file::metadata::FileMetaData;
use serde_json::Value;

const DURATION: Meaning =
    Meaning::Unusable("the column has the type Duration; make it text, numbers or dates");
const INTERVAL: Meaning =
    Meaning::Unusable("the column has the type Interval; make it text, numbers or dates");
const OTHER_PERIOD: Meaning = Meaning::Unusable(
    "the column has periods that are not days, months or calendar quarters or years; make it text",
);
const UNKNOWN: Meaning = Meaning::Unusable(
    "the file's Arrow schema is damaged, so these integers could be durations; save the file again",
);
/// The most entries that are searched in one field's metadata, and the longest that is parsed.
const MOST_ENTRIES: usize = 256;
const LONGEST_ENTRY: usize = 256;

/// What each of the file's columns means, if it is stored as bare integers.
pub fn of(file: &FileMetaData) -> Vec<Meaning> {
    let fields = file.schema_descr().root_schema().get_fields();
    let entry = |key: &str| {
        let found = file.key_value_metadata()?.iter().find(|entry| entry.key == key);
        found?.value.as_deref()
    };
    if let Some(schema) = entry("ARROW:schema") {
        let meanings = of_arrow(schema).unwrap_or_else(|| vec![UNKNOWN; fields.len()]);
        // A tool that drops columns may pass the old schema on, and Arrow then ignores it too.
        if meanings.len() == fields.len() {
            return meanings;
        }
    }
    // fastparquet writes only the notes of pandas.
    let notes: Value =
        entry("pandas").and_then(|notes| serde_json::from_str(notes).ok()).unwrap_or_default();
    let noted = notes["columns"].as_array().into_iter().flatten();
    let meanings: std::collections::HashMap<_, _> = noted
        .filter_map(|column| Some((column["field_name"].as_str()?, of_pandas(column)?)))
        .collect();
    let meaning = |name| meanings.get(name).copied().unwrap_or(Meaning::Plain);
    fields.iter().map(|field| meaning(field.name())).collect()
}

fn of_pandas(column: &Value) -> Option<Meaning> {
    match column["numpy_type"].as_str()?.trim_end_matches(']').split_once('[')? {
        ("timedelta64", _) => Some(DURATION),
        ("period", frequency) => Some(periods(frequency)),
        _ => None,
    }
}

fn periods(frequency: &str) -> Meaning {
    match frequency {
        "D" => Meaning::Date { tick: Typed::DAY },
        "M" => Meaning::Period(Period::Month),
        "Q-DEC" => Meaning::Period(Period::Quarter),
        "Y-DEC" | "A-DEC" => Meaning::Period(Period::Year),
        _ => OTHER_PERIOD,
    }
}

/// Reads a message of Arrow's IPC format. The numbers are those of its `Message.fbs` and `Schema.fbs`.
fn of_arrow(encoded: &str) -> Option<Vec<Meaning>> {
    const MESSAGE_HEADER: usize = 2;
    const SCHEMA_FIELDS: usize = 1;
    let bytes = BASE64.decode(encoded).ok()?;
    // The message follows its length, and since Arrow 0.15 a marker before that.
    let message = bytes.strip_prefix(&[0xff; 4]).unwrap_or(&bytes).get(4..)?;
    let schema = Table::root(message)?.table(MESSAGE_HEADER)?;
    schema.tables(SCHEMA_FIELDS, MOST_COLUMNS)?.into_iter().map(of_field).collect()
}

fn of_field(field: Table<'_>) -> Option<Meaning> {
    const TYPE_TAG: usize = 2;
    const TYPE: usize = 3;
    const METADATA: usize = 6;
    const TICKS: [i128; 4] = [Typed::SECOND, Typed::MILLISECOND, Typed::MICROSECOND, 1];
    mod tag {
        pub const DATE: u8 = 8;
        pub const TIME: u8 = 9;
        pub const TIMESTAMP: u8 = 10;
        pub const INTERVAL: u8 = 11;
        pub const DURATION: u8 = 18;
    }

    let entries = field.tables(METADATA, MOST_ENTRIES).unwrap_or_default();
    let entry = |key: &[u8]| entries.iter().find(|entry| entry.text(0) == Some(key))?.text(1);
    if entry(b"ARROW:extension:name") == Some(b"pandas.period") {
        let details = entry(b"ARROW:extension:metadata").filter(|text| text.len() <= LONGEST_ENTRY);
        let details: Value =
            serde_json::from_slice(details.unwrap_or_default()).unwrap_or_default();
        return Some(periods(details["freq"].as_str().unwrap_or_default()));
    }
    let tick = |ticks: &[i128], default| {
        ticks.get(usize::from(field.table(TYPE)?.small(0, default)?)).copied()
    };
    Some(match field.small(TYPE_TAG, 0)? {
        // Arrow's Rust library leaves these bare in the units that Parquet lacks.
        tag::DATE => Meaning::Date { tick: tick(&[Typed::DAY, Typed::MILLISECOND], 1)? },
        tag::TIME => Meaning::Time { tick: tick(&TICKS, 1)? },
        tag::TIMESTAMP => {
            let is_utc = !field.table(TYPE)?.text(1)?.is_empty();
            Meaning::Timestamp { tick: tick(&TICKS, 0)?, is_utc }
        }
        tag::INTERVAL => INTERVAL,
        tag::DURATION => DURATION,
        _ => Meaning::Plain,
    })
}

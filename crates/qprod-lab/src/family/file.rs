//! Family files: `{"field": "5", "encodings": [E, ...]}`, where `E[a][b]` is the label `[x, z]`.

use super::{Family, Label, SmallField};
use qprod_base::{Result, invalid, require};
use qprod_field::named_field;

use serde::de::{self, Deserialize, Deserializer};
use serde_json::{Value, json};
use std::fmt::Write;

pub const LARGEST_FAMILY_FILE: u64 = 64 << 20;
const VERSION: u64 = 1;

#[derive(serde::Deserialize)]
pub struct FamilyFile {
    version: Option<u64>,
    field: Written,
    modulus: Option<Written>,
    encodings: Vec<Vec<Vec<[Element; 2]>>>,
}

/// An element, which a file may give as a number or as a string.
#[derive(Clone, Copy)]
struct Element(u8);

impl<'de> Deserialize<'de> for Element {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        let number =
            value.as_f64().or_else(|| value.as_str()?.trim().parse::<u8>().ok().map(f64::from));
        let element = number
            .filter(|&number| f64::from(number as u8) == number)
            .map(|number| Self(number as u8));
        element.ok_or_else(|| {
            de::Error::custom(format!(
                "{} is not an element of a small field",
                qprod_base::quoted(&value.to_string())
            ))
        })
    }
}

impl FamilyFile {
    pub fn into_family(self) -> Result<Family> {
        let version = self.version.unwrap_or(VERSION);
        require!(
            version == VERSION,
            "this family file has version {version}, and this qprod reads {VERSION}; upgrade qprod"
        );
        let modulus = self.modulus.map(|modulus| modulus.to_string());
        let field = named_field(Some(&self.field.to_string()), modulus.as_deref())?;
        let small = SmallField::new(field.ok_or_else(|| invalid!("it names no field"))?)?;
        require!(
            !self.encodings.is_empty(),
            "the family has no encodings; give at least one table"
        );
        let mut tables = Vec::new();
        for (index, rows) in self.encodings.iter().enumerate() {
            tables.push(table_of(rows, index, &small)?);
        }
        Ok(Family { small, tables, names: Vec::new() })
    }
}

fn table_of(rows: &[Vec<[Element; 2]>], index: usize, small: &SmallField) -> Result<Vec<Label>> {
    let (order, field) = (small.order, &small.field);
    require!(
        rows.len() == order && rows.iter().all(|row| row.len() == order),
        "encodings[{index}] is not a table of {order} rows of {order} labels; give one label [x, z] for each a and b in {field}"
    );
    let mut table = Vec::new();
    for (a, row) in rows.iter().enumerate() {
        for (b, label) in row.iter().enumerate() {
            let label = label.map(|element| element.0);
            require!(
                label.iter().all(|&element| usize::from(element) < order),
                "encodings[{index}][{a}][{b}] is {label:?}, which is outside {field}; use 0 to {}",
                order - 1
            );
            table.push(label);
        }
    }
    Ok(table)
}

impl Family {
    /// The family's file, with a table on each line. `facts` gives further keys.
    pub fn file_text(&self, facts: &Value) -> String {
        let mut head = json!({ "version": VERSION, "field": self.field().order() });
        if let Some(modulus) = self.field().modulus() {
            head["modulus"] = json!(modulus);
        }
        facts.as_object().into_iter().flatten().for_each(|(key, value)| head[key] = value.clone());
        if !self.names.is_empty() {
            head["names"] = self.names.iter().map(ToString::to_string).collect();
        }
        let mut text = head.to_string();
        text.replace_range(text.len() - 1.., r#","encodings":["#);
        for table in &self.tables {
            text += "\n[";
            for row in table.chunks(self.small.order) {
                text += "[";
                row.iter().for_each(|[x, z]| _ = write!(text, r#"["{x}","{z}"],"#));
                text.replace_range(text.len() - 1.., "],");
            }
            text.replace_range(text.len() - 1.., "],");
        }
        text.replace_range(text.len() - 1.., "\n]}\n");
        text
    }
}

/// An order or a modulus, which a small field's file may give as a number.
#[derive(serde::Deserialize)]
#[serde(untagged, expecting = "expected text or a whole number")]
enum Written {
    Number(u64),
    Text(String),
}

impl std::fmt::Display for Written {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

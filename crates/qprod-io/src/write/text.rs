//! Users' text on its way to a terminal or a spreadsheet, where it must stay text.

use qprod_data::numbers::Number;
use serde_json::Value;
use std::borrow::Cow;

/// Spells out the control characters that a terminal would act on.
pub fn harmless(text: &str) -> Cow<'_, str> {
    let acts = |c: char| c.is_control() && c != '\n' && c != '\t';
    if !text.contains(acts) {
        return text.into();
    }
    text.chars().map(|c| if acts(c) { c.escape_unicode().to_string() } else { c.into() }).collect()
}

/// Whether a cell needs quotes in CSV. Semicolons and tabs count, since some spreadsheets split at
/// them.
fn needs_quotes(cell: &str) -> bool {
    let is_special = |byte| matches!(byte, b',' | b'"' | b'\n' | b'\r' | b';' | b'\t');
    // `fold` has no early exit as `any` has, so this loop vectorises.
    cell.bytes().fold(false, |found, byte| found | is_special(byte))
}

pub fn csv_row<'a>(cells: impl Iterator<Item = Cow<'a, str>>, out: &mut Vec<u8>) {
    for (position, cell) in cells.enumerate() {
        out.extend((position > 0).then_some(b','));
        match needs_quotes(&cell) {
            true => out.extend_from_slice(format!("\"{}\"", cell.replace('"', "\"\"")).as_bytes()),
            false => out.extend_from_slice(cell.as_bytes()),
        }
    }
    out.push(b'\n');
}

/// The cell with an apostrophe in front, if a spreadsheet would otherwise run it as a formula. A
/// plain negative number needs none.
pub fn defused(cell: &str) -> Cow<'_, str> {
    let runs = cell.starts_with(['=', '+', '-', '@', '\t', '\r'])
        && Number::parse_plain(cell.as_bytes(), b'.').is_none();
    if runs { format!("'{cell}").into() } else { cell.into() }
}

/// JSON in which even the control characters that JSON allows are escaped.
pub fn json_text(value: &Value) -> String {
    let text = value.to_string();
    if !text.contains(char::is_control) {
        return text;
    }
    text.chars()
        .map(|c| if c.is_control() { format!("\\u{:04x}", c as u32) } else { c.into() })
        .collect()
}

/// Seconds since 1970, written as `2026-01-31 09:30 UTC`.
pub fn time_text(seconds: i64) -> String {
    jiff::Timestamp::from_second(seconds)
        .unwrap_or_default()
        .strftime("%Y-%m-%d %H:%M UTC")
        .to_string()
}

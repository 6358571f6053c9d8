//! Tells JSON Lines, qprod's own results and other JSON from a list whose items start with a bracket.

use super::row::LARGEST_ROW;
use super::{TELLING_BYTES, json_lines, json_result, start_of};
use crate::read::bytes::source::Source;
use qprod_base::Result;
use serde::de::IgnoredAny;

const SAMPLE_LINES: usize = 100;

#[derive(Debug, PartialEq)]
pub enum Json {
    Lines,
    Result,
    Document,
}

pub fn recognise(source: &Source) -> Result<Option<Json>> {
    if matches!(&*source.ending, "jsonl" | "ndjson") {
        return Ok(Some(Json::Lines));
    }
    if !start_of(source, TELLING_BYTES)?.starts_with(['{', '[']) {
        return Ok(None);
    }
    // Enough for the longest record and the start of the next.
    let sampled = LARGEST_ROW as u64 + TELLING_BYTES;
    Ok(classify(&start_of(source, sampled)?, &source.ending))
}

fn classify(start: &str, ending: &str) -> Option<Json> {
    let lines = start.lines().map(str::trim).filter(|line| !line.is_empty());
    let lines: Vec<_> = lines.take(SAMPLE_LINES).collect();
    if lines.len() > 1 && are_records(&lines) {
        return Some(Json::Lines);
    }
    if json_result::starts(start.as_bytes()) {
        return Some(Json::Result);
    }
    if lines.len() == 1 && is_flat_record(lines[0]) {
        return Some(Json::Lines);
    }
    // A sample may end anywhere, so running out of text does not count against it.
    let is_json = match serde_json::from_str::<IgnoredAny>(start) {
        Ok(_) => true,
        Err(fault) => fault.is_eof(),
    };
    // A lone `[1]` or `{}` is as likely an item.
    let has_structure = start.contains([',', ':']) || start.contains("\"]") || lines.len() > 2;
    (ending == "json" || is_json && has_structure).then_some(Json::Document)
}

/// A record that is damaged or cut short still counts, so that its line is named.
fn are_records(lines: &[&str]) -> bool {
    let opens_a_record = |line: &&str| match line.strip_prefix('{') {
        Some(rest) => rest.is_empty() || rest.trim_start().starts_with(['"', '}']),
        None => false,
    };
    let is_record = |line: &&str| json_lines::members(line).is_ok_and(|all| !all.is_empty());
    lines.iter().all(opens_a_record) && lines.iter().any(is_record)
}

/// One object that holds lists or objects is a document, not a table of one row.
fn is_flat_record(line: &str) -> bool {
    let Ok(members) = json_lines::members(line) else { return false };
    !members.is_empty() && !members.iter().any(|(_, value)| value.get().starts_with(['{', '[']))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_is_told_from_the_others() {
        for (text, expected) in [
            ("{\"a\":1}\n{\"b\":[2]}\n", Some(Json::Lines)),
            ("{\"result\":1}\n{\"result\":2}\n", Some(Json::Lines)),
            ("{\"a\":1}\n{\"a", Some(Json::Lines)),
            ("{\"a\":1}", Some(Json::Lines)),
            ("{\n  \"result\": [\"a\"]\n}", Some(Json::Result)),
            ("{\"rows\":[{\"a\":1}]}", Some(Json::Document)),
            ("[\n{\"a\":1},\n{\"a\":2}\n]", Some(Json::Document)),
            ("[{\"a\":1},{\"a", Some(Json::Document)),
            ("{7f3a-11}\n{80c1-12}\n", None),
            ("{\"a\":1}\nplain\n", None),
            ("[1]\n[2]\n", None),
            ("[a, b]\n", None),
            ("{}\n", None),
        ] {
            assert_eq!(classify(text, "txt"), expected, "{text}");
        }
    }
}

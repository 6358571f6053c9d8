//! A list of items that may not be one.

use crate::read::formats::grid::Grid;
use crate::read::layout::data_rows::DataRows;
use crate::read::options::ReadOptions;
use qprod_base::{Phrase, Result, Warning, phrase, quoted};

const SAMPLE_LINES: usize = 50;

fn settle() -> Phrase {
    phrase!("or if every line is an item give --key=''")
}

/// Words that make up headings, and hardly any item.
const HEADING_WORDS: [&str; 30] = [
    "account",
    "address",
    "addresses",
    "client",
    "code",
    "codes",
    "customer",
    "e",
    "email",
    "emails",
    "id",
    "identifier",
    "ids",
    "item",
    "items",
    "key",
    "keys",
    "mail",
    "member",
    "mobile",
    "name",
    "names",
    "number",
    "patient",
    "phone",
    "postcode",
    "reference",
    "sku",
    "telephone",
    "user",
];

/// Warns of a list that looks like a table, or starts with a heading.
pub fn look_at(data: &DataRows, options: &ReadOptions) -> Result<Option<Warning>> {
    if !matches!(data.layout.grid, Grid::List(_)) || options.is_list || options.no_header {
        return Ok(None);
    }
    let (mut reader, mut lines, mut first_line) = (data.restarted(), Vec::new(), None);
    while lines.len() < SAMPLE_LINES && reader.advance()? {
        first_line.get_or_insert(reader.line());
        lines.push(reader.row().cell(0).to_string());
    }
    let (Some(line), [first, rest @ ..]) = (first_line, &lines[..]) else { return Ok(None) };

    let (kind, cause, remedy) = if let Some(delimiter) = common_delimiter(&lines) {
        let cause = format!(
            "each line was taken whole as an item, but they look like a table with {delimiter} between its cells"
        );
        ("table-as-list", cause, phrase!("name the items' column with --key, {}", settle()))
    } else if lines.iter().all(|line| line.starts_with('{') && line.ends_with('}')) {
        let cause = "each line was taken whole as an item, but they look like JSON Lines".into();
        ("table-as-list", cause, phrase!("name the items' member with --key, {}", settle()))
    } else if lines
        .iter()
        .all(|line| line.len() > 1 && line.starts_with('"') && line.ends_with('"'))
    {
        let cause = "each line is in quotes, which were taken as part of its item".into();
        (
            "table-as-list",
            cause,
            phrase!("to take them off give --no-header=true --key=1, {}", settle()),
        )
    } else if is_heading(first, rest) {
        let cause = format!("{} was taken as an item, but looks like a heading", quoted(first));
        ("heading-as-item", cause, phrase!("give --key={}, {}", &**first, settle()))
    } else {
        return Ok(None);
    };
    Ok(Some(Warning::new(kind, data.layout.row_place(line), 1, cause, remedy)))
}

/// The delimiter that nearly every line has. A comma before a space is prose, as in `Oak, Ann`.
fn common_delimiter(lines: &[String]) -> Option<&'static str> {
    let delimiters = [('\t', "tabs"), (';', "semicolons"), ('|', "bars"), (',', "commas")];
    let is_common = |delimiter: char| {
        let has_it = |line: &&String| line.replace(", ", "").contains(delimiter);
        let count = lines.iter().filter(has_it).count();
        count >= 2 && 5 * count >= 4 * lines.len()
    };
    delimiters.into_iter().find(|(delimiter, _)| is_common(*delimiter)).map(|(_, name)| name)
}

fn is_heading(first: &str, rest: &[String]) -> bool {
    let is_wordy = |line: &str| !line.contains(|c: char| c.is_numeric() || c == '@');
    let is_made_of_heading_words = |line: &str| {
        let lower = line.to_lowercase();
        line.len() > 1 && lower.split([' ', '_', '-']).all(|word| HEADING_WORDS.contains(&word))
    };
    let stands_out = rest.len() >= 3 && is_wordy(first) && !rest.iter().any(|line| is_wordy(line));
    !rest.is_empty() && (stands_out || is_made_of_heading_words(first))
}

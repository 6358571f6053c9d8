//! Finds the columns that the user named.

use super::Layout;
use crate::read::formats::row::{CellKind, Row};
use crate::read::options::ReadOptions;
use qprod_base::words::Idiom;
use qprod_base::{Phrase, Place, Result, invalid, phrase, quoted, require};
use qprod_data::cell::{folded, tidy};

const NAMES_LISTED: usize = 40;

/// The columns of `header` that a name could mean, exact matches before loose ones.
pub fn matches(header: &Row, name: &str) -> Vec<usize> {
    let columns = || (0..header.span()).filter(|&column| !header.continues_left(column));
    let (exact, loose) = (tidy(name), folded(name));
    let found: Vec<_> = columns().filter(|&column| tidy(header.cell(column)) == exact).collect();
    if !found.is_empty() || loose.is_empty() {
        return found;
    }
    columns().filter(|&column| folded(header.cell(column)) == loose).collect()
}

fn in_this_file<'a>(name: &'a str, options: &'a ReadOptions) -> &'a str {
    let renamed = options.renames.iter().find(|(from, _)| folded(from) == folded(name));
    renamed.map_or(name, |(_, to)| to)
}

/// The names that the options ask for: the keys, then the others. A key that is itself
/// a header's name is not split at its commas.
pub fn wanted<'a>(options: &'a ReadOptions, header: Option<&Row>) -> Vec<&'a str> {
    let mut names = Vec::new();
    if let Some(key) = &options.key {
        let whole = in_this_file(key, options);
        if header.is_some_and(|row| !matches(row, whole).is_empty()) {
            names.push(whole);
        } else {
            names.extend(key.split(',').map(|part| in_this_file(part, options)));
        }
    }
    names.extend(options.value_columns().map(|column| in_this_file(column, options)));
    names
}

/// Refuses a rename that would do nothing.
pub fn check_renames(options: &ReadOptions) -> Result<()> {
    let parts = options.key.iter().flat_map(|key| key.split(','));
    let named = parts.chain(options.key.as_deref()).chain(options.value_columns());
    let named: Vec<_> = named.map(folded).collect();
    for (index, (from, _)) in options.renames.iter().enumerate() {
        require!(
            named.contains(&folded(from)),
            "the job uses no column {}; rename one that --key, --column or the job names",
            quoted(from),
            at = phrase!("--rename")
        );
        require!(
            options.renames[..index].iter().all(|(earlier, _)| folded(earlier) != folded(from)),
            "{} is renamed twice for one file; give it once",
            quoted(from),
            at = phrase!("--rename")
        );
    }
    Ok(())
}

fn header_of(layout: &Layout) -> Row {
    let mut header = Row::default();
    layout.columns.iter().for_each(|name| header.push(name, CellKind::Text));
    header
}

/// The columns that `--missing-in` means by a name, which may be the job's or this file's.
pub fn columns_named(layout: &Layout, options: &ReadOptions, name: &str) -> Vec<usize> {
    matches(&header_of(layout), in_this_file(name, options))
}

pub fn check_missing_in(layout: &Layout, options: &ReadOptions) -> Result<()> {
    for (name, _) in &options.missing_in {
        require!(
            !layout.columns.is_empty(),
            "{} is a list, which has no named columns; give --missing in place of --missing-in",
            layout.name
        );
        require!(
            !columns_named(layout, options, name).is_empty(),
            "--missing-in names {}, and there is no such column; choose from {}",
            quoted(name),
            listing(&header_of(layout)),
            at = &layout.name
        );
    }
    Ok(())
}

/// The option that makes a `text` a blank in one column, as the user would write it.
pub fn advise_missing_in(
    layout: &Layout,
    options: &ReadOptions,
    column: usize,
    text: &str,
) -> Phrase {
    let Some(own) = layout.columns.get(column).filter(|name| !name.contains('=')) else {
        return phrase!("--missing={text}");
    };
    let renamed = options.renames.iter().find(|(_, to)| folded(to) == folded(own));
    let name = renamed.map_or(own, |(from, _)| from);
    let owner = options.owner.as_ref().map_or(String::new(), |owner| format!("{owner}."));
    phrase!("--missing-in={}", &*format!("{owner}{name}={text}"))
}

/// The wanted columns of a header at `place`.
pub fn by_name(header: &Row, options: &ReadOptions, place: Place) -> Result<Vec<usize>> {
    let mut columns = Vec::new();
    for name in wanted(options, Some(header)) {
        match matches(header, name)[..] {
            [column] => columns.push(column),
            [] => {
                return Err(invalid!(
                    "there is no column {}; choose from {}{}",
                    quoted(name),
                    listing(header),
                    if_called_otherwise(name, options),
                    at = place
                ));
            }
            _ => {
                return Err(invalid!(
                    "several columns are called {}; rename all but one",
                    quoted(name),
                    at = place
                ));
            }
        }
    }
    Ok(columns)
}

/// The advice that follows the list of names, when a file lacks the column `name`.
pub fn if_called_otherwise(name: &str, options: &ReadOptions) -> Phrase {
    if options.job_names_key || options.job_columns.iter().any(|column| column == name) {
        phrase!(". If this input has another name for it, give {}", Idiom::Renaming)
    } else if options.column.as_deref() == Some(name) {
        phrase!(". Each input may have its own --column {}", Idiom::ForEachInput)
    } else {
        phrase!(". Each input may have its own --key {}", Idiom::ForEachInput)
    }
}

/// The wanted columns of a file with no header and `width` columns.
pub fn by_number(width: usize, options: &ReadOptions, file: &str) -> Result<Vec<usize>> {
    let mut columns = Vec::new();
    for name in wanted(options, None) {
        match name.trim().parse::<usize>() {
            Ok(number) if (1..=width).contains(&number) => columns.push(number - 1),
            _ => {
                return Err(invalid!(
                    "with --no-header, name columns by number, from 1 to {width}, not {}",
                    quoted(name),
                    at = file
                ));
            }
        }
    }
    Ok(columns)
}

pub fn listing(header: &Row) -> String {
    let mut names: Vec<_> = header.cells().take(NAMES_LISTED).map(quoted).collect();
    if header.span() > NAMES_LISTED {
        names.push("…".into());
    }
    names.join(", ")
}

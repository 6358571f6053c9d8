//! From a file or a data frame to a sender's input, in the form that the job needs.
//!
//! `origin` opens it. Where rows meet by key, `keyed` runs a gatherer over one of the `sources`,
//! which take keys from `key_cells`, and `missing_use` then judges what `--missing` did. Where rows
//! meet by position the numbers stream. On one machine the inputs are read `together`, where
//! `alignment` compares their other columns and `typography` their keys.

mod alignment;
mod key_cells;
mod keyed;
mod missing_use;
pub mod origin;
mod sources;
mod together;
mod typography;

pub use together::{load_together, warn_of_near_misses};

use super::formats::Opened;
use super::layout::Layout;
use super::layout::data_rows::DataRows;
use super::options::ReadOptions;
use super::values::column::NumberColumn;
use keyed::{Findings, KeyedFile};
use origin::{Content, Origin, Sought};
use qprod_base::{Notes, Progress, Result, phrase, require};
use qprod_data::gather::{Columns, DerivedReading, Gathered, Gatherer, KeyCounts, PreparationUse};
use qprod_data::input::{Input, KeyNeeds, Needs, Preparation};
use qprod_data::keys::{KeyProfile, KeyRules, Universe};
use qprod_data::numbers::{Arithmetic, Column};
use std::collections::HashSet;

/// What to find out about an input besides its values, since each takes time.
#[derive(Clone, Copy, Default)]
pub struct Inspection {
    pub sha256: bool,
    pub profile: bool,
}

#[derive(Default)]
pub struct InputFacts {
    /// What messages call the input.
    pub name: String,
    /// The names in the file of the columns that were read.
    pub columns: Vec<String>,
    /// What became of the rows. `None` where rows meet by position.
    pub counts: Option<KeyCounts>,
    pub profile: Option<KeyProfile>,
    /// What the job's filters and derived columns did.
    pub preparation: PreparationUse,
    /// The hash of the file's bytes as they were given, packed or not.
    pub sha256: Option<String>,
}

pub fn load_input(
    origin: impl Into<Origin>,
    options: &ReadOptions,
    needs: &Needs,
    notes: &Notes,
    progress: &Progress,
) -> Result<Input<'static>> {
    let (input, _) =
        inspect_input(origin.into(), options, needs, Inspection::default(), notes, progress)?;
    Ok(input)
}

/// Reads an input, and gives the facts about it. A column of numbers is only opened here: it is
/// checked, and gives its warnings, when it is first read.
pub fn inspect_input(
    origin: Origin,
    options: &ReadOptions,
    needs: &Needs,
    inspection: Inspection,
    notes: &Notes,
    progress: &Progress,
) -> Result<(Input<'static>, InputFacts)> {
    let (input, facts, findings) = read_input(origin, options, needs, inspection, notes, progress)?;
    note_unmet_missing(&facts.name, &findings.unmet_missing, notes);
    Ok((input, facts))
}

fn read_input(
    origin: Origin,
    options: &ReadOptions,
    needs: &Needs,
    inspection: Inspection,
    notes: &Notes,
    progress: &Progress,
) -> Result<(Input<'static>, InputFacts, Findings)> {
    check_options(options, needs)?;
    let content = origin.content()?;
    let (name, sha256) =
        (content.name(), if inspection.sha256 { content.sha256(progress)? } else { None });
    let Some(keys) = needs.keys() else {
        let numbers = NumberFile::open(content, options, needs, notes)?;
        let facts =
            InputFacts { name, columns: numbers.column_names(), sha256, ..InputFacts::default() };
        return Ok((numbers.into_input(), facts, Findings::default()));
    };

    let mut gatherer =
        Gatherer::for_sender(keys, options.keys.clone()).with_profile(inspection.profile);
    let options = &for_job(options, keys, needs.preparation(), &mut gatherer)?;
    let KeyedFile { gathered, mut columns, findings } =
        keyed::read(content, options, keys, gatherer, notes, progress)?;
    if needs.preparation().is_some() {
        // Expressions may read one column in several ways.
        let mut seen = HashSet::new();
        columns.retain(|column| seen.insert(column.clone()));
    }
    let Gathered { input, counts, profile, preparation, .. } = gathered;
    let facts = InputFacts { name, columns, counts: Some(counts), profile, preparation, sha256 };
    Ok((input, facts, findings))
}

/// The sender's `options`, with the columns that the job needs from the file. Any `preparation` goes to
/// the `gatherer`, and the file then gives the columns that it reads in place of the derived ones.
fn for_job(
    options: &ReadOptions,
    needs: &KeyNeeds,
    preparation: Option<&Preparation>,
    gatherer: &mut Gatherer,
) -> Result<ReadOptions> {
    let (mut columns, mut options) = (Columns::of_job(needs), options.clone());
    options.keys.isolates_rows = needs.has_noise();
    options.job_names_key = !columns.keys.is_empty();
    if !options.job_names_key {
        columns.keys.extend(options.key.iter().flat_map(|key| key.split(',')).map(String::from));
    }
    if let Some(column) = &options.person {
        gatherer.group_by_person(needs, column, &mut columns)?;
    }
    if let Some(preparation) = preparation {
        require!(
            !columns.keys.is_empty(),
            "this job's --let or --where reads named columns, so the input must be a table; name the column of its keys with --key"
        );
        columns.numbers.extend(options.column.take());
        let has_decimal_comma = options.decimal_mark == Some(',');
        let reading = DerivedReading { skips_blanks: options.skip_missing, has_decimal_comma };
        gatherer.prepare(preparation, &mut columns, reading)?;
    }
    let is_fitted =
        |name| matches!(needs, KeyNeeds::Totals(own) if own.columns.fitted.contains(name));
    let fitted = (columns.texts.len()..).zip(&columns.numbers).filter(|(_, name)| is_fitted(name));
    Ok(ReadOptions {
        job_fitted: fitted.map(|(place, _)| place).collect(),
        key: Some(columns.keys.join(",")).filter(|_| !columns.keys.is_empty()),
        job_texts: columns.texts.len(),
        job_dates: columns.dates,
        job_columns: [columns.texts, columns.numbers].concat(),
        ..options
    })
}

/// Notes the `texts` of `--missing` that met no cell of the inputs with these `names`.
fn note_unmet_missing(names: &str, texts: &[String], notes: &Notes) {
    for text in texts {
        notes.add(phrase!("{names}: --missing={} matches no cell that the job reads", &**text));
    }
}

pub fn load_universe(
    origin: impl Into<Origin>,
    options: &ReadOptions,
    rules: &KeyRules,
    notes: &Notes,
    progress: &Progress,
) -> Result<Universe> {
    let gatherer = Gatherer::for_universe(rules, options.keys.clone());
    let (content, options) =
        (origin.into().content()?, ReadOptions { column: None, ..options.clone() });
    let (name, needs) = (content.name(), KeyNeeds::Set(rules.clone(), Default::default()));
    keyed::read(content, &options, &needs, gatherer, notes, progress)?.gathered.into_universe(&name)
}

fn check_options(options: &ReadOptions, needs: &Needs) -> Result<()> {
    match needs.keys() {
        None => require!(
            options.key.is_none(),
            "this job's rows meet by position, so it cannot use --key. For rows to meet by key, use dot, and in a job file dot --keyed; leave out --key only if every file has the same rows in the same order"
        ),
        Some(keys) if keys.takes_column() => require!(
            options.key.is_some() && options.column.is_some(),
            "this job takes a number for each key, so it needs both --key and --column"
        ),
        Some(KeyNeeds::Records(_)) => require!(
            options.key.is_none() && options.column.is_none() && !options.is_list,
            "a linkage names its own columns; leave out --key and --column, and if this file has other names for them give --rename"
        ),
        Some(keys) if keys.has_records() => require!(
            options.key.is_none() && options.column.is_none() && !options.is_list,
            "this job's --match names its own columns; leave out --key and --column, and if this file has other names for them give --rename"
        ),
        Some(keys @ KeyNeeds::Totals(_)) => {
            require!(
                options.column.is_none(),
                "this job names its own columns; leave out --column"
            );
            require!(
                options.key.is_some() || !keys.has_values(),
                "this job's rows meet by key; name the column that holds it with --key"
            );
        }
        Some(_) => require!(
            options.column.is_none(),
            "--column names numbers, and this job takes none; name the items with --key"
        ),
    }
    require!(
        options.person.is_none() || needs.keys().is_some(),
        "--person is for a job with --match; leave it out"
    );
    require!(
        !options.skip_missing
            || needs
                .keys()
                .is_some_and(|keys| keys.takes_column() || matches!(keys, KeyNeeds::Totals(_))),
        "--skip-missing is for table, regress and dot by key; leave it out"
    );
    Ok(())
}

/// A column of numbers that is read as the job goes, in bounded memory.
enum NumberFile {
    Array(Box<dyn Column>),
    Table(Box<NumberColumn>),
}

impl NumberFile {
    fn open(content: Content, options: &ReadOptions, needs: &Needs, notes: &Notes) -> Result<Self> {
        match content.open(Sought::Numbers, options, notes)? {
            Opened::Integers(array) => {
                let name = array.name();
                require!(
                    array.rows() > Some(0),
                    "{name} is empty: it has no numbers; give at least one"
                );
                options.check_for_array(&name)?;
                Ok(Self::Array(Box::new(array)))
            }
            opened => {
                let data = DataRows::open(Layout::of(opened, options, notes)?, options)?;
                let are_decimals = matches!(needs, Needs::Numbers(Arithmetic::Decimals(_)));
                Ok(Self::Table(Box::new(NumberColumn::new(data, are_decimals, notes))))
            }
        }
    }

    fn data(&mut self) -> Option<&mut NumberColumn> {
        match self {
            Self::Array(_) => None,
            Self::Table(column) => Some(column),
        }
    }

    fn column_names(&self) -> Vec<String> {
        match self {
            Self::Array(_) => Vec::new(),
            Self::Table(column) => column.data().layout.names(&column.data().layout.values),
        }
    }

    fn into_input(self) -> Input<'static> {
        Input::Numbers(match self {
            Self::Array(array) => array,
            Self::Table(column) => column,
        })
    }
}

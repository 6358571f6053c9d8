//! From a file or a data frame to a sender's input, in the form that the job needs.
//!
//! `origin` opens it. Where rows meet by key, `keyed` runs a gatherer over one of the `sources`,
//! which take keys from `key_cells`. Where they meet by position the numbers stream, and on one
//! machine `alignment` compares the files' other columns.

mod alignment;
mod key_cells;
mod keyed;
pub mod origin;
mod sources;

use super::formats::Opened;
use super::layout::Layout;
use super::layout::data_rows::DataRows;
use super::options::ReadOptions;
use super::values::column::NumberColumn;
use keyed::KeyedFile;
use origin::{Content, Origin, Sought};
use qprod_base::{Notes, Progress, Result, Warning, parallel, phrase, require};
use qprod_data::gather::{Gatherer, KeyCounts};
use qprod_data::input::{Input, KeyNeeds, Needs};
use qprod_data::keys::{KeyProfile, KeyReading, KeyRules, NearMisses, Universe};
use qprod_data::numbers::Column;
use qprod_protocol::message::Work;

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
    /// The hash of the file's bytes as they were given, packed or not.
    pub sha256: Option<String>,
    /// Whether `--skip-last` left out a row that is called a total.
    pub skips_a_total: bool,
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
    check_options(options, needs)?;
    let content = origin.content()?;
    let (name, sha256) =
        (content.name(), if inspection.sha256 { content.sha256(progress)? } else { None });
    let Some(keys) = needs.keys() else {
        let numbers = NumberFile::open(content, options, notes)?;
        let facts =
            InputFacts { name, columns: numbers.column_names(), sha256, ..InputFacts::default() };
        return Ok((numbers.into_input(), facts));
    };

    let job_columns = <[_; 2]>::from(keys.named_columns()).concat();
    let job_key = Some(keys.rules().names().join(",")).filter(|names| !names.is_empty());
    let options = &ReadOptions {
        job_columns,
        job_names_key: job_key.is_some(),
        key: job_key.or(options.key.clone()),
        ..options.clone()
    };
    let gatherer =
        Gatherer::for_sender(keys, options.keys.clone()).with_profile(inspection.profile);
    let KeyedFile { gathered, columns, skips_a_total } =
        keyed::read(content, options, keys, gatherer, notes, progress)?;
    let (counts, profile) = (Some(gathered.counts), gathered.profile);
    Ok((gathered.input, InputFacts { name, columns, counts, profile, sha256, skips_a_total }))
}

/// Reads every sender's input on one machine, where the files can also be compared.
pub fn load_together(
    files: &[(Origin, &ReadOptions)],
    each_needs: &[Needs],
    notes: &Notes,
    work: Work<'_>,
) -> Result<Vec<Input<'static>>> {
    let needs = &each_needs[0];
    let Some(keys) = needs.keys() else {
        let mut opened = parallel::map(work.threads, files.to_vec(), |(origin, options)| {
            check_options(options, needs)?;
            NumberFile::open(origin.content()?, options, notes)
        })?;
        let totals = opened
            .iter_mut()
            .map(|file| file.data().is_some_and(|column| column.data().skips_a_total));
        warn_of_lost_rows(files, &totals.collect::<Vec<_>>(), notes)?;
        alignment::watch(opened.iter_mut().filter_map(NumberFile::data).collect());
        return Ok(opened.into_iter().map(NumberFile::into_input).collect());
    };

    let loaded = parallel::map(
        work.threads,
        files.iter().enumerate().collect(),
        |(sender, (origin, options))| {
            inspect_input(
                origin.clone(),
                options,
                &each_needs[sender],
                Inspection::default(),
                notes,
                work.progress,
            )
        },
    )?;
    let (inputs, totals): (Vec<_>, Vec<_>) =
        loaded.into_iter().map(|(input, facts)| (input, facts.skips_a_total)).unzip();
    warn_of_lost_rows(files, &totals, notes)?;
    let names: Vec<_> = files.iter().map(|(origin, _)| origin.name()).collect();
    warn_of_near_misses(&inputs, &names, keys, &files[0].1.keys, notes)?;
    Ok(inputs)
}

/// Warns of one `--skip-last` that takes a total off one file, and so probably data off another.
fn warn_of_lost_rows(
    files: &[(Origin, &ReadOptions)],
    skips_a_total: &[bool],
    notes: &Notes,
) -> Result<()> {
    if !files[0].1.shares_skip_last || !skips_a_total.contains(&true) {
        return Ok(());
    }
    let cause = phrase!(
        "--skip-last applies to this file too, though it does not end with a total as another does"
    );
    let remedy = phrase!("give --skip-last once for each file, with 0 for one that ends with data");
    let without = files.iter().zip(skips_a_total).filter(|(_, skips)| !**skips);
    notes.warn(without.map(|((origin, _), _)| {
        Warning::new("skipped-data", origin.name(), 1, cause.clone(), remedy.clone())
    }))
}

/// For two senders in one process: warns if other rules would find far more matches.
pub fn warn_of_near_misses(
    inputs: &[Input<'_>],
    names: &[String],
    needs: &KeyNeeds,
    reading: &KeyReading,
    notes: &Notes,
) -> Result<()> {
    let [first, second] = inputs else { return Ok(()) };
    notes.warn(NearMisses::warning([first, second], &names.join(" and "), needs.rules(), reading))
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
    fn open(content: Content, options: &ReadOptions, notes: &Notes) -> Result<Self> {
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
                Ok(Self::Table(Box::new(NumberColumn::new(data, notes))))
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

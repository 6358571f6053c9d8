//! Runs a sender's [`Preparation`] on its rows, before any other stage sees them.
//!
//! A [`Preparer`] changes the list of [`Columns`] that a source must read: derived columns go, and those
//! that expressions name come. It then shows each of the source's rows to the later stages as a `row` with
//! the columns that the job asked for. `choice` makes the extra pass that `--first` and `--last` need,
//! `places` puts later warnings in the right columns, and `report` tells what was done.

mod choice;
mod places;
mod report;
mod row;

pub use places::PreparedSource;
pub use report::{DerivedExamples, Example, FilterUse, PreparationUse};

use super::{KeyCounts, RawRow, Source};
use crate::expression::{Evaluator, Node, Program, Type, cast_column, column};
use crate::input::{KeyNeeds, Preparation};
use crate::keys::KeyReading;
use choice::Chosen;
use qprod_base::{Error, Result, Warning, invalid, quoted};
use row::PreparedRow;

/// The columns that are read from a source, by name. A row's parts are counted in this order.
#[derive(Clone, Default)]
pub struct Columns {
    /// Empty if the source's key has no names.
    pub keys: Vec<String>,
    pub texts: Vec<String>,
    pub numbers: Vec<String>,
    /// The places of the texts that an expression reads as dates.
    pub dates: Vec<usize>,
}

impl Columns {
    /// The columns that the job itself names.
    pub fn of_job(needs: &KeyNeeds) -> Self {
        let (texts, numbers) = needs.named_columns();
        Self { keys: needs.rules().names().to_vec(), texts, numbers, dates: Vec::new() }
    }
}

/// The sender's options that derived values obey, beside those for keys.
#[derive(Clone, Copy, Default)]
pub struct DerivedReading {
    /// Whether a row with a blank beside its key is dropped, rather than refused.
    pub skips_blanks: bool,
    pub has_decimal_comma: bool,
}

/// Where one of the job's columns comes from.
enum Origin {
    /// The source's text or number with this place.
    Source(usize),
    Derived(DerivedColumn),
}

struct DerivedColumn {
    name: String,
    node: Node,
}

/// The nodes that are run for each row.
struct Plan {
    /// For each cell of a key, its column if that is derived. Empty if none is.
    keys: Vec<Option<DerivedColumn>>,
    texts: Vec<Origin>,
    numbers: Vec<Origin>,
    filters: Vec<Node>,
    /// The order of a key's rows, and whether the last is chosen.
    rank: Option<(Node, bool)>,
    /// Each of the user's derived columns in its own type.
    shown: Vec<Node>,
    skips_blanks: bool,
}

/// What changes as the rows go by.
struct Running {
    evaluator: Evaluator,
    chosen: Option<Chosen>,
    report: PreparationUse,
}

pub struct Preparer {
    plan: Plan,
    running: Running,
    /// The derived cells of the current row's key.
    key_cells: Vec<String>,
}

impl Preparer {
    /// Takes the `columns` that the job and the sender ask for, and leaves those that the source must read.
    pub fn new(
        preparation: &Preparation,
        columns: &mut Columns,
        keys: &KeyReading,
        reading: DerivedReading,
    ) -> Result<Self> {
        let (scope, mut program) = (preparation.scope(), Program::default());
        let derived = |program: &mut Program, name: &str, expression| {
            let node = scope.position(name).map(|_| program.add(scope, &expression, None));
            // No user wrote this expression, so a place in it would mean nothing.
            let node = node.transpose().map_err(|_| not_a_number(name))?;
            Ok::<_, Error>(node.map(|node| DerivedColumn { name: name.into(), node }))
        };
        let (mut key_columns, mut texts, mut numbers) = (Vec::new(), Vec::new(), Vec::new());
        for name in &mut columns.keys {
            let key = derived(&mut program, name, column(name))?;
            if let Some(key) = &key {
                *name = stand_in(&program, key)?;
            }
            key_columns.push(key);
        }
        if key_columns.iter().all(Option::is_none) {
            key_columns.clear();
        }
        for name in &columns.texts {
            let text = derived(&mut program, name, column(name))?;
            texts.push(
                text.map_or_else(|| Origin::Source(program.ask_for_text(name)), Origin::Derived),
            );
        }
        for name in &columns.numbers {
            let number = derived(&mut program, name, cast_column(name, "number"))?;
            numbers.push(
                number
                    .map_or_else(|| Origin::Source(program.ask_for_number(name)), Origin::Derived),
            );
        }

        let filters = preparation
            .filters
            .iter()
            .map(|filter| program.add(scope, filter, Some(Type::Condition)));
        let filters = filters.collect::<Result<_>>()?;
        let rank = match &preparation.choice {
            Some(choice) => {
                Some((program.add_rank(scope, &choice.column, choice.is_number)?, choice.is_last))
            }
            None => None,
        };
        let shown = preparation.derived[..preparation.derived_by_user].iter();
        let shown =
            shown.map(|own| program.add(scope, &column(&own.name), None)).collect::<Result<_>>()?;

        columns.dates = program.dates();
        (columns.texts, columns.numbers) = (program.texts.clone(), program.numbers.clone());
        let (key_cells, skips_blanks) =
            (vec![String::new(); key_columns.len()], reading.skips_blanks);
        let plan = Plan { keys: key_columns, texts, numbers, filters, rank, shown, skips_blanks };
        let evaluator = Evaluator::new(program, keys, reading.has_decimal_comma);
        let running = Running {
            evaluator,
            chosen: None,
            report: PreparationUse::new(preparation, !plan.keys.is_empty()),
        };
        Ok(Self { plan, running, key_cells })
    }

    pub fn derives_key(&self, cell: usize) -> bool {
        matches!(self.plan.keys.get(cell), Some(Some(_)))
    }

    /// Gives `take` the key and the row that the job asked for, in place of those that the source read.
    #[inline]
    pub fn with_row<T>(
        &mut self,
        cells: &[&str],
        row: &mut dyn RawRow,
        take: impl FnOnce(&[&str], &mut PreparedRow<'_>) -> Result<T>,
    ) -> Result<T> {
        let Self { plan, running, key_cells } = self;
        running.evaluator.start_row();
        let mut row = PreparedRow { plan, running, row };
        if plan.keys.is_empty() {
            return take(cells, &mut row);
        }
        if let Err(error) = row.derive_key(key_cells) {
            // A row that a filter drops needs its key only for a dummy, so it may as well have none.
            return match row.first_unmet() {
                Ok(Some(_)) => take(&vec![""; cells.len()], &mut row),
                _ => Err(error),
            };
        }
        let cell = |index: usize| {
            if plan.keys[index].is_some() { &*key_cells[index] } else { cells[index] }
        };
        match cells.len() {
            1 => take(&[cell(0)], &mut row),
            count => take(&Vec::from_iter((0..count).map(cell)), &mut row),
        }
    }

    /// Ends any earlier passes over the source, so that no row is counted twice.
    pub fn start_last_pass(&mut self, takes_examples: bool) {
        self.running.evaluator.start_pass();
        self.running.report.start(takes_examples);
    }

    /// Once every row is in: what was done, and the warnings about that.
    pub fn finish(
        &mut self,
        source: &dyn Source,
        counts: &mut KeyCounts,
    ) -> (PreparationUse, Vec<Warning>) {
        let report = std::mem::take(&mut self.running.report);
        counts.filtered = report.filters.iter().map(|filter| filter.tested - filter.kept).sum();
        counts.unchosen = self.running.chosen.as_ref().map_or(0, |chosen| chosen.others);
        let mut warnings = self.running.evaluator.warnings(source);
        warnings.extend(report.empty_filter(source.name()));
        (report, warnings)
    }
}

impl Preparation {
    /// Refuses a job that uses a derived column in a way that no input could suit.
    pub fn check_suits(&self, needs: &KeyNeeds) -> Result<()> {
        Preparer::new(
            self,
            &mut Columns::of_job(needs),
            &KeyReading::default(),
            DerivedReading::default(),
        )
        .map(drop)
    }
}

fn not_a_number(name: &str) -> Error {
    invalid!(
        "the derived column {} has dates, and the job needs numbers there; take its year, or subtract another date for the days between them",
        quoted(name)
    )
}

/// The column that the source reads in place of a derived one of the key. Its checks of a table's first
/// and last rows look at that column, and messages about the key point to it.
fn stand_in(program: &Program, key: &DerivedColumn) -> Result<String> {
    let first = program.inputs_of(&key.node).next().map(|(name, _)| name.into());
    first.ok_or_else(|| {
        invalid!(
            "the derived column {} is the same in every row, so it cannot be a key; derive it from a column of the input",
            quoted(&key.name)
        )
    })
}

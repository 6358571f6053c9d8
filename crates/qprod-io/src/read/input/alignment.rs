//! On one machine, where rows meet by position: whether the tables' other columns agree with that.
//!
//! Each table's first reading hashes the columns that all of them have. Only if the hashes differ are
//! the tables read side by side, to find where.

use crate::read::formats::row::Row;
use crate::read::layout::data_rows::DataRows;
use crate::read::values::column::{NumberColumn, RowWatcher};
use foldhash::fast::FixedState;
use qprod_base::parallel::lock;
use qprod_base::{Result, Warning, phrase, quoted};
use qprod_data::cell::folded;
use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::sync::{Arc, Mutex};

const SAMPLE_ROWS: u64 = 100;
const MOST_CANDIDATES: usize = 32;
const MOST_WATCHED: usize = 3;
/// Columns with these names only count the rows, so they agree however the rows are sorted.
const COUNTERS: [&str; 8] = ["", "#", "index", "unnamed:0", "row", "rownumber", "n", "no"];

/// A column that every table has: its place in each.
type Shared = Vec<usize>;

struct Comparison {
    tables: Vec<DataRows>,
    columns: Vec<Shared>,
    /// Whether those columns have no repeats, so that one of them is enough to identify a row.
    are_keys: bool,
    /// From each table that has been read, a hash of each column, or of the first if they are keys.
    hashes: Vec<Vec<u64>>,
}

struct Watcher {
    comparison: Arc<Mutex<Comparison>>,
    columns: Vec<usize>,
    hashes: Vec<u64>,
}

pub fn watch(mut files: Vec<&mut NumberColumn>) {
    files.retain(|file| file.data().layout.has_header);
    let tables: Vec<_> = files.iter().map(|file| file.data().restarted()).collect();
    let mut columns = shared_columns(&tables);
    if columns.is_empty() {
        return;
    }
    let keys = without_repeats(&tables[0], &columns);
    let are_keys = !keys.is_empty();
    if are_keys {
        columns = keys;
    }
    columns.truncate(MOST_WATCHED);

    let own_columns: Vec<Vec<usize>> =
        (0..files.len()).map(|file| columns.iter().map(|shared| shared[file]).collect()).collect();
    let comparison =
        Arc::new(Mutex::new(Comparison { tables, columns, are_keys, hashes: Vec::new() }));
    for (file, own) in files.into_iter().zip(own_columns) {
        // One key that agrees is enough, so the others are looked at only if the first does not.
        let own = if are_keys { own[..1].to_vec() } else { own };
        let watcher = Watcher {
            comparison: comparison.clone(),
            hashes: vec![0; own.len()],
            columns: own.clone(),
        };
        file.watch(&own, Box::new(watcher));
    }
}

fn shared_columns(tables: &[DataRows]) -> Vec<Shared> {
    let [first, _, ..] = tables else { return Vec::new() };
    let position = |data: &DataRows, name: &str| {
        let found = data.layout.columns.iter().position(|column| folded(column) == name);
        found.filter(|&column| column != data.layout.value())
    };
    let names = first.layout.columns.iter().take(MOST_CANDIDATES).map(|name| folded(name));
    let names = names.filter(|name| !COUNTERS.contains(&name.as_str()));
    names.filter_map(|name| tables.iter().map(|data| position(data, &name)).collect()).collect()
}

/// The columns whose first rows all differ.
fn without_repeats(first: &DataRows, columns: &[Shared]) -> Vec<Shared> {
    let mut data = first.restarted_with(columns.iter().map(|shared| shared[0]));
    let mut values = vec![BTreeSet::new(); columns.len()];
    // A faulty row is reported by the real reading.
    while data.data_rows < SAMPLE_ROWS && data.advance().unwrap_or(false) {
        for (shared, values) in columns.iter().zip(&mut values) {
            values.insert(data.row().cell(shared[0]).to_string());
        }
    }
    let distinct =
        columns.iter().zip(values).filter(|(_, values)| values.len() as u64 == data.data_rows);
    distinct.map(|(shared, _)| shared.clone()).collect()
}

impl Watcher {
    #[inline]
    fn hash<'a>(&mut self, cell: impl Fn(usize) -> &'a [u8]) {
        for (&column, hash) in self.columns.iter().zip(&mut self.hashes) {
            *hash = FixedState::with_seed(*hash).hash_one(cell(column));
        }
    }
}

impl RowWatcher for Watcher {
    #[inline]
    fn look_at(&mut self, row: &Row) {
        self.hash(|column| row.raw(column).as_bytes());
    }

    fn look_at_plain(&mut self, lines: &[u8], delimiter: u8) {
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', lines) {
            let cells = lines[start..end].split(|&byte| byte == delimiter);
            self.hash(|column| cells.clone().nth(column).unwrap_or_default());
            start = end + 1;
        }
    }

    fn finish(self: Box<Self>) -> Result<Option<Warning>> {
        let comparison = &mut *lock(&self.comparison);
        comparison.hashes.push(self.hashes);
        if comparison.hashes.len() < comparison.tables.len() {
            return Ok(None);
        }
        comparison.verdict()
    }
}

impl Comparison {
    fn verdict(&self) -> Result<Option<Warning>> {
        let is_equal = |index: usize| {
            self.hashes
                .iter()
                .all(|hashes| hashes.get(index).is_some_and(|hash| *hash == self.hashes[0][index]))
        };
        // Where one key agrees, the rows are in step, and the other columns are each party's own.
        if self.are_keys && (0..self.columns.len()).any(is_equal) {
            return Ok(None);
        }
        let mut first_warning = None;
        for (index, shared) in self.columns.iter().enumerate() {
            let warning = if is_equal(index) { None } else { self.first_difference(shared)? };
            if warning.is_none() && self.are_keys {
                return Ok(None);
            }
            first_warning = first_warning.or(warning);
        }
        Ok(first_warning)
    }

    fn first_difference(&self, shared: &Shared) -> Result<Option<Warning>> {
        for (other, &column) in self.tables.iter().zip(shared).skip(1) {
            let (mut first, mut other) =
                (self.tables[0].restarted_with([shared[0]]), other.restarted_with([column]));
            while first.advance()? && other.advance()? {
                let (mine, theirs) = (first.row().cell(shared[0]), other.row().cell(column));
                if mine != theirs && essence(mine) != essence(theirs) {
                    let cause = phrase!(
                        "rows meet by position, but this one is {} and its partner in {} is {}",
                        quoted(mine),
                        other.layout.row_place(other.line()),
                        quoted(theirs)
                    );
                    let remedy = phrase!(
                        "sort the files alike, or for a dot product let rows meet by --key={} over a --universe",
                        &*first.layout.columns[shared[0]]
                    );
                    let place = first.layout.place(first.line(), &[shared[0]]);
                    return Ok(Some(Warning::new("rows-out-of-step", place, 1, cause, remedy)));
                }
            }
        }
        Ok(None)
    }
}

/// A cell without case, punctuation and leading zeros.
fn essence(cell: &str) -> String {
    let letters = cell.trim_end_matches(".0").chars().filter(|c| c.is_alphanumeric());
    letters.flat_map(char::to_lowercase).skip_while(|&c| c == '0').collect()
}

//! A sender's records for a linkage: what the job needs of them, and the keys that its rules give them.

use super::Dummies;
use crate::keys::{CELL_SEPARATOR, Items, KeyRules};
use hashbrown::{DefaultHashBuilder, HashTable};
use qprod_base::{Warning, counted, phrase, quoted};
use std::hash::BuildHasher;

/// The most bytes in a row's taken cells, once they are joined.
pub const WIDEST_ROW: usize = 4096;
/// The limit bounds the result, since a link gives a line for each pair of rows.
pub const MOST_ROWS_OF_A_RECORD: usize = 4096;

/// More than one confused record in this many earns a warning.
const RECORDS_FOR_EACH_CONFUSED: usize = 10;
/// A key marks a weak rule, rather than one person, if more records share it than this, and than a
/// tenth of all.
const MOST_RECORDS_OF_A_PERSON: usize = 3;

pub struct RecordNeeds {
    /// The rules of cleaning, which name every column that a rule of matching uses.
    pub cleaning: KeyRules,
    pub rules: Vec<Rule>,
    /// This sender's taken columns, unless only the links are counted.
    pub takes: Option<Vec<String>>,
    pub padding: Padding,
}

/// The columns that must all agree, by their places among the cleaned ones, in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule(pub Vec<usize>);

#[derive(Clone, Copy, Default)]
pub struct Padding {
    pub records: Option<u64>,
    pub rows: Option<u64>,
    pub width: Option<usize>,
}

/// How one rule does on one sender's records.
#[derive(Clone)]
pub struct RuleUse {
    /// The rule's columns, joined by commas.
    pub name: String,
    /// The records that have none of the rule's cells blank.
    pub keyed: u64,
    /// The keyed records whose key another record has too, and so is dropped.
    pub confused: u64,
}

#[derive(Default)]
pub struct Records {
    /// For each column that the rules name, each record's cleaned cell.
    pub columns: Vec<Items>,
    /// For each rule, whether it gives each record a key of its own.
    pub has_key: Vec<Vec<bool>>,
    /// For each record, whether it lost a key to so few others that they may all be one person.
    is_confused: Vec<bool>,
    /// With `--person`: for each record, whether its cells are all blank or those of an earlier one.
    pub(crate) is_nameless: Vec<bool>,
    pub uses: Vec<RuleUse>,
    /// Each row's taken cells, joined, in the order of the file.
    pub rows: Items,
    /// The record of each row.
    pub owners: Vec<u32>,
    pub dummies: Dummies,
}

/// One column's cells as numbers that are equal where the cells are, and so quicker to compare.
struct Numbered {
    /// Each record's number, or `None` for a blank.
    numbers: Vec<Option<u32>>,
    /// Whether another record has the same cell.
    is_shared: Vec<bool>,
}

impl Numbered {
    fn new(cells: &Items) -> Self {
        let (firsts, mut is_shared) = (cells.first_copies(), vec![false; cells.len()]);
        for (record, &first) in
            firsts.iter().enumerate().filter(|&(record, &first)| record != first as usize)
        {
            (is_shared[record], is_shared[first as usize]) = (true, true);
        }
        let numbers =
            cells.iter().zip(firsts).map(|(cell, first)| (!cell.is_empty()).then_some(first));
        Self { numbers: numbers.collect(), is_shared }
    }
}

impl Records {
    /// Makes the records, and their keys, from each record's joined cells.
    pub(crate) fn new(joined: &Items, cleaning: &KeyRules, rules: &[Rule]) -> Self {
        let names = cleaning.names();
        let mut records = Self { columns: vec![Items::default(); names.len()], ..Self::default() };
        for record in joined.iter() {
            records
                .columns
                .iter_mut()
                .zip(record.split(CELL_SEPARATOR))
                .for_each(|(column, cell)| column.push(cell));
        }
        records.is_confused = vec![false; joined.len()];
        let numbered: Vec<_> = records.columns.iter().map(Numbered::new).collect();
        for Rule(columns) in rules {
            let name = columns.iter().map(|&column| &*names[column]).collect::<Vec<_>>().join(",");
            records.add_rule(
                name,
                &columns.iter().map(|&column| &numbered[column]).collect::<Vec<_>>(),
            );
        }
        records
    }

    pub fn count(&self) -> usize {
        self.columns.first().map_or(0, Items::len)
    }

    /// Whether a record is real, and has cells that tell it from all earlier ones.
    pub fn has_own_cells(&self, record: usize) -> bool {
        record < self.count() && self.is_nameless.get(record) != Some(&true)
    }

    /// What this row sends. A record with no cells of its own has a secret that follows from the seed
    /// alone, and can link to nothing, so its rows send no text.
    pub fn text_of_row(&self, row: usize) -> &str {
        let has_text =
            self.owners.get(row).is_some_and(|&owner| self.has_own_cells(owner as usize));
        self.rows.get(row).filter(|_| has_text).unwrap_or_default()
    }

    /// For the input called `name`: a warning if so many records share keys that they may be the same people.
    pub(crate) fn many_confused(&self, name: &str) -> Option<Warning> {
        let confused = self.is_confused.iter().filter(|&&is_confused| is_confused).count();
        (confused * RECORDS_FOR_EACH_CONFUSED > self.count()).then(|| {
            let cause = format!(
                "{confused} of its {} share a key with another, and such keys are dropped",
                counted(self.count() as u64, "record")
            );
            let remedy = phrase!(
                "if one person's rows differ, as after a move, name this file's own id for a person with --person, and otherwise lengthen the rules"
            );
            Warning::new("confused-records", name, 1, cause, remedy)
        })
    }

    /// The records that can link to nothing.
    pub fn without_keys(&self) -> u64 {
        (0..self.count()).filter(|&record| !self.has_key.iter().any(|rule| rule[record])).count()
            as u64
    }

    /// For the input called `name`: a warning of the first rule that meets a blank in every record.
    pub(crate) fn idle_rule(&self, name: &str) -> Option<Warning> {
        let rule = self.uses.iter().find(|rule| rule.keyed == 0 && self.count() > 0)?;
        let cause = format!(
            "the rule {} gives no record a key, since each has a blank there",
            quoted(&rule.name)
        );
        Some(Warning::new(
            "idle-rule",
            name,
            1,
            cause,
            "fill those columns in, or take the rule out of the job",
        ))
    }

    /// Finds the records to which one rule gives a key. A key that several records share is
    /// dropped, since it could link the wrong one, and would show as a repeated tag.
    fn add_rule(&mut self, name: String, columns: &[&Numbered]) {
        let key = |record: usize| columns.iter().map(move |column| column.numbers[record]);
        let mut has_key: Vec<_> =
            (0..self.count()).map(|record| key(record).all(|cell| cell.is_some())).collect();
        let count = |has_key: &[bool]| has_key.iter().filter(|&&has| has).count() as u64;
        let keyed = count(&has_key);

        let mut sharers = Vec::new();
        let (state, mut seen) = (DefaultHashBuilder::default(), HashTable::new());
        let hash =
            |&record: &usize| key(record).fold(0, |hash: u64, cell| state.hash_one((hash, cell)));
        for record in (0..self.count())
            .filter(|&record| columns.iter().all(|column| column.is_shared[record]))
        {
            if has_key[record] {
                let first = *seen
                    .entry(hash(&record), |&other| key(other).eq(key(record)), hash)
                    .or_insert(record)
                    .get();
                (has_key[first], has_key[record]) = (first == record, first == record);
                sharers.extend((first != record).then_some([first, record]));
            }
        }
        sharers.sort_unstable();
        for later in sharers.chunk_by(|a, b| a[0] == b[0]) {
            if later.len() < MOST_RECORDS_OF_A_PERSON.max(self.count() / RECORDS_FOR_EACH_CONFUSED)
            {
                later.iter().flatten().for_each(|&record| self.is_confused[record] = true);
            }
        }
        self.uses.push(RuleUse { name, keyed, confused: keyed - count(&has_key) });
        self.has_key.push(has_key);
    }

    /// Appends the record's cells in these columns, each with a separator after it.
    pub fn write_cells(
        &self,
        record: usize,
        columns: impl Iterator<Item = usize>,
        out: &mut Vec<u8>,
    ) {
        for column in columns {
            out.extend_from_slice(self.columns[column].get(record).unwrap_or_default().as_bytes());
            out.push(CELL_SEPARATOR as u8);
        }
    }
}

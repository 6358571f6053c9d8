//! A sender's records for a linkage: what the job needs of them, and the keys that its rules give them.

use crate::keys::{CELL_SEPARATOR, Items, KeyRules};

/// With its taken cells joined.
pub const WIDEST_ROW: usize = 4096;
/// A link gives a line for each pair of rows.
pub const MOST_ROWS_OF_A_RECORD: usize = 4096;

pub struct RecordNeeds {
    /// They name every column that a rule uses.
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

impl Rule {
    /// Appends the record's cells for this rule, and returns false if one is blank.
    pub fn write_key(&self, record: &str, key: &mut Vec<u8>) -> bool {
        let (mut cells, mut next) =
            (record.as_bytes().split(|&byte| byte == CELL_SEPARATOR as u8), 0);
        self.0.iter().all(|&column| {
            let cell =
                cells.nth(column - std::mem::replace(&mut next, column + 1)).unwrap_or_default();
            key.extend_from_slice(cell);
            key.push(CELL_SEPARATOR as u8);
            !cell.is_empty()
        })
    }
}

/// How one rule does on one sender's records.
#[derive(Clone)]
pub struct RuleUse {
    /// Its columns, joined by commas.
    pub name: String,
    /// The records that have none of its cells blank.
    pub keyed: u64,
    /// Those of them whose key another record has too, and so is dropped.
    pub confused: u64,
}

#[derive(Default)]
pub struct Records {
    /// Each record's cleaned cells, joined.
    pub cells: Items,
    /// For each rule, whether it gives each record a key of its own.
    pub has_key: Vec<Vec<bool>>,
    pub uses: Vec<RuleUse>,
    /// Each row's taken cells, joined, in the order of the file.
    pub rows: Items,
    /// The record of each row.
    pub owners: Vec<u32>,
}

impl Records {
    /// Works out the keys. One that several records share could link the wrong one, and would show as a
    /// repeated tag.
    pub(super) fn apply(&mut self, rule: &Rule, names: &[String]) {
        let (mut keys, mut holders, mut key) = (Items::default(), Vec::new(), Vec::new());
        for (record, cells) in self.cells.iter().enumerate() {
            key.clear();
            if rule.write_key(cells, &mut key) {
                keys.push(str::from_utf8(&key).expect("whole cells"));
                holders.push(record);
            }
        }
        let firsts = keys.first_copies();
        let mut has_key = vec![false; self.cells.len()];
        for (at, first) in firsts.into_iter().enumerate() {
            has_key[holders[first as usize]] = first as usize == at;
        }

        let (keyed, own) = (holders.len(), has_key.iter().filter(|&&has| has).count());
        let name = rule.0.iter().map(|&column| &*names[column]).collect::<Vec<_>>().join(",");
        self.uses.push(RuleUse { name, keyed: keyed as u64, confused: (keyed - own) as u64 });
        self.has_key.push(has_key);
    }
}

//! What the senders agree on, so that they clean their keys alike.

use super::kind::KeyKind;
use qprod_base::words::Advised;
use qprod_base::{Phrase, Result, phrase, require};

#[derive(Clone, Debug, Default)]
pub struct KeyRules {
    /// Version 1 only trims a cell, folds it if asked, and puts it in NFC.
    is_version_1: bool,
    ignore_case: bool,
    /// The kind of each column. The list is empty if all columns are text.
    kinds: Vec<KeyKind>,
    /// The columns' names, if the job gives them. Otherwise each sender names its own.
    names: Vec<String>,
}

impl KeyRules {
    pub fn new(ignore_case: bool, kinds: Vec<KeyKind>) -> Self {
        Self { is_version_1: false, ignore_case, kinds, names: Vec::new() }
    }

    pub fn for_named(ignore_case: bool, columns: Vec<(String, KeyKind)>) -> Self {
        let (names, kinds) = columns.into_iter().unzip();
        Self { names, ..Self::new(ignore_case, kinds) }
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn version_1(ignore_case: bool) -> Self {
        Self { is_version_1: true, ignore_case, ..Self::default() }
    }

    /// The version of the rules. The parties compare it, since other rules would give other keys.
    pub fn version(&self) -> u32 {
        if self.is_version_1 { 1 } else { 2 }
    }

    pub fn ignores_case(&self) -> bool {
        self.ignore_case
    }

    pub fn kinds(&self) -> &[KeyKind] {
        &self.kinds
    }

    #[inline]
    pub fn kind(&self, column: usize) -> KeyKind {
        self.kinds.get(column).copied().unwrap_or_default()
    }

    /// Tells the user how to have one of a key's `columns` cleaned as `kind`.
    pub fn advice(&self, columns: usize, column: usize, kind: KeyKind) -> Phrase {
        if let Some(name) = self.names.get(column) {
            return phrase!("write {name}:{} in the job's --match", kind.name());
        }
        let kinds: Vec<_> = (0..columns)
            .map(|other| if other == column { kind } else { self.kind(other) })
            .collect();
        phrase!("give the job --key-kind={}", Advised::Word(KeyKind::joined(&kinds)))
    }

    pub(crate) fn check_columns(&self, columns: usize) -> Result<()> {
        let kinds = self.kinds.len();
        require!(
            kinds == 0 || kinds == columns,
            "the key has {columns} column(s), and the job's --key-kind is for {kinds}; name one kind for each --key column, in the same order"
        );
        Ok(())
    }
}

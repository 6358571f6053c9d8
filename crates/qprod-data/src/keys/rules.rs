//! What the senders agree on, so that they clean their keys alike.

use super::kind::KeyKind;
use qprod_base::words::Advised;
use qprod_base::{Phrase, Result, phrase, require};

/// The kinds that version 3 cleans otherwise than version 2.
const CHANGED_IN_VERSION_3: [KeyKind; 3] = [KeyKind::Phone, KeyKind::Id, KeyKind::Name];

#[derive(Clone, Debug)]
pub struct KeyRules {
    /// Version 1 only trims a cell, folds it if asked, and puts it in NFC. Version 2 also tidies it,
    /// and has kinds. Version 3 mends some of the kinds.
    version: u32,
    ignore_case: bool,
    /// The kind of each column. The list is empty if all columns are text.
    kinds: Vec<KeyKind>,
    /// The columns' names, if the job gives them. Otherwise each sender names its own.
    names: Vec<String>,
}

impl Default for KeyRules {
    fn default() -> Self {
        Self::new(false, Vec::new())
    }
}

impl KeyRules {
    /// The latest rules.
    pub fn new(ignore_case: bool, kinds: Vec<KeyKind>) -> Self {
        let is_changed = kinds.iter().any(|kind| CHANGED_IN_VERSION_3.contains(kind));
        Self { version: if is_changed { 3 } else { 2 }, ignore_case, kinds, names: Vec::new() }
    }

    pub fn for_named(ignore_case: bool, columns: Vec<(String, KeyKind)>) -> Self {
        let (names, kinds) = columns.into_iter().unzip();
        Self { names, ..Self::new(ignore_case, kinds) }
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// These rules as a job file of this `version` has them.
    pub fn as_of(self, version: u32) -> Self {
        Self { version: self.version.min(version), ..self }
    }

    /// The first version that cleans these columns in this way. The parties compare it, since other
    /// rules would give other keys.
    pub fn version(&self) -> u32 {
        self.version
    }

    /// The kinds of these columns that version 2 would clean in another way.
    pub fn kinds_needing_version_3(&self) -> Vec<KeyKind> {
        let is_used = |kind: &KeyKind| self.version >= 3 && self.kinds.contains(kind);
        CHANGED_IN_VERSION_3.into_iter().filter(is_used).collect()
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

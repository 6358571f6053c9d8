//! What became of one input's rows.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct KeyCounts {
    pub rows: u64,
    /// The distinct keys that take part in the job.
    pub keys: u64,
    /// The terms that are sent in place of those keys, if their number differs.
    pub terms: Option<u64>,
    pub blank: u64,
    pub repeated: u64,
    /// Rows that a condition of the job dropped.
    pub filtered: u64,
    /// Rows that were dropped since another is their key's first or last.
    pub unchosen: u64,
    /// Rows whose key is outside the universe.
    pub unknown: u64,
    /// Rows whose group is outside the job's list.
    pub unlisted: u64,
    /// Rows with a blank beside their key.
    pub incomplete: u64,
    /// The dummies that stand in for keys that have no row left.
    pub dummies: u64,
    /// In a linkage: the keys that were dropped since another record has them too.
    pub confused: u64,
    /// In a linkage: the records that were left with no key.
    pub keyless: u64,
}

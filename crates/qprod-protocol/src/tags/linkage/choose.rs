//! Two records are linked when each shares more keys with the other than with anybody else.

use super::layout::RecordKey;
use crate::result::LinkCounts;

/// Two records that share some keys.
pub struct Candidate {
    pub records: [RecordKey; 2],
    pub shared: u32,
    /// For how many of its two records it is better than every other.
    best_for: u8,
}

/// Picks the links. `matches` has the two records behind each common tag. The links come in the
/// order of the first sender's record keys, which is random.
pub fn choose(
    mut matches: Vec<[RecordKey; 2]>,
    min_shared_keys: u32,
) -> (Vec<Candidate>, LinkCounts) {
    matches.sort_unstable_by_key(|records| records.map(u128::from_le_bytes));
    let candidate = |same: &[[RecordKey; 2]]| Candidate {
        records: same[0],
        shared: same.len() as u32,
        best_for: 0,
    };
    let mut candidates: Vec<_> = matches.chunk_by(|a, b| a == b).map(candidate).collect();
    drop(matches);

    let mut counts = LinkCounts { candidates: candidates.len() as u64, ..LinkCounts::default() };
    candidates.retain(|candidate| candidate.shared >= min_shared_keys);
    for side in [1, 0] {
        candidates.sort_unstable_by_key(|candidate| u128::from_le_bytes(candidate.records[side]));
        for rivals in candidates.chunk_by_mut(|a, b| a.records[side] == b.records[side]) {
            let most = rivals.iter().map(|rival| rival.shared).max();
            let mut best = rivals.iter_mut().filter(|rival| Some(rival.shared) == most);
            match (best.next(), best.next()) {
                (Some(only), None) => only.best_for += 1,
                _ => counts.ties += 1,
            }
        }
    }

    candidates.retain(|candidate| candidate.best_for == 2);
    for link in &candidates {
        *counts.by_shared_keys.entry(link.shared).or_default() += 1;
    }
    (candidates, counts)
}

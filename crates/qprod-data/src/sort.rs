//! Sorts hashes. They are evenly spread, so their top bits nearly give each its place.

use bytemuck::Pod;

/// This many entries fit a processor's own cache.
const CACHED: usize = 1 << 13;
const FEW: usize = 16;
/// Entries that agree in this many bits are copies, rather than neighbours.
const TELLING_BITS: u32 = 32;

/// Sorts entries by their `rank`. It is right for any ranks, and quick if their highest bits are
/// uniform.
pub fn sort_hashes<T: Pod>(entries: &mut [T], rank: impl Fn(&T) -> u128 + Copy) {
    let mut scratch = vec![T::zeroed(); entries.len().min(CACHED)];
    sort_from(0, entries, &mut scratch, rank);
    // Entries may hold secrets.
    scratch.fill(T::zeroed());
    zeroize::optimization_barrier(scratch.as_slice());
}

/// Sorts entries whose ranks all agree in their first `known` bits.
fn sort_from<T: Pod>(
    known: u32,
    entries: &mut [T],
    scratch: &mut [T],
    rank: impl Fn(&T) -> u128 + Copy,
) {
    if entries.len() <= FEW || known >= TELLING_BITS {
        return entries.sort_unstable_by_key(rank);
    }
    let is_cached = entries.len() <= scratch.len();
    let bits = if is_cached { entries.len().ilog2() + 1 } else { 8 };
    let bucket = |entry: &T| (((rank(entry) >> 64) as u64) << known >> (64 - bits)) as usize;

    let mut starts = vec![0u32; (1 << bits) + 1];
    entries.iter().for_each(|entry| starts[bucket(entry) + 1] += 1);
    (1..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
    if is_cached {
        deal_through(&mut scratch[..entries.len()], entries, &starts, bucket);
    } else {
        deal_in_place(entries, &starts, bucket);
    }

    for ends in starts.windows(2).filter(|ends| !is_cached || ends[1] - ends[0] > FEW as u32) {
        sort_from(known + bits, &mut entries[ends[0] as usize..ends[1] as usize], scratch, rank);
    }
    if is_cached {
        insertion_sort(entries, rank);
    }
}

fn deal_through<T: Pod>(
    scratch: &mut [T],
    entries: &mut [T],
    starts: &[u32],
    bucket: impl Fn(&T) -> usize,
) {
    let mut next = starts.to_vec();
    scratch.copy_from_slice(entries);
    for entry in scratch {
        let place = &mut next[bucket(entry)];
        entries[*place as usize] = *entry;
        *place += 1;
    }
}

/// Moves each entry to its bucket, one exchange for each. Sweeping, rather than following the
/// displaced entry, lets the scattered reads overlap.
fn deal_in_place<T>(entries: &mut [T], starts: &[u32], bucket: impl Fn(&T) -> usize) {
    let mut next = starts.to_vec();
    let ends = &starts[1..];
    while next.iter().zip(ends).any(|(next, end)| next < end) {
        for (own, &end) in ends.iter().enumerate() {
            for at in next[own] as usize..end as usize {
                let place = &mut next[bucket(&entries[at])];
                entries.swap(at, *place as usize);
                *place += 1;
            }
        }
    }
}

/// This sort is quick where no entry is far from its place.
fn insertion_sort<T: Pod>(entries: &mut [T], rank: impl Fn(&T) -> u128) {
    for from in 1..entries.len() {
        let (entry, mut to) = (entries[from], from);
        while to > 0 && rank(&entries[to - 1]) > rank(&entry) {
            entries[to] = entries[to - 1];
            to -= 1;
        }
        entries[to] = entry;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use qprod_field::random::Keystream;

    #[test]
    fn the_order_is_that_of_the_standard_sort_however_the_ranks_are_spread() {
        let mut stream = Keystream::for_test(9);
        let shapes: [fn(u128) -> u128; 4] =
            [|even| even, |low| low >> 100, |rank| (rank % 7) << 125, |rank| rank >> (rank % 40)];
        for len in [0, 1, FEW + 1, 1000, CACHED, CACHED + 1, 50_000] {
            for shape in shapes {
                let mut ranks = Vec::from_iter(stream.lanes(128, len).words().map(shape));
                let mut expected = ranks.clone();
                expected.sort();
                sort_hashes(&mut ranks, |&rank| rank);
                assert!(ranks == expected, "{len}");
            }
        }
    }
}

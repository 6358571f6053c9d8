//! The keyed hash that stands in for a key where there is no universe.

use crate::message::{Announcement, Work};
use crate::randomness::Purpose;
use crate::release::CoverKeys;
use bytemuck::Pod;
use qprod_base::{Error, Result, invalid, parallel, require};
use qprod_data::input::Totals;
use qprod_data::keys::Items;
use qprod_field::random::Seed;

const HASHED_AT_ONCE: usize = 1 << 14;

pub fn tags_collided() -> Error {
    invalid!(
        "this run's random tags fell too close together, which has a chance below 2^-40; run the job again"
    )
}

/// What a sender hashes.
pub trait Texts: Sync {
    /// The text at this position, which `room` may be used for. `None` if a dummy takes its place.
    fn text<'a>(&'a self, position: usize, room: &'a mut Vec<u8>) -> Option<&'a [u8]>;
}

impl Texts for Items {
    #[inline]
    fn text<'a>(&'a self, position: usize, _: &'a mut Vec<u8>) -> Option<&'a [u8]> {
        self.get(position).map(str::as_bytes)
    }
}

impl Texts for Totals {
    #[inline]
    fn text<'a>(&'a self, position: usize, room: &'a mut Vec<u8>) -> Option<&'a [u8]> {
        self.text(position, room)
    }
}

/// This bit marks the position of a dummy or a cover key. No position is so high.
pub const NO_TEXT: u32 = 1 << 31;

/// What follows a sender's items: dummies that no other sender holds, and last any cover keys, which
/// both do.
#[derive(Clone, Copy)]
pub struct Filling<'a> {
    /// The entries in all, with the items.
    pub len: u64,
    pub cover_keys: &'a CoverKeys,
    pub sender: usize,
}

/// What is kept of each hash. It holds secrets, so it is wiped on drop.
pub struct Hashes<T: Pod>(pub Vec<T>);

impl<T: Pod + Send> Hashes<T> {
    /// Makes `len` entries, on several threads. `make` takes a position, and the scratch space that
    /// `prepare` made for a run of them.
    pub fn of<S>(
        len: u64,
        work: Work<'_>,
        prepare: impl Fn() -> S + Sync,
        make: impl Fn(usize, &mut S) -> T + Sync,
    ) -> Result<Self> {
        let mut hashes = Self(bytemuck::try_zeroed_vec(len as usize).map_err(|()| {
            invalid!("{len} items do not fit in memory; use fewer, or lower --pad-items")
        })?);
        work.progress.begin("hashing items", 0);
        let slices = hashes.0.chunks_mut(HASHED_AT_ONCE).enumerate().collect();
        parallel::map(work.threads, slices, |(slice, entries)| {
            let mut scratch = prepare();
            for (entry, position) in entries.iter_mut().zip(slice * HASHED_AT_ONCE..) {
                *entry = make(position, &mut scratch);
            }
            work.progress.check()
        })?;
        Ok(hashes)
    }

    /// Hashes the `texts` and their filling. `keep` takes a hash, and its position with any [`NO_TEXT`].
    pub fn new(
        texts: &impl Texts,
        Filling { len, cover_keys, sender }: Filling<'_>,
        seed: &Seed,
        work: Work<'_>,
        keep: impl Fn([u8; 32], u32) -> T + Sync,
    ) -> Result<Self> {
        let item_key = seed.key(Purpose::ItemKey.once(0));
        let dummy_key = seed.key(Purpose::DummyItem.once(sender));
        let cover_key = seed.key(Purpose::CoverKey.once(0));
        Self::of(len, work, Vec::new, |item, room| {
            let from_the_end = len - 1 - item as u64;
            let text = texts.text(item, room);
            let hash = match text {
                Some(text) => blake3::keyed_hash(&item_key, text),
                None if cover_keys.includes(from_the_end) => {
                    blake3::keyed_hash(&cover_key, &from_the_end.to_le_bytes())
                }
                None => blake3::keyed_hash(&dummy_key, &(item as u64).to_le_bytes()),
            };
            keep(hash.into(), item as u32 | text.map_or(NO_TEXT, |_| 0))
        })
    }
}

impl<T: Pod> Drop for Hashes<T> {
    fn drop(&mut self) {
        self.0.fill(T::zeroed());
        zeroize::optimization_barrier(self.0.as_slice());
    }
}

/// Refuses keys of different numbers of cells. They never match, which would pass for having none
/// in common. The message goes to the senders too, so it has no numbers.
pub fn check_key_columns(senders: &[Announcement; 2]) -> Result<()> {
    require!(
        senders[0].shape.has_keys_like(senders[1].shape),
        "the two senders' keys differ in shape; name the same number of --key columns"
    );
    Ok(())
}

//! The result key, and the start of the note that takes it to a reader.

use crate::randomness::Purpose;
use qprod_base::{Error, Result, invalid, peer_fault, require};
use qprod_field::random::Seed;
use zeroize::Zeroizing;

/// The first byte of a note and of a parcel.
pub const VERSION: u8 = 1;
pub const KEY_BYTES: usize = 32;

/// What one sender, the keeper, gives the other, who reads the result. Charlie must never see it.
pub type Note = Zeroizing<Vec<u8>>;

/// The key of the masks and the cover keys. It follows from the seed one way, so a reader can be
/// given it with no seed being stored.
pub struct ResultKey(pub Seed);

pub fn misfit() -> Error {
    peer_fault!(
        "the result's parts do not fit the job, or each other; check that every party runs an unaltered qprod"
    )
}

/// What follows the version of a note or a parcel.
pub fn strip_version(bytes: &[u8]) -> Result<&[u8]> {
    match bytes.split_first() {
        Some((&VERSION, rest)) => Ok(rest),
        Some((&later, _)) if later > VERSION => {
            Err(invalid!("this result was made by a later qprod; upgrade this one"))
        }
        _ => Err(misfit()),
    }
}

impl ResultKey {
    /// The bytes of a note that holds nothing but the key.
    pub const NOTE_BYTES: u64 = 1 + KEY_BYTES as u64;

    pub fn of(seed: &Seed) -> Self {
        Self(Seed::from_bytes(&seed.key(Purpose::ResultKey.once(0))))
    }

    /// Starts a note that will have `len` bytes, so that growing leaves no copy of it in memory.
    pub fn start_note(&self, len: u64) -> Note {
        let mut note = Note::new(Vec::with_capacity(len as usize));
        note.push(VERSION);
        note.extend_from_slice(self.0.expose());
        note
    }

    /// The key in a note, and the rest of that note.
    pub fn in_note(note: &[u8]) -> Result<(Self, &[u8])> {
        let (key, rest) = strip_version(note)?.split_first_chunk().ok_or_else(misfit)?;
        Ok((Self(Seed::from_bytes(key)), rest))
    }
}

/// Makes room for `more` bytes in a parcel, whose size an intersection's inputs decide.
pub fn make_room(parcel: &mut Vec<u8>, more: usize) -> Result<()> {
    require!(
        parcel.try_reserve(more).is_ok(),
        "the result does not fit in memory, since it has room for each of the reader's items at the length of the longest; use a larger machine, shorten the longest items, or split the job"
    );
    Ok(())
}

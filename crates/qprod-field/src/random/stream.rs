//! Seeds, and the AES-256 counter streams that BLAKE3 derives from them.

use super::{RandomStream, Randomness, Range, StreamId};
use crate::Block;
use aes::cipher::{KeyIvInit, StreamCipher};
use qprod_base::{Result, invalid};
use zeroize::Zeroizing;

/// The secret behind one run. It cannot be cloned or printed, is boxed so that moves leave no copy,
/// and is wiped on drop.
pub struct Seed(Box<Zeroizing<[u8; 32]>>);

impl Seed {
    pub fn fresh() -> Result<Self> {
        let mut bytes = Box::new(Zeroizing::new([0; 32]));
        getrandom::fill(&mut **bytes)
            .map_err(|cause| invalid!("the operating system gave no random bytes: {cause}"))?;
        Ok(Self(bytes))
    }

    /// A fresh seed, or for a reproducible simulation one made from `number`.
    pub fn for_simulation(number: Option<u64>) -> Result<Self> {
        let Some(number) = number else { return Self::fresh() };
        Ok(Self::from_bytes(&blake3::derive_key("qprod 1 simulation seed", &number.to_le_bytes())))
    }

    pub fn from_bytes(bytes: &[u8; 32]) -> Self {
        Self(Box::new(Zeroizing::new(*bytes)))
    }

    pub fn expose(&self) -> &[u8; 32] {
        &self.0
    }

    /// The 32-byte key that belongs to `id`. It keys that id's stream, or a hash.
    pub fn key(&self, id: StreamId) -> Zeroizing<[u8; 32]> {
        let StreamId { round, purpose, index } = id;
        let (step_low, step_high) = (round.step as u32, (round.step >> 32) as u32);
        let words = [step_low, step_high, round.run, round.attempt, purpose, index];
        Zeroizing::new(blake3::keyed_hash(&self.0, bytemuck::cast_slice(&words)).into())
    }

    pub fn keystream(&self, id: StreamId) -> Keystream {
        let cipher = ctr::Ctr64LE::new((&*self.key(id)).into(), &Default::default());
        Keystream { cipher, words: Block::zeros(64, 0), used: 0 }
    }
}

impl Randomness for Seed {
    fn stream(&self, id: StreamId) -> Box<dyn RandomStream + '_> {
        Box::new(self.keystream(id))
    }
}

thread_local!(static DRAWN: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });

/// The bytes of keystream that this thread has made, for the benchmark's floor.
pub fn drawn() -> u64 {
    DRAWN.get()
}

/// Makes this much keystream and does nothing else, so that the benchmark can time its floor.
pub fn spend(seed: &Seed, bytes: u64) {
    let mut stream = seed.keystream(StreamId::default());
    let mut buffer = [0; 1 << 14];
    for _ in 0..bytes / buffer.len() as u64 {
        stream.cipher.write_keystream(std::hint::black_box(&mut buffer));
    }
}

pub struct Keystream {
    cipher: ctr::Ctr64LE<aes::Aes256>,
    /// Words that were drawn ahead, for the draws that need only one.
    words: Block,
    used: usize,
}

impl Keystream {
    pub fn lanes(&mut self, width: usize, len: usize) -> Block {
        DRAWN.set(DRAWN.get() + (width * len / 8) as u64);
        Block::from_fill(width, len, |bytes| self.cipher.write_keystream(bytes))
    }

    #[inline]
    fn word(&mut self) -> u64 {
        if self.used == self.words.len() {
            (self.words, self.used) = (self.lanes(64, 256), 0);
        }
        self.used += 1;
        self.words.lanes()[self.used - 1]
    }

    /// A number in [0, 1), for simulating noise and measurement.
    pub fn fraction(&mut self) -> f64 {
        (self.word() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// A plane whose bits are each set with this probability.
    pub fn chances(&mut self, probability: f64, len: usize) -> Block {
        let least_miss = (probability * 2f64.powi(64)) as u64;
        self.lanes(64, len).outside(least_miss, u64::MAX - least_miss)
    }

    #[cfg(any(test, feature = "testing"))]
    pub fn for_test(number: u64) -> Self {
        Seed::for_simulation(Some(number)).unwrap().keystream(StreamId::default())
    }
}

impl RandomStream for Keystream {
    fn draw(&mut self, range: &Range, len: usize) -> Block {
        let mut values = range.candidates(self.lanes(range.raw_width(), len));
        if let Some(rejected) = range.outside(&values) {
            values.scatter(&rejected, &self.draw(range, rejected.count_ones()));
        }
        values
    }

    /// Draws by Lemire's method, with its rejection step.
    fn index(&mut self, bound: u64) -> u64 {
        loop {
            let scaled = u128::from(self.word()) * u128::from(bound);
            if scaled as u64 >= bound || scaled as u64 >= bound.wrapping_neg() % bound {
                return (scaled >> 64) as u64;
            }
        }
    }
}

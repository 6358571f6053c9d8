//! Locks a secret so that Charlie can open it only if Bob lacks its tag.
//!
//! The senders share two random polynomials f and g for each bin. Bob sends W = f + g·P, where P
//! vanishes on his tags, and Alice sends f(t) and secret + g(t). Charlie finds g(t) as
//! (W(t) - f(t)) / P(t), unless P(t) is zero.

use crate::randomness::{Purpose, RoundRandomness};
use qprod_field::random::Randomness;
use qprod_field::{Block, Field};

pub struct Lock {
    pub field: Field,
    /// The numbers of coefficients in f and g.
    pub f_len: usize,
    pub g_len: usize,
}

/// What Alice sends, with a lane for each tag.
pub struct Locked {
    pub f: Block,
    pub secrets: Block,
}

impl Lock {
    /// A lock for bins in which neither sender has more than `capacity` tags. f must hide all of
    /// g·P, and g must have independent values at all of Alice's tags.
    pub fn new(field: Field, capacity: usize) -> Self {
        Self { field, f_len: 2 * capacity, g_len: capacity }
    }

    fn polynomials(&self, randomness: &dyn Randomness, bin: u64) -> [Block; 2] {
        let mut stream = RoundRandomness::for_step(randomness, bin).stream(Purpose::Lock, 0);
        [self.f_len, self.g_len].map(|len| stream.draw(self.field.group().elements(), len))
    }

    /// Alice's part for one bin.
    pub fn close(
        &self,
        randomness: &dyn Randomness,
        bin: u64,
        tags: &Block,
        secrets: &Block,
    ) -> Locked {
        let [f, g] = self.field.evaluate(self.polynomials(randomness, bin).each_ref(), tags);
        Locked { f, secrets: self.field.group().add(g, secrets) }
    }

    /// Bob's part for one bin: W.
    pub fn hint(&self, randomness: &dyn Randomness, bin: u64, tags: &Block) -> Block {
        let [f, g] = self.polynomials(randomness, bin);
        let product = self.field.convolve(&g, &self.field.vanishing(tags));
        let len = f.len().max(product.len());
        self.field.group().add(f.slice(0, len), &product.slice(0, len))
    }

    /// W(t) and P(t) for some of Alice's `tags` in one bin.
    pub fn probe(&self, hint: &Block, bobs_tags: &Block, tags: &Block) -> [Block; 2] {
        self.field.evaluate([hint, &self.field.vanishing(bobs_tags)], tags)
    }

    /// The secrets of tags from any number of bins, so that they share one inversion. Where Bob has the
    /// tag, what comes out is still locked.
    pub fn open(&self, locked: &Locked, [hints, divisors]: [Block; 2]) -> Block {
        let (field, group) = (&self.field, self.field.group());
        let ones = Block::filled(field.width(), divisors.len(), &1u8.into());
        let units = ones.keep(&divisors.nonzero().complement()).or(&divisors);
        let g = field.mul(&group.sub(hints, &locked.f), &field.invert(&units));
        group.sub(locked.secrets.clone(), &g)
    }
}

//! Teleportation's pairs, each of which is sent again until both its halves have arrived.
//!
//! The senders touch their inputs only once all three pairs are in place. So a loss costs only the
//! one pair, and shows Charlie nothing.

use super::Apparatus;
use crate::noise::Arm;
use qprod_field::random::Keystream;

impl Apparatus {
    /// The chance that one sending delivers the senders' own pair, Alice's pair with Charlie, and
    /// Bob's.
    fn deliveries(&self) -> [f64; 3] {
        let [alice, bob] = Arm::BOTH.map(|arm| self.source_noise.survival(arm));
        let with_charlie = |arm, half: f64| half * half * self.channel_noise.survival(arm);
        [alice * bob, with_charlie(Arm::Alice, alice), with_charlie(Arm::Bob, bob)]
    }

    /// How many pairs the source emits on average for each pair of a try.
    pub(crate) fn mean_emitted(&self) -> f64 {
        if self.teleport { self.deliveries().into_iter().map(f64::recip).sum() } else { 1.0 }
    }

    /// Draws how many pairs the source emits for a try of this many `pairs`.
    pub(crate) fn draw_emitted(&self, pairs: u64, stream: impl FnOnce() -> Keystream) -> u64 {
        let (mut emitted, deliveries) = (pairs * self.pairs_per_pair() as u64, self.deliveries());
        if !self.teleport || deliveries == [1.0; 3] {
            return emitted;
        }
        let mut stream = stream();
        for chance in deliveries.into_iter().filter(|&chance| chance < 1.0) {
            // The failures before a success are geometric, and are drawn by inverting their tail.
            let log_of_failure = (-chance).ln_1p();
            let mut failures = || ((-stream.fraction()).ln_1p() / log_of_failure) as u64;
            emitted += (0..pairs).map(|_| failures()).sum::<u64>();
        }
        emitted
    }
}

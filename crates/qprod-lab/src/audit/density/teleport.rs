//! Teleportation over an imperfect pair, as maps on the qudit that is sent.

use super::registers::{emitted, twirled};
use super::transfer::{Transfer, suffer};
use crate::apparatus::Apparatus;
use crate::matrix::{Matrix, NEGLIGIBLE, Spectrum, purified};
use crate::noise::Arm;
use crate::qudit::{Pauli, Register};

/// The pair that one sender shares with Charlie. The sender's half is the higher part of the index.
pub struct Resource<'a> {
    apparatus: &'a Apparatus,
    arm: Arm,
    qudit: Register,
    /// The pair's state as it leaves the source.
    made: Matrix,
}

impl<'a> Resource<'a> {
    pub fn new(apparatus: &'a Apparatus, arm: Arm, d: usize) -> Self {
        let qudit = Register::new(d, d);
        let made = [d, 1].into_iter().fold(emitted(&qudit, apparatus), |state, stride| {
            suffer(state, apparatus.source_noise.on(arm), d, stride)
        });
        Self { apparatus, arm, qudit, made }
    }

    /// `state` after Charlie's half, which is the lowest part of the index, has gone through the
    /// channel.
    fn delivered(&self, state: Matrix) -> Matrix {
        suffer(state, self.apparatus.channel_noise.on(self.arm), self.qudit.order, 1)
    }

    /// The teleportation with Charlie's correction, averaged over the outcomes. That is always a
    /// Pauli channel.
    pub fn mean(&self) -> Transfer {
        let (qudit, d) = (&self.qudit, self.qudit.order);
        let chances = qudit.bell_chances(&self.delivered(self.made.clone()));
        let operator = |([x, z], chance): (Pauli, f64)| {
            let entry = |k: usize| {
                let (row, phase) = qudit.act([qudit.neg(x), z], k);
                (row, k, phase * chance.sqrt())
            };
            (0..d).map(entry).collect()
        };
        Transfer::from_kraus(d, qudit.labels().zip(chances).map(operator))
    }

    /// Whether Charlie can learn anything from the sender's outcome. He cannot if the pair is a
    /// mixture of Bell states, since every outcome is then as likely, and leaves him the same
    /// qudit.
    pub fn outcomes_matter(&self) -> bool {
        let state = self.delivered(self.made.clone());
        (twirled(&self.qudit, &state) - state).norm() > NEGLIGIBLE
    }

    /// What Charlie holds after each outcome, up to his correction.
    pub fn instrument(&self) -> Vec<Transfer> {
        match self.outcomes_matter() {
            true => self.instrument_over(&self.delivered(self.made.clone())),
            false => vec![self.mean()],
        }
    }

    pub fn rank(&self) -> usize {
        Spectrum::of(&self.made).factor().ncols()
    }

    /// The dimension of what Charlie holds if he has the pair's purification too, unless that
    /// makes the teleportation perfect.
    pub fn untrusted_dimension(&self) -> Option<usize> {
        let d = self.qudit.order;
        if self.has_noisy_channel() {
            return Some(d * self.rank());
        }
        let is_uniform =
            (self.senders_half() - Matrix::identity(d, d).unscale(d as f64)).norm() < NEGLIGIBLE;
        (!is_uniform).then_some(d)
    }

    /// The instrument of a Charlie who has the pair's purification.
    pub fn untrusted_instrument(&self) -> Vec<Transfer> {
        let d = self.qudit.order;
        if !self.has_noisy_channel() {
            // All that he holds purifies the sender's half, and one qudit does that as well.
            let root =
                Spectrum::of(&self.senders_half()).factor().resize_horizontally(d, 0.0.into());
            return self.instrument_over(&purified(&root.transpose()));
        }
        let factor = Spectrum::of(&self.made).factor();
        let held = d * factor.ncols();
        let amplitudes =
            Matrix::from_fn(held, d, |charlie, k| factor[(k * d + charlie % d, charlie / d)]);
        self.instrument_over(&self.delivered(purified(&amplitudes)))
    }

    fn has_noisy_channel(&self) -> bool {
        self.apparatus.channel_noise.on(self.arm).any(|model| model.disturbs())
    }

    fn senders_half(&self) -> Matrix {
        let d = self.qudit.order;
        Matrix::from_fn(d, d, |k, l| (0..d).map(|c| self.made[(k * d + c, l * d + c)]).sum())
    }

    /// The map for each outcome of teleporting over a pair in this `state`. The outcome (x, z)
    /// undoes X(x)Z(z) on the qudit, and then projects it and the sender's half on φ00.
    fn instrument_over(&self, state: &Matrix) -> Vec<Transfer> {
        let (qudit, d) = (&self.qudit, self.qudit.order);
        let held = state.nrows() / d;
        let transfer = |outcome @ [x, _]: Pauli| {
            Transfer::from_fn(d, held, |[i, j], sent| {
                let [k, l] = sent.map(|sent| qudit.add(sent, qudit.neg(x)));
                let phase = qudit.act(outcome, k).1.conj() * qudit.act(outcome, l).1;
                state[(k * held + i, l * held + j)] * phase / d as f64
            })
        };
        qudit.labels().map(transfer).collect()
    }
}

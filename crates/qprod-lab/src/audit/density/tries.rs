//! How much Charlie can tell two states apart, over every try that it takes to get a label.

use super::registers::{Site, sites};
use super::teleport::Resource;
use super::transfer::{Instrument, Transfer, for_each_outcome};
use crate::apparatus::Apparatus;
use crate::audit::leak::Exposure;
use crate::matrix::{Matrix, half_trace_norm, root_fidelity, rounded};
use crate::qudit::Register;

/// The largest order at which teleportation's outcomes are followed one by one. There are q⁴ lists
/// of them.
const LARGEST_ORDER_BY_OUTCOME: usize = 5;

#[derive(Clone, Copy, Default)]
struct Closeness {
    distance: f64,
    /// The root fidelity.
    fidelity: f64,
}

impl Closeness {
    fn of([a, b]: &[Matrix; 2]) -> Self {
        let distance = half_trace_norm(&(a - b));
        let fidelity = if distance == 0.0 { a.trace().re } else { root_fidelity(a, b) };
        Self { distance, fidelity }
    }
}

/// What the outcomes of teleportation add to the qudits that Charlie gets.
enum Outcomes {
    Nothing,
    /// The outcomes are followed one by one, through each arm's instrument.
    Followed([Vec<Transfer>; 2]),
    /// The outcomes are too many to follow. As a bound, Charlie learns no more than if the senders'
    /// qudits reached him untouched.
    Bounded,
}

pub struct Tries<'a> {
    apparatus: &'a Apparatus,
    sites: Vec<Site>,
    erasure: Transfer,
    outcomes: Outcomes,
}

impl<'a> Tries<'a> {
    pub fn new(
        register: &Register,
        apparatus: &'a Apparatus,
        resources: Option<&[Resource<'_>; 2]>,
    ) -> Self {
        let outcomes = match resources.filter(|both| both.iter().any(Resource::outcomes_matter)) {
            None => Outcomes::Nothing,
            Some(_) if register.order > LARGEST_ORDER_BY_OUTCOME => Outcomes::Bounded,
            Some(both) => Outcomes::Followed(both.each_ref().map(Resource::instrument)),
        };
        let erasure = Transfer::erasure(register.dimension);
        Self { apparatus, sites: sites(register), erasure, outcomes }
    }

    pub fn is_exact(&self) -> bool {
        !matches!(self.outcomes, Outcomes::Bounded)
    }

    /// How well Charlie can tell two classes apart, from their states as they leave the senders and
    /// as they reach him.
    pub fn exposure(&self, sent: &[Matrix; 2], arrived: &[Matrix; 2]) -> Exposure {
        let whole = match &self.outcomes {
            Outcomes::Nothing => Closeness::of(arrived),
            Outcomes::Followed(instruments) => self.over_outcomes(sent, instruments),
            Outcomes::Bounded => Closeness::of(sent),
        };

        let (mut distance, mut accepted, mut kept, mut retried) = (0.0, 0.0, 0.0, 0.0);
        for (lost, chance, acceptance) in self.losses() {
            let seen = match lost.is_empty() {
                true => whole,
                false => Closeness::of(&arrived.clone().map(|state| {
                    lost.iter().fold(state, |state, site| self.erasure.apply(&state, site.stride))
                })),
            };
            let fidelity = seen.fidelity.min(1.0);
            distance += chance * rounded(seen.distance);
            accepted += chance * acceptance;
            kept += chance * acceptance * fidelity;
            // The fidelity of failed tries is summed as its shortfall from 1, which keeps its
            // digits when tries rarely succeed.
            retried += chance * (1.0 - acceptance) * (1.0 - fidelity);
        }
        Exposure {
            one_try: rounded(whole.distance),
            distance: distance / accepted,
            fidelity: kept / (accepted + retried),
        }
    }

    fn over_outcomes(&self, sent: &[Matrix; 2], by_arm: &[Vec<Transfer>; 2]) -> Closeness {
        let instruments: Vec<Instrument<'_>> =
            self.sites.iter().map(|site| (site.stride, &by_arm[site.arm as usize][..])).collect();
        let mut sum = Closeness::default();
        for_each_outcome(sent, &instruments, &mut |states| {
            let Closeness { distance, fidelity } = Closeness::of(states);
            sum.distance += distance;
            sum.fidelity += fidelity;
        });
        sum
    }

    /// Each set of qudits that may be lost, its chance, and the chance that Charlie then accepts the try.
    fn losses(&self) -> Vec<(Vec<Site>, f64, f64)> {
        let survival = self.apparatus.survival();
        let of_mask = |mask: usize| {
            let (mut lost, mut chance, mut arrived) = (Vec::new(), 1.0, [1.0; 2]);
            for (index, &site) in self.sites.iter().enumerate() {
                let arm = site.arm as usize;
                if mask >> index & 1 == 0 {
                    chance *= survival[arm];
                } else {
                    chance *= 1.0 - survival[arm];
                    arrived[arm] = 0.0;
                    lost.push(site);
                }
            }
            (lost, chance, self.apparatus.measurement.acceptance(arrived))
        };
        (0..1 << self.sites.len()).map(of_mask).filter(|&(_, chance, _)| chance > 0.0).collect()
    }
}

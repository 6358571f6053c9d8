//! The leak to a Charlie who also holds the purification of everything that the source emits.

use super::Bench;
use super::registers::{Site, Weighted, encode, sites, suffer_all};
use super::transfer::{Instrument, Transfer, for_each_outcome};
use crate::matrix::{Matrix, Spectrum, half_trace_norm, purified, rounded};
use crate::qudit::Register;
use num_complex::Complex64;
use qprod_base::{Progress, Result, parallel};
use std::collections::BTreeMap;

/// The most that the cubes of all the matrices' sizes may add up to. That much work takes a few
/// seconds, and beyond it the leak is reported as unknown.
const MOST_WORK: f64 = 1e9;
/// How many times longer it takes to find eigenvectors than eigenvalues alone.
const WITH_VECTORS: f64 = 6.0;

impl Bench<'_> {
    /// The leak of one run to such a Charlie, or `None` if it is out of reach. `leak` is the leak
    /// to a Charlie who has only what he is sent, if that is known exactly.
    pub fn leak_untrusted(&self, leak: Option<f64>, progress: &Progress) -> Result<Option<f64>> {
        let differences: Vec<_> =
            self.ensemble.alike().into_iter().map(|pair| self.difference(pair)).collect();
        let factor = Spectrum::of(&self.source).factor();
        let mut resources = self.resources.iter().flatten();
        if differences.is_empty() {
            return Ok(Some(0.0));
        }
        if factor.ncols() == 1 && resources.all(|pair| pair.rank() == 1) {
            return Ok(leak);
        }

        let largest = |distance: &(dyn Fn(&[Weighted]) -> f64 + Sync)| {
            let distances = parallel::map(
                parallel::thread_count(None),
                differences.iter().collect(),
                |terms| progress.check().map(|()| distance(terms)),
            )?;
            Ok(Some(rounded(distances.into_iter().fold(0.0, f64::max))))
        };
        let held = match &self.resources {
            Some(both) => both.each_ref().map(|pair| pair.untrusted_dimension()),
            None => [None; 2],
        };

        let has_noisy_channels =
            self.resources.is_none() && self.apparatus.channel_noise.disturbs();
        let stays_pure =
            held == [None; 2] && !has_noisy_channels && !self.apparatus.gate_noise.disturbs();
        let cubes = differences.iter().map(|terms| (terms.len() as f64).powi(3));
        if stays_pure && WITH_VECTORS * cubes.sum::<f64>() <= MOST_WORK {
            return largest(&|terms| by_overlaps(self.register, &self.source, terms));
        }

        let (d, sites) = (self.register.dimension as f64, sites(self.register));
        let cube = |site: &Site| match held[site.arm as usize] {
            Some(dimension) => d * d * (dimension as f64).powi(3),
            None => d.powi(3),
        };
        let work = (factor.ncols() as f64).powi(3) * sites.iter().map(cube).product::<f64>();
        if work * differences.len() as f64 > MOST_WORK {
            return Ok(None);
        }
        let by_arm = [0, 1].map(|arm| {
            let resource = self.resources.as_ref().filter(|_| held[arm].is_some());
            resource.map(|both| both[arm].untrusted_instrument())
        });
        let whole = purified(&factor);
        largest(&|terms| self.by_whole_state(&whole, terms, &by_arm))
    }

    /// The operators of one class, less those of the other.
    fn difference(&self, pair: [usize; 2]) -> Vec<Weighted> {
        let mut weights = BTreeMap::<_, f64>::new();
        for (class, sign) in pair.into_iter().zip([1.0, -1.0]) {
            for (operator, weight) in
                self.ensemble.gates(self.register, &self.ensemble.classes[class])
            {
                *weights.entry(operator).or_default() += sign * weight;
            }
        }
        weights.into_iter().filter(|(_, weight)| weight.abs() > 1e-15).collect()
    }

    /// The trace distance, worked out on the whole purified state. `by_arm` has the instrument of
    /// each arm that teleports imperfectly.
    fn by_whole_state(
        &self,
        whole: &Matrix,
        terms: &[Weighted],
        by_arm: &[Option<Vec<Transfer>>; 2],
    ) -> f64 {
        let mut difference =
            encode(self.register, whole, terms.iter().copied(), &self.apparatus.gate_noise);
        if self.resources.is_none() {
            difference = suffer_all(self.register, difference, &self.apparatus.channel_noise);
        }
        let instruments: Vec<Instrument<'_>> = sites(self.register)
            .into_iter()
            .filter_map(|site| Some((site.stride, by_arm[site.arm as usize].as_deref()?)))
            .collect();
        let mut distance = 0.0;
        for_each_outcome(&[difference], &instruments, &mut |[part]| {
            distance += half_trace_norm(part)
        });
        distance
    }
}

/// The trace distance, where no noise follows the source. Each operator then leaves a pure state,
/// and their overlaps tr(U†Vρ) fix the distance, however large the purification.
fn by_overlaps(register: &Register, source: &Matrix, terms: &[Weighted]) -> f64 {
    // For each basis state, the one that the operator sends there, and with what phase.
    let origins = |&(operator, _): &Weighted| {
        let mut origins = vec![(0, Complex64::ZERO); source.nrows()];
        for (from, (to, phase)) in register.act_on_both(operator).into_iter().enumerate() {
            origins[to] = (from, phase);
        }
        origins
    };
    let origins: Vec<_> = terms.iter().map(origins).collect();
    let overlaps = Matrix::from_fn(terms.len(), terms.len(), |u, v| {
        let both = origins[u].iter().zip(&origins[v]);
        both.map(|(&(k, left), &(l, right))| left.conj() * right * source[(l, k)]).sum()
    });

    let factor = Spectrum::of(&overlaps).factor();
    let weighted = Matrix::from_fn(factor.nrows(), factor.ncols(), |term, k| {
        factor[(term, k)] * terms[term].1
    });
    half_trace_norm(&factor.ad_mul(&weighted))
}

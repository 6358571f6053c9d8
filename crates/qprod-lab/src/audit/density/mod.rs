//! Error and leak from the density matrix that reaches Charlie, for each input.
//!
//! `ensemble` puts the inputs in classes that give the same state. A `Bench` takes each class's
//! state through the apparatus: `registers` has the source and the senders' operators, `transfer`
//! the noise on one qudit, and `teleport` the teleportation. `tries` then measures how far apart
//! two states are over all tries, and `untrusted` does so for a Charlie who also controls the
//! source.
//!
//! A basis state |A>|B> of the two registers has the index `A * q + B`.

mod ensemble;
mod registers;
mod teleport;
mod transfer;
mod tries;
mod untrusted;

use super::leak::Leak;
use super::{ClassView, Figures, Reading};
use crate::apparatus::Apparatus;
use crate::family::{Family, SmallField};
use crate::matrix::Matrix;
use crate::noise::Arm;
use crate::qudit::Register;
use ensemble::{Class, Ensemble};
use qprod_base::{Phrase, Progress, Result, parallel, phrase, require};
use registers::{emitted, encode, sites, suffer_all, twirled};
use teleport::Resource;
use tries::Tries;

pub const LARGEST_ORDER: usize = 13;

/// The part of the calculation that depends only on the family, which a sweep makes once.
pub struct Density<'a> {
    small: &'a SmallField,
    register: Register,
    /// The classes of inputs without the twirl, and with it.
    ensembles: [Ensemble; 2],
}

/// A family in one apparatus.
pub struct Bench<'a> {
    small: &'a SmallField,
    register: &'a Register,
    ensemble: &'a Ensemble,
    apparatus: &'a Apparatus,
    /// The state that reaches the senders, after the source's noise.
    source: Matrix,
    resources: Option<[Resource<'a>; 2]>,
}

impl<'a> Density<'a> {
    pub fn new(family: &'a Family) -> Result<Self> {
        let small = &family.small;
        let prime = usize::try_from(small.field.group().dimension()).unwrap_or(small.order);
        let register = Register::new(prime, small.order);
        Ok(Self { small, ensembles: Ensemble::both(family, &register)?, register })
    }

    pub fn bench(&'a self, apparatus: &'a Apparatus, twirl: bool) -> Result<Bench<'a>> {
        let (register, d) = (&self.register, self.register.dimension);
        if let Some(source) = &apparatus.source_state {
            let order = source.register.order;
            require!(
                order == d || order == register.order && !apparatus.teleport,
                "{}: this is not the state of one pair of dimension {d}{}; give a {2} × {2} density matrix",
                source.given.name,
                if apparatus.teleport {
                    phrase!(", which --teleport needs")
                } else {
                    Phrase::default()
                },
                d * d
            );
        }
        Ok(Bench {
            small: self.small,
            register,
            ensemble: &self.ensembles[usize::from(twirl)],
            apparatus,
            source: suffer_all(register, emitted(register, apparatus), &apparatus.source_noise),
            resources: apparatus
                .teleport
                .then(|| Arm::BOTH.map(|arm| Resource::new(apparatus, arm, d))),
        })
    }
}

impl Bench<'_> {
    /// The figures of one run, and what Charlie gets from each class of inputs.
    pub fn figures(&self, progress: &Progress) -> Result<(Figures, Vec<ClassView>)> {
        let (threads, classes) = (parallel::thread_count(None), &self.ensemble.classes);
        let sent = self.sent(progress)?;
        let arrived = parallel::map(threads, sent.clone(), |state| {
            progress.check().map(|()| self.delivered(state))
        })?;

        let tries = Tries::new(self.register, self.apparatus, self.resources.as_ref());
        let exposures = parallel::map(threads, self.ensemble.alike(), |pair| {
            progress.check()?;
            let [sent, arrived] =
                [&sent, &arrived].map(|states| pair.map(|class| states[class].clone()));
            Ok((pair.map(|class| classes[class].inputs[0]), tries.exposure(&sent, &arrived)))
        })?;

        let view = |(class, state): (&Class, Matrix)| ClassView {
            inputs: class.inputs.clone(),
            labels: self.labels(&state),
            state,
        };
        let views: Vec<_> = classes.iter().zip(arrived).map(view).collect();
        let readings =
            classes.iter().zip(&views).map(|(class, view)| self.reading(class, &view.labels));
        let readings: Vec<_> = readings.collect();
        let figures = Figures {
            error_mean: readings.iter().map(|reading| reading.weight * reading.error).sum(),
            error_max: readings.iter().map(|reading| reading.error).fold(0.0, f64::max),
            exact: true,
            leak: Leak::new(exposures, tries.is_exact()),
            readings,
        };
        Ok((figures, views))
    }

    /// Each class's state as it leaves the senders.
    fn sent(&self, progress: &Progress) -> Result<Vec<Matrix>> {
        let (register, gate_noise) = (self.register, &self.apparatus.gate_noise);
        // Paulis commute up to a phase, so between perfect gates the twirl can come first, once for all.
        let early = (self.ensemble.is_twirled && !gate_noise.disturbs())
            .then(|| twirled(register, &self.source));
        parallel::map(
            parallel::thread_count(None),
            self.ensemble.classes.iter().collect(),
            |class| {
                progress.check()?;
                Ok(match &early {
                    Some(source) => encode(register, source, class.operators(), gate_noise),
                    None => encode(
                        register,
                        &self.source,
                        self.ensemble.gates(register, class),
                        gate_noise,
                    ),
                })
            },
        )
    }

    fn delivered(&self, state: Matrix) -> Matrix {
        let Some(resources) = &self.resources else {
            return suffer_all(self.register, state, &self.apparatus.channel_noise);
        };
        let channels = resources.each_ref().map(Resource::mean);
        let sites = sites(self.register).into_iter();
        sites.fold(state, |state, site| channels[site.arm as usize].apply(&state, site.stride))
    }

    /// The chance that Charlie reads each label.
    fn labels(&self, state: &Matrix) -> Vec<f64> {
        let (register, d, q) = (self.register, self.register.dimension, self.register.order);
        let mut chances = register.bell_chances(state);
        let Some(confusion) = self.apparatus.measurement.confusion(d, self.apparatus.survival())
        else {
            return chances;
        };
        for place in register.places() {
            let mut read = vec![0.0; q * q];
            for ([x, z], chance) in register.labels().zip(chances) {
                let [own_x, own_z] = [x, z].map(|part| part / place % d);
                let rest = (x - own_x * place) * q + z - own_z * place;
                for (label, share) in confusion[own_x * d + own_z].iter().enumerate() {
                    read[rest + (label / d * q + label % d) * place] += chance * share;
                }
            }
            chances = read;
        }
        chances
    }

    fn reading(&self, class: &Class, labels: &[f64]) -> Reading {
        let mut read = vec![0.0; self.small.order];
        for (label, chance) in self.small.points().zip(labels) {
            read[usize::from(self.small.product(label))] += chance;
        }
        read.remove(class.product.into());
        Reading {
            weight: class.inputs.len() as f64 / labels.len() as f64,
            is_zero: class.product == 0,
            error: read.iter().sum(),
            wrong: read.into_iter().map(|chance| (chance, 1.0)).collect(),
        }
    }
}

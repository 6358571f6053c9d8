//! The error under Pauli noise in closed form, for the article's family at any order.
//!
//! Such noise adds an independent (e, f) to a label that is uniform among those with its product,
//! so nothing leaks. `docs/reference/laboratory.md` derives the formulas.

use super::leak::Leak;
use super::{Figures, Reading};
use crate::apparatus::Apparatus;
use crate::apparatus::measurement::{Device, scrambling};
use crate::noise::Model;
use num_traits::ToPrimitive;
use qprod_field::{Block, Field};

/// In an extension field the worst product is found by trying them all, up to this order.
const LARGEST_TRIED_ORDER: usize = 1024;
/// The most wrong values that the vote's figures count. Spreading the error over fewer values than
/// there are can only make a vote look worse.
const MOST_WRONG_VALUES: f64 = 1e18;

/// The chance of each kind of error (e, f) on one pair of dimension p, where e is added to the
/// label's x and f to its z.
struct PairError {
    none: f64,
    /// The chance of e = 0 with one given f that is not 0.
    one_phase: f64,
    /// The chance of one given e that is not 0, with f = 0.
    one_shift: f64,
    /// The chance of one given e and one given f, neither of them 0.
    one_of_both: f64,
    no_shift: f64,
    no_phase: f64,
}

impl PairError {
    /// Combines the apparatus's noise. Depolarizing makes both e and f uniform, dephasing makes f
    /// uniform, and a misreading strikes each on its own.
    fn new(p: f64, apparatus: &Apparatus) -> Self {
        let well_read = match apparatus.measurement.0 {
            Device::Readout(chance) => 1.0 - scrambling(chance, p),
            _ => 1.0,
        };
        let (mut unmixed, mut coherent) = (1.0, well_read);
        for model in apparatus.exposures() {
            match *model {
                Model::Depolarizing(strength) => unmixed *= 1.0 - strength,
                Model::Dephasing(strength) => coherent *= 1.0 - strength,
                _ => {}
            }
        }
        // The chances that a part is 0, and that it is one given other value.
        let part = |intact: f64| (intact + (1.0 - intact) / p, (1.0 - intact) / p);
        let ((e_zero, e_other), (f_zero, f_other)) = (part(well_read), part(coherent));
        let mixed = (1.0 - unmixed) / p;
        Self {
            none: unmixed * e_zero * f_zero + mixed / p,
            one_phase: unmixed * e_zero * f_other + mixed / p,
            one_shift: unmixed * e_other * f_zero + mixed / p,
            one_of_both: unmixed * e_other * f_other + mixed / p,
            no_shift: unmixed * e_zero + mixed,
            no_phase: unmixed * f_zero + mixed,
        }
    }
}

/// Whether all that the apparatus does is add an error that the inputs do not affect.
pub fn covers(apparatus: &Apparatus) -> bool {
    apparatus.models().all(Model::is_pauli)
        && !apparatus.gate_noise.disturbs()
        && apparatus.source_state.is_none()
        && matches!(apparatus.measurement.0, Device::Ideal | Device::Readout(_))
}

pub fn figures(field: &Field, apparatus: &Apparatus) -> Figures {
    let r = field.group().digits() as i32;
    // Capping p keeps its powers finite, and changes nothing: 10^-100 is already far too small to
    // add to 1 in a float.
    let p = field.group().dimension().to_f64().unwrap_or(f64::MAX).min(1e100);
    let (q, pair) = (p.powi(r), PairError::new(p, apparatus));
    let [none, no_shift, no_phase] =
        [pair.none, pair.no_shift, pair.no_phase].map(|chance| chance.powi(r));
    let both = (1.0 - no_shift - no_phase + none).max(0.0);
    let error = |right: f64| if 1.0 - right < 1e-15 { 0.0 } else { 1.0 - right };
    let zero_error =
        error((1.0 - both + (q - 1.0) * (no_shift + no_phase) + 2.0 * both) / (2.0 * q - 1.0));
    let unit_error = error(none + both * (q - 2.0) / (q - 1.0).powi(2));
    let tried = field.order_within(LARGEST_TRIED_ORDER).filter(|_| r > 1);
    let worst_unit_error = match tried {
        Some(order) => error(none + least_luck(field, order, &pair)),
        None if r > 1 => error(none),
        None => unit_error,
    };
    let spread = |mass: f64, values: f64| {
        (mass / values.clamp(1.0, MOST_WRONG_VALUES), values.min(MOST_WRONG_VALUES))
    };
    let [zero_wrong, unit_wrong] = if r == 1 {
        let read_as_zero = pair.one_phase + pair.one_shift + pair.one_of_both * (2.0 * q - 3.0);
        [
            vec![spread(zero_error, q - 1.0)],
            vec![(read_as_zero, 1.0), spread((unit_error - read_as_zero).max(0.0), q - 2.0)],
        ]
    } else {
        // A given error turns at most two of a product's labels into a given wrong value.
        [(); 2].map(|()| vec![spread(2.0 * (1.0 - none), q - 1.0)])
    };
    let zero_weight = (2.0 * q - 1.0) / (q * q);
    Figures {
        error_mean: zero_weight * zero_error + (1.0 - zero_weight) * unit_error,
        error_max: zero_error.max(worst_unit_error),
        leak: Leak::default(),
        exact: r == 1 || tried.is_some() || none == 1.0,
        readings: vec![
            Reading { weight: zero_weight, is_zero: true, error: zero_error, wrong: zero_wrong },
            Reading {
                weight: 1.0 - zero_weight,
                is_zero: false,
                error: worst_unit_error,
                wrong: unit_wrong,
            },
        ],
    }
}

/// The least chance, over the products c other than 0, that an error in both coordinates leaves the
/// product right. That happens on the label with x = e·y exactly when c = -e·f·y·(y + 1).
fn least_luck(field: &Field, order: usize, pair: &PairError) -> f64 {
    let group = field.group();
    let units = Block::from_words(field.width(), (1..order).map(|unit| unit as u128));
    let constant = |value: usize| Block::filled(field.width(), order - 1, &value.into());
    let digits = group.split(&units);
    let support =
        |lane| digits.iter().fold(0u32, |mask, digit| mask << 1 | u32::from(digit.word(lane) != 0));
    let supports: Vec<_> = (0..order - 1).map(support).collect();
    let mut by_product = vec![0.0; order];
    for (e, shifted) in (1..).zip(&supports) {
        for (product, phased) in field.mul(&constant(e), &units).words().zip(&supports) {
            let [both, shifts, phases] = [shifted & phased, shifted & !phased, phased & !shifted]
                .map(|pairs| pairs.count_ones() as i32);
            let clean = group.digits() as i32 - both - shifts - phases;
            by_product[product as usize] += pair.one_of_both.powi(both)
                * pair.one_shift.powi(shifts)
                * pair.one_phase.powi(phases)
                * pair.none.powi(clean);
        }
    }
    let factors = group.neg(field.mul(&units, &group.add(constant(1), &units)));
    let mut luck = vec![0.0; order];
    for (product, chance) in by_product.into_iter().enumerate().skip(1) {
        field
            .mul(&constant(product), &factors)
            .words()
            .for_each(|c| luck[c as usize] += chance / (order - 1) as f64);
    }
    luck[1..].iter().copied().fold(1.0, f64::min)
}

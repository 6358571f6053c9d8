//! Privacy by enumeration: on tiny fields, a reader's view is counted over every value of the keeper's
//! secret, through the code that runs. Each check is also shown a broken scheme.

use super::gate::{Gate, Secret};
use super::{Hiding, Parcels, RowKind, Slot, Treatment};
use crate::randomness::Purpose;
use crate::sums::privacy::hides;
use num_bigint::BigUint;
use qprod_base::Progress;
use qprod_field::Block;
use qprod_field::random::enumerate::distribution;
use qprod_field::random::{RandomStream, Randomness, Range, Seed, StreamId, shuffle_swaps};
use qprod_field::testing::field;

const TAGS: usize = 4;

/// An ideal secret, whose hash is a uniform permutation of the tags.
struct Ideal<'a> {
    randomness: &'a dyn Randomness,
    /// The flaw of using one pad for all of a count's quotients.
    repeats_pads: bool,
}

struct Repeating<'a>(Box<dyn RandomStream + 'a>, Option<u64>);

impl RandomStream for Repeating<'_> {
    fn draw(&mut self, range: &Range, len: usize) -> Block {
        self.0.draw(range, len)
    }

    fn index(&mut self, bound: u64) -> u64 {
        *self.1.get_or_insert_with(|| self.0.index(bound))
    }
}

impl Randomness for Ideal<'_> {
    fn stream(&self, id: StreamId) -> Box<dyn RandomStream + '_> {
        let stream = self.randomness.stream(id);
        if self.repeats_pads { Box::new(Repeating(stream, None)) } else { stream }
    }
}

impl Secret for Ideal<'_> {
    fn tag(&self, row: usize, masked: u64) -> u128 {
        let mut tags: [u128; TAGS] = std::array::from_fn(|tag| tag as u128);
        let mut stream = self.randomness.stream(Purpose::GateTag.once(row));
        shuffle_swaps(&mut *stream, TAGS).for_each(|(one, other)| tags.swap(one, other));
        tags[masked as usize]
    }
}

/// An ideal cipher for a short row: the pads are the digits of the key.
struct Digits(u64);

impl RandomStream for Digits {
    fn draw(&mut self, _: &Range, _: usize) -> Block {
        unreachable!("pads are drawn one at a time")
    }

    fn index(&mut self, bound: u64) -> u64 {
        let digit = self.0 % bound;
        self.0 /= bound;
        digit
    }
}

/// One row, of a count and then this many other sums.
fn one_row(modulus: u8, sums: usize, hiding: Hiding) -> Parcels {
    let slot = |treatment| Slot { modulus: modulus.into(), treatment };
    let slots = [vec![slot(Treatment::Count)], vec![slot(Treatment::Passed); sums]].concat();
    Parcels::new(vec![RowKind { rows: 1, slots }], hiding)
}

/// The note and the parcel for a row with these values and masks.
fn deliver(
    parcels: &Parcels,
    secret: &dyn Secret,
    values: &[u8],
    masks: &[BigUint],
) -> [Vec<u8>; 2] {
    let each = masks.iter().zip(values).zip(parcels.moduli());
    let masked: Vec<_> = each.map(|((mask, &value), modulus)| (mask + value) % modulus).collect();
    let ([mut note, mut parcel], progress) = (<[Vec<u8>; 2]>::default(), &Progress::default());
    parcels.write_note(secret, masks, progress, &mut note).unwrap();
    parcels.write_parcel(secret, &masked, progress, &mut parcel).unwrap();
    [note, parcel]
}

fn view(delivered: [Vec<u8>; 2]) -> Vec<u128> {
    delivered.concat().into_iter().map(u128::from).collect()
}

/// Whether all rows with a count of 0 or 1 look alike, once the gate has any `flaw`.
fn gate_hides(flaw: fn(&mut Gate)) -> bool {
    let mut gate = Gate::in_field(0..2, field("4"), |key| Box::new(Digits(key as u64)));
    flaw(&mut gate);
    let mut parcels = one_row(2, 1, Hiding::default());
    parcels.gate = Some(gate);
    let masks = [1u8, 0].map(BigUint::from);
    hides([[0, 0], [0, 1], [1, 0], [1, 1]].into_iter().map(|row| {
        let views = distribution(|randomness| {
            view(deliver(&parcels, &Ideal { randomness, repeats_pads: false }, &row, &masks))
        });
        ((), views)
    }))
}

#[test]
fn a_readers_view_does_not_depend_on_a_hidden_row() {
    assert!(gate_hides(|_| ()));
}

#[test]
fn a_gate_leaks_with_a_shorter_f_or_with_tags_in_the_order_of_their_counts() {
    assert!(!gate_hides(|gate| gate.lock.f_len -= 1));
    assert!(!gate_hides(|gate| gate.arrange = |_| ()));
}

/// Whether the counts 1 and 2, which both round to 2, look alike under every mask.
fn rounding_hides(repeats_pads: bool) -> bool {
    let parcels = &one_row(7, 0, Hiding { round: Some(2), ..Hiding::default() });
    hides((0..7u8).flat_map(|mask| [(mask, 1), (mask, 2)]).map(|(mask, count)| {
        let views = distribution(|randomness| {
            view(deliver(parcels, &Ideal { randomness, repeats_pads }, &[count], &[mask.into()]))
        });
        (mask, views)
    }))
}

#[test]
fn a_reader_sees_no_count_beyond_its_rounding_unless_a_pad_serves_twice() {
    assert!(rounding_hides(false) && !rounding_hides(true));
}

#[test]
fn every_count_opens_rightly_under_every_mask() {
    const MODULUS: u8 = 23;
    let (secret, progress) = (&Seed::for_simulation(Some(1)).unwrap(), &Progress::default());
    for (step, shows_zeros) in [(1, false), (2, true), (3, false), (4, true), (5, false)] {
        let parcels =
            one_row(MODULUS, 1, Hiding { min_count: Some(3), shows_zeros, round: Some(step) });
        let largest = (MODULUS - 1 - step as u8) / 2;
        for (count, mask) in
            (0..=largest).flat_map(|count| (0..MODULUS).map(move |mask| (count, mask)))
        {
            let masks = [mask, MODULUS - 1].map(BigUint::from);
            let [note, parcel] = deliver(&parcels, secret, &[count, 7], &masks);
            assert_eq!(
                [note.len() as u64, parcel.len() as u64],
                [parcels.note_bytes(), parcels.parcel_bytes()]
            );

            let opened = parcels.open(&masks, [&note, &parcel], progress).unwrap();
            let is_hidden = count < 3 && !(shows_zeros && count == 0);
            let rounded = (f64::from(count) / step as f64 + 0.5).floor() as u8 * step as u8;
            let expected = if is_hidden {
                masks.clone()
            } else {
                [(rounded + mask) % MODULUS, 6].map(BigUint::from)
            };
            assert_eq!((opened.hidden, opened.masked), (vec![is_hidden], expected.to_vec()));
        }
    }
}

use super::*;
use crate::kernel::on_every_instruction_set;
use crate::random::{Keystream, RandomStream};
use crate::testing::{AWKWARD_LENGTHS, field, slow_add, slow_mul};

#[rustfmt::skip]
const ORDERS: [&str; 38] = [
    "2", "3", "5", "13", "127", "131", "251", "257", "32771", "65521", "65537", "2^31-1", "2^32-5",
    "2^32+15", "2^61-1", "2^63+29", "2^64-2^32+1", "2^64-59", "2^89-1", "2^127-1", "2^128-159",
    "2^255-19", "4", "2^7", "2^8", "2^9", "2^32", "2^63", "2^64", "2^65", "2^128", "9", "3^40",
    "251^3", "4294967291^2", "2^256-189", "2^384-317", "2^256-2147483645",
];

fn agrees(field: &Field, a: &Block, b: &Block) {
    let group = field.group();
    let (product, sum) = (field.mul(a, b), group.add(a.clone(), b));
    let mut total = BigUint::ZERO;
    for lane in 0..a.len() {
        let (a, b) = (a.get(lane), b.get(lane));
        assert_eq!(product.get(lane), slow_mul(field, &a, &b), "{a} * {b} in {field}");
        assert_eq!(sum.get(lane), slow_add(field, &a, &b), "{a} + {b} in {field}");
        total = slow_add(field, &total, &a);
    }
    assert_eq!(group.sum(a).get(0), total);
    assert_eq!(group.sub(sum.clone(), b).bytes(), a.bytes());
    assert_eq!(group.add(sum, &group.neg(b.clone())).bytes(), a.bytes());
}

/// Every ordered pair of these values.
fn all_pairs(field: &Field, values: &[BigUint]) -> (Block, Block) {
    let n = values.len();
    let (mut a, mut b) = (field.group().zeros(n * n), field.group().zeros(n * n));
    for lane in 0..n * n {
        a.set(lane, &values[lane / n]);
        b.set(lane, &values[lane % n]);
    }
    (a, b)
}

#[test]
fn kernels_agree_with_schoolbook_arithmetic() {
    let mut stream = Keystream::for_test(3);
    on_every_instruction_set(|| {
        for field in ORDERS.map(field) {
            for len in AWKWARD_LENGTHS.into_iter().filter(|&len| len * field.width() < 10_000) {
                let [a, b] = [(); 2].map(|()| stream.draw(field.group().elements(), len));
                agrees(&field, &a, &b);
            }
            let top = field.largest();
            let root = top.sqrt();
            let mut edges =
                vec![0u8.into(), 1u8.into(), top / 2u8, top / 2u8 + 1u8, top - 1u8, top.clone()];
            edges.extend([(&root + 1u8).min(top.clone()), root]);
            let (a, b) = all_pairs(&field, &edges);
            agrees(&field, &a, &b);
        }
    });
}

#[test]
fn signed_words_become_their_residues() {
    for field in ORDERS.map(field).into_iter().filter(|field| field.group().digits() == 1) {
        let (prime, most) = (field.largest() + 1u8, field.largest().to_i128().unwrap_or(i128::MAX));
        let values = [0, 1, -1, most / 2, -most / 2, most, -most];
        let signed = Block::from_words(128, values.iter().map(|&value| value as u128));
        let residues = field.group().residues(&signed);
        for (lane, value) in values.into_iter().enumerate() {
            let magnitude = BigUint::from(value.unsigned_abs());
            let expected = if value < 0 { &prime - magnitude } else { magnitude };
            assert_eq!(residues.get(lane), expected, "{value} in {field}");
        }
    }
}

#[test]
fn every_product_of_every_prime_below_256_is_right() {
    on_every_instruction_set(|| {
        for prime in num_prime::nt_funcs::primes(256) {
            let field = field(&prime.to_string());
            let (a, b) = all_pairs(&field, &(0..prime).map(BigUint::from).collect::<Vec<_>>());
            let expected = a.words().zip(b.words()).map(|(a, b)| a * b % u128::from(prime));
            assert!(field.mul(&a, &b).words().eq(expected), "p = {prime}");
        }
    });
}

#[test]
fn batches_of_units_invert() {
    let mut stream = Keystream::for_test(4);
    on_every_instruction_set(|| {
        for field in ORDERS.map(field) {
            for len in AWKWARD_LENGTHS {
                let units = stream.draw(field.units(), len);
                let ones = field.mul(&units, &field.invert(&units));
                assert!((0..len).all(|lane| ones.get(lane).is_one()), "{field}, {len}");
            }
        }
    });
}

/// The expected moduli are those of the `galois` Python package, which the Python tests also ask
/// directly.
#[test]
fn default_moduli_are_conways_and_then_the_smallest() {
    let known =
        [("4", 7u128), ("9", 17), ("2^8", 0x11d), ("2^16", 0x1002d), ("5^2", 47), ("3^4", 137)];
    for (order, modulus) in known.into_iter().chain([("2^17", 0x20009), ("2^64", (1 << 64) + 0x1b)])
    {
        assert_eq!(field(order).modulus(), Some(modulus.to_string()), "{order}");
    }
    // No binomial is irreducible here, and there are 2.6 million of them.
    assert!(field("2642231^3").is_irreducible());
}

#[test]
fn irreducible_polynomials_are_as_many_as_gauss_counted() {
    for (prime, degree, count) in [(2, 6, 9), (2, 8, 30), (3, 4, 18), (5, 3, 40), (3, 6, 116)] {
        let rings = (0..u128::from(prime).pow(degree)).map(|low| Field::ring(prime, degree, low));
        assert_eq!(rings.filter(Field::is_irreducible).count(), count);
    }
}

#[test]
fn orders_are_read_in_every_form_and_refused_with_a_cause() {
    assert_eq!(field("0xfb"), field("251"));
    assert_eq!(field("2**8"), field("256"));
    assert_eq!(field(" 2^61 - 1").order(), "2^61-1");
    assert_eq!(field("3*2^30+1").order(), "3221225473");
    for (text, cause) in [
        ("15", "next prime is 17"),
        ("0", "neither"),
        ("1", "neither"),
        ("3825123056546413051", "neither"),
        ("2^67-1", "not a prime"),
        ("3^41", "above 2^64"),
        ("2^129", "limit is 2^128"),
        ("2^4097-1", "limit is 4096"),
        ("9^9999999999", "too large"),
        ("2-5", "negative"),
        ("", "not an integer"),
        ("2^3^4", "not an integer"),
    ] {
        let error = text.parse::<Field>().unwrap_err().to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
    for (order, modulus, cause) in
        [("2^8", "0x101", "reducible"), ("2^8", "0x1b", "degree 8"), ("5", "7", "no modulus")]
    {
        assert!(Field::with_modulus(order, modulus).unwrap_err().to_string().contains(cause));
    }
}

//! Field expressions, with a modulus after a comma. A field that is accepted must work.
#![no_main]

use qprod::{Field, Simulation};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let parsed = text
        .split_once(',')
        .map_or_else(|| text.parse(), |(order, modulus)| Field::with_modulus(order, modulus));
    if let Ok(field) = parsed {
        let products = Simulation::new().field(field).product::<u8>([&[1, 1, 0], &[1, 0, 1]]);
        assert_eq!(products.unwrap(), [1, 0, 0]);
    }
});

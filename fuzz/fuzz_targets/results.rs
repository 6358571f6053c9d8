//! An export's manifest, then after a tilde the result of each of its circuits.
#![no_main]

use qprod_base::Progress;
use qprod_lab::circuit::{Manifest, decode};
use qprod_protocol::result::SliceSink;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (manifest, result) = text.split_once('~').unwrap_or((text, ""));
    // Counts of millions are allowed, and would leave little time for anything else.
    let is_quick =
        result.split(|c: char| !c.is_ascii_digit()).all(|digits| !(5..=8).contains(&digits.len()));
    if let (Ok(manifest), true) = (Manifest::parse(manifest), is_quick) {
        let mut products = vec![qprod_data::numbers::Number::default(); manifest.products as usize];
        if let Ok(decoded) = decode(
            &manifest,
            |_| Ok(result.into()),
            false,
            &mut SliceSink::new(&mut products),
            &Progress::default(),
        ) {
            assert!((0.0..=1.0).contains(&decoded.facts()["error_rate"].as_f64().unwrap()));
        }
    }
});

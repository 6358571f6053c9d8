//! Noise expressions, sweeps, encodings' names, and files of Kraus operators.
#![no_main]

use qprod_lab::audit::Sweep;
use qprod_lab::explain::{ExplainOptions, explain};
use qprod_lab::noise::Noise;

thread_local!(static FILE: tempfile::NamedTempFile = tempfile::NamedTempFile::new().unwrap());

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let text = String::from_utf8_lossy(data);
    if let Ok(noise) = text.parse::<Noise>() {
        assert_eq!(noise.to_string().parse::<Noise>().unwrap().to_string(), noise.to_string());
    }
    if let Ok(sweep) = text.parse::<Sweep>() {
        assert!(
            sweep
                .strengths
                .iter()
                .all(|&strength| sweep.apply(&Default::default(), strength).is_ok())
        );
    }
    let options = ExplainOptions { encoding: Some(&text), seed: Some(0), ..Default::default() };
    if let Ok(shown) = explain("5".parse().unwrap(), &2.into(), &4.into(), &options) {
        assert_eq!(shown.json()["product"], "3");
    }
    if matches!(data.first(), Some(b'[' | b'{' | 0x93)) {
        FILE.with(|file| {
            std::fs::write(file.path(), data).unwrap();
            let _ = Noise::parse_with("kraus", |_| qprod_io::load_matrices(file.path()));
        });
    }
});

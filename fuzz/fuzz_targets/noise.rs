//! Noise expressions, measurements, sweeps, encodings' names, and files of matrices.
#![no_main]

use qprod_lab::apparatus::{Measurement, SourceState};
use qprod_lab::audit::Sweep;
use qprod_lab::explain::{ExplainOptions, explain};
use qprod_lab::noise::Noise;

thread_local!(static FILE: tempfile::NamedTempFile = tempfile::NamedTempFile::new().unwrap());

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let text = String::from_utf8_lossy(data);
    if let Ok(noise) = text.parse::<Noise>() {
        assert_eq!(noise.to_string().parse::<Noise>().unwrap().to_string(), noise.to_string());
    }
    if let Ok(measurement) =
        Measurement::parse_with(&text, |_| Err(qprod_base::invalid!("no file")))
    {
        assert!(Measurement::parse_with(&measurement.to_string(), |_| unreachable!()).is_ok());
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
            let Ok(matrices) = qprod_lab_files::load_matrices(file.path()) else { return };
            let _ = Noise::parse_with("kraus", |_| Ok(matrices.clone()));
            let _ = Measurement::parse_with("confusion", |_| Ok(matrices.clone()));
            let _ = SourceState::new(matrices, None, true);
        });
    }
});

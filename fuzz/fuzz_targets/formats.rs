//! Files that are known by their content: Parquet, JSON Lines, packed files and qprod's own results.
#![no_main]

use qprod_base::{Notes, Progress};
use qprod_data::input::{Input, KeyNeeds, Needs};
use qprod_data::numbers::Arithmetic;
use qprod_io::{ReadOptions, load_input};
use qprod_protocol::paulis::steps::Extent;
use std::path::Path;

thread_local!(static FOLDER: tempfile::TempDir = tempfile::tempdir().unwrap());

fn read_keys(path: &Path, key: Option<&str>) {
    let options = ReadOptions { key: key.map(String::from), ..Default::default() };
    let needs =
        Needs::Keys(KeyNeeds::Set(Default::default(), Default::default()), Default::default());
    let _ = load_input(path, &options, &needs, &Notes::default(), &Progress::default());
}

/// A second reading must find as many rows as the first.
fn read_numbers(path: &Path) {
    let options = ReadOptions { column: Some("v".into()), ..Default::default() };
    let (arithmetic, progress) = (Arithmetic::Decimals(Default::default()), Progress::default());
    let needs = Needs::Numbers(arithmetic.clone());
    let input = load_input(path, &options, &needs, &Notes::default(), &progress);
    if let Ok(Input::Numbers(mut column)) = input {
        let mut rows = || Some(Extent::of(&mut *column, &arithmetic, &progress).ok()?.rows);
        let first = rows();
        assert!(first.is_none() || first == rows());
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let path = FOLDER.with(|folder| folder.path().join("input"));
    std::fs::write(&path, data).unwrap();
    read_keys(&path, None);
    read_keys(&path, Some("k,v"));
    read_numbers(&path);
});

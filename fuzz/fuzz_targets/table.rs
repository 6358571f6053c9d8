//! Lists, tables, arrays and workbooks. The first byte chooses the options.
#![no_main]

use qprod_base::{Notes, Progress};
use qprod_data::input::{Input, KeyNeeds, Needs};
use qprod_data::numbers::Arithmetic;
use qprod_io::{ReadOptions, load_input};
use qprod_protocol::paulis::steps::Extent;

thread_local!(static FOLDER: tempfile::TempDir = tempfile::tempdir().unwrap());

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&flags, bytes)) = data.split_first() else { return };
    let [sets, named, table, no_header] = [0, 1, 2, 3].map(|bit| flags >> bit & 1 == 1);
    let path = FOLDER.with(|folder| folder.path().join(if table { "a.csv" } else { "a.txt" }));
    std::fs::write(&path, bytes).unwrap();
    let name = |wanted: bool, names: [&str; 2]| {
        (wanted && named).then(|| names[usize::from(no_header)].into())
    };
    let options = ReadOptions {
        column: name(!sets, ["v", "2"]),
        key: name(sets, ["k,v", "1,2"]),
        no_header,
        ..Default::default()
    };
    let arithmetic = Arithmetic::Decimals(Default::default());
    let needs = match sets {
        true => {
            Needs::Keys(KeyNeeds::Set(Default::default(), Default::default()), Default::default())
        }
        false => Needs::Numbers(arithmetic.clone()),
    };
    let progress = Progress::default();
    if let Ok(Input::Numbers(mut column)) =
        load_input(&path, &options, &needs, &Notes::default(), &progress)
    {
        let mut rows = || Some(Extent::of(&mut *column, &arithmetic, &progress).ok()?.rows);
        let first = rows();
        assert!(first.is_none() || first == rows());
    }
});

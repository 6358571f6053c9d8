//! Lists, tables, arrays and workbooks. The first byte chooses the options.
#![no_main]

use qprod_protocol::rows::{Input, check_column};
use qprod_base::{Progress};
use qprod_protocol::spec::{Spec, Task};
use qprod_io::{Notes, ReadOptions, load_input};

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
    let spec = Spec {
        task: if sets { Task::Intersect } else { Task::Dot },
        senders: 2,
        ..Default::default()
    };
    let progress = Progress::default();
    if let Ok(Input::Numbers(mut column)) =
        load_input(&path, &options, &spec, &Notes::default(), &progress)
    {
        let [first, again] = [(); 2]
            .map(|()| check_column(&spec, &mut *column, &progress).map(|extent| extent.rows).ok());
        assert!(first.is_none() || first == again);
    }
});

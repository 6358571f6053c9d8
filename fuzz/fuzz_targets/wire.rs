//! Frames, however the stream is cut, and the data inside them.
#![no_main]

use qprod_protocol::jobs::intersect::{tagged};
use qprod_protocol::jobs::intersect::tagged::{Shape};
use qprod_protocol::rows::{Extent, Job};
use qprod_protocol::spec::{Spec, Task};
use qprod_party::fuzzing::{frames};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&choice, bytes)) = data.split_first() else { return };
    assert_eq!(frames(bytes, choice.into()), frames(bytes, bytes.len()));

    let (rows, choice) = (u64::from(choice >> 5) + 1, usize::from(choice));
    let scheme = ["paper", "compact"][choice >> 2 & 1].parse().unwrap();
    let spec = Spec {
        field: ["2", "3", "251", "257"][choice & 3].parse().ok(),
        scheme,
        senders: 2 + (choice >> 3 & 1),
        ..Default::default()
    };
    let job = Job::new(&spec, Extent { rows, ..Default::default() }).unwrap();
    let parts = bytes.chunks(bytes.len().div_ceil(spec.senders).max(1)).enumerate();
    let messages: Vec<_> =
        parts.filter_map(|(sender, part)| job.parse_message(sender, 0, part)).collect();
    if messages.len() == spec.senders {
        assert_eq!(job.open_messages(0, messages).len() as u64, rows);
    }

    let spec =
        Spec { task: Task::Intersect, count: choice & 1 == 1, senders: 2, ..Default::default() };
    let shape = Shape { records: rows, payload: if spec.count { 0 } else { 16 } };
    let halves: [&[u8]; 2] = bytes.split_at(bytes.len() / 2).into();
    let _ = tagged::receive(&spec, [("alice", shape), ("bob", shape)], |sender| {
        Ok(halves[sender].into())
    });
});

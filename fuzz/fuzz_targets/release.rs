//! A keeper's note, Charlie's parcel, and an entry in the record of spent epsilon.
#![no_main]

use qprod_base::Progress;
use qprod_protocol::jobs;
use qprod_protocol::jobs::options::{Options, Venue};
use qprod_protocol::message::Work;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&choice, bytes)) = data.split_first() else { return };
    let _ = qprod_party::epsilon_in_entry(bytes);

    let (mut options, list) =
        (Options::new(Venue::NewJobFile), |text: &str| vec![text.to_string()]);
    options.set("result_to", list("bob")).unwrap();
    let name = ["intersect", "table", "table", "regress"][usize::from(choice & 3)];
    match choice & 3 {
        0 => options.set("count", choice & 4 > 0),
        1 => options.set("round", u32::from(choice >> 5) + 1).and(options.set("rows", list("bob"))),
        2 => options.set("mean", list("bob.v")).and(options.set("keep", list("bob"))),
        _ => options.set("y", "alice.y").and(options.set("x", list("bob.x"))),
    }
    .unwrap();
    if name != "intersect" && choice & 4 > 0 {
        options.set("min_count", u32::from(choice >> 3 & 3) + 1).unwrap();
    }
    let job = jobs::make(name, 2, options).unwrap();

    let (note, parcel) = bytes.split_at(bytes.len().min(job.note_bytes().unwrap() as usize));
    let opened = job.open(note, parcel, Work { threads: 1, progress: &Progress::default() });
    opened.iter().for_each(|answer| drop(qprod_io::Tabular::of(answer, Default::default())));
});

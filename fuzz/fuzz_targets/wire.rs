//! Frames, however the stream is cut, and the data inside them.
#![no_main]

use qprod_base::{Progress, Result};
use qprod_party::live::split_and_rewrite;
use qprod_protocol::jobs::options::{LATEST_VERSION, Options, Venue};
use qprod_protocol::message::{Announcement, Inbox, Shape, Work};
use qprod_protocol::result::SliceSink;
use qprod_protocol::{Job, jobs};

const VENUE: Venue = Venue::JobFile { version: LATEST_VERSION };

/// Gives each sender the same frame for ever.
struct Repeating<'a>(Vec<&'a [u8]>);

impl Inbox for Repeating<'_> {
    fn next(&self, sender: usize) -> Result<Vec<u8>> {
        Ok(self.0.get(sender).copied().unwrap_or_default().into())
    }
}

fn receive(job: &dyn Job, shape: Shape, bytes: &[u8]) {
    receive_frames(job, shape, bytes.chunks(bytes.len().div_ceil(job.senders()).max(1)).collect());
}

fn receive_frames(job: &dyn Job, shape: Shape, frames: Vec<&[u8]>) {
    let announced = vec![Announcement { sender: String::new(), shape }; job.senders()];
    let inbox = Repeating(frames);
    let mut products = vec![0u16; shape.rows as usize];
    let work = Work { threads: 1, progress: &Progress::default() };
    let receiver = job.receiver(&announced).unwrap();
    let _ = receiver.receive(&inbox, &mut SliceSink::new(&mut products), work);
}

/// Fills the frames to the lengths that a count of a few keys has, which chance would not find.
fn receive_two_tables(job: &dyn Job, shape: Shape, bytes: &[u8]) {
    let (keys, (first, second)) = (shape.rows as usize, bytes.split_at(bytes.len() / 2));
    let [mut alice, mut bob] = [first.to_vec(), second.to_vec()];
    alice.resize(2 + 48 * keys, 0);
    bob.resize(1 + 49 * keys, 0);
    receive_frames(job, shape, vec![&alice, &bob]);
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&choice, bytes)) = data.split_first() else { return };
    assert_eq!(split_and_rewrite(bytes, choice.into()), split_and_rewrite(bytes, bytes.len()));
    let (rows, choice) = (u64::from(choice >> 5) + 1, usize::from(choice));

    let mut options = Options::new(VENUE);
    options.set_field(["2", "3", "251", "257"][choice & 3].parse().ok());
    options.set("scheme", ["paper", "compact"][choice >> 2 & 1]).unwrap();
    let product = jobs::make("product", 2 + (choice >> 3 & 1), options).unwrap();
    receive(&*product, Shape { rows, ..Shape::default() }, bytes);

    let (mut options, count) = (Options::new(VENUE), choice & 1 == 1);
    options.set("count", count).unwrap();
    let intersect = jobs::make("intersect", 2, options).unwrap();
    receive(
        &*intersect,
        Shape { rows, width: if count { 0 } else { 16 }, columns: 1, records: 0 },
        bytes,
    );

    let mut options = Options::new(VENUE);
    options.set("pad_items", rows).unwrap();
    let table = jobs::make("table", 2, options).unwrap();
    receive_two_tables(&*table, Shape { rows, width: 0, columns: 1, records: 0 }, bytes);

    let mut options = Options::new(VENUE);
    options.set("match", vec!["k".to_string()]).unwrap();
    options.set("take", vec!["alice.t".to_string()]).unwrap();
    let link = jobs::make("link", 2, options).unwrap();
    receive(&*link, Shape { rows, width: 2, columns: 0, records: 1 }, bytes);
});

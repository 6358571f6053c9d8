//! A job's disclosure against its messages: a size may follow a sender's data only if a fact says so.

use qprod_base::option::Value;
use qprod_base::{Notes, Progress};
use qprod_io::{Origin, ReadOptions, Source, load_input};
use qprod_protocol::jobs::options::{Options, Venue};
use qprod_protocol::message::Shape;
use qprod_protocol::result::Fact;
use qprod_protocol::{Job, jobs};
use std::io::Cursor;
use std::sync::Arc;

/// Two inputs that differ in their rows, their keys, and the length of their cells.
const INPUTS: [&str; 2] = [
    "id,band,x\nann,a,1\nbo,b,2\n",
    "id,band,x\nann,a,1\nbo,b,20\nsomebody-with-a-much-longer-name,b,3000.5\ndee,a,4\neve,a,5\n",
];

const JOBS: [&str; 12] = [
    "product",
    "dot",
    "dot keyed",
    "intersect",
    "intersect count",
    "intersect pad_items=9",
    "intersect pad_items=9 pad_width=40",
    "table by=alice.band=a,b sum=bob.x",
    "regress y=alice.x x=bob.x pad_items=9",
    "link match=id count",
    "link match=id take=alice.x take=bob.x",
    "link match=id take=alice.x pad_items=9 pad_rows=9 pad_width=40",
];

fn job(words: &str) -> Arc<dyn Job> {
    let (mut words, mut options) = (words.split(' '), Options::new(Venue::NewJobFile));
    let (name, mut takes) = (words.next().unwrap(), Vec::new());
    for word in words {
        let (option, value): (_, Value) = match word.split_once('=') {
            None => (word, true.into()),
            Some((option @ ("by" | "sum" | "x" | "match"), text)) => {
                (option, vec![text.to_string()].into())
            }
            Some(("take", text)) => {
                takes.push(text.to_string());
                ("take", takes.clone().into())
            }
            Some((option, text)) => (option, text.parse::<u64>().map_or(text.into(), Value::from)),
        };
        options.set(option, value).unwrap();
    }
    jobs::make(name, 2, options).unwrap()
}

/// What the receiver sees of a sender before any frame: its shape, and the size of its message.
fn seen(job: &dyn Job, sender: usize, text: &'static str) -> (Shape, u64) {
    let needs = job.needs(sender);
    let names_key = needs.keys().is_some_and(|keys| keys.rules().names().is_empty());
    let options = ReadOptions {
        key: names_key.then(|| "id".into()),
        column: (needs.keys().is_none() || needs.takes_column()).then(|| "x".into()),
        ..ReadOptions::default()
    };
    let origin = Origin::Bytes(Source::new("input", "input.csv", Cursor::new(text)).unwrap());
    let progress = Progress::default();
    let input = load_input(origin, &options, &needs, &Notes::default(), &progress).unwrap();
    let sender = job.sender(sender, input, &progress).unwrap();
    (sender.shape(), sender.bytes())
}

/// Whether the `facts` account for every difference in what the receiver sees of the two inputs.
fn accounts_for(job: &dyn Job, facts: &[Fact]) -> bool {
    let none = Shape::default();
    let parts = [
        Shape { rows: 1, ..none },
        Shape { width: 1, ..none },
        Shape { columns: 1, ..none },
        Shape { records: 1, ..none },
    ];
    let is_stated = |part: &Shape| {
        facts.iter().any(|fact| matches!(fact, Fact::Size(size, _) if size.in_shape(part) == 1))
    };
    let numbers =
        |shape: Shape| [shape.rows, shape.width as u64, shape.columns as u64, shape.records];
    (0..2).all(|sender| {
        let [(one, one_bytes), (other, other_bytes)] = INPUTS.map(|text| seen(job, sender, text));
        let mut differing =
            (0..parts.len()).filter(|&part| numbers(one)[part] != numbers(other)[part]);
        differing.all(|part| is_stated(&parts[part])) && (one != other || one_bytes == other_bytes)
    })
}

#[test]
fn every_size_that_follows_the_data_is_stated() {
    for words in JOBS {
        let job = job(words);
        assert!(accounts_for(&*job, &job.disclosure(None).receiver), "{words}");
    }
}

#[test]
fn a_disclosure_that_leaves_out_a_size_is_caught() {
    let mut caught = 0;
    for job in JOBS.map(job) {
        let facts = job.disclosure(None).receiver;
        for left_out in 0..facts.len() {
            let others = [&facts[..left_out], &facts[left_out + 1..]].concat();
            caught += usize::from(!accounts_for(&*job, &others));
        }
    }
    // Each size of each job above, but for the columns in a key, on which the two inputs agree.
    assert_eq!(caught, 12);
}

//! All three parties in memory, from the bytes of their files to the bytes of the result. Nothing here
//! uses what the features `disk` and `live` add.

#[path = "support/memory.rs"]
mod memory;

use memory::{Memory, NAMES, members};
use qprod_base::Result;
use qprod_data::input::{KeyNeeds, Needs};
use qprod_io::{Encoder, Origin, ReadOptions, Source, Tabular, load_input, report_json};
use qprod_party::sealed::Posted;
use qprod_party::{Identity, JobFile, OwnInput, Party};
use qprod_protocol::jobs;
use qprod_protocol::jobs::options::{Options, Venue};
use std::io::Cursor;

const ADS: &str = "id;campaign\r\nann;radio\r\nbo;post\r\ncy;radio\r\ndee;post\r\n";
const SALES: &str = "id,amount\nann,10.50\ncy,4\ncy,1\nbo,7\neve,100\n";

fn held(name: &str, bytes: impl Into<Vec<u8>>) -> Origin {
    Origin::Bytes(Source::new(name, name, Cursor::new(bytes.into())).unwrap())
}

fn keyed_by(key: &str) -> ReadOptions {
    ReadOptions { key: Some(key.into()), ..ReadOptions::default() }
}

/// What the parties hold between steps, which is only text and bytes.
struct Partnership {
    job_file: String,
    identities: [String; 3],
    memory: Memory,
}

impl Partnership {
    fn new() -> Self {
        let mut options = Options::new(Venue::NewJobFile);
        options.set("by", vec!["alice.campaign=post,radio".to_string()]).unwrap();
        options.set("sum", vec!["bob.amount".to_string()]).unwrap();
        let identities = NAMES.map(|_| Identity::generate().unwrap());
        let job = jobs::make("table", 2, options).unwrap();
        Self {
            job_file: JobFile::new(job, None, members(&identities)).unwrap().text(),
            identities: identities.map(|identity| identity.text().to_string()),
            memory: Memory::default(),
        }
    }

    fn step<T>(&self, me: usize, step: impl FnOnce(Party<'_>) -> Result<T>) -> Result<T> {
        let file = JobFile::parse(&self.job_file, |_, _| unreachable!("there is no universe"))?;
        let identity = Identity::parse(&self.identities[me], NAMES[me])?;
        step(Party::new(&file, NAMES[me], &identity, self.memory.front())?)
    }

    fn send(&self, me: usize, text: &str) -> Result<Posted> {
        let input = OwnInput { origin: held("data.csv", text), options: keyed_by("id") };
        let (memory, mail) = (&self.memory, (me > 0).then(|| self.memory.mail()));
        self.step(me, |party| party.send_sealed(mail.as_ref(), &input, (memory, memory), |_| ()))
    }

    fn receive(&self, ending: &str) -> Result<Vec<u8>> {
        let encoder = Encoder::for_ending(ending, Vec::new());
        let received = self.step(2, |party| {
            party.receive_sealed(&self.memory.mail(), encoder, |encoder, received| {
                let answer = &received.report.outcome.answer;
                let tabular = Tabular::of(answer, Default::default())?;
                encoder.finish(answer, tabular.as_ref(), &report_json(&received.report))
            })
        });
        received.map(|(bytes, _)| bytes)
    }
}

#[test]
fn a_table_goes_from_bytes_to_bytes() {
    let partnership = Partnership::new();
    partnership.send(0, ADS).unwrap();
    let early = partnership.receive("csv").unwrap_err().to_string();
    assert!(early.contains("the file from bob is missing"), "{early}");
    partnership.send(1, SALES).unwrap();
    assert_eq!(
        String::from_utf8(partnership.receive("csv").unwrap()).unwrap(),
        "alice.campaign,count,sum(bob.amount)\npost,1,7\nradio,2,15.5\n"
    );

    let (workbook, memory) =
        (held("result.xlsx", partnership.receive("xlsx").unwrap()), Memory::default());
    let needs =
        Needs::Keys(KeyNeeds::Set(Default::default(), Default::default()), Default::default());
    let read = load_input(
        workbook,
        &keyed_by("alice.campaign"),
        &needs,
        &memory.notes,
        &Default::default(),
    );
    assert_eq!(Vec::from_iter(read.unwrap().keys().unwrap().iter()), ["post", "radio"]);
}

#[test]
fn a_report_gives_the_date_the_job_and_the_run() {
    let partnership = Partnership::new();
    partnership.send(0, ADS).unwrap();
    let run = partnership.send(1, SALES).unwrap().run;
    let (mail, encoder) = (partnership.memory.mail(), Encoder::for_ending("csv", Vec::new()));
    let (_, received) =
        partnership.step(2, |party| party.receive_sealed(&mail, encoder, |_, _| Ok(()))).unwrap();
    let file = JobFile::parse(&partnership.job_file, |_, _| unreachable!()).unwrap();
    let page = received.page(&file, &qprod_base::CommandWording).unwrap();
    for fact in ["2001-09-09 01:46 UTC", &file.fingerprint(), &run] {
        assert!(page.contains(fact), "no {fact} in the report");
    }
}

#[test]
fn the_fronts_ledger_and_clock_are_the_ones_used() {
    let partnership = Partnership::new();
    assert_eq!(partnership.send(0, ADS).unwrap().started, "2001-09-09 01:46 UTC");
    partnership.send(1, SALES).unwrap();
    let again = partnership.send(1, SALES).err().unwrap().to_string();
    assert!(again.contains("is spent"), "{again}");
    assert_eq!(partnership.memory.files.lock().unwrap().len(), 3);

    let receipts = partnership.memory.receipts.lock().unwrap();
    assert_eq!(receipts.len(), 2);
    assert!(receipts.iter().all(|receipt| receipt.contains("2001-09-09T01:46:40Z")));
}

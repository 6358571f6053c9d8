//! Job files and the keys in them. A sound one must read back alike.
#![no_main]

use qprod_data::gather::{Gatherer, KeyList};
use qprod_party::JobFile;

fn parse(text: &str) -> Option<JobFile> {
    let parsed = JobFile::parse(text, |_, rules| {
        let columns = rules.kinds().len().max(1);
        let keys = [vec!["1"; columns].join("\0")];
        let gatherer = Gatherer::for_universe(rules, Default::default());
        gatherer.gather(&mut KeyList { columns, ..KeyList::new("", &keys) })?.into_universe("")
    });
    parsed.ok()
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(file) = parse(text) {
        assert_eq!(parse(&file.text()).unwrap().text(), file.text());
    }
});

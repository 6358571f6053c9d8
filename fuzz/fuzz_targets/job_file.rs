//! Job files and the keys in them. A sound one must read back alike.
#![no_main]

use qprod_data::input::Collector;
use qprod_party::JobFile;

fn parse(text: &str) -> Option<JobFile> {
    let parsed = JobFile::parse(text, |_, rules| {
        let mut collector = Collector::for_universe(rules, Default::default());
        collector.add(0, &vec!["1"; rules.kinds().len().max(1)])?;
        collector.into_universe("")
    });
    parsed.ok()
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(file) = parse(text) {
        assert_eq!(parse(&file.text()).unwrap().text(), file.text());
    }
});

//! Job files and the keys in them. A sound one must read back alike.
#![no_main]

use qprod_party::{JobFile};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(job) = JobFile::parse(text)
        && job.check().is_ok()
    {
        assert_eq!(JobFile::parse(&job.text()).unwrap().text(), job.text());
    }
});

//! Numbers: whatever is read must print as text that reads the same.
#![no_main]

use qprod_data::numbers::Number;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let plain = text.parse::<Number>().ok();
    let spelt = ['.', ','].map(|mark| qprod_io::spell_number(text, mark));
    assert!(plain.is_none() || plain == spelt[0]);
    for number in spelt.into_iter().flatten() {
        assert_eq!(number.to_string().parse::<Number>().unwrap(), number);
    }
});

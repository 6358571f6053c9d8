//! Expressions: their canonical text reads back as the same job, and they run on rows with no panic.
#![no_main]

use qprod::{Simulation, Table};
use qprod_base::option::Value;
use qprod_protocol::jobs;
use qprod_protocol::jobs::options::{Options, Venue};

/// The text that a job file would have for this option, unless the job is refused.
fn canonical(option: &str, text: &str) -> Option<String> {
    let mut options = Options::new(Venue::NewJobFile);
    options.set(option, Value::List(vec![text.into()])).unwrap();
    let settings = jobs::make("table", 2, options).ok()?.settings();
    let setting = settings.into_iter().find(|setting| setting.name == option).unwrap();
    setting.value.unwrap().into_list().pop()
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let derived = format!("alice.x={text}");
    for (option, text) in [("where", text), ("let", &*derived)] {
        let Some(once) = canonical(option, text) else { continue };
        assert_eq!(canonical(option, &once).as_ref(), Some(&once));
    }
    if canonical("let", &derived).is_some() {
        let rows = Table::new()
            .column("id", 1..=4)
            .column("n", ["-2.5", "0", "", "99999999999999999999.000001"])
            .column("t", ["Zoë", "", "a_%", "13/02/2024"])
            .column("d", ["2024-02-29", "13/02/1999 10:00", "2999-12-31T23:00Z", ""]);
        let _ = Simulation::new().r#let(&[&derived]).link(&rows, &rows, &["id"], &["alice.x"]);
    }
});

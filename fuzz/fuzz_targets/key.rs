//! One cell under each kind of key. Text, dates and numbers must stay the same when cleaned again.
#![no_main]

use qprod_data::gather::{Gatherer, KeyList};
use qprod_data::input::KeyNeeds;
use qprod_data::keys::{KeyKind, KeyReading, KeyRules};

fn cleaned(kind: KeyKind, cell: &str) -> Option<String> {
    let needs = KeyNeeds::Set(KeyRules::new(false, vec![kind]), Default::default());
    let reading = KeyReading { region: "GB".parse().ok(), ..KeyReading::default() };
    let gathered = Gatherer::for_sender(&needs, reading).gather(&mut KeyList::new("", &[cell]));
    let (items, ..) = gathered.ok()?.input.into_items().ok()?;
    items.get(0).map(String::from)
}

libfuzzer_sys::fuzz_target!(|cell: &str| {
    for kind in KeyKind::ALL {
        let is_stable = matches!(kind, KeyKind::Text | KeyKind::Date | KeyKind::Number);
        if let Some(key) = cleaned(kind, cell).filter(|_| is_stable) {
            assert_eq!(cleaned(kind, &key), Some(key));
        }
    }
});

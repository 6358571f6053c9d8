//! Family files. A product-compatible family must be solvable, and must read back alike.
#![no_main]

use qprod_lab::family::{Family, FamilyFile};

fn read(text: &str) -> Option<Family> {
    serde_json::from_str::<FamilyFile>(text).ok()?.into_family().ok()
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(family) = read(text) {
        let verified = family.verify().json;
        assert!(verified["product_compatible"] == false || family.solve().sound);
        assert_eq!(read(&family.file_text(&Default::default())).unwrap().verify().json, verified);
    }
});

//! Sealed files: as they come, and with any bytes inside the encryption or the signatures.
#![no_main]

use qprod_party::sealed::{read_all, seal_raw};
use qprod_party::{Identity, PartyKey};
use std::sync::LazyLock;

static IDENTITY: LazyLock<Identity> = LazyLock::new(|| Identity::generate().unwrap());

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&choice, bytes)) = data.split_first() else { return };
    let (header, frames) = bytes.split_at(bytes.iter().position(|&byte| byte == b'~').unwrap_or(0));
    match choice % 4 {
        0 => assert_eq!(read_all(&IDENTITY, bytes), None),
        1 => assert_eq!(
            read_all(&IDENTITY, &seal_raw(&IDENTITY, [bytes, &[]], false).unwrap()),
            None
        ),
        2 => {
            _ = read_all(
                &IDENTITY,
                &seal_raw(&IDENTITY, [header, frames.get(1..).unwrap_or_default()], true).unwrap(),
            )
        }
        _ => _ = String::from_utf8_lossy(bytes).parse::<PartyKey>(),
    }
});

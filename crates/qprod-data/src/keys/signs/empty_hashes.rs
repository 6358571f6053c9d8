//! The hashes of an empty text and of words such as `null`, which hashing a blank cell gives.

use hashbrown::HashMap;
use std::sync::LazyLock;

/// Each text, and the first six bytes of its MD5, SHA-1, SHA-224, SHA-256, SHA-384, SHA-512,
/// SHA3-256, SHA3-512, BLAKE2b and BLAKE2s. `python/tests/test_unknown_keys.py` checks them.
#[rustfmt::skip]
const HASHES: [(&str, &str); 15] = [
    ("an empty text", "d41d8cd98f00 da39a3ee5e6b d14a028c2a3a e3b0c44298fc 38b060a751ac \
        cf83e1357eef a7ffc6f8bf1e a69f73cca23a 786a02f74201 69217a307990"),
    ("'null'", "37a6259cc0c1 2be88ca4242c a7408a8b23af 74234e98afe7 dbfcd0052a03 \
        04f8ff268260 3ea445410f60 9375447cd530 7b8b2cb83a44 b6de5703f936"),
    ("'NULL'", "6c3e226b4d47 eef19c54306d c8d287a41241 fb329000228c 7f0fe7b4569e \
        13a7ce3df160 6c774ba6bd8e b85bc6460c28 21a9c3e312b0 ccc8e55b5731"),
    ("'Null'", "bbb93ef26e3c 109085beaaa8 a3b55b5f76b5 fa1d2db62d4d b7e3a26d1294 \
        6abb8d366727 b883705f849c 98d0abe8ef80 b5cb77730af0 f4500b35807f"),
    ("'none'", "334c4a4c42fd 71f8e7976e4c 5f5cc58869c9 140bedbf9c3f 6566432dba9e \
        ab93a9e95d70 5fabb0971505 f0d0d88b60ca 7abb3a31d94e 6bf01645a91a"),
    ("'None'", "6adf97f83acf 6eef6648406c 741e1753b71b dc937b598926 6945428896a2 \
        e39d05b72f25 61ae17498115 86602b455a38 6eae8748ad07 aa1a5c4ed883"),
    ("'nan'", "a3d2de767555 11e623a37e87 1201b48f642f 9b2d5b467878 cbc3a312d022 \
        986c3e491f61 83dd07c7d075 0cde93909735 e2a851330ad9 d2c8eefe31db"),
    ("'NaN'", "7ecfb3bf076a f7fd9c68f804 9207845e5aba d5b592c05dc2 c999889be1b4 \
        441dfabd0126 2f02aca1e3fd b198401279cc 49475ed4bdf4 260e1f770609"),
    ("'NA'", "d4cd0dabcf4c 3feda0153eee 4bf12e0faee4 20ef0f0c8d0e fd1cd2ca2133 \
        79ff7d15b416 fbe7cc76fe47 aa50f716f2e3 e38884ffa060 f1c1444f0287"),
    ("'n/a'", "274b68192b05 50f013532a97 43ac7dfd7045 a683c5c5349f 8c40e90218e3 \
        a4565f3da62a 5431cb113c78 ef18c666598b f9dd616eea18 3ecef765bd18"),
    ("'N/A'", "382b0f518577 08d2e98e6754 8c247a2afc28 e2f79e5b6033 2f10aa515e74 \
        3d6fac2f8bc5 6013ada48912 6871ddfb6075 6032a870466b 67c7e64aee2d"),
    ("'undefined'", "5e543256c480 d5d4cd07616a 61da3711fc5f eb045d78d273 2c38fcb6b9a4 \
        16a332e891e8 c962d174df05 0ac09535d62d a3594580693f 6f766fb967ef"),
    ("'unknown'", "ad921d604863 50d8b4a941c2 5d9363d59e0c b23a6a8439c0 942fcad55f6d \
        ba8f0d3937dd b60edbf778f8 afbc26169792 975c46a2d5a4 42dc146abbb4"),
    ("a space", "7215ee9c7d9d b858cb282617 ca17734c016e 36a9e7f1c95b 588016eb1004 \
        f90ddd77e400 60e893e6d54d e307daea2f01 ae3aa4b26b87 e824451a0c7b"),
    ("a line break", "68b329da9893 adc83b19e793 48837a787f07 01ba4719c80b ec664e889ed6 \
        be688838ca86 a78f2c566b24 7186d65cda74 ca6914d2e33b 6fa16ac015c6"),
];
/// The length of the shortest hash that is looked for, which is one cut down to 64 bits.
const SHORTEST: usize = 16;
const BASE_64: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// The start of each spelling of each hash, and the words for the text, by its [`head`].
static SPELLINGS: LazyLock<HashMap<u64, (String, &str)>> = LazyLock::new(|| {
    let mut spellings = HashMap::new();
    for (text, hashes) in HASHES {
        for hex in hashes.split(' ') {
            let bits = u64::from_str_radix(hex, 16).expect("the table is in hexadecimal");
            let digit = |place: u64| char::from(BASE_64[(bits >> (6 * place) & 63) as usize]);
            let base_64: String = (0..8).rev().map(digit).collect();
            for start in [hex.into(), base_64.replace('+', "-").replace('/', "_"), base_64] {
                spellings.extend(head(&start).map(|head| (head, (start, text))));
            }
        }
    }
    spellings
});

/// The first eight bytes as one number, which is the same in either case.
#[inline]
fn head(cell: &str) -> Option<u64> {
    Some(u64::from_le_bytes(*cell.as_bytes().first_chunk()?) | 0x2020_2020_2020_2020)
}

/// The words for the text of which the cell is a hash, in hexadecimal, as a UUID or in Base64.
#[inline]
pub fn hashed_text(cell: &str) -> Option<&'static str> {
    if cell.len() < SHORTEST {
        return None;
    }
    // SQL Server writes 0x before binary data, and PostgreSQL writes \x.
    let cell = cell.strip_prefix("0x").or(cell.strip_prefix("\\x")).unwrap_or(cell);
    let (start, text) = SPELLINGS.get(&head(cell)?)?;
    let is_hex = || cell.replace('-', "").to_ascii_lowercase().starts_with(start);
    (cell.starts_with(start) || is_hex()).then_some(text)
}

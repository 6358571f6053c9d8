//! Words that people type for an unknown name, id or e-mail address.

/// The words for a whole cell, in lower case and with nothing but their letters.
const WORDS: [&str; 26] = [
    "anonymous",
    "babyboy",
    "babygirl",
    "declined",
    "fnu",
    "infant",
    "lnu",
    "newborn",
    "nfn",
    "nln",
    "noemail",
    "noname",
    "nophone",
    "notapplicable",
    "notavailable",
    "notgiven",
    "notknown",
    "notprovided",
    "notrecorded",
    "notstated",
    "refused",
    "unidentified",
    "unk",
    "unkn",
    "unknown",
    "unnamed",
];
/// Further words for the part of an address before its `@`.
const MAILBOXES: [&str; 10] = [
    "donotreply",
    "dummy",
    "noaddress",
    "nobody",
    "nomail",
    "none",
    "noreply",
    "nothing",
    "null",
    "noemailaddress",
];
/// Addresses whose first part alone could be somebody's initials.
const SHORT_ADDRESSES: [&str; 5] = ["na@na.", "no@no.", "no@email.", "no@mail.", "n/a@"];
/// Hospitals put the mother's name after these.
const NEWBORNS: [&str; 2] = ["babyboy", "babygirl"];
const LONGEST: usize = 16;

/// For each first letter, the bits of the second letters with which any word starts.
const STARTS: [u32; 32] = {
    const fn add(mut starts: [u32; 32], words: &[&str]) -> [u32; 32] {
        let mut index = 0;
        while index < words.len() {
            let word = words[index].as_bytes();
            starts[word[0] as usize % 32] |= 1 << (word[1] % 32);
            index += 1;
        }
        starts
    }
    add(add(add(add([0; 32], &WORDS), &MAILBOXES), &SHORT_ADDRESSES), &["xx"])
};

#[inline]
pub fn is_stand_in(cell: &str) -> bool {
    let [first @ b'A'..=b'z', second, ..] = *cell.as_bytes() else { return false };
    STARTS[usize::from(first % 32)] >> (second % 32) & 1 == 1 && spells_a_word(cell)
}

fn spells_a_word(cell: &str) -> bool {
    let (mut letters, mut count, mut stop) = ([0; LONGEST], 0, None);
    for byte in cell.bytes().filter(|byte| !b" ._-".contains(byte)) {
        if !byte.is_ascii_alphabetic() || count == LONGEST {
            stop = Some(byte);
            break;
        }
        letters[count] = byte.to_ascii_lowercase();
        count += 1;
    }
    let letters = &letters[..count];
    let is_in = |words: &[&str]| words.iter().any(|word| word.as_bytes() == letters);
    let starts_with =
        |start: &&str| cell.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start));
    match stop {
        Some(b'@' | b'/') if SHORT_ADDRESSES.iter().any(starts_with) => true,
        Some(b'@') => is_in(&WORDS) || is_in(&MAILBOXES),
        Some(byte) if !byte.is_ascii_alphabetic() => false,
        _ if NEWBORNS.iter().any(|word| letters.starts_with(word.as_bytes())) => {
            !cell.contains('@')
        }
        Some(_) => false,
        None => is_in(&WORDS) || count >= 4 && letters.iter().all(|&letter| letter == b'x'),
    }
}

//! Text that travels beside a tag, filled to a common width and encrypted. Part of the wire format.

use qprod_field::random::short_stream;

pub const KEY: usize = 16;
/// Fills an item to the common width. UTF-8 never has this byte.
pub const FILLER: u8 = 0xff;

/// Encrypts or decrypts. A key serves one item, and the tag as nonce rules out attacks on many
/// keys at once.
pub fn apply_cipher(key: &[u8; KEY], tag: &[u8], payload: &mut [u8]) {
    const BLOCKS: usize = 8;
    let nonce = u64::from_le_bytes(*tag.first_chunk().expect("a tag has nine bytes or more"));
    for (piece, first) in payload.chunks_mut(16 * BLOCKS).zip((0..).step_by(BLOCKS)) {
        let stream = &mut [[0; 16]; BLOCKS][..piece.len().div_ceil(16)];
        short_stream(key, nonce, first, stream);
        piece.iter_mut().zip(stream.as_flattened()).for_each(|(byte, mask)| *byte ^= mask);
        stream.fill([0; 16]);
        zeroize::optimization_barrier(&*stream);
    }
}

/// The text in a `sealed` payload, if this is its key. `plain` is room for it.
pub fn open<'p>(
    key: &[u8; KEY],
    tag: &[u8],
    sealed: &[u8],
    plain: &'p mut Vec<u8>,
) -> Option<&'p str> {
    sealed.clone_into(plain);
    apply_cipher(key, tag, plain);
    text(plain)
}

/// The text in a payload that has been decrypted.
pub fn text(plain: &[u8]) -> Option<&str> {
    let end = plain.iter().rposition(|&byte| byte != FILLER).map_or(0, |last| last + 1);
    str::from_utf8(&plain[..end]).ok()
}

//! Expands many short secrets, each into its own exactly uniform values.

use super::Range;
use crate::Block;
use crate::word::by_lane;
use aes::Aes128Enc;
use aes::cipher::{Array, BlockCipherEncrypt, KeyInit};

/// What to expand each secret to: some ranges, each with the number of values to draw from it.
pub type Wanted<'a> = [(&'a Range, usize)];

/// A function from a secret to values. Tests replace it by one that takes every possible outcome in
/// turn.
pub trait Expansion: Sync {
    /// For each wanted range, one block for each value, with a lane for each secret.
    ///
    /// `secrets` and `nonces` have lanes of 128 bits. A lane's values depend only on its own secret
    /// and nonce, and on what is `wanted`.
    fn expand(&self, secrets: &Block, nonces: &Block, wanted: &Wanted<'_>) -> Vec<Vec<Block>>;
}

/// AES-128 in counter mode, keyed with the secret. The nonce rules out attacks on many keys at once.
///
/// A secret's stream is a row with the raw bytes of each column in turn. A value that falls outside
/// its range is drawn again from the same place in the next such row. Part of the wire format.
pub struct AesExpansion;

/// Fills `blocks` with AES-128's stream in counter mode, from the block with the number `first`. The
/// counter is in the first eight bytes. For a few blocks, the `ctr` crate's buffers cost more than the cipher.
#[inline]
pub fn short_stream(key: &[u8; 16], nonce: u64, first: u64, blocks: &mut [[u8; 16]]) {
    for (block, counter) in blocks.iter_mut().zip(first..) {
        *block = bytemuck::cast([counter, nonce]);
    }
    Aes128Enc::new(key.into()).encrypt_blocks(Array::cast_slice_from_core_mut(blocks));
}

fn raw_bytes(range: &Range) -> usize {
    range.raw_width().div_ceil(8)
}

impl Expansion for AesExpansion {
    fn expand(&self, secrets: &Block, nonces: &Block, wanted: &Wanted<'_>) -> Vec<Vec<Block>> {
        let row: usize = wanted.iter().map(|(range, columns)| raw_bytes(range) * columns).sum();
        // Rows are rounded up to whole AES blocks, which are quicker to make.
        let stride = row.next_multiple_of(16).max(16);
        let (keys, nonces) = (secrets.raw::<[u8; 16]>(), nonces.lanes::<u128>());
        let rows = Block::from_fill(8, stride * secrets.len(), |bytes| {
            for ((row, key), &nonce) in bytes.chunks_exact_mut(stride).zip(keys).zip(nonces) {
                short_stream(key, nonce as u64, 0, row.as_chunks_mut().0);
            }
        });

        let mut offset = 0;
        let mut next_column = |range: &Range| {
            let mut values = range.candidates(column(&rows, stride, offset, range));
            let mut position = offset;
            while let Some(rejected) = range.outside(&values) {
                position += row;

                let (first, skipped) = (position as u64 / 16, position % 16);
                let span = (skipped + raw_bytes(range)).next_multiple_of(16);
                let again = Block::from_fill(8, span * rejected.count_ones(), |bytes| {
                    rejected.for_each_one(|rank, lane| {
                        let blocks = bytes[rank * span..][..span].as_chunks_mut().0;
                        short_stream(&keys[lane], nonces[lane] as u64, first, blocks);
                    });
                });
                values.scatter(&rejected, &range.candidates(column(&again, span, skipped, range)));
            }
            offset += raw_bytes(range);
            values
        };
        let columns =
            |&(range, count): &(&Range, usize)| (0..count).map(|_| next_column(range)).collect();
        wanted.iter().map(columns).collect()
    }
}

/// The raw lanes for `range` that stand at `offset` in each row.
fn column(rows: &Block, stride: usize, offset: usize, range: &Range) -> Block {
    let (width, size) = (range.raw_width(), raw_bytes(range));
    let cells = rows.bytes().chunks_exact(stride).map(|row| &row[offset..][..size]);
    let mut lanes = Block::zeros(width, cells.len());
    by_lane!(width, L => for (lane, cell) in lanes.raw_mut::<L>().iter_mut().zip(cells) {
            *lane = bytemuck::pod_read_unaligned(&cell[..size_of::<L>()]);
        },
        1 => cells.enumerate().for_each(|(lane, cell)| lanes.set_word(lane, cell[0].into())),
        _ => for (lane, cell) in lanes.bytes_mut().chunks_exact_mut(size).zip(cells) {
            lane.copy_from_slice(cell);
        },
    );
    lanes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Keystream;
    use crate::testing::field;

    #[test]
    fn a_lane_depends_on_its_own_secret_alone() {
        let fields = ["2", "251", "65521", "2^31-1", "2^63+29", "2^127-1", "2^256-189"].map(field);
        let wanted = fields.each_ref().map(|field| (field.group().elements(), 3));
        let mut stream = Keystream::for_test(7);
        let [secrets, nonces] = [(); 2].map(|()| stream.lanes(128, 100));
        let all = AesExpansion.expand(&secrets, &nonces, &wanted).concat();
        for lane in 0..secrets.len() {
            let alone =
                AesExpansion.expand(&secrets.slice(lane, 1), &nonces.slice(lane, 1), &wanted);
            for (column, single) in all.iter().zip(alone.concat()) {
                assert_eq!(column.get(lane), single.get(0));
            }
        }
    }

    /// In this field nearly half of the first draws are rejected. No two columns may share a second
    /// draw.
    #[test]
    fn columns_are_uniform_and_independent_after_redrawing() {
        let (field, mut stream) = (field("2^63+29"), Keystream::for_test(8));
        let [secrets, nonces] = [(); 2].map(|()| stream.lanes(128, 16_000));
        let columns =
            AesExpansion.expand(&secrets, &nonces, &[(field.group().elements(), 2)]).concat();
        let mut counts = [0i32; 16];
        for (a, b) in columns[0].words().zip(columns[1].words()) {
            assert_ne!(a, b);
            counts[((a >> 61) * 4 + (b >> 61)) as usize] += 1;
        }
        assert!(counts.iter().all(|count| (count - 1000).abs() < 130), "{counts:?}");
    }

    /// The expected value is the first block of AES-128 under the zero key and counter, from the
    /// GCM specification.
    #[test]
    fn the_stream_is_aes() {
        let (zero, field) = (Block::zeros(128, 1), field("2^128"));
        let first = AesExpansion.expand(&zero, &zero, &[(field.group().elements(), 1)]).concat();
        assert_eq!(first[0].word(0).swap_bytes(), 0x66e94bd4ef8a2c3b884cfa59ca342b2e);
    }
}

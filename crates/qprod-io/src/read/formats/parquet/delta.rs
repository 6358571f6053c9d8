//! Finds how many lengths a delta-encoded page of byte arrays claims to hold. The library
//! allocates for that many before it reads them.

use super::thrift::varint;
use parquet::basic::Encoding;
use parquet::column::page::Page;

/// The number of lengths in all the page's runs, or `None` if the page is malformed.
pub fn stated_lengths(page: &Page, is_optional: bool) -> Option<u64> {
    let runs = match page.encoding() {
        Encoding::DELTA_LENGTH_BYTE_ARRAY => 1,
        // The lengths of the prefixes, then those of the suffixes.
        Encoding::DELTA_BYTE_ARRAY => 2,
        _ => return Some(0),
    };
    let mut values = page.buffer().get(levels_len(page, is_optional)?..)?;
    let mut lengths = 0u64;
    for _ in 0..runs {
        if !values.is_empty() {
            lengths = lengths.checked_add(skip_run(&mut values)?)?;
        }
    }
    Some(lengths)
}

/// The length of the levels, which come before a page's values and say which are null.
fn levels_len(page: &Page, is_optional: bool) -> Option<usize> {
    match page {
        Page::DataPageV2 { def_levels_byte_len, rep_levels_byte_len, .. } => {
            Some(def_levels_byte_len.checked_add(*rep_levels_byte_len)? as usize)
        }
        Page::DataPage { buf, def_level_encoding: Encoding::RLE, .. } if is_optional => {
            Some(u32::from_le_bytes(*buf.first_chunk()?).checked_add(4)? as usize)
        }
        Page::DataPage { num_values, .. } if is_optional => Some(num_values.div_ceil(8) as usize),
        _ => Some(0),
    }
}

/// Passes over a run of delta-packed integers, and gives their number.
fn skip_run(bytes: &mut &[u8]) -> Option<u64> {
    let (block_len, miniblocks) = (varint(bytes)?, varint(bytes)?);
    let (count, _first_value) = (varint(bytes)?, varint(bytes)?);
    let miniblock_len = block_len.checked_div(miniblocks)?;
    let mut left = count.saturating_sub(1);
    while left > 0 {
        let _least_delta = varint(bytes)?;
        for &width in bytes.split_off(..usize::try_from(miniblocks).ok()?)? {
            if left > 0 {
                let len = usize::try_from(miniblock_len.checked_mul(width.into())? / 8).ok()?;
                *bytes = bytes.get(len..).unwrap_or_default();
                left = left.saturating_sub(miniblock_len);
            }
        }
    }
    Some(count)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_is_passed_over_unless_it_claims_more_than_it_holds() {
        // Blocks of 128 in 4 parts, 3 values from 0, and one part that is 1 bit wide.
        let mut run = &b"\x80\x01\x04\x03\x00\x00\x01\x09\x09\x09bitsrest"[..];
        assert_eq!((skip_run(&mut run), run), (Some(3), &b"rest"[..]));
        let mut boastful = &b"\x80\x01\x04\xfe\xff\xff\xff\x07\x00\x00\x01\x00\x00\x00bits"[..];
        assert_eq!(skip_run(&mut boastful), None);
    }
}

//! As much of Thrift's compact form as it takes to check Parquet's metadata before the library
//! trusts it. `None` means malformed.

use std::collections::BTreeSet;
use std::io::Read;

const TRUE: u8 = 1;
const FALSE: u8 = 2;
const BYTE: u8 = 3;
const I16: u8 = 4;
const I32: u8 = 5;
const I64: u8 = 6;
const DOUBLE: u8 = 7;
const BINARY: u8 = 8;
const LIST: u8 = 9;
const STRUCT: u8 = 12;
/// A footer holds structs and lists only a few levels deep.
const DEEPEST_VALUE: usize = 12;

/// A page's unpacked and packed sizes, which follow its type at the start of its header.
pub fn page_sizes(header: &mut impl Read) -> Option<(u64, u64)> {
    let mut fields = [0; 3];
    for (previous, value) in (0..).zip(&mut fields) {
        if next_field(header, previous)? != Some((previous + 1, I32)) {
            return None;
        }
        *value = natural(header)?;
    }
    Some((fields[1], fields[2]))
}

/// How many groups lie within one another in a footer's schema, which the library reads by recursion.
pub fn schema_depth(mut footer: &[u8]) -> Option<usize> {
    const VERSION: u64 = 1;
    const SCHEMA: u64 = 2;
    let footer = &mut footer;
    let (VERSION, kind) = next_field(footer, 0)?? else { return None };
    skip(footer, kind, 0)?;
    let (SCHEMA, LIST) = next_field(footer, VERSION)?? else { return None };
    let (elements, _) = list_header(footer)?;
    // For each open group, how many of its children are still to come.
    let (mut open, mut deepest) = (Vec::<u64>::new(), 0);
    for _ in 0..elements {
        while open.last() == Some(&0) {
            open.pop();
        }
        if let Some(left) = open.last_mut() {
            *left -= 1;
        }
        let children = children_of_element(footer)?;
        if children > elements {
            return None;
        }
        if children > 0 {
            open.push(children);
            deepest = deepest.max(open.len());
        }
    }
    Some(deepest)
}

fn children_of_element(bytes: &mut &[u8]) -> Option<u64> {
    const NUM_CHILDREN: u64 = 5;
    let (mut previous, mut children) = (0, 0);
    while let Some((id, kind)) = next_field(bytes, previous)? {
        if id == NUM_CHILDREN {
            children = natural(bytes)?;
        } else {
            skip(bytes, kind, 0)?;
        }
        previous = id;
    }
    Some(children)
}

/// The stored columns that are encrypted in any row group. A file with some may still have a footer
/// in the clear, and the library would take their pages for damaged ones.
pub fn encrypted_leaves(mut footer: &[u8]) -> Option<BTreeSet<usize>> {
    const ROW_GROUPS: u64 = 4;
    const COLUMNS: u64 = 1;
    const CRYPTO_METADATA: u64 = 8;
    let mut leaves = BTreeSet::new();
    visit_list(&mut footer, ROW_GROUPS, &mut |group, _| {
        visit_list(group, COLUMNS, &mut |chunk, leaf| {
            let mut previous = 0;
            while let Some((id, kind)) = next_field(chunk, previous)? {
                leaves.extend((id == CRYPTO_METADATA).then_some(leaf));
                skip(chunk, kind, 0)?;
                previous = id;
            }
            Some(())
        })
    })?;
    Some(leaves)
}

/// Reads one element of a list, given its index.
type Visitor<'a> = dyn FnMut(&mut &[u8], usize) -> Option<()> + 'a;

/// Passes over a struct, and has `visit` read each element of the list in one `field` of it.
fn visit_list(bytes: &mut &[u8], field: u64, visit: &mut Visitor<'_>) -> Option<()> {
    let mut previous = 0;
    while let Some((id, kind)) = next_field(bytes, previous)? {
        if (id, kind) == (field, LIST) {
            let (count, _) = list_header(bytes)?;
            (0..usize::try_from(count).ok()?).try_for_each(|index| visit(bytes, index))?;
        } else {
            skip(bytes, kind, 0)?;
        }
        previous = id;
    }
    Some(())
}

/// The number and kind of a list's elements.
fn list_header(bytes: &mut &[u8]) -> Option<(u64, u8)> {
    let header = byte(bytes)?;
    let count = match header >> 4 {
        15 => varint(bytes)?,
        few => few.into(),
    };
    Some((count, header & 0xf))
}

fn skip(bytes: &mut &[u8], kind: u8, depth: usize) -> Option<()> {
    match kind {
        TRUE | FALSE => {}
        BYTE => _ = byte(bytes)?,
        I16 | I32 | I64 => _ = varint(bytes)?,
        BINARY => {
            let len = usize::try_from(varint(bytes)?).ok()?;
            bytes.split_off(..len)?;
        }
        DOUBLE => _ = bytes.split_off(..8)?,
        LIST if depth < DEEPEST_VALUE => {
            let (count, kind) = list_header(bytes)?;
            // A truth takes a byte in a list, though none as a field.
            let kind = if matches!(kind, TRUE | FALSE) { BYTE } else { kind };
            (0..count).try_for_each(|_| skip(bytes, kind, depth + 1))?;
        }
        STRUCT if depth < DEEPEST_VALUE => {
            while let Some((_, kind)) = next_field(bytes, 0)? {
                skip(bytes, kind, depth + 1)?;
            }
        }
        _ => return None,
    }
    Some(())
}

/// The number and kind of a struct's next field, or `Some(None)` at the struct's end.
fn next_field(bytes: &mut impl Read, previous: u64) -> Option<Option<(u64, u8)>> {
    let header = byte(bytes)?;
    if header == 0 {
        return Some(None);
    }
    let id = match header >> 4 {
        0 => natural(bytes)?,
        step => previous + u64::from(step),
    };
    (id <= i16::MAX as u64).then_some(Some((id, header & 0xf)))
}

/// A signed integer, if it is not negative.
fn natural(bytes: &mut impl Read) -> Option<u64> {
    let zigzag = varint(bytes)?;
    (zigzag & 1 == 0).then_some(zigzag >> 1)
}

/// An integer in groups of seven bits, the lowest first.
pub fn varint(bytes: &mut impl Read) -> Option<u64> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let group = byte(bytes)?;
        value |= u64::from(group & 0x7f) << shift;
        if group < 0x80 {
            return Some(value);
        }
    }
    None
}

fn byte(bytes: &mut impl Read) -> Option<u8> {
    let mut byte = [0];
    bytes.read_exact(&mut byte).ok().map(|()| byte[0])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_from_the_start_of_a_header() {
        let sizes = |mut header: &[u8]| page_sizes(&mut header);
        assert_eq!(sizes(b"\x15\x00\x15\xd8\x04\x15\x0e\x2c"), Some((300, 7)));
        assert_eq!(sizes(b"\x15\x00\x15\x01\x15\x0e"), None);
        assert_eq!(sizes(b"\x15\x00\x15\xd8"), None);
    }

    #[test]
    fn groups_side_by_side_add_no_depth() {
        let depth = |children: [u8; 5]| {
            let elements = children.map(|count| [0x48, 1, b'g', 0x15, 2 * count, 0]);
            schema_depth(&[b"\x15\x02\x19\x5c", elements.as_flattened()].concat())
        };
        assert_eq!(depth([2, 1, 0, 1, 0]), Some(2));
        assert_eq!(depth([1, 1, 1, 1, 0]), Some(4));
    }
}

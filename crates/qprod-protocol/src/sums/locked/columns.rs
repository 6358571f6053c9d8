//! Columns of field elements as bytes.

use qprod_field::{Block, Group};

/// Appends a column. A bit takes a whole byte, so that a message's length does not depend on how
/// its keys fall into parts.
pub fn write_column(column: &Block, out: &mut Vec<u8>) {
    match column.width() {
        1 => out.extend(column.words().map(|bit| bit as u8)),
        _ => out.extend_from_slice(column.bytes()),
    }
}

/// Takes a column off the front of `bytes`. `None` if they run out, or a value is out of range.
pub fn take_column(group: &Group, len: usize, bytes: &mut &[u8]) -> Option<Block> {
    let own = bytes.split_off(..len * group.width().div_ceil(8))?;
    if group.width() == 1 {
        let are_bits = own.iter().all(|&byte| byte <= 1);
        return are_bits.then(|| Block::from_words(1, own.iter().map(|&bit| bit.into())));
    }
    let column = Block::from_fill(group.width(), len, |out| out.copy_from_slice(own));
    group.elements().outside(&column).is_none().then_some(column)
}

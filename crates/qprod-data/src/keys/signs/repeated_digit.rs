//! Finds ids such as 999-99-9999, which repeat one digit and stand apart from their column.
//!
//! Ids that count up pass through 111 and 9999 too. So such an id is judged by its *block*: the
//! thousand ids that differ from it only in their last three digits.

use super::Suspect;

const BLOCK: usize = 1000;
const LONGEST: usize = 24;
/// With this many digits, an id is too unlikely to repeat one digit by chance.
const LONG: usize = 6;
/// The number of other ids in a block that shows how many rows an id usually has.
const ENOUGH_NEIGHBOURS: usize = 20;

/// A block's digit and number of digits. All ids of up to three digits share the block `(0, 3)`.
type BlockName = (u8, usize);

struct Block {
    /// The number of rows of each id, by its last three digits.
    rows: Vec<u32>,
    /// The ids that repeat one digit.
    candidates: Vec<Candidate>,
}

struct Candidate {
    ending: usize,
    digits: usize,
    row: u64,
    cell: String,
}

#[derive(Default)]
pub struct RepeatedDigits {
    /// The blocks that have any id, at ten times their number of digits plus their digit.
    blocks: Vec<Option<Block>>,
}

impl RepeatedDigits {
    /// Takes a `cell` and its cleaned `part`, which is not empty.
    #[inline(always)]
    pub fn look_at(&mut self, row: u64, cell: &str, part: &str) {
        let may_be_in_block = match *part.as_bytes() {
            [a @ b'0'..=b'9', b, c, _, _, _, ..] => (a == b) & ((a == c) | !c.is_ascii_digit()),
            [a @ b'0'..=b'9', b, _, _, _] => a == b,
            [b'0'..=b'9' | b'(', ..] => true,
            _ => false,
        };
        if may_be_in_block {
            self.count(row, cell, part);
        }
    }

    fn count(&mut self, row: u64, cell: &str, part: &str) {
        let Some(((digit, width), ending, digits)) = place(part) else { return };
        let index = 10 * width + usize::from(digit);
        if self.blocks.len() <= index {
            self.blocks.resize_with(index + 1, || None);
        }
        let block = self.blocks[index]
            .get_or_insert_with(|| Block { rows: vec![0; BLOCK], candidates: Vec::new() });
        let repeats = match digits {
            ..3 => ending == 0,
            3 => ending % 111 == 0,
            _ => ending == 111 * usize::from(digit),
        };
        if repeats && block.rows[ending] == 0 {
            block.candidates.push(Candidate { ending, digits, row, cell: cell.into() });
        }
        block.rows[ending] = block.rows[ending].saturating_add(1);
    }

    /// The ids that stand apart, in a column with this many `cells`.
    pub fn suspects(&self, cells: u64) -> impl Iterator<Item = Suspect<'_>> {
        self.blocks.iter().flatten().flat_map(move |block| {
            let apart = block.candidates.iter().filter(move |id| block.stands_apart(id, cells));
            apart.map(|Candidate { ending, row, cell, .. }| Suspect {
                row: *row,
                cell,
                rows: block.rows[*ending].into(),
                likeness: "repeats one digit, as a stand-in for an unknown one does",
            })
        })
    }
}

/// The id's block, its last three digits and its number of digits, if it is in a block.
fn place(part: &str) -> Option<(BlockName, usize, usize)> {
    let (mut first, mut digits, mut run, mut ending) = (0, 0, 0, 0);
    for byte in part.bytes() {
        match byte {
            b'0'..=b'9' => {
                let digit = byte - b'0';
                first = if digits == 0 { digit } else { first };
                run += usize::from(run == digits && digit == first);
                digits += 1;
                ending = ending % 100 * 10 + usize::from(digit);
            }
            b' ' | b'-' | b'(' | b')' => {}
            _ => return None,
        }
        if digits > (run + 3).min(LONGEST) {
            return None;
        }
    }
    (digits > 0).then_some((if digits <= 3 { (0, 3) } else { (first, digits) }, ending, digits))
}

impl Block {
    fn stands_apart(&self, id: &Candidate, cells: u64) -> bool {
        let others = (0..BLOCK).filter(|&other| other != id.ending && self.rows[other] > 0);
        let others: Vec<_> = others.collect();
        let rows = u64::from(self.rows[id.ending]);
        let busiest = others.iter().map(|&other| u64::from(self.rows[other])).max().unwrap_or(0);
        let is_usual_filler = matches!(id.ending, 0 | 999);

        let [lowest, .., highest] = others[..] else {
            let is_long = id.digits + usize::from(is_usual_filler) >= LONG;
            let is_repeated = rows > busiest.max(1) && rows < cells;
            return is_long && (others.is_empty() || is_repeated)
                || is_usual_filler && is_repeated && others.is_empty();
        };
        if others.len() >= ENOUGH_NEIGHBOURS && rows >= 5 * busiest {
            return true;
        }
        let gap = others.iter().map(|other| other.abs_diff(id.ending)).min().unwrap_or(0);
        let is_far = gap * (others.len() - 1) > 20 * (highest - lowest);
        let is_sparse = id.digits >= LONG && others.len() < ENOUGH_NEIGHBOURS;
        rows > busiest && (is_usual_filler && is_far || is_sparse)
    }
}

/// Whether all the digits after a country code are the same, in a number that starts with a plus.
pub fn is_filler_phone(number: &str) -> bool {
    let mut digits = number.bytes().rev().filter(u8::is_ascii_digit).peekable();
    let last = digits.peek().copied();
    let run = std::iter::from_fn(|| digits.next_if(|&digit| Some(digit) == last)).count();
    run >= 7 && digits.count() <= 3
}

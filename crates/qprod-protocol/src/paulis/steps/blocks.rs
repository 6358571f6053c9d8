//! A sender's column, cut into the blocks of a plan.

use super::plan::Plan;
use crate::randomness::Purpose;
use qprod_base::{Progress, Result, require};
use qprod_data::numbers::Column;
use qprod_field::Block;
use qprod_field::random::{Randomness, shuffle_swaps};

/// Gives a sender's values for each block, in order.
pub struct InputBlocks<'a> {
    column: Box<dyn Column + 'a>,
    /// All the rows, where the job sends them in a secret order.
    shuffled: Option<Block>,
}

impl<'a> InputBlocks<'a> {
    pub fn new(
        plan: &Plan,
        column: Box<dyn Column + 'a>,
        randomness: &dyn Randomness,
        progress: &Progress,
    ) -> Result<Self> {
        let mut blocks = Self { column, shuffled: None };
        if plan.is_shuffled() {
            let mut all = Block::zeros(1, plan.rows() as usize);
            for step in 0..plan.blocks() {
                let block = blocks.block(plan, step)?;
                all.copy(plan.first_row(step), &block, 0, block.len());
            }
            shuffle(&mut all, randomness, progress)?;
            blocks.shuffled = Some(all);
        }
        Ok(blocks)
    }

    pub fn block(&mut self, plan: &Plan, step: u64) -> Result<Block> {
        let (_, rows) = plan.step(step);
        if let Some(all) = &self.shuffled {
            return Ok(all.slice(plan.first_row(step), rows));
        }
        let encoded = plan.embedding().encode(self.column.read(rows)?);
        let block = encoded.map_err(|(position, error)| error.at(self.column.place(position)))?;
        let ends = step + 1 == plan.blocks();
        require!(
            block.len() == rows && (!ends || self.column.read(1)?.rows() == 0),
            "{} changed while it was being read; run the job again",
            self.column.name()
        );
        Ok(block)
    }
}

/// Shuffles all the rows at once (the article's Section VII). A shuffle within each block would
/// show Charlie each block's count.
fn shuffle(plane: &mut Block, randomness: &dyn Randomness, progress: &Progress) -> Result<()> {
    let (len, mut stream) = (plane.len(), randomness.stream(Purpose::Shuffle.once(0)));
    let words = plane.raw_mut::<u64>();
    for (i, j) in shuffle_swaps(&mut *stream, len) {
        let differ = (words[i / 64] >> (i % 64) ^ words[j / 64] >> (j % 64)) & 1;
        words[i / 64] ^= differ << (i % 64);
        words[j / 64] ^= differ << (j % 64);
        if i % (1 << 20) == 0 {
            progress.check()?;
        }
    }
    Ok(())
}

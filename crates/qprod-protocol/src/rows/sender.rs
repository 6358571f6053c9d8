//! A sender's side of a job: checking his whole input, then feeding it to the steps.

use super::{Job, Spec};
use crate::keys::Items;
use crate::numbers::{Bounds, Column, Embedding};
use crate::randomness::{Purpose, RoundRandomness};
use qprod_base::{Progress, Result, require};
use qprod_field::Block;
use qprod_field::random::Randomness;

const CHECKED_ROWS: usize = 1 << 15;

/// One sender's private data.
pub enum Input<'a> {
    /// Also a set or a keyed column, laid out along the universe.
    Numbers(Box<dyn Column + 'a>),
    /// A set with no universe, and the number of cells in each of its keys.
    Items { items: Items, columns: usize },
}

/// What a job must know about an input before it can start.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extent {
    pub rows: u64,
    pub bounds: Bounds,
}

impl Extent {
    /// Surveys each column, unless `trust` is set and it knows its length. They must be equally long.
    pub fn of_all(
        spec: &Spec,
        columns: &mut [Box<dyn Column + '_>],
        trust: bool,
        threads: usize,
        progress: &Progress,
    ) -> Result<Self> {
        let trust = trust && spec.input_field().is_some();
        let is_long = |rows: u64| !trust && rows > CHECKED_ROWS as u64;
        let threads = if columns[0].rows().is_none_or(is_long) { threads } else { 1 };
        let extents =
            qprod_base::parallel::map(
                threads,
                columns.iter_mut().collect(),
                |column| match column.rows().filter(|_| trust) {
                    Some(rows) => Ok(Self { rows, ..Self::default() }),
                    None => check_column(spec, &mut **column, progress),
                },
            )?;
        let mut all = extents[0];
        for (column, extent) in columns.iter().zip(extents) {
            require!(
                extent.rows == all.rows,
                "unequal lengths: {} has {} rows and {} has {}; rows meet by position, so give each the same number",
                columns[0].name(),
                all.rows,
                column.name(),
                extent.rows
            );
            all.bounds = all.bounds.covering(extent.bounds);
        }
        Ok(all)
    }
}

/// Reads a whole column, checks every value, and rewinds it.
pub fn check_column(spec: &Spec, column: &mut dyn Column, progress: &Progress) -> Result<Extent> {
    let (embedding, stated) = (spec.input_field().map(Embedding::from), spec.stated_bounds());
    let mut extent = Extent::default();
    loop {
        let numbers = column.read(CHECKED_ROWS)?;
        let rows = numbers.len();
        let checked = match &embedding {
            Some(embedding) => embedding.encode(numbers).map(drop),
            None => numbers.try_each(|position, number| {
                let own = stated.admit(number).map_err(|error| (position, error))?;
                extent.bounds = extent.bounds.covering(own);
                Ok(())
            }),
        };
        checked.map_err(|(position, error)| error.at(column.place(position)))?;
        extent.rows += rows as u64;
        progress.advance(rows)?;
        if rows < CHECKED_ROWS {
            return column.rewind().map(|()| extent);
        }
    }
}

/// Gives a sender's values for each block, in order.
pub struct InputBlocks<'a> {
    job: &'a Job,
    column: Box<dyn Column + 'a>,
    /// All the rows, where the job sends them in a secret order.
    shuffled: Option<Block>,
}

impl<'a> InputBlocks<'a> {
    pub fn new(
        job: &'a Job,
        column: Box<dyn Column + 'a>,
        randomness: &dyn Randomness,
        progress: &Progress,
    ) -> Result<Self> {
        let mut blocks = Self { job, column, shuffled: None };
        if job.counts() {
            let mut all = Block::zeros(1, job.rows as usize);
            for step in 0..job.blocks() {
                let block = blocks.block(step)?;
                all.copy(step as usize * job.block_rows, &block, 0, block.len());
            }
            shuffle(&mut all, RoundRandomness { randomness, round: Default::default() }, progress)?;
            blocks.shuffled = Some(all);
        }
        Ok(blocks)
    }

    pub fn block(&mut self, step: u64) -> Result<Block> {
        let rows = self.job.step(step).1;
        if let Some(all) = &self.shuffled {
            return Ok(all.slice(step as usize * self.job.block_rows, rows));
        }
        let encoded = self.job.embedding.encode(self.column.read(rows)?);
        let block = encoded.map_err(|(position, error)| error.at(self.column.place(position)))?;
        let ends = step + 1 == self.job.blocks();
        require!(
            block.len() == rows && (!ends || self.column.read(1)?.len() == 0),
            "{} changed while it was being read; run the job again",
            self.column.name()
        );
        Ok(block)
    }
}

/// Fisher-Yates over all the rows at once (Section VII): a shuffle within blocks would show each
/// block's count.
fn shuffle(plane: &mut Block, random: RoundRandomness<'_>, progress: &Progress) -> Result<()> {
    let (len, mut stream) = (plane.len(), random.stream(Purpose::Shuffle, 0));
    let words = plane.raw_mut::<u64>();
    for i in 1..len {
        let j = stream.index(i as u64 + 1) as usize;
        let differ = (words[i / 64] >> (i % 64) ^ words[j / 64] >> (j % 64)) & 1;
        words[i / 64] ^= differ << (i % 64);
        words[j / 64] ^= differ << (j % 64);
        if i % (1 << 20) == 0 {
            progress.check()?;
        }
    }
    Ok(())
}

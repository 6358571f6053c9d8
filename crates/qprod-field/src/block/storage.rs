//! Aligned memory that is wiped on drop and then used again, so one pass serves both to erase
//! secrets and to hand out zeros.

use bytemuck::{Pod, Zeroable};
use std::cell::RefCell;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Line([u8; 64]);

const SPARE_BUFFERS: usize = 256;
const SPARE_LINES: usize = 8192;

thread_local!(static SPARE: RefCell<Vec<Vec<Line>>> = const { RefCell::new(Vec::new()) });

pub struct Storage {
    /// The buffer. Every line beyond the first `used` is zero.
    lines: Vec<Line>,
    used: usize,
}

impl Storage {
    /// At least `bytes` of zeros, in whole cache lines.
    pub fn zeroed(bytes: usize) -> Self {
        let used = bytes.div_ceil(size_of::<Line>());
        let mut lines = SPARE.with_borrow_mut(Vec::pop).unwrap_or_default();
        if lines.len() < used {
            lines.resize(used, Line::zeroed());
        }
        Self { lines, used }
    }

    pub fn view<T: Pod>(&self) -> &[T] {
        bytemuck::cast_slice(&self.lines[..self.used])
    }

    pub fn view_mut<T: Pod>(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.lines[..self.used])
    }
}

impl Drop for Storage {
    fn drop(&mut self) {
        self.view_mut::<u8>().fill(0);
        zeroize::optimization_barrier(self.view::<u8>());
        if self.lines.len() <= SPARE_LINES {
            // A thread that is ending has no list of spares any more, and then the buffer is freed.
            let _ = SPARE.try_with(|spare| {
                let mut spare = spare.borrow_mut();
                if spare.len() < SPARE_BUFFERS {
                    spare.push(std::mem::take(&mut self.lines));
                }
            });
        }
    }
}

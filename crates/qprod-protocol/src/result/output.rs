//! Products collected in memory.

use super::Sink;
use qprod_base::{Result, invalid, require};
use qprod_data::numbers::{Embedding, Number};
use qprod_field::Block;

/// A type that products can be returned as: [`Number`], or any integer type that they fit.
pub trait Output: sealed::Output {}

mod sealed {
    pub trait Output: Sized + Clone + Default + Send {
        /// Fills `out`, or gives the position of a product that does not fit.
        fn fill(
            embedding: &super::Embedding,
            products: &super::Block,
            out: &mut [Self],
        ) -> Result<(), usize>;
    }
}

impl Output for Number {}

impl sealed::Output for Number {
    fn fill(
        embedding: &Embedding,
        products: &Block,
        out: &mut [Self],
    ) -> std::result::Result<(), usize> {
        out.iter_mut().zip(embedding.decode(products)).for_each(|(out, number)| *out = number);
        Ok(())
    }
}

macro_rules! integer_outputs {
    ($($integer:ty),*) => {$(
        impl Output for $integer {}

        impl sealed::Output for $integer {
            fn fill(embedding: &Embedding, products: &Block, out: &mut [Self]) -> std::result::Result<(), usize> {
                if embedding.scale().is_none() && Self::MIN == 0 && embedding.width() == Self::BITS as usize {
                    embedding.write_words(products, bytemuck::cast_slice_mut(out));
                    return Ok(());
                }
                for (lane, (out, number)) in out.iter_mut().zip(embedding.decode(products)).enumerate() {
                    *out = number.to_i128().and_then(|value| value.try_into().ok()).ok_or(lane)?;
                }
                Ok(())
            }
        }
    )*};
}
integer_outputs!(u8, u16, u32, u64, u128, i8, i16, i32, i64, i128);

/// Fills a slice with one product for each row.
pub struct SliceSink<'a, T> {
    out: &'a mut [T],
    filled: usize,
}

impl<'a, T> SliceSink<'a, T> {
    pub fn new(out: &'a mut [T]) -> Self {
        Self { out, filled: 0 }
    }
}

impl<T: Output> Sink for SliceSink<'_, T> {
    fn start(&mut self, _: &Embedding, rows: u64) -> Result<()> {
        let room = self.out.len();
        require!(
            room as u64 == rows,
            "there are {rows} products and room for {room}; give a slice of the inputs' length"
        );
        Ok(())
    }

    fn write(&mut self, embedding: &Embedding, products: &Block) -> Result<()> {
        let start = self.filled;
        self.filled += products.len();
        T::fill(embedding, products, &mut self.out[start..self.filled]).map_err(|lane| {
            let wanted = std::any::type_name::<T>();
            invalid!("the product at index {} does not fit {wanted}; ask for a wider type, or for Number", start + lane)
        })
    }
}

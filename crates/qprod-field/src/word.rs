//! The machine words that lanes are made of.

use num_traits::{PrimInt, WrappingAdd, WrappingSub};

pub trait Word: PrimInt + WrappingAdd + WrappingSub + bytemuck::Pod + Send + Sync {
    const BITS: usize;
    /// `value`, cut down to this type's bits.
    fn narrow(value: u128) -> Self;
    fn wide(self) -> u128;
    /// All ones if `set`, and otherwise zero, chosen without a branch.
    fn mask(set: bool) -> Self;
}

macro_rules! words {
    ($($word:ty),*) => {$(
        impl Word for $word {
            const BITS: usize = <$word>::BITS as usize;
            #[inline(always)]
            fn narrow(value: u128) -> Self {
                value as Self
            }
            #[inline(always)]
            fn wide(self) -> u128 {
                self as u128
            }
            #[inline(always)]
            fn mask(set: bool) -> Self {
                std::hint::select_unpredictable(set, Self::MAX, 0)
            }
        }
    )*};
}
words!(u8, u16, u32, u64, u128);

/// Matches a lane width, naming its word type in the first arm. Further arms take the other widths.
#[macro_export]
macro_rules! by_word {
    ($width:expr, $word:ident => $body:expr, $($other:tt)*) => {
        match $width {
            8 => { type $word = u8; $body }
            16 => { type $word = u16; $body }
            32 => { type $word = u32; $body }
            64 => { type $word = u64; $body }
            128 => { type $word = u128; $body }
            $($other)*
        }
    };
}

/// Like [`by_word`], for lanes that are only moved. It also has a type for 256 bits.
macro_rules! by_lane {
    ($width:expr, $lane:ident => $body:expr, $($other:tt)*) => {
        $crate::by_word!($width, $lane => $body,
            256 => { type $lane = [u128; 2]; $body }
            $($other)*
        )
    };
}
pub(crate) use by_lane;

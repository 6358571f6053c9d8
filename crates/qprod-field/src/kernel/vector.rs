//! Vectors of 128-bit lanes with carry-less multiplication, in each width that a processor may have.

use bytemuck::Pod;

/// # Safety
/// Each method needs the instructions of its type, so it may be called only from [`Kernel::run`].
pub trait Vector: Pod {
    const LANES: usize = size_of::<Self>() / 16;

    unsafe fn splat(lane: u128) -> Self;
    unsafe fn xor(self, other: Self) -> Self;
    /// The products of each lane's low halves, and of its high halves.
    unsafe fn low_product(self, other: Self) -> Self;
    unsafe fn high_product(self, other: Self) -> Self;
    /// Each lane with its halves exchanged.
    unsafe fn swapped(self) -> Self;
    /// Each lane shifted up by 64 bits.
    unsafe fn raised(self) -> Self;

    #[inline(always)]
    fn load(lanes: &[u128]) -> Self {
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(&lanes[..Self::LANES]))
    }

    #[inline(always)]
    fn store(self, lanes: &mut [u128]) {
        bytemuck::cast_slice_mut(&mut lanes[..Self::LANES])
            .copy_from_slice(bytemuck::bytes_of(&self));
    }
}

/// The most lanes in any vector.
pub const MOST_LANES: usize = 4;

/// Work that is written once, and compiled for each width.
pub trait Kernel {
    /// # Safety
    /// The processor must have the instructions of `V`.
    unsafe fn run<V: Vector>(self);
}

/// A token that exists only if this processor has carry-less multiplication.
#[derive(Clone, Copy)]
pub struct Carryless(());

impl Carryless {
    pub fn detect() -> Option<Self> {
        super::accelerated().then_some(Self(()))
    }

    /// Runs the `kernel` on the widest vectors.
    pub(super) fn run(self, kernel: impl Kernel) {
        // SAFETY: `detect` found the narrowest vectors, and `system::run` checks for any wider
        // ones.
        unsafe { system::run(kernel) }
    }
}

#[cfg(target_arch = "x86_64")]
mod system {
    use super::{Kernel, Vector};
    use crate::kernel::{InstructionSet, supports};
    use bytemuck::cast;
    use std::arch::x86_64::*;

    macro_rules! width {
        ($run:ident, $features:literal, $vector:ty, $xor:ident, $product:ident, $shuffle:ident, $shift:ident) => {
            #[target_feature(enable = $features)]
            fn $run(kernel: impl Kernel) {
                // SAFETY: this function enables the features that the vector needs.
                unsafe { kernel.run::<$vector>() }
            }

            #[allow(unsafe_op_in_unsafe_fn)]
            impl Vector for $vector {
                #[inline(always)]
                unsafe fn splat(lane: u128) -> Self {
                    cast([cast::<_, __m128i>(lane); Self::LANES])
                }
                #[inline(always)]
                unsafe fn xor(self, other: Self) -> Self {
                    $xor(self, other)
                }
                #[inline(always)]
                unsafe fn low_product(self, other: Self) -> Self {
                    $product::<0x00>(self, other)
                }
                #[inline(always)]
                unsafe fn high_product(self, other: Self) -> Self {
                    $product::<0x11>(self, other)
                }
                #[inline(always)]
                unsafe fn swapped(self) -> Self {
                    $shuffle::<0b01_00_11_10>(self)
                }
                #[inline(always)]
                unsafe fn raised(self) -> Self {
                    $shift::<8>(self)
                }
            }
        };
    }

    #[rustfmt::skip]
    width!(in_128_bits, "avx2,pclmulqdq", __m128i,
        _mm_xor_si128, _mm_clmulepi64_si128, _mm_shuffle_epi32, _mm_slli_si128);
    #[rustfmt::skip]
    width!(in_256_bits, "avx2,vpclmulqdq", __m256i,
        _mm256_xor_si256, _mm256_clmulepi64_epi128, _mm256_shuffle_epi32, _mm256_bslli_epi128);
    #[rustfmt::skip]
    width!(in_512_bits, "avx512f,avx512bw,vpclmulqdq", __m512i,
        _mm512_xor_si512, _mm512_clmulepi64_epi128, _mm512_shuffle_epi32, _mm512_bslli_epi128);

    #[allow(unsafe_op_in_unsafe_fn)]
    pub unsafe fn run(kernel: impl Kernel) {
        if supports(InstructionSet::Avx512) {
            in_512_bits(kernel)
        } else if supports(InstructionSet::Vpclmul) {
            in_256_bits(kernel)
        } else {
            in_128_bits(kernel)
        }
    }
}

#[cfg(target_arch = "aarch64")]
#[allow(unsafe_op_in_unsafe_fn)]
mod system {
    use super::{Kernel, Vector};
    use bytemuck::cast;
    use std::arch::aarch64::*;

    impl Vector for uint64x2_t {
        #[inline(always)]
        unsafe fn splat(lane: u128) -> Self {
            cast(lane)
        }
        #[inline(always)]
        unsafe fn xor(self, other: Self) -> Self {
            veorq_u64(self, other)
        }
        #[inline]
        #[target_feature(enable = "neon,aes")]
        unsafe fn low_product(self, other: Self) -> Self {
            cast(vmull_p64(vgetq_lane_u64::<0>(self), vgetq_lane_u64::<0>(other)))
        }
        #[inline]
        #[target_feature(enable = "neon,aes")]
        unsafe fn high_product(self, other: Self) -> Self {
            cast(vmull_high_p64(vreinterpretq_p64_u64(self), vreinterpretq_p64_u64(other)))
        }
        #[inline(always)]
        unsafe fn swapped(self) -> Self {
            vextq_u64::<1>(self, self)
        }
        #[inline(always)]
        unsafe fn raised(self) -> Self {
            vextq_u64::<1>(vdupq_n_u64(0), self)
        }
    }

    #[target_feature(enable = "neon,aes")]
    pub unsafe fn run(kernel: impl Kernel) {
        kernel.run::<uint64x2_t>()
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod system {
    pub unsafe fn run(_: impl super::Kernel) {
        unreachable!("no other processor is accelerated")
    }
}

//! The inner loops, and the choice among them of what this processor can run.
//!
//! Most loops are safe Rust that `vectorized!` compiles once for each instruction set. The few that
//! the compiler cannot vectorise use intrinsics here, and each has a portable twin that gives the
//! same results.
//!
//! | Module | Works on |
//! |---|---|
//! | `bits` | Planes, to and from bytes |
//! | `masks` | Word lanes, tested or chosen by a plane |
//! | `bytes` | Products and sampling for primes below 256 |
//! | `limbs`, `ifma` | Integers of over 128 bits |
//! | `carryless` | Products in GF(2^r) |
//! | `polynomial`, `vector`, `windowed` | Polynomials over GF(2^128) |
//! | `neon` | The ARM twins of `bits`, `masks` and `bytes` |
#![allow(unsafe_code)]
// Other processors use only the portable twins.
#![cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), allow(dead_code))]

pub mod bits;
pub mod bytes;
pub mod carryless;
#[cfg(target_arch = "x86_64")]
mod ifma;
pub mod limbs;
pub mod masks;
#[cfg(target_arch = "aarch64")]
mod neon;
pub mod polynomial;
mod vector;
pub mod windowed;

/// The levels of processor for which there are kernels. Each level includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
enum InstructionSet {
    Portable,
    /// AVX2, BMI2 and carry-less multiplication (x86-64 since 2013), or NEON and PMULL.
    Vectors,
    /// Carry-less multiplication in 256 bits.
    Vpclmul,
    /// AVX-512 with IFMA.
    Avx512,
}

#[cfg(target_arch = "x86_64")]
#[inline]
fn detected() -> InstructionSet {
    use std::arch::is_x86_feature_detected as has;
    if !(has!("avx2") && has!("bmi1") && has!("bmi2") && has!("popcnt") && has!("pclmulqdq")) {
        InstructionSet::Portable
    } else if !has!("vpclmulqdq") {
        InstructionSet::Vectors
    } else if !(has!("avx512f") && has!("avx512bw") && has!("avx512ifma")) {
        InstructionSet::Vpclmul
    } else {
        InstructionSet::Avx512
    }
}

#[cfg(not(target_arch = "x86_64"))]
#[inline]
fn detected() -> InstructionSet {
    // On ARM, the feature `aes` includes PMULL.
    #[cfg(target_arch = "aarch64")]
    if std::arch::is_aarch64_feature_detected!("aes") {
        return InstructionSet::Vectors;
    }
    InstructionSet::Portable
}

#[inline]
fn supports(wanted: InstructionSet) -> bool {
    #[cfg(test)]
    if wanted > BEST_ALLOWED.get() {
        return false;
    }
    wanted <= detected()
}

#[inline]
fn accelerated() -> bool {
    supports(InstructionSet::Vectors)
}

/// The name of the instruction set that most kernels use.
pub fn instruction_set() -> &'static str {
    match accelerated() {
        true if cfg!(target_arch = "aarch64") => "neon",
        true => "avx2",
        false => "portable",
    }
}

/// Runs `work` with AVX2 enabled where the processor has it. Only inlined code gains, so call this
/// through `vectorized!`.
#[inline(always)]
pub fn dispatch<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if accelerated() {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `accelerated` found these features.
        return unsafe { with_avx2(work) };
    }
    work()
}

/// Runs a block of code compiled for the best instruction set that this processor has.
#[macro_export]
macro_rules! vectorized {
    ($body:expr) => {
        $crate::kernel::dispatch(
            #[inline(always)]
            move || $body,
        )
    };
}

#[cfg(test)]
thread_local! {
    static BEST_ALLOWED: std::cell::Cell<InstructionSet> =
        const { std::cell::Cell::new(InstructionSet::Avx512) };
}

/// Runs a test once on each instruction set that this processor has.
#[cfg(test)]
pub fn on_every_instruction_set(mut test: impl FnMut()) {
    use InstructionSet::*;
    for set in [Portable, Vectors, Vpclmul, Avx512].into_iter().filter(|&set| set <= detected()) {
        BEST_ALLOWED.set(set);
        test();
    }
}

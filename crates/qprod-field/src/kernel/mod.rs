//! Processor dispatch, and the only `unsafe` in the project.
//!
//! Most loops are safe Rust that `vectorized!` compiles once for each instruction set. The few
//! that the compiler cannot vectorise use intrinsics here, each beside a portable twin.
#![allow(unsafe_code)]

pub mod bits;
pub mod bytes;
pub mod carryless;
pub mod limbs;
pub mod masks;
pub mod polynomial;

/// Whether this processor has AVX2, BMI2 and carry-less multiplication (x86-64 since 2013).
#[inline]
fn accelerated() -> bool {
    #[cfg(test)]
    if FORCE_PORTABLE.get() {
        return false;
    }
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::is_x86_feature_detected as has;
        has!("avx2") && has!("bmi1") && has!("bmi2") && has!("popcnt") && has!("pclmulqdq")
    }
    #[cfg(not(target_arch = "x86_64"))]
    false
}

/// The name of the instruction set in use.
pub fn instruction_set() -> &'static str {
    if accelerated() { "avx2" } else { "portable" }
}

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
thread_local!(static FORCE_PORTABLE: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });

/// Runs a test once on each instruction set that this processor has.
#[cfg(test)]
pub fn on_every_instruction_set(mut test: impl FnMut()) {
    for portable in [true, false] {
        FORCE_PORTABLE.set(portable);
        test();
    }
}

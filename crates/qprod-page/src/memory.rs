//! Keeps the module within the memory that the page allows it. A browser would rather end the whole tab
//! than refuse an allocation.
#![allow(unsafe_code)]

use qprod_base::{Error, Result, invalid};
use qprod_party::amount;
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

static LIMIT: AtomicUsize = AtomicUsize::new(usize::MAX);
static IN_USE: AtomicUsize = AtomicUsize::new(0);
static HAS_RUN_OUT: AtomicBool = AtomicBool::new(false);

/// Smaller allocations always go ahead, so that the refusal itself can be put into words.
const SMALL: usize = 4096;

pub fn set_limit(bytes: usize) {
    LIMIT.store(bytes, Relaxed);
}

fn too_large() -> Error {
    invalid!(
        "this needs more than the {} of memory that the page may use in this browser, and nothing was sent or spent; take this step with the qprod command, which reads the same files",
        amount(LIMIT.load(Relaxed) as u64)
    )
}

/// The error behind any other, once an allocation has been refused.
pub fn exhaustion() -> Option<Error> {
    HAS_RUN_OUT.load(Relaxed).then(too_large)
}

/// Refuses a new file that the browser might not be able to hold.
pub fn check_room_for_file(bytes: u64) -> Result<()> {
    if bytes <= LIMIT.load(Relaxed) as u64 { Ok(()) } else { Err(too_large()) }
}

struct Limited;

#[cfg_attr(target_family = "wasm", global_allocator)]
#[cfg_attr(not(target_family = "wasm"), allow(dead_code))]
static ALLOCATOR: Limited = Limited;

/// Lets `allocate` replace `old` bytes by `new`, if those are within the limit.
#[inline]
fn within_limit(old: usize, new: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    let wanted = (IN_USE.load(Relaxed) - old).saturating_add(new);
    let is_allowed = new <= SMALL.max(old) || wanted <= LIMIT.load(Relaxed);
    let start = if is_allowed { allocate() } else { std::ptr::null_mut() };
    match start.is_null() {
        true => HAS_RUN_OUT.store(true, Relaxed),
        false => IN_USE.store(wanted, Relaxed),
    }
    start
}

// SAFETY: every call goes to the system's allocator with the same arguments, or fails as that may.
#[allow(unsafe_op_in_unsafe_fn)]
unsafe impl GlobalAlloc for Limited {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        within_limit(0, layout.size(), || System.alloc(layout))
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        within_limit(0, layout.size(), || System.alloc_zeroed(layout))
    }

    unsafe fn realloc(&self, start: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        within_limit(layout.size(), size, || System.realloc(start, layout, size))
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        System.dealloc(start, layout)
    }
}

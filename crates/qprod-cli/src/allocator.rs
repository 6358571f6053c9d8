//! Asks Linux for huge pages behind large allocations. Jobs on keys fill tens of megabytes and then read
//! them at random, so with small pages a fifth of their time goes to page faults.
#![allow(unsafe_code)]

use rustix::mm::{Advice, madvise};
use std::alloc::{GlobalAlloc, Layout, System};

const LARGE: usize = 4 << 20;

struct HugePages;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

#[inline]
fn advised(start: *mut u8, size: usize) -> *mut u8 {
    if size >= LARGE && !start.is_null() {
        let offset = start.addr() % rustix::param::page_size();
        // SAFETY: these pages are mapped, and this advice changes none of their contents.
        let _ = unsafe {
            madvise(start.wrapping_sub(offset).cast(), offset + size, Advice::LinuxHugepage)
        };
    }
    start
}

// SAFETY: every call goes to the system's allocator, with the same arguments.
#[allow(unsafe_op_in_unsafe_fn)]
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        advised(System.alloc(layout), layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        advised(System.alloc_zeroed(layout), layout.size())
    }

    unsafe fn realloc(&self, start: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        advised(System.realloc(start, layout, size), size)
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        System.dealloc(start, layout)
    }
}

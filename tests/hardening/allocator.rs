//! An allocator that counts each thread's bytes, and refuses a thread more than 1 GiB.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

const CAP: isize = 1 << 30;

/// Heap bytes, counted from the start of a [`measure`].
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    /// All that was asked for, freed since or not.
    pub total: usize,
    pub peak: isize,
    /// Negative if more was freed than allocated.
    pub live: isize,
}

const NOTHING: Usage = Usage { total: 0, peak: 0, live: 0 };

thread_local! {
    static USAGE: Cell<Usage> = const { Cell::new(NOTHING) };
}

/// Gives what `work` gives, and the memory that it used on this thread.
pub fn measure<T>(work: impl FnOnce() -> T) -> (T, Usage) {
    USAGE.set(NOTHING);
    (work(), USAGE.get())
}

/// Counts a block that goes from `old` bytes to `new`, unless that passes the cap.
fn admit(old: usize, new: usize) -> bool {
    let Usage { total, peak, live } = USAGE.get();
    let live = live - old as isize + new as isize;
    if live <= CAP {
        USAGE.set(Usage { total: total.saturating_add(new), peak: peak.max(live), live });
    }
    live <= CAP
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every block comes from `System` and goes back to it with the caller's own layout.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if admit(0, layout.size()) { unsafe { System.alloc(layout) } } else { std::ptr::null_mut() }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if admit(layout.size(), size) {
            unsafe { System.realloc(block, layout, size) }
        } else {
            std::ptr::null_mut()
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        admit(layout.size(), 0);
        unsafe { System.dealloc(block, layout) }
    }
}

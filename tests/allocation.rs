//! Propagation and dilemmas allocate nothing once their buffers have grown.
#![allow(unsafe_code, reason = "only an allocator can count allocations")]

mod common;

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicU64, Ordering};

use stalsat::{Outcome, Strategy};

static ALLOCATIONS: AtomicU64 = AtomicU64::new(0);

struct Counting;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Ordering::Relaxed);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_hundred_dilemmas_take_less_than_one_allocation() {
    for (strategy, holes) in [(Strategy::Lookahead, 8), (Strategy::Saturate, 5)] {
        let config = common::config(strategy, &["equivalence"]);
        let mut solver = common::solver_for(config, &common::pigeonhole(holes));
        let before = ALLOCATIONS.load(Ordering::Relaxed);
        assert_eq!(solver.solve().unwrap(), Outcome::Unsatisfiable);
        let allocations = ALLOCATIONS.load(Ordering::Relaxed) - before;
        let dilemmas = solver.statistics().get("dilemmas").unwrap();
        assert!(allocations * 100 < dilemmas, "{strategy}: {allocations} for {dilemmas} dilemmas");
    }
}

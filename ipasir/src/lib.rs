//! IPASIR, the C interface of incremental SAT solvers. `include/ipasir.h` declares it.
//!
//! No panic crosses the boundary: it leaves a solver that answers 0 from then on.
//!
//! # Safety
//! A *handle* is null, or came from [`ipasir_init`], has not been released, and is in use by no
//! other call.
#![allow(unsafe_code)]

mod instance;

use std::ffi::{c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

use instance::Instance;

/// A callback's argument, which is only ever handed back.
#[derive(Clone, Copy)]
struct Data(*mut c_void);

// SAFETY: the solver has one thread, so callbacks run on the thread that called `ipasir_solve`.
unsafe impl Send for Data {}

impl Data {
    /// A closure that named the field would capture the bare pointer, which is not `Send`.
    fn pointer(self) -> *mut c_void {
        self.0
    }
}

/// # Safety
/// `solver` is a handle.
unsafe fn with<T: Default>(solver: *mut c_void, call: impl FnOnce(&mut Instance) -> T) -> T {
    // SAFETY: a handle is null or the only way to a live `Instance`.
    let instance = unsafe { solver.cast::<Instance>().as_mut() };
    instance.map(|instance| instance.guard(call)).unwrap_or_default()
}

/// The solver's name and version.
#[unsafe(no_mangle)]
pub extern "C" fn ipasir_signature() -> *const c_char {
    concat!("stalsat-", env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// A new solver.
#[unsafe(no_mangle)]
pub extern "C" fn ipasir_init() -> *mut c_void {
    catch_unwind(|| Box::into_raw(Box::<Instance>::default()).cast()).unwrap_or(ptr::null_mut())
}

/// Frees a solver.
///
/// # Safety
/// `solver` is a handle, and is none afterwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_release(solver: *mut c_void) {
    if !solver.is_null() {
        // SAFETY: the handle came from `Box::into_raw`, and the caller gives it up.
        let instance = unsafe { Box::from_raw(solver.cast::<Instance>()) };
        _ = catch_unwind(AssertUnwindSafe(|| drop(instance)));
    }
}

/// Appends a literal to the clause being built, or ends it with 0.
///
/// # Safety
/// `solver` is a handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_add(solver: *mut c_void, lit_or_zero: i32) {
    // SAFETY: the caller passes a handle.
    unsafe { with(solver, |instance| instance.add(lit_or_zero)) }
}

/// Assumes a literal for the next call of [`ipasir_solve`].
///
/// # Safety
/// `solver` is a handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_assume(solver: *mut c_void, lit: i32) {
    // SAFETY: the caller passes a handle.
    unsafe { with(solver, |instance| instance.assume(lit)) }
}

/// Returns 10 for a model, 20 for none and 0 for no answer, and clears the assumptions.
///
/// # Safety
/// `solver` is a handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_solve(solver: *mut c_void) -> c_int {
    // SAFETY: the caller passes a handle.
    unsafe { with(solver, Instance::solve) }
}

/// `lit` if it is true in the last model, `-lit` if it is false, and 0 if there is no model.
///
/// # Safety
/// `solver` is a handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_val(solver: *mut c_void, lit: i32) -> i32 {
    // SAFETY: the caller passes a handle.
    unsafe { with(solver, |instance| instance.value(lit)) }
}

/// 1 if the last refutation used the assumption `lit`, and else 0.
///
/// # Safety
/// `solver` is a handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_failed(solver: *mut c_void, lit: i32) -> c_int {
    // SAFETY: the caller passes a handle.
    unsafe { with(solver, |instance| instance.has_failed(lit).into()) }
}

/// Sets or removes the callback that is asked whether to give up.
///
/// # Safety
/// `solver` is a handle, and `terminate(data)` may be called until it is replaced.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_set_terminate(
    solver: *mut c_void,
    data: *mut c_void,
    terminate: Option<unsafe extern "C" fn(*mut c_void) -> c_int>,
) {
    let data = Data(data);
    // SAFETY: the caller vouches for the callback and its argument.
    let should_stop = move || terminate.is_some_and(|ask| unsafe { ask(data.pointer()) } != 0);
    // SAFETY: the caller passes a handle.
    unsafe { with(solver, |instance| instance.solver.stop_when(should_stop)) }
}

/// Sets or removes the callback that hears learned clauses of at most `max_length` literals.
///
/// # Safety
/// `solver` is a handle, and `learn(data, clause)` may be called until it is replaced.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_set_learn(
    solver: *mut c_void,
    data: *mut c_void,
    max_length: c_int,
    learn: Option<unsafe extern "C" fn(*mut c_void, *mut i32)>,
) {
    let (data, mut clause) = (Data(data), Vec::new());
    let hear = move |lits: &[stalsat::Lit]| {
        let Some(learn) = learn else { return };
        clause.clear();
        clause.extend(lits.iter().map(|lit| lit.to_dimacs()).chain([0]));
        // SAFETY: the caller vouches for the callback, and the clause outlives the call.
        unsafe { learn(data.pointer(), clause.as_mut_ptr()) }
    };
    let max_length = learn.and(usize::try_from(max_length).ok()).unwrap_or(0);
    // SAFETY: the caller passes a handle.
    unsafe { with(solver, |instance| instance.solver.on_learn(max_length, hear)) }
}

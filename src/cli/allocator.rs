//! Makes the C library give large blocks back to the system when they are freed.
//!
//! By default glibc keeps freed blocks of up to 32 MiB for reuse. Simplification allocates and
//! frees many such blocks of differing sizes, which would raise the peak memory on a large formula.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code, reason = "the setting is a function of the C library")]
pub(super) fn return_large_blocks() {
    use nix::libc::{M_MMAP_THRESHOLD, M_TRIM_THRESHOLD, mallopt};

    const LARGE: i32 = 4 << 20;
    // SAFETY: `mallopt` takes two integers and the allocator's own lock, and frees nothing in use.
    unsafe {
        mallopt(M_MMAP_THRESHOLD, LARGE);
        mallopt(M_TRIM_THRESHOLD, 2 * LARGE);
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(super) fn return_large_blocks() {}

//! The stack of the threads that call components.

use std::sync::atomic::{AtomicUsize, Ordering};

/// As much as a program's main thread usually has.
static BYTES: AtomicUsize = AtomicUsize::new(8 << 20);

/// The size for such a thread.
pub fn stack_bytes() -> usize {
    BYTES.load(Ordering::Relaxed)
}

/// For a host whose components need another size. It holds for the threads that start from now on.
pub fn set_stack_bytes(bytes: usize) {
    BYTES.store(bytes, Ordering::Relaxed);
}

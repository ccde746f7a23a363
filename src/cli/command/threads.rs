//! The threads of the commands that use every core.

use std::error::Error;
use std::sync::OnceLock;

use rayon::ThreadPoolBuilder;

use crate::cli::failure::tell;
use crate::cli::progress::HeldSignals;

/// Call this before any parallel work: left to itself, rayon panics if it cannot start a thread.
pub fn start() {
    // The global pool can be tried only once in a process.
    static HAS_POOL: OnceLock<bool> = OnceLock::new();
    if !HAS_POOL.get_or_init(start_global_pool) {
        tell("note: no threads could be started, so this runs on one core\n");
        use_this_thread();
    }
}

fn start_global_pool() -> bool {
    // The workers inherit this, so a signal that the main thread holds back cannot reach them instead.
    let _held = HeldSignals::hold();
    match ThreadPoolBuilder::new().build_global() {
        Ok(()) => true,
        // Unless the system caused it, the error is that a program using this library has a pool already.
        Err(error) => error.source().is_none(),
    }
}

/// Makes this thread a pool of one. That fails only if it is in a pool already, which serves as well.
fn use_this_thread() {
    if let Ok(pool) = ThreadPoolBuilder::new()
        .num_threads(1)
        .use_current_thread()
        .build()
    {
        // A thread never leaves its pool, so the pool has to stay.
        std::mem::forget(pool);
    }
}

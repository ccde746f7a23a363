//! Puts off Ctrl-C and the other signals that end a process.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

#[cfg(unix)]
use nix::sys::signal::{SigSet, SigmaskHow, Signal};
use signal_hook::consts::SIGINT;
use signal_hook::{flag, low_level};

/// Whether the next Ctrl-C ends the process. Each Ctrl-C sets it. Handlers stay for the life of the
/// process, so every run shares this one.
static NEXT_IS_FATAL: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let is_fatal = Arc::new(AtomicBool::new(true));
    // The actions run in this order, so the first sees the flag as it was.
    if flag::register_conditional_default(SIGINT, Arc::clone(&is_fatal)).is_ok() {
        _ = flag::register(SIGINT, Arc::clone(&is_fatal));
    }
    is_fatal
});

/// While this lives, the first Ctrl-C is only noted. Any other ends the process as usual.
pub struct Interrupt(&'static AtomicBool);

impl Interrupt {
    pub fn listen() -> Self {
        NEXT_IS_FATAL.store(false, Ordering::Relaxed);
        Self(&NEXT_IS_FATAL)
    }

    pub fn has_come(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

impl Drop for Interrupt {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Ends the process as Ctrl-C would have, so that a script or `make` that started it stops too.
pub fn pass_on_interrupt() {
    _ = low_level::emulate_default_handler(SIGINT);
}

/// A signal that would end the process waits until this is dropped. Signals are blocked and not
/// handled, so one that is ignored, as under `nohup`, stays ignored.
#[cfg(unix)]
pub struct HeldSignals {
    blocked_before: Option<SigSet>,
}

#[cfg(unix)]
impl HeldSignals {
    pub fn hold() -> Self {
        let signals = SigSet::from_iter([
            Signal::SIGINT,
            Signal::SIGTERM,
            Signal::SIGHUP,
            Signal::SIGQUIT,
        ]);
        Self {
            blocked_before: signals.thread_swap_mask(SigmaskHow::SIG_BLOCK).ok(),
        }
    }
}

#[cfg(unix)]
impl Drop for HeldSignals {
    fn drop(&mut self) {
        if let Some(blocked) = self.blocked_before {
            _ = blocked.thread_set_mask();
        }
    }
}

/// Ctrl-C waits until this is dropped.
#[cfg(not(unix))]
pub struct HeldSignals(Interrupt);

#[cfg(not(unix))]
impl HeldSignals {
    pub fn hold() -> Self {
        Self(Interrupt::listen())
    }
}

#[cfg(not(unix))]
impl Drop for HeldSignals {
    fn drop(&mut self) {
        if self.0.has_come() {
            pass_on_interrupt();
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_held_signal_arrives_afterwards() {
        let has_come = Arc::new(AtomicBool::new(false));
        flag::register(Signal::SIGHUP as i32, Arc::clone(&has_come)).unwrap();
        let held = HeldSignals::hold();
        nix::sys::signal::raise(Signal::SIGHUP).unwrap();
        assert!(!has_come.load(Ordering::SeqCst));
        drop(held);
        assert!(has_come.load(Ordering::SeqCst));
    }
}

//! What a long run does for whoever is waiting: a line of progress, and Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use signal_hook::consts::SIGINT;
use signal_hook::{flag, low_level};

use crate::trace::{Outcome, Run};

/// About how long the engine runs between two looks at the clock.
const SLICE: Duration = Duration::from_millis(20);
/// A run that is shorter than this is over before anyone could want either.
const BEFORE_LISTENING: Duration = Duration::from_millis(100);
const BEFORE_SHOWING: Duration = Duration::from_millis(500);

/// Runs to the end, to `limit` cycles, or until Ctrl-C.
pub fn finish(mut run: Run, limit: u64) -> Outcome {
    let start = Instant::now();
    let (mut edges, mut interrupt, mut line) = (256, None, None);
    let interrupted = loop {
        let before = start.elapsed();
        run.advance(edges.min(limit.saturating_sub(run.cycle() + 1)));
        if run.has_ended() || run.cycle() + 1 >= limit {
            break false;
        }
        let elapsed = start.elapsed();
        edges = if elapsed - before < SLICE { edges.saturating_mul(2) } else { edges.div_ceil(2) };
        if elapsed > BEFORE_LISTENING && interrupt.get_or_insert_with(Interrupt::listen).has_come() {
            break true;
        }
        if elapsed > BEFORE_SHOWING {
            line.get_or_insert_with(|| progress_line(limit)).set_position(run.cycle());
        }
    };
    line.inspect(ProgressBar::finish_and_clear);
    drop(interrupt);
    let cycles = if interrupted { run.cycle() + 1 } else { limit };
    Outcome { interrupted, ..run.finish(cycles) }
}

/// Ends the process as Ctrl-C would have, so that a script or `make` that started it stops too.
pub fn pass_on_interrupt() {
    _ = low_level::emulate_default_handler(SIGINT);
}

/// It is hidden unless standard error is a terminal.
fn progress_line(limit: u64) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{human_pos} of at most {human_len} cycles; Ctrl-C shows the state");
    ProgressBar::with_draw_target(Some(limit), ProgressDrawTarget::stderr_with_hz(10))
        .with_style(style.expect("the template is well formed"))
}

/// While this lives, the first Ctrl-C is only noted. Any other ends the process as usual.
struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    fn listen() -> Self {
        let has_come = Arc::new(AtomicBool::new(false));
        // The actions run in this order, so the first sees the flag as it was.
        _ = flag::register_conditional_default(SIGINT, Arc::clone(&has_come))
            .and_then(|_| flag::register(SIGINT, Arc::clone(&has_come)));
        Self(has_come)
    }

    fn has_come(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

impl Drop for Interrupt {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

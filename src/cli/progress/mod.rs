//! What a long run does for whoever is waiting: a line of progress, and Ctrl-C.

mod signals;

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use self::signals::Interrupt;
pub use self::signals::{HeldSignals, pass_on_interrupt};
use super::failure::show;
use crate::jobs::{Observer, Progress};
use crate::source::counted;
use crate::trace::{Outcome, Run};

/// About how long the engine runs between two looks at the clock.
const SLICE: Duration = Duration::from_millis(20);
const FIRST_SLICE_CYCLES: u64 = 256;
/// A run that is shorter than these is over before anyone could want Ctrl-C, or a line of progress.
const BEFORE_LISTENING: Duration = Duration::from_millis(100);
const BEFORE_SHOWING: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CtrlC {
    EndsProcess,
    /// The caller reports the state so far, and then calls [`pass_on_interrupt`].
    StopsRun,
}

/// It shows warnings, and no progress.
pub const TERMINAL: Observer = Observer {
    on_warnings: &show,
    ..Observer::SILENT
};

pub fn grading_bar(count: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("grading {bar:40} {pos}/{len}");
    ProgressBar::new(count as u64).with_style(style.expect("the template is well formed"))
}

/// Does a job with its progress on `bar`. Each design has `seconds` for its proof.
pub fn observe<T>(bar: ProgressBar, seconds: u32, job: impl FnOnce(Observer) -> T) -> T {
    let start = Instant::now();
    let milliseconds = || start.elapsed().as_millis() as u64;
    let deadline = AtomicU64::new(u64::MAX);
    let on_progress = |progress| match progress {
        Progress::Started => deadline.store(
            milliseconds() + u64::from(seconds) * 1000,
            Ordering::Relaxed,
        ),
        Progress::Checked(cycles) => {
            let cycles = counted(cycles as u64, "cycle");
            bar.set_message(format!("no program goes wrong in its first {cycles}"));
            bar.tick();
        }
        Progress::Repairing(share) => {
            let percent = (100.0 * share) as u32;
            bar.set_message(format!(
                "looking for a repair: {percent}% of the allowance used"
            ));
            bar.tick();
        }
        Progress::Graded(count) => bar.inc(count as u64),
    };
    let result = job(Observer {
        should_stop: &|| milliseconds() >= deadline.load(Ordering::Relaxed),
        on_progress: &on_progress,
        ..TERMINAL
    });
    bar.finish_and_clear();
    result
}

/// Runs to the end, to `limit` cycles, or until Ctrl-C.
pub fn finish(mut run: Run, limit: u64, ctrl_c: CtrlC) -> Outcome {
    let interrupted = advance_in_slices(&mut run, limit, ctrl_c);
    let cycles = if interrupted { run.cycle() + 1 } else { limit };
    Outcome {
        interrupted,
        ..run.finish(cycles)
    }
}

/// Returns whether Ctrl-C stopped the run.
fn advance_in_slices(run: &mut Run, limit: u64, ctrl_c: CtrlC) -> bool {
    let start = Instant::now();
    let mut slice_cycles = FIRST_SLICE_CYCLES;
    let mut interrupt = None;
    let mut line = None;
    let interrupted = loop {
        let slice_start = Instant::now();
        let cycles_left = limit.saturating_sub(run.cycle() + 1);
        run.advance(slice_cycles.min(cycles_left));
        if run.has_ended() || run.cycle() + 1 >= limit {
            // Ctrl-C may have come during the last slice.
            break interrupt.as_ref().is_some_and(Interrupt::has_come);
        }
        if slice_start.elapsed() < SLICE {
            slice_cycles = slice_cycles.saturating_mul(2);
        } else {
            slice_cycles = slice_cycles.div_ceil(2);
        }

        let elapsed = start.elapsed();
        if ctrl_c == CtrlC::StopsRun && elapsed > BEFORE_LISTENING {
            let interrupt = interrupt.get_or_insert_with(Interrupt::listen);
            if interrupt.has_come() {
                break true;
            }
        }
        if elapsed > BEFORE_SHOWING {
            let line = line.get_or_insert_with(|| progress_line(limit, ctrl_c));
            line.set_position(run.cycle());
        }
    };
    if let Some(line) = line {
        line.finish_and_clear();
    }
    interrupted
}

/// It is hidden unless standard error is a terminal.
fn progress_line(limit: u64, ctrl_c: CtrlC) -> ProgressBar {
    let template = match ctrl_c {
        CtrlC::EndsProcess => "{human_pos} of at most {human_len} cycles",
        CtrlC::StopsRun => "{human_pos} of at most {human_len} cycles; Ctrl-C shows the state",
    };
    let style = ProgressStyle::with_template(template).expect("the template is well formed");
    let target = ProgressDrawTarget::stderr_with_hz(10);
    ProgressBar::with_draw_target(Some(limit), target).with_style(style)
}

//! `--from` and `--to`: the cycles that a view shows.

use std::ops::RangeInclusive;

use crate::cli::failure::{Failure, tell};
use crate::cli::inputs::number;

/// How many cycles a view has if it is not told, and at most.
#[derive(Clone, Copy)]
pub struct Size {
    pub usual: u64,
    pub most: u64,
}

/// For a view that is built in memory and read by a person.
pub const SHORT: Size = Size {
    usual: 200,
    most: 100_000,
};

#[derive(Clone, Copy, Default, clap::Args)]
pub struct Window {
    /// The first cycle to show, counted from 0
    #[arg(long, value_name = "N", value_parser = number)]
    pub from: Option<u64>,
    /// The last cycle to show
    #[arg(long, value_name = "N", value_parser = number)]
    pub to: Option<u64>,
}

impl Window {
    pub fn is_given(self) -> bool {
        self.from.is_some() || self.to.is_some()
    }

    /// The cycles to show of a run that has `length`. It says so if it leaves out more than it was
    /// asked to.
    pub fn within(
        self,
        length: u64,
        size: Size,
        view: &str,
    ) -> Result<RangeInclusive<u64>, Failure> {
        let cycles = self.choose(length, size, view)?;
        if self.to.is_none() {
            note_cycles_left_out(view, &cycles, length);
        }
        Ok(cycles)
    }

    /// As [`Window::within`], and says nothing.
    pub(super) fn choose(
        self,
        length: u64,
        size: Size,
        view: &str,
    ) -> Result<RangeInclusive<u64>, Failure> {
        let from = self.from.unwrap_or(0);
        let last = length - 1;
        if let Some(to) = self.to
            && to < from
        {
            let message = format!("--to {to} is before --from {from}");
            return Err(Failure::usage(message, "swap them"));
        }
        if from > last {
            let message = format!("the run ends before cycle {from}");
            let help = format!("it has cycles 0 to {last}");
            return Err(Failure::usage(message, help));
        }
        let usual_end = from.saturating_add(size.usual - 1);
        let to = self.to.unwrap_or(usual_end).min(last);
        if to - from >= size.most {
            let message = format!("{view} can show at most {} cycles", size.most);
            let help = "bring --from and --to closer; --vcd has no limit";
            return Err(Failure::usage(message, help));
        }
        Ok(from..=to)
    }
}

/// Says so if a view ends before its run, which has `length` cycles.
pub(super) fn note_cycles_left_out(view: &str, shown: &RangeInclusive<u64>, length: u64) {
    let from = shown.start();
    let to = shown.end();
    if to + 1 < length {
        tell(&format!(
            "note: {view} shows cycles {from} to {to} of {length}; --from and --to choose others\n"
        ));
    }
}

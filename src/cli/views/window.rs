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
        self.from.or(self.to).is_some()
    }

    /// The cycles to show of a run that has `length`. It says so if it leaves out more than it was asked to.
    pub fn within(
        self,
        length: u64,
        size: Size,
        view: &str,
    ) -> Result<RangeInclusive<u64>, Failure> {
        let (from, last) = (self.from.unwrap_or(0), length - 1);
        if let Some(to) = self.to.filter(|&to| to < from) {
            return Err(Failure::usage(
                format!("--to {to} is before --from {from}"),
                "swap them",
            ));
        }
        if from > last {
            return Err(Failure::usage(
                format!("the run ends before cycle {from}"),
                format!("it has cycles 0 to {last}"),
            ));
        }
        let to = self
            .to
            .unwrap_or(from.saturating_add(size.usual - 1))
            .min(last);
        if to - from >= size.most {
            let message = format!("{view} can show at most {} cycles", size.most);
            return Err(Failure::usage(
                message,
                "bring --from and --to closer; --vcd has no limit",
            ));
        }
        if self.to.is_none() && to < last {
            tell(&format!(
                "note: {view} shows cycles {from} to {to} of {length}; --from and --to choose others\n"
            ));
        }
        Ok(from..=to)
    }
}

use crate::trace::{Outcome, Run};

/// Runs to the end or to `limit` cycles.
pub fn finish(run: Run, limit: u64) -> Outcome {
    run.finish(limit)
}

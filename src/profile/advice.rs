//! The losses that a change to the program can avoid.

use super::{Line, LineKind};
use crate::trace::Cause;

/// A jump that is mispredicted less often than this, out of 100, may be as good as it can be.
const MOSTLY: u64 = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Advice {
    /// It uses what the line with this number has just loaded.
    AwaitsLoad(usize),
    /// It uses a result that the design does not forward in time.
    AwaitsResult,
    /// So many times it goes this way, and the design expects the other.
    AgainstPrediction { is_taken: bool, times: u64 },
    /// It always jumps, and the design does not expect it to.
    UnforeseenJump,
}

impl Line {
    pub fn advice(&self) -> Option<Advice> {
        let counts = &self.counts;
        if let Some(load) = self.awaited_load {
            return Some(Advice::AwaitsLoad(load));
        }
        if counts.lost_to(Cause::DataHazard) > 0 {
            return Some(Advice::AwaitsResult);
        }
        let is_taken = counts.taken.times > counts.not_taken.times;
        let usual = if is_taken {
            counts.taken
        } else {
            counts.not_taken
        };
        if usual.mispredicted == 0 || 100 * usual.mispredicted < MOSTLY * counts.executions {
            return None;
        }
        match self.kind {
            LineKind::ConditionalJump => Some(Advice::AgainstPrediction {
                is_taken,
                times: usual.times,
            }),
            LineKind::Jump => Some(Advice::UnforeseenJump),
            LineKind::Label | LineKind::Other => None,
        }
    }
}

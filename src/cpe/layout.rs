//! Where a driver has its two blocks and its stack.

use std::fmt::{self, Display};

use super::Function;

const STACK_WORDS: u64 = 16;
const DESTINATION_ALIGNMENT: u64 = 16;
/// The unused words round each block, where they are apart.
pub const GAP_WORDS: u64 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// As in the lab: the source, the destination and the stack, with a word or two between.
    Lab,
    /// The destination first, and gaps between all three, so that an overrun cannot pass for a
    /// use of the stack.
    Apart,
}

/// A word of one of the two blocks, or outside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Src(i64),
    Dst(i64),
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Src(index) => write!(f, "src[{index}]"),
            Self::Dst(index) => write!(f, "dst[{index}]"),
        }
    }
}

pub struct Layout {
    pub src: u64,
    pub dst: u64,
    /// The stack grows down from `stack` to `stack_limit`. Nothing is above it.
    pub stack_limit: u64,
    pub stack: u64,
}

impl Layout {
    pub fn new(function: &Function, length: usize, placement: Placement) -> Self {
        let size = function.word().bytes() as u64;
        let with_guard = (length as u64 + 1) * size;
        let gap = GAP_WORDS * size;
        let start = function.end.next_multiple_of(size);
        let src;
        let dst;
        let stack_limit;
        match placement {
            Placement::Lab => {
                src = start;
                dst = (src + with_guard).next_multiple_of(DESTINATION_ALIGNMENT) + size;
                stack_limit = dst + with_guard;
            }
            Placement::Apart => {
                dst = start + gap;
                src = dst + with_guard + gap;
                stack_limit = src + with_guard + gap;
            }
        }
        Self {
            src,
            dst,
            stack_limit,
            stack: stack_limit + STACK_WORDS * size,
        }
    }
}

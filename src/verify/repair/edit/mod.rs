//! A small change to one definition: what it computes, and how it is written.

mod describe;
mod evaluate;
mod splice;
mod term;

use std::sync::Arc;

pub use self::evaluate::{Evaluator, bit_range};
pub use self::splice::number_like;
pub use self::term::{Term, Translator};
use super::costs;
use crate::cexpr::Infix;
use crate::datapath::{Design, SignalId};
use crate::hcl::ExprId;

/// Terms are shared, since thousands of edits are made of a few hundred.
#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    Replace(Arc<Term>),
    /// Of a set, or of an `==` read as a set of one.
    AddMember(Arc<Term>),
    /// A member of a set, a term of `&&` or `||`, or an arm.
    Drop(usize),
    SwapArms(usize, usize),
    MoveArm {
        from: usize,
        to: usize,
    },
    Operator(Infix),
    SwapOperands,
    /// Swaps `&&` and `||` after this term.
    Rejoin(usize),
    /// Turns `a && b || c` into `a && (b || c)`, or `a || b && c` into `(a || b) && c`. The index
    /// is that of the `&&` among the terms of the `||`: the first or the last.
    Regroup(usize),
    Negate,
    /// Joins a condition with `&&` or `||`.
    AddTerm(Infix, Arc<Term>),
    /// Before the arm with index `at`; what is not a case becomes the default arm.
    AddArm {
        at: usize,
        condition: Arc<Term>,
        value: Arc<Term>,
    },
    /// Takes other bits of a value. For one bit, `to` is one more than `from`.
    Bits {
        from: u32,
        to: u32,
    },
}

impl Change {
    /// The cost of how much it writes.
    pub fn cost_of_size(&self, design: &Design) -> u32 {
        let size = match self {
            Self::Replace(term) | Self::AddMember(term) | Self::AddTerm(_, term) => {
                term.size(design)
            }
            Self::AddArm {
                condition, value, ..
            } => condition.size(design) + value.size(design) - 1,
            _ => 0,
        };
        size.saturating_sub(costs::FREE_SIZE)
    }
}

/// An expression, and the definition that it is in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Site {
    pub signal: SignalId,
    pub expr: ExprId,
}

#[derive(Clone, Debug)]
pub struct Edit {
    pub site: Site,
    /// Other expressions that get the same change. One oversight is often in several places,
    /// since the book's control logic repeats its conditions.
    pub copies: Vec<Site>,
    pub change: Change,
    /// How unlikely it is as the undoing of a slip.
    pub cost: u32,
    /// It makes its definition do what a bundled design's does.
    pub is_standard: bool,
    /// It writes a like definition in place of the whole of its own.
    pub is_whole_model: bool,
}

impl Edit {
    pub fn sites(&self) -> impl Iterator<Item = &Site> {
        std::iter::once(&self.site).chain(&self.copies)
    }

    /// Two changes to one expression cannot be made at once.
    pub fn collides_with(&self, other: &Self) -> bool {
        self.sites()
            .any(|own| other.sites().any(|site| site == own))
    }

    /// If it adds a test against a set, the edit with one more member in that set.
    pub fn widened(&self, member: Term) -> Option<Self> {
        let mut wider = self.clone();
        let (Change::AddTerm(_, condition) | Change::AddArm { condition, .. }) = &mut wider.change
        else {
            return None;
        };
        let members = Arc::make_mut(condition).members_mut()?;
        if members.contains(&member) {
            return None;
        }
        members.push(member);
        Some(wider)
    }
}

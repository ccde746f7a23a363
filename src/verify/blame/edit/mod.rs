//! A small change to one definition.

mod describe;
mod evaluate;

pub use evaluate::Evaluator;

use crate::cexpr::Infix;
use crate::datapath::{SignalId, ValueKind};
use crate::hcl::ExprId;

/// A value that an edit can write.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Atom {
    Constant(ValueKind, u64),
    Signal(SignalId),
}

/// A condition that an edit can add.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Test {
    Always,
    /// The signal's value is one of those whose bits are set; and, if given, a boolean has this
    /// value.
    Among(SignalId, u16, Option<(SignalId, bool)>),
    Equal(SignalId, SignalId),
    /// A source and a destination are equal, and are not "no register".
    SameRegister(SignalId, SignalId),
    Is(SignalId, bool),
    /// A condition written elsewhere in the design has this value.
    Written(ExprId, bool),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    Replace(Atom),
    /// Of a set, or of an `==` read as a set of one.
    AddMember(Atom),
    /// A member of a set, a term of `&&` or `||`, or an arm.
    Drop(usize),
    SwapArms(usize, usize),
    MoveArm {
        from: usize,
        to: usize,
    },
    Operator(Infix),
    /// Swaps `&&` and `||` after this term.
    Rejoin(usize),
    /// Turns `a && b || c` into `a && (b || c)`, or `a || b && c` into `(a || b) && c`. The index
    /// is that of the `&&` among the terms of the `||`: the first or the last.
    Regroup(usize),
    Negate,
    /// Joins a test with `&&` or `||`.
    AddTerm(Infix, Test),
    /// Before the arm with this index; what is not a case becomes the default arm.
    AddArm(usize, Test, Atom),
}

impl Change {
    /// Whether it writes a condition that the file does not have there, as opposed to mending one.
    /// Among so many, some fit the tests by chance.
    pub fn is_invention(self) -> bool {
        match self {
            Self::AddArm(_, test, _) => test != Test::Always,
            Self::AddTerm(..) => true,
            _ => false,
        }
    }

    /// Whether it adds the path that load forwarding needs.
    pub fn forwards_load(self) -> bool {
        matches!(self, Self::AddArm(_, Test::SameRegister(..), _))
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
    /// Other expressions that get the same change. One oversight is often in several places: the
    /// book's control logic repeats its conditions, and a new instruction joins many sets.
    pub copies: Vec<Site>,
    pub change: Change,
    /// How unlikely it is as the undoing of a slip. It breaks ties.
    pub cost: u32,
}

impl Edit {
    pub fn sites(&self) -> impl Iterator<Item = &Site> {
        std::iter::once(&self.site).chain(&self.copies)
    }
}

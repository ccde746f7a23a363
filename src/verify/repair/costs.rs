//! How unlikely each edit is as the undoing of a slip. An edit costs its kind, plus whatever it
//! brings in. The sums only order the edits: undoing a slip of the pen is cheapest, then restoring
//! an arm, then inventing a term.

// ---- Kinds of edit

pub const ADD_MEMBER: u32 = 7;
/// Turning an `==` into a set.
pub const ADD_SECOND_MEMBER: u32 = 13;
pub const DROP_MEMBER: u32 = 9;

pub const REPLACE: u32 = 8;
/// An equality for any comparison, or one order for another.
pub const SIMILAR_COMPARISON: u32 = 8;
/// An order for an equality.
pub const UNLIKE_COMPARISON: u32 = 16;
pub const OTHER_ARITHMETIC: u32 = 10;
pub const SWAP_OPERANDS: u32 = 8;
pub const OTHER_NUMBER: u32 = 10;
pub const OTHER_BITS: u32 = 9;
pub const OTHER_FIRST_VALUE: u32 = 10;
pub const WIDEN: u32 = 7;

pub const REGROUP: u32 = 8;
pub const REJOIN: u32 = 9;
pub const REMOVE_NEGATION: u32 = 10;
pub const ADD_NEGATION: u32 = 11;
pub const DROP_TERM: u32 = 14;
pub const ADD_TERM: u32 = 18;

pub const SWAP_ARMS: u32 = 8;
pub const ADD_DEFAULT_ARM: u32 = 9;
pub const MOVE_ARM: u32 = 11;
pub const ADD_ARM: u32 = 16;
/// Adding an arm to what is not yet a case.
pub const ADD_FIRST_ARM: u32 = 19;
pub const DROP_ARM: u32 = 14;

/// An arm or a term from the definition's twin, or from a bundled design.
pub const BORROW_ARM: u32 = 15;
pub const BORROW_TERM: u32 = 14;
/// A whole condition or definition from one of those.
pub const REWRITE: u32 = 20;
/// An edit costs one more for each name and operator that it writes beyond so many.
pub const FREE_SIZE: u32 = 3;

/// An edit that makes its definition do what a bundled design's does is this many times cheaper.
pub const STANDARD_DIVISOR: u32 = 3;
/// Changing a definition that already does so.
pub const IN_STANDARD_DEFINITION: u32 = 5;
/// Using a write port that the design does without.
pub const SECOND_WRITE_PORT: u32 = 30;

/// An edit that costs more than this may be two small ones in disguise.
pub const LARGE: u32 = 30;

/// Making the same edit in every copy of an expression.
pub const IN_EVERY_COPY: u32 = 4;

// ---- How far a replacement is from what it replaces

/// For each letter after the first in which two names of one length differ.
pub const PER_LETTER: u32 = 1;
pub const MOST_FOR_LETTERS: u32 = 2;
pub const NAME_OF_OTHER_LENGTH: u32 = 3;
/// A signal for a constant, or the like.
pub const OTHER_SORT_OF_VALUE: u32 = 5;

// ---- What an edit brings in

pub const CONSTANT: u32 = 2;
/// A signal of another stage, which the definition does not mention.
pub const FAR_SIGNAL: u32 = 2;
/// Any signal but hardware that the design leaves unused, the likeliest thing to have been dropped.
pub const SIGNAL_IN_USE: u32 = 2;
pub const DEFINED_SIGNAL: u32 = 1;
pub const BOOKKEEPING_SIGNAL: u32 = 4;

/// A condition that the design has elsewhere.
pub const BORROWED_TEST: u32 = 1;
pub const NEGATED_BORROWED_TEST: u32 = 2;
/// One that it has for the stage before or after.
pub const SHIFTED_TEST: u32 = 0;
/// The `&& e_Cnd` after a test of an instruction's code.
pub const OUTCOME_TEST: u32 = 1;
/// The `&& E_srcA != RNONE` after a comparison of registers.
pub const REGISTER_EXISTS_TEST: u32 = 1;
/// Comparing a source register that the definition does not mention.
pub const UNMENTIONED_SOURCE: u32 = 1;

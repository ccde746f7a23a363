//! The headline of every message about HCL as a language.

use super::parser::{MOST_NESTING, MOST_TOKENS};

#[derive(Debug, thiserror::Error)]
pub(super) enum Mistake {
    #[error("HCL has no `{0}` comments")]
    CComment(&'static str),
    #[error("this file has an unresolved merge conflict")]
    MergeConflict,
    #[error("`{found}` looks like `{ascii}` but is a different character")]
    LookAlike { found: String, ascii: String },
    #[error("C text goes between straight single quotes")]
    WrongQuotes,
    #[error("this quotation is never closed")]
    UnclosedQuote,
    #[error("`{0}` has no meaning in HCL")]
    Stray(String),
    #[error("`{0}` is not a number that HCL can read")]
    BadNumber(String),
    #[error("`{text}` is octal, as in C, so it means {value}")]
    Octal { text: String, value: u64 },
    #[error("this comment is never closed")]
    UnclosedComment,
    #[error("`{0}` is not a keyword")]
    UnknownKeyword(String),
    #[error("`{0}` declares a name; it cannot define one")]
    DeclarationDefines(String),
    #[error("a case goes between square brackets")]
    CaseInBraces,
    #[error("this condition can never be {0}")]
    Foregone(bool),
    #[error("the definition of `{0}` has no type")]
    Untyped(String),
    #[error("expected a definition or a declaration, found {0}")]
    NotAStatement(String),
    #[error("expected {expected}, found {found}")]
    Unexpected { expected: String, found: String },
    #[error("`{0}` has nothing on its right")]
    Dangling(String),
    #[error("`{0}` has nothing on its left")]
    Leading(String),
    #[error("`=` defines a signal; it does not compare")]
    AssignForEquals,
    #[error("`{0}` works on the bits of words; it does not join conditions")]
    SingleForDouble(&'static str),
    #[error("HCL writes `{found}` as `{symbol}`")]
    Spelling { found: String, symbol: &'static str },
    #[error("missing {0}")]
    Missing(&'static str),
    #[error("this `{0}` is never closed")]
    Unclosed(char),
    #[error("this `{0}` closes nothing")]
    Unopened(char),
    #[error("{0} does not belong here")]
    Surplus(String),
    #[error("this `;` ends the definition too early")]
    EarlySemicolon,
    #[error("a set goes between braces")]
    SetWithoutBraces,
    #[error("HCL has no `not in` operator")]
    NotIn,
    #[error("HCL has no `? :` operator")]
    Ternary,
    #[error("this expression is nested more than {MOST_NESTING} levels deep, which is the limit")]
    TooDeep,
    #[error("this file has more than {MOST_TOKENS} tokens, which is the limit")]
    TooLong,
    #[error("`{0}` is defined twice")]
    DefinedTwice(String),
    #[error("`{0}` is declared again with another meaning, which is ignored")]
    DeclaredTwice(String),
    #[error("a set can only follow `in`")]
    SetWithoutIn,
    #[error("`{0}` does not list the values that a signal may have")]
    OperatorForSet(&'static str),
    #[error("`in` already compares, so `{0}` is one comparison too many")]
    ComparisonAndIn(&'static str),
    #[error("comparisons cannot be chained")]
    ChainedComparison,
    #[error("`{0}` is a word, but a condition is needed here")]
    WordAsCondition(String),
    #[error("`{0}` is true or false, but a word is needed here")]
    ConditionAsWord(String),
    #[error("`{0}` is a table, not a value")]
    TableAsValue(String),
    #[error("a bit position must be a constant from 0 to {0}")]
    BitPosition(u32),
    #[error("this range holds no bits")]
    EmptyRange,
    #[error("`{0}` does not fit in a {1}-bit word")]
    NumberTooWide(String, u32),
    #[error("the constant `{0}` is used as a condition")]
    ConstantCondition(String),
    #[error("this arm can never be taken")]
    DeadArm,
    #[error("`{0}` is already in this set")]
    RepeatedMember(String),
    #[error("this compares {0} with {1}")]
    MixedFamilies(&'static str, &'static str),
}

//! The headline of every message about HCLRS as a language.

use thiserror::Error;

use super::MOST_BITS;

#[derive(Debug, Error)]
pub(super) enum Mistake {
    #[error("a wire is declared in one statement, and assigned in another")]
    WireWithValue,
    #[error("a constant has no declared width")]
    ConstantWithWidth,
    #[error("a width is a number from 1 to {MOST_BITS}")]
    BadWidth,
    #[error("HCLRS takes one bit as a range")]
    SingleBit,
    #[error("HCLRS allows only one operator here without parentheses")]
    StackedOperators,
    #[error("HCLRS has no `%` operator")]
    Remainder,
    #[error("there is no wire or constant `{0}`")]
    Undeclared(String),
    #[error("`{0}` is a wire, but a constant is needed here")]
    NotConstant(String),
    #[error("the constant `{0}` depends on itself")]
    ConstantLoop(String),
    #[error("the two sides of `{0}` differ in width")]
    OperandWidths(&'static str),
    #[error("the arms of this case differ in width")]
    ArmWidths,
    #[error("`{name}` is {wanted} wide, but this value is {found}")]
    AssignedWidth {
        name: String,
        wanted: String,
        found: String,
    },
    #[error("`{0}` joins single bits, but this is {1} wide")]
    WideCondition(&'static str, String),
    #[error("this case has no default arm")]
    NoDefault,
    #[error("this arm is always true, so those after it can never be taken")]
    EarlyDefault,
    #[error("this number has no width, so it cannot be joined to another")]
    UnsizedPart,
    #[error("this value is more than {MOST_BITS} bits wide, which is the limit")]
    TooWide,
    #[error("bit {0} is past the end of this value")]
    BitOutside(u128),
    #[error("this divides by zero")]
    DivisionByZero,
    #[error("hclsim has no hardware for a division of more than 64 bits")]
    WideDivision,
}

//! The headline of every message about assembly text.

use super::MAX_MEMORY;

#[derive(Debug, thiserror::Error)]
pub(super) enum Mistake {
    #[error("expected {expected}, found {found}")]
    Expected {
        expected: &'static str,
        found: String,
    },
    #[error("`{0}` has no meaning in Y86 assembly")]
    Stray(String),
    #[error("there is no instruction `{0}`")]
    UnknownMnemonic(String),
    #[error("there is no directive `{0}`")]
    UnknownDirective(String),
    #[error("`{0}` is x86; Y86 does not have it")]
    X86(String),
    #[error("there is no register `{0}`")]
    UnknownRegister(String),
    #[error("there is no label `{0}`")]
    UnknownLabel(String),
    #[error("the label `{0}` is defined twice")]
    RepeatedLabel(String),
    #[error("`{0}` is {1:#x}, the address before this `.pos`")]
    LabelBeforePos(String, u64),
    #[error("`{0}` does not fit in {1} bits")]
    DoesNotFit(String, u32),
    #[error("this text after the operands is ignored")]
    Trailing,
    #[error("`.pos` takes an address from 0 to {MAX_MEMORY:#x}")]
    Position,
    #[error("`.align` takes a positive number, and must stay below address {MAX_MEMORY:#x}")]
    Alignment,
}

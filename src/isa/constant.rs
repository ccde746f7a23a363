//! The named numbers of the handout's C code.

#[derive(Clone, Copy, Debug)]
pub struct Constant {
    pub value: i64,
    pub family: Family,
}

/// The enumeration that a constant belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Icode,
    Register,
    AluFunction,
    Ifun,
    Status,
    Other,
}

impl Family {
    pub(super) fn of(c_name: &str) -> Self {
        match c_name.split('_').next() {
            Some("I") => Self::Icode,
            Some("REG") => Self::Register,
            Some("A") => Self::AluFunction,
            Some("C" | "F") => Self::Ifun,
            Some("STAT") => Self::Status,
            _ => Self::Other,
        }
    }
}

//! What the low half of an instruction's first byte selects.

use super::{AluFunction, Behaviour, alu};

/// The meaning of a function code that nothing defines.
pub(super) const UNDEFINED: u8 = u8::MAX;

/// The function codes, as the course numbers them.
#[derive(Clone, Debug)]
pub struct Functions {
    /// Of the book's ALU functions, and of its conditions, each in the book's order.
    pub alu: [u8; 4],
    pub conditions: [u8; 7],
    pub added: Vec<AluFunction>,
}

impl Functions {
    /// The C name and the code of each ALU function, by meaning.
    pub fn alu_constants(&self) -> impl Iterator<Item = (&str, u8)> {
        let added = self
            .added
            .iter()
            .map(|function| (function.constant.as_str(), function.code));
        alu::BOOK_CONSTANTS.into_iter().zip(self.alu).chain(added)
    }

    /// What `ifun` means to an instruction: see [`super::Decoded::function`].
    pub fn meaning(&self, behaviour: Behaviour, ifun: u8) -> u8 {
        let found = match behaviour {
            Behaviour::Operate => self.alu_constants().position(|(_, code)| code == ifun),
            _ => self.conditions.iter().position(|&code| code == ifun),
        };
        found.map_or(UNDEFINED, |meaning| meaning as u8)
    }
}

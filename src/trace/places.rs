//! How reports name an address of the program.

use crate::datapath::Design;
use crate::isa::{InstructionSet, Program};

/// A program as it was loaded. It puts addresses in terms of the user's file.
#[derive(Clone, Copy)]
pub struct Code<'a> {
    pub isa: &'a InstructionSet,
    pub program: &'a Program,
    /// Memory before the run.
    pub image: &'a [u8],
}

impl Code<'_> {
    /// The instruction at `address`, as written if the program has it.
    pub fn instruction(&self, address: u64) -> String {
        self.program
            .text_at(address)
            .unwrap_or_else(|| self.isa.disassemble(self.image, address))
    }

    /// `sum.ys:7`, or the bare address if no line starts there.
    pub fn line(&self, address: u64) -> String {
        match self.program.line_at(address) {
            Some(line) => format!("{}:{line}", self.program.source.name()),
            None => format!("address {address:#x}"),
        }
    }

    /// `` `halt` at sum.ys:7 ``
    pub fn quote(&self, address: u64) -> String {
        format!("`{}` at {}", self.instruction(address), self.line(address))
    }

    /// `` `halt` at sum.ys:7 (0x27) ``
    pub fn describe(&self, address: u64) -> String {
        let place = self.quote(address);
        if self.program.line_at(address).is_some() {
            format!("{place} ({address:#x})")
        } else {
            place
        }
    }
}

/// [`Code`] with the design that runs it.
#[derive(Clone, Copy)]
pub struct Places<'a> {
    pub design: &'a Design,
    pub program: &'a Program,
    pub image: &'a [u8],
}

impl<'a> Places<'a> {
    pub fn code(&self) -> Code<'a> {
        Code {
            isa: &self.design.isa,
            program: self.program,
            image: self.image,
        }
    }

    pub fn instruction(&self, address: u64) -> String {
        self.code().instruction(address)
    }

    pub fn line(&self, address: u64) -> String {
        self.code().line(address)
    }

    pub fn describe(&self, address: u64) -> String {
        self.code().describe(address)
    }
}

//! How reports name an address of the program.

use crate::datapath::Design;
use crate::isa::Program;

/// Puts addresses in terms of the user's two files.
#[derive(Clone, Copy)]
pub struct Places<'a> {
    pub design: &'a Design,
    pub program: &'a Program,
    /// Memory before the run.
    pub image: &'a [u8],
}

impl Places<'_> {
    /// The instruction at `address`, as written if the program has it.
    pub fn instruction(&self, address: u64) -> String {
        self.program
            .text_at(address)
            .unwrap_or_else(|| self.design.isa.disassemble(self.image, address))
    }

    /// `sum.ys:7`, or the bare address if no line starts there.
    pub fn line(&self, address: u64) -> String {
        match self.program.line_at(address) {
            Some(line) => format!("{}:{line}", self.program.source.name()),
            None => format!("address {address:#x}"),
        }
    }

    /// `` `halt` at sum.ys:7 (0x27) ``
    pub fn describe(&self, address: u64) -> String {
        let place = format!("`{}` at {}", self.instruction(address), self.line(address));
        if self.program.line_at(address).is_some() {
            format!("{place} ({address:#x})")
        } else {
            place
        }
    }
}

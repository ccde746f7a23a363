use super::Table;
use crate::datapath::{Design, SignalId};
use crate::isa::Program;
use crate::trace::Lead;

/// Puts addresses and signals in terms of the user's two files.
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
        self.program.text_at(address).unwrap_or_else(|| self.design.isa.disassemble(self.image, address))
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
        if self.program.line_at(address).is_some() { format!("{place} ({address:#x})") } else { place }
    }

    /// `d_srcA = %rax`
    pub fn equation(&self, signal: SignalId, value: u64) -> String {
        let signal = &self.design.signals[signal];
        format!("{} = {}", signal.name, self.design.show(signal.kind, value))
    }

    pub fn leads(&self, leads: &[Lead]) -> Table {
        let (source, mut table) = (&self.design.source, Table::new(2, &[]));
        for lead in leads {
            let cycle = format!("cycle {}", lead.cycle);
            table.row([
                source.place(lead.span),
                cycle,
                self.equation(lead.signal, lead.value),
                source.excerpt(lead.span, 90),
            ]);
        }
        table
    }
}

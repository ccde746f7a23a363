//! What `ssim` and `psim` print for each cycle at `-v 2`.

use std::io::{self, Write};

use super::state::status_name;
use crate::datapath::{Datapath, Design};
use crate::isa::{Behaviour, Flags, NO_REGISTER, Status};
use crate::trace::Run;

/// The value of a hardware signal, by the book's name.
fn wire(run: &Run, name: &str) -> u64 {
    run.signal(run.design.hardware(name))
}

/// Each pipeline register's letter, and its name in a complaint.
const REGISTERS: [(&str, &str); 5] = [
    ("F", "PC"),
    ("D", "ID"),
    ("E", "EX"),
    ("M", "MEM"),
    ("W", "WB"),
];

pub(super) struct Tracer<'a> {
    design: &'a Design,
    /// A cycle's heading shows the status of the cycle before.
    status: u64,
    /// The registers that got stall and bubble together in the cycle before, which show as BUB.
    conflicts: Vec<&'static str>,
}

impl<'a> Tracer<'a> {
    pub fn new(design: &'a Design) -> Self {
        Self {
            design,
            status: Status::AOK.0,
            conflicts: Vec::new(),
        }
    }

    /// The last cycle has no clock edge, so its writes are not shown.
    pub fn cycle(&mut self, out: &mut dyn Write, run: &Run, is_last: bool) -> io::Result<()> {
        if self.design.datapath != Datapath::Pipe {
            return self.sequential(out, run, is_last);
        }
        writeln!(
            out,
            "\nCycle {}. CC={}, Stat={}",
            run.cycle(),
            Flags(wire(run, "cc") as u8),
            status_name(self.status)
        )?;
        self.status = wire(run, "Stat");
        self.registers(out, run)?;
        self.stages(out, run)?;
        self.conflicts(out, run)?;
        if is_last {
            Ok(())
        } else {
            self.writes(out, run)
        }
    }

    fn mnemonic(&self, run: &Run, icode: &str, ifun: &str) -> &str {
        let code = (wire(run, icode) & 15) << 4 | wire(run, ifun) & 15;
        match self.design.isa.by_code(code as u8) {
            Some(instruction) => &instruction.mnemonic,
            None if code == (self.design.isa.second_pop() & 15) << 4 => "pop2",
            None => "<bad>",
        }
    }

    fn register(&self, run: &Run, name: &str) -> &'static str {
        self.design
            .word
            .register_name(wire(run, name))
            .unwrap_or("----")
    }

    fn sequential(&self, out: &mut dyn Write, run: &Run, is_last: bool) -> io::Result<()> {
        let (word, size, pc) = (
            self.design.word,
            self.design.memory_size as u64,
            wire(run, "pc"),
        );
        let (registers, constant) = (wire(run, "need_regids"), wire(run, "need_valC"));
        for (offset, bytes, is_read) in [
            (0, 1, 1),
            (1, 1, registers),
            (1 + registers, word.bytes() as u64, constant),
        ] {
            let address = pc.wrapping_add(offset) & word.mask();
            if is_read != 0 && address > size - bytes {
                writeln!(out, "Couldn't fetch at address {address:#x}")?;
            }
        }
        let (mnemonic, ra, rb) = (
            self.mnemonic(run, "icode", "ifun"),
            self.register(run, "rA"),
            self.register(run, "rB"),
        );
        writeln!(
            out,
            "IF: Fetched {mnemonic} at {pc:#x}.  ra={ra}, rb={rb}, valC = {:#x}",
            wire(run, "valC")
        )?;
        let address = wire(run, "mem_addr");
        if wire(run, "mem_read") != 0 && wire(run, "dmem_error") != 0 {
            writeln!(out, "Couldn't read at address {address:#x}")?;
        }
        if wire(run, "mem_write") != 0 && !is_last {
            writeln!(
                out,
                "Wrote {:#x} to address {address:#x}",
                wire(run, "mem_data")
            )?;
        }
        Ok(())
    }

    fn registers(&self, out: &mut dyn Write, run: &Run) -> io::Result<()> {
        const LAYOUTS: [(&str, &str); 4] = [
            ("D", "rA rB valC valP"),
            ("E", "valC valA valB\nsrcA srcB dstE dstM"),
            ("M", "Cnd valE valA\ndstE dstM"),
            ("W", "valE valM dstE dstM"),
        ];
        writeln!(out, "F: predPC = {:#x}", wire(run, "F_predPC"))?;
        for (letter, layout) in LAYOUTS {
            let name = |field: &str| format!("{letter}_{field}");
            let field = |field: &str| match field {
                "Cnd" => format!("Cnd = {}", wire(run, &name(field))),
                _ if field.starts_with("val") => {
                    format!("{field} = {:#x}", wire(run, &name(field)))
                }
                _ => format!("{field} = {}", self.register(run, &name(field))),
            };
            let lines: Vec<String> = layout
                .lines()
                .map(|line| line.split(' ').map(field).collect::<Vec<_>>().join(", "))
                .collect();
            let status = if self.conflicts.contains(&letter) {
                Status::BUB.0
            } else {
                wire(run, &name("stat"))
            };
            let mnemonic = self.mnemonic(run, &name("icode"), &name("ifun"));
            writeln!(
                out,
                "{letter}: instr = {mnemonic}, {}, Stat = {}",
                lines.join("\n   "),
                status_name(status)
            )?;
        }
        Ok(())
    }

    fn stages(&self, out: &mut dyn Write, run: &Run) -> io::Result<()> {
        let is_set = |name: &str| wire(run, name) != 0;
        if !is_set("imem_error") {
            let (read, fetched) = (
                self.mnemonic(run, "imem_icode", "imem_ifun"),
                self.mnemonic(run, "f_icode", "f_ifun"),
            );
            writeln!(
                out,
                "\tFetch: f_pc = {:#x}, imem_instr = {read}, f_instr = {fetched}",
                wire(run, "f_pc")
            )?;
        }
        if !is_set("instr_valid") {
            writeln!(
                out,
                "\tFetch: Instruction code {:#x} invalid",
                wire(run, "imem_icode") << 4 | wire(run, "imem_ifun")
            )?;
        }
        let address = wire(run, "mem_addr");
        if is_set("mem_read") && !is_set("dmem_error") {
            writeln!(
                out,
                "\tMemory: Read {:#x} from {address:#x}",
                wire(run, "m_valM")
            )?;
        }
        if is_set("mem_write") && is_set("dmem_error") {
            writeln!(out, "\tMemory: Invalid address {address:#x}")?;
        }
        if wire(run, "E_icode") == self.design.isa.icode(Behaviour::Jump) {
            let (mnemonic, flags) = (
                self.mnemonic(run, "E_icode", "E_ifun"),
                Flags(wire(run, "cc") as u8),
            );
            writeln!(
                out,
                "\tExecute: instr = {mnemonic}, cc = {flags}, branch {}taken",
                if is_set("e_Cnd") { "" } else { "not " }
            )?;
        }
        let function = wire(run, "alufun");
        let mut operators = self
            .design
            .isa
            .functions
            .alu
            .into_iter()
            .zip("+-&^".chars());
        let operator = operators
            .find(|&(code, _)| u64::from(code) == function)
            .map_or('?', |(_, sign)| sign);
        writeln!(
            out,
            "\tExecute: ALU: {operator} {:#x} {:#x} --> {:#x}",
            wire(run, "aluA"),
            wire(run, "aluB"),
            wire(run, "e_valE")
        )?;
        if is_set("set_cc") {
            writeln!(
                out,
                "\tExecute: New cc = {}",
                Flags(wire(run, "new_cc") as u8)
            )?;
        }
        Ok(())
    }

    fn writes(&self, out: &mut dyn Write, run: &Run) -> io::Result<()> {
        for (register, value) in [("w_dstE", "w_valE"), ("w_dstM", "w_valM")] {
            if wire(run, register) != u64::from(NO_REGISTER) {
                writeln!(
                    out,
                    "\tWriteback: Wrote {:#x} to register {}",
                    wire(run, value),
                    self.register(run, register)
                )?;
            }
        }
        match (
            wire(run, "mem_write"),
            wire(run, "dmem_error"),
            wire(run, "mem_addr"),
        ) {
            (0, ..) => {}
            (_, 0, address) => writeln!(
                out,
                "\tWrote {:#x} to address {address:#x}",
                wire(run, "mem_data")
            )?,
            (.., address) => writeln!(out, "\tCouldn't write to address {address:#x}")?,
        }
        Ok(())
    }

    fn conflicts(&mut self, out: &mut dyn Write, run: &Run) -> io::Result<()> {
        self.conflicts.clear();
        for (letter, name) in REGISTERS {
            if wire(run, &format!("{letter}_stall")) != 0
                && wire(run, &format!("{letter}_bubble")) != 0
            {
                self.conflicts.push(letter);
                writeln!(out, "{name}: Conflicting control signals for pipe register")?;
            }
        }
        Ok(())
    }
}

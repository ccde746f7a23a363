//! What `ssim` and `psim` print for each cycle at `-v 2`.

use std::io::{self, Write};

use super::state::status_name;
use crate::datapath::{Datapath, Design};
use crate::isa::{Behaviour, Flags, NO_REGISTER, Status};
use crate::trace::Run;

/// Each pipeline register's letter, and its name in a complaint.
const REGISTERS: [(&str, &str); 5] = [
    ("F", "PC"),
    ("D", "ID"),
    ("E", "EX"),
    ("M", "MEM"),
    ("W", "WB"),
];

/// The fields that are shown of each register but F, with a new line where `psim` starts one.
const LAYOUTS: [(&str, &str); 4] = [
    ("D", "rA rB valC valP"),
    ("E", "valC valA valB\nsrcA srcB dstE dstM"),
    ("M", "Cnd valE valA\ndstE dstM"),
    ("W", "valE valM dstE dstM"),
];

/// The signs of the ALU's functions, in the book's order.
const OPERATORS: [char; 4] = ['+', '-', '&', '^'];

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
        let wires = Wires { run };
        if self.design.datapath != Datapath::Pipe {
            write_sequential_fetch(out, wires)?;
            return write_sequential_memory(out, wires, is_last);
        }
        let flags = wires.flags("cc");
        let status = status_name(self.status);
        writeln!(out, "\nCycle {}. CC={flags}, Stat={status}", run.cycle())?;
        self.status = wires.value("Stat");

        self.write_registers(out, wires)?;
        write_fetch(out, wires)?;
        write_memory(out, wires)?;
        write_execute(out, wires)?;
        self.write_conflicts(out, wires)?;
        if !is_last {
            write_updates(out, wires)?;
        }
        Ok(())
    }

    fn write_registers(&self, out: &mut dyn Write, wires: Wires) -> io::Result<()> {
        writeln!(out, "F: predPC = {:#x}", wires.value("F_predPC"))?;
        for (letter, layout) in LAYOUTS {
            let mnemonic = wires.mnemonic(&format!("{letter}_"));
            let mut lines = Vec::new();
            for line in layout.lines() {
                let fields: Vec<String> = line
                    .split(' ')
                    .map(|field| wires.field(letter, field))
                    .collect();
                lines.push(fields.join(", "));
            }
            let fields = lines.join("\n   ");
            let status = if self.conflicts.contains(&letter) {
                status_name(Status::BUB.0)
            } else {
                status_name(wires.value(&format!("{letter}_stat")))
            };
            writeln!(
                out,
                "{letter}: instr = {mnemonic}, {fields}, Stat = {status}"
            )?;
        }
        Ok(())
    }

    fn write_conflicts(&mut self, out: &mut dyn Write, wires: Wires) -> io::Result<()> {
        self.conflicts.clear();
        for (letter, name) in REGISTERS {
            let stalls = wires.is_set(&format!("{letter}_stall"));
            let bubbles = wires.is_set(&format!("{letter}_bubble"));
            if stalls && bubbles {
                self.conflicts.push(letter);
                writeln!(out, "{name}: Conflicting control signals for pipe register")?;
            }
        }
        Ok(())
    }
}

/// The hardware's signals in the current cycle, by the book's names.
#[derive(Clone, Copy)]
struct Wires<'a> {
    run: &'a Run<'a>,
}

impl<'a> Wires<'a> {
    fn value(self, name: &str) -> u64 {
        self.run.signal(self.run.design.hardware(name))
    }

    fn is_set(self, name: &str) -> bool {
        self.value(name) != 0
    }

    fn flags(self, name: &str) -> Flags {
        Flags(self.value(name) as u8)
    }

    fn register(self, name: &str) -> &'static str {
        let word = self.run.design.word;
        word.register_name(self.value(name)).unwrap_or("----")
    }

    /// The instruction whose `icode` and `ifun` have this prefix, such as `E_`.
    fn mnemonic(self, prefix: &str) -> &'a str {
        let isa = &self.run.design.isa;
        let icode = self.value(&format!("{prefix}icode"));
        let ifun = self.value(&format!("{prefix}ifun"));
        let code = code_byte(icode, ifun);
        match isa.by_code(code) {
            Some(instruction) => &instruction.mnemonic,
            None if code == code_byte(isa.second_pop(), 0) => "pop2",
            None => "<bad>",
        }
    }

    /// As in `valA = 0x10`, for the pipeline register with this letter.
    fn field(self, letter: &str, field: &str) -> String {
        let name = format!("{letter}_{field}");
        if field == "Cnd" {
            format!("{field} = {}", self.value(&name))
        } else if field.starts_with("val") {
            format!("{field} = {:#x}", self.value(&name))
        } else {
            format!("{field} = {}", self.register(&name))
        }
    }

    fn alu_operator(self) -> char {
        let function = self.value("alufun");
        let codes = self.run.design.isa.functions.alu;
        let position = codes.iter().position(|&code| u64::from(code) == function);
        position.map_or('?', |at| OPERATORS[at])
    }
}

/// An instruction's first byte.
fn code_byte(icode: u64, ifun: u64) -> u8 {
    (((icode & 0xf) << 4) | (ifun & 0xf)) as u8
}

fn write_sequential_fetch(out: &mut dyn Write, wires: Wires) -> io::Result<()> {
    let design = wires.run.design;
    let pc = wires.value("pc");

    // `ssim` fetches each part of an instruction alone, and complains of each that is outside.
    let mut part_sizes = vec![1];
    if wires.is_set("need_regids") {
        part_sizes.push(1);
    }
    if wires.is_set("need_valC") {
        part_sizes.push(design.word.bytes() as u64);
    }
    let mut address = pc;
    for size in part_sizes {
        if address > design.memory_size as u64 - size {
            writeln!(out, "Couldn't fetch at address {address:#x}")?;
        }
        address = address.wrapping_add(size) & design.word.mask();
    }

    let mnemonic = wires.mnemonic("");
    let ra = wires.register("rA");
    let rb = wires.register("rB");
    let constant = wires.value("valC");
    writeln!(
        out,
        "IF: Fetched {mnemonic} at {pc:#x}.  ra={ra}, rb={rb}, valC = {constant:#x}"
    )
}

fn write_sequential_memory(out: &mut dyn Write, wires: Wires, is_last: bool) -> io::Result<()> {
    let address = wires.value("mem_addr");
    if wires.is_set("mem_read") && wires.is_set("dmem_error") {
        writeln!(out, "Couldn't read at address {address:#x}")?;
    }
    if wires.is_set("mem_write") && !is_last {
        let data = wires.value("mem_data");
        writeln!(out, "Wrote {data:#x} to address {address:#x}")?;
    }
    Ok(())
}

fn write_fetch(out: &mut dyn Write, wires: Wires) -> io::Result<()> {
    if !wires.is_set("imem_error") {
        let pc = wires.value("f_pc");
        let read = wires.mnemonic("imem_");
        let fetched = wires.mnemonic("f_");
        writeln!(
            out,
            "\tFetch: f_pc = {pc:#x}, imem_instr = {read}, f_instr = {fetched}"
        )?;
    }
    if !wires.is_set("instr_valid") {
        let code = code_byte(wires.value("imem_icode"), wires.value("imem_ifun"));
        writeln!(out, "\tFetch: Instruction code {code:#x} invalid")?;
    }
    Ok(())
}

fn write_memory(out: &mut dyn Write, wires: Wires) -> io::Result<()> {
    let address = wires.value("mem_addr");
    if wires.is_set("mem_read") && !wires.is_set("dmem_error") {
        let data = wires.value("m_valM");
        writeln!(out, "\tMemory: Read {data:#x} from {address:#x}")?;
    }
    if wires.is_set("mem_write") && wires.is_set("dmem_error") {
        writeln!(out, "\tMemory: Invalid address {address:#x}")?;
    }
    Ok(())
}

fn write_execute(out: &mut dyn Write, wires: Wires) -> io::Result<()> {
    if wires.value("E_icode") == wires.run.design.isa.icode(Behaviour::Jump) {
        let mnemonic = wires.mnemonic("E_");
        let flags = wires.flags("cc");
        let direction = if wires.is_set("e_Cnd") {
            "taken"
        } else {
            "not taken"
        };
        writeln!(
            out,
            "\tExecute: instr = {mnemonic}, cc = {flags}, branch {direction}"
        )?;
    }
    let operator = wires.alu_operator();
    let alu_a = wires.value("aluA");
    let alu_b = wires.value("aluB");
    let result = wires.value("e_valE");
    writeln!(
        out,
        "\tExecute: ALU: {operator} {alu_a:#x} {alu_b:#x} --> {result:#x}"
    )?;
    if wires.is_set("set_cc") {
        writeln!(out, "\tExecute: New cc = {}", wires.flags("new_cc"))?;
    }
    Ok(())
}

/// What the clock edge writes to registers and memory.
fn write_updates(out: &mut dyn Write, wires: Wires) -> io::Result<()> {
    for (destination, data) in [("w_dstE", "w_valE"), ("w_dstM", "w_valM")] {
        if wires.value(destination) != u64::from(NO_REGISTER) {
            let register = wires.register(destination);
            let data = wires.value(data);
            writeln!(out, "\tWriteback: Wrote {data:#x} to register {register}")?;
        }
    }
    if wires.is_set("mem_write") {
        let address = wires.value("mem_addr");
        if wires.is_set("dmem_error") {
            writeln!(out, "\tCouldn't write to address {address:#x}")?;
        } else {
            let data = wires.value("mem_data");
            writeln!(out, "\tWrote {data:#x} to address {address:#x}")?;
        }
    }
    Ok(())
}

//! The book's table of what each stage does for an instruction, with the values on the wires.

use std::io::{self, Write};
use std::ops::RangeInclusive;

use super::diagram::Line;
use crate::datapath::{Datapath, Design, Stage};
use crate::isa::{Flags, icode};
use crate::report::{Places, Table};
use crate::trace::{Frame, Timeline, chosen_input, forwarded};

const STAGES: [(Stage, &str); 6] = [
    (Stage::Fetch, "Fetch"),
    (Stage::Decode, "Decode"),
    (Stage::Execute, "Execute"),
    (Stage::Memory, "Memory"),
    (Stage::WriteBack, "Write back"),
    (Stage::PcUpdate, "PC update"),
];

/// The cycle in which a stage had an instruction, and its steps.
type Work = (u64, Vec<String>);

pub fn write(out: &mut dyn Write, places: Places, cycles: &RangeInclusive<u64>) -> io::Result<()> {
    let (design, is_pipe) = (places.design, places.design.datapath == Datapath::Pipe);
    // By row and stage. What a stalled stage did is replaced by what it does next time.
    let mut work: Vec<[Option<Work>; 6]> = Vec::new();
    let timeline = Timeline::observing(design, places.image, cycles, |run, frame, occupants| {
        let wires = Wires { design, frame, is_last: run.has_ended() };
        for (at, &(stage, _)) in STAGES[..design.datapath.pick(6, 5)].iter().enumerate() {
            if let Some(row) = occupants[design.datapath.pick(0, at)] {
                work.resize_with(work.len().max(row + 1), Default::default);
                work[row][at] = Some((run.cycle(), wires.steps(stage)));
            }
        }
    });
    let instructions = timeline.rows.iter().filter_map(|row| Some((row, row.address?)));
    for (nth, (row, address)) in instructions.enumerate() {
        let when = match is_pipe && row.end() > row.start {
            true => format!("cycles {} to {}", row.start, row.end()),
            false => format!("cycle {}", row.start),
        };
        let Line { address: shown, text, notes, .. } = Line::new(places, row);
        let notes = if notes.is_empty() { notes } else { format!("; {notes}") };
        writeln!(
            out,
            "{}{shown}  {text}  ({}, {when}{notes})",
            if nth == 0 { "" } else { "\n" },
            places.line(address)
        )?;
        let mut table = Table::new(2, &[]);
        let mut stages: Vec<_> = STAGES.iter().zip(&work[row.id]).collect();
        stages.rotate_right(usize::from(design.datapath == Datapath::SeqPlus));
        for (&(_, name), work) in stages {
            let Some((cycle, steps)) = work else { continue };
            let heading = if is_pipe { format!("{name:10} {cycle:>3}") } else { name.to_owned() };
            table.row([heading, steps.first().cloned().unwrap_or_default()]);
            steps.iter().skip(1).for_each(|step| table.row(["", step]));
        }
        write!(out, "{table}")?;
    }
    Ok(())
}

struct Wires<'a> {
    design: &'a Design,
    frame: &'a Frame,
    /// The run ends in this cycle, so nothing is written.
    is_last: bool,
}

impl Wires<'_> {
    /// Takes SEQ's name for a signal. PIPE's has `prefix` before it.
    fn value(&self, prefix: &str, name: &str) -> u64 {
        self.frame.wire(self.design, &format!("{}{name}", self.design.datapath.pick("", prefix)))
    }

    fn word(&self, prefix: &str, name: &str) -> String {
        self.design.word.show(self.value(prefix, name))
    }

    fn is_set(&self, name: &str) -> bool {
        self.frame.wire(self.design, name) != 0
    }

    fn register(&self, prefix: &str, name: &str) -> Option<&'static str> {
        self.design.word.register_name(self.value(prefix, name))
    }

    fn write(&self, step: String) -> String {
        if self.is_last { step + "  (not written: the run ends)" } else { step }
    }

    fn steps(&self, stage: Stage) -> Vec<String> {
        let steps =
            match stage {
                Stage::Fetch => self.fetch(),
                Stage::Decode => ["A", "B"].map(|port| self.operand(port)).into(),
                Stage::Execute => self.execute(),
                Stage::Memory => self.access_memory(),
                Stage::WriteBack => Vec::from(["E", "M"].map(|port| {
                    let register = self.register("w_", &format!("dst{port}"))?;
                    Some(self.write(format!(
                        "R[{register}] ← val{port} = {}",
                        self.word("w_", &format!("val{port}"))
                    )))
                })),
                _ if self.design.datapath == Datapath::SeqPlus => vec![Some(self.choice("PC", "pc"))],
                _ => vec![Some(self.write(self.choice("PC", "new_pc")))],
            };
        steps.into_iter().flatten().collect()
    }

    /// `PC ← valP = 0x16`
    fn choice(&self, target: &str, name: &str) -> String {
        let source = chosen_input(self.design, self.frame, self.design.hardware(name));
        let source = source.map(|source| format!("{} = ", self.design.signals[source].name));
        format!("{target} ← {}{:#x}", source.unwrap_or_default(), self.frame.wire(self.design, name))
    }

    fn fetch(&self) -> Vec<Option<String>> {
        let value = |name| self.value("f_", name);
        let (pc, next, word) = (value("pc"), value("valP"), self.design.word);
        let after = |bytes: u64| pc.wrapping_add(bytes) & word.mask();
        let (read, used) =
            ((self.value("", "imem_icode"), self.value("", "imem_ifun")), (value("icode"), value("ifun")));
        let has_registers = self.is_set("need_regids");
        let constant = match matches!(value("icode"), icode::JUMP | icode::CALL) {
            true => format!("{:#x}", value("valC")),
            false => self.word("f_", "valC"),
        };
        vec![
            Some(format!("icode:ifun ← M1[{pc:#x}] = {:x}:{:x}", read.0, read.1)),
            (used != read)
                .then(|| format!("icode:ifun ← {:x}:{:x}  (changed by the design)", used.0, used.1)),
            self.is_set("imem_error").then(|| "imem_error ← 1".to_owned()),
            (!self.is_set("instr_valid")).then(|| "instr_valid ← 0".to_owned()),
            has_registers
                .then(|| format!("rA:rB ← M1[{:#x}] = {:x}:{:x}", after(1), value("rA"), value("rB"))),
            self.is_set("need_valC").then(|| {
                format!("valC ← M{}[{:#x}] = {constant}", word.bytes(), after(1 + u64::from(has_registers)))
            }),
            Some(format!("valP ← {pc:#x} + {} = {next:#x}", next.wrapping_sub(pc) & word.mask())),
            (self.design.datapath == Datapath::Pipe).then(|| self.choice("predPC", "f_predPC")),
        ]
    }

    fn operand(&self, port: &str) -> Option<String> {
        let (design, name) = (self.design, format!("val{port}"));
        let (register, value) = (self.register("d_", &format!("src{port}")), self.word("d_", &name));
        if design.datapath == Datapath::Pipe {
            let operand = design.hardware(&format!("d_{name}"));
            if chosen_input(design, self.frame, operand) == Some(design.hardware("D_valP")) {
                return Some(format!("{name} ← valP = {:#x}", self.value("d_", &name)));
            }
            if let Some(source) = forwarded(design, self.frame, operand) {
                // An address with no base register uses its operand all the same.
                let is_base = port == "B" && matches!(self.value("D_", "icode"), icode::STORE | icode::LOAD);
                let register = register.or(is_base.then_some("RNONE"))?;
                return Some(format!(
                    "{name} ← {} = {value}  (forwarded for {register})",
                    design.signals[source].name
                ));
            }
        }
        Some(format!("{name} ← R[{}] = {value}", register?))
    }

    fn execute(&self) -> Vec<Option<String>> {
        let design = self.design;
        let (code, function) = (self.value("E_", "icode"), self.value("E_", "ifun"));
        let operator = ["+", "-", "&", "^"].get(self.value("", "alufun") as usize).unwrap_or(&"?");
        let (left, right) = (self.word("", "aluB"), self.word("", "aluA"));
        let right = if right.starts_with('-') { format!("({right})") } else { right };
        // Every instruction puts something through the ALU; the book shows it for those that ask.
        let has_operand = ["aluA", "aluB"].into_iter().any(|name| {
            self.is_set(name) || chosen_input(self.design, self.frame, self.design.hardware(name)).is_some()
        });
        let (old, new) = (Flags(self.value("", "cc") as u8), Flags(self.value("", "new_cc") as u8));
        let [zero, sign, overflow] = [new.zero(), new.sign(), new.overflow()].map(u8::from);
        let condition =
            ["always", "le", "l", "e", "ne", "ge", "g"].get(function as usize).unwrap_or(&"never");
        let late_operand = design
            .datapath
            .pick(None, Some("e_valA"))
            .and_then(|name| forwarded(design, self.frame, design.hardware(name)));
        vec![
            late_operand.map(|source| {
                format!("valA ← {} = {}  (forwarded)", design.signals[source].name, self.word("e_", "valA"))
            }),
            has_operand.then(|| format!("valE ← {left} {operator} {right} = {}", self.word("e_", "valE"))),
            self.is_set("set_cc").then(|| self.write(format!("ZF ← {zero}, SF ← {sign}, OF ← {overflow}"))),
            (code == icode::JUMP || code == icode::MOVE && function != 0)
                .then(|| format!("Cnd ← Cond({old}, {condition}) = {}", self.value("e_", "Cnd"))),
        ]
    }

    fn access_memory(&self) -> Vec<Option<String>> {
        let place = format!("M{}[{:#x}]", self.design.word.bytes(), self.value("", "mem_addr"));
        vec![
            self.is_set("mem_read").then(|| format!("valM ← {place} = {}", self.word("m_", "valM"))),
            self.is_set("mem_write").then(|| self.write(format!("{place} ← {}", self.word("", "mem_data")))),
            self.is_set("dmem_error").then(|| "dmem_error ← 1".to_owned()),
        ]
    }
}

//! The state between two cycles, in hclrs's box.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::wires::{Wires, hex_digits};
use crate::datapath::{Bank, Design, Driver, SignalId};
use crate::isa::Program;
use crate::trace::Run;

/// A line of a register's fields is no longer than this, unless one field is.
const LINE: usize = 70;
/// Registers with these letters come first, and the others in the order of the alphabet.
const USUAL_ORDER: &str = "PFDEMW";

pub struct Snapshot<'a> {
    design: &'a Design,
    registers: [u64; 16],
    banks: Vec<BankState<'a>>,
    /// The bytes that have been loaded or stored.
    memory: BTreeMap<u64, u8>,
}

struct BankState<'a> {
    name: &'a str,
    /// What the last clock edge did: `N` for normal, `S` for a stall or `B` for a bubble.
    action: char,
    bank: Option<&'a Bank>,
    fields: Vec<FieldState<'a>>,
}

struct FieldState<'a> {
    name: &'a str,
    output: SignalId,
    value: u128,
}

impl<'a> Snapshot<'a> {
    pub fn of(run: &Run<'a>, program: &Program) -> Self {
        let design = run.design;
        let wires = Wires { run };
        let mut banks = Vec::new();
        for written in &design.module.registers {
            let name = written.name.text.as_str();
            let letter = &name[1..];
            let field = |field: &'a crate::hcl::Field| {
                let output = design.signal_named(&format!("{letter}_{}", field.name.text))?;
                Some(FieldState {
                    name: &field.name.text,
                    output,
                    value: wires.of(output),
                })
            };
            let bank = design.banks.iter().find(|bank| bank.name == letter);
            banks.push(BankState {
                name,
                action: 'N',
                bank,
                fields: written.fields.iter().filter_map(field).collect(),
            });
        }
        banks.sort_by_key(|bank| {
            (
                USUAL_ORDER.find(&bank.name[1..]).unwrap_or(usize::MAX),
                &bank.name[1..],
            )
        });

        let loaded = program
            .lines
            .iter()
            .flat_map(|line| (line.address..).zip(line.bytes.iter().copied()));
        let mut memory = BTreeMap::from_iter(loaded);
        memory.extend(run.stored_bytes());
        Self {
            design,
            registers: design.registers(run.state()),
            banks,
            memory,
        }
    }

    /// The run itself takes none after its last cycle, but hclrs does.
    pub fn take_clock_edge(&mut self, run: &Run) {
        let design = self.design;
        let wires = Wires { run };
        for state in &mut self.banks {
            let is_set =
                |control: Option<SignalId>| control.is_some_and(|signal| run.signal(signal) != 0);
            state.action = match state.bank {
                Some(bank) if is_set(bank.bubble) => 'B',
                Some(bank) if is_set(bank.stall) => 'S',
                _ => 'N',
            };
            for field in state.fields.iter_mut().filter(|_| state.action != 'S') {
                field.value = wires.joined(field.output, |half| {
                    next_value(run, half, state.action == 'B')
                });
            }
        }
        let file = &design.netlist.memories[design.ports.register_file.id];
        for port in file
            .writes
            .iter()
            .filter(|port| run.value(port.address) < file.size)
        {
            self.registers[run.value(port.address) as usize] = run.value(port.data);
        }
        for port in &design.netlist.memories[design.ports.memory.id].writes {
            if run.value(port.enable) != 0 {
                let addresses = (0..).map(|offset| run.value(port.address).wrapping_add(offset));
                self.memory
                    .extend(addresses.zip(run.value(port.data).to_le_bytes()));
            }
        }
    }

    pub fn write(&self, out: &mut dyn Write, hides_banks: bool) -> io::Result<()> {
        let names = self.design.word.registers();
        for (names, values) in names.chunks(3).zip(self.registers.chunks(3)) {
            let cell = |(name, value): (&&str, &u64)| {
                format!("{:4} {value:16x}", format!("{}:", name[1..].to_uppercase()))
            };
            writeln!(
                out,
                "| {} |",
                Vec::from_iter(names.iter().zip(values).map(cell)).join("   ")
            )?;
        }
        for bank in self.banks.iter().filter(|_| !hides_banks) {
            self.write_bank(out, bank)?;
        }
        self.write_memory(out)
    }

    fn write_bank(&self, out: &mut dyn Write, bank: &BankState) -> io::Result<()> {
        let text = |field: &FieldState| {
            format!(
                " {}={}",
                field.name,
                hex_digits(self.design, field.output, field.value)
            )
        };
        let mut line = format!("| register {}({}) {{", bank.name, bank.action);
        for piece in bank.fields.iter().map(text).chain([" }".to_owned()]) {
            if line.len() + piece.len() > LINE {
                writeln!(out, "{line:71} |")?;
                line = "| ".to_owned();
            }
            line += &piece;
        }
        writeln!(out, "{line:71} |")
    }

    fn write_memory(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(
            out,
            "| used memory:   _0 _1 _2 _3  _4 _5 _6 _7   _8 _9 _a _b  _c _d _e _f    |"
        )?;
        let mut rows = Vec::from_iter(self.memory.keys().map(|address| address >> 4));
        rows.dedup();
        for row in rows {
            write!(out, "|  0x{row:07x}_: ")?;
            for column in 0..16 {
                let gap = match column {
                    8 => "   ",
                    0 | 4 | 12 => "  ",
                    _ => " ",
                };
                match self.memory.get(&(row << 4 | column)) {
                    Some(byte) => write!(out, "{gap}{byte:02x}")?,
                    None => write!(out, "{gap}  ")?,
                }
            }
            writeln!(out, "    |")?;
        }
        Ok(())
    }
}

/// What the register behind `output` loads.
fn next_value(run: &Run, output: SignalId, takes_bubble: bool) -> u64 {
    let design = run.design;
    let Driver::Register { bank, field } = design.signals[output].driver else {
        unreachable!("a field's signal is a register's output");
    };
    let field = design.banks[bank].fields[field];
    if takes_bubble {
        design.netlist.registers[field.register].initial
    } else {
        run.signal(field.input)
    }
}

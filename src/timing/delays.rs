//! How long each kind of part takes, in picoseconds.

use std::ops::Range;
use std::sync::Arc;

use toml::de::{DeTable, DeValue};

use crate::datapath::{Circuit, Unit};
use crate::gates::{Gate, GateDelays, Net, Network};
use crate::netlist::BlockId;
use crate::source::{Diagnostic, Rejection, Source, Span, listed, nearest};

const MOST_PICOSECONDS: u64 = 1_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Delays {
    pub gates: GateDelays,
    /// Paid once in each cycle. It covers the writing of memories too.
    pub register: u64,
    pub register_file: u64,
    pub instruction_memory: u64,
    pub data_memory: u64,
    pub table: u64,
}

impl Delays {
    pub const STANDARD: Self = Self {
        gates: GateDelays::STANDARD,
        register: 20,
        register_file: 100,
        instruction_memory: 100,
        data_memory: 300,
        table: 50,
    };

    /// By the names that a file gives them.
    fn entries(&mut self) -> [(&'static str, &mut u64); 9] {
        [
            ("not", &mut self.gates.not),
            ("and", &mut self.gates.and),
            ("or", &mut self.gates.or),
            ("xor", &mut self.gates.xor),
            ("register", &mut self.register),
            ("register_file", &mut self.register_file),
            ("instruction_memory", &mut self.instruction_memory),
            ("data_memory", &mut self.data_memory),
            ("table", &mut self.table),
        ]
    }

    /// The standard delays, with those that a TOML file gives in their place.
    pub fn read(source: Source) -> Result<Self, Rejection> {
        let source = Arc::new(source);
        let text = source.text();
        let table = DeTable::parse(text).map_err(|error| {
            let span = error.span().map(|bytes| span_in(text, bytes));
            let diagnostic = Diagnostic {
                span,
                ..Diagnostic::about_file(error.message())
            };
            Rejection::new(
                &source,
                vec![diagnostic.help("write one delay to a line, as in `and = 10`")],
            )
        })?;

        let mut delays = Self::STANDARD;
        let mut entries = delays.entries();
        let names = entries.each_ref().map(|&(name, _)| name);
        let mut errors = Vec::new();
        for (key, value) in table.get_ref() {
            let Some((_, delay)) = entries.iter_mut().find(|(name, _)| name == key.get_ref())
            else {
                let error = Diagnostic::error("no delay has this name", span_in(text, key.span()))
                    .note(format!("the delays are {}", listed(names, "and")))
                    .suggest(nearest(key.get_ref(), names));
                errors.push(error);
                continue;
            };
            match picoseconds(value.get_ref()) {
                Some(picoseconds) => **delay = picoseconds,
                None => {
                    let message = format!(
                        "a delay is a whole number of picoseconds, from 0 to {MOST_PICOSECONDS}"
                    );
                    errors.push(Diagnostic::error(message, span_in(text, value.span())));
                }
            }
        }
        if errors.is_empty() {
            Ok(delays)
        } else {
            Err(Rejection::new(&source, errors))
        }
    }

    /// From a net's last operand to the net.
    pub(super) fn of_net(&self, circuit: &Circuit, network: &Network, net: Net) -> u64 {
        match network.gates[net] {
            Gate::Read(_) => self.of_read(
                circuit,
                circuit.netlist.nodes[network.owners[net.index()]]
                    .origin
                    .block,
            ),
            gate => self.gates.of(gate),
        }
    }

    /// Of a read that `block` makes. Only a design's own tables are read outside a unit.
    pub(super) fn of_read(&self, circuit: &Circuit, block: BlockId) -> u64 {
        match circuit.units.get(&block) {
            Some(Unit::InstructionMemory) => self.instruction_memory,
            Some(Unit::DataMemory) => self.data_memory,
            Some(Unit::RegisterFile) => self.register_file,
            _ => self.table,
        }
    }
}

/// The TOML reader's ranges can end inside a character.
fn span_in(text: &str, bytes: Range<usize>) -> Span {
    Span::new(
        text.floor_char_boundary(bytes.start),
        text.ceil_char_boundary(bytes.end),
    )
}

fn picoseconds(value: &DeValue) -> Option<u64> {
    let integer = value.as_integer()?;
    let number = i64::from_str_radix(integer.as_str(), integer.radix()).ok()?;
    u64::try_from(number)
        .ok()
        .filter(|&number| number <= MOST_PICOSECONDS)
}

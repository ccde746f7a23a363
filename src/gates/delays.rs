//! How long each kind of part takes, in picoseconds.

use std::ops::Range;
use std::sync::Arc;

use super::{Gate, Net, Network};
use crate::netlist::{Layout, Netlist};
use crate::source::{Diagnostic, Rejection, Source, Span, listed, nearest};

const MOST_PICOSECONDS: i64 = 1_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Delays {
    pub not: u64,
    pub and: u64,
    pub or: u64,
    pub xor: u64,
    /// Paid once in each cycle. It covers the writing of memories too.
    pub register: u64,
    pub register_file: u64,
    pub instruction_memory: u64,
    pub data_memory: u64,
    pub table: u64,
}

impl Delays {
    pub const STANDARD: Self = Self {
        not: 5,
        and: 10,
        or: 10,
        xor: 15,
        register: 20,
        register_file: 100,
        instruction_memory: 100,
        data_memory: 300,
        table: 50,
    };

    /// By the names that a file gives them.
    fn entries(&mut self) -> [(&'static str, &mut u64); 9] {
        [
            ("not", &mut self.not),
            ("and", &mut self.and),
            ("or", &mut self.or),
            ("xor", &mut self.xor),
            ("register", &mut self.register),
            ("register_file", &mut self.register_file),
            ("instruction_memory", &mut self.instruction_memory),
            ("data_memory", &mut self.data_memory),
            ("table", &mut self.table),
        ]
    }

    /// The standard delays, with those that a TOML file gives in their place.
    pub fn read(source: Source) -> Result<Self, Rejection> {
        let (source, mut delays) = (Arc::new(source), Self::STANDARD);
        let text = source.text();
        let span =
            |at: Range<usize>| Span::new(text.floor_char_boundary(at.start), text.ceil_char_boundary(at.end));
        let table = toml::de::DeTable::parse(text).map_err(|error| {
            let found =
                Diagnostic { span: error.span().map(span), ..Diagnostic::about_file(error.message()) };
            Rejection::new(&source, vec![found.help("write one delay to a line, as in `and = 10`")])
        })?;
        let (mut entries, mut errors) = (delays.entries(), Vec::new());
        let names = entries.each_ref().map(|entry| entry.0);
        for (key, value) in table.get_ref() {
            let number =
                value.get_ref().as_integer().and_then(|it| i64::from_str_radix(it.as_str(), it.radix()).ok());
            match (entries.iter_mut().find(|entry| entry.0 == key.get_ref()), number) {
                (Some(entry), Some(number @ 0..=MOST_PICOSECONDS)) => *entry.1 = number as u64,
                (Some(_), _) => {
                    let message =
                        format!("a delay is a whole number of picoseconds, from 0 to {MOST_PICOSECONDS}");
                    errors.push(Diagnostic::error(message, span(value.span())));
                }
                (None, _) => errors.push(
                    Diagnostic::error("no delay has this name", span(key.span()))
                        .note(format!("the delays are {}", listed(names, "and")))
                        .suggest(nearest(key.get_ref(), names)),
                ),
            }
        }
        if errors.is_empty() { Ok(delays) } else { Err(Rejection::new(&source, errors)) }
    }

    /// From a net's last operand to the net.
    pub(super) fn of(&self, netlist: &Netlist, network: &Network, net: Net) -> u64 {
        match network.gates[net] {
            Gate::Const(_) | Gate::Input { .. } | Gate::FlipFlop { .. } | Gate::Data { .. } => 0,
            Gate::Not(_) => self.not,
            Gate::And(..) => self.and,
            Gate::Or(..) => self.or,
            Gate::Xor(..) => self.xor,
            Gate::Read(port) => {
                let block = &netlist.blocks[netlist.nodes[network.owners[net.index()]].origin.block];
                match (netlist.memories[network.reads[port as usize].memory].layout, block.name.as_str()) {
                    (_, "instruction memory") => self.instruction_memory,
                    (_, "register file") => self.register_file,
                    (Layout::Bytes, _) => self.data_memory,
                    (Layout::Words { .. }, _) => self.table,
                }
            }
        }
    }
}

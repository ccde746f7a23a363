//! Finds out which instruction codes a design gives a meaning to.

use rustc_hash::FxHashSet;

use crate::datapath::{CacheSide, Design, ValueKind, hcl_name};
use crate::engine::{Engine, Interpreter, State, Watch};
use crate::hcl::ExprKind;
use crate::isa::{Behaviour, Family, NO_REGISTER, Status};
use crate::netlist::NodeId;
use crate::trace::LONGEST_WAIT;

/// Runs a design on single instructions.
pub struct DecodingProbe<'a> {
    design: &'a Design,
    engine: Interpreter,
    reset: State,
    /// Every signal that holds an instruction code.
    codes: Vec<NodeId>,
}

impl<'a> DecodingProbe<'a> {
    pub fn new(design: &'a Design) -> Self {
        let ports = &design.ports;
        let signals = design.signals.iter();
        let codes = signals.filter(|signal| signal.kind == ValueKind::Icode);
        let codes: Vec<NodeId> = codes.map(|signal| signal.node).collect();
        let others = [ports.validity(), ports.status, ports.fetch.address];
        let watch = Watch {
            stop: ports.stop,
            nodes: &[&codes[..], &others.map(|signal| design.node(signal))].concat(),
        };
        Self {
            design,
            engine: Interpreter::new(&design.netlist, &watch),
            reset: State::initial(&design.netlist),
            codes,
        }
    }

    fn load(&mut self, bytes: &[u8]) {
        self.engine.edit(&mut |state| {
            state.copy_from(&self.reset);
            self.design.load(state, bytes);
        });
    }

    /// With only zeros behind it, an instruction is followed by `halt`.
    fn ending(&mut self, byte: u8) -> Status {
        self.load(&[byte]);
        self.engine.advance(LONGEST_WAIT);
        let status = self.design.node(self.design.ports.status);
        Status(self.engine.value(status))
    }

    /// Whether the design takes `byte` for the start of an instruction.
    pub fn accepts(&mut self, byte: u8) -> bool {
        let isa = &self.design.isa;
        let unused = (0..16)
            .rev()
            .map(|code| code << 4)
            .find(|&byte| !isa.is_valid(byte));
        // A design that turns down no code has not thereby got every instruction.
        let turns_down_unused = unused.is_none_or(|unused| self.ending(unused) == Status::INS);
        turns_down_unused && self.ending(byte) != Status::INS || self.calls_valid(byte)
    }

    /// Asks the definition that the book's processors have for this, once fetch has the byte.
    fn calls_valid(&mut self, byte: u8) -> bool {
        let design = self.design;
        let fetch = design.ports.fetch;
        let Some(book) = design.ports.book else {
            return false;
        };
        self.load(&[byte]);
        if let Some(cache) = design.ports.cache(CacheSide::Instruction) {
            self.engine.advance(cache.shape.miss);
            // A design that does not wait has moved on, and never sees the byte.
            if self.engine.value(design.node(fetch.address)) != 0 {
                return false;
            }
        }
        let is_valid = |engine: &Interpreter| engine.value(design.node(book.is_valid)) != 0;
        let at_first = is_valid(&self.engine);
        for _ in 0..LONGEST_WAIT {
            if self.engine.value(design.node(fetch.icode)) == u64::from(byte >> 4) {
                return is_valid(&self.engine);
            }
            if self.engine.advance(1) == 0 {
                break;
            }
        }
        at_first
    }

    /// The instruction codes that pass through the design while it executes a pop.
    pub fn codes_of_pop(&mut self) -> Vec<u64> {
        const POP_RAX: u8 = NO_REGISTER;
        let pop = (self.design.isa.icode(Behaviour::Pop) as u8) << 4;
        // A busy cache gives a wrong code for the `halt` behind it, which is none of the pop's.
        let without_pop = self.codes_in_run(&[]);
        let mut codes = self.codes_in_run(&[pop, POP_RAX]);
        codes.retain(|code| !without_pop.contains(code));
        codes
    }

    fn codes_in_run(&mut self, program: &[u8]) -> Vec<u64> {
        self.load(program);
        let mut seen = FxHashSet::default();
        for _ in 0..LONGEST_WAIT {
            seen.extend(self.codes.iter().map(|&node| self.engine.value(node)));
            if self.engine.advance(1) == 0 {
                break;
            }
        }
        seen.into_iter().collect()
    }
}

/// The C names of the instructions that the design's logic refers to by name. A number is no name.
pub fn named_codes(design: &Design) -> Vec<&str> {
    let module = &design.module;
    let mut words = FxHashSet::default();
    for expr in &module.exprs {
        if let ExprKind::Name(name) = &expr.kind {
            words.insert(name.as_str());
        }
    }
    // A declared name means what its C text does.
    let mut c_words = FxHashSet::default();
    for declaration in &module.declarations {
        if let Some(text) = declaration.text
            && words.remove(declaration.name.text.as_str())
        {
            let is_separator = |c: char| !c.is_ascii_alphanumeric() && c != '_';
            c_words.extend(design.source.slice(text).split(is_separator));
        }
    }
    let is_named = |c_name: &str| {
        let in_hcl = hcl_name(c_name, &design.isa);
        c_words.contains(c_name) || words.contains(c_name) || words.contains(in_hcl.as_str())
    };
    let constants = design.isa.constants.iter();
    constants
        .filter(|(_, constant)| constant.family == Family::Icode)
        .map(|(c_name, _)| c_name.as_str())
        .filter(|&c_name| c_name != "I_POP2" && is_named(c_name))
        .collect()
}

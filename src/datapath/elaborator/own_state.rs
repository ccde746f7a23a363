//! The registers and tables that a file adds.

use super::logic_signals::LogicSignals;
use super::names::{Binding, Context};
use crate::datapath::builder::Tap;
use crate::datapath::mistake::Mistake;
use crate::datapath::{Datapath, Driver, Logic, SignalId, Stage, ValueKind};
use crate::hcl::{ExprId, Field, Name, RegisterBank, Table};
use crate::netlist::{BlockKind, Layout, MemoryId, WritePort, mask};
use crate::source::{Diagnostic, listed};

/// In all of a file's tables together.
const MOST_ENTRIES: u64 = 1 << 16;

/// State that has been made, and still needs its inputs.
#[derive(Default)]
pub struct OwnState<'a> {
    fields: Vec<OwnField<'a>>,
    /// The banks that are not the pipeline's.
    banks: Vec<usize>,
    tables: Vec<OwnTable<'a>>,
    table_entries: u64,
}

struct OwnField<'a> {
    name: &'a Name,
    input_letter: char,
    output: SignalId,
}

struct OwnTable<'a> {
    name: &'a Name,
    memory: MemoryId,
    width: u32,
}

/// The two halves of a register's name, such as `fD`.
#[derive(Clone, Copy)]
struct Letters {
    input: char,
    output: char,
}

/// The shape of a register's field, or of a table's entry.
struct Cell {
    width: u32,
    initial: u64,
}

/// Finds the definitions that feed the file's own state, and remembers them.
struct Feeders<'s> {
    signals: &'s LogicSignals,
    used: Vec<Logic>,
}

impl Feeders<'_> {
    fn find(&mut self, context: &Context, name: &str) -> Option<SignalId> {
        let logic = Logic::Definition(context.scope.definition(name)?);
        self.used.push(logic);
        Some(self.signals.get(logic))
    }
}

impl<'a> Context<'a> {
    /// Makes the outputs, so that definitions can name them.
    pub(super) fn declare_own_state(&mut self) -> OwnState<'a> {
        let mut state = OwnState::default();
        for register in &self.module.registers {
            self.declare_register(register, &mut state);
        }
        for table in &self.module.tables {
            self.declare_table(table, &mut state);
        }
        state
    }

    fn declare_register(&mut self, register: &'a RegisterBank, state: &mut OwnState<'a>) {
        let letters = self.letters_of(&register.name);
        self.circuit.stage = self
            .stage_of_letter(letters.output)
            .or(self.stage_of_letter(letters.input))
            .unwrap_or(Stage::Control);
        let bank = self.find_or_add_bank(&letters.output.to_string(), state);
        for field in &register.fields {
            let name = format!("{}_{}", letters.output, field.name.text);
            let Cell { width, initial } = self.cell(field);
            let kind = self.kind_of_field(&field.name.text, width);
            let output = self.circuit.field(bank, &name, kind, width, initial);
            let binding = Binding::Signal(Tap::always_ready(output, initial));
            if self.claim(name, &field.name, binding) {
                state.fields.push(OwnField {
                    name: &field.name,
                    input_letter: letters.input,
                    output,
                });
            }
        }
    }

    /// A wrong name is reported, and read as well as it can be.
    fn letters_of(&mut self, name: &Name) -> Letters {
        let mut written = name.text.chars();
        let input = written.next().unwrap_or('x').to_ascii_lowercase();
        let output = written.last().unwrap_or('X').to_ascii_uppercase();
        let are_letters = input.is_alphabetic() && output.is_alphabetic();
        if !are_letters || name.text != format!("{input}{output}") {
            let error = Diagnostic::error(Mistake::RegisterName, name.span);
            let note = "a field `x` of `fD` is loaded from `f_x` and read as `D_x`";
            self.diagnostics.push(error.note(note));
        }
        Letters { input, output }
    }

    pub(super) fn stage_of_letter(&self, letter: char) -> Option<Stage> {
        match self.datapath {
            Some(Datapath::Pipe) => Stage::of_letter(letter),
            _ => None,
        }
    }

    fn find_or_add_bank(&mut self, name: &str, state: &mut OwnState) -> usize {
        if let Some(bank) = self.circuit.banks.iter().position(|bank| bank.name == name) {
            return bank;
        }
        let bank = self.circuit.bank(name);
        state.banks.push(bank);
        bank
    }

    /// A field that the hardware has in another stage holds the same kind of value.
    fn kind_of_field(&self, field: &str, width: u32) -> ValueKind {
        let is_namesake =
            |name: &str| name.get(1..).and_then(|rest| rest.strip_prefix('_')) == Some(field);
        let mut hardware = self.circuit.hardware.iter();
        match hardware.find(|(name, _)| is_namesake(name)) {
            Some((_, &namesake)) => self.circuit.signals[namesake].kind,
            None if width == 1 => ValueKind::Bool,
            None => ValueKind::Word,
        }
    }

    fn declare_table(&mut self, table: &'a Table, state: &mut OwnState<'a>) {
        let name = &table.cell.name;
        let room = MOST_ENTRIES.saturating_sub(state.table_entries);
        let size = self
            .bounded(table.size, "a table's size", 1, room)
            .unwrap_or(1);
        let Cell { width, initial } = self.cell(&table.cell);
        let builder = &mut self.circuit.builder;
        builder.begin(&name.text, BlockKind::Unit);
        let memory = builder.memory(&name.text, Layout::Words { width, initial }, size);
        if self.claim(name.text.clone(), name, Binding::Table(memory)) {
            state.tables.push(OwnTable {
                name,
                memory,
                width,
            });
            state.table_entries += size;
        }
    }

    fn cell(&mut self, field: &Field) -> Cell {
        let word_bits = u64::from(self.circuit.word.bits());
        let width = self.bounded(field.width, "a width", 1, word_bits);
        let width = width.unwrap_or(word_bits) as u32;
        let most_negative = -1 << (width - 1);
        let initial = self.bounded(field.initial, "this value", most_negative, mask(width));
        Cell {
            width,
            initial: initial.unwrap_or(0) & mask(width),
        }
    }

    /// The value of an expression that must be a constant from `least` to `most`.
    fn bounded(&mut self, expr: ExprId, what: &'static str, least: i64, most: u64) -> Option<u64> {
        let reported_before = self.diagnostics.len();
        self.resolve(expr);
        let allowed = i128::from(least)..=i128::from(most);
        if let Some(value) = self.constant_value(expr)
            && allowed.contains(&value.into())
        {
            return Some(value as u64);
        }
        // An unknown name in it has had its own message.
        if self.diagnostics.len() == reported_before {
            let mistake = Mistake::OutOfRange { what, least, most };
            let error = Diagnostic::error(mistake, self.module.span(expr));
            self.diagnostics.push(error);
        }
        None
    }

    /// Binds `name`, which the file introduces `at` a field or table, and returns if it was free.
    fn claim(&mut self, name: String, at: &Name, binding: Binding) -> bool {
        let definition = self.scope.definition(&name);
        let is_taken = definition.is_some()
            || self.own.contains_key(&name)
            || self.circuit.hardware.contains_key(&name);
        if !is_taken {
            self.own.insert(name, (binding, at.span));
            return true;
        }
        let mut error = Diagnostic::error(Mistake::NameTaken(name), at.span);
        if let Some(id) = definition {
            error = error.related(self.module.definitions[id].name.span, "defined here");
        }
        self.diagnostics.push(error.help("choose another name"));
        false
    }

    /// Wires the definitions to the inputs, and returns those that it used.
    pub(super) fn connect_own_state(
        &mut self,
        state: &OwnState,
        signals: &LogicSignals,
    ) -> Vec<Logic> {
        let mut feeders = Feeders {
            signals,
            used: Vec::new(),
        };
        for &bank in &state.banks {
            let letter = self.circuit.banks[bank].name.clone();
            self.circuit.banks[bank].stall = feeders.find(self, &format!("{letter}_stall"));
            self.circuit.banks[bank].bubble = feeders.find(self, &format!("{letter}_bubble"));
        }
        for field in &state.fields {
            self.connect_field(field, &mut feeders);
        }
        for table in &state.tables {
            self.connect_table(table, &mut feeders);
        }
        feeders.used
    }

    fn connect_field(&mut self, own: &OwnField, feeders: &mut Feeders) {
        let Driver::Register { bank, field } = self.circuit.signals[own.output].driver else {
            return;
        };
        let input_name = format!("{}_{}", own.input_letter, own.name.text);
        let defined = feeders.find(self, &input_name);
        match defined.or_else(|| self.passed_input(&input_name, own.output, bank)) {
            Some(input) => self.circuit.feed(own.output, input),
            None => {
                let output_name = self.circuit.signals[own.output].name.clone();
                let note = "the value that it loads at each clock edge";
                self.report_undriven(own.name, &output_name, &[input_name], note);
            }
        }
        let field = self.circuit.banks[bank].fields[field];
        self.circuit.control(bank, field);
    }

    fn connect_table(&mut self, table: &OwnTable, feeders: &mut Feeders) {
        let mut inputs = Vec::new();
        let mut missing = Vec::new();
        for suffix in ["write", "addr", "data"] {
            let name = format!("{}_{suffix}", table.name.text);
            match feeders.find(self, &name) {
                Some(signal) => inputs.push(self.circuit.node(signal)),
                None => missing.push(name),
            }
        }
        let [enable, address, data] = inputs[..] else {
            let note = "a table's write port is whether it writes, where, and what";
            self.report_undriven(table.name, &table.name.text, &missing, note);
            return;
        };
        let builder = &mut self.circuit.builder;
        builder.resume(builder.netlist().memories[table.memory].block);
        let write = WritePort {
            enable: builder.nonzero(enable),
            address,
            data,
            width: table.width,
        };
        builder.write(table.memory, write);
    }

    /// An input that the file does not define is the hardware's signal of that name, or else the
    /// same field of the register before.
    fn passed_input(&mut self, input: &str, output: SignalId, bank: usize) -> Option<SignalId> {
        if let Some(signal) = self.own_or_hardware_signal(input) {
            return Some(signal);
        }
        let (letter, field) = input.split_at(1);
        let before = self.own_or_hardware_signal(&(letter.to_ascii_uppercase() + field))?;
        if before == output {
            return None;
        }
        self.circuit.stage = self.circuit.signals[before].stage;
        Some(self.circuit.pass(input, before, bank))
    }

    fn own_or_hardware_signal(&self, name: &str) -> Option<SignalId> {
        match self.own.get(name) {
            Some((Binding::Signal(tap), _)) => Some(tap.signal),
            _ => self.circuit.hardware.get(name).copied(),
        }
    }

    fn report_undriven(&mut self, at: &Name, what: &str, missing: &[String], note: &str) {
        if missing.iter().any(|name| self.module.may_have_lost(name)) {
            return;
        }
        let missing = listed(missing.iter().map(|name| format!("`{name}`")), "and");
        let error = Diagnostic::error(Mistake::Undriven(what.to_owned(), missing), at.span);
        self.diagnostics.push(error.note(note));
    }
}

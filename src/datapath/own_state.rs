//! The registers and tables that a file adds.

use super::builder::Tap;
use super::mistake::Mistake;
use super::names::{Binding, Context};
use super::{Datapath, Driver, Logic, SignalId, Stage, ValueKind};
use crate::hcl::{ExprId, Field, Name, Names, RegisterBank, Table};
use crate::netlist::{BlockKind, Layout, MemoryId, WritePort, mask};
use crate::source::{Diagnostic, listed};

/// In all of a file's tables together.
const MOST_ENTRIES: u64 = 1 << 16;
const TABLE_PORTS: [&str; 3] = ["write", "addr", "data"];

/// State that has been made, and still needs its inputs.
#[derive(Default)]
pub struct OwnState<'a> {
    fields: Vec<OwnField<'a>>,
    /// The banks that are not the pipeline's.
    banks: Vec<usize>,
    tables: Vec<(&'a Name, MemoryId)>,
}

struct OwnField<'a> {
    name: &'a Name,
    input_letter: char,
    output: SignalId,
}

impl<'a> Context<'a> {
    /// Makes the outputs, so that definitions can name them.
    pub(super) fn declare_own_state(&mut self) -> OwnState<'a> {
        let (module, mut own) = (self.module, OwnState::default());
        module
            .registers
            .iter()
            .for_each(|register| self.declare_register(register, &mut own));
        module
            .tables
            .iter()
            .for_each(|table| self.declare_table(table, &mut own));
        own
    }

    fn declare_register(&mut self, register: &'a RegisterBank, own: &mut OwnState<'a>) {
        let mut letters = register.name.text.chars();
        let (first, last) = (letters.next().unwrap_or('x'), letters.last().unwrap_or('X'));
        let (input_letter, letter) = (first.to_ascii_lowercase(), last.to_ascii_uppercase());
        if register.name.text != format!("{input_letter}{letter}")
            || !first.is_alphabetic()
            || !last.is_alphabetic()
        {
            let error = Diagnostic::error(Mistake::RegisterName, register.name.span);
            self.diagnostics
                .push(error.note("a field `x` of `fD` is loaded from `f_x` and read as `D_x`"));
        }
        self.circuit.stage = self
            .stage_of_letter(letter)
            .or(self.stage_of_letter(input_letter))
            .unwrap_or(Stage::Control);
        let bank = self
            .circuit
            .banks
            .iter()
            .position(|bank| bank.name == letter.to_string())
            .unwrap_or_else(|| {
                own.banks.push(self.circuit.banks.len());
                self.circuit.bank(&letter.to_string())
            });
        for field in &register.fields {
            let (name, (width, initial)) =
                (format!("{letter}_{}", field.name.text), self.cell(field));
            let twin = self
                .circuit
                .hardware
                .iter()
                .find(|(known, _)| known.get(2..) == Some(&field.name.text));
            let plain = if width == 1 {
                ValueKind::Bool
            } else {
                ValueKind::Word
            };
            let kind = twin.map_or(plain, |(_, &twin)| self.circuit.signals[twin].kind);
            let output = self.circuit.field(bank, &name, kind, width, initial);
            if self.claim(
                name,
                &field.name,
                Binding::Signal(Tap {
                    signal: output,
                    ready: 0,
                    initial,
                }),
            ) {
                own.fields.push(OwnField {
                    name: &field.name,
                    input_letter,
                    output,
                });
            }
        }
    }

    pub(super) fn stage_of_letter(&self, letter: char) -> Option<Stage> {
        Stage::of_letter(letter).filter(|_| self.datapath == Some(Datapath::Pipe))
    }

    fn declare_table(&mut self, table: &'a Table, own: &mut OwnState<'a>) {
        let memories = &self.circuit.builder.netlist().memories;
        let used: u64 = own.tables.iter().map(|&(_, id)| memories[id].size).sum();
        let size = self
            .bounded(
                table.size,
                "a table's size",
                1,
                MOST_ENTRIES.saturating_sub(used),
            )
            .unwrap_or(1);
        let (name, (width, initial)) = (&table.cell.name, self.cell(&table.cell));
        self.circuit.builder.begin(&name.text, BlockKind::Unit);
        let memory =
            self.circuit
                .builder
                .memory(&name.text, Layout::Words { width, initial }, size);
        if self.claim(name.text.clone(), name, Binding::Table(memory)) {
            own.tables.push((name, memory));
        }
    }

    /// A field's width and first value.
    fn cell(&mut self, field: &Field) -> (u32, u64) {
        let bits = self.circuit.word.bits();
        let width = self
            .bounded(field.width, "a width", 1, bits.into())
            .unwrap_or(bits.into()) as u32;
        let initial = self.bounded(field.initial, "this value", -1 << (width - 1), mask(width));
        (width, initial.unwrap_or(0) & mask(width))
    }

    fn bounded(&mut self, expr: ExprId, what: &'static str, least: i64, most: u64) -> Option<u64> {
        let before = self.diagnostics.len();
        self.resolve(expr);
        let value = self.with_names(|names| names.constant(expr));
        let value = value.filter(|&value| value >= least && (value < 0 || value as u64 <= most));
        if value.is_none() && self.diagnostics.len() == before {
            self.diagnostics.push(Diagnostic::error(
                Mistake::OutOfRange { what, least, most },
                self.module.span(expr),
            ));
        }
        value.map(|value| value as u64)
    }

    pub(super) fn with_names<T>(&self, task: impl FnOnce(&Names) -> T) -> T {
        let (source, module, word_bits) = (self.source, self.module, self.circuit.word.bits());
        task(&Names {
            source,
            module,
            word_bits,
            info: &|expr| self.info(expr),
        })
    }

    fn claim(&mut self, text: String, name: &Name, binding: Binding) -> bool {
        let definition = self
            .scope
            .definition(&text)
            .map(|id| self.module.definitions[id].name.span);
        if definition.is_some()
            || self.own.contains_key(&text)
            || self.circuit.hardware.contains_key(&text)
        {
            let error =
                Diagnostic::error(Mistake::NameTaken(text), name.span).help("choose another name");
            self.diagnostics.push(
                definition
                    .into_iter()
                    .fold(error, |error, span| error.related(span, "defined here")),
            );
            return false;
        }
        self.own.insert(text, (binding, name.span));
        true
    }

    /// Wires the definitions to the inputs, and returns those that it used.
    /// `signal_of` gives a definition's signal.
    pub(super) fn connect_own_state(
        &mut self,
        own: &OwnState,
        signal_of: &[SignalId],
    ) -> Vec<Logic> {
        let mut used = Vec::new();
        let mut defined = |context: &Self, name: &str| {
            let id = context.scope.definition(name)?;
            used.push(Logic::Definition(id));
            Some(signal_of[id.index()])
        };
        for &bank in &own.banks {
            let letter = self.circuit.banks[bank].name.clone();
            self.circuit.banks[bank].stall = defined(self, &format!("{letter}_stall"));
            self.circuit.banks[bank].bubble = defined(self, &format!("{letter}_bubble"));
        }
        for &OwnField {
            name,
            input_letter,
            output,
        } in &own.fields
        {
            let Driver::Register { bank, field } = self.circuit.signals[output].driver else {
                continue;
            };
            let input = format!("{input_letter}_{}", name.text);
            match defined(self, &input).or_else(|| self.passed_input(&input, output, bank)) {
                Some(signal) => self.circuit.feed(output, signal),
                None => self.undriven(
                    name,
                    &self.circuit.signals[output].name.clone(),
                    &[input],
                    "the value that it loads at each clock edge",
                ),
            }
            self.circuit
                .control(bank, self.circuit.banks[bank].fields[field]);
        }
        for &(name, memory) in &own.tables {
            let names = TABLE_PORTS.map(|port| format!("{}_{port}", name.text));
            let signals = names.each_ref().map(|name| defined(self, name));
            let [Some(enable), Some(address), Some(data)] =
                signals.map(|signal| Some(self.circuit.node(signal?)))
            else {
                let missing: Vec<String> = names
                    .into_iter()
                    .zip(signals)
                    .filter(|port| port.1.is_none())
                    .map(|port| port.0)
                    .collect();
                self.undriven(
                    name,
                    &name.text,
                    &missing,
                    "a table's write port is whether it writes, where, and what",
                );
                continue;
            };
            let table = &self.circuit.builder.netlist().memories[memory];
            if let (Layout::Words { width, .. }, block) = (table.layout, table.block) {
                self.circuit.builder.resume(block);
                let enable = self.circuit.builder.nonzero(enable);
                self.circuit.builder.write(
                    memory,
                    WritePort {
                        enable,
                        address,
                        data,
                        width,
                    },
                );
            }
        }
        used
    }

    /// An input that the file does not define is the hardware's signal of that name, or else the
    /// same field of the register before.
    fn passed_input(&mut self, input: &str, output: SignalId, bank: usize) -> Option<SignalId> {
        let existing = |name: &str| match self.own.get(name) {
            Some((Binding::Signal(tap), _)) => Some(tap.signal),
            _ => self.circuit.hardware.get(name).copied(),
        };
        if let Some(signal) = existing(input) {
            return Some(signal);
        }
        let before = existing(&(input[..1].to_ascii_uppercase() + &input[1..]))
            .filter(|&before| before != output)?;
        self.circuit.stage = self.circuit.signals[before].stage;
        Some(self.circuit.pass(input, before, bank))
    }

    fn undriven(&mut self, at: &Name, what: &str, missing: &[String], note: &str) {
        let is_lost = missing.iter().any(|name| self.module.may_have_lost(name));
        let missing = listed(missing.iter().map(|name| format!("`{name}`")), "and");
        if !is_lost {
            self.diagnostics.push(
                Diagnostic::error(Mistake::Undriven(what.to_owned(), missing), at.span).note(note),
            );
        }
    }
}

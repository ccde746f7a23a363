//! Gives each piece of the file's logic a signal, before any of it is built.

use rustc_hash::FxHashMap;

use super::names::Context;
use crate::datapath::{Driver, Logic, SignalId, Stage, ValueKind};
use crate::hcl::{DeclarationId, DefinitionId};

pub struct LogicSignals {
    definitions: Vec<SignalId>,
    declarations: FxHashMap<DeclarationId, SignalId>,
}

impl LogicSignals {
    pub fn get(&self, logic: Logic) -> SignalId {
        match logic {
            Logic::Definition(id) => self.definitions[id.index()],
            Logic::Declaration(id) => self.declarations[&id],
        }
    }
}

impl Context<'_> {
    pub(super) fn name_logic(&mut self) -> LogicSignals {
        let module = self.module;
        let definitions = module
            .definition_ids()
            .map(|id| self.definition_signal(id))
            .collect();
        let mut declarations = FxHashMap::default();
        let with_logic: Vec<DeclarationId> = self.c_texts.keys().copied().collect();
        for id in with_logic {
            let kind = ValueKind::of_type(module.declarations[id].ty);
            declarations.insert(id, self.open_signal(Logic::Declaration(id), kind));
        }
        LogicSignals {
            definitions,
            declarations,
        }
    }

    /// The signal of the demand that it meets, or else an open wire of its own.
    fn definition_signal(&mut self, id: DefinitionId) -> SignalId {
        let logic = Logic::Definition(id);
        let definition = &self.module.definitions[id];
        let name = &definition.name.text;
        if self.is_demanded(name) {
            let signal = self.circuit.signal(name);
            self.circuit.signals[signal].driver = Driver::Logic(logic);
            return signal;
        }
        let kind = if self.controls_bank(name) {
            ValueKind::Bool
        } else {
            ValueKind::of_type(definition.ty)
        };
        self.open_signal(logic, kind)
    }

    /// Whether this is `X_stall` or `X_bubble`, for some register `X`.
    fn controls_bank(&self, name: &str) -> bool {
        let Some((letter, "_stall" | "_bubble")) = name.split_at_checked(1) else {
            return false;
        };
        letter.starts_with(char::is_uppercase)
            && self.circuit.banks.iter().any(|bank| bank.name == letter)
    }

    fn open_signal(&mut self, logic: Logic, kind: ValueKind) -> SignalId {
        let name = self.name_of(logic).text.clone();
        let node = self.circuit.builder.open_wire(self.circuit.width_of(kind));
        self.circuit.stage = Stage::Control;
        self.circuit
            .add_signal(&name, node, kind, Driver::Logic(logic))
    }
}

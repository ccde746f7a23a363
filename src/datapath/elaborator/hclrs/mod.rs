//! Plugs an HCLRS file into the bare datapath.

mod constants;
mod declarations;
mod lower;
#[cfg(test)]
mod tests;
mod wide;

use indexmap::IndexMap;

use self::declarations::{letters, width_of};
use self::lower::Lowerer;
use self::wide::Wide;
use super::expressions::{Elaborated, MOST_NODES};
use super::names::{Binding, Context};
use super::{Failure, Links, link, too_many_nodes};
use crate::datapath::builder::Tap;
use crate::datapath::processors::bare::INSTRUCTION_WIRE;
use crate::datapath::{Driver, Logic, Role, SignalId, Stage, ValueKind};
use crate::hcl::hclrs::{self, Checked, Meaning};
use crate::hcl::{DefinitionId, RegisterBank};
use crate::isa::{Constant, Family, NO_REGISTER};
use crate::netlist::BlockKind;
use crate::source::has_errors;

pub fn plug_in(context: &mut Context) -> Result<Links, Failure> {
    let mut names = declarations::declare(context);
    let checked = hclrs::check(
        context.source,
        context.module,
        &mut names,
        &mut context.diagnostics,
    );
    context.constants = constants_by_name(context, &names);

    // An editor wants the signals even if there are errors.
    let mut wirer = Wirer {
        signals: context.circuit.hardware.clone(),
        context,
        checked: &checked,
    };
    let module = wirer.context.module;
    for id in module.definition_ids() {
        if let Some(&Meaning::Wire(width)) = names.get(&module.definitions[id].name.text) {
            wirer.add_definition(id, width);
        }
    }
    for bank in &module.registers {
        wirer.add_bank(bank);
    }
    if has_errors(&wirer.context.diagnostics) {
        return Err(Failure::Errors(std::mem::take(&mut context.diagnostics)));
    }
    wirer.tie_off_unused_ports();
    let elaborated = wirer.lower().ok_or_else(too_many_nodes)?;
    let mut signals = wirer.signals;
    signals.retain(|_, signal| context.circuit.signals[*signal].role != Role::Observer);
    link(context, elaborated, signals)
}

/// The file's own constants come last, so that a value is shown by its usual name.
fn constants_by_name(
    context: &Context,
    names: &IndexMap<String, Meaning>,
) -> IndexMap<String, Constant> {
    let built_in = constants::built_in(context.isa);
    let mut constants = IndexMap::new();
    for (name, meaning) in names {
        if let Meaning::Constant(value) = meaning {
            let value = value.and_then(|value| value.constant).unwrap_or(0) as i64;
            let family = built_in
                .get(name)
                .map_or(Family::Other, |&(_, family)| family);
            constants.insert(name.clone(), Constant { value, family });
        }
    }
    constants
}

fn kind_of(width: u32) -> ValueKind {
    if width == 1 {
        ValueKind::Bool
    } else {
        ValueKind::Word
    }
}

struct Wirer<'c, 'a> {
    context: &'c mut Context<'a>,
    checked: &'c Checked,
    /// For a wide wire, its low word.
    signals: IndexMap<String, SignalId>,
}

impl Wirer<'_, '_> {
    fn add_definition(&mut self, id: DefinitionId, width: u32) {
        let name = &self.context.module.definitions[id].name.text;
        let driver = Driver::Logic(Logic::Definition(id));
        let circuit = &mut self.context.circuit;
        if let Some(&signal) = self.signals.get(name) {
            circuit.signals[signal].driver = driver;
            return;
        }
        circuit.stage = Stage::Control;
        let node = circuit.builder.open_wire(width.min(64));
        let signal = circuit.add_signal(name, node, kind_of(width), driver);
        self.signals.insert(name.clone(), signal);
        if width > 64 {
            let node = circuit.builder.open_wire(width - 64);
            let upper = circuit.add_signal(name, node, ValueKind::Word, Driver::Unit);
            circuit.pair(signal, upper);
        }
    }

    fn add_bank(&mut self, written: &RegisterBank) {
        let Some((input_letter, letter)) = letters(written) else {
            return;
        };
        let control = |name| self.signals.get(&format!("{name}_{letter}")).copied();
        let controls = (control("stall"), control("bubble"));
        let circuit = &mut self.context.circuit;
        let mut banks = circuit.banks.iter();
        let existing = banks.position(|bank| bank.name.starts_with(letter));
        let bank = existing.unwrap_or_else(|| circuit.bank(&letter.to_string()));
        (circuit.banks[bank].stall, circuit.banks[bank].bubble) = controls;

        for field in &written.fields {
            let name = format!("{letter}_{}", field.name.text);
            let width = width_of(self.context, field);
            let initial =
                self.checked.value(field.initial).constant.unwrap_or(0) & hclrs::ones(width);
            let input_name = format!("{input_letter}_{}", field.name.text);
            let input = self.signals.get(&input_name).copied();
            let circuit = &mut self.context.circuit;
            let output = circuit.field(bank, &name, kind_of(width), width.min(64), initial as u64);
            circuit.feed(output, input.unwrap_or(output));
            if width > 64 {
                let initial = (initial >> 64) as u64;
                let upper = circuit.field(bank, &name, ValueKind::Word, width - 64, initial);
                let upper_input = input.and_then(|input| circuit.signals[input].upper);
                circuit.feed(upper, upper_input.unwrap_or(upper));
                circuit.pair(output, upper);
            }
            let binding = Binding::Signal(Tap::always_ready(output, 0));
            self.context
                .own
                .insert(name.clone(), (binding, field.name.span));
            self.signals.insert(name, output);
        }
        let circuit = &mut self.context.circuit;
        for field in circuit.banks[bank].fields.clone() {
            circuit.control(bank, field);
        }
    }

    fn tie_off_unused_ports(&mut self) {
        let circuit = &mut self.context.circuit;
        for demand in &circuit.demands {
            let signal = &mut circuit.signals[demand.signal];
            if signal.driver == Driver::Unit {
                let idle = if signal.kind == ValueKind::Register {
                    NO_REGISTER
                } else {
                    0
                };
                let value = circuit.builder.constant(idle.into());
                circuit.builder.connect(signal.node, value);
                signal.role = Role::Observer;
            }
        }
    }

    /// `None` if the netlist grows too large.
    fn lower(&mut self) -> Option<Elaborated> {
        debug_assert!(self.signals.contains_key(INSTRUCTION_WIRE));
        let module = self.context.module;
        let circuit = &mut self.context.circuit;
        let wire = |(name, &signal): (&String, &SignalId)| {
            let low = circuit.node(signal);
            let high = circuit.signals[signal].upper.map(|it| circuit.node(it));
            (name.clone(), Wide { low, high })
        };
        let wires: IndexMap<String, Wide> = self.signals.iter().map(wire).collect();
        let mut lowerer = Lowerer {
            module,
            checked: self.checked,
            wires: &wires,
            builder: &mut circuit.builder,
            expr_nodes: vec![None; module.exprs.len()],
        };
        for definition in &module.definitions {
            lowerer
                .builder
                .begin(&definition.name.text, BlockKind::Logic);
            lowerer.builder.origin.span = Some(definition.name.span);
            let value = lowerer.lower(definition.body);
            let wire = wires[&definition.name.text];
            lowerer.builder.connect(wire.low, value.low);
            if let Some(high) = wire.high {
                let driver = value.high_or_zero(lowerer.builder);
                lowerer.builder.connect(high, driver);
            }
            if lowerer.builder.netlist().nodes.len() > MOST_NODES {
                return None;
            }
        }
        Some(Elaborated {
            expr_nodes: lowerer.expr_nodes,
            copies: Vec::new(),
        })
    }
}

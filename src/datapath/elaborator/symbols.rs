//! The names that a file can use, as far as they are known despite any errors in it.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::names::{Binding, Context};
use crate::datapath::{Driver, SignalId, Stage, ValueKind};
use crate::hcl::{DeclarationId, Name, Type};
use crate::isa::Constant;
use crate::netlist::NodeId;
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    pub is_bool: bool,
    /// Where the file gives the name, if it does.
    pub span: Option<Span>,
    /// The whole of a definition.
    pub statement: Option<Span>,
    pub meaning: Meaning,
}

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SymbolKind {
    /// A `bool`, `word` or `int` statement.
    Definition,
    /// A `boolsig`, `wordsig` or `intsig` statement.
    Declaration,
    /// The output of a field that a `register` statement adds.
    RegisterField,
    /// A `table` statement.
    Table,
    /// A signal of the datapath.
    Hardware,
    /// One of the book's or the course's constants.
    Constant,
}

#[derive(Clone, Debug)]
pub enum Meaning {
    Signal(Wiring),
    Constant(Constant),
    /// A table, or a declaration that is unused, wrong, or more than a wire.
    Other,
}

/// A signal's place in the hardware.
#[derive(Clone, Debug)]
pub struct Wiring {
    /// A bare design's stages are known only once it has no errors.
    pub stage: Option<Stage>,
    pub kind: ValueKind,
    /// What the hardware needs it for, if the hardware asks for it.
    pub purpose: Option<&'static str>,
    /// The unit or register that it comes out of, as `the ALU` or `register D`.
    pub source: Option<String>,
    /// The units and registers that it goes into.
    pub sinks: Vec<String>,
}

impl Context<'_> {
    /// The file's own first. A name that is both declared and defined comes once, as defined.
    pub fn symbols(&self, knows_stages: bool) -> Vec<Symbol> {
        let sinks = self.sinks();
        let signals = &self.circuit.signals;
        let by_name: FxHashMap<&str, SignalId> = (signals.iter().enumerate())
            .filter(|(_, signal)| signal.role != crate::datapath::Role::Observer)
            .map(|(at, signal)| (signal.name.trim_end_matches("[0..64]"), SignalId::new(at)))
            .collect();
        let of_signal = |signal| Meaning::Signal(self.wiring(signal, &sinks, knows_stages));
        let of_name = |name: &str| match (by_name.get(name), self.constants.get(name)) {
            (Some(&signal), _) => of_signal(signal),
            (None, Some(&constant)) => Meaning::Constant(constant),
            (None, None) => Meaning::Other,
        };
        let is_bool = |signal: SignalId| signals[signal].kind == ValueKind::Bool;
        let symbol = |name: &String, kind, is_bool, span| Symbol {
            name: name.clone(),
            kind,
            is_bool,
            span,
            statement: None,
            meaning: of_name(name),
        };

        let mut all = Vec::new();
        for definition in &self.module.definitions {
            let Name { text, span } = &definition.name;
            let is_bool = definition.ty == Type::Bool;
            all.push(Symbol {
                statement: Some(definition.span),
                ..symbol(text, SymbolKind::Definition, is_bool, Some(*span))
            });
        }
        for constant in &self.module.constants {
            let Name { text, span } = &constant.name;
            all.push(symbol(text, SymbolKind::Constant, false, Some(*span)));
        }
        for (name, &(binding, span)) in &self.own {
            let (kind, is_bool) = match binding {
                Binding::Signal(tap) => (SymbolKind::RegisterField, is_bool(tap.signal)),
                _ => (SymbolKind::Table, false),
            };
            all.push(symbol(name, kind, is_bool, Some(span)));
        }
        for (index, declaration) in self.module.declarations.iter().enumerate() {
            let Name { text, span } = &declaration.name;
            let is_bool = declaration.ty == Type::Bool;
            let mut declared = symbol(text, SymbolKind::Declaration, is_bool, Some(*span));
            match self.declared.get(&DeclarationId::new(index)) {
                Some(&Some(Binding::Signal(tap))) => declared.meaning = of_signal(tap.signal),
                Some(&Some(Binding::Constant(value))) => {
                    declared.meaning = Meaning::Constant(value)
                }
                _ => {}
            }
            all.push(declared);
        }
        for (name, &signal) in &self.circuit.hardware {
            all.push(symbol(name, SymbolKind::Hardware, is_bool(signal), None));
        }
        for name in self.constants.keys() {
            all.push(symbol(name, SymbolKind::Constant, false, None));
        }

        let mut firsts = IndexMap::new();
        for symbol in all {
            firsts.entry(symbol.name.clone()).or_insert(symbol);
        }
        firsts.into_values().collect()
    }

    fn wiring(
        &self,
        id: SignalId,
        sinks: &FxHashMap<NodeId, IndexSet<String>>,
        knows_stages: bool,
    ) -> Wiring {
        let circuit = &self.circuit;
        let signal = &circuit.signals[id];
        let demand = circuit.demands.iter().find(|demand| demand.signal == id);
        let source = match signal.driver {
            Driver::Register { bank, .. } => Some(format!("register {}", circuit.banks[bank].name)),
            Driver::Unit if demand.is_none() => self.unit_with(signal.node),
            _ => None,
        };
        Wiring {
            stage: knows_stages.then_some(signal.stage),
            kind: signal.kind,
            purpose: demand.map(|demand| demand.purpose),
            source,
            sinks: Vec::from_iter(sinks.get(&signal.node).into_iter().flatten().cloned()),
        }
    }

    fn unit_with(&self, node: NodeId) -> Option<String> {
        let block = self.circuit.builder.netlist().nodes[node].origin.block;
        Some(format!("the {}", self.circuit.units.get(&block)?.name()))
    }

    /// For each node, the units and registers outside its own that read it.
    fn sinks(&self) -> FxHashMap<NodeId, IndexSet<String>> {
        let circuit = &self.circuit;
        let netlist = circuit.builder.netlist();
        let mut sinks: FxHashMap<NodeId, IndexSet<String>> = FxHashMap::default();
        let mut add = |node, sink| _ = sinks.entry(node).or_default().insert(sink);
        // Until its definition is built, a demand's wire is in whichever block came before it.
        let is_demand = |node| (circuit.demands.iter()).any(|it| circuit.node(it.signal) == node);
        for (index, node) in netlist.nodes.iter().enumerate() {
            let Some(unit) = self.unit_with(NodeId::new(index)) else {
                continue;
            };
            for operand in node.op.operands() {
                if netlist.nodes[operand].origin.block != node.origin.block || is_demand(operand) {
                    add(operand, unit.clone());
                }
            }
        }
        for memory in &netlist.memories {
            for port in &memory.writes {
                for node in [port.enable, port.address, port.data] {
                    add(node, format!("the {}", memory.name));
                }
            }
        }
        for bank in &circuit.banks {
            let inputs = bank.fields.iter().map(|field| field.input);
            for signal in inputs.chain([bank.stall, bank.bubble, bank.enable].into_iter().flatten())
            {
                let feeder = match circuit.signals[signal].driver {
                    Driver::Passed(from) => from,
                    _ => signal,
                };
                add(circuit.node(feeder), format!("register {}", bank.name));
            }
        }
        sinks
    }
}

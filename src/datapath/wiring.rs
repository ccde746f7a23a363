//! Checks of how definitions connect: none missing, none unread, none read late, no loop.

use rustc_hash::{FxHashMap, FxHashSet};

use super::elaborate::LogicSignals;
use super::mistake::Mistake;
use super::names::{Binding, Context};
use super::{Datapath, Driver, Logic, SignalId, Stage, ValueKind};
use crate::hcl::ExprKind;
use crate::isa::{Constant, Family};
use crate::netlist::{BlockKind, Loop, NodeId};
use crate::source::{Diagnostic, counted, nearest};

impl Context<'_> {
    pub(super) fn missing_definitions(&self, datapath: Datapath) -> Option<Diagnostic> {
        let circuit = &self.circuit;
        let ports = circuit
            .demands
            .iter()
            .map(|port| (&circuit.signals[port.signal], port.purpose));
        let missing: Vec<_> = ports
            .filter(|(signal, _)| self.scope.definition(&signal.name).is_none())
            .filter(|(signal, _)| !self.module.may_have_lost(&signal.name))
            .collect();
        let columns = missing.iter().map(|(signal, _)| signal.name.len()).max()?;
        let spare = || {
            self.module
                .definitions
                .iter()
                .map(|found| found.name.text.as_str())
                .filter(|name| !self.is_demanded(name))
        };
        let rows = missing.iter().map(|(signal, purpose)| {
            let keyword = if signal.kind == ValueKind::Bool {
                "bool"
            } else {
                circuit.word.pick("int ", "word")
            };
            let similar = nearest(&signal.name, spare())
                .map(|name| format!(" (is `{name}` meant to be this?)"));
            format!(
                "{keyword} {:columns$}  {purpose}{}",
                signal.name,
                similar.unwrap_or_default()
            )
        });
        let complete = format!(
            "{}{}-std",
            circuit.word.pick("y86-32/", ""),
            datapath.to_string().to_lowercase()
        );
        Some(
            Diagnostic::about_file(Mistake::Missing {
                datapath,
                count: counted(missing.len() as u64, "definition"),
            })
            .note(rows.collect::<Vec<_>>().join("\n"))
            .help(format!(
                "`hclsim new {complete}` writes out a complete design to compare with"
            )),
        )
    }

    /// A course's header may name ALU functions that only its own C code has.
    pub(super) fn warn_of_undefined_functions(&mut self) {
        let none = self
            .isa
            .constants
            .get("A_NONE")
            .map(|constant| constant.value);
        let mut known: Vec<i64> = self
            .isa
            .functions
            .alu_constants()
            .map(|(_, code)| code.into())
            .chain(none)
            .collect();
        for (expr, binding) in self.module.exprs.iter().zip(&self.bindings) {
            if let Some((
                Binding::Constant(Constant {
                    value,
                    family: Family::AluFunction,
                }),
                _,
            )) = *binding
                && !known.contains(&value)
            {
                known.push(value);
                let warning = Diagnostic::warning(Mistake::UndefinedFunction(value), expr.span);
                self.diagnostics.push(
                    warning.help("describe it in an `[[alu]]` section of a file for `--isa`"),
                );
            }
        }
    }

    /// Follows the reads from each port in the classic order, then from the file's own state. On the
    /// way it places helper definitions in their first reader's stage, and warns of late reads.
    /// Whatever it does not reach is unread.
    pub(super) fn follow_reads(
        &mut self,
        signals: &LogicSignals,
        own_inputs: &[Logic],
        warn_late: bool,
    ) {
        let port_logic = self.circuit.demands.iter().filter_map(|port| {
            match self.circuit.signals[port.signal].driver {
                Driver::Logic(logic) => Some(logic),
                _ => None,
            }
        });
        let ports: Vec<Logic> = port_logic.collect();
        let mut reached: FxHashSet<Logic> = FxHashSet::default();
        for (moment, &root) in ports.iter().chain(own_inputs).enumerate() {
            let own_stage = self.circuit.signals[signals.get(root)].stage;
            let stage = if moment < ports.len() {
                own_stage
            } else {
                self.latest_stage_read(root).unwrap_or(own_stage)
            };
            let mut pending = vec![(root, stage)];
            let mut warned = FxHashSet::default();
            while let Some((logic, reader_stage)) = pending.pop() {
                if !reached.insert(logic) {
                    continue;
                }
                if !ports.contains(&logic) {
                    self.place(signals, logic, reader_stage);
                }
                for (span, binding) in self.reads(logic) {
                    match binding {
                        Binding::Logic(read) => {
                            pending.push((read, self.circuit.signals[signals.get(logic)].stage))
                        }
                        Binding::Signal(tap)
                            if warn_late && moment < tap.ready && warned.insert(tap.signal) =>
                        {
                            let (reader, wire) = (
                                self.name_of(root).text.clone(),
                                self.circuit.signals[tap.signal].name.clone(),
                            );
                            self.diagnostics.push(
                                Diagnostic::warning(Mistake::LateRead { reader, wire }, span)
                                    .note("hclsim reads this cycle's value, as a circuit would")
                                    .help("`--classic-order` makes the run match theirs"),
                            );
                        }
                        _ => {}
                    }
                }
            }
        }
        if self.datapath.is_some() {
            self.warn_of_unread(&reached);
        }
    }

    /// Logic that only feeds the file's own state belongs where its latest input is made.
    fn latest_stage_read(&self, logic: Logic) -> Option<Stage> {
        let stages = self
            .reads(logic)
            .into_iter()
            .filter_map(|(_, binding)| match binding {
                Binding::Signal(tap) => Some(self.circuit.signals[tap.signal].stage),
                _ => None,
            });
        stages.filter(|&stage| stage != Stage::Control).max()
    }

    /// Gives a helper a stage, and the kind of the values that it chooses between.
    fn place(&mut self, signals: &LogicSignals, logic: Logic, reader_stage: Stage) {
        let lettered = match self.name_of(logic).text.as_bytes() {
            [letter @ b'a'..=b'z', b'_', ..] => self.stage_of_letter(char::from(*letter)),
            _ => None,
        };
        let copied = match logic {
            Logic::Definition(id) => match self.module.kind(self.module.definitions[id].body) {
                ExprKind::Case(arms) => arms.iter().find_map(|arm| self.binding(arm.value)),
                _ => self.binding(self.module.definitions[id].body),
            },
            Logic::Declaration(_) => None,
        };
        let kind = match copied {
            Some(Binding::Signal(tap)) => Some(self.circuit.signals[tap.signal].kind),
            Some(Binding::Constant(constant)) => Some(ValueKind::of_family(constant.family)),
            _ => None,
        };
        let signal = &mut self.circuit.signals[signals.get(logic)];
        signal.stage = lettered.unwrap_or(reader_stage);
        signal.kind = kind
            .filter(|&kind| signal.kind == ValueKind::Word && kind != ValueKind::Bool)
            .unwrap_or(signal.kind);
    }

    fn warn_of_unread(&mut self, reached: &FxHashSet<Logic>) {
        let all = || self.module.definition_ids().map(Logic::Definition);
        let unreached: Vec<Logic> = all().filter(|logic| !reached.contains(logic)).collect();
        let read_by_unreached: FxHashSet<Logic> =
            (unreached.iter().flat_map(|&logic| self.reads(logic)))
                .filter_map(|(_, binding)| {
                    if let Binding::Logic(logic) = binding {
                        Some(logic)
                    } else {
                        None
                    }
                })
                .collect();
        for logic in all() {
            let name = self.name_of(logic);
            let is_declared = self.scope.declaration(&name.text).is_some();
            let warning = if self.circuit.taps.contains_key(&name.text)
                && !self.is_demanded(&name.text)
                && !is_declared
            {
                Diagnostic::warning(Mistake::Hides(name.text.clone()), name.span)
                    .help("choose another name")
            } else if !reached.contains(&logic) && !read_by_unreached.contains(&logic) {
                let help = match is_declared {
                    true => {
                        "the name means what its declaration says; delete that to use this definition"
                    }
                    false => {
                        "the hardware does not ask for it; use it in another definition, or delete it"
                    }
                };
                Diagnostic::warning(Mistake::Unread(name.text.clone()), name.span).help(help)
            } else {
                continue;
            };
            self.diagnostics.push(warning);
        }
    }
}

/// What the message about a loop needs to know of a circuit that could not be finished.
pub struct LoopExplainer<'a> {
    pub context: &'a Context<'a>,
    pub signal_at: &'a FxHashMap<NodeId, SignalId>,
    pub expr_nodes: &'a [Option<NodeId>],
}

impl LoopExplainer<'_> {
    pub fn explain(&self, Loop(nodes): &Loop) -> Diagnostic {
        const MOST_STEPS: usize = 40;
        let (context, signals) = (self.context, &self.context.circuit.signals);
        let netlist = context.circuit.builder.netlist();
        let mut path: Vec<SignalId> = nodes
            .iter()
            .filter_map(|node| self.signal_at.get(node).copied())
            .collect();
        let first_logic = path
            .iter()
            .position(|&id| matches!(signals[id].driver, Driver::Logic(_)));
        path.rotate_left(first_logic.unwrap_or(0));

        let (mut steps, mut places) = (Vec::new(), Vec::new());
        for (at, &id) in path.iter().enumerate().take(MOST_STEPS) {
            let (reader, read) = (&signals[id], &signals[path[(at + 1) % path.len()]]);
            let block = &netlist.blocks[netlist.nodes[reader.node].origin.block];
            let how = match reader.driver {
                Driver::Logic(logic) => {
                    let named = match logic {
                        Logic::Definition(id) => (context
                            .module
                            .walk(context.module.definitions[id].body))
                        .filter(|&expr| matches!(context.module.kind(expr), ExprKind::Name(_)))
                        .find(|expr| self.expr_nodes[expr.index()] == Some(read.node)),
                        Logic::Declaration(_) => None,
                    };
                    let span = named.map_or(context.name_of(logic).span, |expr| {
                        context.module.span(expr)
                    });
                    places.push((
                        span,
                        format!("step {}: `{}` reads `{}`", at + 1, reader.name, read.name),
                    ));
                    format!(
                        "reads `{}` on line {}",
                        read.name,
                        context.source.line_of(span)
                    )
                }
                _ if block.kind == BlockKind::Unit => {
                    format!(
                        "comes out of the {}, which reads `{}`",
                        block.name, read.name
                    )
                }
                _ => format!("follows from `{}`", read.name),
            };
            steps.push(format!("{}. `{}` {how}", at + 1, reader.name));
        }
        if path.len() > MOST_STEPS {
            steps.push(format!(
                "... and {} more",
                counted((path.len() - MOST_STEPS) as u64, "step")
            ));
        }
        let name = path
            .first()
            .map(|&id| signals[id].name.clone())
            .unwrap_or_default();
        let mut error = Diagnostic::about_file(Mistake::Loop(name))
            .note(format!(
                "this combinational loop has no clocked register in it, so it has no settled value:\n{}",
                steps.join("\n")
            ))
            .help("make one of these read a clocked register instead");
        if !places.is_empty() {
            let (span, label) = places.remove(0);
            error = Diagnostic {
                span: Some(span),
                label,
                related: places,
                ..error
            };
        }
        error
    }
}

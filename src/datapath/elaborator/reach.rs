//! Follows what each definition reads, to place helpers and to find what is read late or never.

use rustc_hash::FxHashSet;

use super::logic_signals::LogicSignals;
use super::names::{Binding, Context};
use crate::datapath::mistake::Mistake;
use crate::datapath::{Logic, SignalId, Stage, ValueKind};
use crate::hcl::ExprKind;
use crate::source::{Diagnostic, Span};

struct Walk<'w, 'a> {
    context: &'w mut Context<'a>,
    signals: &'w LogicSignals,
    demanded: &'w [Logic],
    warn_of_late_reads: bool,
    reached: FxHashSet<Logic>,
}

impl Walk<'_, '_> {
    /// `moment` is how many definitions the classic simulators compute before `root`.
    fn follow(&mut self, root: Logic, moment: usize) {
        let mut pending = vec![(root, self.stage_of_root(root, moment))];
        let mut read_late = FxHashSet::default();
        while let Some((logic, reader_stage)) = pending.pop() {
            if !self.reached.insert(logic) {
                continue;
            }
            if !self.demanded.contains(&logic) {
                self.context
                    .place_helper(logic, self.signals.get(logic), reader_stage);
            }
            for read in self.context.reads(logic) {
                match read.binding {
                    Binding::Logic(other) => pending.push((other, self.stage_of(logic))),
                    Binding::Signal(tap) => {
                        let is_late = moment < tap.ready;
                        if is_late && self.warn_of_late_reads && read_late.insert(tap.signal) {
                            self.context.warn_of_late_read(root, tap.signal, read.span);
                        }
                    }
                    Binding::Constant(_) | Binding::Table(_) => {}
                }
            }
        }
    }

    fn stage_of(&self, logic: Logic) -> Stage {
        self.context.circuit.signals[self.signals.get(logic)].stage
    }

    /// Logic that only feeds the file's own state belongs where its latest input is made.
    fn stage_of_root(&self, root: Logic, moment: usize) -> Stage {
        let feeds_own_state = moment >= self.demanded.len();
        if feeds_own_state && let Some(stage) = self.context.latest_stage_read(root) {
            return stage;
        }
        self.stage_of(root)
    }
}

impl Context<'_> {
    /// Follows the reads from each demand in the classic order, then from the file's own state.
    /// On the way it places helper definitions in their first reader's stage, and warns of late
    /// reads. Whatever it does not reach is unread.
    pub(super) fn follow_reads(
        &mut self,
        signals: &LogicSignals,
        own_inputs: &[Logic],
        warn_of_late_reads: bool,
    ) {
        let demanded = self.demanded_logic();
        let mut walk = Walk {
            context: self,
            signals,
            demanded: &demanded,
            warn_of_late_reads,
            reached: FxHashSet::default(),
        };
        for (moment, &root) in demanded.iter().chain(own_inputs).enumerate() {
            walk.follow(root, moment);
        }
        let reached = walk.reached;
        if self.datapath.is_some() {
            self.warn_of_unread(&reached);
        }
    }

    fn latest_stage_read(&self, logic: Logic) -> Option<Stage> {
        let stages = self
            .reads(logic)
            .into_iter()
            .filter_map(|read| match read.binding {
                Binding::Signal(tap) => Some(self.circuit.signals[tap.signal].stage),
                _ => None,
            });
        stages.filter(|&stage| stage != Stage::Control).max()
    }

    /// Gives a helper a stage, and the kind of the values that it chooses between.
    fn place_helper(&mut self, logic: Logic, signal: SignalId, reader_stage: Stage) {
        let named_stage = match self.name_of(logic).text.as_bytes() {
            [letter @ b'a'..=b'z', b'_', ..] => self.stage_of_letter(char::from(*letter)),
            _ => None,
        };
        let copied_kind = self.copied_kind(logic);
        let signal = &mut self.circuit.signals[signal];
        signal.stage = named_stage.unwrap_or(reader_stage);
        if signal.kind == ValueKind::Word
            && let Some(kind) = copied_kind
            && kind != ValueKind::Bool
        {
            signal.kind = kind;
        }
    }

    /// The kind of the name that a definition copies, or of the first that its arms choose.
    fn copied_kind(&self, logic: Logic) -> Option<ValueKind> {
        let Logic::Definition(id) = logic else {
            return None;
        };
        let body = self.module.definitions[id].body;
        let copied = match self.module.kind(body) {
            ExprKind::Case(arms) => arms.iter().find_map(|arm| self.binding(arm.value)),
            _ => self.binding(body),
        };
        self.kind_of(copied?)
    }

    fn warn_of_late_read(&mut self, reader: Logic, wire: SignalId, span: Span) {
        let mistake = Mistake::LateRead {
            reader: self.name_of(reader).text.clone(),
            wire: self.circuit.signals[wire].name.clone(),
        };
        let warning = Diagnostic::warning(mistake, span)
            .note("hclsim reads this cycle's value, as a circuit would")
            .help("`--classic-order` makes the run match theirs");
        self.diagnostics.push(warning);
    }

    fn warn_of_unread(&mut self, reached: &FxHashSet<Logic>) {
        let definitions = Vec::from_iter(self.module.definition_ids().map(Logic::Definition));
        // Of a chain of definitions that leads nowhere, only the last is reported.
        let mut has_reader = reached.clone();
        for &logic in definitions.iter().filter(|logic| !reached.contains(logic)) {
            for read in self.reads(logic) {
                if let Binding::Logic(other) = read.binding {
                    has_reader.insert(other);
                }
            }
        }
        for logic in definitions {
            let name = self.name_of(logic);
            if self.hides_hardware(&name.text) {
                let warning = Diagnostic::warning(Mistake::Hides(name.text.clone()), name.span);
                self.diagnostics.push(warning.help("choose another name"));
            } else if !has_reader.contains(&logic) {
                let warning = Diagnostic::warning(Mistake::Unread(name.text.clone()), name.span);
                let help = if self.scope.declaration(&name.text).is_some() {
                    "the name means what its declaration says; delete that to use this definition"
                } else {
                    "the hardware does not ask for it; use it in another definition, or delete it"
                };
                self.diagnostics.push(warning.help(help));
            }
        }
    }

    fn hides_hardware(&self, definition: &str) -> bool {
        self.circuit.taps.contains_key(definition)
            && !self.is_demanded(definition)
            && self.scope.declaration(definition).is_none()
    }
}

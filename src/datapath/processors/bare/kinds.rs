//! Works out what the file's own signals hold, from what they are copied to and compared with.

use petgraph::unionfind::UnionFind;

use crate::datapath::elaborator::Links;
use crate::datapath::elaborator::names::Context;
use crate::datapath::{Driver, Logic, SignalId, ValueKind};
use crate::hcl::{ExprId, ExprKind};

/// A code is at most this wide, unless the language gives it a whole word.
const CODE_BITS: u32 = 8;

struct Inference<'c, 'a> {
    context: &'c Context<'a>,
    links: &'c Links,
    /// Signals that hold the same kind of value.
    groups: UnionFind<usize>,
    votes: Vec<(SignalId, ValueKind)>,
}

pub fn infer(context: &mut Context, links: &Links) {
    let count = context.circuit.signals.len();
    let mut inference = Inference {
        context,
        links,
        groups: UnionFind::new(count),
        votes: Vec::new(),
    };
    inference.gather();
    let Inference { groups, votes, .. } = inference;

    let mut tallies: Vec<Vec<(ValueKind, usize)>> = vec![Vec::new(); count];
    for (signal, kind) in votes {
        let tally = &mut tallies[groups.find(signal.index())];
        match tally.iter_mut().find(|(voted, _)| *voted == kind) {
            Some((_, times)) => *times += 1,
            None => tally.push((kind, 1)),
        }
    }
    let circuit = &mut context.circuit;
    for (index, signal) in circuit.signals.iter_mut().enumerate() {
        let winner = tallies[groups.find(index)]
            .iter()
            .max_by_key(|(_, times)| times);
        if let Some(&(kind, _)) = winner
            && signal.kind == ValueKind::Word
        {
            signal.kind = kind;
        }
    }
}

fn is_code(kind: ValueKind) -> bool {
    !matches!(
        kind,
        ValueKind::Bool | ValueKind::Word | ValueKind::Address | ValueKind::Flags
    )
}

impl Inference<'_, '_> {
    fn gather(&mut self) {
        let Context {
            module, circuit, ..
        } = self.context;
        for field in circuit.banks.iter().flat_map(|bank| &bank.fields) {
            self.groups.union(field.input.index(), field.output.index());
        }
        for (index, signal) in circuit.signals.iter().enumerate() {
            let id = SignalId::new(index);
            if is_code(signal.kind) {
                self.votes.push((id, signal.kind));
            }
            match signal.driver {
                Driver::Logic(Logic::Definition(definition)) => {
                    self.relate(id, module.definitions[definition].body)
                }
                Driver::Passed(from) => _ = self.groups.union(index, from.index()),
                _ => {}
            }
        }
        for expr in &module.exprs {
            let operands = match expr.kind {
                ExprKind::Infix { op, .. } if op.is_comparison() => expr.kind.parts(),
                ExprKind::In { .. } => expr.kind.parts(),
                _ => continue,
            };
            if let Some(signal) = operands.iter().find_map(|&operand| self.signal(operand)) {
                for operand in operands {
                    self.relate(signal, operand);
                }
            }
        }
    }

    fn signal(&self, expr: ExprId) -> Option<SignalId> {
        let node = self.links.expr_nodes[expr.index()]?;
        self.links.signal_at.get(&node).copied()
    }

    /// `signal` holds the same kind of value as `expr`.
    fn relate(&mut self, signal: SignalId, expr: ExprId) {
        let Context {
            module, circuit, ..
        } = self.context;
        let width = circuit.builder.width(circuit.node(signal));
        if width == 1 || width > CODE_BITS && module.language == crate::hcl::Language::Hclrs {
            return;
        }
        match module.kind(module.bare(expr)) {
            ExprKind::Case(arms) => arms.iter().for_each(|arm| self.relate(signal, arm.value)),
            ExprKind::Name(name) => match (self.signal(expr), self.links.constants.get(name)) {
                (Some(other), _) => _ = self.groups.union(signal.index(), other.index()),
                (None, Some(constant)) => {
                    let kind = match ValueKind::of_family(constant.family) {
                        // One field holds both a condition and an ALU function.
                        ValueKind::AluFunction => ValueKind::Ifun,
                        kind => kind,
                    };
                    self.votes.extend(is_code(kind).then_some((signal, kind)));
                }
                (None, None) => {}
            },
            _ => {}
        }
    }
}

//! What a design may be and may use, whatever its results. They keep an exercise from being solved
//! by the very hardware that it forbids.

use rustc_hash::FxHashMap;

use crate::cexpr::{self, Infix, Kind, Prefix};
use crate::datapath::{Datapath, Design, Driver, Logic, SignalId};
use crate::hcl::ExprKind;
use crate::isa::WordSize;
use crate::netlist::{Builder, NodeId, Op};
use crate::source::{Span, listed};
use crate::symbolic::{Precision, always_holds};

/// Those that are no prefix or infix operator of C's.
const BITS: &str = "[]";
const OTHER_OPERATORS: [&str; 8] = ["!", "~", "in", "..", BITS, "register", "table", "call"];

pub struct DesignRules {
    pub datapath: Option<Datapath>,
    /// Definitions of the starter's.
    pub may_change: Option<Vec<String>>,
    pub may_not_change: Vec<String>,
    /// With none, any may be used.
    pub operators: Option<Vec<String>>,
    /// A design that is right only with the classic simulators' late reads is accepted.
    pub allows_late_reads: bool,
}

pub enum Breach {
    Datapath { own: Datapath, wanted: Datapath },
    WordSize { own: WordSize, wanted: WordSize },
    Changed { name: String, span: Option<Span> },
    Operator { operator: &'static str, span: Span },
}

pub(super) fn is_operator(text: &str) -> bool {
    Infix::written_as(text).is_some() || OTHER_OPERATORS.contains(&text)
}

pub(super) fn operator_help() -> String {
    let others = OTHER_OPERATORS.map(|it| format!("`{it}`"));
    format!("give C's infix operators, {}", listed(others, "or"))
}

impl DesignRules {
    /// The first name in either list that the starter does not define.
    pub fn unknown_name(&self, starter: &Design) -> Option<&String> {
        let mut names = self.may_change.iter().flatten().chain(&self.may_not_change);
        names.find(|name| {
            starter
                .signal_named(name)
                .and_then(|it| starter.body(it))
                .is_none()
        })
    }

    pub fn first_breach(
        &self,
        design: &Design,
        word: WordSize,
        starter: Option<&Design>,
    ) -> Option<Breach> {
        if design.word != word {
            return Some(Breach::WordSize {
                own: design.word,
                wanted: word,
            });
        }
        if let Some(wanted) = self.datapath.filter(|&it| it != design.datapath) {
            return Some(Breach::Datapath {
                own: design.datapath,
                wanted,
            });
        }
        self.forbidden_operator(design)
            .or_else(|| self.forbidden_change(design, starter?))
    }

    fn forbidden_operator(&self, design: &Design) -> Option<Breach> {
        let allowed = self.operators.as_ref()?;
        let used = operators_of(design).into_iter();
        let forbidden = used.filter(|(operator, _)| !allowed.iter().any(|it| it == operator));
        let (operator, span) = forbidden.min_by_key(|&(_, span)| span)?;
        Some(Breach::Operator { operator, span })
    }

    fn forbidden_change(&self, design: &Design, starter: &Design) -> Option<Breach> {
        let is_among = |names: &[String], signal| {
            names
                .iter()
                .any(|it| starter.signal_named(it) == Some(signal))
        };
        let is_fixed = |&signal: &SignalId| match &self.may_change {
            Some(names) => !is_among(names, signal),
            None => is_among(&self.may_not_change, signal),
        };
        let comparison = Comparison::new(design, starter);
        let defined = starter
            .own_signals()
            .filter(|&it| starter.body(it).is_some());
        let changed = defined
            .filter(is_fixed)
            .find(|&it| comparison.has_changed(it))?;
        let own = comparison.counterparts.get(&changed);
        Some(Breach::Changed {
            name: starter.name(changed).to_owned(),
            span: own.and_then(|&own| design.statement(own)),
        })
    }
}

fn prefix_text(op: Prefix) -> &'static str {
    match op {
        Prefix::Not => "!",
        Prefix::Negate => "-",
        Prefix::Invert => "~",
    }
}

/// Each use of one, in the HCL and in the C text that its declarations compute with.
fn operators_of(design: &Design) -> Vec<(&'static str, Span)> {
    let module = &design.module;
    let mut used = Vec::from_iter(module.registers.iter().map(|it| ("register", it.name.span)));
    used.extend(module.tables.iter().map(|it| ("table", it.cell.name.span)));
    for expr in module
        .definitions
        .iter()
        .flat_map(|it| module.walk(it.body))
    {
        let operator = match *module.kind(expr) {
            ExprKind::Prefix(Prefix::Negate, of)
                if matches!(module.kind(of), ExprKind::Number(_)) =>
            {
                continue;
            }
            ExprKind::Prefix(op, _) => prefix_text(op),
            ExprKind::Infix { op, .. } => op.text(),
            ExprKind::All(_) => "&&",
            ExprKind::Any(_) => "||",
            ExprKind::In { .. } => "in",
            ExprKind::Index { .. } | ExprKind::Bits { .. } => BITS,
            ExprKind::Concat { .. } => "..",
            ExprKind::Number(_) | ExprKind::Name(_) | ExprKind::Group(_) | ExprKind::Case(_) => {
                continue;
            }
            ExprKind::StraySet(_) | ExprKind::Damaged => continue,
        };
        used.push((operator, module.span(expr)));
    }
    for signal in &design.signals {
        if let Driver::Logic(Logic::Declaration(id)) = signal.driver
            && let Some(text) = module.declarations[id].text
            && let Ok(expr) = cexpr::parse(&design.source, text, design.word.bits())
        {
            used.extend(
                expr.nodes
                    .iter()
                    .filter_map(|it| Some((c_operator(&it.kind)?, it.span))),
            );
        }
    }
    used
}

fn c_operator(kind: &Kind) -> Option<&'static str> {
    match kind {
        Kind::Prefix(op, _) => Some(prefix_text(*op)),
        Kind::Infix(op, ..) => Some(op.text()),
        Kind::Cast(..) | Kind::Index(..) => Some(BITS),
        // `gen_X()` only reads the definition X.
        Kind::Call(_, arguments) => (!arguments.is_empty()).then_some("call"),
        Kind::Number(..) | Kind::Name(_) | Kind::Choice { .. } => None,
    }
}

/// Compares definitions by what they compute from the signals that both designs have. So the
/// book's wording of one is the same as ours, and a helper may be brought in or written out.
pub(super) struct Comparison<'a> {
    design: &'a Design,
    starter: &'a Design,
    /// For a signal of the starter's, the design's.
    counterparts: FxHashMap<SignalId, SignalId>,
}

impl<'a> Comparison<'a> {
    pub fn new(design: &'a Design, starter: &'a Design) -> Self {
        let key = |of: &'a Design, signal| (of.name(signal), of.is_hardware(signal));
        let by_key = FxHashMap::from_iter(design.own_signals().map(|it| (key(design, it), it)));
        let pair = |signal| Some((signal, *by_key.get(&key(starter, signal))?));
        Self {
            design,
            starter,
            counterparts: starter.own_signals().filter_map(pair).collect(),
        }
    }

    /// `signal` is the starter's. One that the design does without has not changed.
    pub fn has_changed(&self, signal: SignalId) -> bool {
        let Some(&own) = self.counterparts.get(&signal) else {
            return false;
        };
        let mut builder = Builder::new();
        let mut in_starter = FxHashMap::default();
        let mut in_design = FxHashMap::default();
        let shared = self.starter.own_signals().filter(|&it| it != signal);
        for (theirs, ours) in shared.filter_map(|it| Some((it, *self.counterparts.get(&it)?))) {
            let nodes = [self.starter.node(theirs), self.design.node(ours)];
            let widths = [
                self.starter.netlist.width(nodes[0]),
                self.design.netlist.width(nodes[1]),
            ];
            let input = builder.input(widths[0].max(widths[1]));
            in_starter.insert(nodes[0], builder.wire(input, widths[0]));
            in_design.insert(nodes[1], builder.wire(input, widths[1]));
        }
        let before = copy_logic(&mut builder, self.starter, signal, in_starter);
        let after = copy_logic(&mut builder, self.design, own, in_design);
        let is_the_same = builder.eq(before, after);
        !always_holds(builder, is_the_same, Precision::Exact)
    }
}

/// Builds a signal from the nodes that have `copies` already. State that has none may be anything.
fn copy_logic(
    builder: &mut Builder,
    design: &Design,
    signal: SignalId,
    mut copies: FxHashMap<NodeId, NodeId>,
) -> NodeId {
    let root = design.node(signal);
    let mut pending = vec![root];
    while let Some(&id) = pending.last() {
        let node = design.netlist.nodes[id];
        let is_state = matches!(node.op, Op::Input(_) | Op::Register(_) | Op::Read { .. });
        let uncopied = node
            .op
            .operands()
            .find(|it| !is_state && !copies.contains_key(it));
        if let Some(operand) = uncopied {
            pending.push(operand);
            continue;
        }
        let copy = match is_state {
            true => builder.input(node.width),
            false => builder.node(node.op.map(|it| copies[&it]), node.width),
        };
        copies.insert(id, copy);
        pending.pop();
    }
    copies[&root]
}

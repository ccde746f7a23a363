//! Lists the small edits that could be made to a definition.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::edit::{Atom, Change, Edit, Site, Test};
use crate::cexpr::{Infix, Prefix};
use crate::datapath::{Design, Driver, SignalId, Stage, ValueKind};
use crate::hcl::{ExprId, ExprKind};
use crate::isa::{NO_REGISTER, STACK_POINTER};

/// A definition larger than this is a table that a program wrote, and too slow to try edits on.
const MOST_EXPRS: usize = 600;
const MOST_COPIES: usize = 8;
const MOST_CONDITIONS: usize = 80;

/// What edits are made of, gathered once for a design.
pub struct Vocabulary<'a> {
    design: &'a Design,
    /// The signals that some definition names.
    named: FxHashSet<SignalId>,
    /// Each distinct condition in the file that is more than a name.
    conditions: Vec<ExprId>,
    /// For the first of some conditions that are written alike, the others.
    copies: FxHashMap<ExprId, Vec<Site>>,
}

fn names_in(design: &Design, root: ExprId) -> impl Iterator<Item = SignalId> {
    let names =
        design.module.walk(root).filter(|&expr| matches!(design.module.kind(expr), ExprKind::Name(_)));
    names.filter_map(|expr| design.signal_at(design.expr_node(expr)?))
}

fn is_editable(design: &Design, body: ExprId) -> bool {
    design.module.walk(body).nth(MOST_EXPRS).is_none()
}

fn is_test(kind: &ExprKind) -> bool {
    match kind {
        ExprKind::Infix { op, .. } => op.is_comparison(),
        _ => matches!(kind, ExprKind::All(_) | ExprKind::Any(_) | ExprKind::In { .. }),
    }
}

/// Addresses are words like any other, and the ALU's function is an `ifun`.
fn general(kind: ValueKind) -> ValueKind {
    match kind {
        ValueKind::Address => ValueKind::Word,
        ValueKind::AluFunction => ValueKind::Ifun,
        _ => kind,
    }
}

impl<'a> Vocabulary<'a> {
    pub fn new(design: &'a Design) -> Self {
        let bodies = || design.signal_ids().filter_map(|signal| Some((signal, design.body(signal)?)));
        let mut alike: IndexMap<String, Vec<Site>> = IndexMap::new();
        for (signal, body) in bodies().filter(|&(_, body)| is_editable(design, body)) {
            let is_test =
                |expr: &ExprId| is_test(design.module.kind(*expr)) && design.expr_node(*expr).is_some();
            for expr in design.module.walk(body).filter(is_test) {
                let text = design.source.excerpt(design.module.span(expr), usize::MAX).replace(' ', "");
                alike.entry(text).or_default().push(Site { signal, expr });
            }
        }
        // The control logic comes last, and has the conditions most worth borrowing.
        let conditions = alike.values().rev().take(MOST_CONDITIONS).map(|sites| sites[0].expr).collect();
        let mut copies = FxHashMap::default();
        for sites in alike.values().filter(|sites| sites.len() <= MOST_COPIES) {
            let stage = |site: &Site| design.signals[site.signal].stage;
            for same_stage in sites.chunk_by(|a, b| stage(a) == stage(b)).filter(|sites| sites.len() > 1) {
                copies.insert(same_stage[0].expr, same_stage[1..].to_vec());
            }
        }
        Self {
            design,
            named: bodies().flat_map(|(_, body)| names_in(design, body)).collect(),
            conditions,
            copies,
        }
    }

    pub fn edits(&self, signal: SignalId) -> Vec<Edit> {
        let design = self.design;
        let Some(body) = design.body(signal).filter(|&body| is_editable(design, body)) else {
            return Vec::new();
        };
        // To read what depends on the definition would make a loop.
        let mut depends = vec![false; design.netlist.nodes.len()];
        for &node in &design.netlist.order {
            let mut operands = design.netlist.nodes[node].op.operands();
            depends[node.index()] =
                node == design.signals[signal].node || operands.any(|operand| depends[operand.index()]);
        }
        let is_usable = |id: &SignalId| {
            let is_idle_copy =
                matches!(design.signals[*id].driver, Driver::Passed(_)) && !self.named.contains(id);
            !depends[design.signals[*id].node.index()] && !is_idle_copy
        };
        let is_readable = |expr: &ExprId| design.expr_node(*expr).is_some_and(|node| !depends[node.index()]);
        let own: FxHashSet<ExprId> = design.module.walk(body).collect();
        let mut lister = Lister {
            vocabulary: self,
            design,
            signal,
            usable: design.signal_ids().filter(is_usable).collect(),
            mentioned: names_in(design, body).collect(),
            conditions: self
                .conditions
                .iter()
                .copied()
                .filter(is_readable)
                .filter(|expr| !own.contains(expr))
                .collect(),
            edits: Vec::new(),
        };
        lister.value(design.module.bare(body), design.signals[signal].kind, true);
        let in_every_copy = lister
            .edits
            .iter()
            .filter(|edit| !matches!(edit.change, Change::AddTerm(..)))
            .filter_map(|edit| {
                Some(Edit { copies: self.copies.get(&edit.site.expr)?.clone(), cost: edit.cost + 4, ..*edit })
            });
        let in_every_copy: Vec<Edit> = in_every_copy.collect();
        [lister.edits, in_every_copy].concat()
    }
}

struct Lister<'a> {
    vocabulary: &'a Vocabulary<'a>,
    design: &'a Design,
    signal: SignalId,
    usable: Vec<SignalId>,
    mentioned: IndexSet<SignalId>,
    conditions: Vec<ExprId>,
    edits: Vec<Edit>,
}

impl Lister<'_> {
    fn add(&mut self, target: ExprId, change: Change, cost: u32) {
        self.edits.push(Edit {
            site: Site { signal: self.signal, expr: target },
            copies: Vec::new(),
            change,
            cost,
        });
    }

    fn signals(&self, kind: ValueKind) -> impl Iterator<Item = SignalId> {
        self.usable.iter().copied().filter(move |&id| general(self.design.signals[id].kind) == general(kind))
    }

    fn constants(&self, kind: ValueKind) -> Vec<u64> {
        let (word, bytes) = (self.design.word, self.design.word.bytes() as u64);
        match general(kind) {
            ValueKind::Bool => vec![0, 1],
            ValueKind::Word => vec![0, bytes, bytes.wrapping_neg() & word.mask()],
            ValueKind::Register => vec![NO_REGISTER.into(), STACK_POINTER.into(), 5],
            ValueKind::Icode => {
                (0..16).filter(|&value| self.design.constant_name(kind, value).is_some()).collect()
            }
            ValueKind::Status => (0..5).collect(),
            ValueKind::Ifun => (0..4).collect(),
            _ => Vec::new(),
        }
    }

    /// The cost of bringing a signal into this definition. Hardware that the design has no use
    /// for is the likeliest thing to have been dropped, and another stage's the least likely.
    fn strangeness(&self, id: SignalId) -> u32 {
        let (signal, stage) = (&self.design.signals[id], self.design.signals[self.signal].stage);
        let is_local = signal.stage == stage || stage == Stage::Control || self.mentioned.contains(&id);
        let is_port = self.design.body(id).is_some();
        let is_stranded = !self.vocabulary.named.contains(&id) && !is_port;
        let is_bookkeeping = signal.name.ends_with("_pc") && !is_port
            || matches!(signal.name.as_str(), "bcond" | "cc" | "cc_in" | "new_cc");
        u32::from(!is_local) * 2
            + u32::from(!is_stranded) * 2
            + u32::from(is_port)
            + u32::from(is_bookkeeping) * 4
    }

    fn atoms(&self, kind: ValueKind) -> Vec<(Atom, u32)> {
        let constants = self.constants(kind).into_iter().map(|value| (Atom::Constant(kind, value), 2));
        constants.chain(self.signals(kind).map(|id| (Atom::Signal(id), self.strangeness(id)))).collect()
    }

    /// Conditions for a new arm or term, each with its cost.
    fn tests(&self) -> Vec<(Test, u32)> {
        let (design, stage) = (self.design, self.design.signals[self.signal].stage);
        let is_near = |id: &SignalId| {
            self.mentioned.contains(id) || design.signals[*id].stage == stage || stage == Stage::Control
        };
        let is_hardware = |id: &SignalId| design.body(*id).is_none();
        let mut tests = Vec::new();
        for subject in self.signals(ValueKind::Icode).chain(self.signals(ValueKind::Status)) {
            let steers_fetch =
                design.signals[self.signal].kind == ValueKind::Address && stage == Stage::Fetch;
            if !is_near(&subject)
                && !steers_fetch
                && design.signals[self.signal].kind != ValueKind::Bool
                && stage != Stage::Fetch
            {
                continue;
            }
            let cost = if is_near(&subject) { 0 } else { 2 };
            let outcomes =
                self.signals(ValueKind::Bool).filter(|&id| design.signals[id].name.ends_with("Cnd"));
            let outcomes: Vec<_> = outcomes
                .filter(|&id| {
                    design.signals[id].stage == design.signals[subject].stage
                        || is_near(&id)
                        || design.datapath.pick(true, false)
                })
                .collect();
            // A test for a bubble would cure short programs by changing how the pipeline fills.
            let is_bubble = |value: &u64| design.signals[subject].kind == ValueKind::Status && *value < 2;
            for value in
                self.constants(design.signals[subject].kind).into_iter().filter(|value| !is_bubble(value))
            {
                tests.push((Test::Among(subject, 1 << value, None), cost));
                // Only moves and jumps have a condition.
                for &outcome in outcomes
                    .iter()
                    .filter(|_| design.signals[subject].kind == ValueKind::Icode && matches!(value, 2 | 7))
                {
                    tests.extend(
                        [true, false].map(|wanted| {
                            (Test::Among(subject, 1 << value, Some((outcome, wanted))), cost + 1)
                        }),
                    );
                }
            }
        }
        for a in self
            .signals(ValueKind::Register)
            .filter(|id| is_near(id) && design.signals[*id].name.contains("src"))
        {
            let others =
                self.signals(ValueKind::Register).filter(|&b| design.signals[b].name.contains("_dst"));
            tests.extend(others.map(|b| {
                (Test::Equal(a, b), u32::from(!self.mentioned.contains(&a)) + self.strangeness(b) / 2)
            }));
        }
        for flag in self.signals(ValueKind::Bool).filter(|id| {
            is_near(id)
                || is_hardware(id)
                || design.signals[self.signal].kind == ValueKind::Bool
                || design.signals[self.signal].kind == ValueKind::Status
        }) {
            tests.extend([true, false].map(|wanted| (Test::Is(flag, wanted), self.strangeness(flag))));
        }
        tests
    }

    /// The kind of value that an expression has, as far as its own text shows.
    fn kind_of(&self, expr: ExprId) -> Option<ValueKind> {
        let design = self.design;
        let ExprKind::Name(name) = design.module.kind(design.module.bare(expr)) else { return None };
        let signal = design.signal_at(design.expr_node(expr)?).map(|id| design.signals[id].kind);
        signal.or_else(|| design.constants.get(name).map(|constant| ValueKind::of_family(constant.family)))
    }

    fn is_constant(&self, expr: ExprId) -> bool {
        self.design.expr_node(expr).is_some_and(|node| self.design.netlist.constant(node).is_some())
    }

    /// Lists the edits to `expr`, which stands where a value of `kind` is wanted, and to its parts.
    fn value(&mut self, expr: ExprId, kind: ValueKind, is_body: bool) {
        let module = &self.design.module;
        let expr = module.bare(expr);
        if kind == ValueKind::Bool {
            self.condition(expr, is_body);
        }
        match module.kind(expr) {
            ExprKind::Case(arms) => {
                self.new_arms(expr, kind, arms.len() + 1);
                for (at, arm) in arms.iter().enumerate() {
                    self.add(expr, Change::Drop(at), 14);
                    (at + 1..arms.len()).for_each(|other| self.add(expr, Change::SwapArms(at, other), 8));
                    for to in (0..arms.len()).filter(|to| to.abs_diff(at) > 1) {
                        self.add(expr, Change::MoveArm { from: at, to }, 11);
                    }
                    self.value(arm.condition, ValueKind::Bool, false);
                    self.value(arm.value, kind, false);
                }
            }
            ExprKind::All(terms) | ExprKind::Any(terms) => {
                for (at, &term) in terms.iter().enumerate() {
                    self.add(expr, Change::Drop(at), 14);
                    if at + 1 < terms.len() {
                        self.add(expr, Change::Rejoin(at), 9);
                    }
                    self.value(term, ValueKind::Bool, false);
                }
            }
            ExprKind::In { subject, members } => {
                self.compared(expr, *subject, members);
                (0..members.len())
                    .filter(|_| members.len() > 1)
                    .for_each(|at| self.add(expr, Change::Drop(at), 12));
            }
            &ExprKind::Infix { op, left, right, .. } if op.is_comparison() => {
                for other in [Infix::Eq, Infix::Ne, Infix::Lt, Infix::Le, Infix::Gt, Infix::Ge]
                    .into_iter()
                    .filter(|&other| other != op)
                {
                    let is_order = |op| !matches!(op, Infix::Eq | Infix::Ne);
                    self.add(
                        expr,
                        Change::Operator(other),
                        if is_order(other) == is_order(op) { 8 } else { 24 },
                    );
                }
                self.compared(expr, left, &[right]);
            }
            &ExprKind::Infix { op, left, right, .. } => {
                let others = [Infix::Add, Infix::Sub, Infix::BitAnd, Infix::BitOr]
                    .into_iter()
                    .filter(|&other| other != op);
                others.for_each(|other| self.add(expr, Change::Operator(other), 10));
                [left, right].into_iter().for_each(|part| self.value(part, ValueKind::Word, false));
            }
            ExprKind::Prefix(Prefix::Not, inner) => self.value(*inner, ValueKind::Bool, false),
            _ => {
                // The default arm's condition is the one thing that nobody gets wrong.
                if kind != ValueKind::Bool || is_body || !self.is_constant(expr) {
                    self.replace(expr, kind);
                }
                if is_body && kind != ValueKind::Bool {
                    self.new_arms(expr, kind, 1);
                }
            }
        }
    }

    fn replace(&mut self, expr: ExprId, kind: ValueKind) {
        let (was_constant, old) = (
            self.is_constant(expr),
            self.design.expr_node(expr).and_then(|node| self.design.signal_at(node)),
        );
        for (atom, cost) in self.atoms(kind) {
            let distance = match (atom, old) {
                (Atom::Signal(new), Some(old)) => {
                    let name = |id: SignalId| &self.design.signals[id].name;
                    strsim::hamming(name(new), name(old))
                        .map_or(3, |differing| differing.clamp(1, 3) as u32 - 1)
                }
                (Atom::Constant(..), _) if was_constant => 0,
                _ => 5,
            };
            self.add(expr, Change::Replace(atom), 8 + cost + distance);
        }
    }

    fn compared(&mut self, test: ExprId, subject: ExprId, members: &[ExprId]) {
        let kind =
            [subject].iter().chain(members).find_map(|&part| self.kind_of(part)).unwrap_or(ValueKind::Word);
        let is_set = matches!(self.design.module.kind(test), ExprKind::In { .. });
        if is_set || matches!(self.design.module.kind(test), ExprKind::Infix { op: Infix::Eq, .. }) {
            let of_constants = self.is_constant(members[0]);
            for (atom, cost) in self
                .atoms(kind)
                .into_iter()
                .filter(|(atom, _)| matches!(atom, Atom::Constant(..)) == of_constants)
            {
                self.add(test, Change::AddMember(atom), cost + if is_set { 7 } else { 13 });
            }
        }
        [subject].iter().chain(members).for_each(|&part| self.value(part, kind, false));
    }

    fn condition(&mut self, expr: ExprId, is_body: bool) {
        let kind = self.design.module.kind(expr);
        if self.is_constant(expr) && !is_body {
            return;
        }
        self.add(expr, Change::Negate, if matches!(kind, ExprKind::Prefix(..)) { 10 } else { 11 });
        let written = self
            .conditions
            .iter()
            .flat_map(|&other| [(Test::Written(other, true), 1), (Test::Written(other, false), 2)]);
        for (test, cost) in self.tests().into_iter().chain(written).collect::<Vec<_>>() {
            for op in [Infix::And, Infix::Or] {
                self.add(expr, Change::AddTerm(op, test), 18 + cost);
            }
        }
    }

    fn new_arms(&mut self, expr: ExprId, kind: ValueKind, places: usize) {
        let (atoms, tests) = (self.atoms(kind), self.tests());
        // Among arms that each test one code, order does not matter.
        let matters = |test: &Test, at: usize| matches!(test, Test::Equal(..)) || at == 0 || at + 2 == places;
        for (&(atom, value_cost), at) in atoms.iter().flat_map(|atom| (0..places).map(move |at| (atom, at))) {
            if at + 1 == places && places > 1 {
                self.add(expr, Change::AddArm(at, Test::Always, atom), 9 + value_cost);
            }
            for &(test, test_cost) in tests.iter().filter(|(test, _)| matters(test, at)) {
                self.add(
                    expr,
                    Change::AddArm(at, test, atom),
                    13 + value_cost + test_cost + u32::from(places == 1) * 3,
                );
            }
        }
    }
}

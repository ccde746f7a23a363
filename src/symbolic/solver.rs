//! Puts questions about a formula to the SAT solver. It is given only the gates that they need.

use batsat::{Callbacks, Lit, SolverInterface, Var, lbool};

use super::formula::Gate;
use super::{Bit, Formula};

pub enum Answer {
    Never,
    Sometimes(Assignment),
    /// It was stopped, or used up its conflicts.
    Undecided,
}

/// A value for every gate that the formula had.
pub struct Assignment(Vec<bool>);

impl Assignment {
    pub fn holds(&self, bit: Bit) -> bool {
        self.0[bit.gate()] != bit.is_negated()
    }

    /// `bits` are lowest first.
    pub fn number(&self, bits: &[Bit]) -> u64 {
        bits.iter()
            .rev()
            .fold(0, |high, &bit| high << 1 | u64::from(self.holds(bit)))
    }
}

struct Limits<'a> {
    conflicts_left: u64,
    should_stop: &'a (dyn Fn() -> bool + Sync),
    is_stopped: bool,
}

impl Callbacks for Limits<'_> {
    /// Each conflict teaches the solver one clause.
    fn on_new_clause(&mut self, _: &[Lit], kind: batsat::ClauseKind) {
        const CONFLICTS_BETWEEN_ASKING: u64 = 64;
        if matches!(kind, batsat::ClauseKind::Learnt) {
            self.conflicts_left = self.conflicts_left.saturating_sub(1);
            if self.conflicts_left.is_multiple_of(CONFLICTS_BETWEEN_ASKING) {
                self.is_stopped = self.conflicts_left == 0 || (self.should_stop)();
            }
        }
    }

    fn stop(&self) -> bool {
        self.is_stopped
    }
}

/// It serves one formula, which may grow between questions.
pub struct Solver<'a> {
    sat: batsat::Solver<Limits<'a>>,
    /// By gate.
    variables: Vec<Option<Var>>,
    is_defined: Vec<bool>,
}

impl<'a> Solver<'a> {
    pub fn new(should_stop: &'a (dyn Fn() -> bool + Sync)) -> Self {
        let limits = Limits {
            conflicts_left: 0,
            should_stop,
            is_stopped: false,
        };
        Self {
            sat: batsat::Solver::new(Default::default(), limits),
            variables: Vec::new(),
            is_defined: Vec::new(),
        }
    }

    fn literal(&mut self, formula: &Formula, root: Bit) -> Lit {
        let Self {
            sat,
            variables,
            is_defined,
        } = self;
        variables.resize(formula.gate_count(), None);
        let mut literal_of = |sat: &mut batsat::Solver<Limits>, bit: Bit| {
            let variable = *variables[bit.gate()].get_or_insert_with(|| sat.new_var_default());
            Lit::new(variable, !bit.is_negated())
        };
        let mut literals = Vec::new();
        formula.define(root, is_defined, |clause| {
            literals.clear();
            literals.extend(clause.iter().map(|&bit| literal_of(sat, bit)));
            sat.add_clause_reuse(&mut literals);
        });
        literal_of(sat, root)
    }

    /// Takes `bit` as given from now on.
    pub fn assume(&mut self, formula: &Formula, bit: Bit) {
        let literal = self.literal(formula, bit);
        self.sat.add_clause_reuse(&mut vec![literal]);
    }

    /// Whether all of `bits` can hold together.
    pub fn can_hold(&mut self, formula: &Formula, bits: &[Bit], most_conflicts: u64) -> Answer {
        let literals: Vec<Lit> = bits.iter().map(|&bit| self.literal(formula, bit)).collect();
        let limits = self.sat.cb_mut();
        limits.conflicts_left = most_conflicts;
        limits.is_stopped = (limits.should_stop)();
        let result = self.sat.solve_limited(&literals);
        if result == lbool::FALSE {
            Answer::Never
        } else if result == lbool::TRUE {
            Answer::Sometimes(self.assignment(formula))
        } else {
            Answer::Undecided
        }
    }

    /// An unknown that the solver never saw is false.
    fn assignment(&self, formula: &Formula) -> Assignment {
        let mut found = Assignment(Vec::with_capacity(formula.gate_count()));
        for (index, &gate) in formula.gates.iter().enumerate() {
            let value = match gate {
                Gate::False => false,
                Gate::Unknown => {
                    let variable = self.variables.get(index).copied().flatten();
                    variable.is_some_and(|variable| self.sat.value_var(variable) == lbool::TRUE)
                }
                Gate::And(a, b) => found.holds(a) && found.holds(b),
                Gate::Xor(a, b) => found.holds(a) != found.holds(b),
                Gate::Mux { select, high, low } => {
                    found.holds(if found.holds(select) { high } else { low })
                }
            };
            found.0.push(value);
        }
        found
    }
}

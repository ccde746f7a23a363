//! Boolean functions of unknown bits, as a graph in which equal gates are shared.

use std::io::{self, Write};
use std::ops::Not;

use rustc_hash::FxHashMap;

/// A gate's output, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bit(u32);

impl Bit {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn of(value: bool) -> Self {
        Self(value.into())
    }

    pub(super) fn of_gate(gate: usize) -> Self {
        Self((gate as u32) << 1)
    }

    pub(super) fn gate(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub(super) fn is_constant(self) -> bool {
        self.gate() == 0
    }

    fn negated_if(self, negates: bool) -> Self {
        Self(self.0 ^ u32::from(negates))
    }
}

impl Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Gate {
    False,
    Unknown,
    And(Bit, Bit),
    Xor(Bit, Bit),
    Mux { select: Bit, high: Bit, low: Bit },
}

/// Each gate comes after its inputs.
pub struct Formula {
    pub(super) gates: Vec<Gate>,
    known: FxHashMap<Gate, Bit>,
}

impl Formula {
    pub fn new() -> Self {
        Self {
            gates: vec![Gate::False],
            known: FxHashMap::default(),
        }
    }

    pub fn gate_count(&self) -> usize {
        self.gates.len()
    }

    pub fn unknown(&mut self) -> Bit {
        self.gates.push(Gate::Unknown);
        Bit::of_gate(self.gates.len() - 1)
    }

    fn shared(&mut self, gate: Gate) -> Bit {
        *self.known.entry(gate).or_insert_with(|| {
            self.gates.push(gate);
            Bit::of_gate(self.gates.len() - 1)
        })
    }

    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        let first = a.min(b);
        let second = a.max(b);
        if first == Bit::FALSE || first == !second {
            Bit::FALSE
        } else if first == Bit::TRUE || first == second {
            second
        } else {
            self.shared(Gate::And(first, second))
        }
    }

    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        !self.and(!a, !b)
    }

    pub fn implies(&mut self, premise: Bit, conclusion: Bit) -> Bit {
        self.or(!premise, conclusion)
    }

    pub fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        let first = Bit::of_gate(a.gate().min(b.gate()));
        let second = Bit::of_gate(a.gate().max(b.gate()));
        let plain = if first == second {
            Bit::FALSE
        } else if first == Bit::FALSE {
            second
        } else {
            self.shared(Gate::Xor(first, second))
        };
        plain.negated_if(a.is_negated() != b.is_negated())
    }

    pub fn mux(&mut self, select: Bit, high: Bit, low: Bit) -> Bit {
        if select.is_negated() {
            return self.mux(!select, low, high);
        }
        if select == Bit::FALSE || high == low {
            low
        } else if high == Bit::TRUE || high == select {
            self.or(select, low)
        } else if high == Bit::FALSE || high == !select {
            self.and(!select, low)
        } else if low == Bit::TRUE || low == !select {
            self.or(!select, high)
        } else if low == Bit::FALSE || low == select {
            self.and(select, high)
        } else if high == !low {
            self.xor(select, low)
        } else {
            self.shared(Gate::Mux { select, high, low })
        }
    }

    pub fn all(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        bits.into_iter()
            .fold(Bit::TRUE, |so_far, bit| self.and(so_far, bit))
    }

    pub fn any(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        !self.all(bits.into_iter().map(Bit::not))
    }

    /// `bit` where `condition` holds, as far as its last gate shows.
    pub(super) fn given(&self, bit: Bit, condition: Bit) -> Bit {
        let plain = match self.gates[bit.gate()] {
            Gate::Mux { select, high, .. } if select == condition => high,
            Gate::Mux { select, low, .. } if select == !condition => low,
            Gate::And(a, b) if a == !condition || b == !condition => Bit::FALSE,
            Gate::And(a, other) | Gate::And(other, a) if a == condition => other,
            _ => return bit,
        };
        plain.negated_if(bit.is_negated())
    }

    /// The ways in which `bit` can hold, each as bits that hold together. It looks through up to
    /// `depth` gates, and of the two inputs of an AND it divides only the later.
    pub fn cases(&self, bit: Bit, depth: u32) -> Vec<Vec<Bit>> {
        match self.gates[bit.gate()] {
            Gate::And(a, b) if depth > 0 && bit.is_negated() => {
                [self.cases(!a, depth - 1), self.cases(!b, depth - 1)].concat()
            }
            Gate::And(earlier, later) if depth > 0 => {
                let cases = self.cases(later, depth - 1).into_iter();
                cases.map(|case| [vec![earlier], case].concat()).collect()
            }
            _ => vec![vec![bit]],
        }
    }

    /// Calls `add` with the clauses that define each gate behind `root`, unless it `is_defined`
    /// already, and marks those gates.
    pub(super) fn define(
        &self,
        root: Bit,
        is_defined: &mut Vec<bool>,
        mut add: impl FnMut(&[Bit]),
    ) {
        is_defined.resize(self.gates.len(), false);
        let mut pending = vec![root];
        while let Some(bit) = pending.pop() {
            if std::mem::replace(&mut is_defined[bit.gate()], true) {
                continue;
            }
            let out = Bit::of_gate(bit.gate());
            match self.gates[bit.gate()] {
                Gate::False => add(&[!out]),
                Gate::Unknown => {}
                Gate::And(a, b) => {
                    add(&[!out, a]);
                    add(&[!out, b]);
                    add(&[out, !a, !b]);
                    pending.extend([a, b]);
                }
                Gate::Xor(a, b) => {
                    add(&[!out, a, b]);
                    add(&[!out, !a, !b]);
                    add(&[out, !a, b]);
                    add(&[out, a, !b]);
                    pending.extend([a, b]);
                }
                Gate::Mux { select, high, low } => {
                    add(&[!select, !high, out]);
                    add(&[!select, high, !out]);
                    add(&[select, !low, out]);
                    add(&[select, low, !out]);
                    // These two follow from the others, and spare the solver a choice.
                    add(&[!high, !low, out]);
                    add(&[high, low, !out]);
                    pending.extend([select, high, low]);
                }
            }
        }
    }
}

/// Clauses over variables numbered from 1, of which a negative number is the negation.
#[derive(Default)]
pub struct Cnf {
    pub variables: u32,
    pub clauses: Vec<Vec<i32>>,
}

impl Cnf {
    /// Adds the gates behind `root` on new variables, and returns its literal.
    pub fn define(&mut self, formula: &Formula, root: Bit) -> i32 {
        let mut numbers = FxHashMap::default();
        let variables = &mut self.variables;
        let mut literal = |bit: Bit| {
            let number = *numbers.entry(bit.gate()).or_insert_with(|| {
                *variables += 1;
                *variables as i32
            });
            if bit.is_negated() { -number } else { number }
        };
        formula.define(root, &mut Vec::new(), |clause| {
            self.clauses
                .push(clause.iter().map(|&bit| literal(bit)).collect());
        });
        literal(root)
    }

    /// In the DIMACS format.
    pub fn write(&self, out: &mut dyn Write, comment: &str) -> io::Result<()> {
        for line in comment.lines() {
            writeln!(out, "c {line}")?;
        }
        writeln!(out, "p cnf {} {}", self.variables, self.clauses.len())?;
        for clause in &self.clauses {
            for literal in clause {
                write!(out, "{literal} ")?;
            }
            writeln!(out, "0")?;
        }
        Ok(())
    }
}

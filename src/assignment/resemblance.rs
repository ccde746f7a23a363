//! Finds files that are the same but for names and layout, where that is not to be expected.

use std::hash::{BuildHasher, Hash};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::rules::Comparison;
use crate::datapath::{Design, SignalId};
use crate::hcl::{ExprId, ExprKind};
use crate::isa::{InstructionSet, NO_REGISTER, Program};

/// A program is compared by its runs of so many instructions.
const RUN: usize = 4;
/// With fewer unusual pieces than this, two students may well have met by chance.
const FEWEST_UNUSUAL: usize = 4;
/// A piece is usual if so many students have it, and they are at least a quarter of the class.
const FEWEST_FOR_USUAL: usize = 5;

/// A file without its names, comments and layout.
#[derive(Clone, Default)]
pub struct Shape {
    whole: u64,
    /// The expressions of a design, or a program's runs of instructions.
    pieces: FxHashSet<u64>,
}

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

impl Shape {
    /// A definition that does what one of the `teachers` does has no pieces, however it is worded.
    pub fn of_design(design: &Design, teachers: &[&Design]) -> Self {
        let mut hasher = Hasher {
            design,
            known: FxHashMap::default(),
        };
        hasher.hash_definitions();
        let comparisons =
            Vec::from_iter(teachers.iter().map(|it| (it, Comparison::new(design, it))));
        let is_given = |signal| {
            comparisons.iter().any(|(teachers, comparison)| {
                teachers
                    .signal_named(design.name(signal))
                    .is_some_and(|it| !comparison.has_changed(it))
            })
        };
        let mut shape = Self::default();
        let mut definitions = Vec::new();
        for signal in design.own_signals() {
            let Some(body) = design.body(signal) else {
                continue;
            };
            if design.is_hardware(signal) {
                definitions.push((design.name(signal), hasher.known[&body]));
            }
            if !is_given(signal) {
                shape
                    .pieces
                    .extend(design.module.walk(body).map(|expr| hasher.known[&expr]));
            }
        }
        definitions.sort_unstable();
        shape.whole = hash(definitions);
        shape
    }

    pub fn of_program(program: &Program, isa: &InstructionSet) -> Self {
        let labels = program.labels();
        let is_code = |&at: &usize| {
            let text = program.source.slice(program.code_span(at));
            !program.lines[at].bytes.is_empty() && !text.contains('.')
        };
        let lines = (0..program.lines.len()).filter(is_code);
        let decoded = lines.filter_map(|at| isa.decode(&program.lines[at].bytes));
        let is_address = |value| labels.all().iter().any(|label| label.address == value);
        let code = Vec::from_iter(decoded.map(|it| Step {
            instruction: it.instruction,
            registers: [it.ra, it.rb],
            constant: Some(it.value).filter(|&value| value == 0 || !is_address(value)),
        }));
        Self {
            whole: hash_code(&code),
            pieces: code.windows(RUN).map(hash_code).collect(),
        }
    }
}

struct Step {
    instruction: usize,
    registers: [u8; 2],
    /// An address has none, since it moves with the layout.
    constant: Option<u64>,
}

/// Registers are numbered in the order in which they appear.
fn hash_code(code: &[Step]) -> u64 {
    let mut seen = IndexSet::from([NO_REGISTER]);
    let renamed = code.iter().map(|step| {
        let registers = step.registers.map(|id| seen.insert_full(id).0);
        (step.instruction, registers, step.constant)
    });
    hash(Vec::from_iter(renamed))
}

/// Hashes expressions with helpers written out, and with no regard to the order of sets and terms.
struct Hasher<'a> {
    design: &'a Design,
    known: FxHashMap<ExprId, u64>,
}

impl Hasher<'_> {
    /// In the netlist's order, so that a helper comes before those that read it.
    fn hash_definitions(&mut self) {
        let design = self.design;
        let signals = design
            .netlist
            .order
            .iter()
            .filter_map(|&node| design.signal_at(node));
        for body in signals.filter_map(|signal| design.body(signal)) {
            let mut exprs = Vec::from_iter(design.module.walk(body));
            while let Some(expr) = exprs.pop() {
                self.known.insert(expr, self.of(expr));
            }
        }
    }

    fn of_signal(&self, signal: SignalId) -> u64 {
        let design = self.design;
        match design.body(signal).and_then(|body| self.known.get(&body)) {
            _ if design.is_hardware(signal) => hash(design.name(signal)),
            Some(&body) => body,
            None => hash(design.netlist.width(design.node(signal))),
        }
    }

    /// Its parts are known.
    fn of(&self, expr: ExprId) -> u64 {
        let design = self.design;
        let kind = design.module.kind(expr);
        let mut parts = Vec::from_iter(kind.parts().iter().map(|part| self.known[part]));
        let operator = match kind {
            ExprKind::Group(_) => return parts[0],
            &ExprKind::Number(number) => return hash(number),
            ExprKind::Name(_) => {
                let Some(node) = design.expr_node(expr) else {
                    return 0;
                };
                return match design.signal_at(node) {
                    Some(signal) => self.of_signal(signal),
                    None => design.netlist.constant(node).map_or(0, hash),
                };
            }
            ExprKind::Infix { op, .. } => op.text(),
            ExprKind::In { .. } => {
                parts[1..].sort_unstable();
                ""
            }
            ExprKind::All(_) | ExprKind::Any(_) => {
                parts.sort_unstable();
                ""
            }
            _ => "",
        };
        hash((std::mem::discriminant(kind), operator, parts))
    }
}

/// The groups of `class` that have one shape, by index. It leaves out a group that has little but
/// what is in the teacher's `own` files, or in much of the class.
pub fn unexplained_matches(class: &[Option<Shape>], own: &[Shape]) -> Vec<Vec<usize>> {
    let mut groups: IndexMap<u64, Vec<usize>> = IndexMap::new();
    let mut holders: FxHashMap<u64, usize> = FxHashMap::default();
    for (index, shape) in class.iter().enumerate() {
        let Some(shape) = shape else { continue };
        groups.entry(shape.whole).or_default().push(index);
        for &piece in &shape.pieces {
            *holders.entry(piece).or_default() += 1;
        }
    }
    let fewest_for_usual = FEWEST_FOR_USUAL.max(class.len().div_ceil(4));
    let is_unusual = |piece: &&u64| {
        holders[*piece] < fewest_for_usual && own.iter().all(|it| !it.pieces.contains(piece))
    };
    let is_unexplained = |group: &Vec<usize>| {
        let pieces = class[group[0]].iter().flat_map(|shape| &shape.pieces);
        group.len() > 1 && pieces.filter(is_unusual).count() >= FEWEST_UNUSUAL
    };
    groups.into_values().filter(is_unexplained).collect()
}

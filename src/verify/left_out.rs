//! What a test leaves out of the ISA, for a course that does not ask for all of it.

use super::case::{Case, Item, Prepared, Value};
use super::hazard_kinds::{HazardKind, kinds_in};
use super::repertoire::{Extras, Repertoire};
use super::scope::Feature;
use crate::datapath::Design;
use crate::isa::{Behaviour, Instruction, InstructionSet, Status};

/// Where the constants of a program with no `irmov` are put: below its other data.
const POOL: std::ops::Range<u64> = 0x300..0x400;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LeftOut {
    /// Programs in which the overflow flag decides a condition.
    pub overflow: bool,
    /// Programs that reach outside memory.
    pub faults: bool,
    /// Programs that meet a byte that is no instruction.
    pub invalid: bool,
    /// Indices into the instruction set.
    pub instructions: Vec<u8>,
    /// Programs with any kind of hazard but these, if they are given.
    pub hazards_but: Option<Vec<HazardKind>>,
}

/// The book's names for several instructions at once.
pub(super) const FAMILIES: [(&str, Behaviour); 4] = [
    ("OPq", Behaviour::Operate),
    ("OPl", Behaviour::Operate),
    ("cmovXX", Behaviour::Move),
    ("jXX", Behaviour::Jump),
];

/// Whether `name` is its mnemonic, or its family's.
fn is_called(instruction: &Instruction, name: &str) -> bool {
    let families = FAMILIES.iter().filter(|it| it.1 == instruction.behaviour);
    let mut names = families.map(|it| it.0).chain([&instruction.mnemonic[..]]);
    names.any(|own| own.eq_ignore_ascii_case(name))
}

impl LeftOut {
    pub const OVERFLOW: &str = "overflow";
    pub const FAULTS: &str = "faults";
    const INVALID: &str = "invalid";

    /// What the design cannot have is left out unasked.
    pub(super) fn of(design: &Design, wanted: &Extras) -> Self {
        let is_without = |what: &str| wanted.without.iter().any(|name| name == what);
        let is_left_out = |instruction: &Instruction| {
            let is_among = |names: &[String]| names.iter().any(|name| is_called(instruction, name));
            let is_needed = matches!(instruction.behaviour, Behaviour::Halt | Behaviour::Nop);
            !is_needed
                && (is_among(&wanted.without) || !wanted.only.is_empty() && !is_among(&wanted.only))
        };
        let instructions = (0..)
            .zip(&design.isa.instructions)
            .filter(|(_, it)| is_left_out(it));
        let has_overflow = design.ports.flags.has_overflow || wanted.requires(Self::OVERFLOW);
        Self {
            overflow: is_without(Self::OVERFLOW) || !has_overflow,
            faults: is_without(Self::FAULTS) || design.ports.memory.is_unbounded,
            invalid: is_without(Self::INVALID),
            instructions: instructions.map(|(which, _)| which).collect(),
            hazards_but: wanted.hazards.clone(),
        }
    }

    /// The first name in `wanted` that stands for nothing.
    pub(super) fn unknown_name<'a>(isa: &InstructionSet, wanted: &'a Extras) -> Option<&'a String> {
        let is_feature =
            |name: &&String| [Self::OVERFLOW, Self::FAULTS, Self::INVALID].contains(&name.as_str());
        let mut names = wanted
            .without
            .iter()
            .filter(|name| !is_feature(name))
            .chain(&wanted.only);
        names.find(|name| {
            !isa.instructions
                .iter()
                .any(|instruction| is_called(instruction, name))
        })
    }

    /// `irmov`, if what is left uses registers and nothing can give them values.
    pub(super) fn missing_source<'a>(&self, isa: &'a InstructionSet) -> Option<&'a Instruction> {
        use Behaviour::{Halt, Jump, Load, MoveImmediate, Nop};
        let kept = (0..)
            .zip(&isa.instructions)
            .filter(|(which, _)| !self.instructions.contains(which));
        let kept = Vec::from_iter(kept.map(|(_, instruction)| instruction.behaviour));
        let has_values = kept.contains(&MoveImmediate) || kept.contains(&Load);
        let needs_values = kept.iter().any(|it| !matches!(it, Halt | Nop | Jump));
        let source = isa
            .instructions
            .iter()
            .find(|it| it.behaviour == MoveImmediate);
        source.filter(|_| needs_values && !has_values)
    }

    pub(super) fn features(&self) -> Vec<Feature> {
        let features = [
            (self.overflow, Feature::Overflow),
            (self.faults, Feature::Faults),
            (self.invalid, Feature::UnusedCodes),
        ];
        let left_out = features.into_iter().filter(|&(is_out, _)| is_out);
        left_out.map(|(_, feature)| feature).collect()
    }

    fn has(&self, item: &Item) -> bool {
        matches!(item, Item::Instruction { which, .. } if self.instructions.contains(which))
    }

    fn allows(&self, case: &Case, program: &Prepared) -> bool {
        let ends_fairly = match program.status() {
            Status::ADR => !self.faults,
            Status::INS => !self.invalid,
            _ => true,
        };
        ends_fairly
            && !(self.overflow && program.needs_overflow)
            && !case.code.iter().any(|item| self.has(item))
    }
}

impl Repertoire<'_> {
    /// Whether the program has nothing that is left out.
    pub(super) fn allows(&self, case: &Case, program: &Prepared) -> bool {
        let has_only = |allowed: &Vec<HazardKind>| {
            kinds_in(program, self.isa)
                .iter()
                .all(|it| allowed.contains(it))
        };
        self.left_out.allows(case, program)
            && self.left_out.hazards_but.as_ref().is_none_or(has_only)
    }

    /// The program with nothing in it that is left out, if it can do without.
    pub(super) fn within_scope(
        &self,
        (mut case, mut program): (Case, Prepared),
    ) -> Option<(Case, Prepared)> {
        if case.code.iter().any(|item| self.left_out.has(item)) {
            let mut pool = Vec::new();
            for item in case.code.iter_mut().filter(|item| self.left_out.has(item)) {
                *item = self
                    .as_load(*item, &mut pool)
                    .unwrap_or(self.plain(Behaviour::Nop));
            }
            for (address, value) in pool {
                case.set_word(self.isa, address, value);
            }
            program = case.prepare(self.isa).ok()?;
        }
        self.allows(&case, &program).then_some((case, program))
    }

    /// A course may have loads before it has `irmov`. Their base is a register that tests rarely set.
    fn as_load(&self, item: Item, pool: &mut Vec<(u64, Value)>) -> Option<Item> {
        let Item::Instruction {
            which, rb, value, ..
        } = item
        else {
            return None;
        };
        let word = self.isa.word;
        let address = POOL.start + (pool.len() * word.bytes()) as u64;
        let base = word.pick(2, word.registers().len() as u8 - 1);
        let load = self.make(Behaviour::Load, 0, rb, base, address);
        let is_constant = self.instruction(which).behaviour == Behaviour::MoveImmediate;
        (is_constant && POOL.contains(&address) && !self.left_out.has(&load)).then(|| {
            pool.push((address, value));
            load
        })
    }
}

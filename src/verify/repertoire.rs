//! Which instructions a design is tested on.
//!
//! That follows from the instruction set and the plan. A design can add an optional instruction by
//! accepting it, and whatever is left out for its sake is an [`Exclusion`].

use super::case::{Case, Item};
use super::decoding::{DecodingProbe, named_codes};
use super::hazard_kinds::HazardKind;
use super::left_out::LeftOut;
use super::scope::{Exclusion, Scope, Untested};
use crate::datapath::{Design, hcl_name};
use crate::isa::{Behaviour, Instruction, InstructionSet, Provenance};

/// How the instructions to test differ from the base set.
#[derive(Clone, Debug, Default)]
pub struct Extras {
    /// Mnemonics, or `overflow`, to test whether or not the design has them.
    pub required: Vec<String>,
    /// Test no others.
    pub base_only: bool,
    /// Mnemonics or families. If there are any, no other is tested.
    pub only: Vec<String>,
    /// Likewise, or features, to leave out.
    pub without: Vec<String>,
    /// If it is given, a program has no other kind of hazard.
    pub hazards: Option<Vec<HazardKind>>,
}

impl Extras {
    pub(super) fn requires(&self, name: &str) -> bool {
        let mut named = self.required.iter().chain(&self.only);
        named.any(|wanted| wanted.eq_ignore_ascii_case(name))
    }
}

/// Instructions are indices into `isa`.
#[derive(Clone)]
pub struct Repertoire<'a> {
    pub isa: &'a InstructionSet,
    pub memory_size: usize,
    /// The instructions beyond the base set.
    pub extras: Vec<u8>,
    /// The required ones among them that the design calls invalid.
    pub refused: Vec<u8>,
    /// First bytes that must end a run with INS, one for each unused code.
    pub invalid: Vec<u8>,
    pub left_out: LeftOut,
    exclusions: Vec<Exclusion>,
}

impl<'a> Repertoire<'a> {
    pub fn of(design: &'a Design, wanted: &Extras) -> Self {
        let mut repertoire = Self::of_extras(&design.isa, design.memory_size, Vec::new());
        let mut probe = DecodingProbe::new(design);
        let named = named_codes(design);
        repertoire.leave_out(LeftOut::of(design, wanted));
        repertoire.choose_extras(wanted, &mut probe, &named);
        repertoire.note_displaced(&named);
        repertoire.choose_invalid(&probe.codes_of_pop(), &named);
        repertoire
    }

    /// What a faulty design is meant to have, though its bugs may make it seem to have more.
    /// `None` if it has not begun an instruction that is required.
    pub fn as_meant(design: &'a Design, wanted: &Extras) -> Option<Self> {
        let mut meant = Self::of(design, wanted);
        let isa = meant.isa;
        let named = named_codes(design);
        let instruction = |which: u8| &isa.instructions[usize::from(which)];
        let is_named = |&which: &u8| named.contains(&instruction(which).constant.as_str());
        meant
            .extras
            .retain(|which| is_named(which) || wanted.requires(&instruction(*which).mnemonic));
        if design.module.mentions(&hcl_name("I_POP2", isa)) {
            meant
                .invalid
                .retain(|byte| u64::from(byte >> 4) != isa.second_pop());
        }
        meant.refused.iter().all(is_named).then_some(meant)
    }

    /// Whether a verdict holds a design to all the unused codes that this does.
    pub fn is_within(&self, scope: &Scope) -> bool {
        let own = self.scope(&[]).unused_codes;
        own.iter().all(|code| scope.unused_codes.contains(code))
    }

    pub fn has_all_of(&self, case: &Case) -> bool {
        case.code.iter().all(|&item| match item {
            Item::Instruction { which, .. } => {
                self.instruction(which).provenance == Provenance::Base
                    || self.extras.contains(&which)
            }
            Item::Byte(byte) => self.invalid.contains(&(byte & 0xf0)),
            Item::Label(_) | Item::Position(_) => true,
        })
    }

    fn leave_out(&mut self, left_out: LeftOut) {
        let features = left_out.features();
        let instructions = left_out.instructions.iter();
        let mnemonics: Vec<String> = instructions
            .map(|&which| self.instruction(which))
            .filter(|instruction| instruction.provenance == Provenance::Base)
            .map(|instruction| instruction.mnemonic.clone())
            .collect();
        if !features.is_empty() || !mnemonics.is_empty() {
            self.exclusions.push(Exclusion::PartOfIsa {
                features,
                mnemonics,
            });
        }
        self.left_out = left_out;
    }

    fn choose_extras(&mut self, wanted: &Extras, probe: &mut DecodingProbe, named: &[&str]) {
        for (which, instruction) in (0..).zip(&self.isa.instructions) {
            if instruction.provenance == Provenance::Base {
                continue;
            }
            let is_accepted = probe.accepts(instruction.code);
            let is_left_out = self.left_out.instructions.contains(&which);
            if wanted.requires(&instruction.mnemonic) && !is_left_out {
                self.extras.push(which);
                self.refused.extend((!is_accepted).then_some(which));
                continue;
            }
            let is_meant = instruction.provenance == Provenance::Course
                || named.contains(&instruction.constant.as_str());
            let reason = if !is_accepted && !is_meant {
                Untested::Absent
            } else if is_left_out || wanted.base_only {
                Untested::NotWanted
            } else if !is_accepted {
                Untested::NotAccepted
            } else if instruction.provenance == Provenance::Assumed {
                Untested::NeedsMeaning { fits: None }
            } else {
                self.extras.push(which);
                continue;
            };
            let mnemonic = instruction.mnemonic.clone();
            self.exclusions
                .push(Exclusion::Optional { mnemonic, reason });
        }
    }

    fn note_displaced(&mut self, named: &[&str]) {
        for (mnemonic, why) in &self.isa.displaced {
            let constant = format!("I_{}", mnemonic.to_uppercase());
            if named.contains(&constant.as_str()) {
                let why = why.clone();
                self.exclusions.push(Exclusion::Optional {
                    mnemonic: mnemonic.clone(),
                    reason: Untested::Displaced { constant, why },
                });
            }
        }
    }

    fn choose_invalid(&mut self, codes_of_pop: &[u64], named: &[&str]) {
        let isa = self.isa;
        for code in (0..16).filter(|&code| !isa.is_valid(code << 4)) {
            let has_code = |name: &&&str| isa.constants[**name].value == i64::from(code);
            if let Some(constant) = named.iter().find(has_code) {
                let constant = constant.to_string();
                self.exclusions
                    .push(Exclusion::Undescribed { constant, code });
            } else if codes_of_pop.contains(&code.into()) {
                self.exclusions.push(Exclusion::SecondPop(code));
            } else {
                self.invalid.push(code << 4);
            }
        }
    }

    /// The base set and these instructions.
    pub fn of_extras(isa: &'a InstructionSet, memory_size: usize, extras: Vec<u8>) -> Self {
        Self {
            isa,
            memory_size,
            extras,
            refused: Vec::new(),
            invalid: Vec::new(),
            left_out: LeftOut::default(),
            exclusions: Vec::new(),
        }
    }

    pub fn with_extras(&self, extras: Vec<u8>) -> Self {
        Self {
            invalid: self.invalid.clone(),
            left_out: self.left_out.clone(),
            ..Self::of_extras(self.isa, self.memory_size, extras)
        }
    }

    /// `gaps` are what the programs or the memory leave out besides.
    pub fn scope(&self, gaps: &[Exclusion]) -> Scope {
        let mnemonic = |&which: &u8| self.instruction(which).mnemonic.clone();
        let is_kept_of_base = |which: &u8| {
            self.instruction(*which).provenance == Provenance::Base
                && !self.left_out.instructions.contains(which)
        };
        let base = (0..self.isa.instructions.len() as u8).filter(is_kept_of_base);
        let invalid = self.invalid.iter().filter(|_| !self.left_out.invalid);
        Scope {
            word: self.isa.word,
            memory_size: self.memory_size,
            base: base.map(|which| mnemonic(&which)).collect(),
            extras: self.extras.iter().map(mnemonic).collect(),
            unused_codes: invalid.map(|byte| byte >> 4).collect(),
            exclusions: [&self.exclusions, gaps, &Exclusion::ALWAYS].concat(),
        }
    }

    pub fn instruction(&self, which: u8) -> &'a Instruction {
        &self.isa.instructions[usize::from(which)]
    }

    /// The base set, and the extras.
    pub fn instructions(&self) -> impl Iterator<Item = &'a Instruction> {
        let is_included = |&(which, known): &(u8, &Instruction)| {
            known.provenance == Provenance::Base || self.extras.contains(&which)
        };
        (0..)
            .zip(&self.isa.instructions)
            .filter(is_included)
            .map(|(_, known)| known)
    }

    /// As [`Repertoire::instructions`], but for those that are left out.
    pub fn covered_instructions(&self) -> impl Iterator<Item = &'a Instruction> {
        let left_out = self.left_out.instructions.iter();
        let codes = Vec::from_iter(left_out.map(|&which| self.instruction(which).code));
        self.instructions()
            .filter(move |it| !codes.contains(&it.code))
    }

    /// The book's instruction that behaves so, and has this function in the book's numbering.
    pub fn base(&self, behaviour: Behaviour, function: u8) -> u8 {
        let first = self
            .isa
            .instructions
            .iter()
            .position(|known| known.behaviour == behaviour);
        first.map_or(0, |first| first as u8) + function
    }
}

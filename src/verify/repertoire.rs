//! Which instructions a design is tested on.

use super::scope::LeftOut;
use crate::datapath::{CacheSide, Design};
use crate::engine::{Engine, Interpreter, State, Watch};
use crate::hcl::ExprKind;
use crate::isa::Status;
use crate::isa::{Behaviour, Family, Instruction, InstructionSet, Provenance};
use crate::trace::LONGEST_WAIT;

/// How the instructions to test differ from the base set.
#[derive(Clone, Debug, Default)]
pub struct Extras {
    /// Mnemonics to test whether or not the design accepts them.
    pub required: Vec<String>,
    /// Test no others.
    pub base_only: bool,
    /// Mnemonics or families. If there are any, no other is tested.
    pub only: Vec<String>,
    /// Likewise, or features, to leave out.
    pub without: Vec<String>,
}

/// What a test's reader should know of the instructions that it did and did not try.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Note {
    /// The design seems meant to have this instruction, but turns it down.
    NotAccepted(String),
    /// The design has an instruction with this code, which nothing describes.
    Undescribed(u8),
    /// This required instruction's meaning is a guess from its name.
    Guessed(String),
    /// Not tested, because its meaning would be a guess. `fits` names a bundled file.
    NeedsMeaning {
        mnemonic: String,
        fits: Option<&'static str>,
    },
    /// Tested by one meaning, and right by that of this bundled file.
    OtherMeaning {
        mnemonic: String,
        fits: &'static str,
    },
    /// It has the code of an ALU function that the ALU lacks.
    ModelOnly(String),
    /// The features, and the mnemonics, that no program has.
    LeftOut {
        features: Vec<&'static str>,
        mnemonics: Vec<String>,
    },
}

/// Instructions are indices into `isa`.
#[derive(Clone)]
pub struct Repertoire<'a> {
    pub isa: &'a InstructionSet,
    /// The instructions beyond the base set.
    pub extras: Vec<u8>,
    /// The required ones among them that the design calls invalid.
    pub refused: Vec<u8>,
    /// Those that the design accepts, left out because their meaning is a guess.
    pub guessed: Vec<u8>,
    /// First bytes that must end a run with INS.
    pub invalid: Vec<u8>,
    pub left_out: LeftOut,
    pub notes: Vec<Note>,
}

impl<'a> Repertoire<'a> {
    pub fn of(design: &'a Design, wanted: &Extras) -> Self {
        let isa = &design.isa;
        let mut repertoire = Self::of_extras(isa, Vec::new());
        let mut fetch = FetchProbe::new(design);
        repertoire.leave_out(LeftOut::of(design, wanted));
        for (which, instruction) in (0..).zip(&isa.instructions) {
            if instruction.provenance != Provenance::Base
                && !repertoire.left_out.instructions.contains(&which)
            {
                repertoire.consider(design, wanted, which, fetch.accepts(instruction.code));
            }
        }
        let unknown = (0..16).filter(|&icode| !isa.is_valid(icode << 4));
        let (own, free): (Vec<u8>, Vec<u8>) =
            unknown.partition(|&icode| design.ports.book.is_some() && mentions(design, icode));
        for icode in own {
            if u64::from(icode) != isa.second_pop() && fetch.accepts(icode << 4) {
                repertoire.notes.push(Note::Undescribed(icode));
            }
        }
        // A design that accepts every code, even those it says nothing about, has lost its check.
        repertoire.invalid = free.iter().map(|icode| icode << 4).collect();
        if !repertoire.invalid.iter().all(|&byte| fetch.accepts(byte)) {
            repertoire.invalid.retain(|&byte| !fetch.accepts(byte));
        }
        repertoire
    }

    fn leave_out(&mut self, left_out: LeftOut) {
        let features = [
            (left_out.overflow, "the overflow flag"),
            (left_out.faults, "memory faults"),
            (left_out.invalid, "invalid instructions"),
        ];
        let features = features
            .into_iter()
            .filter_map(|(is_out, name)| is_out.then_some(name))
            .collect();
        let instructions = left_out
            .instructions
            .iter()
            .map(|&which| self.instruction(which));
        let of_book = instructions.filter(|instruction| instruction.provenance == Provenance::Base);
        let mnemonics = of_book
            .map(|instruction| instruction.mnemonic.clone())
            .collect();
        if !left_out.is_nothing() {
            self.notes.push(Note::LeftOut {
                features,
                mnemonics,
            });
        }
        self.left_out = left_out;
    }

    fn consider(&mut self, design: &Design, wanted: &Extras, which: u8, is_accepted: bool) {
        let instruction = self.instruction(which);
        let mnemonic = instruction.mnemonic.clone();
        let is_guessed = instruction.provenance == Provenance::Assumed;
        let mut named = wanted.required.iter().chain(&wanted.only);
        if named.any(|name| name.eq_ignore_ascii_case(&mnemonic)) {
            self.extras.push(which);
            if !is_accepted {
                self.refused.push(which);
            }
            if is_guessed {
                self.notes.push(Note::Guessed(mnemonic));
            }
            return;
        }
        if wanted.base_only {
            return;
        }
        if is_accepted && is_guessed {
            self.guessed.push(which);
        } else if is_accepted {
            self.extras.push(which);
        } else if instruction.provenance == Provenance::Course
            || design.ports.book.is_some() && mentions(design, instruction.icode())
        {
            self.notes.push(Note::NotAccepted(mnemonic));
        }
    }

    fn of_extras(isa: &'a InstructionSet, extras: Vec<u8>) -> Self {
        Self {
            isa,
            extras,
            refused: Vec::new(),
            guessed: Vec::new(),
            invalid: Vec::new(),
            left_out: LeftOut::default(),
            notes: Vec::new(),
        }
    }

    /// The base set and one more instruction.
    pub fn of_one(isa: &'a InstructionSet, which: u8) -> Self {
        Self::of_extras(isa, vec![which])
    }

    pub fn with_extras(&self, extras: Vec<u8>) -> Self {
        Self {
            invalid: self.invalid.clone(),
            left_out: self.left_out.clone(),
            ..Self::of_extras(self.isa, extras)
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

/// Asks a design which first bytes it takes for instructions.
struct FetchProbe<'a> {
    design: &'a Design,
    engine: Interpreter,
    reset: State,
}

impl<'a> FetchProbe<'a> {
    fn new(design: &'a Design) -> Self {
        let ports = &design.ports;
        let nodes = [
            design.node(ports.judge_of_codes()),
            design.node(ports.fetch.icode),
            design.node(ports.fetch.address),
        ];
        let engine = Interpreter::new(
            &design.netlist,
            &Watch {
                stop: design.ports.stop,
                nodes: &nodes,
            },
        );
        Self {
            design,
            engine,
            reset: State::initial(&design.netlist),
        }
    }

    fn load(&mut self, byte: u8) {
        self.engine.edit(&mut |state| {
            state.copy_from(&self.reset);
            self.design.load(state, &[byte]);
        });
    }

    /// With only zeros behind it, an instruction is followed by `halt`.
    fn runs_to_a_halt(&mut self, byte: u8) -> bool {
        self.load(byte);
        self.engine.advance(LONGEST_WAIT);
        Status(
            self.engine
                .value(self.design.node(self.design.ports.status)),
        ) == Status::HLT
    }

    /// A design whose fetch takes time is asked once it has the byte.
    fn accepts(&mut self, byte: u8) -> bool {
        let design = self.design;
        let fetch = design.ports.fetch;
        let Some(book) = design.ports.book else {
            // A bare design that turns down no code has not thereby got every instruction.
            const LAST_CODE: u8 = 0xf0;
            return self.runs_to_a_halt(byte) && !self.runs_to_a_halt(LAST_CODE);
        };
        self.load(byte);
        if let Some(cache) = design.ports.cache(CacheSide::Instruction) {
            self.engine.advance(cache.shape.miss);
            // A design that does not wait has moved on, and never sees the byte.
            if self.engine.value(design.node(fetch.address)) != 0 {
                return false;
            }
        }
        let is_valid = |engine: &Interpreter| engine.value(design.node(book.is_valid)) != 0;
        let at_first = is_valid(&self.engine);
        for _ in 0..LONGEST_WAIT {
            if self.engine.value(design.node(fetch.icode)) == u64::from(byte >> 4) {
                return is_valid(&self.engine);
            }
            if self.engine.advance(1) == 0 {
                break;
            }
        }
        at_first
    }
}

/// Whether some definition has `icode` as a number, or as a constant that could be an instruction code.
fn mentions(design: &Design, icode: u8) -> bool {
    design.module.exprs.iter().any(|expr| match &expr.kind {
        ExprKind::Number(value) => *value == u64::from(icode),
        ExprKind::Name(name) => {
            let constant = design
                .constants
                .get(name)
                .or_else(|| design.isa.constants.get(name));
            constant.is_some_and(|found| {
                matches!(found.family, Family::Icode | Family::Other)
                    && found.value == i64::from(icode)
            })
        }
        _ => false,
    })
}

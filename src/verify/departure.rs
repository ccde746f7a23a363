//! The ways in which a submission can pass its tests and yet not be the processor that was set.

use std::cmp::Reverse;

use super::{Budget, Exclusion, Verdict};
use crate::datapath::{Datapath, Design};
use crate::engine::EngineKind;
use crate::isa::{Behaviour, Catalogue, Program, WordSize};
use crate::source::Source;
use crate::trace::{LONGEST_WAIT, Run};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Departure {
    /// The first instruction whose code is not the teacher's.
    Renumbered {
        mnemonic: String,
        own: u8,
        usual: u8,
    },
    /// The `icode` of an instruction that the teacher has not described.
    PrivateInstruction(u8),
    /// Likewise, the first byte of an operation of the ALU.
    PrivateFunction(u8),
    Datapath {
        own: Datapath,
        usual: Datapath,
    },
    WordSize {
        own: WordSize,
        usual: WordSize,
    },
}

/// Those that show in one design, without the rest of its class.
pub fn departures(design: &Design, verdict: &Verdict, budget: &Budget) -> Vec<Departure> {
    let mut departures = Vec::from_iter(renumbering(design));
    for exclusion in &verdict.scope.exclusions {
        if let Exclusion::Undescribed { code, .. } = *exclusion {
            departures.push(Departure::PrivateInstruction(code));
        }
    }
    // A faulty design can give any result by accident.
    if verdict.passed() {
        departures.extend(private_function(design, budget));
    }
    departures
}

/// The teacher's numbering is what is left without the submission's header and `quote` lines.
fn renumbering(design: &Design) -> Option<Departure> {
    let teachers = Catalogue {
        header: None,
        ..design.options.catalogue.clone()
    };
    let usual_set = teachers.instruction_set(design.word).ok()?;
    design.isa.instructions.iter().find_map(|own| {
        let usual = usual_set.by_mnemonic(&own.mnemonic)?;
        (own.code != usual.code).then(|| Departure::Renumbered {
            mnemonic: own.mnemonic.clone(),
            own: own.code,
            usual: usual.code,
        })
    })
}

/// The book's ALU gives 0 for a function that nothing defines, so any other result is the design's
/// own doing. A design with its own ALU may give anything, and is not asked.
fn private_function(design: &Design, budget: &Budget) -> Option<Departure> {
    const RESULTS: u64 = 0x800;
    const SPACING: u64 = 8;
    design.ports.book?;
    let first_byte = (design.isa.icode(Behaviour::Operate) as u8) << 4;
    let mut undefined =
        (first_byte..=first_byte | 15).filter(|&byte| design.isa.has_undefined_function(byte));
    let result_address = |byte: u8| RESULTS + u64::from(byte & 15) * SPACING;

    let suffix = design.word.suffix();
    let [a, b] = [0, 1].map(|id| design.word.registers()[id]);
    let mut text = String::new();
    for byte in undefined.clone() {
        text += &format!("irmov{suffix} $3, {a}\nirmov{suffix} $22, {b}\n");
        text += &format!(".byte {byte}\n.byte 0x01\n");
        text += &format!("rmmov{suffix} {b}, {}\n", result_address(byte));
    }
    let program = Program::read(Source::new("functions.ys", text + "halt"), &design.isa).ok()?;
    let image = program.image(design.memory_size).ok()?;
    let mut run = Run::start(design, &image, EngineKind::Interp);
    let cycles = run.advance(budget.allow(design, LONGEST_WAIT));
    budget.spend(design, cycles);
    let machine = run.machine();
    let private = undefined.find(|&byte| machine.word_at(result_address(byte)) != 0);
    private.map(Departure::PrivateFunction)
}

#[derive(Clone, Copy)]
pub struct Processor {
    pub datapath: Datapath,
    pub word: WordSize,
    is_pipelined: bool,
    is_bare: bool,
}

impl Processor {
    pub fn of(design: &Design) -> Self {
        Self {
            datapath: design.datapath,
            word: design.word,
            is_pipelined: design.ports.pipeline.is_some(),
            is_bare: !design.datapath.is_in_book(),
        }
    }

    /// The commonest datapath and word size. A tie goes to the lab's: PIPE, and 64 bits.
    ///
    /// A function is scored on a pipeline, and its author may hand in a SEQ design too. So if the
    /// class `is_scored`, any pipeline wins over a design that is none.
    pub fn usual_in(class: &[Self], is_scored: bool) -> Option<Self> {
        let count = |is_alike: &dyn Fn(&&Self) -> bool| class.iter().filter(is_alike).count();
        let commonest = class.iter().min_by_key(|own| {
            let is_sequential = !own.is_pipelined;
            let designs = Reverse(count(&|each| each.datapath == own.datapath));
            (
                is_scored && is_sequential,
                designs,
                is_sequential,
                own.is_bare,
            )
        })?;
        let word = [WordSize::Bits64, WordSize::Bits32]
            .into_iter()
            .min_by_key(|&word| Reverse(count(&|each| each.word == word)))?;
        Some(Self { word, ..*commonest })
    }

    pub fn departures_from(self, usual: Self) -> impl Iterator<Item = Departure> {
        let datapath = (self.datapath != usual.datapath).then_some(Departure::Datapath {
            own: self.datapath,
            usual: usual.datapath,
        });
        let word = (self.word != usual.word).then_some(Departure::WordSize {
            own: self.word,
            usual: usual.word,
        });
        datapath.into_iter().chain(word)
    }
}

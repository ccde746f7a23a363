//! A whole program round the function: it passes one block of words, and halts.
//!
//! The function has the address, the registers and the neighbours in memory that it has in the
//! lab, since a predictor may go by addresses, and students count on the rest.

use std::fmt::{self, Display};

use super::{Fault, Function};
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::isa::{InstructionSet, Program, WordSize};
use crate::source::{Rejection, Source};
use crate::trace::{Code, Outcome, Run};

/// What follows the source and precedes the destination, what follows that, and what it holds.
const FIRST_GUARD: i64 = 0xbc_defa;
const LAST_GUARD: i64 = 0xde_fabc;
const UNWRITTEN: i64 = 0xcd_efab;
const STACK_WORDS: u64 = 16;
const DESTINATION_ALIGNMENT: u64 = 16;
/// The plain loop on a design that never forwards takes a tenth of these.
const SPARE_CYCLES: u64 = 2000;
const CYCLES_PER_WORD: u64 = 300;

pub struct Layout {
    pub src: u64,
    pub dst: u64,
    pub stack: u64,
}

impl Layout {
    pub fn new(function: &Function, length: usize) -> Self {
        let size = function.word().bytes() as u64;
        let with_guard = (length as u64 + 1) * size;
        let src = function.end.next_multiple_of(size);
        let dst = (src + with_guard).next_multiple_of(DESTINATION_ALIGNMENT) + size;
        Self {
            src,
            dst,
            stack: dst + with_guard + STACK_WORDS * size,
        }
    }
}

/// A word of one of the two blocks, or just outside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Src(i64),
    Dst(i64),
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Src(index) => write!(f, "src[{index}]"),
            Self::Dst(index) => write!(f, "dst[{index}]"),
        }
    }
}

/// The operands of the code that calls the function, as labels or as numbers.
struct Operands<T> {
    stack: T,
    src: T,
    dst: T,
    entry: T,
}

/// Y86-64 passes arguments in registers, and the 32-bit edition on the stack.
fn prologue(word: WordSize, length: usize, operands: Operands<impl Display>) -> String {
    let Operands {
        stack,
        src,
        dst,
        entry,
    } = operands;
    let mut lines = match word {
        WordSize::Bits64 => vec![
            format!("irmovq {stack}, %rsp"),
            format!("irmovq ${length}, %rdx"),
            format!("irmovq {dst}, %rsi"),
            format!("irmovq {src}, %rdi"),
        ],
        WordSize::Bits32 => {
            let mut lines = vec![
                format!("irmovl {stack}, %esp"),
                format!("irmovl {stack}, %ebp"),
            ];
            for argument in [format!("${length}"), dst.to_string(), src.to_string()] {
                lines.extend([format!("irmovl {argument}, %eax"), "pushl %eax".to_owned()]);
            }
            lines
        }
    };
    lines.extend([format!("call {entry}"), "halt".to_owned()]);
    lines.iter().map(|line| format!("    {line}\n")).collect()
}

fn prologue_bytes(isa: &InstructionSet, length: usize, operands: Operands<u64>) -> Vec<u8> {
    let source = Source::new("driver", prologue(isa.word, length, operands));
    let program = Program::read(source, isa).expect("every instruction set has the book's");
    program
        .lines
        .into_iter()
        .flat_map(|line| line.bytes)
        .collect()
}

pub fn prologue_length(isa: &InstructionSet) -> u64 {
    let operands = Operands {
        stack: 0,
        src: 0,
        dst: 0,
        entry: 0,
    };
    prologue_bytes(isa, 0, operands).len() as u64
}

pub struct Driver<'a> {
    pub(super) design: &'a Design,
    pub(super) function: &'a Function,
    /// The words to copy.
    pub data: Vec<i64>,
    pub image: Vec<u8>,
    layout: Layout,
}

impl<'a> Driver<'a> {
    /// The words count up from 1, as the lab's do, so each tells where it came from.
    pub(super) fn with_signs(design: &'a Design, function: &'a Function, signs: &[bool]) -> Self {
        let signed = |(size, &is_positive): (i64, &bool)| if is_positive { size } else { -size };
        Self::new(design, function, (1..).zip(signs).map(signed).collect())
    }

    /// There must be room for the data.
    pub fn new(design: &'a Design, function: &'a Function, data: Vec<i64>) -> Self {
        let layout = Layout::new(function, data.len());
        let operands = Operands {
            stack: layout.stack,
            src: layout.src,
            dst: layout.dst,
            entry: function.entry,
        };
        let prologue = prologue_bytes(&design.isa, data.len(), operands);
        let mut image = function.image.clone();
        image[..prologue.len()].copy_from_slice(&prologue);
        let mut driver = Self {
            design,
            function,
            data,
            image,
            layout,
        };
        for (place, value) in driver.first_contents() {
            let address = driver.address_of(place) as usize;
            design
                .word
                .write(&mut driver.image[address..], value as u64);
        }
        driver
    }

    pub fn length(&self) -> usize {
        self.data.len()
    }

    fn first_contents(&self) -> Vec<(Place, i64)> {
        let length = self.length() as i64;
        let mut words = Vec::from_iter((0..).map(Place::Src).zip(self.data.iter().copied()));
        words.push((Place::Src(length), FIRST_GUARD));
        words.push((Place::Dst(-1), FIRST_GUARD));
        words.extend((0..length).map(|index| (Place::Dst(index), UNWRITTEN)));
        words.push((Place::Dst(length), LAST_GUARD));
        words
    }

    /// The words that are checked afterwards, with what they should be.
    pub(super) fn due_contents(&self) -> impl Iterator<Item = (Place, i64)> {
        let block = |place: fn(i64) -> Place| (0..).map(place).zip(self.data.iter().copied());
        let guards = [
            (Place::Dst(-1), FIRST_GUARD),
            (Place::Dst(self.length() as i64), LAST_GUARD),
        ];
        block(Place::Dst).chain(guards).chain(block(Place::Src))
    }

    pub(super) fn due_count(&self) -> i64 {
        self.data.iter().filter(|&&word| word > 0).count() as i64
    }

    pub(super) fn address_of(&self, place: Place) -> u64 {
        let (start, index) = match place {
            Place::Src(index) => (self.layout.src, index),
            Place::Dst(index) => (self.layout.dst, index),
        };
        start.wrapping_add_signed(index * self.design.word.bytes() as i64)
    }

    pub(super) fn halt_address(&self) -> u64 {
        self.function.origin - 1
    }

    pub fn most_cycles(&self) -> u64 {
        // The allowance is over eight cycles an instruction, so this lets every access miss.
        let misses: u64 = self
            .design
            .ports
            .caches
            .iter()
            .map(|cache| cache.shape.miss)
            .sum();
        (SPARE_CYCLES + CYCLES_PER_WORD * self.length() as u64) * (1 + misses.div_ceil(8))
    }

    pub fn code(&self) -> Code<'_> {
        Code {
            isa: &self.design.isa,
            program: &self.function.program,
            image: &self.image,
        }
    }

    /// With no design, it runs on the ISA model.
    pub(super) fn run_on(&self, design: Option<&Design>) -> Outcome {
        let Some(design) = design else {
            return Outcome::of_model(self.code(), self.most_cycles());
        };
        Run::start(design, &self.image, EngineKind::Interp).finish(self.most_cycles())
    }

    pub fn accepts(&self, outcome: &Outcome) -> bool {
        Fault::of_outcome(self, outcome).is_none()
    }

    /// Assembly for the same image. Its labels are ones that a student will not have.
    pub fn text(&self) -> String {
        let function = self.function.program.source.text().trim_end();
        format!("{}\n{function}\n\n{}", self.caller_text(), self.data_text())
    }

    /// The same image from a text that starts with the function, so that its lines keep their numbers.
    pub fn program(&self) -> Result<Program, Rejection> {
        let source = &self.function.program.source;
        let function = source.text().trim_end();
        let (data, caller) = (self.data_text(), self.caller_text());
        let text = format!("{function}\n\n{data}\n    .pos 0\n{caller}");
        let whole = Source::new(format!("{}+driver", source.name()), text);
        Program::read_at(whole, &self.design.isa, self.function.origin)
    }

    fn caller_text(&self) -> String {
        let length = self.length();
        let operands = Operands {
            stack: "driver_stack",
            src: "driver_src",
            dst: "driver_dst",
            entry: "ncopy",
        };
        let count = self.due_count();
        let code = prologue(self.design.word, length, operands);
        format!("# Calls ncopy with length {length}. It should return {count}.\n{code}")
    }

    fn data_text(&self) -> String {
        let word = self.design.word;
        let mut text = String::new();
        let directive = word.pick(".long", ".quad");
        for (place, value) in self.first_contents() {
            match place {
                Place::Src(0) => text += &format!("    .align {}\ndriver_src:\n", word.bytes()),
                Place::Dst(-1) => text += &format!("    .align {DESTINATION_ALIGNMENT}\n"),
                Place::Dst(0) => text += "driver_dst:\n",
                _ => {}
            }
            text += &format!(
                "    {directive} {}\n",
                word.show(value as u64 & word.mask())
            );
        }
        text + &format!("    .pos {:#x}\ndriver_stack:\n", self.layout.stack)
    }
}

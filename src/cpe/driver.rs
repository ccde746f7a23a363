//! A whole program round the function: it passes one block of words, and halts.
//!
//! The function has the address, the registers and the neighbours in memory that it has in the
//! lab, since a predictor may go by addresses, and students count on the rest.

use std::cell::OnceCell;
use std::ops::Range;

use super::layout::{GAP_WORDS, Layout};
use super::{Fault, Function, Place, Placement};
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::isa::{
    Behaviour, FRAME_POINTER, Instruction, InstructionSet, NO_REGISTER, Program, STACK_POINTER,
    WordSize,
};
use crate::source::{Rejection, Source};
use crate::trace::{Code, Outcome, Run};

/// What follows the source and precedes the destination, what follows that, and what it holds.
const FIRST_GUARD: i64 = 0xbc_defa;
const LAST_GUARD: i64 = 0xde_fabc;
const UNWRITTEN: i64 = 0xcd_efab;
/// The plain loop on a design that never forwards takes a tenth of these.
const SPARE_CYCLES: u64 = 2000;
const CYCLES_PER_WORD: u64 = 300;

/// What a driver passes to the function.
#[derive(Clone, Debug)]
pub struct Call {
    /// The words to copy.
    pub data: Vec<i64>,
    pub placement: Placement,
}

impl Call {
    pub(super) fn with_words(data: Vec<i64>) -> Self {
        Self {
            data,
            placement: Placement::Lab,
        }
    }

    /// The words count up from 1, as the lab's do, so each tells where it came from.
    pub(super) fn with_signs(signs: impl IntoIterator<Item = bool>) -> Self {
        let signed = |(size, is_positive): (i64, bool)| if is_positive { size } else { -size };
        Self::with_words((1..).zip(signs).map(signed).collect())
    }
}

/// The operands of the code that calls the function, as text or as numbers.
#[derive(Default)]
struct Operands<T> {
    stack: T,
    length: T,
    src: T,
    dst: T,
    entry: T,
}

/// One instruction of that code.
struct Step<'a, T> {
    instruction: &'a Instruction,
    ra: u8,
    rb: u8,
    value: T,
}

/// Y86-64 passes arguments in registers, and the 32-bit edition on the stack.
fn prologue<T: Copy + Default>(isa: &InstructionSet, operands: Operands<T>) -> Vec<Step<'_, T>> {
    let step = |behaviour, ra, rb, value| Step {
        instruction: isa.of_behaviour(behaviour),
        ra,
        rb,
        value,
    };
    let set = |register, value| step(Behaviour::MoveImmediate, NO_REGISTER, register, value);
    let named = |name| isa.word.register_id(name).expect("the edition has it");
    let mut steps = vec![set(STACK_POINTER, operands.stack)];
    match isa.word {
        WordSize::Bits64 => steps.extend([
            set(named("%rdx"), operands.length),
            set(named("%rsi"), operands.dst),
            set(named("%rdi"), operands.src),
        ]),
        WordSize::Bits32 => {
            steps.push(set(FRAME_POINTER, operands.stack));
            let scratch = named("%eax");
            for argument in [operands.length, operands.dst, operands.src] {
                steps.push(set(scratch, argument));
                steps.push(step(Behaviour::Push, scratch, NO_REGISTER, T::default()));
            }
        }
    }
    steps.push(step(Behaviour::Call, 0, 0, operands.entry));
    steps.push(step(Behaviour::Halt, 0, 0, T::default()));
    steps
}

fn prologue_bytes(isa: &InstructionSet, operands: Operands<u64>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for step in prologue(isa, operands) {
        let instruction = step.instruction;
        instruction.encode(isa.word, step.ra, step.rb, step.value, &mut bytes);
    }
    bytes
}

pub fn prologue_length(isa: &InstructionSet) -> u64 {
    prologue_bytes(isa, Operands::default()).len() as u64
}

pub struct Driver<'a> {
    pub(super) design: &'a Design,
    pub(super) function: &'a Function,
    pub(super) call: Call,
    pub(super) layout: Layout,
    /// It is as large as memory, so it is made only for a driver that is looked into.
    image: OnceCell<Vec<u8>>,
}

impl<'a> Driver<'a> {
    /// It can be run only if it [fits](Self::fits).
    pub fn new(design: &'a Design, function: &'a Function, call: Call) -> Self {
        Self {
            design,
            function,
            layout: Layout::new(function, call.data.len(), call.placement),
            call,
            image: OnceCell::new(),
        }
    }

    pub fn length(&self) -> usize {
        self.call.data.len()
    }

    pub(super) fn fits(&self) -> bool {
        self.layout.stack <= self.design.memory_size as u64
    }

    /// Adds the caller and the blocks to a memory that holds the function.
    pub(super) fn place(&self, memory: &mut [u8]) {
        let operands = Operands {
            stack: self.layout.stack,
            length: self.length() as u64,
            src: self.layout.src,
            dst: self.layout.dst,
            entry: self.function.entry,
        };
        let prologue = prologue_bytes(&self.design.isa, operands);
        memory[..prologue.len()].copy_from_slice(&prologue);
        for (place, value) in self.first_contents() {
            let bytes = &mut memory[self.address_of(place) as usize..];
            self.design.word.write(bytes, value as u64);
        }
    }

    pub fn image(&self) -> &[u8] {
        self.image.get_or_init(|| {
            let mut image = self.function.image.clone();
            self.place(&mut image);
            image
        })
    }

    fn block(&self, place: fn(i64) -> Place) -> impl Iterator<Item = (Place, i64)> {
        (0..).map(place).zip(self.call.data.iter().copied())
    }

    fn first_contents(&self) -> impl Iterator<Item = (Place, i64)> {
        let length = self.length() as i64;
        // A function that counts the word after the source could allow for the lab's sign.
        let after_source = match self.call.placement {
            Placement::Lab => FIRST_GUARD,
            Placement::Apart => -FIRST_GUARD,
        };
        self.block(Place::Src)
            .chain([(Place::Src(length), after_source)])
            .chain([(Place::Dst(-1), FIRST_GUARD)])
            .chain((0..length).map(|index| (Place::Dst(index), UNWRITTEN)))
            .chain([(Place::Dst(length), LAST_GUARD)])
    }

    /// The words that are checked afterwards, with what they should be.
    pub(super) fn due_contents(&self) -> impl Iterator<Item = (Place, i64)> {
        let guards = [
            (Place::Dst(-1), FIRST_GUARD),
            (Place::Dst(self.length() as i64), LAST_GUARD),
        ];
        let copy = self.block(Place::Dst);
        copy.chain(guards).chain(self.block(Place::Src))
    }

    pub(super) fn due_count(&self) -> i64 {
        let is_counted = |word: &&i64| self.function.counted.matches(**word);
        self.call.data.iter().filter(is_counted).count() as i64
    }

    fn word_bytes(&self) -> u64 {
        self.design.word.bytes() as u64
    }

    pub(super) fn address_of(&self, place: Place) -> u64 {
        let (start, index) = match place {
            Place::Src(index) => (self.layout.src, index),
            Place::Dst(index) => (self.layout.dst, index),
        };
        start.wrapping_add_signed(index * self.word_bytes() as i64)
    }

    /// The word at an address, if that is in a block or near one.
    pub fn place_at(&self, address: u64) -> Option<Place> {
        let reach = GAP_WORDS as i64 / 2;
        let near = -reach..self.length() as i64 + reach;
        let places = near.flat_map(|index| [Place::Dst(index), Place::Src(index)]);
        let distance = |place: &Place| match *place {
            Place::Src(index) | Place::Dst(index) => {
                index.abs_diff(index.min(self.length() as i64 - 1).max(0))
            }
        };
        places
            .filter(|&place| self.address_of(place) == address)
            .min_by_key(distance)
    }

    /// A function may store into the copy, the stack, and the bytes of its own file.
    pub(super) fn may_store_at(&self, address: u64) -> bool {
        let copy = self.layout.dst..self.address_of(Place::Dst(self.length() as i64));
        let stack = self.layout.stack_limit..self.layout.stack;
        let own = self.function.origin..self.function.end;
        let holds =
            |room: Range<u64>| room.start <= address && address + self.word_bytes() <= room.end;
        holds(copy) || holds(stack) || holds(own)
    }

    pub(super) fn stack_pointer_at_call(&self) -> u64 {
        let pushed_arguments = self.design.word.pick(3, 0);
        self.layout.stack - pushed_arguments * self.word_bytes()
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
            image: self.image(),
        }
    }

    /// With no design, it runs on the ISA model.
    pub(super) fn run_on(&self, design: Option<&Design>) -> Outcome {
        let Some(design) = design else {
            return Outcome::of_model(self.code(), self.most_cycles());
        };
        Run::start(design, self.image(), EngineKind::Interp).finish(self.most_cycles())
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
        let length = self.length().to_string();
        let operands = Operands {
            stack: "driver_stack",
            length: &length,
            src: "driver_src",
            dst: "driver_dst",
            entry: "ncopy",
        };
        let count = self.due_count();
        let mut text = format!("# Calls ncopy with length {length}. It should return {count}.\n");
        for step in prologue(&self.design.isa, operands) {
            let instruction = step.instruction;
            let line = instruction.format(self.design.word, step.ra, step.rb, step.value);
            text += &format!("    {line}\n");
        }
        text
    }

    fn data_text(&self) -> String {
        let word = self.design.word;
        let mut text = String::new();
        let directive = word.pick(".long", ".quad");
        let position = |address: u64| format!("    .pos {address:#x}\n");
        for (place, value) in self.first_contents() {
            match place {
                Place::Src(0) => text += &(position(self.layout.src) + "driver_src:\n"),
                Place::Dst(-1) => text += &position(self.address_of(place)),
                Place::Dst(0) => text += "driver_dst:\n",
                _ => {}
            }
            let value = word.show(value as u64 & word.mask());
            text += &format!("    {directive} {value}\n");
        }
        text + &position(self.layout.stack) + "driver_stack:\n"
    }
}

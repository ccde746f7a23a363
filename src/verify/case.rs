//! A generated test program, in a form that is easy to build and to cut down.

use std::ops::Range;

use crate::isa::{
    Behaviour, Decoded, Fault, Flags, InstructionSet, Machine, Model, Operand, Status, Workings,
};

/// So near the end of memory, the book's processors and the ISA differ on what can be fetched.
pub const END_MARGIN: u64 = 16;
/// A case that runs for longer than this is taken never to end.
const MOST_STEPS: u64 = 600;

pub type Label = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Number(u64),
    Label(Label),
}

impl Value {
    fn resolve(self, address_of: impl Fn(Label) -> u64) -> u64 {
        match self {
            Self::Number(number) => number,
            Self::Label(label) => address_of(label),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    /// `which` is an index into the instruction set.
    Instruction {
        which: u8,
        ra: u8,
        rb: u8,
        value: Value,
    },
    Label(Label),
    /// An invalid instruction.
    Byte(u8),
    /// The code goes on at this address.
    Position(u64),
}

impl Item {
    pub fn label(self) -> Option<Label> {
        match self {
            Self::Label(label) => Some(label),
            _ => None,
        }
    }

    pub fn is(self, instruction: u8) -> bool {
        matches!(self, Self::Instruction { which, .. } if which == instruction)
    }

    /// Whether it is executed, which an invalid instruction is too.
    fn is_instruction(self) -> bool {
        matches!(self, Self::Instruction { .. } | Self::Byte(_))
    }

    /// Adds its bytes to the `image` so far.
    pub fn encode(
        self,
        isa: &InstructionSet,
        address_of: impl Fn(Label) -> u64,
        image: &mut Vec<u8>,
    ) {
        match self {
            Self::Instruction {
                which,
                ra,
                rb,
                value,
            } => {
                let instruction = &isa.instructions[usize::from(which)];
                instruction.encode(isa.word, ra, rb, value.resolve(address_of), image);
            }
            Self::Byte(byte) => image.push(byte),
            Self::Position(address) => image.resize(address as usize, 0),
            Self::Label(_) => {}
        }
    }

    /// The address of the next item, if this one is at `start`.
    pub fn end(self, start: u64, isa: &InstructionSet) -> u64 {
        match self {
            Self::Instruction { which, .. } => {
                start + isa.instructions[usize::from(which)].length(isa.word) as u64
            }
            Self::Label(_) => start,
            Self::Byte(_) => start + 1,
            Self::Position(address) => address,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    /// From address 0.
    pub code: Vec<Item>,
    /// Words by address, in order.
    pub data: Vec<(u64, Value)>,
    pub memory_size: usize,
    /// Whether it may load from its code, and store over what it has finished with. That is fair,
    /// but baffling unless it is the point.
    pub may_touch_code: bool,
}

/// A case that has been assembled and run on the ISA model.
pub struct Prepared {
    pub image: Vec<u8>,
    pub expected: Machine,
    /// What ends it. Nothing does if it comes to a jump to itself, and stays there.
    pub fault: Option<Fault>,
    pub steps: u64,
    /// Whether the overflow flag decides some condition.
    pub needs_overflow: bool,
}

/// Why a case could fail on a correct design.
pub enum Unfair {
    /// The item at this index sends control to an address that starts no instruction.
    Astray { item: usize, to: u64 },
    /// The item at this index stores into the code, or loads from it.
    TouchesCode { item: usize },
    /// It does not end soon, or does not fit.
    Unbounded,
}

impl Prepared {
    pub fn status(&self) -> Status {
        self.fault.map_or(Status::AOK, Fault::status)
    }

    pub fn halts(&self) -> bool {
        self.fault == Some(Fault::Halt)
    }
}

/// Whether the instruction that the model is about to execute would go the other way with no overflow.
pub(super) fn overflow_decides(model: &Model) -> bool {
    let flags = model.machine.flags;
    let without = Flags::new(flags.zero(), flags.sign(), false);
    flags.overflow()
        && model.fetch().is_ok_and(|decoded| {
            let is_conditional = matches!(decoded.behaviour, Behaviour::Move | Behaviour::Jump);
            is_conditional && flags.hold(decoded.function) != without.hold(decoded.function)
        })
}

fn overlap(a: &Range<u64>, b: &Range<u64>) -> bool {
    a.start < b.end && b.start < a.end
}

/// The stretches of memory that hold a case's code.
struct CodeMap {
    stretches: Vec<Range<u64>>,
    word_bytes: u64,
}

impl CodeMap {
    fn word_at(&self, address: u64) -> Range<u64> {
        address..address.saturating_add(self.word_bytes)
    }

    fn overlaps_word_at(&self, address: u64) -> bool {
        let word = self.word_at(address);
        self.stretches.iter().any(|code| overlap(code, &word))
    }
}

impl Case {
    pub fn new(code: Vec<Item>, data: Vec<(u64, Value)>, memory_size: usize) -> Self {
        Self {
            code,
            data,
            memory_size,
            may_touch_code: false,
        }
    }

    /// Puts a word in place of any that it overlaps.
    pub fn set_word(&mut self, isa: &InstructionSet, address: u64, value: Value) {
        let size = isa.word.bytes() as u64;
        self.data
            .retain(|(other, _)| other.abs_diff(address) >= size);
        let at = self.data.partition_point(|&(other, _)| other < address);
        self.data.insert(at, (address, value));
    }

    pub fn drop_data_under_code(&mut self, isa: &InstructionSet) {
        let map = self.code_map(isa, &self.addresses(isa));
        self.data
            .retain(|&(address, _)| !map.overlaps_word_at(address));
    }

    /// The same program in another numbering, if that has all its instructions.
    pub fn translated(&self, from: &InstructionSet, to: &InstructionSet) -> Option<Self> {
        let mut case = self.clone();
        for item in &mut case.code {
            if let Item::Instruction { which, .. } = item {
                *which = to.index_of(&from.instructions[usize::from(*which)].mnemonic)?;
            }
        }
        Some(case)
    }

    pub fn instruction_count(&self) -> usize {
        self.code
            .iter()
            .filter(|item| item.is_instruction())
            .count()
    }

    /// The instructions without their operands.
    pub fn outline(&self) -> Vec<u8> {
        let code = |item: &Item| match *item {
            Item::Instruction { which, .. } => Some(which),
            Item::Byte(byte) => Some(byte),
            Item::Label(_) | Item::Position(_) => None,
        };
        self.code.iter().filter_map(code).collect()
    }

    /// How well it would serve as an example. Lower is better: a short program that halts.
    pub fn prominence(&self, program: &Prepared) -> (usize, usize) {
        let distraction = if program.halts() { 0 } else { 3 };
        (self.instruction_count() + distraction, self.data.len())
    }

    /// The first of these instructions that the code has.
    pub fn first_of(&self, instructions: &[u8]) -> Option<u8> {
        self.code.iter().find_map(|item| match *item {
            Item::Instruction { which, .. } if instructions.contains(&which) => Some(which),
            _ => None,
        })
    }

    /// The address of each item, and then of the end of the code.
    pub fn addresses(&self, isa: &InstructionSet) -> Vec<u64> {
        let mut addresses = Vec::with_capacity(self.code.len() + 1);
        let mut next = 0;
        for item in &self.code {
            addresses.push(next);
            next = item.end(next, isa);
        }
        addresses.push(next);
        addresses
    }

    fn code_map(&self, isa: &InstructionSet, addresses: &[u64]) -> CodeMap {
        let mut stretches = Vec::new();
        let mut start = 0;
        for (at, item) in self.code.iter().enumerate() {
            if let Item::Position(next_start) = *item {
                stretches.push(start..addresses[at]);
                start = next_start;
            }
        }
        stretches.push(start..addresses[self.code.len()]);
        stretches.retain(|stretch| !stretch.is_empty());
        CodeMap {
            stretches,
            word_bytes: isa.word.bytes() as u64,
        }
    }

    /// Memory as the program starts with it.
    pub fn image(&self, isa: &InstructionSet) -> Vec<u8> {
        self.image_with(isa, &self.addresses(isa))
    }

    fn image_with(&self, isa: &InstructionSet, addresses: &[u64]) -> Vec<u8> {
        let address_of = |label| {
            let mut items = self.code.iter();
            let position = items.position(|&item| item == Item::Label(label));
            position.map_or(0, |at| addresses[at])
        };
        let mut image = Vec::with_capacity(self.memory_size);
        for item in &self.code {
            item.encode(isa, address_of, &mut image);
        }
        image.resize(self.memory_size, 0);
        for &(address, value) in &self.data {
            let bytes = (value.resolve(address_of) & isa.word.mask()).to_le_bytes();
            let size = isa.word.bytes();
            image[address as usize..][..size].copy_from_slice(&bytes[..size]);
        }
        image
    }

    /// Runs the model, and makes sure that the case asks only what the book promises.
    pub fn prepare(&self, isa: &InstructionSet) -> Result<Prepared, Unfair> {
        self.rehearse(isa).map(|(prepared, _)| prepared)
    }

    /// As [`Case::prepare`], with the index of the last item that was executed.
    pub fn rehearse(&self, isa: &InstructionSet) -> Result<(Prepared, usize), Unfair> {
        let addresses = self.addresses(isa);
        let map = self.code_map(isa, &addresses);
        let memory_end = self.memory_size as u64;
        let is_misplaced = |&(address, _): &(u64, Value)| {
            map.overlaps_word_at(address) || map.word_at(address).end > memory_end
        };
        let fits = addresses.is_sorted() && addresses[self.code.len()] <= memory_end - END_MARGIN;
        if !fits || self.data.iter().any(is_misplaced) {
            return Err(Unfair::Unbounded);
        }

        let image = self.image_with(isa, &addresses);
        let mut model = Model::new(isa, image.clone());
        let mut item = 0;
        let mut needs_overflow = false;
        let mut workings = Workings::default();
        let mut overwritten: Vec<Range<u64>> = Vec::new();
        let fault = loop {
            let pc = model.pc;
            if model.steps == MOST_STEPS {
                return Err(Unfair::Unbounded);
            }
            // A fetch from outside memory is a fault, and fair to test.
            if pc < memory_end {
                item = self
                    .instruction_at(&addresses, pc)
                    .ok_or(Unfair::Astray { item, to: pc })?;
            }
            needs_overflow |= overflow_decides(&model);
            workings.loads.clear();
            let result = model.step_noting(&mut workings);

            let is_code = |&address: &u64| map.overlaps_word_at(address);
            let stored = model.stored.take().filter(is_code);
            let touches_code = stored.is_some() || workings.loads.iter().any(is_code);
            overwritten.extend(stored.map(|address| map.word_at(address)));
            let own_bytes = addresses[item]..addresses[item + 1];
            let is_overwritten = overwritten.iter().any(|word| overlap(word, &own_bytes));
            if touches_code && !self.may_touch_code || is_overwritten {
                return Err(Unfair::TouchesCode { item });
            }
            let is_jump = |it: Decoded| it.behaviour == Behaviour::Jump;
            if result.is_err() || model.pc == pc && model.fetch().is_ok_and(is_jump) {
                break result.err();
            }
        };
        let prepared = Prepared {
            needs_overflow,
            image,
            fault,
            steps: model.steps,
            expected: model.machine,
        };
        Ok((prepared, item))
    }

    /// The index of the item that starts at `address`, if it is one to execute.
    fn instruction_at(&self, addresses: &[u64], address: u64) -> Option<usize> {
        let at = addresses.partition_point(|&start| start <= address) - 1;
        let is_instruction = self.code.get(at)?.is_instruction();
        (is_instruction && addresses[at] == address).then_some(at)
    }

    /// The constants of the instructions, and then the words of data.
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let in_code = self.code.iter_mut().filter_map(|item| match item {
            Item::Instruction { value, .. } => Some(value),
            _ => None,
        });
        in_code.chain(self.data.iter_mut().map(|(_, value)| value))
    }

    /// A copy of [`Case::values_mut`].
    pub fn values(&self) -> Vec<Value> {
        self.clone().values_mut().map(|value| *value).collect()
    }

    /// `at` is an index into [`Case::values`].
    pub fn set_value(&mut self, at: usize, new: Value) {
        if let Some(value) = self.values_mut().nth(at) {
            *value = new;
        }
    }

    /// The labels that some value refers to, in the order of the code.
    pub fn used_labels(&self) -> Vec<Label> {
        let values = self.values();
        let labels = self.code.iter().filter_map(|item| item.label());
        labels
            .filter(|&label| values.contains(&Value::Label(label)))
            .collect()
    }

    /// Assembly text that gives the same bytes.
    pub fn text(&self, isa: &InstructionSet) -> String {
        let printer = Printer {
            isa,
            labels: self.used_labels(),
        };
        let mut text = String::new();
        for &item in &self.code {
            text += &printer.item(item);
        }

        let directive = isa.word.pick(".long", ".quad");
        let mut next_address = None;
        for &(address, value) in &self.data {
            if next_address != Some(address) {
                text += &format!("    .pos {address:#x}\n");
            }
            text += &format!("    {directive} {}\n", printer.value(value));
            next_address = Some(address + isa.word.bytes() as u64);
        }
        text
    }
}

/// Writes the parts of a case as assembly.
struct Printer<'a> {
    isa: &'a InstructionSet,
    /// These are named `L1`, `L2` and so on. Other labels are left out.
    labels: Vec<Label>,
}

impl Printer<'_> {
    fn label(&self, label: Label) -> Option<String> {
        let at = self.labels.iter().position(|&known| known == label)?;
        Some(format!("L{}", at + 1))
    }

    fn value(&self, value: Value) -> String {
        let word = self.isa.word;
        match value {
            Value::Number(number) => word.show(number & word.mask()),
            Value::Label(label) => self.label(label).unwrap_or_else(|| "0".to_owned()),
        }
    }

    /// A whole line, or nothing.
    fn item(&self, item: Item) -> String {
        match item {
            Item::Label(label) => match self.label(label) {
                Some(name) => format!("{name}:\n"),
                None => String::new(),
            },
            Item::Position(address) => format!("    .pos {address:#x}\n"),
            Item::Byte(byte) => format!("    .byte {byte:#04x}  # not an instruction\n"),
            Item::Instruction {
                which,
                ra,
                rb,
                value,
            } => {
                let instruction = &self.isa.instructions[usize::from(which)];
                let constant = match value {
                    Value::Number(target) if instruction.has(Operand::Dest) => {
                        format!("{target:#x}")
                    }
                    _ => self.value(value),
                };
                let text = instruction.format(self.isa.word, ra, rb, &constant);
                format!("    {text}\n")
            }
        }
    }
}

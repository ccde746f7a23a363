//! A generated test program, in a form that is easy to build and to cut down.

use crate::isa::{
    Behaviour, DEFAULT_MEMORY, Decoded, Fault, Flags, InstructionSet, Machine, Model, Operand,
    STACK_POINTER, Status,
};

/// A case that runs for longer than this is taken never to end.
const MOST_STEPS: u64 = 600;

pub type Label = u16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Number(u64),
    Label(Label),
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

    /// Whether it is executed, which an invalid instruction is too.
    fn is_instruction(self) -> bool {
        matches!(self, Self::Instruction { .. } | Self::Byte(_))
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

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Case {
    /// From address 0.
    pub code: Vec<Item>,
    /// Words by address, in order, above the code.
    pub data: Vec<(u64, Value)>,
}

/// A case that has been assembled and run on the ISA model.
pub struct Prepared {
    pub image: Vec<u8>,
    pub expected: Machine,
    pub fault: Fault,
    pub steps: u64,
    /// Whether the overflow flag decides some condition.
    pub needs_overflow: bool,
}

/// Why a case could fail on a correct design.
pub enum Unfair {
    /// The item at this index sends control to an address that starts no instruction.
    Astray { item: usize, to: u64 },
    /// The item at this index stores into the code, or loads from it, which is fair but baffling.
    TouchesCode { item: usize },
    /// It does not end soon, or does not fit.
    Unbounded,
}

impl Prepared {
    pub fn status(&self) -> Status {
        self.fault.status()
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

/// Whether the instruction that the model is about to execute loads from below `end`.
fn loads_below(model: &Model, decoded: Decoded, end: u64) -> bool {
    let register = |id: u8| model.machine.registers[usize::from(id)];
    match decoded.behaviour {
        Behaviour::Load => {
            let address = register(decoded.rb).wrapping_add(decoded.value);
            address & model.machine.word.mask() < end
        }
        Behaviour::Pop | Behaviour::Return => register(STACK_POINTER) < end,
        Behaviour::Described => depends_on_bytes_below(model, decoded, end),
        _ => false,
    }
}

/// A described instruction could load from anywhere, so it is tried on two fillings of those bytes.
fn depends_on_bytes_below(model: &Model, decoded: Decoded, end: u64) -> bool {
    let filled_with = |byte: u8| {
        let mut copy = model.clone();
        copy.machine.memory[..end as usize].fill(byte);
        copy
    };
    let mut first = filled_with(0x11);
    let mut second = filled_with(0xee);
    first.execute(decoded) != second.execute(decoded)
        || first.pc != second.pc
        || first.machine.registers != second.machine.registers
        || first.machine.flags != second.machine.flags
}

impl Case {
    pub fn instruction_count(&self) -> usize {
        self.code
            .iter()
            .filter(|item| item.is_instruction())
            .count()
    }

    /// The first of these instructions that the code has.
    pub fn first_of(&self, instructions: &[u8]) -> Option<u8> {
        self.code.iter().find_map(|item| match *item {
            Item::Instruction { which, .. } if instructions.contains(&which) => Some(which),
            _ => None,
        })
    }

    /// The address of each item, and then of the end of the code.
    fn addresses(&self, isa: &InstructionSet) -> Vec<u64> {
        let mut addresses = Vec::with_capacity(self.code.len() + 1);
        let mut next = 0;
        for item in &self.code {
            addresses.push(next);
            next = item.end(next, isa);
        }
        addresses.push(next);
        addresses
    }

    fn image(&self, isa: &InstructionSet, addresses: &[u64]) -> Vec<u8> {
        let resolve = |value: Value| match value {
            Value::Number(number) => number,
            Value::Label(label) => {
                let position = self
                    .code
                    .iter()
                    .position(|&item| item == Item::Label(label));
                position.map_or(0, |at| addresses[at])
            }
        };
        let mut image = Vec::with_capacity(DEFAULT_MEMORY);
        for &item in &self.code {
            match item {
                Item::Instruction {
                    which,
                    ra,
                    rb,
                    value,
                } => {
                    let instruction = &isa.instructions[usize::from(which)];
                    instruction.encode(isa.word, ra, rb, resolve(value), &mut image);
                }
                Item::Byte(byte) => image.push(byte),
                Item::Position(address) => image.resize(address as usize, 0),
                Item::Label(_) => {}
            }
        }
        image.resize(DEFAULT_MEMORY, 0);
        for &(address, value) in &self.data {
            let bytes = (resolve(value) & isa.word.mask()).to_le_bytes();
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
        let code_end = addresses[self.code.len()];
        let overlaps_data = self
            .data
            .first()
            .is_some_and(|&(first, _)| first < code_end);
        if overlaps_data || !addresses.is_sorted() {
            return Err(Unfair::Unbounded);
        }

        let image = self.image(isa, &addresses);
        let mut model = Model::new(isa, image.clone());
        let mut item = 0;
        let mut needs_overflow = false;
        while model.steps < MOST_STEPS {
            // A fetch from outside memory is a fault, and fair to test.
            if model.pc < DEFAULT_MEMORY as u64 {
                let at = addresses.partition_point(|&address| address <= model.pc) - 1;
                let starts_instruction = addresses[at] == model.pc
                    && self.code.get(at).is_some_and(|item| item.is_instruction());
                if !starts_instruction {
                    return Err(Unfair::Astray { item, to: model.pc });
                }
                item = at;
            }
            if let Ok(decoded) = model.fetch()
                && loads_below(&model, decoded, code_end)
            {
                return Err(Unfair::TouchesCode { item });
            }
            needs_overflow |= overflow_decides(&model);
            if let Err(fault) = model.step() {
                let prepared = Prepared {
                    needs_overflow,
                    image,
                    fault,
                    steps: model.steps,
                    expected: model.machine,
                };
                return Ok((prepared, item));
            }
            if let Some(address) = model.stored.take()
                && address < code_end
            {
                return Err(Unfair::TouchesCode { item });
            }
        }
        Err(Unfair::Unbounded)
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

//! A generated test program, in a form that is easy to build and to cut down.

use std::fmt::Write;

use crate::isa::{
    Behaviour, DEFAULT_MEMORY, Decoded, Fault, InstructionSet, Machine, Model, Operand,
    STACK_POINTER, Status,
};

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

/// Whether the instruction that the model is about to execute loads from below `end`.
fn loads_below(model: &Model, decoded: Decoded, end: u64) -> bool {
    let register = |id: u8| model.machine.registers[usize::from(id)];
    match decoded.behaviour {
        Behaviour::Load => {
            register(decoded.rb).wrapping_add(decoded.value) & model.machine.word.mask() < end
        }
        Behaviour::Pop | Behaviour::Return => register(STACK_POINTER) < end,
        // It could load from anywhere, so see whether those bytes matter.
        Behaviour::Described => {
            let result = |filling: u8| {
                let mut trial = model.clone();
                trial.machine.memory[..end as usize].fill(filling);
                (
                    trial.execute(decoded),
                    trial.pc,
                    trial.machine.registers,
                    trial.machine.flags,
                )
            };
            result(0x11) != result(0xee)
        }
        _ => false,
    }
}

impl Case {
    /// Labels do not count.
    pub fn instruction_count(&self) -> usize {
        self.code
            .iter()
            .filter(|item| !matches!(item, Item::Label(_)))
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
        let mut next = 0;
        let mut place = |item: &Item| {
            let length = match item {
                Item::Instruction { which, .. } => {
                    isa.instructions[usize::from(*which)].length(isa.word)
                }
                Item::Label(_) => 0,
                Item::Byte(_) => 1,
            };
            next += length as u64;
            next - length as u64
        };
        self.code
            .iter()
            .chain([&Item::Label(0)])
            .map(&mut place)
            .collect()
    }

    fn image(&self, isa: &InstructionSet, addresses: &[u64]) -> Vec<u8> {
        let resolve = |value: Value| match value {
            Value::Number(number) => number,
            Value::Label(label) => self
                .code
                .iter()
                .position(|&item| item == Item::Label(label))
                .map_or(0, |at| addresses[at]),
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
                    isa.instructions[usize::from(which)].encode(
                        isa.word,
                        ra,
                        rb,
                        resolve(value),
                        &mut image,
                    );
                }
                Item::Byte(byte) => image.push(byte),
                Item::Label(_) => {}
            }
        }
        image.resize(DEFAULT_MEMORY, 0);
        for &(address, value) in &self.data {
            // The words come in order, so a 32-bit word's zero upper half is overwritten by the next.
            image[address as usize..][..8]
                .copy_from_slice(&(resolve(value) & isa.word.mask()).to_le_bytes());
        }
        image
    }

    /// Runs the model, and makes sure that the case asks only what the book promises.
    pub fn prepare(&self, isa: &InstructionSet) -> Result<Prepared, Unfair> {
        self.rehearse(isa).map(|(prepared, _)| prepared)
    }

    /// As [`Case::prepare`], with the index of the last item that was executed.
    pub fn rehearse(&self, isa: &InstructionSet) -> Result<(Prepared, usize), Unfair> {
        const MOST_STEPS: u64 = 600;
        let addresses = self.addresses(isa);
        let end = addresses[self.code.len()];
        if self.data.first().is_some_and(|&(first, _)| first < end) {
            return Err(Unfair::Unbounded);
        }
        let image = self.image(isa, &addresses);
        let (mut model, mut item) = (Model::new(isa, image.clone()), 0);
        while model.steps < MOST_STEPS {
            if model.pc < DEFAULT_MEMORY as u64 {
                let at = addresses.partition_point(|&address| address <= model.pc) - 1;
                if addresses[at] != model.pc || at == self.code.len() {
                    return Err(Unfair::Astray { item, to: model.pc });
                }
                item = at;
            }
            if model
                .fetch()
                .is_ok_and(|decoded| loads_below(&model, decoded, end))
            {
                return Err(Unfair::TouchesCode { item });
            }
            if let Err(fault) = model.step() {
                return Ok((
                    Prepared {
                        image,
                        fault,
                        steps: model.steps,
                        expected: model.machine,
                    },
                    item,
                ));
            }
            if model.stored.take().is_some_and(|address| address < end) {
                return Err(Unfair::TouchesCode { item });
            }
        }
        Err(Unfair::Unbounded)
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let in_code = self.code.iter_mut().filter_map(|item| match item {
            Item::Instruction { value, .. } => Some(value),
            _ => None,
        });
        in_code.chain(self.data.iter_mut().map(|(_, value)| value))
    }

    /// Assembly text that gives the same bytes.
    pub fn text(&self, isa: &InstructionSet) -> String {
        let used: Vec<Value> = self.clone().values_mut().map(|value| *value).collect();
        let labels: Vec<Label> = (self.code.iter())
            .filter_map(|&item| {
                if let Item::Label(label) = item {
                    Some(label)
                } else {
                    None
                }
            })
            .filter(|&label| used.contains(&Value::Label(label)))
            .collect();
        let name = |label: Label| {
            labels
                .iter()
                .position(|&known| known == label)
                .map(|at| format!("L{}", at + 1))
        };
        let shown = |value: Value, is_place: bool| match value {
            Value::Number(number) if is_place => format!("{number:#x}"),
            Value::Number(number) => isa.word.show(number & isa.word.mask()),
            Value::Label(label) => name(label).unwrap_or_else(|| "0".to_owned()),
        };
        let mut text = String::new();
        for &item in &self.code {
            _ = match item {
                Item::Label(label) => name(label).map_or(Ok(()), |name| writeln!(text, "{name}:")),
                Item::Byte(byte) => writeln!(text, "    .byte {byte:#04x}  # not an instruction"),
                Item::Instruction {
                    which,
                    ra,
                    rb,
                    value,
                } => {
                    let instruction = &isa.instructions[usize::from(which)];
                    writeln!(
                        text,
                        "    {}",
                        instruction.format(
                            isa.word,
                            ra,
                            rb,
                            &shown(value, instruction.has(Operand::Dest))
                        )
                    )
                }
            };
        }
        let mut next = None;
        for &(address, value) in &self.data {
            if next != Some(address) {
                _ = writeln!(text, "    .pos {address:#x}");
            }
            _ = writeln!(
                text,
                "    {} {}",
                isa.word.pick(".long", ".quad"),
                shown(value, false)
            );
            next = Some(address + isa.word.bytes() as u64);
        }
        text
    }
}

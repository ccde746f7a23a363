//! Makes single instructions for the generators, and answers questions about them.

use crate::isa::{Behaviour, Instruction, NO_REGISTER, Operand};
use crate::verify::case::{Item, Label, Value};
use crate::verify::repertoire::Repertoire;

/// The book's codes for conditions.
pub mod condition {
    pub const ALWAYS: u8 = 0;
    pub const LESS_OR_EQUAL: u8 = 1;
    pub const LESS: u8 = 2;
    pub const EQUAL: u8 = 3;
    pub const NOT_EQUAL: u8 = 4;
    pub const GREATER_OR_EQUAL: u8 = 5;
    pub const COUNT: u8 = 7;
}

/// The book's codes for the ALU's functions.
pub mod function {
    pub const ADD: u8 = 0;
    pub const SUBTRACT: u8 = 1;
    pub const AND: u8 = 2;
    pub const XOR: u8 = 3;
    pub const COUNT: u8 = 4;
}

/// The registers that most tests use, by their names in Y86-64.
pub mod register {
    pub const RAX: u8 = 0;
    pub const RCX: u8 = 1;
    pub const RDX: u8 = 2;
    pub const RBX: u8 = 3;
    pub const RSP: u8 = crate::isa::STACK_POINTER;
    pub const RBP: u8 = crate::isa::FRAME_POINTER;
    pub const RSI: u8 = 6;
    pub const RDI: u8 = 7;
}

impl Repertoire<'_> {
    /// The instruction at `which`, with the fields that it does not have left blank.
    pub(super) fn item(&self, which: u8, ra: u8, rb: u8, value: Value) -> Item {
        let instruction = self.instruction(which);
        let has_ra = instruction.has(Operand::RegA);
        let has_rb = instruction.has(Operand::RegB) || instruction.has(Operand::Address);
        let has_value = instruction.has_value();
        Item::Instruction {
            which,
            ra: if has_ra { ra } else { NO_REGISTER },
            rb: if has_rb { rb } else { NO_REGISTER },
            value: if has_value { value } else { Value::Number(0) },
        }
    }

    /// One of the book's instructions.
    pub(in crate::verify) fn make(
        &self,
        behaviour: Behaviour,
        ifun: u8,
        ra: u8,
        rb: u8,
        number: u64,
    ) -> Item {
        let value = Value::Number(number & self.isa.word.mask());
        self.item(self.base(behaviour, ifun), ra, rb, value)
    }

    /// An instruction with no operands.
    pub(in crate::verify) fn plain(&self, behaviour: Behaviour) -> Item {
        self.make(behaviour, 0, 0, 0, 0)
    }

    /// An `irmov`.
    pub(in crate::verify) fn set(&self, register: u8, number: u64) -> Item {
        self.make(Behaviour::MoveImmediate, 0, 0, register, number)
    }

    /// An `irmov` of a label's address.
    pub(super) fn set_to_label(&self, register: u8, label: Label) -> Item {
        let irmov = self.base(Behaviour::MoveImmediate, 0);
        self.item(irmov, 0, register, Value::Label(label))
    }

    /// An address well beyond the end of memory.
    pub(super) fn outside(&self) -> u64 {
        2 * self.memory_size as u64
    }

    /// The registers that an instruction uses though no operand names them.
    pub(super) fn implied_registers(&self, which: u8) -> Vec<u8> {
        use Behaviour::{Call, Pop, Push, Return};
        let instruction = self.instruction(which);
        match &instruction.effect {
            Some(effect) => {
                let mut registers = effect.implied_registers();
                registers.retain(|&id| usize::from(id) < self.isa.word.registers().len());
                registers
            }
            None if matches!(instruction.behaviour, Call | Return | Push | Pop) => {
                vec![register::RSP]
            }
            None => Vec::new(),
        }
    }

    /// A jump or a call.
    pub(super) fn go(&self, behaviour: Behaviour, ifun: u8, label: Label) -> Item {
        self.item(self.base(behaviour, ifun), 0, 0, Value::Label(label))
    }

    pub fn jump(&self, condition: u8, target: Label) -> Item {
        self.go(Behaviour::Jump, condition, target)
    }

    pub(super) fn call(&self, target: Label) -> Item {
        self.go(Behaviour::Call, 0, target)
    }

    fn instruction_of(&self, item: Item) -> Option<&Instruction> {
        match item {
            Item::Instruction { which, .. } => Some(self.instruction(which)),
            _ => None,
        }
    }

    /// Whether the address of the next instruction may come from a register or from memory.
    pub(super) fn jumps_indirectly(&self, item: Item) -> bool {
        let Some(instruction) = self.instruction_of(item) else {
            return false;
        };
        let effect = instruction.effect.as_ref();
        instruction.behaviour == Behaviour::Return || effect.is_some_and(|effect| effect.sets_pc())
    }

    /// Whether a course's file describes it. Then it may use any register or memory.
    pub(super) fn is_described(&self, item: Item) -> bool {
        self.instruction_of(item)
            .is_some_and(|instruction| instruction.behaviour == Behaviour::Described)
    }

    pub(super) fn has_target(&self, item: Item) -> bool {
        self.instruction_of(item).is_some_and(|instruction| {
            let effect = instruction.effect.as_ref();
            instruction.has(Operand::Dest) && effect.is_none_or(|effect| effect.sets_pc())
        })
    }

    /// `item`, sent to `target` if it has one to name.
    pub(super) fn aimed_at(&self, item: Item, target: Label) -> Item {
        match item {
            Item::Instruction { which, ra, rb, .. } if self.has_target(item) => {
                self.item(which, ra, rb, Value::Label(target))
            }
            _ => item,
        }
    }
}

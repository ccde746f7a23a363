//! What the ISA says that one instruction does, as netlist nodes.
//!
//! It judges the hardware's units, so it shares no code with them. A test holds it to the model.

use super::effects::{self, formula};
use super::fetching::Fetched;
use super::matching::multiplies;
use super::recall::Recall;
use crate::datapath::Design;
use crate::isa::{Behaviour, Instruction, InstructionSet, STACK_POINTER, Status, alu};
use crate::netlist::{BinaryOp, Builder, NodeId};
use crate::verify::LeftOut;

#[derive(Clone, Copy)]
pub struct FlagBits {
    pub zero: NodeId,
    pub sign: NodeId,
    pub overflow: NodeId,
}

#[derive(Clone, Copy)]
pub struct RegisterWrite {
    pub happens: NodeId,
    pub register: NodeId,
    pub value: NodeId,
}

#[derive(Clone, Copy)]
pub struct Access {
    pub happens: NodeId,
    pub address: NodeId,
}

/// What an instruction does. Unless its status is AOK, it does none of the rest.
#[derive(Clone)]
pub struct Step {
    pub status: NodeId,
    pub next: NodeId,
    pub flags: FlagBits,
    /// Of two to one register, the later wins.
    pub writes: Vec<RegisterWrite>,
    pub loads: Vec<Access>,
    pub store: Access,
    pub stored: NodeId,
    /// Whether it can go anywhere but to the following instruction.
    pub steers: NodeId,
    /// Whether it pops the stack, and the stack pointer after that.
    pub pops: NodeId,
    pub popped_pointer: NodeId,
    /// It loads after it has stored, which one word from memory cannot describe.
    pub is_unsupported: NodeId,
    /// It is a jump or a move that would go the other way with no overflow.
    pub needs_overflow: NodeId,
    /// What the book's designs read through their two ports, each with whether it is used.
    pub operands: [(NodeId, NodeId); 2],
    /// What the ALU gives, with whether that sets the flags.
    pub result: (NodeId, NodeId),
    /// The registers' values whose product was left to the design, each with whether it is used.
    pub factors: Vec<(NodeId, NodeId)>,
}

impl Step {
    /// Its loads and its store, which happen only if it `is_executed`.
    pub fn accesses_when(&self, builder: &mut Builder, is_executed: NodeId) -> Vec<Access> {
        let when_executed = |access: &Access| Access {
            happens: builder.and(is_executed, access.happens),
            ..*access
        };
        self.loads
            .iter()
            .chain([&self.store])
            .map(when_executed)
            .collect()
    }

    pub fn is_left_out(&self, builder: &mut Builder, left_out: &LeftOut) -> NodeId {
        let mut reasons = Vec::new();
        if left_out.faults {
            reasons.push(builder.is(self.status, Status::ADR.0));
        }
        if left_out.overflow {
            reasons.push(self.needs_overflow);
        }
        builder.any(&reasons)
    }
}

/// The state in which an instruction is executed.
pub struct Before<'a> {
    pub flags: FlagBits,
    /// Builds a read of the register with this id.
    pub register: &'a mut dyn FnMut(&mut Builder, NodeId) -> NodeId,
    /// The word at the address that it loads from.
    pub loaded: NodeId,
}

pub struct Specification<'a> {
    pub builder: &'a mut Builder,
    pub isa: &'a InstructionSet,
    pub memory_size: u64,
    /// It changes how values are put, and never what they are.
    pub recall: Option<Recall<'a>>,
    /// What stands for the product or quotient in an instruction's effect, if that is not checked.
    pub product: Option<NodeId>,
    /// The design multiplies outside the ALU, so no product is to be recalled from there.
    pub has_own_multiplier: bool,
}

impl FlagBits {
    /// From Z·4 + S·2 + O.
    pub fn unpack(builder: &mut Builder, flags: NodeId) -> Self {
        Self {
            zero: builder.slice(flags, 2, 1),
            sign: builder.slice(flags, 1, 1),
            overflow: builder.slice(flags, 0, 1),
        }
    }

    pub fn of(builder: &mut Builder, result: NodeId, overflow: NodeId, bits: u32) -> Self {
        Self {
            zero: builder.is(result, 0),
            sign: builder.sign(result, bits),
            overflow,
        }
    }

    pub fn pack(self, builder: &mut Builder) -> NodeId {
        let low = builder.concat(self.sign, self.overflow);
        builder.concat(self.zero, low)
    }

    pub fn choose(builder: &mut Builder, select: NodeId, high: Self, low: Self) -> Self {
        Self {
            zero: builder.mux(select, high.zero, low.zero),
            sign: builder.mux(select, high.sign, low.sign),
            overflow: builder.mux(select, high.overflow, low.overflow),
        }
    }
}

/// Whether `result`, which is `left + right` or `left - right`, has a sign that it cannot truly have.
pub fn overflows(builder: &mut Builder, words: [NodeId; 3], subtracts: bool, bits: u32) -> NodeId {
    let [left, mut right, result] = words.map(|word| builder.sign(word, bits));
    if subtracts {
        right = builder.not(right);
    }
    let both_negative = builder.and(left, right);
    let either_negative = builder.or(left, right);
    let too_low = builder.and_not(both_negative, result);
    let too_high = builder.and_not(result, either_negative);
    builder.or(too_low, too_high)
}

impl<'a> Specification<'a> {
    pub fn new(builder: &'a mut Builder, design: &'a Design) -> Self {
        Self {
            builder,
            isa: &design.isa,
            memory_size: design.memory_size as u64,
            recall: None,
            product: None,
            has_own_multiplier: multiplies(&design.netlist),
        }
    }

    pub fn bits(&self) -> u32 {
        self.isa.word.bits()
    }

    /// Whether `byte` starts one of the instructions that are `wanted`. For the book's, `icode` decides.
    pub fn starts(&mut self, byte: NodeId, wanted: impl Fn(&Instruction) -> bool) -> NodeId {
        let builder = &mut *self.builder;
        let icode = builder.slice(byte, 4, 4);
        let mut found = builder.constant(0);
        let (described, book): (Vec<_>, Vec<_>) = self
            .isa
            .instructions
            .iter()
            .partition(|known| known.behaviour == Behaviour::Described);
        for instruction in book.into_iter().filter(|known| wanted(known)) {
            let is_it = builder.is(icode, instruction.icode().into());
            found = builder.or(found, is_it);
        }
        for instruction in described {
            let is_it = builder.is(byte, instruction.code.into());
            found = builder.mux_constant(is_it, wanted(instruction).into(), found);
        }
        found
    }

    fn behaves(&mut self, byte: NodeId, behaviours: &[Behaviour]) -> NodeId {
        self.starts(byte, |known| behaviours.contains(&known.behaviour))
    }

    /// Whether the condition with this number in the book holds.
    pub fn condition(&mut self, flags: FlagBits, number: usize) -> NodeId {
        let builder = &mut *self.builder;
        let is_at_least = builder.eq(flags.sign, flags.overflow);
        let is_greater = builder.and_not(is_at_least, flags.zero);
        match number {
            0 => builder.constant(1),
            1 => builder.not(is_greater),
            2 => builder.not(is_at_least),
            3 => flags.zero,
            4 => builder.not(flags.zero),
            5 => is_at_least,
            6 => is_greater,
            _ => builder.constant(0),
        }
    }

    fn holds(&mut self, flags: FlagBits, ifun: NodeId) -> NodeId {
        let mut arms = Vec::new();
        for (number, code) in self.isa.functions.conditions.into_iter().enumerate() {
            arms.push((
                self.builder.is(ifun, code.into()),
                self.condition(flags, number),
            ));
        }
        self.builder.case(&arms)
    }

    /// `function` must depend on its two words alone.
    pub fn apply<const N: usize>(
        &mut self,
        operands: [NodeId; 2],
        function: impl Fn(&mut Builder, NodeId, NodeId) -> [NodeId; N],
    ) -> [NodeId; N] {
        match &mut self.recall {
            Some(recall) => recall.apply(self.builder, operands, function),
            None => function(self.builder, operands[0], operands[1]),
        }
    }

    pub fn address(&mut self, address: NodeId) -> NodeId {
        match &mut self.recall {
            Some(recall) => recall.address(self.builder, address),
            None => address,
        }
    }

    /// The result and the packed flags of one of the book's ALU functions.
    fn book_function(&mut self, op: BinaryOp, operands: [NodeId; 2]) -> [NodeId; 2] {
        let bits = self.bits();
        self.apply(operands, |builder, left, right| {
            let result = builder.binary(op, left, right, bits);
            let overflow = match op {
                BinaryOp::Add | BinaryOp::Sub => {
                    overflows(builder, [left, right, result], op == BinaryOp::Sub, bits)
                }
                _ => builder.constant(0),
            };
            [
                result,
                FlagBits::of(builder, result, overflow, bits).pack(builder),
            ]
        })
    }

    /// The result and the flags of `left` op `right`. Only an ALU instruction does other than add.
    fn operate(
        &mut self,
        operates: NodeId,
        ifun: NodeId,
        operands: [NodeId; 2],
    ) -> (NodeId, FlagBits) {
        let bits = self.bits();
        let functions = &self.isa.functions;
        let mut others = Vec::new();
        for (function, op) in [
            (alu::SUB, BinaryOp::Sub),
            (alu::AND, BinaryOp::And),
            (alu::XOR, BinaryOp::Xor),
        ] {
            others.push((
                functions.alu[usize::from(function)],
                self.book_function(op, operands),
            ));
        }
        for added in &functions.added {
            let outputs = self.apply(operands, |builder, b, a| {
                let never = builder.constant(0);
                let result = formula(builder, &added.result, [a, b, never], bits);
                let overflow = added
                    .overflow
                    .as_ref()
                    .map_or(never, |it| formula(builder, it, [a, b, result], bits));
                let overflow = builder.nonzero(overflow);
                [
                    result,
                    FlagBits::of(builder, result, overflow, bits).pack(builder),
                ]
            });
            others.push((added.code, outputs));
        }
        let [mut result, mut flags] = self.book_function(BinaryOp::Add, operands);
        for (code, [its_result, its_flags]) in others {
            let has_code = self.builder.is(ifun, code.into());
            let is_chosen = self.builder.and(operates, has_code);
            result = self.builder.mux(is_chosen, its_result, result);
            flags = self.builder.mux(is_chosen, its_flags, flags);
        }
        (result, FlagBits::unpack(self.builder, flags))
    }

    pub fn execute(&mut self, fetched: Fetched, before: &mut Before) -> Step {
        let mut step = self.book_instruction(fetched, before);
        for instruction in &self.isa.instructions {
            effects::add(self, instruction, fetched, before, &mut step);
        }
        for access in step.loads.iter_mut().chain([&mut step.store]) {
            access.address = self.address(access.address);
        }
        step.status = self.status(fetched, &step);
        step
    }

    /// For any other instruction it does nothing.
    fn book_instruction(&mut self, fetched: Fetched, before: &mut Before) -> Step {
        use Behaviour::*;
        let Fetched {
            first_byte,
            register_byte,
            constant,
            following,
            ..
        } = fetched;
        let word = self.isa.word;
        let [
            moves,
            sets,
            jumps,
            calls,
            returns,
            operates,
            pushes,
            pops,
            stores,
            loads,
        ] = [
            &[Move][..],
            &[MoveImmediate],
            &[Jump],
            &[Call],
            &[Return],
            &[Operate],
            &[Push, Call],
            &[Pop, Return],
            &[Store, Push, Call],
            &[Load, Pop, Return],
        ]
        .map(|behaviours| self.behaves(first_byte, behaviours));
        let computes = self.behaves(first_byte, &[Operate, AddImmediate]);
        let reads_a = self.behaves(first_byte, &[Move, Operate, Store, Push]);
        let reads_b = self.behaves(
            first_byte,
            &[Operate, AddImmediate, Store, Load, Push, Pop, Call, Return],
        );
        let ifun = self.builder.slice(first_byte, 0, 4);
        let holds = self.holds(before.flags, ifun);
        let without_overflow = FlagBits {
            overflow: self.builder.constant(0),
            ..before.flags
        };
        let would_hold = self.holds(without_overflow, ifun);

        let builder = &mut *self.builder;
        let is_conditional = builder.or(moves, jumps);
        let differs = builder.xor(holds, would_hold);
        let needs_overflow = builder.and(is_conditional, differs);
        let uses_stack = builder.or(pushes, pops);
        let ra = builder.slice(register_byte, 4, 4);
        let rb = builder.slice(register_byte, 0, 4);
        let target = builder.mux_constant(uses_stack, STACK_POINTER.into(), rb);
        let a = (before.register)(builder, ra);
        let b = (before.register)(builder, target);
        let size = word.bytes() as u64;
        let operand = builder.mux(operates, a, constant);
        let operand = builder.mux_constant(pops, size, operand);
        let operand = builder.mux_constant(pushes, size.wrapping_neg() & word.mask(), operand);
        let (result, flags) = self.operate(operates, ifun, [b, operand]);

        let builder = &mut *self.builder;
        let is_moved = builder.and(moves, holds);
        let value = builder.mux(sets, constant, result);
        let value = builder.mux(moves, a, value);
        let is_taken = builder.and(jumps, holds);
        let goes_to_constant = builder.or(is_taken, calls);
        let next = builder.mux(goes_to_constant, constant, following);
        let writes = vec![
            RegisterWrite {
                happens: builder.any(&[is_moved, sets, computes, uses_stack]),
                register: target,
                value,
            },
            RegisterWrite {
                happens: builder.and_not(loads, returns),
                register: ra,
                value: before.loaded,
            },
        ];
        Step {
            status: builder.constant(Status::AOK.0),
            next: builder.mux(returns, before.loaded, next),
            flags: FlagBits::choose(builder, computes, flags, before.flags),
            writes,
            loads: vec![Access {
                happens: loads,
                address: builder.mux(pops, b, result),
            }],
            store: Access {
                happens: stores,
                address: result,
            },
            stored: builder.mux(calls, following, a),
            steers: builder.any(&[jumps, calls, returns]),
            pops,
            popped_pointer: result,
            is_unsupported: builder.constant(0),
            needs_overflow,
            operands: [(reads_a, a), (reads_b, b)],
            result: (computes, result),
            factors: Vec::new(),
        }
    }

    fn status(&mut self, fetched: Fetched, step: &Step) -> NodeId {
        let is_instruction = self.starts(fetched.first_byte, |_| true);
        let halts = self.behaves(fetched.first_byte, &[Behaviour::Halt]);
        let first_outside = self.memory_size + 1 - self.isa.word.bytes() as u64;
        let builder = &mut *self.builder;
        let mut faults = Vec::new();
        for access in step.loads.iter().chain([&step.store]) {
            let is_outside = builder.at_least(access.address, first_outside);
            faults.push(builder.and(access.happens, is_outside));
        }
        let endings = [
            (builder.any(&faults), Status::ADR),
            (halts, Status::HLT),
            (builder.not(is_instruction), Status::INS),
            (
                builder.at_least(fetched.address, self.memory_size),
                Status::ADR,
            ),
        ];
        let mut status = step.status;
        for (applies, ending) in endings {
            status = builder.mux_constant(applies, ending.0, status);
        }
        status
    }
}

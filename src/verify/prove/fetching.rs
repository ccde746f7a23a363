//! The part of the specification that reads an instruction from memory.

use super::specification::Specification;
use crate::datapath::Design;
use crate::isa::{Instruction, NO_REGISTER, Operand};
use crate::netlist::{BinaryOp, Builder, MemoryId, NodeId};
use crate::verify::case::END_MARGIN;
use crate::verify::repertoire::Repertoire;

/// Bytes that a design is unlikely to take any notice of.
const FILLER: u64 = 0xe5e5_e5e5_e5e5_e5e5;

/// An instruction as it stands in memory.
#[derive(Clone, Copy)]
pub struct Fetched {
    pub address: NodeId,
    pub first_byte: NodeId,
    /// These two are junk if the instruction does not have them.
    pub register_byte: NodeId,
    pub constant: NodeId,
    /// The address after it.
    pub following: NodeId,
}

impl Specification<'_> {
    /// The number of bytes in the instruction that starts with `byte`.
    pub fn length(&mut self, byte: NodeId) -> NodeId {
        let has_registers = self.starts(byte, Instruction::has_registers);
        let has_constant = self.starts(byte, Instruction::has_value);
        let word = self.isa.word.bytes() as u64;
        let builder = &mut *self.builder;
        let short = builder.add_constant(has_registers, 1, 2);
        let long = builder.add_constant(short, word, 4);
        builder.mux(has_constant, long, short)
    }

    /// The address after the instruction at `address` that starts with `byte`.
    pub fn following(&mut self, address: NodeId, byte: NodeId) -> NodeId {
        let length = self.length(byte);
        self.builder
            .binary(BinaryOp::Add, address, length, self.bits())
    }

    fn fetch(&mut self, memory: MemoryId, address: NodeId) -> Fetched {
        let bits = self.bits();
        let first_byte = self.builder.read(memory, address, 8);
        let has_registers = self.starts(first_byte, Instruction::has_registers);
        let following = self.following(address, first_byte);
        let builder = &mut *self.builder;
        let second = builder.add_constant(address, 1, bits);
        let head = builder.add_constant(has_registers, 1, 2);
        let after_head = builder.binary(BinaryOp::Add, address, head, bits);
        Fetched {
            address,
            first_byte,
            register_byte: builder.read(memory, second, 8),
            constant: builder.read(memory, after_head, bits),
            following,
        }
    }

    /// As [`Specification::fetch`], from one read of the ten bytes that the longest instruction has.
    fn fetch_undivided(&mut self, memory: MemoryId, address: NodeId) -> Fetched {
        let low = self.builder.read(memory, address, 64);
        let first_byte = self.builder.slice(low, 0, 8);
        let has_registers = self.starts(first_byte, Instruction::has_registers);
        let following = self.following(address, first_byte);
        let builder = &mut *self.builder;
        let ninth = builder.add_constant(address, 8, 64);
        let high = builder.read(memory, ninth, 16);
        let [after_one_byte, after_two_bytes] = [8, 16].map(|skipped| {
            let lower = builder.slice(low, skipped, 64 - skipped);
            let upper = builder.slice(high, 0, skipped);
            builder.concat(upper, lower)
        });
        Fetched {
            address,
            first_byte,
            register_byte: builder.slice(low, 8, 8),
            constant: builder.mux(has_registers, after_two_bytes, after_one_byte),
            following,
        }
    }

    /// The first byte and the register byte, with 0 for one that it does not have.
    pub fn first_bytes(&mut self, fetched: Fetched) -> [NodeId; 2] {
        let parts = [
            (self.builder.constant(1), fetched.first_byte),
            (
                self.starts(fetched.first_byte, Instruction::has_registers),
                fetched.register_byte,
            ),
        ];
        let builder = &mut *self.builder;
        let is_outside = builder.at_least(fetched.address, self.memory_size);
        parts.map(|(has_it, part)| {
            let is_there = builder.and_not(has_it, is_outside);
            builder.case(&[(is_there, part)])
        })
    }

    /// The instruction at `address`, read in the way that the design reads.
    pub fn fetch_as(&mut self, design: &Design, address: NodeId) -> Fetched {
        let ports = &design.ports;
        match ports.fetch.is_undivided {
            true => self.fetch_undivided(ports.memory.id, address),
            false => self.fetch(ports.memory.id, address),
        }
    }

    /// Whether any byte that the design fetches, and the instruction does not have, is not filler.
    pub fn has_slack(&mut self, design: &Design, fetched: Fetched) -> NodeId {
        let has_registers = self.starts(fetched.first_byte, Instruction::has_registers);
        let has_constant = self.starts(fetched.first_byte, Instruction::has_value);
        let builder = &mut *self.builder;
        let has_more = builder.or(has_registers, has_constant);
        let is_longest = builder.and(has_registers, has_constant);
        let memory = design.ports.memory.id;
        let word = self.isa.word;
        let mut parts = vec![
            (fetched.register_byte, FILLER & 0xff, has_more),
            (fetched.constant, FILLER & word.mask(), has_constant),
        ];
        if design.ports.fetch.is_undivided {
            let ninth = builder.add_constant(fetched.address, 8, 64);
            let high = builder.read(memory, ninth, 16);
            parts.push((builder.slice(high, 8, 8), FILLER & 0xff, is_longest));
        } else if design.ports.book.is_none() {
            // It is given the word at both places where a constant can be.
            let is_jump = builder.and_not(has_constant, has_registers);
            for (offset, is_its_own) in [(1, is_jump), (2, is_longest)] {
                let address = builder.add_constant(fetched.address, offset, word.bits());
                let part = builder.read(memory, address, word.bits());
                parts.push((part, FILLER & word.mask(), is_its_own));
            }
        }
        let is_outside = builder.at_least(fetched.address, self.memory_size);
        let mut ways = Vec::new();
        for (part, filler, is_its_own) in parts {
            let is_filler = builder.is(part, filler);
            let is_its_own = builder.and_not(is_its_own, is_outside);
            let is_harmless = builder.or(is_filler, is_its_own);
            ways.push(builder.not(is_harmless));
        }
        builder.any(&ways)
    }

    /// Whether a proof speaks of programs that execute this instruction: whether `test` could.
    pub fn is_covered(&mut self, fetched: Fetched, repertoire: &Repertoire) -> NodeId {
        let builder = &mut *self.builder;
        let count = self.isa.word.registers().len() as u64;
        let is_field_right = |builder: &mut Builder, from: u32, is_used: bool| {
            let id = builder.slice(fetched.register_byte, from, 4);
            let is_absent = builder.at_least(id, count);
            if is_used {
                builder.not(is_absent)
            } else {
                builder.is(id, NO_REGISTER.into())
            }
        };
        let icode = builder.slice(fetched.first_byte, 4, 4);
        let invalid = repertoire.invalid.iter();
        let mut kinds: Vec<NodeId> = invalid
            .filter(|_| !repertoire.left_out.invalid)
            .map(|&byte| builder.is(icode, (byte >> 4).into()))
            .collect();
        for instruction in repertoire.covered_instructions() {
            let mut parts = vec![builder.is(fetched.first_byte, instruction.code.into())];
            if instruction.has_registers() {
                let uses_b = instruction.has(Operand::RegB) || instruction.has(Operand::Address);
                parts.push(is_field_right(builder, 4, instruction.has(Operand::RegA)));
                parts.push(is_field_right(builder, 0, uses_b));
            }
            kinds.push(builder.all(&parts));
        }
        let is_well_formed = builder.any(&kinds);
        let is_near_end = builder.at_least(fetched.address, self.memory_size - END_MARGIN);
        let is_outside = builder.at_least(fetched.address, self.memory_size);
        let is_ordinary = builder.and_not(is_well_formed, is_near_end);
        builder.or(is_ordinary, is_outside)
    }
}

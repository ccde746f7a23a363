//! A monitor for a design through which instructions cannot be followed. The specification runs the
//! program too, with registers and memory of its own, and the two must end alike.
//!
//! That serves to search from reset, and cannot give a proof. Memory is taken to hold whole words,
//! and the code never to change.

use super::checks::after_this_cycle;
use super::latch::Latch;
use super::matching::subtracts_size;
use super::monitor::{Bus, Duty, Monitor};
use super::search::MOST_CYCLES;
use super::specification::{Access, Before, FlagBits, Specification, Step};
use crate::datapath::Design;
use crate::isa::{Flags, STACK_POINTER, Status};
use crate::netlist::{
    BinaryOp, BlockKind, Builder, Layout, MemoryId, Netlist, NodeId, Op, WritePort, bits_needed,
};
use crate::symbolic::{Matching, Reach, System};
use crate::verify::repertoire::Repertoire;

/// The programs searched execute at most so many instructions.
pub const MOST_INSTRUCTIONS: usize = 5;

fn table(builder: &mut Builder, width: u32, size: usize) -> MemoryId {
    builder.memory("outcome", Layout::Words { width, initial: 0 }, size as u64)
}

fn write(builder: &mut Builder, table: MemoryId, place: Access, data: NodeId, width: u32) {
    let Access {
        happens: enable,
        address,
    } = place;
    builder.write(
        table,
        WritePort {
            enable,
            address,
            data,
            width,
        },
    );
}

/// The data memory as one of the two sees it.
#[derive(Clone, Copy)]
struct Data {
    first: MemoryId,
    is_stored: MemoryId,
    stored: MemoryId,
    bits: u32,
}

impl Data {
    fn over(builder: &mut Builder, design: &Design, first: MemoryId) -> Self {
        let bits = design.word.bits();
        Self {
            first,
            is_stored: table(builder, 1, design.memory_size),
            stored: table(builder, bits, design.memory_size),
            bits,
        }
    }

    fn read(self, builder: &mut Builder, address: NodeId) -> NodeId {
        let is_stored = builder.read(self.is_stored, address, 1);
        let [stored, first] =
            [self.stored, self.first].map(|it| builder.read(it, address, self.bits));
        builder.mux(is_stored, stored, first)
    }

    fn write(self, builder: &mut Builder, store: Access, word: NodeId) {
        write(builder, self.is_stored, store, store.happens, 1);
        write(builder, self.stored, store, word, self.bits);
    }
}

/// The specification, as a processor of its own.
struct Model {
    registers: MemoryId,
    data: Data,
    step: Step,
    executes: NodeId,
    /// With this cycle's instruction.
    status: NodeId,
    assumption: NodeId,
    /// It ended at a pop.
    has_popped: NodeId,
}

impl Model {
    fn new(
        specification: &mut Specification,
        design: &Design,
        repertoire: &Repertoire,
        data: Data,
    ) -> Self {
        let bits = design.word.bits();
        let builder = &mut *specification.builder;
        let pc = Latch::new(builder, bits, 0);
        let flags = Latch::new(builder, 3, Flags::INITIAL.0.into());
        let status = Latch::new(builder, 3, Status::AOK.0);
        let registers = table(builder, bits, design.word.registers().len());
        let mut before = Before {
            flags: FlagBits::unpack(builder, flags.value),
            register: &mut |builder, id| builder.read(registers, id, bits),
            loaded: builder.constant(0),
        };
        // The first pass finds where the instruction loads from.
        let fetched = specification.fetch_as(design, pc.value);
        let loads = specification.execute(fetched, &mut before).loads;
        let loads = Vec::from_iter(loads.iter().map(|load| (load.happens, load.address)));
        let source = specification.builder.case(&loads);
        before.loaded = data.read(specification.builder, source);
        let step = specification.execute(fetched, &mut before);
        let is_covered = specification.is_covered(fetched, repertoire);

        // It takes one cycle for each instruction, so no design is ahead of it.
        let builder = &mut *specification.builder;
        let cycle = Latch::new(builder, 4, 0);
        let is_over = builder.at_least(cycle.value, MOST_INSTRUCTIONS as u64);
        let next_cycle = builder.add_constant(cycle.value, 1, 4);
        let next_cycle = builder.mux(is_over, cycle.value, next_cycle);
        builder.drive(cycle.id, next_cycle);
        let is_running = builder.is(status.value, Status::AOK.0);
        let executes = builder.and_not(is_running, is_over);
        let goes_on = builder.is(step.status, Status::AOK.0);
        let takes_effect = builder.and(executes, goes_on);

        status.load_when(builder, executes, step.status);
        pc.load_when(builder, takes_effect, step.next);
        let new_flags = step.flags.pack(builder);
        flags.load_when(builder, takes_effect, new_flags);
        for written in &step.writes {
            let happens = builder.and(takes_effect, written.happens);
            let place = Access {
                happens,
                address: written.register,
            };
            write(builder, registers, place, written.value, bits);
        }
        let happens = builder.and(takes_effect, step.store.happens);
        data.write(
            builder,
            Access {
                happens,
                ..step.store
            },
            step.stored,
        );

        let is_left_out = step.is_left_out(builder, &repertoire.left_out);
        let is_fair = builder.and_not(is_covered, is_left_out);
        let is_fair = builder.and_not(is_fair, is_over);
        Self {
            registers,
            data,
            executes,
            status: builder.next_value(status.id),
            assumption: builder.implies(is_running, is_fair),
            has_popped: step.pops,
            step,
        }
    }

    /// Each is about one register or word, which is an input, and so about all.
    fn duties(
        &self,
        builder: &mut Builder,
        design: &Design,
        data: Data,
        bus: &Bus,
    ) -> Vec<(Duty, NodeId)> {
        let ports = &design.ports;
        let bits = design.word.bits();
        let has_status = builder.eq(design.node(ports.status), self.status);

        let register = builder.input(4);
        let now = builder.read(ports.register_file.id, register, bits);
        let actual = after_this_cycle(builder, design, register, now);
        let due = builder.read(self.registers, register, bits);
        let is_stack_pointer = builder.is(register, STACK_POINTER.into());
        let excuses = [
            builder.eq(actual, due),
            builder.at_least(register, design.word.registers().len() as u64),
            // As under `-t`, a pop that faults may have moved the stack pointer.
            builder.and(self.has_popped, is_stack_pointer),
        ];
        let has_register = builder.any(&excuses);

        let address = builder.input(bits_needed(design.memory_size as u64 - 1));
        let mut actual = data.read(builder, address);
        if ports.keeps_last_writes {
            let is_there = builder.eq(bus.port.store.address, address);
            let is_stored = builder.and(bus.port.store.happens, is_there);
            actual = builder.mux(is_stored, bus.port.stored, actual);
        }
        let due = self.data.read(builder, address);
        let has_word = builder.eq(actual, due);

        let duties = [
            (Duty::Status, has_status),
            (Duty::Registers, has_register),
            (Duty::Memory, has_word),
        ];
        duties
            .map(|(duty, holds)| (duty, builder.implies(ports.stop, holds)))
            .into()
    }
}

pub fn monitor(design: &Design, repertoire: &Repertoire) -> Monitor {
    let mut builder = Builder::extending(design.netlist.clone(), "outcome", BlockKind::Probe);
    let first_data = builder.memory("data", Layout::Bytes, design.memory_size as u64);
    let [designs_data, models_data] =
        [(); 2].map(|()| Data::over(&mut builder, design, first_data));
    let mut specification = Specification::new(&mut builder, design);
    let mut bus = Bus::of(&mut specification, design, repertoire);
    let model = Model::new(&mut specification, design, repertoire, models_data);
    bus.due = model.step.accesses_when(&mut builder, model.executes);

    let loaded = designs_data.read(&mut builder, bus.port.load.address);
    builder.connect(bus.port.loaded, loaded);
    designs_data.write(&mut builder, bus.port.store, bus.port.stored);
    let mut system = System::new(Netlist::default());
    system.constant_memories = fix_the_code(&mut builder, design);
    system.constant_memories.push(first_data);
    system.matching = Matching::Across(Reach {
        cycles: 1,
        probe_cycles: MOST_CYCLES,
        delays: Vec::new(),
        fleeting: vec![bus.fetched.following],
        subtracts_size: subtracts_size(design),
    });

    let never = builder.constant(0);
    let mut monitor = Monitor {
        system,
        duties: model.duties(&mut builder, design, designs_data, &bus),
        lemma: None,
        assumption: model.assumption,
        completes: builder.not(never),
        are_codes_kept: never,
        completing: [never; 5],
        stop: design.ports.stop,
        stands_still: never,
        long_stalls: Vec::new(),
        hints: Vec::new(),
        arms: Vec::new(),
        memory: design.ports.memory.id,
        bus,
    };
    monitor.finish(builder, &design.netlist);
    monitor
}

/// Where the parts of an instruction start, in bytes from its address.
const OFFSETS: [u64; 4] = [0, 1, 2, 8];

/// Makes every fetch read memories that never change, and gives those. There is one for each part
/// of an instruction, so that all its parts are found by one address.
fn fix_the_code(builder: &mut Builder, design: &Design) -> Vec<MemoryId> {
    let parts = OFFSETS.map(|_| builder.memory("code", Layout::Bytes, design.memory_size as u64));
    for id in (0..builder.netlist().nodes.len()).map(NodeId::new) {
        let node = builder.netlist().nodes[id];
        let address = match node.op {
            Op::Read { memory, address } if memory == design.ports.memory.id => address,
            _ => continue,
        };
        let (start, offset) = match builder.netlist().nodes[address].op {
            Op::Binary(BinaryOp::Add, start, offset) => (start, offset),
            _ => (address, builder.constant(0)),
        };
        let mut arms = Vec::new();
        for (value, part) in OFFSETS.into_iter().zip(parts) {
            arms.push((
                builder.is(offset, value),
                builder.read(part, start, node.width),
            ));
        }
        let fetched = builder.case(&arms);
        builder.connect(id, fetched);
    }
    parts.into()
}

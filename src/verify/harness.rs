//! Runs one prepared program after another on a design.

use super::case::Prepared;
use super::check::expected_registers;
use super::{Agreement, Budget};
use crate::datapath::Design;
use crate::engine::{Engine, EngineKind, State, Watch};
use crate::isa::{Flags, Machine, STACK_POINTER, Status};
use crate::netlist::{Netlist, NodeId};
use crate::trace::LONGEST_WAIT;

/// How many cycles a design is given for each instruction of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pace(u64);

impl Pace {
    /// Ample for the book's designs, and little enough to waste on one that hangs.
    pub const USUAL: Self = Self(12);
    pub const SLOWEST: Self = Self(LONGEST_WAIT);
    /// For filling the pipeline, and for the instruction that ends the run.
    const SPARE_INSTRUCTIONS: u64 = 4;

    pub fn cycles_for(self, program: &Prepared) -> u64 {
        self.0 * (program.steps + Self::SPARE_INSTRUCTIONS)
    }

    /// A pace with room to spare for a program that took `cycles`.
    pub fn ample_for(program: &Prepared, cycles: u64) -> Self {
        Self(2 * cycles.div_ceil(program.steps + Self::SPARE_INSTRUCTIONS)).min(Self::SLOWEST)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Attempt {
    pub agreement: Agreement,
    pub cycles: u64,
}

impl Attempt {
    /// Whether it agrees with the model, in the cycles wanted if any are.
    pub fn is_right(self, cycles: Option<u64>) -> bool {
        self.agreement == Agreement::Agrees && cycles.is_none_or(|wanted| wanted == self.cycles)
    }
}

pub struct Harness<'a> {
    pub design: &'a Design,
    pub engine: Box<dyn Engine>,
    reset: State,
}

impl<'a> Harness<'a> {
    pub fn new(design: &'a Design, kind: EngineKind) -> Self {
        Self::watching(design, &design.netlist, kind, &[])
    }

    /// `netlist` is an extension of the design's.
    pub fn watching(
        design: &'a Design,
        netlist: &Netlist,
        kind: EngineKind,
        also: &[NodeId],
    ) -> Self {
        let ports = &design.ports;
        let nodes = [
            also,
            &design.last_write_nodes(),
            &[design.node(ports.status), design.node(ports.flags.value)],
        ]
        .concat();
        let engine = kind.build(
            netlist,
            &Watch {
                stop: ports.stop,
                nodes: &nodes,
            },
        );
        Self {
            design,
            engine,
            reset: State::initial(netlist),
        }
    }

    pub fn load(&mut self, program: &Prepared) {
        self.engine.edit(&mut |state| {
            state.copy_from(&self.reset);
            self.design.load(state, &program.image);
        });
    }

    /// The programmer's view of the run, as far as it has come.
    pub fn machine(&self) -> Machine {
        let mut machine = self.design.machine(self.engine.state());
        self.design
            .make_last_writes(&mut machine, |node| self.engine.value(node));
        machine
    }

    /// How the run, as far as it has come, compares with the model's.
    pub fn agreement(&self, program: &Prepared) -> Agreement {
        let design = self.design;
        let ports = &design.ports;
        let has_stopped = self.engine.value(ports.stop) != 0;
        if !has_stopped && program.fault.is_some() {
            return Agreement::OutOfTime;
        }
        let state = self.engine.state();
        let value = |signal| self.engine.value(design.node(signal));
        let last_written = ports.keeps_last_writes.then(|| self.machine());
        let (registers, memory) = match &last_written {
            Some(machine) => (machine.registers, &machine.memory[..]),
            None => (
                design.registers(state),
                state.memory(ports.memory.id).bytes(),
            ),
        };
        let flags_agree = !ports.flags.are_judged
            || Flags(value(ports.flags.value) as u8) == program.expected.flags;
        let stack_pointer = registers[usize::from(STACK_POINTER)];
        let status = if has_stopped {
            Status(value(ports.status))
        } else {
            Status::AOK
        };
        let agrees = status == program.status()
            && flags_agree
            && registers == expected_registers(&program.expected, program.fault, stack_pointer)
            && memory == program.expected.memory;
        match (agrees, has_stopped) {
            (true, _) => Agreement::Agrees,
            (false, true) => Agreement::Differs,
            (false, false) => Agreement::OutOfTime,
        }
    }

    /// Once the budget is overspent, nothing is run.
    pub fn run(&mut self, program: &Prepared, pace: Pace, budget: &Budget) -> Attempt {
        if budget.is_overspent() {
            return Attempt {
                agreement: Agreement::OutOfTime,
                cycles: 0,
            };
        }
        self.load(program);
        let cycles = self
            .engine
            .advance(budget.allow(self.design, pace.cycles_for(program)))
            + 1;
        budget.spend(self.design, cycles);
        Attempt {
            agreement: self.agreement(program),
            cycles,
        }
    }
}

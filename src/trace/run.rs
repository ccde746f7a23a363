//! Runs a program on a design, and sums up how it came out.

use std::collections::BTreeMap;

use super::probes::Probes;
use super::unbounded::UnboundedMemory;
use super::{CacheCounts, Clue, Ending, Losses};
use crate::datapath::{Design, SignalId};
use crate::engine::{Engine, EngineKind, State, Watch};
use crate::isa::{Machine, Model, Status};
use crate::netlist::NodeId;

/// A design that spends more cycles than this on one instruction makes no progress.
pub const LONGEST_WAIT: u64 = 10_000;

/// How far code may reach beyond the last nonzero byte. Zeros can be the rest of a constant, and
/// then a `halt`.
const TRAILING_CODE: usize = 16;

/// A design running a program.
pub struct Run<'a> {
    pub design: &'a Design,
    pub image: &'a [u8],
    kind: EngineKind,
    probes: Probes,
    engine: Box<dyn Engine>,
    unbounded: Option<UnboundedMemory>,
    cycle: u64,
    /// Made when the run first restarts.
    reset: Option<State>,
}

/// How a run came out.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub status: Status,
    pub ending: Ending,
    /// Absent until [`Outcome::look_for_clue`] finds one.
    pub clue: Option<Clue>,
    /// Whether it was the user, and not the limit, that cut the run short.
    pub interrupted: bool,
    /// The address of the instruction that ended the run, or of the latest one.
    pub pc: Option<u64>,
    pub cycles: u64,
    pub instructions: u64,
    /// The cycles before the first instruction can complete.
    pub fill_cycles: u64,
    /// Only a pipeline has them.
    pub losses: Option<Losses>,
    pub caches: Vec<CacheCounts>,
    pub machine: Machine,
    /// Whether `machine` has the design's flags.
    pub has_flags: bool,
    /// By address, what a design with unbounded memory has stored beyond `machine`'s.
    pub outside_words: BTreeMap<u64, u64>,
}

impl Outcome {
    /// A pipeline's fill is left out, as in the book.
    pub fn cycles_per_instruction(&self) -> Option<f64> {
        let cycles = self.cycles.saturating_sub(self.fill_cycles);
        if self.instructions == 0 {
            return None;
        }
        Some(cycles as f64 / self.instructions as f64)
    }

    /// Whether the run was stopped before it had ended.
    pub fn is_cut_short(&self) -> bool {
        matches!(self.ending, Ending::Limit | Ending::Stuck)
    }
}

impl<'a> Run<'a> {
    /// A run that can tell how it came out, and no more.
    pub fn start(design: &'a Design, image: &'a [u8], kind: EngineKind) -> Self {
        Self::watching(design, image, kind, |_| Vec::new())
    }

    /// A run that also has the value of each node that `choose` picks from the probed netlist.
    pub fn watching(
        design: &'a Design,
        image: &'a [u8],
        kind: EngineKind,
        choose: impl FnOnce(&Probes) -> Vec<NodeId>,
    ) -> Self {
        let last_nonzero = image.iter().rposition(|&byte| byte != 0);
        let code_end = last_nonzero.map_or(0, |last| last + 1) + TRAILING_CODE;
        let mut probes = Probes::new(design, code_end);
        let mut nodes = choose(&probes);
        let ports = &design.ports;
        nodes.extend([design.node(ports.status), design.node(ports.flags.value)]);
        match &probes.pipeline {
            Some(pipeline) => {
                nodes.extend([pipeline.last_tag(), pipeline.lost_tag, pipeline.completes])
            }
            None => nodes.push(design.node(ports.fetch.address)),
        }
        nodes.extend(probes.caches.iter().flat_map(|cache| cache.counters));
        nodes.extend(design.last_write_nodes());
        let unbounded = (ports.memory.is_unbounded)
            .then(|| UnboundedMemory::new(design, &mut probes.netlist, &mut nodes));
        let watch = Watch {
            stop: unbounded.as_ref().map_or(ports.stop, |memory| memory.pause),
            nodes: &nodes,
        };
        let mut engine = kind.build(&probes.netlist, &watch);
        engine.edit(&mut |state| design.load(state, image));
        let mut run = Self {
            design,
            image,
            kind,
            probes,
            engine,
            unbounded,
            cycle: 0,
            reset: None,
        };
        run.take_outside_bytes(None);
        run
    }

    /// Must follow any change to the engine's state.
    fn take_outside_bytes(&mut self, from: Option<&UnboundedMemory>) {
        if let Some(memory) = &mut self.unbounded {
            memory.continue_from(from);
            memory.settle(&mut self.engine, &self.probes.netlist);
        }
    }

    /// Every byte that has been stored, if the design's memory is unbounded.
    pub fn stored_bytes(&self) -> BTreeMap<u64, u8> {
        let memory = self.unbounded.as_ref();
        memory
            .map(|memory| memory.stored_bytes(self.state()))
            .unwrap_or_default()
    }

    /// A run that has the value of every node. An engine of `kind` brings it to `cycle`, or to its
    /// end if that comes first.
    pub fn inspecting(design: &'a Design, image: &'a [u8], kind: EngineKind, cycle: u64) -> Self {
        let every_node = |probes: &Probes| (0..probes.node_count).map(NodeId::new).collect();
        let mut run = Self::watching(design, image, EngineKind::Interp, every_node);
        if cycle > 0 {
            // An engine may drop a register that nothing watched depends on.
            let registers = |probes: &Probes| {
                let registers = &probes.netlist.registers;
                registers.iter().map(|register| register.output).collect()
            };
            let mut ahead = Self::watching(design, image, kind, registers);
            run.cycle = ahead.advance(cycle);
            run.engine.restore(ahead.engine.state());
            run.take_outside_bytes(ahead.unbounded.as_ref());
        }
        run
    }

    /// Starts again with some changes to the image, which is much quicker than making a new run.
    /// Losses are still told apart only within the image's code, and only a run of the image
    /// itself can be [finished](Self::finish).
    pub fn restart(&mut self, change: impl Fn(&mut [u8])) {
        let reset = self.reset.get_or_insert_with(|| {
            let mut reset = State::initial(&self.probes.netlist);
            self.design.load(&mut reset, self.image);
            reset
        });
        self.engine.edit(&mut |state| {
            state.copy_from(reset);
            change(state.memory_mut(self.design.ports.memory.id).bytes_mut());
        });
        self.take_outside_bytes(None);
        self.cycle = 0;
    }

    /// Gives up to `edges` clock edges, and returns how many came before the run ended.
    pub fn advance(&mut self, edges: u64) -> u64 {
        let given = match &mut self.unbounded {
            Some(memory) => memory.advance(&mut self.engine, &self.probes.netlist, edges),
            None => self.engine.advance(edges),
        };
        self.cycle += given;
        given
    }

    /// The number of the current cycle, from 0.
    pub fn cycle(&self) -> u64 {
        self.cycle
    }

    /// Whether the current cycle is the one that ends the run.
    pub fn has_ended(&self) -> bool {
        self.value(self.design.ports.stop) != 0
    }

    pub fn value(&self, node: NodeId) -> u64 {
        self.engine.value(node)
    }

    /// The value of a watched signal.
    pub fn signal(&self, signal: SignalId) -> u64 {
        self.value(self.design.node(signal))
    }

    pub fn status(&self) -> Status {
        Status(self.signal(self.design.ports.status))
    }

    pub fn probes(&self) -> &Probes {
        &self.probes
    }

    pub fn state(&self) -> &State {
        self.engine.state()
    }

    /// The registers, flags and memory at the start of the current cycle.
    pub fn machine(&self) -> Machine {
        self.design.machine(self.engine.state())
    }

    /// The instructions completed up to and including the current cycle, and a pipeline's losses.
    pub fn totals(&self) -> (u64, Option<Losses>) {
        let Some(pipeline) = &self.probes.pipeline else {
            return (self.cycle + 1, None);
        };
        let is_lost = self.value(pipeline.completes) == 0;
        let lost_tag = is_lost.then(|| self.value(pipeline.lost_tag));
        let (instructions, losses) = pipeline.totals(self.engine.state(), self.cycle + 1, lost_tag);
        (instructions, Some(losses))
    }

    /// Runs to the end, or until `limit` cycles, at least one, have passed in all.
    pub fn finish(mut self, limit: u64) -> Outcome {
        self.advance(limit.saturating_sub(self.cycle + 1));
        let (instructions, losses) = self.totals();
        let pc = self.latest_address();
        let cycles = self.cycle + 1;
        let has_ended = self.has_ended();
        let status = if has_ended {
            self.status()
        } else {
            Status::AOK
        };
        // The last cycle's writes are lost only if that cycle ends the run.
        self.advance(1);
        let mut machine = self.machine();
        if has_ended {
            self.design
                .make_last_writes(&mut machine, |node| self.value(node));
        }
        let probes = self.probes.caches.iter();
        let caches = Vec::from_iter(probes.map(|cache| cache.read(|node| self.value(node))));
        let unbounded = self.unbounded.as_ref();
        let outside_words = unbounded.map(|memory| memory.outside_words(self.state()));
        let (instructions, pc) = match self.design.ports.unfollowed {
            Some(_) => self.as_by_the_model(cycles, status),
            None => (instructions, pc),
        };
        let (ending, pc) = if !has_ended && self.is_stuck() {
            (Ending::Stuck, pc)
        } else if !has_ended {
            (Ending::Limit, pc)
        } else if status == Status::HLT && pc.is_some() {
            (Ending::Halt, pc)
        } else if self.design.ports.unfollowed.is_some() {
            (Ending::Unprompted(None), pc)
        } else {
            Ending::investigate(self.design, self.image, self.kind, self.cycle)
        };
        let fill_cycles = self.design.ports.fill_cycles();
        Outcome {
            status,
            ending,
            clue: None,
            interrupted: false,
            pc,
            cycles,
            instructions,
            fill_cycles,
            losses,
            caches,
            machine,
            has_flags: self.design.ports.flags.are_known,
            outside_words: outside_words.unwrap_or_default(),
        }
    }

    /// The count of instructions and the last one's address, for a design that cannot tell them.
    /// They are known only if the model ends alike.
    fn as_by_the_model(&self, cycles: u64, status: Status) -> (u64, Option<u64>) {
        let mut model = Model::new(&self.design.isa, self.image.to_vec());
        match model.run(cycles) {
            Some(fault) if fault.status() == status => (model.steps + 1, Some(model.pc)),
            _ => (0, None),
        }
    }

    /// The address of the instruction in the last stage, if there is one.
    pub fn latest_address(&self) -> Option<u64> {
        match &self.probes.pipeline {
            Some(pipeline) => pipeline.read_tag(self.value(pipeline.last_tag())).address,
            None => Some(self.signal(self.design.ports.fetch.address)),
        }
    }

    /// Runs on, looking for any sign of progress.
    fn is_stuck(&mut self) -> bool {
        let Some(pipeline) = &self.probes.pipeline else {
            return false;
        };
        let completes = pipeline.completes;
        for _ in 0..LONGEST_WAIT {
            if self.value(completes) != 0 || self.advance(1) == 0 {
                return false;
            }
        }
        true
    }
}

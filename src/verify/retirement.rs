//! A run as a series of completed instructions, each with the changes that it made on its way.

use crate::datapath::{Datapath, Design, Stage};
use crate::engine::EngineKind;
use crate::isa::{Flags, Status};
use crate::netlist::NodeId;
use crate::trace::Run;

/// What passes down the pipeline in one place: an instruction or a bubble.
#[derive(Clone, Copy, Debug, Default)]
pub struct Retirement {
    pub pc: u64,
    pub is_bubble: bool,

    /// Set for the one that ends the run.
    pub ending: Option<Status>,
    /// The last cycle that it spent in each stage, from fetch to write back.
    pub cycles: [u64; 5],
    /// Register and value, on port E and on port M.
    pub writes: [Option<(u8, u64)>; 2],
    pub flags: Option<Flags>,
    /// Address and value.
    pub store: Option<(u64, u64)>,
}

impl Retirement {
    pub fn cycle_in(&self, stage: Stage) -> u64 {
        self.cycles[(stage as usize).min(4)]
    }

    fn has_effects(&self) -> bool {
        self.flags.is_some() || self.store.is_some() || self.writes != [None; 2]
    }
}

struct Wires {
    /// The address of the instruction being fetched.
    pc: NodeId,
    ports: [[NodeId; 2]; 2],
    flags: [NodeId; 2],
    store: [NodeId; 4],
    /// `W_stat`, and the stall signals of D, E, M and W.
    pipeline: Option<(NodeId, [NodeId; 4])>,
}

impl Wires {
    fn new(design: &Design) -> Self {
        let wire = |name: &str| design.wire(name);
        let ports = design
            .datapath
            .pick([["dstE", "valE"], ["dstM", "valM"]], [["w_dstE", "w_valE"], ["w_dstM", "w_valM"]]);
        let stalls = || ["D_stall", "E_stall", "M_stall", "W_stall"].map(wire);
        Self {
            pc: wire(design.datapath.pick("pc", "f_pc")),
            ports: ports.map(|port| port.map(wire)),
            flags: ["set_cc", "new_cc"].map(wire),
            store: ["mem_write", "dmem_error", "mem_addr", "mem_data"].map(wire),
            pipeline: (design.datapath == Datapath::Pipe).then(|| (wire("W_stat"), stalls())),
        }
    }

    fn all(&self) -> Vec<NodeId> {
        let mut nodes = [&[self.pc][..], self.ports.as_flattened(), &self.flags, &self.store].concat();
        if let Some((status, stalls)) = &self.pipeline {
            nodes.extend(stalls.iter().chain([status]));
        }
        nodes
    }
}

/// Bubbles are left out, unless they change something or end the run.
pub struct Retirements<'a> {
    run: Run<'a>,
    wires: Wires,
    /// What is in each stage. SEQ uses only the first.
    slots: [Retirement; 5],
    cycles_left: u64,
}

impl<'a> Retirements<'a> {
    pub fn new(design: &'a Design, image: &'a [u8], cycles: u64) -> Self {
        let wires = Wires::new(design);
        let run = Run::watching(design, image, EngineKind::Interp, |_| wires.all());
        Self { run, wires, slots: [Retirement::default(); 5], cycles_left: cycles }
    }

    /// After the end: what is still in the pipeline and has changed something, oldest first.
    pub fn unfinished(&self) -> Vec<Retirement> {
        self.slots[1..4].iter().rev().copied().filter(Retirement::has_effects).collect()
    }

    /// Observes one cycle, and gives what was in its last stage.
    fn cycle(&mut self) -> Retirement {
        let (run, wires, slots) = (&self.run, &self.wires, &mut self.slots);
        let (cycle, value) = (run.cycle(), |node: NodeId| run.value(node));
        slots[0] = Retirement { pc: value(wires.pc), cycles: [cycle; 5], ..Retirement::default() };
        (1..5).for_each(|stage| slots[stage].cycles[stage..].fill(cycle));
        let [execute, memory, last] = if wires.pipeline.is_some() { [2, 3, 4] } else { [0; 3] };
        if let Some((status, _)) = wires.pipeline {
            slots[last].is_bubble = value(status) == Status::BUB.0;
        }
        if run.has_ended() {
            self.cycles_left = 0;
            return Retirement { ending: Some(run.status()), ..slots[last] };
        }

        let ([sets, flags], [writes, fails, address, data]) =
            (wires.flags.map(value), wires.store.map(value));
        slots[execute].flags = (sets != 0).then_some(Flags(flags as u8)).or(slots[execute].flags);
        slots[memory].store = (writes != 0 && fails == 0).then_some((address, data)).or(slots[memory].store);
        let exists = |register: &u64| run.design.word.register_name(*register).is_some();
        let writes = wires
            .ports
            .map(|[register, data]| Some((Some(value(register)).filter(exists)? as u8, value(data))));
        let done = Retirement { writes, ..slots[last] };

        // A cancelled instruction moves on too, so its changes stay with the bubble in its place.
        if let Some((_, stalls)) = wires.pipeline {
            for stage in (1..5).rev().filter(|stage| value(stalls[stage - 1]) == 0) {
                slots[stage] = slots[stage - 1];
            }
        }
        self.cycles_left -= 1;
        self.run.advance(1);
        done
    }
}

impl Iterator for Retirements<'_> {
    type Item = Retirement;

    fn next(&mut self) -> Option<Retirement> {
        while self.cycles_left > 0 {
            let done = self.cycle();
            if !done.is_bubble || done.has_effects() || done.ending.is_some() {
                return Some(done);
            }
        }
        None
    }
}

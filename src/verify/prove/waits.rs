//! Keeps the time that a design spends waiting from making a proof deeper.
//!
//! A cycle of waiting in which nothing changes can be cut out of a run, and what is left is a run
//! too. So a proof need only look at runs with no such cycle, however long a wait may be.

use rustc_hash::FxHashSet;

use super::monitor::Units;
use super::slots::keeps;
use super::{Obstacle, Supervisor};
use crate::datapath::{CachePorts, Design, Driver};
use crate::netlist::{BlockKind, Builder, Layout, MemoryId, Netlist, NodeId, Op, RegisterId};
use crate::symbolic::{Answer, Precision, Solver, Start, System, Unrolling};

/// A value that may be anything in each cycle, as a memory of bytes may.
fn anything(builder: &mut Builder, width: u32) -> NodeId {
    let memory = builder.memory("anything", Layout::Bytes, 8);
    let address = builder.constant(0);
    builder.read(memory, address, width)
}

fn free_register(builder: &mut Builder, register: RegisterId) {
    let output = builder.netlist().registers[register].output;
    let input = anything(builder, builder.width(output));
    let never = builder.constant(0);
    builder.drive(register, input);
    builder.hold_when(register, never);
    builder.clear_when(register, never);
}

pub fn slow_caches(design: &Design) -> impl Iterator<Item = &CachePorts> {
    design
        .ports
        .caches
        .iter()
        .filter(|cache| cache.shape.miss > 0)
}

fn timers(design: &Design) -> Vec<RegisterId> {
    let timer = |cache: &CachePorts| match design.signals[cache.timer].driver {
        Driver::Register { bank, field } => Some(design.banks[bank].fields[field].register),
        _ => None,
    };
    slow_caches(design).filter_map(timer).collect()
}

/// Puts `units` in the place of the design's own, and gives whether one is making it wait.
pub fn replace_units(builder: &mut Builder, design: &Design, units: Units) -> NodeId {
    let mut reasons = vec![is_a_cache_busy(builder, design)];
    if units == Units::AnyWaitsAndProduct {
        reasons.push(is_executing_on(builder, design));
    }
    if units != Units::Hurried {
        for cache in slow_caches(design) {
            let is_absent = anything(builder, 1);
            let is_busy = builder.and(cache.is_wanted, is_absent);
            builder.connect(design.node(cache.busy), is_busy);
        }
        for register in replaced_registers(design, units) {
            free_register(builder, register);
        }
    }
    builder.any(&reasons)
}

/// The stalls of the stages that a slow unit can be in.
pub fn long_stalls(design: &Design) -> Vec<NodeId> {
    let stages = design
        .ports
        .pipeline
        .iter()
        .flat_map(|it| &it.stages[it.execute..=it.memory]);
    stages.map(|stage| design.node(stage.stall)).collect()
}

/// A change in these does not count. Each may take any value next, so a run still fits together
/// where a cycle is cut out.
pub fn replaced_registers(design: &Design, units: Units) -> Vec<RegisterId> {
    match units {
        Units::AnyWaitsAndProduct => [timers(design), working_registers(design)].concat(),
        _ => timers(design),
    }
}

fn is_a_cache_busy(builder: &mut Builder, design: &Design) -> NodeId {
    let busy = Vec::from_iter(slow_caches(design).map(|cache| design.node(cache.busy)));
    builder.any(&busy)
}

/// The words and counters that a pipeline keeps beside its stages, as a slow multiplier does.
pub fn working_registers(design: &Design) -> Vec<RegisterId> {
    let stages = design.ports.stages();
    let banks = design.banks.iter().enumerate();
    let beside = banks.filter(|(bank, _)| stages.iter().all(|stage| stage.bank != *bank));
    beside
        .flat_map(|(_, bank)| &bank.fields)
        .filter(|field| !design.is_hardware(field.output))
        .filter(|field| design.netlist.width(design.node(field.output)) > 1)
        .map(|field| field.register)
        .collect()
}

/// Whether execute keeps its instruction.
fn is_executing_on(builder: &mut Builder, design: &Design) -> NodeId {
    match &design.ports.pipeline {
        Some(pipeline) => keeps(builder, design, &pipeline.stages[pipeline.execute]),
        None => builder.constant(0),
    }
}

/// Whether execute is done in the end, whatever it holds: from any state, the design's control
/// cannot stand still for long while that stage keeps its instruction and no cache is busy.
pub fn is_bounded(design: &Design, supervisor: &Supervisor) -> Result<(), Obstacle> {
    /// Enough for one bit of a word in each cycle.
    const LONGEST: usize = 70;
    const MOST_GATES: usize = 1_200_000;
    let mut builder = Builder::extending(design.netlist.clone(), "wait", BlockKind::Probe);
    let is_executing_on = is_executing_on(&mut builder, design);
    let mut control = State::behind(builder.netlist(), &[is_executing_on]);
    let freed = replaced_registers(design, Units::AnyWaitsAndProduct);
    control
        .registers
        .retain(|register| !freed.contains(register));
    control.tables.clear();
    let is_busy = is_a_cache_busy(&mut builder, design);
    let conditions = [
        is_executing_on,
        builder.not(is_busy),
        builder.not(design.ports.stop),
        control.stands_still(&mut builder),
    ];
    let waits = builder.all(&conditions);
    let simplified = builder
        .finish()
        .expect("it only reads the design")
        .simplify(&[waits]);
    let waits = simplified.node(waits).expect("simplifying keeps its roots");

    let system = System::new(simplified.netlist);
    let mut unrolling = Unrolling::new(&system, Start::Anywhere, Precision::Exact);
    let mut solver = Solver::new(supervisor.should_stop);
    for cycle in 0..LONGEST {
        if !unrolling.extend(MOST_GATES) {
            return Err(Obstacle::Size);
        }
        solver.assume(unrolling.formula(), unrolling.bit(cycle, waits));
        match solver.can_hold(unrolling.formula(), &[], u64::MAX) {
            Answer::Never => return Ok(()),
            Answer::Sometimes(_) => {}
            Answer::Undecided => return Err(Obstacle::Time),
        }
    }
    Err(Obstacle::Depth)
}

/// The registers and tables on which some nodes can ever depend.
#[derive(Default)]
pub struct State {
    pub registers: Vec<RegisterId>,
    pub tables: Vec<MemoryId>,
}

impl State {
    pub fn behind(netlist: &Netlist, roots: &[NodeId]) -> Self {
        let mut state = Self::default();
        let mut seen = FxHashSet::default();
        let mut pending = roots.to_vec();
        while let Some(node) = pending.pop() {
            if !seen.insert(node) {
                continue;
            }
            let op = netlist.nodes[node].op;
            pending.extend(op.operands());
            match op {
                Op::Register(id) => {
                    let register = &netlist.registers[id];
                    pending.extend([register.input, register.hold, register.clear]);
                    state.registers.push(id);
                }
                Op::Read { memory, .. } if !state.tables.contains(&memory) => {
                    for port in &netlist.memories[memory].writes {
                        pending.extend([port.enable, port.address, port.data]);
                    }
                    state.tables.push(memory);
                }
                _ => {}
            }
        }
        state
    }

    /// Whether the next clock edge leaves it as it is.
    pub fn stands_still(&self, builder: &mut Builder) -> NodeId {
        let mut conditions = Vec::new();
        for &register in &self.registers {
            let next = builder.next_value(register);
            conditions.push(builder.eq(builder.netlist().registers[register].output, next));
        }
        for &table in &self.tables {
            conditions.push(is_unchanged(builder, table));
        }
        builder.all(&conditions)
    }
}

fn is_unchanged(builder: &mut Builder, table: MemoryId) -> NodeId {
    let memory = builder.netlist().memories[table].clone();
    let mut conditions = Vec::new();
    for (index, port) in memory.writes.iter().enumerate() {
        let mut excuses = vec![builder.at_least(port.address, memory.size)];
        if let Layout::Words { width, .. } = memory.layout {
            let old = builder.read(table, port.address, width);
            excuses.push(builder.eq(old, port.data));
            for later in &memory.writes[index + 1..] {
                let is_same_place = builder.eq(later.address, port.address);
                excuses.push(builder.and(later.enable, is_same_place));
            }
        }
        let is_harmless = builder.any(&excuses);
        conditions.push(builder.implies(port.enable, is_harmless));
    }
    builder.all(&conditions)
}

//! The report of `hclsim timing` as JSON.

use serde::{Serialize, Serializer};

use super::{BlockArea, TimingReport, line_of};
use crate::netlist::{BlockKind, Layout, Memory};
use crate::timing::{CellCount, PathEnd, PathStep, Performance};
use crate::trace::Ending;

#[derive(Serialize)]
pub struct TimingJson<'a> {
    adder: &'static str,
    period_ps: u64,
    #[serde(flatten)]
    cells: CellCount,
    critical_path: Vec<StepJson<'a>>,
    path_end: PathEndJson<'a>,
    stages: Vec<StageJson>,
    blocks: Vec<BlockArea<'a>>,
    memories: Vec<MemoryJson<'a>>,
    dropped_registers: Vec<&'a str>,
    run: Option<RunJson>,
}

#[derive(Serialize)]
struct StepJson<'a> {
    signal: &'a str,
    line: Option<usize>,
    arrival_ps: u64,
}

#[derive(Serialize)]
struct PathEndJson<'a> {
    kind: &'static str,
    name: Option<&'a String>,
    arrival_ps: u64,
}

#[derive(Serialize)]
struct StageJson {
    name: &'static str,
    #[serde(flatten)]
    cells: CellCount,
    delay_ps: u64,
    settled_ps: u64,
    switches: Option<u64>,
}

impl TimingReport<'_> {
    pub fn json(&self) -> TimingJson<'_> {
        let circuit = self.hardware.circuit;
        let timing = self.timing;
        let step = |step: &PathStep| StepJson {
            signal: circuit.name(step.signal),
            line: line_of(circuit, step.signal),
            arrival_ps: step.arrival,
        };
        let (kind, name) = match timing.path.end {
            PathEnd::Register(signal) => ("register", Some(&circuit.signals[signal].name)),
            PathEnd::Write(memory) => ("memory", Some(&circuit.netlist.memories[memory].name)),
            PathEnd::Output => ("output", None),
        };
        let stages = timing.stages.iter().map(|(&stage, delay)| StageJson {
            name: stage.name(),
            cells: self.cells_in(stage),
            delay_ps: delay.own,
            settled_ps: delay.settled,
            switches: self.activity().map(|activity| activity.of_stage(stage)),
        });
        TimingJson {
            adder: timing.adder.name(),
            period_ps: timing.path.period,
            cells: timing.area.total,
            critical_path: timing.path.steps.iter().map(step).collect(),
            path_end: PathEndJson {
                kind,
                name,
                arrival_ps: timing.path.arrival,
            },
            stages: stages.collect(),
            blocks: self.blocks(),
            memories: circuit.netlist.memories.iter().map(memory).collect(),
            dropped_registers: self.dropped_names(),
            run: self.run.as_ref().map(|run| RunJson::of(&run.performance)),
        }
    }
}

pub fn block_kind<S: Serializer>(kind: &BlockKind, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(match kind {
        BlockKind::Logic => "definition",
        BlockKind::Register => "register",
        BlockKind::Unit | BlockKind::Probe => "unit",
    })
}

#[derive(Serialize)]
struct MemoryJson<'a> {
    name: &'a str,
    bits: u64,
}

fn memory(memory: &Memory) -> MemoryJson<'_> {
    let cell_width = match memory.layout {
        Layout::Bytes => 8,
        Layout::Words { width, .. } => width,
    };
    MemoryJson {
        name: &memory.name,
        bits: memory.size * u64::from(cell_width),
    }
}

#[derive(Serialize)]
pub struct RunJson {
    status: String,
    limit_reached: bool,
    cycles: u64,
    instructions: u64,
    cpi: Option<f64>,
    latency_ps: u64,
    throughput_gips: Option<f64>,
    time_ps: u64,
    activity: ActivityJson,
}

#[derive(Serialize)]
struct ActivityJson {
    cycles: u64,
    switches: u64,
    per_cycle: f64,
    per_instruction: Option<f64>,
}

impl RunJson {
    pub fn of(performance: &Performance) -> Self {
        let outcome = &performance.outcome;
        let activity = &performance.activity;
        Self {
            status: outcome.status.to_string(),
            limit_reached: matches!(outcome.ending, Ending::Limit | Ending::Stuck),
            cycles: outcome.cycles,
            instructions: outcome.instructions,
            cpi: outcome.cycles_per_instruction(),
            latency_ps: performance.latency,
            throughput_gips: performance.throughput(),
            time_ps: performance.time,
            activity: ActivityJson {
                cycles: activity.cycles,
                switches: activity.total,
                per_cycle: activity.per_cycle(activity.total),
                per_instruction: activity.per_instruction(),
            },
        }
    }
}

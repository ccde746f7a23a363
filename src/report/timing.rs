//! The report of `hclsim timing`, as text and as JSON.

use std::cmp::Reverse;
use std::io::{self, Write};

use serde_json::{Value, json};

use super::{Align, Places, Table, run};
use crate::datapath::{Circuit, Driver, SignalId};
use crate::gates::{End, Performance, Size, Subject, Timing};
use crate::netlist::{BlockKind, Layout, Memory};
use crate::source::{counted, listed};
use crate::trace::Ending;

const MOST_ROWS: usize = 60;
pub(super) const CAVEAT: &str =
    "This is a teaching model: fixed delays, and no wires or fan-out. It ranks designs; it predicts no chip.";

pub struct Report<'a> {
    pub subject: Subject<'a>,
    pub timing: &'a Timing,
    pub run: Option<(Places<'a>, &'a Performance)>,
}

/// A unit, a register or a definition.
struct Part<'a> {
    name: &'a str,
    kind: BlockKind,
    line: Option<usize>,
    size: Size,
}

/// `12,000`.
pub(super) fn grouped(count: u64) -> String {
    counted(count, "").trim_end_matches([' ', 's']).to_owned()
}

/// Picoseconds, in a unit that suits them.
pub(super) fn duration(picoseconds: u64) -> String {
    let units = [("s", 1e12), ("ms", 1e9), ("µs", 1e6), ("ns", 1e3)];
    match units.into_iter().find(|&(_, size)| picoseconds as f64 >= size) {
        Some((unit, size)) => format!("{:.2} {unit}", picoseconds as f64 / size),
        None => format!("{picoseconds} ps"),
    }
}

pub(super) fn decimal(value: Option<f64>) -> String {
    value.map_or_else(|| "-".to_owned(), |value| format!("{value:.2}"))
}

pub(super) fn run_json(performance: &Performance) -> Value {
    let outcome = &performance.outcome;
    json!({
        "status": outcome.status.to_string(),
        "limit_reached": matches!(outcome.ending, Ending::Limit | Ending::Stuck),
        "cycles": outcome.cycles,
        "instructions": outcome.instructions,
        "cpi": outcome.cycles_per_instruction(),
        "latency_ps": performance.latency,
        "throughput_gips": performance.throughput(),
        "time_ps": performance.time,
    })
}

fn line_of(circuit: &Circuit, signal: SignalId) -> Option<usize> {
    circuit.statement(signal).map(|span| circuit.source.line_of(span))
}

fn memory_name(memory: &Memory) -> &str {
    if memory.name == "registers" { "the register file" } else { &memory.name }
}

impl Report<'_> {
    /// The largest first.
    fn parts(&self) -> Vec<Part<'_>> {
        let circuit = self.subject.circuit;
        let mut lines = vec![None; circuit.netlist.blocks.len()];
        for id in circuit.signal_ids().filter(|&id| circuit.statement(id).is_some()) {
            lines[circuit.netlist.nodes[circuit.signals[id].node].origin.block.index()] =
                line_of(circuit, id);
        }
        let blocks =
            self.timing.area.by_block.iter().map(|(&id, &size)| (&circuit.netlist.blocks[id], id, size));
        let mut parts: Vec<Part> = blocks
            .map(|(block, id, size)| Part {
                name: &block.name,
                kind: block.kind,
                line: lines[id.index()],
                size,
            })
            .collect();
        parts.sort_by_key(|part| (Reverse(part.size.gates), part.line));
        parts
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let (Subject { circuit, design }, Timing { adder, area, path, .. }) = (self.subject, self.timing);
        let kind = design.map_or("stand-alone".to_owned(), |it| format!("{}, {}", it.datapath, it.word));
        writeln!(out, "{} ({kind}), with {} adders\n", circuit.source.name(), adder.name())?;
        let (logic, register) = (path.arrival, path.period - path.arrival);
        writeln!(
            out,
            "Clock period {} ps: {logic} ps of logic and {register} ps for a register",
            path.period
        )?;
        write!(
            out,
            "{} and {}",
            counted(area.total.gates, "gate"),
            counted(area.total.flip_flops, "flip-flop")
        )?;
        match &circuit.netlist.memories[..] {
            [] => writeln!(out)?,
            memories => writeln!(out, ", not counting {}", listed(memories.iter().map(memory_name), "and"))?,
        }
        self.write_run(out)?;
        self.write_path(out)?;
        if design.is_some() {
            self.write_stages(out)?;
        }
        self.write_parts(out)?;
        writeln!(out, "\n{CAVEAT}")
    }

    fn write_run(&self, out: &mut dyn Write) -> io::Result<()> {
        let Some((places, performance)) = self.run else { return Ok(()) };
        let (outcome, period) = (&performance.outcome, self.timing.path.period);
        let (cycles, instructions) =
            (counted(outcome.cycles, "cycle"), counted(outcome.instructions, "instruction"));
        writeln!(out, "\n{}", places.program.source.name())?;
        if outcome.ending != Ending::Halt {
            writeln!(out, "  {}", run::ending(places, outcome))?;
        }
        let mut table = Table::new(2, &[]);
        table.row(["run time", &duration(performance.time), &format!("{cycles} of {period} ps")]);
        table.row([
            "throughput",
            &(decimal(performance.throughput()) + " GIPS"),
            &format!("{instructions} in that time"),
        ]);
        table.row(["latency", &duration(performance.latency), "for an instruction that never waits"]);
        write!(out, "{table}")
    }

    fn write_path(&self, out: &mut dyn Write) -> io::Result<()> {
        let (circuit, path) = (self.subject.circuit, &self.timing.path);
        let (mut table, mut before) = (Table::new(2, &[Align::Right, Align::Right]), 0);
        let mut row = |arrival: u64, name: &str, place: &str| {
            let added = arrival - std::mem::replace(&mut before, arrival);
            let added = if added == 0 { String::new() } else { format!("+{added}") };
            table.row([&format!("{arrival} ps"), &added, name, place]);
        };
        for step in &path.steps {
            let (signal, block) = (&circuit.signals[step.signal], circuit.block_name(step.signal));
            let place = match (line_of(circuit, step.signal), signal.driver) {
                (Some(line), _) => format!("line {line}"),
                (_, Driver::Register { .. }) => format!("out of register {block}"),
                (_, Driver::Input) => "input".to_owned(),
                (_, Driver::Passed(_)) => "passed on".to_owned(),
                _ => block.to_owned(),
            };
            row(step.arrival, &signal.name, &place);
        }
        match path.end {
            End::Register(id) => row(
                path.arrival,
                &circuit.signals[id].name,
                &format!("into register {}", circuit.block_name(id)),
            ),
            End::Write(id) => {
                row(path.arrival, "", &format!("into {}", memory_name(&circuit.netlist.memories[id])))
            }
            End::Output if self.subject.design.is_some() => row(path.arrival, "", "stops the clock"),
            End::Output => {}
        }
        if table.is_empty() { Ok(()) } else { write!(out, "\nCritical path\n{table}") }
    }

    fn write_stages(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut table = Table::new(0, &[Align::Left, Align::Right, Align::Right, Align::Right, Align::Right]);
        table.row(["Stages", "gates", "flip-flops", "own delay", "settles at"]);
        for (stage, delay) in &self.timing.stages {
            let size = self.timing.area.by_stage.get(stage).copied().unwrap_or_default();
            let [own, settled] = [delay.own, delay.settled].map(|time| format!("{time} ps"));
            table.row([
                format!("  {}", stage.name()),
                grouped(size.gates),
                grouped(size.flip_flops),
                own,
                settled,
            ]);
        }
        write!(out, "\n{table}")
    }

    fn write_parts(&self, out: &mut dyn Write) -> io::Result<()> {
        let parts = self.parts();
        for (kind, heading) in [
            (BlockKind::Unit, ["Units", "gates", ""]),
            (BlockKind::Register, ["Registers", "gates", "flip-flops"]),
            (BlockKind::Logic, ["HCL definitions", "gates", "line"]),
        ] {
            let mut table = Table::new(0, &[Align::Left, Align::Right, Align::Right]);
            let own: Vec<&Part> = parts.iter().filter(|part| part.kind == kind).collect();
            table.row(heading);
            for part in own.iter().take(MOST_ROWS) {
                let last = match kind {
                    BlockKind::Register => grouped(part.size.flip_flops),
                    _ => part.line.map(|line| line.to_string()).unwrap_or_default(),
                };
                table.row([format!("  {}", part.name), grouped(part.size.gates), last]);
            }
            if !own.is_empty() {
                write!(out, "\n{table}")?;
            }
            if own.len() > MOST_ROWS {
                writeln!(out, "  ... and {} more (--json lists all)", own.len() - MOST_ROWS)?;
            }
        }
        Ok(())
    }

    pub fn json(&self) -> Value {
        let (circuit, Timing { adder, area, stages, path }) = (self.subject.circuit, self.timing);
        let step = |signal: SignalId, arrival: u64| json!({ "signal": circuit.signals[signal].name, "line": line_of(circuit, signal), "arrival_ps": arrival });
        let (kind, name) = match path.end {
            End::Register(id) => ("register", Some(&circuit.signals[id].name)),
            End::Write(id) => ("memory", Some(&circuit.netlist.memories[id].name)),
            End::Output => ("output", None),
        };
        let stages = stages.iter().map(|(stage, delay)| {
            let Size { gates, flip_flops } = area.by_stage.get(stage).copied().unwrap_or_default();
            json!({
                "name": stage.name(), "gates": gates, "flip_flops": flip_flops,
                "delay_ps": delay.own, "settled_ps": delay.settled,
            })
        });
        let parts = self.parts().into_iter().map(|Part { name, kind, line, size }| {
            let kind = match kind {
                BlockKind::Logic => "definition",
                BlockKind::Register => "register",
                BlockKind::Unit | BlockKind::Probe => "unit",
            };
            json!({ "name": name, "kind": kind, "line": line, "gates": size.gates, "flip_flops": size.flip_flops })
        });
        let memories = circuit.netlist.memories.iter().map(|memory| {
            let width = if let Layout::Words { width, .. } = memory.layout { width } else { 8 };
            json!({ "name": memory.name, "bits": memory.size * u64::from(width) })
        });
        json!({
            "adder": adder.name(),
            "period_ps": path.period,
            "gates": area.total.gates,
            "flip_flops": area.total.flip_flops,
            "critical_path": path.steps.iter().map(|it| step(it.signal, it.arrival)).collect::<Vec<_>>(),
            "path_end": { "kind": kind, "name": name, "arrival_ps": path.arrival },
            "stages": stages.collect::<Vec<_>>(),
            "blocks": parts.collect::<Vec<_>>(),
            "memories": memories.collect::<Vec<_>>(),
            "run": self.run.map(|(_, performance)| run_json(performance)),
        })
    }
}

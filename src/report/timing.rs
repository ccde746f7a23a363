//! The report of `hclsim timing`, as text and as JSON.

mod json;

use std::cmp::Reverse;
use std::io::{self, Write};

use serde::Serialize;

pub(super) use self::json::RunJson;
use super::{run, switching};
use crate::datapath::{Circuit, Driver, Hardware, SignalId, Stage, Unit};
use crate::netlist::{BlockKind, Memory};
use crate::source::{Align, Table, counted, listed};
use crate::timing::{Activity, CellCount, PathEnd, Performance, StaticTiming};
use crate::trace::{Ending, Places};

const MOST_ROWS: usize = 60;
pub(super) const CAVEAT: &str = "This is a teaching model: fixed delays, and no wires or fan-out. It ranks designs; it predicts no chip.";

pub struct TimingReport<'a> {
    pub hardware: Hardware<'a>,
    pub timing: &'a StaticTiming,
    pub run: Option<TimedRun<'a>>,
}

pub struct TimedRun<'a> {
    pub places: Places<'a>,
    pub performance: Performance,
}

/// A unit, a register or a definition.
#[derive(Serialize)]
struct BlockArea<'a> {
    name: &'a str,
    #[serde(serialize_with = "json::block_kind")]
    kind: BlockKind,
    line: Option<usize>,
    #[serde(flatten)]
    cells: CellCount,
    switches: Option<u64>,
}

/// `12,000`.
pub(super) fn grouped(count: u64) -> String {
    counted(count, "").trim_end_matches([' ', 's']).to_owned()
}

/// Picoseconds, in a unit that suits them.
pub(super) fn duration(picoseconds: u64) -> String {
    let units = [("s", 1e12), ("ms", 1e9), ("µs", 1e6), ("ns", 1e3)];
    match units
        .into_iter()
        .find(|&(_, size)| picoseconds as f64 >= size)
    {
        Some((unit, size)) => format!("{:.2} {unit}", picoseconds as f64 / size),
        None => format!("{picoseconds} ps"),
    }
}

pub(super) fn decimal(value: Option<f64>) -> String {
    value.map_or_else(|| "-".to_owned(), |value| format!("{value:.2}"))
}

fn line_of(circuit: &Circuit, signal: SignalId) -> Option<usize> {
    circuit
        .statement(signal)
        .map(|span| circuit.source.line_of(span))
}

fn memory_name<'a>(circuit: &Circuit, memory: &'a Memory) -> &'a str {
    let is_register_file = circuit.units.get(&memory.block) == Some(&Unit::RegisterFile);
    if is_register_file {
        "the register file"
    } else {
        &memory.name
    }
}

/// What a signal on the critical path comes out of.
fn origin_of(circuit: &Circuit, signal: SignalId) -> String {
    if let Some(line) = line_of(circuit, signal) {
        return format!("line {line}");
    }
    let block = circuit.block_name(signal);
    match circuit.signals[signal].driver {
        Driver::Register { .. } => format!("out of register {block}"),
        Driver::Input => "input".to_owned(),
        Driver::Passed(_) => "passed on".to_owned(),
        Driver::Logic(_) | Driver::Unit => block.to_owned(),
    }
}

impl TimingReport<'_> {
    fn activity(&self) -> Option<&Activity> {
        self.run.as_ref().map(|run| &run.performance.activity)
    }

    fn dropped_names(&self) -> Vec<&str> {
        let dropped = self.timing.dropped.iter();
        dropped
            .map(|&signal| self.hardware.circuit.name(signal))
            .collect()
    }

    /// The largest first.
    fn blocks(&self) -> Vec<BlockArea<'_>> {
        let circuit = self.hardware.circuit;
        let netlist = &circuit.netlist;
        let mut lines = vec![None; netlist.blocks.len()];
        for signal in circuit.signal_ids() {
            if let Some(line) = line_of(circuit, signal) {
                let block = netlist.nodes[circuit.signals[signal].node].origin.block;
                lines[block.index()] = Some(line);
            }
        }
        let mut blocks = Vec::new();
        for (&id, &cells) in &self.timing.area.by_block {
            let block = &netlist.blocks[id];
            blocks.push(BlockArea {
                name: &block.name,
                kind: block.kind,
                line: lines[id.index()],
                cells,
                switches: self.activity().map(|activity| activity.of_block(id)),
            });
        }
        blocks.sort_by_key(|block| (Reverse(block.cells.gates), block.line));
        blocks
    }

    fn cells_in(&self, stage: Stage) -> CellCount {
        self.timing
            .area
            .by_stage
            .get(&stage)
            .copied()
            .unwrap_or_default()
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_summary(out)?;
        if let Some(run) = &self.run {
            self.write_run(out, run)?;
        }
        self.write_path(out)?;
        if self.hardware.design.is_some() {
            self.write_stages(out)?;
        }
        let blocks = self.blocks();
        for (kind, heading) in [
            (BlockKind::Unit, ["Units", "gates", ""]),
            (BlockKind::Register, ["Registers", "gates", "flip-flops"]),
            (BlockKind::Logic, ["HCL definitions", "gates", "line"]),
        ] {
            write_blocks(out, &blocks, kind, heading, self.activity())?;
        }
        writeln!(out, "\n{CAVEAT}")?;
        if let Some(run) = &self.run {
            writeln!(out, "{}", switching::CAVEAT)?;
            if let Some(shortfall) = switching::shortfall(&run.performance) {
                writeln!(out, "{shortfall}")?;
            }
        }
        Ok(())
    }

    fn write_summary(&self, out: &mut dyn Write) -> io::Result<()> {
        let circuit = self.hardware.circuit;
        let kind = match self.hardware.design {
            Some(design) => format!("{}, {}", design.kind_name(), design.word),
            None => "stand-alone".to_owned(),
        };
        writeln!(
            out,
            "{} ({kind}), with {} adders\n",
            circuit.source.name(),
            self.timing.adder.name()
        )?;

        let period = self.timing.path.period;
        let logic = self.timing.path.arrival;
        let register = period - logic;
        writeln!(
            out,
            "Clock period {period} ps: {logic} ps of logic and {register} ps for a register"
        )?;

        let total = self.timing.area.total;
        write!(
            out,
            "{} and {}",
            counted(total.gates, "gate"),
            counted(total.flip_flops, "flip-flop")
        )?;
        let memories = &circuit.netlist.memories;
        if !memories.is_empty() {
            write!(
                out,
                ", not counting {}",
                listed(
                    memories.iter().map(|memory| memory_name(circuit, memory)),
                    "and"
                )
            )?;
        }
        writeln!(out)?;
        let dropped = self.dropped_names();
        if dropped.is_empty() {
            return Ok(());
        }
        writeln!(
            out,
            "Registers dropped for affecting nothing: {}",
            listed(dropped, "and")
        )
    }

    fn write_run(&self, out: &mut dyn Write, timed: &TimedRun) -> io::Result<()> {
        let performance = &timed.performance;
        let outcome = &performance.outcome;
        writeln!(out, "\n{}", timed.places.program.source.name())?;
        if outcome.ending != Ending::Halt {
            writeln!(out, "  {}", run::ending(timed.places.code(), outcome))?;
        }
        let cycles = format!(
            "{} of {} ps",
            counted(outcome.cycles, "cycle"),
            self.timing.path.period
        );
        let throughput = format!("{} GIPS", decimal(performance.throughput()));
        let instructions = format!(
            "{} in that time",
            counted(outcome.instructions, "instruction")
        );
        let mut table = Table::new(2, &[]);
        table.row(["run time", &duration(performance.time), &cycles]);
        table.row(["throughput", &throughput, &instructions]);
        table.row([
            "latency",
            &duration(performance.latency),
            "for an instruction that never waits",
        ]);
        table.row(switching::summary(&performance.activity));
        write!(out, "{table}")
    }

    fn write_path(&self, out: &mut dyn Write) -> io::Result<()> {
        let circuit = self.hardware.circuit;
        let path = &self.timing.path;
        let mut table = Table::new(2, &[Align::Right, Align::Right]);
        let mut previous = 0;
        let mut add_row = |arrival: u64, name: &str, place: &str| {
            let added = if arrival == previous {
                String::new()
            } else {
                format!("+{}", arrival - previous)
            };
            table.row([&format!("{arrival} ps"), &added, name, place]);
            previous = arrival;
        };
        for step in &path.steps {
            add_row(
                step.arrival,
                &circuit.signals[step.signal].name,
                &origin_of(circuit, step.signal),
            );
        }
        match path.end {
            PathEnd::Register(signal) => {
                let place = format!("into register {}", circuit.block_name(signal));
                add_row(path.arrival, &circuit.signals[signal].name, &place);
            }
            PathEnd::Write(memory) => {
                let place = format!(
                    "into {}",
                    memory_name(circuit, &circuit.netlist.memories[memory])
                );
                add_row(path.arrival, "", &place);
            }
            PathEnd::Output if self.hardware.design.is_some() => {
                add_row(path.arrival, "", "stops the clock")
            }
            PathEnd::Output => {}
        }
        if table.is_empty() {
            Ok(())
        } else {
            write!(out, "\nCritical path\n{table}")
        }
    }

    fn write_stages(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut aligns = [Align::Right; 6];
        aligns[0] = Align::Left;
        let mut table = Table::new(0, &aligns);
        let heading = ["Stages", "gates", "flip-flops", "own delay", "settles at"];
        table.row(
            heading
                .into_iter()
                .chain(switching::heading(self.activity())),
        );
        for (&stage, delay) in &self.timing.stages {
            let cells = self.cells_in(stage);
            let mut row = vec![
                format!("  {}", stage.name()),
                grouped(cells.gates),
                grouped(cells.flip_flops),
                format!("{} ps", delay.own),
                format!("{} ps", delay.settled),
            ];
            if let Some(activity) = self.activity() {
                row.push(switching::cell(activity, activity.of_stage(stage)));
            }
            table.row(row);
        }
        write!(out, "\n{table}")
    }
}

/// A table of the blocks of one kind, if there are any.
fn write_blocks(
    out: &mut dyn Write,
    all: &[BlockArea],
    kind: BlockKind,
    heading: [&str; 3],
    activity: Option<&Activity>,
) -> io::Result<()> {
    let blocks: Vec<&BlockArea> = all.iter().filter(|block| block.kind == kind).collect();
    if blocks.is_empty() {
        return Ok(());
    }
    let mut table = Table::new(0, &[Align::Left, Align::Right, Align::Right, Align::Right]);
    table.row(heading.into_iter().chain(switching::heading(activity)));
    for block in blocks.iter().take(MOST_ROWS) {
        let last_column = match kind {
            BlockKind::Register => grouped(block.cells.flip_flops),
            _ => block.line.map(|line| line.to_string()).unwrap_or_default(),
        };
        let mut row = vec![
            format!("  {}", block.name),
            grouped(block.cells.gates),
            last_column,
        ];
        if let (Some(activity), Some(switches)) = (activity, block.switches) {
            row.push(switching::cell(activity, switches));
        }
        table.row(row);
    }
    write!(out, "\n{table}")?;
    if blocks.len() > MOST_ROWS {
        writeln!(
            out,
            "  ... and {} more (--json lists all)",
            blocks.len() - MOST_ROWS
        )?;
    }
    Ok(())
}

//! What the hclrs simulator prints, byte for byte.

mod instruction;
mod snapshot;
mod wires;

use std::io::{self, Write};

use self::snapshot::Snapshot;
use self::wires::Wires;
use crate::engine::EngineKind;
use crate::isa::Status;
use crate::trace::{Places, Run};

pub const DEFAULT_TIMEOUT: u64 = 9999;
const RULE: &str = "+-----------------------------------------------------------------------+";

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Only the last state is printed.
    pub is_quiet: bool,
    /// The design's own registers are left out.
    pub is_testing: bool,
    pub shows_wires: bool,
    pub groups_wires: bool,
    pub timeout: u64,
}

/// What is called after each cycle.
pub type Pause<'a> = &'a mut dyn FnMut(&mut dyn Write) -> io::Result<()>;

pub fn simulate(
    out: &mut dyn Write,
    places: Places,
    settings: Settings,
    mut pause: Option<Pause>,
) -> io::Result<()> {
    let design = places.design;
    let mut watched = Vec::from_iter(design.own_signals().map(|signal| design.node(signal)));
    watched.push(design.node(design.ports.memory.write));
    let mut run = Run::watching(design, places.image, EngineKind::default(), |_| watched);
    if settings.is_quiet && !settings.shows_wires && pause.is_none() {
        run.advance(settings.timeout.saturating_sub(1));
    }
    let mut snapshot = Snapshot::of(&run, places.program);
    let mut cycles = run.cycle();
    let mut status = Status::AOK;
    while cycles < settings.timeout && status.0 <= Status::AOK.0 {
        if !settings.is_quiet {
            writeln!(
                out,
                "+------------------- between cycles {cycles:4} and {:4} ----------------------+",
                cycles + 1
            )?;
            snapshot.write(out, settings.is_testing)?;
            writeln!(out, "{RULE}")?;
        }
        Wires { run: &run }.write_cycle(out, settings)?;
        snapshot.take_clock_edge(&run);
        status = run.status();
        cycles += 1;
        run.advance(1);
        if let Some(pause) = &mut pause {
            pause(out)?;
        }
    }
    write_ending(out, &snapshot, settings, status, cycles)
}

fn write_ending(
    out: &mut dyn Write,
    snapshot: &Snapshot,
    settings: Settings,
    status: Status,
    cycles: u64,
) -> io::Result<()> {
    let has_timed_out = cycles >= settings.timeout;
    let timed_out =
        format!("+------------ timed out after {cycles:5} cycles in state: -------------------+");
    let (above, below) = match status {
        Status::HLT => (
            "+----------------------- halted in state: ------------------------------+",
            "+--------------------- (end of halted state) ---------------------------+",
        ),
        _ if has_timed_out => (timed_out.as_str(), RULE),
        _ => (
            "+------------------- error caused in state: ----------------------------+",
            "+-------------------- (end of error state) -----------------------------+",
        ),
    };
    writeln!(out, "{above}")?;
    snapshot.write(out, settings.is_testing)?;
    writeln!(out, "{below}")?;
    if has_timed_out {
        return Ok(());
    }
    writeln!(out, "Cycles run: {cycles}")?;
    let error = match status {
        Status::HLT => return Ok(()),
        Status::ADR => "3 (Invalid Address)",
        Status::INS => "4 (Invalid Instruction)",
        Status::PIP => "5 (Pipeline Error)",
        _ => "<unknown>",
    };
    writeln!(out, "Error code: {error}")
}

//! Finds which of many guesses always hold. They are proved together, by induction, and any that
//! fails is dropped until the rest support each other. The method is known as Houdini.

use super::induction::Runs;
use super::monitor::Monitor;
use crate::netlist::{BlockKind, Builder, NodeId};
use crate::symbolic::{Answer, Precision, Start};

/// Enough for an instruction to pass through the book's PIPE, and its effect to be seen.
const DEPTH: usize = 8;

/// Takes away the monitor's hints, and adds those that always hold to its assumption.
pub fn assume_hints_that_hold(monitor: &mut Monitor, should_stop: &(dyn Fn() -> bool + Sync)) {
    let guesses = std::mem::take(&mut monitor.hints);
    let mut invariants = inductive(monitor, guesses, should_stop).unwrap_or_default();
    invariants.push(monitor.assumption);
    let netlist = monitor.system.netlist.clone();
    let mut builder = Builder::extending(netlist.clone(), "invariants", BlockKind::Probe);
    monitor.assumption = builder.all(&invariants);
    monitor.finish(builder, &netlist);
}

/// `None` if the time or the memory runs out.
fn inductive(
    monitor: &Monitor,
    mut guesses: Vec<NodeId>,
    should_stop: &(dyn Fn() -> bool + Sync),
) -> Option<Vec<NodeId>> {
    let mut base = Runs::new(monitor, Start::Reset, Precision::Abstract, should_stop);
    for cycle in 0..DEPTH {
        base.reach(cycle).ok()?;
        drop_failures(&mut base, &mut guesses)?;
    }
    let mut step = Runs::new(monitor, Start::Anywhere, Precision::Abstract, should_stop);
    step.reach(DEPTH).ok()?;
    drop_failures(&mut step, &mut guesses)?;
    Some(guesses)
}

/// Leaves the guesses that hold in the last cycle whenever they have all held before it.
fn drop_failures(runs: &mut Runs, guesses: &mut Vec<NodeId>) -> Option<()> {
    loop {
        let before =
            (0..runs.last_cycle()).flat_map(|cycle| guesses.iter().map(move |&it| (cycle, it)));
        let before = Vec::from_iter(before.map(|(cycle, guess)| runs.unrolling.bit(cycle, guess)));
        let now = Vec::from_iter(guesses.iter().map(|&guess| runs.now(guess)));
        let formula = runs.unrolling.formula_mut();
        let has_failure = [formula.all(before), !formula.all(now)];
        match runs.can_hold(&has_failure) {
            Answer::Never => return Some(()),
            Answer::Undecided => return None,
            Answer::Sometimes(run) => guesses.retain(|&guess| run.holds(runs.now(guess))),
        }
    }
}

//! Orders the steps of a schedule.

use super::schedule::{Computation, Pick, Round, Slot};

pub enum TaskKind {
    Pick(Pick),
    Computation(Computation),
}

/// A step that has no place in the order yet.
pub struct Task {
    pub kind: TaskKind,
    pub reads: Vec<Slot>,
}

impl Task {
    fn out(&self) -> usize {
        match self.kind {
            TaskKind::Pick(pick) => pick.slots(true).out as usize,
            TaskKind::Computation(computation) => computation.out as usize,
        }
    }

    /// The largest entry of `by_slot` for a slot that the task reads.
    fn latest(&self, by_slot: &[usize]) -> usize {
        self.reads
            .iter()
            .map(|&slot| by_slot[slot as usize])
            .max()
            .unwrap_or(0)
    }
}

/// Puts each task in the earliest round that it can be in, and there after those of lesser depth.
/// Neighbours are then mostly independent, so that the host can overlap them.
///
/// Each task must come after those that write what it reads.
pub fn arrange(mut tasks: Vec<Task>, slot_count: usize) -> Vec<Round> {
    // A round's picks are an even phase, and its computations the odd one after.
    let mut phases = vec![0; slot_count];
    let mut depths = vec![0; slot_count];
    for task in &tasks {
        let ready = task.latest(&phases);
        phases[task.out()] = match task.kind {
            TaskKind::Pick(_) => ready.next_multiple_of(2),
            TaskKind::Computation(_) => ready | 1,
        };
        depths[task.out()] = task.latest(&depths) + 1;
    }
    tasks.sort_by_key(|task| depths[task.out()]);

    let round_count = phases.iter().max().map_or(0, |last| last / 2 + 1);
    let mut rounds = vec![Round::default(); round_count];
    for task in tasks {
        let round = &mut rounds[phases[task.out()] / 2];
        match task.kind {
            TaskKind::Pick(pick) => round.picks.push(pick),
            TaskKind::Computation(computation) => round.computations.push(computation),
        }
    }
    rounds
}

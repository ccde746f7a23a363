//! Which instruction is in which stage. This is the one account of how instructions move.
//!
//! [`Controls::arrivals`] says what a clock edge does to each stage, and [`move_on`] moves whatever
//! a caller keeps for each instruction. [`carry`] does the same with a register, for counts that
//! must run at an engine's own speed.

use super::Frame;
use crate::datapath::{CacheSide, Design, PipelineStage, SignalId};
use crate::isa::Status;
use crate::netlist::{Builder, NodeId, RegisterId};

/// Where a stage's occupant comes from at a clock edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrival {
    Stays,
    /// From the stage before.
    MovesOn,
    /// The stage before keeps its instruction, so now it is in both.
    Copied,
    /// `is_again` if the register of fetch stalled, and the same instruction has moved on as well.
    Fetched {
        is_again: bool,
    },
    /// `discards` if the instruction of the stage before is lost.
    Bubble {
        discards: bool,
    },
}

/// What decides, in one cycle, how instructions move at its closing edge.
pub struct Controls {
    stages: Vec<StageControls>,
    fetch_address: u64,
    fetch_is_busy: bool,
}

#[derive(Clone, Copy)]
struct StageControls {
    stall: bool,
    bubble: bool,
}

impl Controls {
    /// The signals that [`Controls::read`] asks for.
    pub fn signals(design: &Design) -> impl Iterator<Item = SignalId> {
        let stages = design.ports.stages().iter();
        let controls = stages.flat_map(|stage| [stage.stall, stage.bubble]);
        let busy = design.ports.caches.iter().map(|cache| cache.busy);
        controls.chain(busy).chain([design.ports.fetch.address])
    }

    pub fn read(design: &Design, value: impl Fn(SignalId) -> u64) -> Self {
        let of_stage = |stage: &PipelineStage| StageControls {
            stall: value(stage.stall) != 0,
            bubble: value(stage.bubble) != 0,
        };
        Self {
            stages: design.ports.stages().iter().map(of_stage).collect(),
            fetch_address: value(design.ports.fetch.address),
            fetch_is_busy: (design.ports.cache(CacheSide::Instruction))
                .is_some_and(|cache| value(cache.busy) != 0),
        }
    }

    pub fn stalls(&self, stage: usize) -> bool {
        self.stages[stage].stall
    }

    pub fn bubbles(&self, stage: usize) -> bool {
        self.stages[stage].bubble
    }

    /// A bubble wins over a stall.
    pub fn keeps(&self, stage: usize) -> bool {
        self.stalls(stage) && !self.bubbles(stage)
    }

    /// One for each stage, or just one if there is no pipeline. Fetch has no register that holds
    /// an instruction, so only the next cycle's address tells whether it has the same one.
    pub fn arrivals(&self, next_fetch_address: u64) -> Vec<Arrival> {
        if self.stages.is_empty() {
            return vec![Arrival::Fetched { is_again: false }];
        }
        let is_same_address = next_fetch_address == self.fetch_address;
        let is_turned_away =
            self.keeps(1) || self.bubbles(1) && (self.keeps(0) || self.fetch_is_busy);
        let stays = |stage: usize| {
            if stage == 0 {
                is_same_address && is_turned_away
            } else {
                self.keeps(stage)
            }
        };
        let arrival = |stage: usize| {
            if stays(stage) {
                Arrival::Stays
            } else if stage == 0 {
                Arrival::Fetched {
                    is_again: is_same_address && self.keeps(0),
                }
            } else if self.bubbles(stage) {
                Arrival::Bubble {
                    discards: !stays(stage - 1)
                        || stage == 1 && !self.stalls(1) && !self.fetch_is_busy,
                }
            } else if stays(stage - 1) {
                Arrival::Copied
            } else {
                Arrival::MovesOn
            }
        };
        (0..self.stages.len()).map(arrival).collect()
    }
}

/// Takes `occupants` across a clock edge, last stage first. `newcomer` makes an occupant that
/// neither stays nor moves on, from its stage, its arrival and the occupants before the edge.
pub fn move_on<T: Copy>(
    occupants: &mut [T],
    arrivals: &[Arrival],
    mut newcomer: impl FnMut(usize, Arrival, &[T]) -> T,
) {
    let before = occupants.to_vec();
    for (stage, &arrival) in arrivals.iter().enumerate().rev() {
        occupants[stage] = match arrival {
            Arrival::Stays => before[stage],
            Arrival::MovesOn => before[stage - 1],
            _ => newcomer(stage, arrival, &before),
        };
    }
}

/// Makes `register` follow the occupant of a stage after fetch. It takes `behind`, the value for
/// the stage before, or else `for_bubble`.
pub fn carry(
    builder: &mut Builder,
    design: &Design,
    stage: &PipelineStage,
    register: RegisterId,
    behind: NodeId,
    for_bubble: NodeId,
) {
    let bubble = design.node(stage.bubble);
    let input = builder.mux(bubble, for_bubble, behind);
    let keeps = builder.and_not(design.node(stage.stall), bubble);
    builder.drive(register, input);
    builder.hold_when(register, keeps);
}

/// For the occupant of the last of `stages`, what `value` was as it came into the first.
pub fn carry_through(
    builder: &mut Builder,
    design: &Design,
    stages: &[PipelineStage],
    mut value: NodeId,
) -> NodeId {
    for stage in stages {
        let (register, output) = builder.register("carried", builder.width(value), 0);
        carry(builder, design, stage, register, value, value);
        value = output;
    }
    value
}

/// The address of the instruction in each stage; `None` for a bubble.
pub fn addresses_in_stages(design: &Design, frame: &Frame) -> Vec<Option<u64>> {
    let address = |(index, stage): (usize, &PipelineStage)| {
        let status = Status(frame.signal(design, stage.status));
        let is_bubble = index > 0 && matches!(status, Status::BUB | Status::PIP);
        (!is_bubble).then(|| frame.signal(design, stage.address))
    };
    let stages = design.ports.stages().iter();
    stages.enumerate().map(address).collect()
}

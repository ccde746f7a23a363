//! Counters that measure a pipeline. They are added to a copy of its netlist, so every engine
//! keeps them exact at its own speed.
//!
//! Each stage carries a tag: an address and a cause. An instruction's tag has its own address. A
//! bubble's has the address of the instruction that it is charged to, and why it was inserted.
//! Whenever write back completes nothing, the count for its tag goes up.

mod tagger;

use std::cmp::Reverse;

use self::tagger::{Tagger, with_cause};
use super::cache_counts::CacheProbe;
use super::occupancy::carry_through;
use crate::datapath::{CacheSide, Design, Pipeline};
use crate::engine::State;
use crate::isa::Status;
use crate::netlist::{BlockKind, Builder, Layout, MemoryId, Netlist, NodeId, WritePort};

const CAUSE_BITS: u32 = 4;
/// Addresses from this one up share one count.
const MOST_ADDRESSES: u64 = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    /// Not a bubble. If write back completes nothing all the same, it is half of an instruction.
    Instruction,
    Fill,
    LoadUse,
    Mispredict,
    Return,
    /// A stall for a result that is not a load's.
    DataHazard,
    /// An instruction holds a stage after decode.
    SlowUnit,
    InstructionMiss,
    DataMiss,
    Other,
}

impl Cause {
    const ALL: [Self; 10] = [
        Self::Instruction,
        Self::Fill,
        Self::LoadUse,
        Self::Mispredict,
        Self::Return,
        Self::DataHazard,
        Self::SlowUnit,
        Self::InstructionMiss,
        Self::DataMiss,
        Self::Other,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Instruction => "extra step",
            Self::Fill => "pipeline filling",
            Self::LoadUse => "load/use",
            Self::Mispredict => "mispredict",
            Self::Return => "ret",
            Self::DataHazard => "data hazard",
            Self::SlowUnit => "slow unit",
            Self::InstructionMiss => "icache miss",
            Self::DataMiss => "dcache miss",
            Self::Other => "other",
        }
    }

    /// The one of a report's four that it is counted under.
    pub fn group(self) -> Self {
        match self {
            Self::LoadUse | Self::Mispredict | Self::Return => self,
            _ => Self::Other,
        }
    }

    /// Its bits in a tag. An instruction's are 0, so a cause can be ORed into its tag.
    fn code(self) -> u64 {
        self as u64
    }

    fn of_code(code: u64) -> Self {
        Self::ALL
            .into_iter()
            .find(|cause| cause.code() == code)
            .unwrap_or(Self::Other)
    }
}

/// The cycles after the fill in which no instruction completed.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct Losses {
    pub load_use: u64,
    pub mispredict: u64,
    pub ret: u64,
    pub other: u64,
    /// These two are a part of `other`.
    #[serde(skip)]
    pub instruction_misses: u64,
    #[serde(skip)]
    pub data_misses: u64,
    /// Most cycles first.
    #[serde(skip)]
    pub by_address: Vec<LineLoss>,
}

impl Losses {
    pub fn total(&self) -> u64 {
        self.load_use + self.mispredict + self.ret + self.other
    }

    pub fn to_misses(&self, side: CacheSide) -> u64 {
        match side {
            CacheSide::Instruction => self.instruction_misses,
            CacheSide::Data => self.data_misses,
        }
    }
}

/// The cycles that one instruction lost to one cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineLoss {
    pub address: u64,
    pub cause: Cause,
    pub cycles: u64,
}

#[derive(Clone, Copy, Debug)]
pub struct Tag {
    /// Absent if it is too high to be told apart.
    pub address: Option<u64>,
    pub cause: Cause,
}

pub struct Probes {
    /// The design's netlist with the probes added. The design's ids are valid in it.
    pub netlist: Netlist,
    /// How many nodes are the design's or a probe's.
    pub node_count: usize,
    /// Whether the condition held for the jump that is completing, if a unit tells.
    pub is_taken: Option<NodeId>,
    pub caches: Vec<CacheProbe>,
    pub pipeline: Option<PipelineProbes>,
}

pub struct PipelineProbes {
    /// One for each stage.
    pub tags: Vec<NodeId>,
    /// What a cycle that completes nothing is charged to.
    pub lost_tag: NodeId,
    /// Set in an instruction's last cycle in write back, but not for the second half of a pop.
    pub completes: NodeId,
    /// How many cycles came before the first that completed an instruction.
    pub lead_in: NodeId,
    /// How many cycles had the status BUB.
    pub idle: NodeId,
    counts: MemoryId,
    addresses: u64,
}

impl Probes {
    /// Losses are told apart by address below `code_end`.
    pub fn new(design: &Design, code_end: usize) -> Self {
        let condition = design
            .ports
            .book
            .map(|book| design.node(book.jump.condition));
        let Some(pipeline) = &design.ports.pipeline else {
            return Self {
                netlist: design.netlist.clone(),
                node_count: design.netlist.nodes.len(),
                caches: Vec::new(),
                is_taken: condition,
                pipeline: None,
            };
        };
        let mut builder = Builder::extending(design.netlist.clone(), "probes", BlockKind::Probe);
        let addresses = MOST_ADDRESSES.min(code_end as u64);
        let counters = PipelineProbes::new(&mut builder, design, pipeline, addresses);
        let after_execute = &pipeline.stages[pipeline.execute + 1..];
        let is_taken =
            condition.map(|holds| carry_through(&mut builder, design, after_execute, holds));
        let caches = design.ports.caches.iter();
        let caches = caches
            .map(|&cache| CacheProbe::new(&mut builder, design, pipeline, cache))
            .collect();
        let netlist = builder.finish().expect("probes only read the design");
        Self {
            node_count: netlist.nodes.len(),
            netlist,
            is_taken,
            caches,
            pipeline: Some(counters),
        }
    }
}

/// The cycles in which the last stage holds an instruction, and yet does not complete it.
struct Waiting {
    is_waiting: NodeId,
    /// What a cycle that completes nothing is charged to.
    lost_tag: NodeId,
}

fn waiting(
    builder: &mut Builder,
    design: &Design,
    pipeline: &Pipeline,
    tags: &[NodeId],
) -> Waiting {
    let last = pipeline.last();
    let is_held = builder.and_not(design.node(last.stall), design.node(last.bubble));
    let is_held = builder.and_not(is_held, design.ports.stop);
    let last_tag = tags[tags.len() - 1];
    let Some(busy) = design.ports.memory.busy.map(|busy| design.node(busy)) else {
        return Waiting {
            is_waiting: is_held,
            lost_tag: last_tag,
        };
    };
    // An access that goes on while it also stays to wait completes only in its last copy.
    let waits = builder.and(busy, design.node(pipeline.stages[pipeline.memory].stall));
    let is_early = carry_through(
        builder,
        design,
        &pipeline.stages[pipeline.memory + 1..],
        waits,
    );
    let by_copy = with_cause(builder, last_tag, Cause::DataMiss);
    let lost_tag = builder.mux(is_early, by_copy, last_tag);
    let awaits_memory = builder.and(is_held, busy);
    let by_access = with_cause(builder, tags[pipeline.memory], Cause::DataMiss);
    Waiting {
        is_waiting: builder.or(is_held, is_early),
        lost_tag: builder.mux(awaits_memory, by_access, lost_tag),
    }
}

/// A table of `size` counts, in which that at `index` goes up while `enable` is set.
fn histogram(builder: &mut Builder, size: u64, index: NodeId, enable: NodeId) -> MemoryId {
    const WIDTH: u32 = 64;
    let layout = Layout::Words {
        width: WIDTH,
        initial: 0,
    };
    let counts = builder.memory("lost", layout, size);
    let count = builder.read(counts, index, WIDTH);
    let port = WritePort {
        enable,
        address: index,
        data: builder.add_constant(count, 1, WIDTH),
        width: WIDTH,
    };
    builder.write(counts, port);
    counts
}

fn counter(builder: &mut Builder, name: &str, hold: NodeId) -> NodeId {
    let (register, count) = builder.register(name, 64, 0);
    let next = builder.add_constant(count, 1, 64);
    builder.drive(register, next);
    builder.hold_when(register, hold);
    count
}

impl PipelineProbes {
    fn new(builder: &mut Builder, design: &Design, pipeline: &Pipeline, addresses: u64) -> Self {
        let tags = Tagger::tag_stages(builder, design, pipeline, addresses);
        let Waiting {
            is_waiting,
            lost_tag,
        } = waiting(builder, design, pipeline, &tags);
        let last = pipeline.last();
        let is_bubble = builder.is(design.node(last.status), Status::BUB.0);
        let is_half = builder.is(design.node(last.icode), design.isa.second_pop());
        let loses = builder.any(&[is_bubble, is_half, is_waiting]);
        let counts = histogram(builder, (addresses + 1) << CAUSE_BITS, lost_tag, loses);

        let completes = builder.not(loses);
        let (latch, had_started) = builder.register("started", 1, 0);
        let has_started = builder.or(had_started, completes);
        builder.drive(latch, has_started);
        let is_busy = builder.nonzero(design.node(design.ports.status));
        Self {
            lead_in: counter(builder, "lead_in", has_started),
            idle: counter(builder, "idle", is_busy),
            tags,
            lost_tag,
            completes,
            counts,
            addresses,
        }
    }

    /// The tag of the stage in which instructions complete.
    pub fn last_tag(&self) -> NodeId {
        self.tags[self.tags.len() - 1]
    }

    pub fn read_tag(&self, bits: u64) -> Tag {
        Tag {
            address: Some(bits >> CAUSE_BITS).filter(|&address| address < self.addresses),
            cause: Cause::of_code(bits % (1 << CAUSE_BITS)),
        }
    }

    /// The instructions completed in `cycles` cycles, and where the other cycles went. `state` is
    /// that of the last of them, and `last` its tag if it completes nothing.
    pub(super) fn totals(&self, state: &State, cycles: u64, last: Option<u64>) -> (u64, Losses) {
        let mut counts: Vec<(Tag, u64)> = Vec::new();
        for (bits, earlier) in (0..).zip(state.memory(self.counts).words()) {
            let count = earlier + u64::from(last == Some(bits));
            if count > 0 {
                counts.push((self.read_tag(bits), count));
            }
        }
        let instructions = cycles - counts.iter().map(|&(_, count)| count).sum::<u64>();

        let fill = self.tags.len() as u64 - 1;
        let mut unexplained = cycles.saturating_sub(fill + instructions);
        let mut share = |wanted: Cause| {
            let total: u64 = counts
                .iter()
                .filter(|(tag, _)| tag.cause == wanted)
                .map(|&(_, count)| count)
                .sum();
            let share = total.min(unexplained);
            unexplained -= share;
            share
        };
        let load_use = share(Cause::LoadUse);
        let mispredict = share(Cause::Mispredict);
        let ret = share(Cause::Return);
        let instruction_misses = share(Cause::InstructionMiss);
        let data_misses = share(Cause::DataMiss);

        let mut by_address: Vec<LineLoss> = counts
            .iter()
            .filter(|(tag, _)| tag.cause != Cause::Fill)
            .filter_map(|&(tag, cycles)| {
                Some(LineLoss {
                    address: tag.address?,
                    cause: tag.cause,
                    cycles,
                })
            })
            .collect();
        by_address.sort_by_key(|loss| (Reverse(loss.cycles), loss.address));
        (
            instructions,
            Losses {
                load_use,
                mispredict,
                ret,
                other: unexplained + instruction_misses + data_misses,
                instruction_misses,
                data_misses,
                by_address,
            },
        )
    }
}

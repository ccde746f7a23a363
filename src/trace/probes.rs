//! Counters that measure a pipeline. They are added to a copy of its netlist, so every engine
//! keeps them exact at its own speed.
//!
//! Each stage carries a tag: an address and a cause. An instruction's tag has its own address. A
//! bubble's has the address of the instruction that it is charged to, and why it was inserted.
//! Whenever write back completes nothing, the count for its tag goes up.

use crate::datapath::{Datapath, Design};
use crate::engine::State;
use crate::isa::{Status, icode};
use crate::netlist::{BinaryOp, BlockKind, Builder, Layout, MemoryId, Netlist, NodeId, WritePort};

/// Cycles before the first instruction reaches write back.
pub const FILL_CYCLES: u64 = 4;
const CAUSE_BITS: u32 = 3;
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
    Other,
}

impl Cause {
    const ALL: [Self; 7] = [
        Self::Instruction,
        Self::Fill,
        Self::LoadUse,
        Self::Mispredict,
        Self::Return,
        Self::DataHazard,
        Self::Other,
    ];

    pub fn name(self) -> &'static str {
        ["extra step", "pipeline filling", "load/use", "mispredict", "ret", "data hazard", "other"]
            [self as usize]
    }
}

/// The cycles after the fill in which no instruction completed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Losses {
    pub load_use: u64,
    pub mispredict: u64,
    pub ret: u64,
    pub other: u64,
    /// Address, cause and cycles, most cycles first.
    pub by_address: Vec<(u64, Cause, u64)>,
}

pub struct Probes {
    /// The design's netlist with the probes added. The design's ids are valid in it.
    pub netlist: Netlist,
    pub pipeline: Option<PipelineProbes>,
}

pub struct PipelineProbes {
    /// Of D, E, M and W.
    pub tags: [NodeId; 4],
    /// Set when write back holds neither a bubble nor the second half of a pop.
    pub completes: NodeId,
    /// How many cycles came before the first that completed an instruction.
    pub lead_in: NodeId,
    /// How many cycles had `Stat` BUB.
    pub idle: NodeId,
    counts: MemoryId,
    addresses: u64,
}

impl Probes {
    /// Losses are told apart by address below `code_end`.
    pub fn new(design: &Design, code_end: usize) -> Self {
        if design.datapath != Datapath::Pipe {
            return Self { netlist: design.netlist.clone(), pipeline: None };
        }
        let mut b = Builder::extending(design.netlist.clone(), "probes", BlockKind::Probe);
        let addresses = MOST_ADDRESSES.min(code_end as u64);
        let tags = carry_tags(&mut b, design, addresses);

        let (is_bubble, is_half) = (
            b.is(design.wire("W_stat"), Status::BUB.0),
            b.is(design.wire("W_icode"), design.isa.second_pop()),
        );
        let loses = b.or(is_bubble, is_half);
        let counts = b.memory("lost", Layout::Words { width: 64, initial: 0 }, (addresses + 1) << CAUSE_BITS);
        let count = b.read(counts, tags[3], 64);
        let data = b.add_constant(count, 1, 64);
        b.write(counts, WritePort { enable: loses, address: tags[3], data, width: 64 });

        let completes = b.not(loses);
        let (latch, had_started) = b.register("started", 1, 0);
        let started = b.or(had_started, completes);
        b.drive(latch, started);
        let busy = b.nonzero(design.wire("Stat"));
        let (lead_in, idle) = (counter(&mut b, "lead_in", started), counter(&mut b, "idle", busy));
        let netlist = b.finish().expect("probes only read the design");
        Self { netlist, pipeline: Some(PipelineProbes { tags, completes, lead_in, idle, counts, addresses }) }
    }
}

fn counter(b: &mut Builder, name: &str, hold: NodeId) -> NodeId {
    let (register, count) = b.register(name, 64, 0);
    let next = b.add_constant(count, 1, 64);
    b.drive(register, next);
    b.hold_when(register, hold);
    count
}

fn carry_tags(b: &mut Builder, design: &Design, addresses: u64) -> [NodeId; 4] {
    let wire = |name: &str| design.wire(name);
    let address_bits = crate::netlist::bits_needed(addresses);
    let registers = ["D", "E", "M", "W"]
        .map(|stage| b.register(&format!("{stage}_tag"), address_bits + CAUSE_BITS, Cause::Fill as u64));
    let tags @ [in_d, in_e, in_m, _] = registers.map(|(_, output)| output);
    let charged = |b: &mut Builder, tag: NodeId, cause: NodeId| b.or(tag, cause);
    let cause = |b: &mut Builder, cause: Cause| b.constant(cause as u64);

    let (is_far, past_cause) = (b.at_least(wire("f_pc"), addresses), b.constant(CAUSE_BITS.into()));
    let near = b.binary(BinaryOp::Shl, wire("f_pc"), past_cause, address_bits + CAUSE_BITS);
    let fetched = b.mux_constant(is_far, addresses << CAUSE_BITS, near);

    // A bubble behind a bubble has the same cause, which is how the three after a ret get theirs.
    let (d_returns, d_is_bubble) = (b.is(wire("D_icode"), icode::RET), b.slice(in_d, 0, CAUSE_BITS));
    let (d_is_bubble, other) = (b.nonzero(d_is_bubble), cause(b, Cause::Other));
    let own = b.mux_constant(d_returns, Cause::Return as u64, other);
    let own = b.mux_constant(d_is_bubble, 0, own);
    let behind_decode = charged(b, in_d, own);
    let (jumps, cancels) = (b.is(wire("E_icode"), icode::JUMP), b.and_not(wire("E_bubble"), wire("D_stall")));
    let m_returns = b.is(wire("M_icode"), icode::RET);
    let (mispredicts, misreturns) = (b.and(jumps, cancels), b.and(m_returns, wire("M_bubble")));
    let (mispredict, ret) = (cause(b, Cause::Mispredict), cause(b, Cause::Return));
    let (by_jump, by_return) = (charged(b, in_e, mispredict), charged(b, in_m, ret));
    let cancelled = b.mux(mispredicts, by_jump, behind_decode);
    let cancelled = b.mux(misreturns, by_return, cancelled);

    let (to_a, to_b) = (b.eq(wire("E_dstM"), wire("d_srcA")), b.eq(wire("E_dstM"), wire("d_srcB")));
    let (needed, no_load) = (b.or(to_a, to_b), b.is(wire("E_dstM"), crate::isa::NO_REGISTER.into()));
    let (loads, hazard) = (b.and_not(needed, no_load), cause(b, Cause::DataHazard));
    let wait = b.mux_constant(loads, Cause::LoadUse as u64, hazard);
    let wait = b.mux_constant(d_is_bubble, 0, wait);
    let waiting = charged(b, in_d, wait);
    let into_execute = b.mux(wire("D_stall"), waiting, cancelled);

    let inputs = [
        ("D", fetched, cancelled),
        ("E", in_d, into_execute),
        ("M", in_e, cancelled),
        ("W", in_m, cancelled),
    ];
    for ((register, _), (stage, normal, bubbled)) in registers.into_iter().zip(inputs) {
        let (stall, bubble) = (wire(&format!("{stage}_stall")), wire(&format!("{stage}_bubble")));
        let (input, hold) = (b.mux(bubble, bubbled, normal), b.and_not(stall, bubble));
        b.drive(register, input);
        b.hold_when(register, hold);
    }
    tags
}

impl PipelineProbes {
    /// A tag's address, if it is one that is told apart, and its cause.
    pub fn read_tag(&self, tag: u64) -> (Option<u64>, Cause) {
        let cause = Cause::ALL.get(tag as usize % (1 << CAUSE_BITS)).copied().unwrap_or(Cause::Other);
        (Some(tag >> CAUSE_BITS).filter(|&address| address < self.addresses), cause)
    }

    /// The instructions completed in `cycles` cycles, and where the other cycles went. `state` is
    /// that of the last of them, and `last` its tag if it completes nothing.
    pub(super) fn totals(&self, state: &State, cycles: u64, last: Option<u64>) -> (u64, Losses) {
        let counts = (0..)
            .zip(state.memory(self.counts).words())
            .map(|(tag, count)| (tag, count + u64::from(last == Some(tag))));
        let counts: Vec<_> =
            counts.filter(|&(_, count)| count > 0).map(|(tag, count)| (self.read_tag(tag), count)).collect();
        let instructions = cycles - counts.iter().map(|&(_, count)| count).sum::<u64>();

        let mut left = cycles.saturating_sub(FILL_CYCLES + instructions);
        let mut share = |wanted: Cause| {
            let total: u64 =
                counts.iter().filter(|((_, cause), _)| *cause == wanted).map(|&(_, count)| count).sum();
            let share = total.min(left);
            left -= share;
            share
        };
        let (load_use, mispredict, ret) =
            (share(Cause::LoadUse), share(Cause::Mispredict), share(Cause::Return));
        let placed = counts.iter().filter_map(|&((address, cause), count)| Some((address?, cause, count)));
        let mut by_address: Vec<_> = placed.filter(|&(_, cause, _)| cause != Cause::Fill).collect();
        by_address.sort_by_key(|&(address, _, count)| (std::cmp::Reverse(count), address));
        (instructions, Losses { load_use, mispredict, ret, other: left, by_address })
    }
}

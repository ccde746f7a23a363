//! A circuit beside the design that says, in each cycle, whether the design is doing its duties.
//!
//! If they all hold in every cycle, the run is the ISA's. The monitor keeps the address and the
//! flags that the last completed instruction left. The registers are the design's own, since they
//! are checked after each instruction. Memory is the ISA's, but for the stores of instructions that
//! are on their way to being checked.
//!
//! What it takes to be a completing instruction is only a guess, from the stall and bubble signals.
//! A wrong guess breaks a duty, and so can lose a proof but never make one.

use super::accesses::Accesses;
use super::checks::Checks;
use super::fetching::Fetched;
use super::habits::Habits;
use super::matching;
use super::slots::completing_slot;
use super::specification::{Access, Specification};
use super::waits::{self, State};
use crate::datapath::Design;
use crate::isa::Provenance;
use crate::netlist::{BlockKind, Builder, MemoryId, Netlist, NodeId};
use crate::symbolic::{Matching, Reach, System};
use crate::verify::coverage::{ArmPlace, firing};
use crate::verify::repertoire::Repertoire;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Duty {
    /// A completing instruction is at the address that the last one leads to.
    Order,
    /// The run ends exactly when the ISA's does, and with its status.
    Status,
    Flags,
    /// An instruction loads and stores what it should, and nothing else stores.
    Memory,
    Registers,
    /// Each completes in the same cycle as on a reference.
    Cycles,
}

/// What is put in the place of a design's slow units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Units {
    AsBuilt,
    /// Caches that are busy when they like. This allows more than the real ones do.
    AnyWaits,
    /// Those, and a multiplier that takes any time and gives any product.
    AnyWaitsAndProduct,
    /// The real caches, but a miss ends once the design stands still. This serves only to find
    /// counterexamples.
    Hurried,
}

/// The design and its monitor, simplified. Every node here is one of this system's.
pub struct Monitor {
    pub system: System,
    /// Those of one cycle, which progress is not.
    pub duties: Vec<(Duty, NodeId)>,
    /// A duty that a right design need not keep, and that is there for the induction's sake.
    pub lemma: Option<Duty>,
    /// Set unless the program does what a proof does not cover.
    pub assumption: NodeId,
    pub completes: NodeId,
    pub completing: Completing,
    /// In most designs it is always set. See [`super::slots::Slot`].
    pub are_codes_kept: NodeId,
    pub stop: NodeId,
    /// Set in a cycle of waiting that changes nothing.
    pub stands_still: NodeId,
    /// The stalls that last for as long as a unit likes.
    pub long_stalls: Vec<NodeId>,
    /// Most right designs keep these, and the duties follow from them with little work.
    pub hints: Vec<NodeId>,
    /// For each arm that was asked about, whether it fires.
    pub arms: Vec<NodeId>,
    pub memory: MemoryId,
    pub bus: Bus,
}

/// What is the same of a completing instruction on any right design: its two first bytes, its
/// status, and the address and the flags that it leaves.
pub type Completing = [NodeId; 5];

/// What passes to and from memory in a cycle. A counterexample's program is read off it.
#[derive(Clone)]
pub struct Bus {
    pub fetched: Fetched,
    /// The next stage takes it in.
    pub is_taken: NodeId,
    pub length: NodeId,
    pub is_covered: NodeId,
    /// Some byte that is fetched beyond the instruction's end is not mere filler.
    pub has_slack: NodeId,
    pub port: Accesses,
    /// Those that the completing instruction should have made.
    pub due: Vec<Access>,
}

impl Bus {
    pub fn of(specification: &mut Specification, design: &Design, repertoire: &Repertoire) -> Self {
        let fetched = specification.fetch_as(design, design.node(design.ports.fetch.address));
        let next_stage = design.ports.stages().get(1);
        let refusals = next_stage.iter().flat_map(|it| [it.stall, it.bubble]);
        let is_refused = specification
            .builder
            .any(&Vec::from_iter(refusals.map(|it| design.node(it))));
        Self {
            fetched,
            is_taken: specification.builder.not(is_refused),
            length: specification.length(fetched.first_byte),
            is_covered: specification.is_covered(fetched, repertoire),
            has_slack: specification.has_slack(design, fetched),
            port: Accesses::of_port(specification.builder, design),
            due: Vec::new(),
        }
    }
}

/// A design, and what it is held to.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub design: &'a Design,
    pub repertoire: &'a Repertoire<'a>,
    pub habits: &'a Habits,
}

impl Monitor {
    pub fn new(subject: Subject, units: Units, arms: &[ArmPlace]) -> Self {
        let Subject {
            design,
            repertoire,
            habits,
        } = subject;
        let mut builder = Builder::extending(design.netlist.clone(), "monitor", BlockKind::Probe);
        let mut specification = Specification::new(&mut builder, design);
        if units == Units::AnyWaitsAndProduct {
            let written = design.ports.register_file.result_write.value;
            specification.product = Some(design.node(written));
        }
        let mut bus = Bus::of(&mut specification, design, repertoire);
        if habits.lingers() {
            bus.port.make_reads_steady(specification.builder, design);
        }

        let mut slot = completing_slot(specification.builder, design, bus.fetched);
        if habits.lingers() && design.ports.stages().len() == 2 {
            // The same sum, but there to be matched in each cycle of the instruction's stay.
            slot.fetched.following =
                specification.following(slot.fetched.address, slot.fetched.first_byte);
        }
        let mut checks = Checks::new(specification, design, habits, slot, bus.port);
        let (order, assumption) = checks.order(repertoire);
        let duties = vec![
            (Duty::Order, order),
            (Duty::Memory, checks.memory()),
            (Duty::Status, checks.status()),
            (Duty::Flags, checks.flags()),
            (Duty::Registers, checks.registers()),
        ];
        // An instruction that goes in two steps keeps none of them, so trying would only cost time.
        let hints = match habits.refetches {
            true => Vec::new(),
            false => checks.hints(),
        };
        let completing = checks.completing();
        let Checks { step, is_final, .. } = checks;
        let is_left_out = is_left_out(&mut builder, repertoire, bus.fetched.first_byte);
        let assumption = builder.and_not(assumption, is_left_out);
        bus.due = step.accesses_when(&mut builder, slot.is_there);

        let mut monitor = Self {
            system: System::new(Netlist::default()),
            duties,
            lemma: (!design.ports.flags.are_judged).then_some(Duty::Flags),
            assumption,
            completes: is_final,
            completing,
            are_codes_kept: slot.are_codes_kept,
            stop: design.ports.stop,
            stands_still: builder.constant(0),
            long_stalls: Vec::new(),
            hints,
            arms: firing(&mut builder, design, arms),
            memory: design.ports.memory.id,
            bus,
        };
        if units != Units::AsBuilt {
            monitor.stands_still = waits::replace_units(&mut builder, design, units);
            monitor.long_stalls = waits::long_stalls(design);
        }
        monitor.finish(builder, &design.netlist);
        if units != Units::AsBuilt {
            monitor.note_standstills(design, units);
        }
        monitor.system.matching = matching::choose(&monitor, subject, units);
        monitor
    }

    /// Narrows `stands_still` from any cycle of waiting to one that changes nothing. It comes after
    /// simplifying, so that no register counts which nothing reads.
    fn note_standstills(&mut self, design: &Design, units: Units) {
        let roots = Vec::from_iter(self.nodes_mut().into_iter().map(|node| *node));
        let simplified = self.system.netlist.clone();
        let mut state = State::behind(&simplified, &roots);
        let replaced = waits::replaced_registers(design, units);
        state
            .registers
            .retain(|register| !replaced.contains(register));

        let mut builder = Builder::extending(simplified.clone(), "standstill", BlockKind::Probe);
        let conditions = [
            self.stands_still,
            builder.not(self.completes),
            state.stands_still(&mut builder),
        ];
        self.stands_still = builder.all(&conditions);
        if units == Units::Hurried {
            for timer in replaced {
                builder.clear_when(timer, self.stands_still);
            }
            self.stands_still = builder.constant(0);
        }
        self.finish(builder, &simplified);
    }

    pub fn nodes_mut(&mut self) -> Vec<&mut NodeId> {
        let Bus {
            fetched,
            is_taken,
            length,
            is_covered,
            has_slack,
            port,
            due,
        } = &mut self.bus;
        let mut nodes = vec![
            &mut self.assumption,
            &mut self.completes,
            &mut self.are_codes_kept,
            &mut self.stop,
            &mut self.stands_still,
            is_taken,
            length,
            is_covered,
            has_slack,
            &mut port.loaded,
            &mut port.stored,
        ];
        nodes.extend(fetched.fields_mut());
        for access in due.iter_mut().chain([&mut port.load, &mut port.store]) {
            nodes.extend([&mut access.happens, &mut access.address]);
        }
        nodes.extend(self.duties.iter_mut().map(|(_, node)| node));
        nodes.extend(&mut self.completing);
        nodes.extend(&mut self.long_stalls);
        nodes.extend(&mut self.hints);
        nodes.extend(&mut self.arms);
        nodes
    }

    /// Takes the netlist of `builder`, which extends `first`, and simplifies it.
    pub fn finish(&mut self, builder: Builder, first: &Netlist) {
        let mut netlist = builder.finish().expect("a monitor makes no loop");
        netlist.order = order_after(&netlist, first);
        let roots: Vec<NodeId> = self.nodes_mut().into_iter().map(|node| *node).collect();
        let simplified = netlist.simplify(&roots);
        for node in self.nodes_mut() {
            *node = simplified.node(*node).expect("simplifying keeps its roots");
        }
        if let Matching::Across(Reach { fleeting, .. }) = &mut self.system.matching {
            *fleeting = fleeting
                .iter()
                .filter_map(|&node| simplified.node(node))
                .collect();
        }
        self.system.netlist = simplified.netlist;
    }
}

/// Whether `byte` starts an instruction that `--only` or `--without` leaves out. A program has none
/// of those, even where it is only fetched, since a design may not yet know how to cancel one.
fn is_left_out(builder: &mut Builder, repertoire: &Repertoire, byte: NodeId) -> NodeId {
    let is_kept = |icode| {
        repertoire
            .covered_instructions()
            .any(|it| it.icode() == icode)
    };
    let icode = builder.slice(byte, 4, 4);
    let mut ways = Vec::new();
    for &which in &repertoire.left_out.instructions {
        let instruction = repertoire.instruction(which);
        if instruction.provenance == Provenance::Base && !is_kept(instruction.icode()) {
            ways.push(builder.is(icode, instruction.icode().into()));
        }
    }
    builder.any(&ways)
}

/// With the design first, its results are the origins that the monitor's are matched to.
fn order_after(netlist: &Netlist, first: &Netlist) -> Vec<NodeId> {
    let added = (first.nodes.len()..netlist.nodes.len()).map(NodeId::new);
    let mut pending = Vec::from_iter(first.order.iter().copied().chain(added).rev());
    let mut is_placed = vec![false; netlist.nodes.len()];
    let mut order = Vec::new();
    while let Some(&node) = pending.last() {
        let mut operands = netlist.nodes[node].op.operands();
        if let Some(operand) = operands.find(|operand| !is_placed[operand.index()]) {
            pending.push(operand);
            continue;
        }
        pending.pop();
        if !std::mem::replace(&mut is_placed[node.index()], true) {
            order.push(node);
        }
    }
    order
}

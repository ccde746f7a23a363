//! A circuit beside the design that says, in each cycle, whether the design is doing its duties.
//!
//! If they all hold in every cycle, the run is the ISA's. The monitor keeps the address and the
//! flags that the last completed instruction left. The registers are the design's own, since they
//! are checked after each instruction. Memory is the ISA's, but for one pending store.
//!
//! What it takes to be a completing instruction is only a guess, from the stall and bubble signals.
//! A wrong guess breaks a duty, and so can lose a proof but never make one.

use super::checks::Checks;
use super::slots::completing_slot;
use super::specification::{Access, Fetched, Specification};
use crate::datapath::Design;
use crate::netlist::{BlockKind, Builder, Netlist, NodeId};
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
    /// Instructions keep completing.
    Progress,
}

impl Duty {
    /// Progress is last, and the others are matters of one cycle.
    pub const ALL: [Self; 6] = [
        Self::Order,
        Self::Memory,
        Self::Status,
        Self::Flags,
        Self::Registers,
        Self::Progress,
    ];
    pub const OF_ONE_CYCLE: &[Self] = Self::ALL.split_at(5).0;
}

/// The design and its monitor, simplified. Every node here is one of this netlist's.
pub struct Monitor {
    pub netlist: Netlist,

    /// All but progress, which is no matter of one cycle.
    pub duties: Vec<(Duty, NodeId)>,
    /// Set unless the program does what a proof does not cover.
    pub assumption: NodeId,
    pub completes: NodeId,
    pub stop: NodeId,
    /// For each arm that was asked about, whether it fires.
    pub arms: Vec<NodeId>,
    pub bus: Bus,
}

/// What passes to and from memory in a cycle. A counterexample's program is read off it.
pub struct Bus {
    pub fetched: Fetched,
    pub length: NodeId,
    pub is_covered: NodeId,
    pub load: Access,
    pub loaded: NodeId,
    pub store: Access,
    pub stored: NodeId,
    /// Those that the completing instruction should have made.
    pub due: Vec<Access>,
}

impl Monitor {
    /// `in_steps` lets an instruction complete in several steps, each fetched from its address.
    pub fn new(
        design: &Design,
        repertoire: &Repertoire,
        arms: &[ArmPlace],
        in_steps: bool,
    ) -> Self {
        let mut builder = Builder::extending(design.netlist.clone(), "monitor", BlockKind::Probe);
        let mut specification = Specification {
            builder: &mut builder,
            isa: &design.isa,
            memory_size: design.memory_size as u64,
            recall: None,
        };
        let fetched = specification.fetch(
            design.ports.memory.id,
            design.node(design.ports.fetch.address),
        );
        let length = specification.length(fetched.first_byte);
        let is_covered = specification.is_covered(fetched, repertoire);

        let slot = completing_slot(specification.builder, design, fetched);
        let mut checks = Checks::new(specification, design, slot, in_steps);

        let (order, assumption) = checks.order(repertoire);
        let duties = [
            (Duty::Order, order),
            (Duty::Status, checks.status()),
            (Duty::Memory, checks.memory()),
            (Duty::Flags, checks.flags()),
            (Duty::Registers, checks.registers()),
        ];
        let Checks {
            port,
            step,
            is_final,
            ..
        } = checks;
        let due = step.loads.iter().chain([&step.store]);
        let due = due
            .map(|access| Access {
                happens: builder.and(slot.is_there, access.happens),
                ..*access
            })
            .collect();
        let mut monitor = Self {
            netlist: Netlist::default(),

            duties: duties.into(),
            assumption,
            completes: is_final,
            stop: design.ports.stop,
            arms: firing(&mut builder, design, arms),
            bus: Bus {
                fetched,
                length,
                is_covered,
                load: port.load,
                loaded: port.loaded,
                store: port.store,
                stored: port.stored,
                due,
            },
        };
        monitor.simplify(design, builder);
        monitor
    }

    fn nodes_mut(&mut self) -> Vec<&mut NodeId> {
        let Bus {
            fetched,
            length,
            is_covered,
            load,
            loaded,
            store,
            stored,
            due,
        } = &mut self.bus;
        let mut nodes = vec![
            &mut self.assumption,
            &mut self.completes,
            &mut self.stop,
            length,
            is_covered,
            loaded,
            stored,
        ];
        nodes.extend(fetched.fields_mut());
        for access in due.iter_mut().chain([load, store]) {
            nodes.extend([&mut access.happens, &mut access.address]);
        }
        nodes.extend(self.duties.iter_mut().map(|(_, node)| node));
        nodes.extend(&mut self.arms);
        nodes
    }

    fn simplify(&mut self, design: &Design, builder: Builder) {
        let mut netlist = builder.finish().expect("the monitor only reads the design");
        // With the design first, its results are the origins that the monitor's are matched to.
        let added = (design.netlist.nodes.len()..netlist.nodes.len()).map(NodeId::new);
        netlist.order = design.netlist.order.iter().copied().chain(added).collect();
        let roots: Vec<NodeId> = self.nodes_mut().into_iter().map(|node| *node).collect();
        let simplified = netlist.simplify(&roots);
        for node in self.nodes_mut() {
            *node = simplified.node(*node).expect("simplifying keeps its roots");
        }
        self.netlist = simplified.netlist;
    }
}

use crate::netlist::{MemoryId, Netlist, NodeId};

/// A circuit to unroll.
pub struct System {
    /// It must be simplified.
    pub netlist: Netlist,
    /// These memories of bytes hold the same in every cycle.
    pub constant_memories: Vec<MemoryId>,
    pub matching: Matching,
}

impl System {
    pub fn new(netlist: Netlist) -> Self {
        Self {
            netlist,
            constant_memories: Vec::new(),
            matching: Matching::WithinCycle,
        }
    }
}

/// Which operations on words are seen to repeat others. More matching proves more and is slower,
/// and no choice can make a false proof.
#[derive(Clone)]
pub enum Matching {
    /// Those of one cycle.
    WithinCycle,
    /// Also each with itself a cycle earlier, so that a circuit that waits is seen to stand still.
    Steady,
    /// Those of nearby cycles too, and by the commonest laws of sums and of moving bits.
    Across(Reach),
}

#[derive(Clone, Default)]
pub struct Reach {
    /// For how many cycles the circuit's operations are remembered, and for how many a probe's.
    pub cycles: usize,
    pub probe_cycles: usize,
    /// If there are any, a probe repeats each of the circuit's operations so many cycles later, and
    /// nothing else is matched across cycles. That is far less work for the solver.
    pub delays: Vec<(NodeId, usize)>,
    /// These are matched only within their cycle.
    pub fleeting: Vec<NodeId>,
    /// Subtracting a word's size in bytes is matched with adding minus that.
    pub subtracts_size: bool,
}

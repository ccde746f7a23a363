#[cfg(feature = "jit")]
use super::jit::{Jit, Policy};
use super::{Interpreter, State, gate_level};
use crate::gates::Adder;
use crate::netlist::{Netlist, NodeId, Simplified};

/// What the caller will ask an engine about. Logic that affects neither these nor a memory is dropped.
pub struct Watch<'a> {
    /// A one-bit node: the clock does not tick while it is set.
    pub stop: NodeId,
    pub nodes: &'a [NodeId],
}

impl Watch<'_> {
    pub(super) fn roots(&self) -> Vec<NodeId> {
        [self.nodes, &[self.stop]].concat()
    }

    pub(super) fn simplify(&self, netlist: &Netlist) -> Simplified {
        netlist.simplify(&self.roots())
    }
}

/// A running circuit. Between calls its logic has always settled.
pub trait Engine: Send {
    /// Gives up to `edges` clock edges, and returns how many came before the stop node was set.
    fn advance(&mut self, edges: u64) -> u64;

    /// The value in this cycle of the stop node or a watched one.
    fn value(&self, node: NodeId) -> u64;

    /// Registers that nothing watched depends on keep the values that they were given.
    fn state(&self) -> &State;

    /// Changes the state in place. The registers must be left as the circuit could have set them.
    fn edit(&mut self, change: &mut dyn FnMut(&mut State));

    /// Continues from a state of the same netlist.
    fn restore(&mut self, state: &State) {
        self.edit(&mut |mine| mine.copy_from(state));
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum EngineKind {
    /// Interprets until compiling would have paid for itself.
    #[default]
    Auto,
    Interp,
    /// Compiles at once, unless that is impossible or slow. Then it does as `Auto`.
    Jit,
    Gates(Adder),
}

impl EngineKind {
    /// An engine in the netlist's initial state.
    pub fn build(self, netlist: &Netlist, watch: &Watch) -> Box<dyn Engine> {
        match self {
            #[cfg(feature = "jit")]
            Self::Auto => Box::new(Jit::new(netlist, watch, Policy::LAZY)),
            #[cfg(feature = "jit")]
            Self::Jit => Box::new(Jit::new(netlist, watch, Policy::EAGER)),
            #[cfg(not(feature = "jit"))]
            Self::Auto | Self::Jit => Box::new(Interpreter::new(netlist, watch)),
            Self::Interp => Box::new(Interpreter::new(netlist, watch)),
            Self::Gates(adder) => gate_level::build(netlist, watch, adder),
        }
    }
}

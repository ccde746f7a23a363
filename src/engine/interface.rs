use super::{Interpreter, State};
use crate::gates::{self, Adder};
use crate::netlist::{Netlist, NodeId};

/// What the caller will ask an engine about. Logic that affects neither these nor a memory is dropped.
pub struct Watch<'a> {
    /// A one-bit node: the clock does not tick while it is set.
    pub stop: NodeId,
    pub nodes: &'a [NodeId],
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
    #[default]
    Interp,
    Gates(Adder),
}

impl EngineKind {
    /// An engine in the netlist's initial state.
    pub fn build(self, netlist: &Netlist, watch: &Watch) -> Box<dyn Engine> {
        match self {
            Self::Interp => Box::new(Interpreter::new(netlist, watch)),
            Self::Gates(adder) => gates::engine(netlist, watch, adder),
        }
    }
}

//! The gate engine: every gate is evaluated in every cycle, like gates a word at a time.

use rustc_hash::FxHashMap;

use super::{Engine, State, Watch};
use crate::gates::{Adder, Packed, instant_reads, lower_unlimited};
use crate::netlist::{Netlist, NodeId};

/// It never falls back to words, so a design past the limit on gates must be refused beforehand.
pub fn build(netlist: &Netlist, watch: &Watch, adder: Adder) -> Box<dyn Engine> {
    let roots = watch.roots();
    let network = lower_unlimited(netlist, &roots, adder, &instant_reads);
    let mut packed = Packed::new(netlist, &network);
    let nodes: Vec<NodeId> = roots
        .iter()
        .map(|&root| packed.node(&network, root))
        .collect();
    let renamed: FxHashMap<NodeId, NodeId> = roots.into_iter().zip(nodes.clone()).collect();
    let packed_watch = Watch {
        stop: renamed[&watch.stop],
        nodes: &nodes,
    };
    Box::new(GateSimulator {
        words: for_packed_gates(&packed.finish(), &packed_watch),
        renamed,
    })
}

/// An engine that suits the netlist of a [`Packed`].
pub fn for_packed_gates(netlist: &Netlist, watch: &Watch) -> Box<dyn Engine> {
    #[cfg(feature = "jit")]
    let engine = super::jit::Jit::new(netlist, watch, super::jit::Policy::GENERAL);
    #[cfg(not(feature = "jit"))]
    let engine = super::Interpreter::new(netlist, watch);
    Box::new(engine)
}

struct GateSimulator {
    /// Runs the packed gates.
    words: Box<dyn Engine>,
    /// For each watched node, the word that its gates' outputs are gathered in.
    renamed: FxHashMap<NodeId, NodeId>,
}

impl Engine for GateSimulator {
    fn advance(&mut self, edges: u64) -> u64 {
        self.words.advance(edges)
    }

    fn value(&self, node: NodeId) -> u64 {
        self.words.value(self.renamed[&node])
    }

    fn state(&self) -> &State {
        self.words.state()
    }

    fn edit(&mut self, change: &mut dyn FnMut(&mut State)) {
        self.words.edit(change);
    }
}

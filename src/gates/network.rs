//! What lowering gives.

use crate::ids::typed_id;
use crate::netlist::{MemoryId, NodeId, RegisterId};

typed_id!(
    /// The output of a gate.
    Net => Gate
);

impl Net {
    pub const ZERO: Self = Self::new(0);
    pub const ONE: Self = Self::new(1);

    pub fn of(value: bool) -> Self {
        Self::new(value.into())
    }

    pub fn is_constant(self) -> bool {
        self <= Self::ONE
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    Const(bool),
    Input {
        index: u32,
        bit: u32,
    },
    FlipFlop {
        register: RegisterId,
        bit: u32,
    },
    /// A whole access, by its index in [`Network::reads`]. It has no value of its own.
    Read(u32),
    /// One bit of what a [`Gate::Read`] finds.
    Data {
        read: Net,
        bit: u32,
    },
    Not(Net),
    And(Net, Net),
    Or(Net, Net),
    Xor(Net, Net),
}

impl Gate {
    /// Whether it counts as a gate, as opposed to a source of values.
    pub fn is_logic(self) -> bool {
        matches!(
            self,
            Self::Not(_) | Self::And(..) | Self::Or(..) | Self::Xor(..)
        )
    }
}

/// A read at `address + offset`, cut to `address_width` bits. A memory of bytes delivers a run of
/// them at once, so a fixed offset needs no adder.
#[derive(Clone, Debug)]
pub struct NetRead {
    pub memory: MemoryId,
    pub address: Vec<Net>,
    pub offset: u64,
    pub address_width: u32,
    pub width: u32,
}

#[derive(Clone, Debug)]
pub struct NetWrite {
    pub memory: MemoryId,
    /// Its index among the memory's write ports.
    pub port: usize,
    pub enable: Net,
    pub address: Vec<Net>,
    pub data: Vec<Net>,
    pub width: u32,
}

impl NetWrite {
    pub fn nets(&self) -> impl Iterator<Item = Net> {
        [self.enable]
            .into_iter()
            .chain(self.address.iter().chain(&self.data).copied())
    }
}

#[derive(Clone, Copy, Debug)]
pub struct FlipFlop {
    pub register: RegisterId,
    pub bit: u32,
    pub output: Net,
    /// What it takes at every clock edge. Holding and clearing are gates before this.
    pub next: Net,
}

/// Words are lists of nets, low bit first, and bits past their end are 0.
#[derive(Clone, Debug, Default)]
pub struct Network {
    /// Each after its operands. The first two are the constants.
    pub gates: Vec<Gate>,
    /// By net, the first node that needed it. A register's gates belong to its output.
    pub owners: Vec<NodeId>,
    pub flip_flops: Vec<FlipFlop>,
    pub reads: Vec<NetRead>,
    pub writes: Vec<NetWrite>,
    /// By node, those of its bits that something needs.
    pub(super) words: Vec<Option<Vec<Option<Net>>>>,
}

impl Network {
    pub fn nets(&self) -> impl DoubleEndedIterator<Item = Net> + use<> {
        (0..self.gates.len()).map(Net::new)
    }

    pub fn gate_count(&self) -> u64 {
        self.gates.iter().filter(|gate| gate.is_logic()).count() as u64
    }

    /// The nets that this one follows within a cycle.
    pub fn operands(&self, net: Net) -> impl Iterator<Item = Net> {
        let gate = self.gates[net];
        let inputs = match gate {
            Gate::Const(_) | Gate::Input { .. } | Gate::FlipFlop { .. } | Gate::Read(_) => {
                [None, None]
            }
            Gate::Not(a) | Gate::Data { read: a, .. } => [Some(a), None],
            Gate::And(a, b) | Gate::Or(a, b) | Gate::Xor(a, b) => [Some(a), Some(b)],
        };
        let address: &[Net] = match gate {
            Gate::Read(port) => &self.reads[port as usize].address,
            _ => &[],
        };
        inputs.into_iter().flatten().chain(address.iter().copied())
    }

    /// A node's bits, if every one is left, as a root's are.
    pub fn word(&self, node: NodeId) -> Option<Vec<Net>> {
        self.words[node.index()].as_ref()?.iter().copied().collect()
    }

    /// Those of a node's bits that are left, with their positions.
    pub fn bits(&self, node: NodeId) -> impl Iterator<Item = (u32, Net)> {
        let word = self.words[node.index()].as_deref().unwrap_or_default();
        (0..)
            .zip(word)
            .filter_map(|(position, net)| net.map(|net| (position, net)))
    }
}

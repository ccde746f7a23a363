//! HCLRS's memory, in which every address holds a byte. The netlist has only the first of them.
//!
//! Most runs never store beyond those, and go at their engine's speed. One that does is paused, and
//! goes on in the interpreter, on a netlist whose reads can be supplied from outside.

use std::collections::BTreeMap;

use crate::datapath::Design;
use crate::engine::{Engine, EngineKind, State, Watch};
use crate::netlist::{BlockKind, Builder, Layout, MemoryId, Netlist, NodeId, Op, WritePort};

const WORD_BYTES: u64 = 8;

#[derive(Clone, Copy)]
struct ReadPort {
    node: NodeId,
    address: NodeId,
    width: u32,
    /// What it gives if it is not wholly inside.
    supplied: NodeId,
    input: usize,
}

#[derive(Clone)]
pub struct UnboundedMemory {
    memory: MemoryId,
    /// It has ones where the memory has been stored to.
    marks: MemoryId,
    /// Each after those that its address depends on.
    reads: Vec<ReadPort>,
    write: WritePort,
    stop: NodeId,
    /// The design's stop, or a cycle that needs bytes from outside.
    pub pause: NodeId,
    needs_outside: NodeId,
    watched: Vec<NodeId>,
    is_supplying: bool,
    /// What has been stored beyond the netlist's memory.
    outside: BTreeMap<u64, u8>,
}

impl UnboundedMemory {
    /// Extends `netlist`, and adds to `watched` what it needs to see.
    pub fn new(design: &Design, netlist: &mut Netlist, watched: &mut Vec<NodeId>) -> Self {
        let memory = design.ports.memory.id;
        let size = design.memory_size as u64;
        let write = netlist.memories[memory].writes[0];
        let own = std::mem::take(netlist);
        let mut builder = Builder::extending(own, "unbounded memory", BlockKind::Probe);
        let is_outside = builder.at_least(write.address, size + 1 - WORD_BYTES);
        let mut reasons = vec![builder.and(write.enable, is_outside)];
        let mut reads = Vec::new();
        for &node in &design.netlist.order {
            let address = match design.netlist.nodes[node].op {
                Op::Read {
                    memory: read,
                    address,
                } if read == memory => address,
                _ => continue,
            };
            let width = builder.width(node);
            let input = builder.netlist().inputs.len();
            reads.push(ReadPort {
                node,
                address,
                width,
                input,
                supplied: builder.input(width),
            });
            // A design may leave any number on `mem_addr` while it does not load.
            let is_wanted = if address == design.node(design.ports.memory.address) {
                design.node(design.ports.memory.read)
            } else {
                builder.constant(1)
            };
            // It has bytes on both sides of either end of the memory.
            for edge in [0, size] {
                let last_byte = u64::from(width / 8 - 1);
                let overhang = builder.add_constant(address, last_byte.wrapping_sub(edge), 64);
                let is_clear = builder.at_least(overhang, last_byte);
                reasons.push(builder.and_not(is_wanted, is_clear));
            }
        }
        let marks = builder.memory("stored", Layout::Bytes, size);
        let data = builder.constant(u64::MAX);
        builder.write(marks, WritePort { data, ..write });
        let needs_outside = builder.any(&reasons);
        let stop = design.ports.stop;
        let pause = builder.or(stop, needs_outside);
        *netlist = builder.finish().expect("it only reads the design");

        watched.extend([stop, needs_outside, write.enable, write.address, write.data]);
        watched.extend(reads.iter().map(|read| read.address));
        let watched = watched.clone();
        Self {
            memory,
            marks,
            reads,
            write,
            stop,
            pause,
            needs_outside,
            watched,
            is_supplying: false,
            outside: BTreeMap::new(),
        }
    }

    /// Takes over what another run of the same design has stored, or with `None` forgets all.
    pub fn continue_from(&mut self, other: Option<&Self>) {
        self.outside = other.map(|other| other.outside.clone()).unwrap_or_default();
    }

    /// As [`Engine::advance`]. `netlist` is the extended one.
    pub fn advance(&mut self, engine: &mut Box<dyn Engine>, netlist: &Netlist, edges: u64) -> u64 {
        let mut given = if self.is_supplying {
            0
        } else {
            engine.advance(edges)
        };
        self.settle(engine, netlist);
        while given < edges && engine.value(self.stop) == 0 {
            let stored = self.bytes_stored_outside(engine.as_ref());
            given += engine.advance(1);
            if !stored.is_empty() {
                engine.edit(&mut |state| self.store(state, &stored));
            }
            self.settle(engine, netlist);
        }
        given
    }

    /// Gives each read of this cycle its bytes.
    pub fn settle(&mut self, engine: &mut Box<dyn Engine>, netlist: &Netlist) {
        if !self.is_supplying {
            if engine.value(self.needs_outside) == 0 && self.outside.is_empty() {
                return;
            }
            *engine = self.supplied_engine(netlist, engine.state());
            self.is_supplying = true;
        }
        for read in &self.reads {
            let address = engine.value(read.address);
            let is_inside = address < netlist.memories[self.memory].address_limit(read.width);
            let offsets = (0..u64::from(read.width / 8)).rev().filter(|_| !is_inside);
            let bytes =
                offsets.map(|offset| self.byte(engine.state(), address.wrapping_add(offset)));
            let word = bytes.fold(0, |word, byte| word << 8 | u64::from(byte));
            if engine.state().inputs[read.input] != word {
                engine.edit(&mut |state| state.inputs[read.input] = word);
            }
        }
    }

    fn supplied_engine(&self, netlist: &Netlist, state: &State) -> Box<dyn Engine> {
        let mut builder = Builder::extending(netlist.clone(), "supplied reads", BlockKind::Probe);
        for read in &self.reads {
            let inside = builder.read(self.memory, read.address, read.width);
            let either = builder.or(inside, read.supplied);
            builder.connect(read.node, either);
        }
        let netlist = builder.finish().expect("an input makes no loop");
        let watch = Watch {
            stop: self.stop,
            nodes: &self.watched,
        };
        let mut engine = EngineKind::Interp.build(&netlist, &watch);
        engine.restore(state);
        engine
    }

    fn byte(&self, state: &State, address: u64) -> u8 {
        let inside = usize::try_from(address)
            .ok()
            .and_then(|at| state.memory(self.memory).bytes().get(at));
        inside.or(self.outside.get(&address)).copied().unwrap_or(0)
    }

    /// Those of a store that the netlist drops, since it is not wholly inside.
    fn bytes_stored_outside(&self, engine: &dyn Engine) -> Vec<(u64, u8)> {
        let address = engine.value(self.write.address);
        let last_word = engine.state().memory(self.memory).bytes().len() as u64 - WORD_BYTES;
        if engine.value(self.write.enable) == 0 || address <= last_word {
            return Vec::new();
        }
        let addresses = (0..).map(|offset| address.wrapping_add(offset));
        addresses
            .zip(engine.value(self.write.data).to_le_bytes())
            .collect()
    }

    fn store(&mut self, state: &mut State, bytes: &[(u64, u8)]) {
        for &(address, byte) in bytes {
            if address < state.memory(self.memory).bytes().len() as u64 {
                state.memory_mut(self.memory).store(address, 8, byte.into());
                state.memory_mut(self.marks).store(address, 8, 1);
            } else {
                self.outside.insert(address, byte);
            }
        }
    }

    /// Every byte that has been stored so far, wherever it is.
    pub fn stored_bytes(&self, state: &State) -> BTreeMap<u64, u8> {
        let marked = (0..)
            .zip(state.memory(self.marks).bytes())
            .filter(|&(_, &mark)| mark != 0);
        let mut bytes = self.outside.clone();
        bytes.extend(marked.map(|(address, _)| (address, self.byte(state, address))));
        bytes
    }

    /// The aligned words beyond the netlist's memory that are not 0.
    pub fn outside_words(&self, state: &State) -> BTreeMap<u64, u64> {
        let word_at = |start: u64| {
            u64::from_le_bytes(std::array::from_fn(|at| {
                self.byte(state, start + at as u64)
            }))
        };
        let starts = self.outside.keys().map(|at| at & !(WORD_BYTES - 1));
        let words = starts.map(|start| (start, word_at(start)));
        words.filter(|&(_, word)| word != 0).collect()
    }
}

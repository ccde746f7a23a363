//! Watches cycles of a run and charts them.
//!
//! In a charted cycle, the key and the results of the tests settle the next key, given that the
//! instruction bytes that were read stay as they are. Those bytes are pinned, and a cycle that
//! writes one fails a test.

use rustc_hash::FxHashSet;

use super::chart::Chart;
use super::circuit::{Circuit, Latch};
use super::flow::Blueprint;
use super::native::Code;
use super::partial::Partial;
use super::partial::Term::{self, Known, Open};
use super::roles::Roles;
use crate::engine::State;
use crate::engine::state::Contents;
use crate::netlist::{Layout, MemoryId, Netlist, NodeId, Op};

pub struct Survey {
    netlist: Netlist,
    roles: Roles,
    control: Vec<Latch>,
    data: Vec<Latch>,
    /// No cycle is charted in which one of these is set.
    barriers: Vec<NodeId>,
    pins: Pins,
    pub chart: Chart,
}

/// The bytes of memory that the chart takes for constants.
struct Pins {
    /// For each memory of bytes, which of `marks` is its own.
    marks_of: Vec<Option<usize>>,
    /// Nonzero at each pinned byte.
    marks: Vec<Contents>,
    bytes: Vec<(MemoryId, usize, u8)>,
    /// Bytes at or near one that changed while it was pinned. They are not pinned again.
    restless: FxHashSet<(MemoryId, usize)>,
}

impl Survey {
    pub fn new(simplified: &Netlist, stop: NodeId) -> Self {
        let mut circuit = Circuit::new(simplified);
        let (roles, mut barriers) = (Roles::new(&circuit), vec![stop]);
        let marks_of = simplified.memories.iter().enumerate().map(|(index, memory)| {
            let (marks, alarms) =
                (memory.layout == Layout::Bytes).then(|| circuit.add_marks(MemoryId::new(index)))?;
            barriers.extend(alarms);
            Some(marks)
        });
        let marks_of = marks_of.collect();
        let Circuit { netlist, latches, private: marks } = circuit;
        let (control, data) = latches.iter().partition(|latch| roles.is_control(latch.output));
        let pins = Pins { marks_of, marks, bytes: Vec::new(), restless: FxHashSet::default() };
        Self { netlist, roles, control, data, barriers, pins, chart: Chart::default() }
    }

    fn key(&self, state: &State) -> Vec<u64> {
        self.control.iter().map(|latch| state.registers[latch.register.index()]).collect()
    }

    pub fn place(&self, state: &State) -> Option<usize> {
        self.chart.find(&self.key(state))
    }

    /// Whether every pinned byte is as it was. Nothing else here may be used unless it is.
    pub fn holds(&self, state: &State) -> bool {
        self.pins.bytes.iter().all(|&(memory, at, byte)| state.memory(memory).padded[at] == byte)
    }

    /// Empties the chart, and learns from the pinned bytes that changed.
    pub fn start_over(&mut self, state: &State) {
        let Pins { marks_of, marks, bytes, restless } = &mut self.pins;
        for (memory, at, byte) in bytes.drain(..) {
            marks[marks_of[memory.index()].expect("only bytes are pinned")].padded[at] = 0;
            if state.memory(memory).padded[at] != byte {
                // The rest of the word that was written is likely to change in time too.
                restless.extend((at.saturating_sub(7)..at + 8).map(|near| (memory, near)));
            }
        }
        self.chart = Chart::default();
    }

    /// Charts the cycle that starts from `state`, if it is new. Returns whether it was.
    pub fn study(&mut self, state: &State) -> bool {
        /// After so many tests in a cycle, a value is tested whole and not by what chose it.
        const MOST_FINE_TESTS: usize = 16;
        let (netlist, key) = (&self.netlist, self.key(state));
        let mut actual = Partial::new(netlist);
        let mut value = |node, pins: &Pins| actual_value(&mut actual, netlist, node, state, &pins.marks);
        if self.chart.covers(&key, |node| value(node, &self.pins))
            || self.barriers.iter().any(|&barrier| value(barrier, &self.pins) != 0)
        {
            return false;
        }
        let mut partial = Partial::new(netlist);
        self.control.iter().zip(&key).for_each(|(latch, &value)| partial.set(latch.output, Known(value)));
        let mut tests = Vec::new();
        let mut settle = |goal: NodeId| loop {
            let term = partial.evaluate(goal, |id, operands| match (netlist.nodes[id].op, operands[0]) {
                (Op::Read { memory, .. }, Known(at)) if self.roles.is_control(id) => {
                    self.pins.pin(state, memory, at, netlist.width(id)).map_or(Open(id), Known)
                }
                _ => Open(id),
            });
            let node = match term {
                Known(value) => return value,
                Open(open) if tests.len() < MOST_FINE_TESTS => deciding_node(netlist, &partial, open),
                Open(open) => open,
            };
            let result = value(node, &self.pins);
            tests.push((node, result));
            partial.forget_open();
            partial.set(node, Known(result));
        };
        self.roles.fetches.iter().chain(&self.barriers).for_each(|&goal| _ = settle(goal));
        let next: Vec<u64> = self.control.iter().map(|latch| settle(latch.next)).collect();
        self.chart.add(&key, &tests, &next);
        true
    }

    pub fn compile(&self, state: &State) -> Option<Code> {
        let Self { netlist, chart, control, data, pins, .. } = self;
        let settled = &|memory, at, width| pins.pinned(state, memory, at, width);
        Code::compile(Blueprint { netlist, chart, control, data, settled })
    }

    /// Runs code that was compiled from this chart, and returns how many edges it gave.
    pub fn run(&mut self, code: &Code, state: &mut State, place: usize, edges: u64) -> u64 {
        let (given, place) = code.run(state, &mut self.pins.marks, place, edges);
        for (latch, &value) in self.control.iter().zip(self.chart.key(place)) {
            state.registers[latch.register.index()] = value;
        }
        given
    }
}

impl Pins {
    /// Where a read that is inside its memory has its bytes, and their marks if they can have any.
    fn locate(&self, memory: MemoryId, at: u64, width: u32) -> Option<(usize, std::ops::Range<usize>)> {
        let marks = (*self.marks_of.get(memory.index())?)?;
        Some((marks, at as usize..at as usize + width.div_ceil(8) as usize))
    }

    fn pinned(&self, state: &State, memory: MemoryId, at: u64, width: u32) -> Option<u64> {
        let (marks, range) = self.locate(memory, at, width)?;
        (!self.marks[marks].padded[range].contains(&0)).then(|| state.memory(memory).load(at, width))
    }

    fn pin(&mut self, state: &State, memory: MemoryId, at: u64, width: u32) -> Option<u64> {
        let (marks, range) = self.locate(memory, at, width)?;
        if range.clone().any(|at| self.restless.contains(&(memory, at))) {
            return None;
        }
        for at in range {
            if std::mem::replace(&mut self.marks[marks].padded[at], 1) == 0 {
                self.bytes.push((memory, at, state.memory(memory).padded[at]));
            }
        }
        Some(state.memory(memory).load(at, width))
    }
}

/// A node's value in the cycle that starts from `state`.
fn actual_value(
    actual: &mut Partial<()>,
    netlist: &Netlist,
    node: NodeId,
    state: &State,
    private: &[Contents],
) -> u64 {
    let term = actual.evaluate(node, |id, operands| match (netlist.nodes[id].op, operands[0]) {
        (Op::Input(index), _) => Known(state.inputs[index as usize]),
        (Op::Register(register), _) => Known(state.registers[register.index()]),
        (Op::Read { memory, .. }, Known(at)) => {
            let contents = state.memories.iter().chain(private).nth(memory.index());
            contents.map_or(Open(()), |contents| Known(contents.load(at, netlist.width(id))))
        }
        _ => Open(()),
    });
    term.known().expect("the state settles every node")
}

/// The best node to test on the way to settling `open`: the narrowest that alone keeps it open,
/// and of those the earliest, since that settles the most besides.
fn deciding_node(netlist: &Netlist, partial: &Partial<NodeId>, open: NodeId) -> NodeId {
    /// A comparison of wider values says less than they do, and is all that control needs.
    const NARROW: u32 = 8;
    let cause = |&node: &NodeId| {
        let op = netlist.nodes[node].op;
        let mut causes = op.operands().map(|operand| partial.get(operand).and_then(Term::open));
        match op {
            Op::Read { .. } => None,
            Op::Mux { .. } => causes.next()?,
            _ => {
                let mut causes = causes.flatten();
                let only = causes.next().filter(|_| causes.next().is_none());
                only.filter(|&only| netlist.width(only) <= NARROW.max(netlist.width(node)))
            }
        }
    };
    let narrower = |best, node| if netlist.width(node) <= netlist.width(best) { node } else { best };
    std::iter::successors(Some(open), cause).fold(open, narrower)
}

//! Makes gates, folding constants and sharing equal ones.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::network::Read;
use super::{Delays, Gate, Net, Network};
use crate::netlist::{Netlist, NodeId};

pub const MOST_GATES: usize = 2_000_000;

pub struct Logic<'a> {
    netlist: &'a Netlist,
    pub network: Network,
    /// Given to each new gate.
    pub owner: NodeId,
    known: FxHashMap<Gate, Net>,
    /// When each net settles under the standard delays. Other delays never change the circuit.
    arrivals: Vec<u64>,
}

/// Bit `at` of a word.
pub fn bit(word: &[Net], at: usize) -> Net {
    word.get(at).copied().unwrap_or(Net::ZERO)
}

impl<'a> Logic<'a> {
    pub fn new(netlist: &'a Netlist) -> Self {
        let (network, known) = Default::default();
        let mut logic = Self { netlist, network, owner: NodeId::new(0), known, arrivals: Vec::new() };
        logic.gate(Gate::Const(false));
        logic.gate(Gate::Const(true));
        logic
    }

    /// From then on, what it makes is wrong.
    pub fn is_full(&self) -> bool {
        self.network.gates.len() >= MOST_GATES
    }

    pub fn gate(&mut self, gate: Gate) -> Net {
        if self.is_full() {
            return Net::ZERO;
        }
        *self.known.entry(gate).or_insert_with(|| {
            let net = Net::new(self.network.gates.len());
            self.network.gates.push(gate);
            self.network.owners.push(self.owner);
            let ready = self.network.operands(net).map(|operand| self.arrivals[operand.index()]).max();
            self.arrivals.push(ready.unwrap_or(0) + Delays::STANDARD.of(self.netlist, &self.network, net));
            net
        })
    }

    pub fn read(&mut self, port: Read) -> Vec<Net> {
        let (index, width) = (self.network.reads.len() as u32, port.width);
        self.network.reads.push(port);
        let read = self.gate(Gate::Read(index));
        (0..width).map(|bit| self.gate(Gate::Data { read, bit })).collect()
    }

    pub fn not(&mut self, a: Net) -> Net {
        match self.network.gates[a] {
            Gate::Const(value) => Net::of(!value),
            Gate::Not(inner) => inner,
            _ => self.gate(Gate::Not(a)),
        }
    }

    /// `a` is the older.
    fn are_opposite(&self, a: Net, b: Net) -> bool {
        self.network.gates[b] == Gate::Not(a)
    }

    pub fn and(&mut self, a: Net, b: Net) -> Net {
        match (a.min(b), a.max(b)) {
            (Net::ZERO, _) => Net::ZERO,
            (a, b) if a == Net::ONE || a == b => b,
            (a, b) if self.are_opposite(a, b) => Net::ZERO,
            (a, b) => self.gate(Gate::And(a, b)),
        }
    }

    pub fn or(&mut self, a: Net, b: Net) -> Net {
        match (a.min(b), a.max(b)) {
            (a, b) if a == Net::ZERO || a == b => b,
            (a, b) if a == Net::ONE || self.are_opposite(a, b) => Net::ONE,
            (a, b) => self.gate(Gate::Or(a, b)),
        }
    }

    pub fn xor(&mut self, a: Net, b: Net) -> Net {
        match (a.min(b), a.max(b)) {
            (Net::ZERO, b) => b,
            (Net::ONE, b) => self.not(b),
            (a, b) if a == b => Net::ZERO,
            (a, b) if self.are_opposite(a, b) => Net::ONE,
            (a, b) => self.gate(Gate::Xor(a, b)),
        }
    }

    pub fn and_not(&mut self, a: Net, b: Net) -> Net {
        let not_b = self.not(b);
        self.and(a, not_b)
    }

    pub fn mux(&mut self, select: Net, high: Net, low: Net) -> Net {
        match (high, low) {
            _ if high == low => low,
            (Net::ONE, _) => self.or(select, low),
            (_, Net::ONE) => {
                let passes_low = self.not(select);
                self.or(passes_low, high)
            }
            _ => {
                let (high, low) = (self.and(select, high), self.and_not(low, select));
                self.or(high, low)
            }
        }
    }

    pub fn all(&mut self, terms: Vec<Net>) -> Net {
        self.tree(terms, Net::ONE, Self::and)
    }

    pub fn any(&mut self, terms: Vec<Net>) -> Net {
        self.tree(terms, Net::ZERO, Self::or)
    }

    /// Joins the two earliest terms until one is left, so that a late term passes few gates.
    fn tree(&mut self, mut terms: Vec<Net>, neutral: Net, join: fn(&mut Self, Net, Net) -> Net) -> Net {
        terms.retain(|&term| term != neutral);
        terms.sort_unstable();
        terms.dedup();
        let mut queue: BinaryHeap<_> =
            terms.iter().map(|&net| Reverse((self.arrivals[net.index()], net))).collect();
        loop {
            match (queue.pop(), queue.pop()) {
                (Some(Reverse((_, a))), Some(Reverse((_, b)))) => {
                    let net = join(self, a, b);
                    queue.push(Reverse((self.arrivals[net.index()], net)));
                }
                (last, _) => return last.map_or(neutral, |Reverse((_, net))| net),
            }
        }
    }

    /// Replaces each item by `join` of all up to it, in a logarithmic number of levels (Sklansky's form).
    /// `join` takes the lower part first.
    pub fn prefixes<T: Copy>(&mut self, items: &mut [T], join: impl Fn(&mut Self, T, T) -> T) {
        let count = items.len();
        for half in (0..).map(|level| 1 << level).take_while(|&half| half < count) {
            for at in (0..count).filter(|at| at & half != 0) {
                items[at] = join(self, items[at / half * half - 1], items[at]);
            }
        }
    }

    /// The value of the first arm whose condition is set, else `otherwise`. As in the book's
    /// multiplexer, each value is ANDed with a select line of its own, and the results are ORed.
    pub fn case(&mut self, arms: &[(Net, &[Net])], otherwise: &[Net], width: usize) -> Vec<Net> {
        let mut arms: Vec<_> = arms.iter().copied().filter(|arm| arm.0 != Net::ZERO).collect();
        arms.push((Net::ONE, otherwise));
        arms.truncate(1 + arms.iter().take_while(|arm| arm.0 != Net::ONE).count());
        if let [(select, high), (_, low)] = arms[..] {
            return (0..width).map(|at| self.mux(select, bit(high, at), bit(low, at))).collect();
        }
        let mut taken: Vec<Net> = arms.iter().map(|arm| arm.0).collect();
        self.prefixes(&mut taken, Self::or);
        let mut by_value: IndexMap<&[Net], Vec<Net>, FxBuildHasher> = IndexMap::default();
        for (&(condition, value), earlier) in arms.iter().zip([Net::ZERO].into_iter().chain(taken)) {
            by_value.entry(value).or_default().push(self.and_not(condition, earlier));
        }
        let lines: Vec<_> = by_value.into_iter().map(|(value, selects)| (self.any(selects), value)).collect();
        let output = |at| match bit(lines[0].1, at) {
            first if lines.iter().all(|line| bit(line.1, at) == first) => first,
            _ => {
                let terms = lines.iter().map(|&(select, value)| self.and(select, bit(value, at))).collect();
                self.any(terms)
            }
        };
        (0..width).map(output).collect()
    }
}

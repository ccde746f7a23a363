//! Makes gates, folding constants and sharing equal ones.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Gate, GateDelays, Net, NetRead, Network};
use crate::netlist::NodeId;

pub const MOST_GATES: usize = 2_000_000;

pub struct GateBuilder {
    pub network: Network,
    /// Given to each new gate.
    pub owner: NodeId,
    known: FxHashMap<Gate, Net>,
    /// By net, when it settles.
    arrivals: Vec<u64>,
    pub most_gates: usize,
}

/// A word, and the net that chooses it.
#[derive(Clone, Copy)]
pub struct Choice<'a> {
    pub select: Net,
    pub value: &'a [Net],
}

/// Bit `position` of a word.
pub fn bit(word: &[Net], position: usize) -> Net {
    word.get(position).copied().unwrap_or(Net::ZERO)
}

impl GateBuilder {
    pub fn new() -> Self {
        let mut builder = Self {
            network: Network::default(),
            owner: NodeId::new(0),
            known: FxHashMap::default(),
            arrivals: Vec::new(),
            most_gates: MOST_GATES,
        };
        builder.gate(Gate::Const(false));
        builder.gate(Gate::Const(true));
        builder
    }

    /// From then on, what it makes is wrong.
    pub fn is_full(&self) -> bool {
        self.network.gates.len() >= self.most_gates
    }

    pub fn gate(&mut self, gate: Gate) -> Net {
        self.gate_with_delay(gate, GateDelays::STANDARD.of(gate))
    }

    fn gate_with_delay(&mut self, gate: Gate, delay: u64) -> Net {
        if self.is_full() {
            return Net::ZERO;
        }
        *self.known.entry(gate).or_insert_with(|| {
            let net = Net::new(self.network.gates.len());
            self.network.gates.push(gate);
            self.network.owners.push(self.owner);
            let ready = self
                .network
                .operands(net)
                .map(|operand| self.arrivals[operand.index()])
                .max();
            self.arrivals.push(ready.unwrap_or(0) + delay);
            net
        })
    }

    pub fn read(&mut self, port: NetRead, delay: u64) -> Vec<Net> {
        let index = self.network.reads.len() as u32;
        let width = port.width;
        self.network.reads.push(port);
        let read = self.gate_with_delay(Gate::Read(index), delay);
        (0..width)
            .map(|bit| self.gate(Gate::Data { read, bit }))
            .collect()
    }

    pub fn not(&mut self, a: Net) -> Net {
        match self.network.gates[a] {
            Gate::Const(value) => Net::of(!value),
            Gate::Not(inner) => inner,
            _ => self.gate(Gate::Not(a)),
        }
    }

    fn are_opposite(&self, older: Net, newer: Net) -> bool {
        self.network.gates[newer] == Gate::Not(older)
    }

    // The constants are the oldest nets, so in the next three only `older` needs testing for them.

    pub fn and(&mut self, a: Net, b: Net) -> Net {
        let older = a.min(b);
        let newer = a.max(b);
        if older == Net::ONE || older == newer {
            newer
        } else if older == Net::ZERO || self.are_opposite(older, newer) {
            Net::ZERO
        } else {
            self.gate(Gate::And(older, newer))
        }
    }

    pub fn or(&mut self, a: Net, b: Net) -> Net {
        let older = a.min(b);
        let newer = a.max(b);
        if older == Net::ZERO || older == newer {
            newer
        } else if older == Net::ONE || self.are_opposite(older, newer) {
            Net::ONE
        } else {
            self.gate(Gate::Or(older, newer))
        }
    }

    pub fn xor(&mut self, a: Net, b: Net) -> Net {
        let older = a.min(b);
        let newer = a.max(b);
        match older {
            Net::ZERO => newer,
            Net::ONE => self.not(newer),
            _ if older == newer => Net::ZERO,
            _ if self.are_opposite(older, newer) => Net::ONE,
            _ => self.gate(Gate::Xor(older, newer)),
        }
    }

    pub fn and_not(&mut self, a: Net, b: Net) -> Net {
        let not_b = self.not(b);
        self.and(a, not_b)
    }

    pub fn mux(&mut self, select: Net, high: Net, low: Net) -> Net {
        if high == low {
            low
        } else if high == Net::ONE {
            self.or(select, low)
        } else if low == Net::ONE {
            let passes_low = self.not(select);
            self.or(passes_low, high)
        } else {
            let from_high = self.and(select, high);
            let from_low = self.and_not(low, select);
            self.or(from_high, from_low)
        }
    }

    pub fn all(&mut self, terms: Vec<Net>) -> Net {
        self.tree(terms, Net::ONE, Self::and)
    }

    pub fn any(&mut self, terms: Vec<Net>) -> Net {
        self.tree(terms, Net::ZERO, Self::or)
    }

    /// Joins the two earliest terms until one is left, so that a late term passes few gates.
    fn tree(
        &mut self,
        mut terms: Vec<Net>,
        neutral: Net,
        join: fn(&mut Self, Net, Net) -> Net,
    ) -> Net {
        terms.retain(|&term| term != neutral);
        terms.sort_unstable();
        terms.dedup();
        let mut queue: BinaryHeap<_> = terms.iter().map(|&net| self.earliest_first(net)).collect();
        while let Some(Reverse((_, first))) = queue.pop() {
            let Some(Reverse((_, second))) = queue.pop() else {
                return first;
            };
            let joined = join(self, first, second);
            queue.push(self.earliest_first(joined));
        }
        neutral
    }

    fn earliest_first(&self, net: Net) -> Reverse<(u64, Net)> {
        Reverse((self.arrivals[net.index()], net))
    }

    /// Replaces each item by `join` of all up to it, in a logarithmic number of levels (Sklansky's form).
    /// `join` takes the lower part first.
    pub fn prefixes<T: Copy>(&mut self, items: &mut [T], join: impl Fn(&mut Self, T, T) -> T) {
        let mut half = 1;
        while half < items.len() {
            for upper in (0..items.len()).filter(|position| position & half != 0) {
                let last_of_lower_half = upper / half * half - 1;
                items[upper] = join(self, items[last_of_lower_half], items[upper]);
            }
            half *= 2;
        }
    }

    /// The value of the first arm whose condition is set, else `otherwise`. As in the book's
    /// multiplexer, each value is ANDed with a select line of its own, and the results are ORed.
    pub fn case(&mut self, arms: &[Choice], otherwise: &[Net], width: usize) -> Vec<Net> {
        let arms = reachable_arms(arms, otherwise);
        if let [high, low] = arms[..] {
            let output = |position| {
                self.mux(
                    high.select,
                    bit(high.value, position),
                    bit(low.value, position),
                )
            };
            return (0..width).map(output).collect();
        }
        let lines = self.select_lines(&arms);
        (0..width)
            .map(|position| self.selected_bit(&lines, position))
            .collect()
    }

    /// One choice for each distinct value. Exactly one of them is selected.
    fn select_lines<'a>(&mut self, arms: &[Choice<'a>]) -> Vec<Choice<'a>> {
        let mut any_so_far: Vec<Net> = arms.iter().map(|arm| arm.select).collect();
        self.prefixes(&mut any_so_far, Self::or);
        let mut by_value: IndexMap<&[Net], Vec<Net>, FxBuildHasher> = IndexMap::default();
        for (index, arm) in arms.iter().enumerate() {
            let any_earlier = if index == 0 {
                Net::ZERO
            } else {
                any_so_far[index - 1]
            };
            let is_taken = self.and_not(arm.select, any_earlier);
            by_value.entry(arm.value).or_default().push(is_taken);
        }
        by_value
            .into_iter()
            .map(|(value, selects)| Choice {
                select: self.any(selects),
                value,
            })
            .collect()
    }

    fn selected_bit(&mut self, lines: &[Choice], position: usize) -> Net {
        let first = bit(lines[0].value, position);
        if lines.iter().all(|line| bit(line.value, position) == first) {
            return first;
        }
        let terms = lines
            .iter()
            .map(|line| self.and(line.select, bit(line.value, position)))
            .collect();
        self.any(terms)
    }
}

/// The arms that can be taken, the last of which is always selected.
fn reachable_arms<'a>(arms: &[Choice<'a>], otherwise: &'a [Net]) -> Vec<Choice<'a>> {
    let mut reachable = Vec::new();
    for &arm in arms.iter().filter(|arm| arm.select != Net::ZERO) {
        reachable.push(arm);
        if arm.select == Net::ONE {
            return reachable;
        }
    }
    reachable.push(Choice {
        select: Net::ONE,
        value: otherwise,
    });
    reachable
}

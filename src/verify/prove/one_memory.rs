//! In an unrolling, each fetch and load may give anything. A program can be read off it only if
//! they all agree with one memory, which has the code below the data.

use super::induction::Runs;
use super::specification::Access;
use crate::netlist::{NodeId, bits_needed};
use crate::symbolic::{Bit, Formula, Unrolling, constant};

/// Some bytes of memory that a cycle touches.
pub struct Touch {
    /// Never for an address outside memory.
    pub happens: Bit,
    pub start: Vec<Bit>,
    end: Vec<Bit>,
}

impl Touch {
    fn stays_above(&self, formula: &mut Formula, boundary: &[Bit]) -> Bit {
        let is_below = formula.below(&self.start, boundary);
        formula.implies(self.happens, !is_below)
    }
}

pub struct Fetch {
    pub touch: Touch,
    /// The first byte, the register byte and the constant.
    pub parts: [Vec<Bit>; 3],
    is_covered: Bit,
}

pub struct Transfer {
    pub touch: Touch,
    pub is_store: bool,
    pub word: Vec<Bit>,
}

/// All that a run does with memory, in order.
pub struct Traffic {
    pub fetches: Vec<Fetch>,
    pub transfers: Vec<Transfer>,
    /// Where the ISA would load and store.
    pub due: Vec<Touch>,
    address_bits: usize,
}

struct Reader<'a, 'u> {
    unrolling: &'a mut Unrolling<'u>,
    cycle: usize,
    memory_size: u64,
    address_bits: usize,
}

impl Reader<'_, '_> {
    fn bits(&mut self, node: NodeId) -> Vec<Bit> {
        self.unrolling.bits(self.cycle, node)
    }

    fn touch(&mut self, happens: Bit, address: NodeId, length: &[Bit]) -> Touch {
        let mut start = self.bits(address);
        let formula = self.unrolling.formula_mut();
        let is_inside = formula.below(&start, &constant(self.memory_size));
        start.truncate(self.address_bits);
        Touch {
            happens: formula.and(happens, is_inside),
            end: formula.add(&start, length, self.address_bits),
            start,
        }
    }

    fn access(&mut self, access: Access, bytes: u64) -> Touch {
        let happens = self.unrolling.bit(self.cycle, access.happens);
        self.touch(happens, access.address, &constant(bytes))
    }
}

impl Traffic {
    pub fn of(runs: &mut Runs, memory_size: u64, word_bytes: u64) -> Self {
        let nodes = &runs.monitor.bus;
        // One more bit than an address needs, for where the last bytes end.
        let address_bits = bits_needed(memory_size) as usize + 1;
        let mut traffic = Self {
            fetches: Vec::new(),
            transfers: Vec::new(),
            due: Vec::new(),
            address_bits,
        };
        for cycle in 0..runs.unrolling.cycles() {
            let mut reader = Reader {
                unrolling: &mut runs.unrolling,
                cycle,
                memory_size,
                address_bits,
            };
            let fetched = nodes.fetched;
            let length = reader.bits(nodes.length);
            traffic.fetches.push(Fetch {
                touch: reader.touch(Bit::TRUE, fetched.address, &length),
                parts: [fetched.first_byte, fetched.register_byte, fetched.constant]
                    .map(|part| reader.bits(part)),
                is_covered: reader.unrolling.bit(cycle, nodes.is_covered),
            });
            for (access, word, is_store) in [
                (nodes.load, nodes.loaded, false),
                (nodes.store, nodes.stored, true),
            ] {
                traffic.transfers.push(Transfer {
                    touch: reader.access(access, word_bytes),
                    is_store,
                    word: reader.bits(word),
                });
            }
            traffic.due.extend(
                nodes
                    .due
                    .iter()
                    .map(|&access| reader.access(access, word_bytes)),
            );
        }
        traffic
    }

    /// Whether the code ends below `boundary`, with room for a `halt`, and the ISA's data is above it.
    pub fn is_split_at(&self, formula: &mut Formula, boundary: &[Bit]) -> Bit {
        let mut conditions = Vec::new();
        for Fetch { touch, .. } in &self.fetches {
            let is_below = formula.below(&touch.end, boundary);
            conditions.push(formula.implies(touch.happens, is_below));
        }
        conditions.extend(
            self.due
                .iter()
                .map(|touch| touch.stays_above(formula, boundary)),
        );
        formula.all(conditions)
    }

    /// Whether the design's own loads and stores are above `boundary` too.
    pub fn spares_the_code(&self, formula: &mut Formula, boundary: &[Bit]) -> Bit {
        let transfers = self.transfers.iter();
        let conditions: Vec<Bit> = transfers
            .map(|transfer| transfer.touch.stays_above(formula, boundary))
            .collect();
        formula.all(conditions)
    }

    pub fn unknown_boundary(&self, formula: &mut Formula) -> Vec<Bit> {
        formula.unknowns(self.address_bits)
    }

    /// Whether each instruction is the same whenever it is fetched, and whether none overlap.
    pub fn has_one_program(&self, formula: &mut Formula) -> (Bit, Bit) {
        let mut conditions = Vec::new();
        let mut apart = Vec::new();
        for (at, fetch) in self.fetches.iter().enumerate() {
            conditions.push(fetch.is_covered);
            for earlier in &self.fetches[..at] {
                let is_repeated = meet(formula, &fetch.touch, &earlier.touch, &mut apart);
                let is_the_same = formula.equal(&fetch.parts.concat(), &earlier.parts.concat());
                conditions.push(formula.implies(is_repeated, is_the_same));
            }
        }
        (formula.all(conditions), formula.all(apart))
    }

    /// Whether words do not overlap, and each load gives what was last there.
    pub fn has_one_set_of_data(&self, formula: &mut Formula) -> Bit {
        let mut conditions = Vec::new();
        for (at, transfer) in self.transfers.iter().enumerate() {
            let mut is_settled = Bit::of(transfer.is_store);
            for earlier in self.transfers[..at].iter().rev() {
                let is_same_place = meet(formula, &transfer.touch, &earlier.touch, &mut conditions);
                let is_latest = formula.and(is_same_place, !is_settled);
                let is_the_same = formula.equal(&transfer.word, &earlier.word);
                conditions.push(formula.implies(is_latest, is_the_same));
                is_settled = formula.or(is_settled, is_same_place);
            }
        }
        formula.all(conditions)
    }
}

/// Whether both happen, at one address. Adds the condition that otherwise they are apart.
fn meet(formula: &mut Formula, a: &Touch, b: &Touch, conditions: &mut Vec<Bit>) -> Bit {
    let both_happen = formula.and(a.happens, b.happens);
    let is_same_place = formula.equal(&a.start, &b.start);
    let overlap = [
        both_happen,
        !is_same_place,
        formula.below(&a.start, &b.end),
        formula.below(&b.start, &a.end),
    ];
    conditions.push(!formula.all(overlap));
    formula.and(both_happen, is_same_place)
}

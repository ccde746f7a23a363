//! In an unrolling, each fetch and load may give anything. A program can be read off it only if
//! they all agree with one memory.

use super::endings::ROOM_FOR_AN_END;
use super::induction::Runs;
use super::monitor::Monitor;
use super::specification::Access;
use crate::isa::Status;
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
    fn stays_within(&self, formula: &mut Formula, region: &Region) -> Bit {
        let is_outside = [
            formula.below(&self.start, &region.start),
            formula.below(&region.end, &self.end),
        ];
        let is_outside = formula.any(is_outside);
        formula.implies(self.happens, !is_outside)
    }
}

/// The stretch of memory that has the data.
pub struct Region {
    start: Vec<Bit>,
    end: Vec<Bit>,
}

/// Where a program's data is.
#[derive(Clone, Copy)]
pub enum Place {
    /// From this address to the end of memory.
    From(u64),
    AboveCode,
    /// There may be code on both sides of it.
    ApartFromCode,
}

pub struct Fetch {
    pub touch: Touch,
    /// The first byte, the register byte and the constant.
    pub parts: [Vec<Bit>; 3],
    is_covered: Bit,
    has_slack: Bit,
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
    /// Where each completing instruction leads, with room for an end there.
    onward: Vec<Touch>,
    /// Each says that an instruction leads outside memory.
    departures: Vec<Bit>,
    address_bits: usize,
    word_bytes: u64,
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

    /// Where the completing instruction leads, and whether that is outside memory.
    fn onward(&mut self, monitor: &Monitor) -> (Touch, Bit) {
        let [_, _, status, next, _] = monitor.completing;
        let status = self.bits(status);
        let completes = self.unrolling.bit(self.cycle, monitor.completes);
        let formula = self.unrolling.formula_mut();
        let is_well = formula.equal(&status, &constant(Status::AOK.0));
        let goes_on = formula.and(completes, is_well);
        let touch = self.touch(goes_on, next, &constant(ROOM_FOR_AN_END));
        let departs = self.unrolling.formula_mut().and(goes_on, !touch.happens);
        (touch, departs)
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
            onward: Vec::new(),
            departures: Vec::new(),
            address_bits,
            word_bytes,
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
                has_slack: reader.unrolling.bit(cycle, nodes.has_slack),
            });
            let (onward, departs) = reader.onward(runs.monitor);
            traffic.onward.push(onward);
            traffic.departures.push(departs);
            for (access, word, is_store) in [
                (nodes.port.load, nodes.port.loaded, false),
                (nodes.port.store, nodes.port.stored, true),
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

    pub fn region(&self, formula: &mut Formula, place: Place) -> Region {
        let beyond = vec![Bit::TRUE; self.address_bits];
        let mut unknown = || formula.unknowns(self.address_bits);
        let (start, end) = match place {
            Place::From(address) => (constant(address), beyond),
            Place::AboveCode => (unknown(), beyond),
            Place::ApartFromCode => (unknown(), unknown()),
        };
        Region { start, end }
    }

    /// Whether the ISA's data is in the region, and the code outside it, with room for a `halt`
    /// before it and for a word after it.
    pub fn is_split_by(&self, formula: &mut Formula, region: &Region) -> Bit {
        let clear = formula.add(
            &region.end,
            &constant(self.word_bytes),
            self.address_bits + 1,
        );
        let mut conditions = Vec::new();
        for Fetch { touch, .. } in &self.fetches {
            let sides = [
                formula.below(&touch.end, &region.start),
                formula.below(&clear, &touch.start),
            ];
            let is_outside = formula.any(sides);
            conditions.push(formula.implies(touch.happens, is_outside));
        }
        conditions.extend(
            self.due
                .iter()
                .map(|touch| touch.stays_within(formula, region)),
        );
        formula.all(conditions)
    }

    /// Whether each instruction leads to a later address, before the data and inside no other
    /// instruction. Such a program has no loop, and can be ended wherever the run stops.
    pub fn goes_forward(&self, formula: &mut Formula, region: &Region) -> Bit {
        let mut conditions = Vec::new();
        let mut last = constant(0);
        for step in &self.onward {
            let mut demands = vec![
                formula.below(&last, &step.start),
                formula.below(&step.end, &region.start),
            ];
            for Fetch { touch, .. } in &self.fetches {
                let is_inside = [
                    touch.happens,
                    formula.below(&touch.start, &step.start),
                    formula.below(&step.start, &touch.end),
                ];
                demands.push(!formula.all(is_inside));
            }
            let is_forward = formula.all(demands);
            conditions.push(formula.implies(step.happens, is_forward));
            last = formula.choose(step.happens, &step.start, &last);
        }
        formula.all(conditions)
    }

    /// Whether no fetch is from outside memory, and no instruction leads there.
    pub fn stays_in_memory(&self, formula: &mut Formula) -> Bit {
        let fetches = self.fetches.iter().map(|fetch| fetch.touch.happens);
        formula.all(fetches.chain(self.departures.iter().map(|&departs| !departs)))
    }

    /// Whether each instruction that is fetched starts with one of these bytes.
    pub fn has_only(&self, formula: &mut Formula, codes: &[u8]) -> Bit {
        let mut conditions = Vec::new();
        for Fetch { parts, .. } in &self.fetches {
            let is_it = |&code: &u8| formula.equal(&parts[0], &constant(code.into()));
            let ways = Vec::from_iter(codes.iter().map(is_it));
            conditions.push(formula.any(ways));
        }
        formula.all(conditions)
    }

    /// Whether the run owes nothing to the bytes that are fetched beyond an instruction's end.
    /// In a program those are the next instruction's, and cannot be just what the run likes.
    pub fn has_no_slack(&self, formula: &mut Formula) -> Bit {
        !formula.any(self.fetches.iter().map(|fetch| fetch.has_slack))
    }

    /// Whether the design's own loads and stores are in the region too.
    pub fn spares_the_code(&self, formula: &mut Formula, region: &Region) -> Bit {
        let transfers = self.transfers.iter();
        let conditions: Vec<Bit> = transfers
            .map(|transfer| transfer.touch.stays_within(formula, region))
            .collect();
        formula.all(conditions)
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

    /// Whether each byte of each load is what was last there, however the words overlap.
    pub fn has_one_set_of_bytes(&self, formula: &mut Formula) -> Bit {
        let mut conditions = Vec::new();
        for lane in 0..self.word_bytes {
            let transfers = self.transfers.iter();
            let bytes = Vec::from_iter(transfers.map(|it| self.byte_in_lane(formula, it, lane)));
            for (at, byte) in bytes.iter().enumerate() {
                let mut is_settled = Bit::of(self.transfers[at].is_store);
                for earlier in bytes[..at].iter().rev() {
                    let is_same_row = formula.equal(&byte.row, &earlier.row);
                    let is_same_place = formula.all([byte.happens, earlier.happens, is_same_row]);
                    let is_latest = formula.and(is_same_place, !is_settled);
                    let is_the_same = formula.equal(&byte.value, &earlier.value);
                    conditions.push(formula.implies(is_latest, is_the_same));
                    is_settled = formula.or(is_settled, is_same_place);
                }
            }
        }
        formula.all(conditions)
    }

    /// Of a word's bytes, the one whose address leaves `lane` when divided by the size of a word.
    fn byte_in_lane(&self, formula: &mut Formula, transfer: &Transfer, lane: u64) -> Byte {
        let (first_lane, row) = transfer
            .touch
            .start
            .split_at(self.word_bytes.ilog2() as usize);
        let is_in_next_row = formula.below(&constant(lane), first_lane);
        let mut value = Vec::new();
        for (offset, byte) in (0..).zip(transfer.word.chunks(8)) {
            let start = (lane + self.word_bytes - offset) % self.word_bytes;
            let is_it = formula.equal(first_lane, &constant(start));
            value = formula.choose(is_it, byte, &value);
        }
        Byte {
            happens: transfer.touch.happens,
            row: formula.add(row, &[is_in_next_row], row.len()),
            value,
        }
    }
}

struct Byte {
    happens: Bit,
    /// Its address, divided by the size of a word.
    row: Vec<Bit>,
    value: Vec<Bit>,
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

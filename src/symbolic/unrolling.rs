//! A netlist's values, cycle after cycle, as functions of unknowns.
//!
//! An input is one unknown for all cycles. A memory of bytes may hold anything in each cycle, so
//! all that is known of it is that two reads of one place in one cycle agree.

use super::applications::{Application, Applications, Operation};
use super::comparisons::{Comparison, Comparisons, Relation};
use super::rewiring::Rewiring;
use super::tables::Table;
use super::value::{MOST_NARROW_BITS, Value};
use super::words::{EXACT_OFFSET_BITS, Precision, Question, Word, Words};
use super::{Bit, Formula, Matching, System};
use crate::netlist::{BinaryOp, BlockKind, Layout, MemoryId, Netlist, Node, NodeId, Op, mask};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    Reset,
    /// Registers and tables hold anything at all.
    Anywhere,
}

pub struct Unrolling<'a> {
    netlist: &'a Netlist,
    constant_memories: &'a [MemoryId],
    words: Words,
    inputs: Vec<Value>,
    registers: Vec<Value>,
    /// By memory; one of bytes has none.
    tables: Vec<Option<Table>>,
    applications: Applications<'a>,
    /// Absent unless the matching is across cycles, and so knows the laws of sums too.
    rewiring: Option<Rewiring>,
    comparisons: Comparisons,
    /// By cycle and node.
    values: Vec<Vec<Value>>,
}

impl<'a> Unrolling<'a> {
    pub fn new(system: &'a System, start: Start, precision: Precision) -> Self {
        let netlist = &system.netlist;
        let mut words = Words::new(precision);
        let inputs = netlist
            .inputs
            .iter()
            .map(|&input| Value::unknown(&mut words, netlist.width(input)))
            .collect();
        let mut registers = Vec::new();
        for register in &netlist.registers {
            let width = netlist.width(register.output);
            registers.push(if start == Start::Reset || netlist.stands_still(register) {
                Value::constant(&mut words, register.initial, width)
            } else {
                Value::unknown(&mut words, width)
            });
        }
        let mut tables = Vec::new();
        for memory in &netlist.memories {
            tables.push(match memory.layout {
                Layout::Bytes => None,
                Layout::Words { width, initial } => {
                    Some(Table::new(&mut words, memory.size, width, initial, start))
                }
            });
        }
        Self {
            netlist,
            constant_memories: &system.constant_memories,
            words,
            inputs,
            registers,
            tables,
            applications: Applications::new(&system.matching),
            rewiring: matches!(system.matching, Matching::Across(_))
                .then(|| Rewiring::new(netlist)),
            comparisons: Comparisons::default(),
            values: Vec::new(),
        }
    }

    pub fn formula(&self) -> &Formula {
        &self.words.formula
    }

    pub fn formula_mut(&mut self) -> &mut Formula {
        &mut self.words.formula
    }

    /// What is true of every real run, and has not been given before. Assuming it proves more.
    pub fn take_facts(&mut self) -> Vec<Bit> {
        std::mem::take(&mut self.comparisons.facts)
    }

    pub fn cycles(&self) -> usize {
        self.values.len()
    }

    /// Of a node that is one bit wide.
    pub fn bit(&self, cycle: usize, node: NodeId) -> Bit {
        self.values[cycle][node.index()].bit()
    }

    pub fn bits(&mut self, cycle: usize, node: NodeId) -> Vec<Bit> {
        self.values[cycle][node.index()].slice(&mut self.words, 0, self.netlist.width(node))
    }

    /// Adds a cycle, unless that would take the formula past `most_gates`. Then it is of no more use.
    pub fn extend(&mut self, most_gates: usize) -> bool {
        if !self.values.is_empty() {
            self.clock();
        }
        self.applications.next_cycle();
        self.comparisons.next_cycle();
        let mut values = Vec::with_capacity(self.netlist.nodes.len());
        for &id in &self.netlist.order {
            if self.words.formula.gate_count() > most_gates {
                return false;
            }
            let value = self.evaluate(id, &values);
            values.push(value);
        }
        self.values.push(values);
        true
    }

    fn clock(&mut self) {
        let netlist = self.netlist;
        let values = self.values[self.values.len() - 1].clone();
        let value = |node: NodeId| &values[node.index()];
        for (index, register) in netlist.registers.iter().enumerate() {
            let width = netlist.width(register.output);
            let input = self.resized(register.output, value(register.input), width);
            let words = &mut self.words;
            let kept = Value::choice(
                words,
                value(register.hold).bit(),
                &self.registers[index],
                &input,
            );
            let initial = Value::constant(words, register.initial, width);
            self.registers[index] =
                Value::choice(words, value(register.clear).bit(), &initial, &kept);
        }
        for (index, memory) in netlist.memories.iter().enumerate() {
            for port in &memory.writes {
                let data = self.resized(port.data, value(port.data), port.width);
                if let Some(table) = &mut self.tables[index] {
                    table.write(
                        &mut self.words,
                        value(port.enable).bit(),
                        value(port.address),
                        data,
                    );
                }
            }
        }
    }

    /// `id` is the node for which it is done.
    fn resized(&mut self, id: NodeId, value: &Value, width: u32) -> Value {
        if width <= MOST_NARROW_BITS {
            return Value::Narrow(value.slice(&mut self.words, 0, width));
        }
        let word = value.word(&mut self.words);
        if self.words.fits(word, width) {
            return Value::Wide(word);
        }
        let ones = self.words.constant(mask(width));
        self.apply(
            id,
            Operation::Binary(BinaryOp::And),
            [word, ones],
            width,
            false,
        )
    }

    /// `values` has those of the nodes before `id`.
    fn evaluate(&mut self, id: NodeId, values: &[Value]) -> Value {
        let Node { op, width, .. } = self.netlist.nodes[id];
        let value = |node: NodeId| &values[node.index()];
        let words = &mut self.words;
        let uncut = match op {
            Op::Const(number) => Value::constant(words, number, width),
            Op::Input(index) => self.inputs[index as usize].clone(),
            Op::Register(register) => self.registers[register.index()].clone(),
            Op::Wire(of) | Op::Slice { of, from: 0 } => value(of).clone(),
            Op::Mux { select, high, low } => {
                Value::choice(words, value(select).bit(), value(high), value(low))
            }
            Op::Slice { of, from } if width <= MOST_NARROW_BITS => {
                Value::Narrow(value(of).slice(words, from, width))
            }
            Op::Slice { of, from } => self.with_constant(id, BinaryOp::Shr, value(of), from.into()),
            Op::Not(of) if width <= MOST_NARROW_BITS => Value::Narrow(
                value(of)
                    .slice(words, 0, width)
                    .into_iter()
                    .map(|bit| !bit)
                    .collect(),
            ),
            Op::Not(of) => self.with_constant(id, BinaryOp::Xor, value(of), mask(width)),
            Op::Binary(op, a, b) => self.binary(id, op, [a, b], values),
            Op::Read { memory, address } => match &mut self.tables[memory.index()] {
                Some(table) => table.read(words, value(address)),
                None => {
                    let operands = [
                        value(address).word(words),
                        words.constant(memory.index() as u64),
                    ];
                    let is_constant = self.constant_memories.contains(&memory);
                    self.apply(
                        id,
                        Operation::ReadBytes { is_constant },
                        operands,
                        width,
                        true,
                    )
                }
            },
        };
        self.resized(id, &uncut, width)
    }

    fn with_constant(&mut self, id: NodeId, op: BinaryOp, a: &Value, b: u64) -> Value {
        let operands = [a.word(&mut self.words), self.words.constant(b)];
        let width = self.netlist.width(id);
        self.apply(id, Operation::Binary(op), operands, width, false)
    }

    fn binary(&mut self, id: NodeId, op: BinaryOp, [a, b]: [NodeId; 2], values: &[Value]) -> Value {
        let netlist = self.netlist;
        let width = netlist.width(id);
        let words = &mut self.words;
        let is_plain = |node: NodeId| {
            netlist.width(node) <= MOST_NARROW_BITS || netlist.constant(node).is_some()
        };
        let needs_only_low_bits = width <= MOST_NARROW_BITS
            && matches!(
                op,
                BinaryOp::And
                    | BinaryOp::Or
                    | BinaryOp::Xor
                    | BinaryOp::Add
                    | BinaryOp::Sub
                    | BinaryOp::Mul
            );
        if is_plain(a) && is_plain(b) || needs_only_low_bits {
            let [a, b] = [a, b].map(|node| {
                let wanted = if needs_only_low_bits {
                    width
                } else {
                    netlist.width(node)
                };
                values[node.index()].slice(words, 0, wanted)
            });
            let bits = words.formula.binary(op, &a, &b, width as usize);
            return Value::of_bits(words, bits);
        }
        let [left, right] = [a, b].map(|node| &values[node.index()]);
        let answer = match (op, netlist.constant(a), netlist.constant(b)) {
            (BinaryOp::Lt, _, Some(limit)) => self.is_below(a, limit, values),
            (BinaryOp::Lt, Some(limit), _) if limit < u64::MAX => {
                !self.is_below(b, limit + 1, values)
            }
            (BinaryOp::Eq, _, Some(number)) => {
                let word = left.word(words);
                words.ask(word, Question::Equals(number))
            }
            (BinaryOp::Eq, ..) => {
                let operands = [left.word(words), right.word(words)];
                self.are_equal(id, operands)
            }
            (BinaryOp::Lt, ..) => self.are_in_order([a, b], values),
            _ => {
                let operands = [left.word(words), right.word(words)];
                let gathered = self.gathered_offsets(id, values);
                let is_offset = netlist.width(a).min(netlist.width(b)) <= EXACT_OFFSET_BITS
                    || gathered.is_some();
                let operands = gathered.unwrap_or(operands);
                return self.apply(id, Operation::Binary(op), operands, width, is_offset);
            }
        };
        Value::Narrow(vec![answer])
    }

    /// For a sum such as `pc + 1 + length`, the word and the total of the small terms.
    fn gathered_offsets(&mut self, id: NodeId, values: &[Value]) -> Option<[Word; 2]> {
        self.rewiring.as_ref()?;
        let netlist = self.netlist;
        let width = netlist.width(id);
        let mut base = id;
        let mut total = Vec::new();
        while let Some((word, offset)) = offset_sum(netlist, base)
            && netlist.width(base) == width
        {
            let bits = values[offset.index()].slice(&mut self.words, 0, netlist.width(offset));
            let total_width = (total.len().max(bits.len()) + 1).min(width as usize);
            total = self.words.formula.add(&total, &bits, total_width);
            base = word;
        }
        let words = &mut self.words;
        (base != id).then(|| [values[base.index()].word(words), words.of_bits(&total)])
    }

    fn are_equal(&mut self, id: NodeId, operands: [Word; 2]) -> Bit {
        let words = &mut self.words;
        let [a, b] = operands;
        let by_value = words.result_bits(BinaryOp::Eq, a, b, 1)[0];
        let holds = words.equal(a, b, by_value);
        let block = self.netlist.nodes[id].origin.block;
        // A probe makes too many comparisons to remember.
        if self.netlist.blocks[block].kind == BlockKind::Probe {
            let was_found = self.comparisons.have_found_equal(words, operands);
            return words.formula.or(holds, was_found);
        }
        self.comparisons.add(
            words,
            Comparison {
                relation: Relation::Equal,
                operands,
                holds,
            },
        );
        holds
    }

    fn are_in_order(&mut self, nodes: [NodeId; 2], values: &[Value]) -> Bit {
        let words = &mut self.words;
        let [a, b] = nodes.map(|node| values[node.index()].word(words));
        let holds = words.result_bits(BinaryOp::Lt, a, b, 1)[0];
        let (relation, nodes) = match nodes.map(|node| flipped(self.netlist, node)) {
            [Some((a, flip)), Some((b, other_flip))] if flip == other_flip => {
                (Relation::BelowFlipped(flip), [a, b])
            }
            _ => (Relation::Below, nodes),
        };
        let operands = nodes.map(|node| values[node.index()].word(words));
        self.comparisons.add(
            words,
            Comparison {
                relation,
                operands,
                holds,
            },
        );
        holds
    }

    fn is_below(&mut self, node: NodeId, limit: u64, values: &[Value]) -> Bit {
        let netlist = self.netlist;
        // Asked so, it is the same question as that for the sign.
        let top = netlist.width(node) - 1;
        if limit == 1 << top {
            return !values[node.index()].slice(&mut self.words, top, 1)[0];
        }
        let mut is_below = values[node.index()].is_below(&mut self.words, limit);
        // A base that is well below the limit stays below it.
        if let Op::Binary(BinaryOp::Add, a, b) = netlist.nodes[node].op {
            for (base, offset) in [(a, b), (b, a)] {
                if netlist.width(offset) <= EXACT_OFFSET_BITS {
                    let lower_limit = limit.saturating_sub(mask(netlist.width(offset)));
                    let is_well_below = values[base.index()].is_below(&mut self.words, lower_limit);
                    is_below = self.words.formula.or(is_below, is_well_below);
                }
            }
        }
        is_below
    }

    fn apply(
        &mut self,
        node: NodeId,
        operation: Operation,
        operands: [Word; 2],
        width: u32,
        is_offset: bool,
    ) -> Value {
        let words = &mut self.words;
        if let (Some(rewiring), Operation::Binary(op)) = (&mut self.rewiring, operation)
            && width > MOST_NARROW_BITS
            && let Some(word) = rewiring.apply(words, node, op, operands, width)
        {
            return Value::Wide(word);
        }
        let block = self.netlist.nodes[node].origin.block;
        let application = Application {
            node,
            operation,
            operands,
            width,
            is_offset,
            is_probe: self.netlist.blocks[block].kind == BlockKind::Probe,
        };
        self.applications.apply(words, application)
    }
}

/// If `node` is the sum of a word and a small number, those two.
fn offset_sum(netlist: &Netlist, node: NodeId) -> Option<(NodeId, NodeId)> {
    const SMALL_BITS: u32 = 8;
    let Op::Binary(BinaryOp::Add, a, b) = netlist.nodes[node].op else {
        return None;
    };
    let is_so = |&(word, offset): &(NodeId, NodeId)| {
        netlist.width(word) > MOST_NARROW_BITS && netlist.width(offset) <= SMALL_BITS
    };
    [(a, b), (b, a)].into_iter().find(is_so)
}

/// If `node` is all of some node xored with a constant, those two.
fn flipped(netlist: &Netlist, node: NodeId) -> Option<(NodeId, u64)> {
    let Op::Binary(BinaryOp::Xor, a, b) = netlist.nodes[node].op else {
        return None;
    };
    let is_uncut = netlist.width(a).max(netlist.width(b)) <= netlist.width(node);
    let with = |operand, other| Some((operand, netlist.constant(other)?));
    with(a, b).or(with(b, a)).filter(|_| is_uncut)
}

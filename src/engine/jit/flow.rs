//! Lays a chart out as one function. Control registers are constants in it, and data registers are
//! its variables.
//!
//! A cycle does all its tests before it writes anything. So on meeting what is not charted, the
//! function can always return with the state at the start of a cycle.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, Value};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::{FunctionBuilder, Switch};

use super::chart::{Chart, Fork, case};
use super::circuit::Latch;
use super::lower::{Bounds, Lowering, Settled, Term};
use super::partial::Partial;
use super::partial::Term::{Known, Open};
use crate::netlist::{BinaryOp, MemoryId, Netlist, NodeId, Op};

/// What a function is generated from.
#[derive(Clone, Copy)]
pub struct Blueprint<'a> {
    pub netlist: &'a Netlist,
    pub chart: &'a Chart,
    /// In the order of the chart's keys.
    pub control: &'a [Latch],
    pub data: &'a [Latch],
    pub settled: Settled<'a>,
}

/// Where the function's first argument has the place, and the edges left to give. It updates both.
pub const PLACE: usize = 0;
pub const LEFT: usize = 1;

/// One way through a cycle, as far as code has been generated for it.
#[derive(Clone)]
struct Path<'a> {
    place: usize,
    /// The edges that were left at the head before.
    left: Value,
    /// The data registers at the start of the cycle.
    data: Vec<Term>,
    partial: Partial<'a, Value>,
    bounds: Bounds,
}

struct Generator<'a> {
    blueprint: Blueprint<'a>,
    lowering: Lowering<'a>,
    depths: Vec<u64>,
    /// The block of each head. Its parameters are the edges left and the data registers.
    heads: Vec<Option<Block>>,
    /// Its parameters are a head's and then the place.
    exit: Block,
    /// Blocks that are still to be filled, from a fork on.
    pending: Vec<(Block, usize, Path<'a>)>,
}

/// Fills a function of two pointers: to [`PLACE`] and [`LEFT`], and to the bases of [`Lowering::new`].
/// Returns whether it can start at each place. At any other it does nothing.
pub fn generate<'a>(
    mut b: FunctionBuilder<'a>,
    blueprint: Blueprint<'a>,
    target: TargetFrontendConfig,
) -> Vec<bool> {
    let entry = b.create_block();
    b.append_block_params_for_function_params(entry);
    let (position, bases) = (b.block_params(entry)[0], b.block_params(entry)[1]);
    let mut block = |parameters: usize| {
        let block = b.create_block();
        (0..parameters).for_each(|_| _ = b.append_block_param(block, I64));
        block
    };
    let (depths, carried) = (blueprint.chart.depths(), blueprint.data.len());
    let heads = depths.iter().map(|&depth| (depth == 0).then(|| block(1 + carried))).collect();
    let exit = block(2 + carried);
    b.switch_to_block(entry);
    let lowering = Lowering::new(b, blueprint.netlist, blueprint.settled, bases);
    let mut generator = Generator { blueprint, lowering, depths, heads, exit, pending: Vec::new() };

    generator.enter(position);
    let longest = generator.depths.iter().max().map_or(1, |deepest| deepest + 1);
    (0..generator.heads.len()).for_each(|place| generator.fill_head(place, longest));
    generator.fill_exit(position);
    let Generator { lowering: Lowering { mut b, .. }, heads, .. } = generator;
    b.seal_all_blocks();
    b.finalize(target);
    heads.iter().map(Option::is_some).collect()
}

impl<'a> Generator<'a> {
    fn enter(&mut self, position: Value) {
        let lowering = &mut self.lowering;
        let (place, left) = (lowering.word(position, PLACE), lowering.word(position, LEFT));
        let stored = |latch: &Latch| lowering.node(latch.output, [Known(0); 3], &Bounds::new());
        let data: Vec<Term> = self.blueprint.data.iter().map(stored).collect();
        let (mut switch, mut doors) = (Switch::new(), Vec::new());
        for (place, head) in self.heads.iter().enumerate().filter_map(|(place, head)| Some((place, (*head)?)))
        {
            let door = lowering.b.create_block();
            switch.set_entry(place as u128, door);
            doors.push((door, head));
        }
        let elsewhere = lowering.b.create_block();
        switch.emit(&mut lowering.b, place, elsewhere);
        lowering.b.switch_to_block(elsewhere);
        lowering.b.ins().return_(&[]);
        for (door, head) in doors {
            self.lowering.b.switch_to_block(door);
            self.jump(head, left, 0, &data);
        }
    }

    fn fill_exit(&mut self, position: Value) {
        let lowering = &mut self.lowering;
        lowering.b.switch_to_block(self.exit);
        lowering.b.set_cold_block(self.exit);
        let parameters = lowering.b.block_params(self.exit).to_vec();
        lowering.set_word(position, LEFT, parameters[0]);
        for (latch, &value) in self.blueprint.data.iter().zip(&parameters[1..]) {
            lowering.set_word(lowering.registers, latch.register.index(), value);
        }
        lowering.set_word(position, PLACE, parameters[parameters.len() - 1]);
        lowering.b.ins().return_(&[]);
    }

    /// No path from a head takes more than `longest` edges to reach the next.
    fn fill_head(&mut self, place: usize, longest: u64) {
        let Some(head) = self.heads[place] else { return };
        self.lowering.b.switch_to_block(head);
        let parameters = self.lowering.b.block_params(head);
        let path = self.arrive(place, parameters[0], parameters[1..].iter().copied().map(Open).collect());
        let is_short = self.lowering.is_below(path.left, longest);
        let (away, on) = (self.lowering.b.create_block(), self.lowering.b.create_block());
        self.lowering.b.ins().brif(is_short, away, &[], on, &[]);
        self.fill_away(away, &path);
        self.pending.push((on, self.blueprint.chart.first_fork(place), path));
        while let Some((block, fork, path)) = self.pending.pop() {
            self.lowering.b.switch_to_block(block);
            self.follow(fork, path);
        }
    }

    fn arrive(&self, place: usize, left: Value, data: Vec<Term>) -> Path<'a> {
        let Blueprint { netlist, chart, control, .. } = self.blueprint;
        let mut partial = Partial::new(netlist);
        control
            .iter()
            .zip(chart.key(place))
            .for_each(|(latch, &value)| partial.set(latch.output, Known(value)));
        self.blueprint.data.iter().zip(&data).for_each(|(latch, &term)| partial.set(latch.output, term));
        Path { place, left, data, partial, bounds: Bounds::new() }
    }

    fn term(&mut self, path: &mut Path, node: NodeId) -> Term {
        path.partial.evaluate(node, |id, operands| self.lowering.node(id, operands, &path.bounds))
    }

    /// Goes on until the current block ends.
    fn follow(&mut self, mut fork: usize, mut path: Path<'a>) {
        let chart = self.blueprint.chart;
        loop {
            match chart.forks[fork] {
                Fork::Uncharted => return self.leave(&path),
                Fork::Test { node, ref cases } => match self.term(&mut path, node) {
                    Open(value) => return self.branch(&path, node, value, cases),
                    Known(value) => match case(cases, value) {
                        Some(next) => fork = next,
                        None => return self.leave(&path),
                    },
                },
                Fork::Tick(place) => {
                    let data = self.tick(&mut path);
                    if let Some(head) = self.heads[place] {
                        return self.jump(head, path.left, self.depths[path.place] + 1, &data);
                    }
                    (fork, path) = (chart.first_fork(place), self.arrive(place, path.left, data));
                }
            }
        }
    }

    fn branch(&mut self, path: &Path<'a>, node: NodeId, value: Value, cases: &[(u64, usize)]) {
        let netlist = self.blueprint.netlist;
        let mut blocks = Vec::new();
        for &(result, fork) in cases {
            let (block, mut path) = (self.lowering.b.create_block(), path.clone());
            path.partial.set(node, Known(result));
            if let (Op::Binary(BinaryOp::Lt, a, b), 1) = (netlist.nodes[node].op, result)
                && let (Some(Open(tested)), Some(Known(bound))) = (path.partial.get(a), path.partial.get(b))
            {
                path.bounds.push((tested, bound));
            }
            blocks.push((result, block));
            self.pending.push((block, fork, path));
        }
        let (b, is_bit) = (&mut self.lowering.b, netlist.width(node) == 1);
        let mut away = None;
        let mut block_for = |result: Option<u64>| match blocks.iter().find(|case| Some(case.0) == result) {
            Some(case) => case.1,
            None => *away.get_or_insert_with(|| b.create_block()),
        };
        if is_bit {
            let (set, clear) = (block_for(Some(1)), block_for(Some(0)));
            b.ins().brif(value, set, &[], clear, &[]);
        } else {
            let otherwise = block_for(None);
            choose(b, value, &blocks, otherwise);
        }
        if let Some(away) = away {
            self.fill_away(away, path);
        }
    }

    /// Writes the memories, and returns the data registers' new values.
    fn tick(&mut self, path: &mut Path) -> Vec<Term> {
        let Blueprint { netlist, data, .. } = self.blueprint;
        let next = data.iter().map(|latch| self.term(path, latch.next)).collect();
        let mut writes = Vec::new();
        for (index, memory) in netlist.memories.iter().enumerate() {
            for port in &memory.writes {
                if self.term(path, port.enable) != Known(0) {
                    let terms = [port.enable, port.address, port.data].map(|node| self.term(path, node));
                    writes.push((MemoryId::new(index), port, terms));
                }
            }
        }
        writes.into_iter().for_each(|(id, port, terms)| self.lowering.write(id, port, terms, &path.bounds));
        next
    }

    fn fill_away(&mut self, away: Block, path: &Path) {
        self.lowering.b.switch_to_block(away);
        self.lowering.b.set_cold_block(away);
        self.leave(path);
    }

    /// Returns with the state at the start of the path's cycle.
    fn leave(&mut self, path: &Path) {
        let terms: Vec<Term> = path.data.iter().copied().chain([Known(path.place as u64)]).collect();
        self.jump(self.exit, path.left, self.depths[path.place], &terms);
    }

    fn jump(&mut self, block: Block, left: Value, given: u64, terms: &[Term]) {
        let left = Open(self.lowering.b.ins().iadd_imm_s(left, -(given as i64)));
        let arguments = [&left].into_iter().chain(terms).map(|&term| self.lowering.value(term).into());
        let arguments: Vec<BlockArg> = arguments.collect();
        self.lowering.b.ins().jump(block, &arguments);
    }
}

/// A few cases are tried in the order in which the run met them, which favours the common ones.
fn choose(b: &mut FunctionBuilder, value: Value, cases: &[(u64, Block)], otherwise: Block) {
    const FEW: usize = 4;
    if cases.len() > FEW {
        let mut switch = Switch::new();
        cases.iter().for_each(|&(result, block)| switch.set_entry(result.into(), block));
        return switch.emit(b, value, otherwise);
    }
    for &(result, block) in cases {
        let (is_it, rest) = (b.ins().icmp_imm_u(IntCC::Equal, value, result as i64), b.create_block());
        b.ins().brif(is_it, block, &[], rest, &[]);
        b.switch_to_block(rest);
    }
    b.ins().jump(otherwise, &[]);
}

//! Lays a control graph out as one function. Control registers are constants in it, and data
//! registers are its variables.
//!
//! A cycle passes all its guards before it writes anything. So on meeting what was not recorded,
//! the function can always return with the state at the start of a cycle.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, Value};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::{FunctionBuilder, Switch};

use super::control_graph::{ControlGraph, StateId, Successor, Vertex, VertexId, successor};
use super::emit::{ConstantRead, Emitter, IrValue, PendingWrite, UpperBound};
use super::partial::PartialEvaluator;
use super::partial::Symbolic::{Known, Unknown};
use super::prepare::RegisterUpdate;
use crate::netlist::{BinaryOp, MemoryId, Netlist, NodeId, Op};

/// What a function is generated from.
#[derive(Clone, Copy)]
pub struct FunctionSpec<'a> {
    pub netlist: &'a Netlist,
    pub graph: &'a ControlGraph,
    /// In the order of the graph's keys.
    pub control: &'a [RegisterUpdate],
    pub data: &'a [RegisterUpdate],
    pub constant_read: ConstantRead<'a>,
}

/// The function's first argument points to two words, both of which it updates.
pub const STATE_WORD: usize = 0;
pub const EDGES_LEFT_WORD: usize = 1;

/// One way through a cycle, as far as code has been generated for it.
#[derive(Clone)]
struct CyclePath<'a> {
    state: StateId,
    /// As it was at the latest header.
    edges_left: Value,
    /// The data registers at the start of the cycle.
    data: Vec<IrValue>,
    evaluator: PartialEvaluator<'a, Value>,
    bounds: Vec<UpperBound>,
}

/// A block that is still to be filled, from a vertex on.
struct PendingBlock<'a> {
    block: Block,
    vertex: VertexId,
    path: CyclePath<'a>,
}

struct CodeGenerator<'a> {
    spec: FunctionSpec<'a>,
    emitter: Emitter<'a>,
    /// By state, from [`ControlGraph::depths`].
    depths: Vec<u64>,
    /// By state, its block if it is a header. The parameters are the edges left and the data registers.
    headers: Vec<Option<Block>>,
    /// Its parameters are a header's and then the state.
    exit: Block,
    pending: Vec<PendingBlock<'a>>,
}

/// Fills a function of two pointers: to [`STATE_WORD`] and [`EDGES_LEFT_WORD`], and to the bases of
/// [`Emitter::new`]. Returns whether it can start in each state. In any other it does nothing.
pub fn generate<'a>(
    mut builder: FunctionBuilder<'a>,
    spec: FunctionSpec<'a>,
    target: TargetFrontendConfig,
) -> Vec<bool> {
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    let position = builder.block_params(entry)[0];
    let bases = builder.block_params(entry)[1];

    let depths = spec.graph.depths();
    let mut headers = vec![None; depths.len()];
    for (header, &depth) in headers.iter_mut().zip(&depths) {
        if depth == 0 {
            *header = Some(block_with_parameters(&mut builder, 1 + spec.data.len()));
        }
    }
    let exit = block_with_parameters(&mut builder, 2 + spec.data.len());
    let longest_path = depths.iter().max().map_or(1, |deepest| deepest + 1);
    let is_entry_point = headers.iter().map(Option::is_some).collect();

    builder.switch_to_block(entry);
    let emitter = Emitter::new(builder, spec.netlist, spec.constant_read, bases);
    let mut generator = CodeGenerator {
        spec,
        emitter,
        depths,
        headers,
        exit,
        pending: Vec::new(),
    };
    generator.fill_entry(position);
    for state in 0..generator.headers.len() {
        generator.fill_header(state, longest_path);
    }
    generator.fill_exit(position);

    let mut builder = generator.emitter.builder;
    builder.seal_all_blocks();
    builder.finalize(target);
    is_entry_point
}

fn block_with_parameters(builder: &mut FunctionBuilder, count: usize) -> Block {
    let block = builder.create_block();
    for _ in 0..count {
        builder.append_block_param(block, I64);
    }
    block
}

impl<'a> CodeGenerator<'a> {
    /// Loads the data registers, and goes to the header of the state that the caller names.
    fn fill_entry(&mut self, position: Value) {
        let emitter = &mut self.emitter;
        let state = emitter.load_word(position, STATE_WORD);
        let edges_left = emitter.load_word(position, EDGES_LEFT_WORD);
        let load = |update: &RegisterUpdate| emitter.node(update.output, [Known(0); 3], &[]);
        let data: Vec<IrValue> = self.spec.data.iter().map(load).collect();

        // A switch passes no arguments, so each header needs a block that does.
        let mut switch = Switch::new();
        let mut preheaders = Vec::new();
        for (id, &header) in self.headers.iter().enumerate() {
            if let Some(header) = header {
                let preheader = emitter.builder.create_block();
                switch.set_entry(id as u128, preheader);
                preheaders.push((preheader, header));
            }
        }
        let no_header = emitter.builder.create_block();
        switch.emit(&mut emitter.builder, state, no_header);
        emitter.builder.switch_to_block(no_header);
        emitter.builder.ins().return_(&[]);
        for (preheader, header) in preheaders {
            self.emitter.builder.switch_to_block(preheader);
            self.jump(header, edges_left, 0, &data);
        }
    }

    fn fill_exit(&mut self, position: Value) {
        let emitter = &mut self.emitter;
        emitter.builder.switch_to_block(self.exit);
        emitter.builder.set_cold_block(self.exit);
        let parameters = emitter.builder.block_params(self.exit).to_vec();
        let [edges_left, ref data @ .., state] = parameters[..] else {
            unreachable!("the exit has at least two parameters")
        };
        emitter.store_word(position, EDGES_LEFT_WORD, edges_left);
        for (update, &value) in self.spec.data.iter().zip(data) {
            emitter.store_word(emitter.registers, update.register.index(), value);
        }
        emitter.store_word(position, STATE_WORD, state);
        emitter.builder.ins().return_(&[]);
    }

    /// No path from a header takes more than `longest_path` edges to reach the next.
    fn fill_header(&mut self, state: StateId, longest_path: u64) {
        let Some(header) = self.headers[state] else {
            return;
        };
        self.emitter.builder.switch_to_block(header);
        let parameters = self.emitter.builder.block_params(header);
        let data = parameters[1..].iter().copied().map(Unknown).collect();
        let path = self.start_cycle(state, parameters[0], data);

        let has_too_few_edges = self.emitter.is_below(path.edges_left, longest_path);
        let side_exit = self.emitter.builder.create_block();
        let body = self.emitter.builder.create_block();
        self.emitter
            .builder
            .ins()
            .brif(has_too_few_edges, side_exit, &[], body, &[]);
        self.fill_side_exit(side_exit, &path);

        self.pending.push(PendingBlock {
            block: body,
            vertex: self.spec.graph.first_vertex(state),
            path,
        });
        while let Some(PendingBlock {
            block,
            vertex,
            path,
        }) = self.pending.pop()
        {
            self.emitter.builder.switch_to_block(block);
            self.follow(vertex, path);
        }
    }

    fn start_cycle(&self, state: StateId, edges_left: Value, data: Vec<IrValue>) -> CyclePath<'a> {
        let mut evaluator = PartialEvaluator::new(self.spec.netlist);
        for (update, &value) in self.spec.control.iter().zip(self.spec.graph.key(state)) {
            evaluator.set(update.output, Known(value));
        }
        for (update, &operand) in self.spec.data.iter().zip(&data) {
            evaluator.set(update.output, operand);
        }
        CyclePath {
            state,
            edges_left,
            data,
            evaluator,
            bounds: Vec::new(),
        }
    }

    /// Emits whatever the path has not yet computed of a node.
    fn evaluate(&mut self, path: &mut CyclePath, node: NodeId) -> IrValue {
        path.evaluator.evaluate(node, |id, operands| {
            self.emitter.node(id, operands, &path.bounds)
        })
    }

    /// Goes on until the current block ends.
    fn follow(&mut self, mut vertex: VertexId, mut path: CyclePath<'a>) {
        let graph = self.spec.graph;
        loop {
            match graph.vertices[vertex] {
                Vertex::Unexplored => return self.jump_to_exit(&path),
                Vertex::Guard { node, ref cases } => match self.evaluate(&mut path, node) {
                    Unknown(value) => return self.branch(&path, node, value, cases),
                    Known(value) => match successor(cases, value) {
                        Some(next) => vertex = next,
                        None => return self.jump_to_exit(&path),
                    },
                },
                Vertex::ClockEdge(next_state) => {
                    let data = self.clock(&mut path);
                    if let Some(header) = self.headers[next_state] {
                        return self.jump(
                            header,
                            path.edges_left,
                            self.depths[path.state] + 1,
                            &data,
                        );
                    }
                    vertex = graph.first_vertex(next_state);
                    path = self.start_cycle(next_state, path.edges_left, data);
                }
            }
        }
    }

    /// Ends the block with a guard on `node`, whose value is `value`.
    fn branch(&mut self, path: &CyclePath<'a>, node: NodeId, value: Value, cases: &[Successor]) {
        let mut targets = Vec::new();
        for case in cases {
            let block = self.emitter.builder.create_block();
            targets.push((case.value, block));
            let path = self.assuming(path, node, case.value);
            self.pending.push(PendingBlock {
                block,
                vertex: case.vertex,
                path,
            });
        }
        let is_bit = self.spec.netlist.width(node) == 1;
        let target_of = |wanted| {
            targets
                .iter()
                .find(|&&(case, _)| case == wanted)
                .map(|&(_, block)| block)
        };
        if is_bit && let (Some(if_set), Some(if_clear)) = (target_of(1), target_of(0)) {
            self.emitter
                .builder
                .ins()
                .brif(value, if_set, &[], if_clear, &[]);
            return;
        }
        let side_exit = self.emitter.builder.create_block();
        if is_bit {
            let if_set = target_of(1).unwrap_or(side_exit);
            let if_clear = target_of(0).unwrap_or(side_exit);
            self.emitter
                .builder
                .ins()
                .brif(value, if_set, &[], if_clear, &[]);
        } else {
            self.emitter.switch(value, &targets, side_exit);
        }
        self.fill_side_exit(side_exit, path);
    }

    /// The path once a guard has found `value` in `node`.
    fn assuming(&self, path: &CyclePath<'a>, node: NodeId, value: u64) -> CyclePath<'a> {
        let mut path = path.clone();
        path.evaluator.set(node, Known(value));
        if let Op::Binary(BinaryOp::Lt, left, right) = self.spec.netlist.nodes[node].op
            && value == 1
            && let Some(Unknown(tested)) = path.evaluator.get(left)
            && let Some(Known(limit)) = path.evaluator.get(right)
        {
            path.bounds.push(UpperBound {
                value: tested,
                limit,
            });
        }
        path
    }

    /// Writes the memories, and returns the data registers' new values.
    fn clock(&mut self, path: &mut CyclePath) -> Vec<IrValue> {
        let FunctionSpec { netlist, data, .. } = self.spec;
        let next = data
            .iter()
            .map(|update| self.evaluate(path, update.next))
            .collect();
        // Every read must come before the first write.
        let mut writes = Vec::new();
        for (index, memory) in netlist.memories.iter().enumerate() {
            for &port in &memory.writes {
                let enable = self.evaluate(path, port.enable);
                if enable != Known(0) {
                    let address = self.evaluate(path, port.address);
                    let data = self.evaluate(path, port.data);
                    writes.push(PendingWrite {
                        memory: MemoryId::new(index),
                        port,
                        enable,
                        address,
                        data,
                    });
                }
            }
        }
        for write in writes {
            self.emitter.write(write, &path.bounds);
        }
        next
    }

    fn fill_side_exit(&mut self, block: Block, path: &CyclePath) {
        self.emitter.builder.switch_to_block(block);
        self.emitter.builder.set_cold_block(block);
        self.jump_to_exit(path);
    }

    /// Returns with the state at the start of the path's cycle.
    fn jump_to_exit(&mut self, path: &CyclePath) {
        let mut operands = path.data.clone();
        operands.push(Known(path.state as u64));
        self.jump(
            self.exit,
            path.edges_left,
            self.depths[path.state],
            &operands,
        );
    }

    fn jump(&mut self, block: Block, edges_left: Value, edges_given: u64, operands: &[IrValue]) {
        let edges_left = self
            .emitter
            .builder
            .ins()
            .iadd_imm_s(edges_left, -(edges_given as i64));
        let mut arguments = vec![BlockArg::from(edges_left)];
        for &operand in operands {
            arguments.push(self.emitter.value(operand).into());
        }
        self.emitter.builder.ins().jump(block, &arguments);
    }
}

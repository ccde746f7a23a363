use super::{
    BinaryOp, Block, BlockId, BlockKind, Layout, Loop, Memory, MemoryId, Netlist, Node, NodeId, Op,
    Origin, Register, RegisterId, WritePort, bits_needed, mask, order,
};

/// Makes a netlist. It folds nothing, so every operation asked for has a node to ask about later.
pub struct Builder {
    netlist: Netlist,
    /// Given to each new node.
    pub origin: Origin,
}

impl Builder {
    pub fn new() -> Self {
        Self::extending(Netlist::default(), "circuit", BlockKind::Unit)
    }

    /// Adds to `netlist`, whose ids stay valid, starting in a new block.
    pub fn extending(netlist: Netlist, block: &str, kind: BlockKind) -> Self {
        let mut builder = Self {
            netlist,
            origin: Origin {
                block: BlockId::new(0),
                span: None,
            },
        };
        builder.begin(block, kind);
        builder
    }

    /// Adds a copy of `other`, and gives what became of each of its nodes. `replace` is given each
    /// node and its copy, and says what the readers of that node shall read.
    pub fn append(
        &mut self,
        other: &Netlist,
        mut replace: impl FnMut(&mut Self, NodeId, NodeId) -> NodeId,
    ) -> Vec<NodeId> {
        let own = &self.netlist;
        let [blocks, inputs] = [own.blocks.len(), own.inputs.len()];
        let [registers, memories] = [own.registers.len(), own.memories.len()];
        let moved = |block: BlockId| BlockId::new(blocks + block.index());
        self.netlist.blocks.extend(other.blocks.iter().cloned());

        let mut copies = vec![NodeId::new(0); other.nodes.len()];
        let mut renamed = copies.clone();
        for &id in &other.order {
            let node = other.nodes[id];
            let op = match node.op.map(|operand| renamed[operand.index()]) {
                Op::Input(index) => Op::Input(inputs as u32 + index),
                Op::Register(it) => Op::Register(RegisterId::new(registers + it.index())),
                Op::Read { memory, address } => Op::Read {
                    memory: MemoryId::new(memories + memory.index()),
                    address,
                },
                op => op,
            };
            let copy = self.node(op, node.width);
            self.netlist.nodes[copy].origin.block = moved(node.origin.block);
            copies[id.index()] = copy;
            renamed[id.index()] = replace(self, id, copy);
        }

        let own = &mut self.netlist;
        own.inputs
            .extend(other.inputs.iter().map(|it| copies[it.index()]));
        for mut register in other.registers.iter().cloned() {
            register.output = copies[register.output.index()];
            for node in [&mut register.input, &mut register.hold, &mut register.clear] {
                *node = renamed[node.index()];
            }
            own.registers.push(register);
        }
        for mut memory in other.memories.iter().cloned() {
            memory.block = moved(memory.block);
            for port in &mut memory.writes {
                for node in [&mut port.enable, &mut port.address, &mut port.data] {
                    *node = renamed[node.index()];
                }
            }
            own.memories.push(memory);
        }
        renamed
    }

    pub fn finish(mut self) -> Result<Netlist, Vec<Loop>> {
        self.sort()?;
        Ok(self.netlist)
    }

    /// The first half of [`Builder::finish`], for a caller that needs the builder to explain loops.
    pub fn sort(&mut self) -> Result<(), Vec<Loop>> {
        self.netlist.order = order::sort(&self.netlist)?;
        Ok(())
    }

    /// The second half, after [`Builder::sort`].
    pub fn into_netlist(self) -> Netlist {
        debug_assert_eq!(self.netlist.order.len(), self.netlist.nodes.len());
        self.netlist
    }

    /// What has been built so far. Its `order` is not yet valid.
    pub fn netlist(&self) -> &Netlist {
        &self.netlist
    }

    /// Starts a block, to which the nodes that follow belong.
    pub fn begin(&mut self, name: &str, kind: BlockKind) -> BlockId {
        let block = BlockId::new(self.netlist.blocks.len());
        self.netlist.blocks.push(Block {
            name: name.to_owned(),
            kind,
        });
        self.resume(block);
        block
    }

    pub fn resume(&mut self, block: BlockId) {
        self.origin = Origin { block, span: None };
    }

    pub fn width(&self, node: NodeId) -> u32 {
        self.netlist.width(node)
    }

    pub fn node(&mut self, op: Op, width: u32) -> NodeId {
        debug_assert!((1..=64).contains(&width));
        self.netlist.nodes.push(Node {
            op,
            width,
            origin: self.origin,
        });
        NodeId::new(self.netlist.nodes.len() - 1)
    }

    /// A node as wide as its result can be.
    fn natural(&mut self, op: Op) -> NodeId {
        self.node(op, op.natural_width(|operand| self.width(operand)))
    }

    pub fn constant(&mut self, value: u64) -> NodeId {
        self.node(Op::Const(value), bits_needed(value))
    }

    pub fn input(&mut self, width: u32) -> NodeId {
        let node = self.node(Op::Input(self.netlist.inputs.len() as u32), width);
        self.netlist.inputs.push(node);
        node
    }

    /// A wire that reads 0 until [`Builder::connect`] gives it a driver.
    pub fn open_wire(&mut self, width: u32) -> NodeId {
        self.node(Op::Const(0), width)
    }

    pub fn connect(&mut self, wire: NodeId, driver: NodeId) {
        self.netlist.nodes[wire].op = Op::Wire(driver);
        self.netlist.nodes[wire].origin = self.origin;
    }

    /// `node`, cut or zero-extended to `width`.
    pub fn wire(&mut self, node: NodeId, width: u32) -> NodeId {
        self.node(Op::Wire(node), width)
    }

    pub fn not(&mut self, a: NodeId) -> NodeId {
        self.node(Op::Not(a), self.width(a))
    }

    pub fn binary(&mut self, op: BinaryOp, a: NodeId, b: NodeId, width: u32) -> NodeId {
        self.node(Op::Binary(op, a, b), width)
    }

    pub fn and(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.natural(Op::Binary(BinaryOp::And, a, b))
    }

    pub fn and_not(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let not_b = self.node(Op::Not(b), self.width(a));
        self.and(a, not_b)
    }

    pub fn or(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.natural(Op::Binary(BinaryOp::Or, a, b))
    }

    pub fn xor(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.natural(Op::Binary(BinaryOp::Xor, a, b))
    }

    pub fn eq(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.natural(Op::Binary(BinaryOp::Eq, a, b))
    }

    pub fn lt(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.natural(Op::Binary(BinaryOp::Lt, a, b))
    }

    /// Whether each of some one-bit nodes is set.
    pub fn all(&mut self, bits: &[NodeId]) -> NodeId {
        let always = self.constant(1);
        bits.iter()
            .fold(always, |so_far, &bit| self.and(so_far, bit))
    }

    pub fn any(&mut self, bits: &[NodeId]) -> NodeId {
        let never = self.constant(0);
        bits.iter().fold(never, |so_far, &bit| self.or(so_far, bit))
    }

    pub fn implies(&mut self, premise: NodeId, conclusion: NodeId) -> NodeId {
        let is_broken = self.and_not(premise, conclusion);
        self.not(is_broken)
    }

    /// Whether `a` equals `value`.
    pub fn is(&mut self, a: NodeId, value: u64) -> NodeId {
        let value = self.constant(value);
        self.eq(a, value)
    }

    /// Whether `a` is at least `value`.
    pub fn at_least(&mut self, a: NodeId, value: u64) -> NodeId {
        let value = self.constant(value);
        let below = self.lt(a, value);
        self.not(below)
    }

    pub fn nonzero(&mut self, a: NodeId) -> NodeId {
        if self.width(a) == 1 {
            return a;
        }
        let zero = self.is(a, 0);
        self.not(zero)
    }

    pub fn add_constant(&mut self, a: NodeId, value: u64, width: u32) -> NodeId {
        let value = self.constant(value);
        self.binary(BinaryOp::Add, a, value, width)
    }

    pub fn mux(&mut self, select: NodeId, high: NodeId, low: NodeId) -> NodeId {
        debug_assert_eq!(self.width(select), 1);
        self.natural(Op::Mux { select, high, low })
    }

    /// `value` when `select` is set, else `low`.
    pub fn mux_constant(&mut self, select: NodeId, value: u64, low: NodeId) -> NodeId {
        let high = self.constant(value);
        self.mux(select, high, low)
    }

    /// The value of the first arm whose condition is set, else 0.
    pub fn case(&mut self, arms: &[(NodeId, NodeId)]) -> NodeId {
        let mut rest = self.constant(0);
        for &(select, value) in arms.iter().rev() {
            rest = self.mux(select, value, rest);
        }
        rest
    }

    pub fn slice(&mut self, of: NodeId, from: u32, width: u32) -> NodeId {
        self.node(Op::Slice { of, from }, width)
    }

    /// The bits of `high` above those of `low`, as far as 64 bits reach.
    pub fn concat(&mut self, high: NodeId, low: NodeId) -> NodeId {
        let by = self.constant(self.width(low).into());
        let width = (self.width(high) + self.width(low)).min(64);
        let shifted = self.binary(BinaryOp::Shl, high, by, width);
        self.or(shifted, low)
    }

    /// A register that keeps its initial value until it is driven.
    pub fn register(&mut self, name: &str, width: u32, initial: u64) -> (RegisterId, NodeId) {
        let id = RegisterId::new(self.netlist.registers.len());
        let output = self.node(Op::Register(id), width);
        let never = self.constant(0);
        self.netlist.registers.push(Register {
            name: name.to_owned(),
            output,
            initial: initial & mask(width),
            input: output,
            hold: never,
            clear: never,
        });
        (id, output)
    }

    pub fn drive(&mut self, register: RegisterId, input: NodeId) {
        self.netlist.registers[register].input = input;
    }

    pub fn hold_when(&mut self, register: RegisterId, hold: NodeId) {
        self.netlist.registers[register].hold = hold;
    }

    pub fn clear_when(&mut self, register: RegisterId, clear: NodeId) {
        self.netlist.registers[register].clear = clear;
    }

    /// What a register will hold in the next cycle.
    pub fn next_value(&mut self, register: RegisterId) -> NodeId {
        let Register {
            output,
            initial,
            input,
            hold,
            clear,
            ..
        } = self.netlist.registers[register];
        let input = self.wire(input, self.width(output));
        let uncleared = self.mux(hold, output, input);
        self.mux_constant(clear, initial, uncleared)
    }

    pub fn memory(&mut self, name: &str, layout: Layout, size: u64) -> MemoryId {
        let block = self.origin.block;
        self.netlist.memories.push(Memory {
            name: name.to_owned(),
            block,
            layout,
            size,
            writes: Vec::new(),
        });
        MemoryId::new(self.netlist.memories.len() - 1)
    }

    pub fn read(&mut self, memory: MemoryId, address: NodeId, width: u32) -> NodeId {
        self.node(Op::Read { memory, address }, width)
    }

    pub fn write(&mut self, memory: MemoryId, port: WritePort) {
        self.netlist.memories[memory].writes.push(port);
    }
}

//! Finds the pipeline among a design's own registers, by how they are wired and not by their names.
//!
//! A register's *distance* is how many clock edges an instruction needs to reach it. The pipeline
//! is the way back from the register that decides the status, one distance at a time.

use std::collections::BTreeSet;

use crate::datapath::builder::CircuitBuilder;
use crate::datapath::{Driver, SignalId, Unit, ValueKind};
use crate::netlist::{Netlist, NodeId, Op};

/// More registers than this are not searched for a pipeline.
const MOST_FIELDS: usize = 2000;

#[derive(Default)]
pub struct Chain {
    /// How many stages there are, or 0 for no pipeline. Their registers are the first banks, and
    /// the first of those holds the PC.
    pub length: usize,
    /// The stages that read registers, set the flags and access data.
    pub decode: usize,
    pub execute: usize,
    pub memory: usize,
    /// What `pc` will be, if it is just a register's output.
    pub next_pc: Option<SignalId>,
    pub obstacle: Option<&'static str>,
}

/// What a node is computed from in the same cycle.
#[derive(Clone, Default)]
struct Sources {
    is_fetched: bool,
    /// Indices of the netlist's registers.
    registers: BTreeSet<usize>,
}

struct Finder<'a> {
    circuit: &'a CircuitBuilder,
    netlist: &'a Netlist,
    /// These three are by register.
    bank_of: Vec<usize>,
    inputs: Vec<Sources>,
    distances: Vec<Option<usize>>,
}

/// It also puts the pipeline's banks first.
pub fn find(circuit: &mut CircuitBuilder) -> Chain {
    let unfollowed = |obstacle| Chain {
        obstacle: Some(obstacle),
        ..Chain::default()
    };
    if circuit.builder.netlist().registers.len() > MOST_FIELDS {
        return unfollowed("it has too many registers");
    }
    let finder = Finder::new(circuit);
    let next_pc = finder.next_pc();
    let banks = match finder.banks() {
        Ok(banks) => banks,
        Err(obstacle) => {
            return Chain {
                next_pc,
                ..unfollowed(obstacle)
            };
        }
    };
    let last = banks.len().saturating_sub(1);
    let sources = ["reg_srcA", "reg_srcB"].map(|name| circuit.wire(name));
    let decode = finder.stages_read(&banks, sources).pop_last().unwrap_or(0);
    // A later stage that the access reads only forwards to it, or holds it back.
    let accessors = ["mem_writebit", "mem_readbit", "mem_addr"].map(|name| circuit.wire(name));
    let mut read_by_access = finder.stages_read(&banks, accessors).into_iter();
    let memory = read_by_access
        .find(|&stage| stage >= decode)
        .unwrap_or(last);
    let zero_flag =
        super::observers::flag_field(circuit, "ZF").map(|field| circuit.node(field.input));
    // Any later stage that the flags read is only forwarded from.
    let execute = finder
        .stages_read(&banks, zero_flag)
        .into_iter()
        .find(|&stage| stage >= decode)
        .unwrap_or(decode + 1)
        .clamp(decode, memory);
    put_first(circuit, &banks);
    Chain {
        length: banks.len(),
        decode,
        execute,
        memory,
        next_pc,
        obstacle: None,
    }
}

impl<'a> Finder<'a> {
    fn new(circuit: &'a CircuitBuilder) -> Self {
        let registers = &circuit.builder.netlist().registers;
        let mut finder = Self {
            circuit,
            netlist: circuit.builder.netlist(),
            bank_of: vec![0; registers.len()],
            inputs: Vec::new(),
            distances: vec![None; registers.len()],
        };
        for (index, bank) in circuit.banks.iter().enumerate() {
            for field in &bank.fields {
                finder.bank_of[field.register.index()] = index;
            }
        }
        finder.inputs = registers
            .iter()
            .map(|register| finder.sources([register.input]))
            .collect();
        for distance in 1..=circuit.banks.len() {
            let unreached =
                (0..registers.len()).filter(|&register| finder.distances[register].is_none());
            let reached = Vec::from_iter(unreached.filter(|&register| finder.is_reached(register)));
            for register in reached {
                finder.distances[register] = Some(distance);
            }
        }
        finder
    }

    /// Past the first register, an instruction is carried by codes and by copied bits. Words are
    /// data, and a code that feeds itself and copies no other is a counter.
    fn is_reached(&self, register: usize) -> bool {
        let netlist = self.netlist;
        let own = &netlist.registers[register];
        let sources = &self.inputs[register];
        let mut reached = sources
            .registers
            .iter()
            .filter(|&&other| self.distances[other].is_some());
        let is_copied =
            |&other: &usize| choices(netlist, own.input).contains(&netlist.registers[other].output);
        match self.width(register) {
            _ if sources.is_fetched => true,
            1 => reached.any(is_copied),
            2..=8 if sources.registers.contains(&register) => reached.any(is_copied),
            2..=8 => reached.next().is_some(),
            _ => false,
        }
    }

    fn width(&self, register: usize) -> u32 {
        self.netlist.width(self.netlist.registers[register].output)
    }

    /// It does not look behind the instruction memory.
    fn sources(&self, nodes: impl IntoIterator<Item = NodeId>) -> Sources {
        let mut sources = Sources::default();
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending = Vec::from_iter(nodes);
        while let Some(id) = pending.pop() {
            let node = self.netlist.nodes[id];
            if !seen.insert(id) {
                continue;
            } else if self.circuit.units.get(&node.origin.block) == Some(&Unit::InstructionMemory) {
                sources.is_fetched = true;
            } else if let Op::Register(register) = node.op {
                sources.registers.insert(register.index());
            } else {
                pending.extend(node.op.operands());
            }
        }
        sources
    }

    fn sources_of(&self, names: &[&str]) -> Sources {
        self.sources(names.iter().map(|name| self.circuit.wire(name)))
    }

    fn next_pc(&self) -> Option<SignalId> {
        let mut node = self.circuit.wire("pc");
        while let Op::Wire(driver) = self.netlist.nodes[node].op {
            node = driver;
        }
        let mut fields = self.circuit.banks.iter().flat_map(|bank| &bank.fields);
        fields
            .find(|field| self.circuit.node(field.output) == node)
            .map(|field| field.input)
    }

    /// The bank that has the most of `registers`, of those at this distance.
    fn main_bank(&self, registers: impl Iterator<Item = usize>, distance: usize) -> Option<usize> {
        let mut counts = vec![0; self.circuit.banks.len()];
        for register in registers.filter(|&register| self.distances[register] == Some(distance)) {
            counts[self.bank_of[register]] += 1;
        }
        let size = |bank: usize| self.circuit.banks[bank].fields.len();
        (0..counts.len())
            .filter(|&bank| counts[bank] > 0)
            .max_by_key(|&bank| (counts[bank], size(bank)))
    }

    fn farthest(&self, sources: &Sources) -> usize {
        let distances = sources
            .registers
            .iter()
            .filter_map(|&it| self.distances[it]);
        distances.max().unwrap_or(0)
    }

    fn registers_of(&self, bank: usize) -> impl Iterator<Item = usize> {
        let fields = self.circuit.banks[bank].fields.iter();
        fields.map(|field| field.register.index())
    }

    /// The PC's bank and the pipeline's, in order. A design of one cycle has none.
    fn banks(&self) -> Result<Vec<usize>, &'static str> {
        let status = self.sources_of(&["Stat"]);
        if status.is_fetched {
            return self.check_single_cycle().map(|()| Vec::new());
        }
        let depth = self.farthest(&status);
        if depth == 0 {
            return Err("no register carries them to `Stat`");
        }
        let mut targets = self.sources_of(&["reg_dstE", "reg_dstM"]);
        // The flags also decide a conditional move's target, and are in no stage.
        let is_code = |&register: &usize| (2..=8).contains(&self.width(register));
        targets.registers.retain(is_code);
        let writes_at = self.farthest(&targets);
        if writes_at > depth {
            return Err("it sets `Stat` in an earlier stage than the one that writes registers");
        }
        if writes_at < depth && (writes_at > 0 || targets.is_fetched) {
            return Err("it sets `Stat` in a later stage than the one that writes registers");
        }
        let mut banks = Vec::new();
        let mut feeders = Vec::from_iter(status.registers);
        for distance in (1..=depth).rev() {
            let bank = self
                .main_bank(feeders.into_iter(), distance)
                .filter(|bank| !banks.contains(bank));
            let bank = bank.ok_or("its registers form no pipeline")?;
            feeders = self
                .registers_of(bank)
                .flat_map(|own| self.inputs[own].registers.iter().copied())
                .collect();
            banks.push(bank);
        }
        if banks.iter().any(|&bank| self.holds_itself(bank)) {
            return Err(
                "a pipeline register keeps its contents by feeding them back, and not by its stall signal",
            );
        }
        let of_pc = self.sources_of(&["pc"]).registers;
        let mut pc_banks = of_pc.into_iter().map(|register| self.bank_of[register]);
        let is_wide = |bank| self.registers_of(bank).any(|own| self.width(own) > 8);
        let pc_bank = pc_banks.find(|bank| !banks.contains(bank) && is_wide(*bank));
        banks.push(pc_bank.ok_or("the PC is not in a register of its own")?);
        banks.reverse();
        Ok(banks)
    }

    /// Whether a multiplexer can give one of its fields that field's own value again.
    fn holds_itself(&self, bank: usize) -> bool {
        self.circuit.banks[bank].fields.iter().any(|field| {
            let output = self.circuit.node(field.output);
            let is_code = self.circuit.signals[field.output].kind == ValueKind::Icode
                || bank_has_no_code(self.circuit, bank);
            is_code && choices(self.netlist, self.circuit.node(field.input)).contains(&output)
        })
    }

    /// Besides the PC and the flags, such a design has no state that decides when it writes.
    fn check_single_cycle(&self) -> Result<(), &'static str> {
        let of_pc = self.sources_of(&["pc"]).registers;
        let deciders = self.sources_of(&["reg_dstE", "reg_dstM", "mem_writebit"]);
        let is_flag = |register: usize| {
            let name = &self.netlist.registers[register].name;
            let is_one_bit = self.width(register) == 1;
            let is_cleared = self.circuit.banks[self.bank_of[register]].bubble.is_some();
            name.to_lowercase().ends_with("_cc")
                || is_one_bit && !is_cleared && self.inputs[register].is_fetched
        };
        let is_expected = |register| of_pc.contains(&register) || is_flag(register);
        if deciders.registers.into_iter().all(is_expected) {
            return Ok(());
        }
        Err(
            "`Stat` comes straight from the fetched bytes, but registers other than the PC and the flags decide what it writes",
        )
    }

    /// The places in `banks` that these nodes read. What is being fetched counts as the first.
    fn stages_read(
        &self,
        banks: &[usize],
        nodes: impl IntoIterator<Item = NodeId>,
    ) -> BTreeSet<usize> {
        let sources = self.sources(nodes);
        let place = |&register: &usize| banks.iter().position(|&it| it == self.bank_of[register]);
        let stages = sources.registers.iter().filter_map(place);
        stages.chain(sources.is_fetched.then_some(0)).collect()
    }
}

fn bank_has_no_code(circuit: &CircuitBuilder, bank: usize) -> bool {
    let fields = &circuit.banks[bank].fields;
    fields
        .iter()
        .all(|field| circuit.signals[field.output].kind != ValueKind::Icode)
}

/// The nodes whose value `node` can pass on unchanged, through wires and multiplexers.
pub fn choices(netlist: &Netlist, node: NodeId) -> BTreeSet<NodeId> {
    let mut found = BTreeSet::new();
    let mut pending = vec![node];
    while let Some(node) = pending.pop() {
        if !found.insert(node) {
            continue;
        }
        match netlist.nodes[node].op {
            Op::Wire(driver) => pending.push(driver),
            Op::Mux { select, high, .. } if netlist.constant(select) == Some(1) => {
                pending.push(high)
            }
            Op::Mux { high, low, .. } => pending.extend([high, low]),
            _ => {}
        }
    }
    found
}

fn put_first(circuit: &mut CircuitBuilder, first: &[usize]) {
    let others = (0..circuit.banks.len()).filter(|bank| !first.contains(bank));
    let order = first.iter().copied().chain(others);
    circuit.banks = order.map(|bank| circuit.banks[bank].clone()).collect();
    for (bank, moved) in circuit.banks.iter().enumerate() {
        for (field, place) in moved.fields.iter().enumerate() {
            circuit.signals[place.output].driver = Driver::Register { bank, field };
        }
    }
}

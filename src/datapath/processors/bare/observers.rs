//! Fills the ports that a bare design has no signal for. Registers beside its own carry each
//! instruction's address and code. Nothing in the design reads them, so they are never built.

use super::chain::{Chain, choices};
use super::{access_error, is_outside, stages};
use crate::datapath::builder::CircuitBuilder;
use crate::datapath::elaborator::Links;
use crate::datapath::ports::FlagPorts;
use crate::datapath::{
    BankField, Driver, OperandPort, Pipeline, PipelineStage, Role, SignalId, Stage, ValueKind,
};
use crate::isa::{Behaviour, InstructionSet, NO_REGISTER, Status};
use crate::netlist::{BlockKind, MemoryId, NodeId};

pub struct Observed {
    pub icode: SignalId,
    pub ifun: SignalId,
    pub fetch_error: SignalId,
    pub access_error: SignalId,
    pub pipeline: Option<Pipeline>,
}

/// What is known of the instruction in a stage.
#[derive(Clone, Copy)]
struct Occupant {
    address: NodeId,
    icode: NodeId,
    ra: NodeId,
    status: NodeId,
}

/// The last one-bit field that is named like this flag.
pub fn flag_field(circuit: &CircuitBuilder, flag: &str) -> Option<BankField> {
    let fields = circuit.banks.iter().flat_map(|bank| &bank.fields);
    fields.copied().find(|field| {
        let signal = &circuit.signals[field.output];
        signal.kind == ValueKind::Bool && signal.name[2..].eq_ignore_ascii_case(flag)
    })
}

fn observe(circuit: &mut CircuitBuilder, name: &str, kind: ValueKind, value: NodeId) -> SignalId {
    let node = circuit.builder.wire(value, circuit.width_of(kind));
    let signal = circuit.add_signal(name, node, kind, Driver::Unit);
    circuit.signals[signal].role = Role::Observer;
    signal
}

/// Gathers the design's `ZF`, `SF` and `OF`, for reports to show.
pub fn flags(circuit: &mut CircuitBuilder) -> FlagPorts {
    let fields = ["ZF", "SF", "OF"].map(|flag| flag_field(circuit, flag));
    circuit.stage = fields[0].map_or(Stage::Control, |field| circuit.signals[field.output].stage);
    circuit.builder.begin("flags", BlockKind::Unit);
    let never = circuit.builder.constant(0);
    let [zero, sign, overflow] =
        fields.map(|field| field.map_or(never, |field| circuit.node(field.output)));
    let low = circuit.builder.concat(sign, overflow);
    let packed = circuit.builder.concat(zero, low);
    let are_known = fields[0].is_some() && fields[1].is_some();
    FlagPorts {
        value: observe(circuit, "flags", ValueKind::Flags, packed),
        are_known,
        are_judged: false,
        // The ISA of HCLRS's course has no such flag. The book's has, whatever a design calls it.
        has_overflow: fields[2].is_some() || circuit.language == crate::hcl::Language::Book,
    }
}

pub fn add(
    circuit: &mut CircuitBuilder,
    isa: &InstructionSet,
    memory: MemoryId,
    chain: &Chain,
    links: &Links,
) -> Observed {
    circuit.stage = Stage::Fetch;
    circuit.builder.begin("observers", BlockKind::Probe);
    let address = circuit.wire("pc");
    let builder = &mut circuit.builder;
    let first = builder.read(memory, address, 8);
    let second_address = builder.add_constant(address, 1, circuit.word.bits());
    let second = builder.read(memory, second_address, 8);
    let fetched = Occupant {
        address,
        icode: builder.slice(first, 4, 4),
        ra: builder.slice(second, 4, 4),
        status: builder.constant(Status::AOK.0),
    };
    let ifun = builder.slice(first, 0, 4);
    let fetch_error = is_outside(circuit, memory, address, 8);
    let access_error = access_error(circuit, memory);
    Observed {
        icode: observe(circuit, "fetched icode", ValueKind::Icode, fetched.icode),
        ifun: observe(circuit, "fetched ifun", ValueKind::Ifun, ifun),
        fetch_error: observe(circuit, "fetch is outside", ValueKind::Bool, fetch_error),
        access_error: observe(circuit, "access is outside", ValueKind::Bool, access_error),
        pipeline: (chain.length > 0).then(|| pipeline(circuit, isa, chain, links, fetched)),
    }
}

fn pipeline(
    circuit: &mut CircuitBuilder,
    isa: &InstructionSet,
    chain: &Chain,
    links: &Links,
    fetched: Occupant,
) -> Pipeline {
    let mut stages = Vec::new();
    let mut occupants = Vec::new();
    let mut occupant = fetched;
    for (bank, stage) in stages::of_chain(circuit, chain).into_iter().enumerate() {
        circuit.stage = stage;
        let letter = match bank {
            0 => 'F',
            _ => circuit.banks[bank].name.chars().next().unwrap_or('?'),
        };
        let never = circuit.builder.constant(0);
        let name = format!("{letter} is never held");
        let never = observe(circuit, &name, ValueKind::Bool, never);
        let stall = circuit.banks[bank].stall.unwrap_or(never);
        let mut bubble = circuit.banks[bank].bubble.unwrap_or(never);
        if bank > 0 {
            bubble = with_squashing(circuit, bank, occupant, stall, bubble);
            occupant = carry(circuit, occupant, stall, bubble);
        }
        occupants.push(occupant);
        let mut held =
            |what, kind, node| observe(circuit, &format!("{what} in {letter}"), kind, node);
        stages.push(PipelineStage {
            stage,
            letter,
            bank,
            stall,
            bubble,
            address: held("address", ValueKind::Address, occupant.address),
            icode: held("icode", ValueKind::Icode, occupant.icode),
            status: held("status", ValueKind::Status, occupant.status),
        });
    }

    let ahead = occupants[(chain.decode + 1).min(chain.length - 1)];
    let loads =
        [Behaviour::Load, Behaviour::Pop].map(|it| circuit.builder.is(ahead.icode, isa.icode(it)));
    let loads = circuit.builder.any(&loads);
    let none = circuit.builder.constant(NO_REGISTER.into());
    let loaded = circuit.builder.mux(loads, ahead.ra, none);
    let pc_field = circuit.banks[0]
        .fields
        .iter()
        .max_by_key(|field| circuit.builder.width(circuit.node(field.output)));
    Pipeline {
        decode: chain.decode,
        execute: chain.execute,
        memory: chain.memory,
        prediction: pc_field.map_or(circuit.signal("pc"), |field| field.input),
        access_status: stages[chain.memory].status,
        operands: operands(circuit, chain, links),
        pending_load: observe(circuit, "pending load", ValueKind::Register, loaded),
        stages,
    }
}

/// A design may also cancel an instruction by choosing `nop` in place of its code.
fn with_squashing(
    circuit: &mut CircuitBuilder,
    bank: usize,
    behind: Occupant,
    stall: SignalId,
    bubble: SignalId,
) -> SignalId {
    let netlist = circuit.builder.netlist();
    let fields = circuit.banks[bank].fields.iter();
    let mut codes = fields.filter(|field| circuit.signals[field.output].kind == ValueKind::Icode);
    let Some(input) = codes.next().map(|field| circuit.node(field.input)) else {
        return bubble;
    };
    let is_nop = |node| netlist.constant(node) == Some(circuit.nop);
    if !choices(netlist, input).into_iter().any(is_nop) {
        return bubble;
    }
    let [stalls, bubbles] = [stall, bubble].map(|control| circuit.node(control));
    let mut fields = circuit.banks[bank].fields.iter();
    let status = fields.find(|field| circuit.signals[field.output].kind == ValueKind::Status);
    let status = status.map(|field| circuit.node(field.input));
    let builder = &mut circuit.builder;
    let becomes_nop = builder.is(input, circuit.nop);
    let was_nop = builder.is(behind.icode, circuit.nop);
    // What could not be fetched may go on as a `nop` that ends the run.
    let ends = status.map(|status| builder.at_least(status, Status::HLT.0));
    let is_exempt = builder.any(&Vec::from_iter([was_nop, stalls].into_iter().chain(ends)));
    let is_squashed = builder.and_not(becomes_nop, is_exempt);
    let either = builder.or(bubbles, is_squashed);
    let name = format!("a bubble for {}", circuit.banks[bank].name);
    observe(circuit, &name, ValueKind::Bool, either)
}

fn carry(
    circuit: &mut CircuitBuilder,
    behind: Occupant,
    stall: SignalId,
    bubble: SignalId,
) -> Occupant {
    let [stall, bubble] = [stall, bubble].map(|control| circuit.node(control));
    let builder = &mut circuit.builder;
    let mut carried = |input, for_bubble| {
        let (register, output) = builder.register("observer", builder.width(input), for_bubble);
        builder.drive(register, input);
        builder.hold_when(register, stall);
        builder.clear_when(register, bubble);
        output
    };
    Occupant {
        address: carried(behind.address, 0),
        icode: carried(behind.icode, circuit.nop),
        ra: carried(behind.ra, NO_REGISTER.into()),
        status: carried(behind.status, Status::BUB.0),
    }
}

/// The inputs of the register after decode that can be a register's value.
fn operands(circuit: &CircuitBuilder, chain: &Chain, links: &Links) -> Vec<OperandPort> {
    let Some(bank) = circuit.banks[..chain.length].get(chain.decode + 1) else {
        return Vec::new();
    };
    let netlist = circuit.builder.netlist();
    let operand = |(register, output): (&str, &str)| {
        let mut inputs = bank.fields.iter().map(|field| field.input);
        let value = inputs
            .find(|&input| choices(netlist, circuit.node(input)).contains(&circuit.wire(output)))?;
        links.names.contains_key(register).then(|| OperandPort {
            stage: chain.decode,
            register: circuit.signal(register),
            value,
        })
    };
    [("reg_srcA", "reg_outputA"), ("reg_srcB", "reg_outputB")]
        .into_iter()
        .filter_map(operand)
        .collect()
}

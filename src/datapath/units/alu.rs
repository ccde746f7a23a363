//! The ALU, the condition codes that it sets, and the conditions that test them.

use crate::datapath::builder::CircuitBuilder;
use crate::datapath::operators::formula;
use crate::datapath::ports::{AluPorts, FlagPorts};
use crate::datapath::{Unit, ValueKind};
use crate::isa::{Flags, Functions};
use crate::netlist::{BinaryOp, Builder, NodeId};

/// The nodes that an ALU computes on: its result is `b` op `a`.
#[derive(Clone, Copy)]
pub struct AluInputs {
    pub function: NodeId,
    pub a: NodeId,
    pub b: NodeId,
}

pub struct AluOutputs {
    pub result: NodeId,
    pub flags: NodeId,
}

/// The choice whose code `selector` equals, or else 0.
fn choose(
    builder: &mut Builder,
    selector: NodeId,
    choices: impl IntoIterator<Item = (u8, NodeId)>,
) -> NodeId {
    let arms: Vec<_> = choices
        .into_iter()
        .map(|(code, choice)| (builder.is(selector, code.into()), choice))
        .collect();
    builder.case(&arms)
}

pub fn alu_logic(
    builder: &mut Builder,
    functions: &Functions,
    inputs: AluInputs,
    bits: u32,
) -> AluOutputs {
    let AluInputs { function, a, b } = inputs;
    let [add, subtract, and, xor] = functions.alu;
    let sum = builder.binary(BinaryOp::Add, b, a, bits);
    let difference = builder.binary(BinaryOp::Sub, b, a, bits);
    let common_bits = builder.binary(BinaryOp::And, b, a, bits);
    let differing_bits = builder.binary(BinaryOp::Xor, b, a, bits);
    let mut results = vec![
        (add, sum),
        (subtract, difference),
        (and, common_bits),
        (xor, differing_bits),
    ];
    let mut added_overflows = Vec::new();
    for added in &functions.added {
        let result = formula(builder, &added.result, inputs, None, bits);
        results.push((added.code, result));
        if let Some(overflow) = &added.overflow {
            let overflow = formula(builder, overflow, inputs, Some(result), bits);
            added_overflows.push((added.code, builder.nonzero(overflow)));
        }
    }
    let result = choose(builder, function, results);

    // A sum overflows when like signs give the other sign; a difference, when unlike signs do.
    let unlike = builder.sign(differing_bits, bits);
    let changed_bits = builder.xor(result, b);
    let like = builder.not(unlike);
    let sign_changed = builder.sign(changed_bits, bits);
    let can_overflow = choose(builder, function, [(add, like), (subtract, unlike)]);
    let zero = builder.is(result, 0);
    let sign = builder.sign(result, bits);
    let mut overflow = builder.and(can_overflow, sign_changed);
    if !added_overflows.is_empty() {
        let added = choose(builder, function, added_overflows);
        overflow = builder.or(overflow, added);
    }
    let sign_and_overflow = builder.concat(sign, overflow);
    let flags = builder.concat(zero, sign_and_overflow);
    AluOutputs { result, flags }
}

/// Whether the condition with function code `ifun` holds for `flags`.
pub fn condition_logic(
    builder: &mut Builder,
    functions: &Functions,
    flags: NodeId,
    ifun: NodeId,
) -> NodeId {
    let overflow = builder.slice(flags, 0, 1);
    let sign = builder.slice(flags, 1, 1);
    let equal = builder.slice(flags, 2, 1);
    let less = builder.xor(sign, overflow);
    let at_most = builder.or(less, equal);
    let in_book_order = [
        builder.constant(1),
        at_most,
        less,
        equal,
        builder.not(equal),
        builder.not(less),
        builder.not(at_most),
    ];
    let conditions = functions.conditions.into_iter().zip(in_book_order);
    choose(builder, ifun, conditions)
}

/// Computes on `alufun`, `aluA` and `aluB`; makes the result under `name`, and `new_cc`.
pub fn alu(circuit: &mut CircuitBuilder, name: &str) {
    circuit.unit(Unit::Alu);
    let inputs = AluInputs {
        function: circuit.wire("alufun"),
        a: circuit.wire("aluA"),
        b: circuit.wire("aluB"),
    };
    let bits = circuit.word.bits();
    let outputs = alu_logic(&mut circuit.builder, &circuit.functions, inputs, bits);
    circuit.output(name, ValueKind::Word, outputs.result);
    circuit.output("new_cc", ValueKind::Flags, outputs.flags);
}

pub fn alu_ports(circuit: &CircuitBuilder) -> AluPorts {
    AluPorts {
        a: circuit.signal("aluA"),
        b: circuit.signal("aluB"),
    }
}

pub fn flag_ports(circuit: &CircuitBuilder) -> FlagPorts {
    FlagPorts {
        value: circuit.signal("cc"),
        are_known: true,
        are_judged: true,
        has_overflow: true,
    }
}

pub struct ConditionCodes {
    bank: usize,
    flags: NodeId,
}

impl ConditionCodes {
    pub fn new(circuit: &mut CircuitBuilder) -> Self {
        let bank = circuit.bank("CC");
        Self {
            bank,
            flags: circuit.state(bank, "cc", "cc", ValueKind::Flags, Flags::INITIAL.0.into()),
        }
    }

    /// Makes `name`: whether the condition that the signal `ifun` selects holds.
    pub fn test(&self, circuit: &mut CircuitBuilder, ifun: &str, name: &str) -> NodeId {
        circuit.unit(Unit::Condition);
        let ifun = circuit.wire(ifun);
        let holds = condition_logic(&mut circuit.builder, &circuit.functions, self.flags, ifun);
        circuit.output(name, ValueKind::Bool, holds)
    }

    /// Loads `new_cc` when `set_cc` is set. `cc_in` is what the next cycle will see.
    pub fn update(&self, circuit: &mut CircuitBuilder) {
        let set = circuit.wire("set_cc");
        let new = circuit.wire("new_cc");
        let bank = &circuit.banks[self.bank];
        let builder = &mut circuit.builder;
        builder.resume(bank.block);
        let keep = builder.not(set);
        let next = builder.mux(set, new, self.flags);
        builder.hold_when(bank.fields[0].register, keep);
        circuit.feed_by_name("cc", "new_cc");
        circuit.banks[self.bank].enable = Some(circuit.signal("set_cc"));
        circuit.output("cc_in", ValueKind::Flags, next);
        circuit.publish("cc_in", "cc_in", Flags::INITIAL.0.into());
    }
}

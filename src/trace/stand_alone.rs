//! Tries a circuit that is no processor: once, cycle after cycle, or on every combination of inputs.

use crate::datapath::{Circuit, Driver, SignalId};
use crate::engine::{Engine, Interpreter, Watch};
use crate::netlist::{BlockKind, Builder, NodeId, Op, mask, sign_extend};

pub const MOST_TABLE_INPUTS: usize = 12;
const MOST_CELLS: usize = 4_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Experiment {
    Once,
    Cycles(u64),
    /// Every combination of the boolean inputs that are not given.
    TruthTable,
}

#[derive(Debug, thiserror::Error)]
pub enum BadExperiment {
    #[error("the circuit has no input `{0}`")]
    NoSuchInput(String),
    #[error("{value} does not fit in `{name}`")]
    DoesNotFit {
        name: String,
        value: i64,
        width: u32,
    },
    #[error("there is no value for {}", crate::source::listed(.0.iter().map(|name| format!("`{name}`")), "or"))]
    Unset(Vec<String>),
    #[error("a truth table of {0} inputs is past the limit of {MOST_TABLE_INPUTS}")]
    TooManyInputs(usize),
    #[error("this table would have more than the limit of {MOST_CELLS} cells")]
    TooLarge,
}

/// The values of some signals, in a row for each cycle or each combination of inputs.
pub struct Readings {
    pub signals: Vec<SignalId>,
    pub rows: Vec<Vec<u64>>,
}

pub fn circuit_inputs(circuit: &Circuit) -> impl Iterator<Item = SignalId> {
    circuit
        .signal_ids()
        .filter(|&id| circuit.signals[id].driver == Driver::Input)
}

impl Experiment {
    pub fn perform(
        self,
        circuit: &Circuit,
        given: &[(String, i64)],
    ) -> Result<Readings, BadExperiment> {
        let given: Vec<(SignalId, u64)> = given
            .iter()
            .map(|(name, value)| input_value(circuit, name, *value))
            .collect::<Result<_, _>>()?;
        let free = self.free_inputs(circuit, &given)?;
        let outputs = circuit
            .signal_ids()
            .filter(|&id| circuit.signals[id].driver != Driver::Input);
        let signals: Vec<SignalId> = free.iter().copied().chain(outputs).collect();
        let row_count = match self {
            Self::Cycles(cycles) => cycles,
            Self::Once | Self::TruthTable => 1 << free.len(),
        };
        if row_count as usize * signals.len() > MOST_CELLS {
            return Err(BadExperiment::TooLarge);
        }

        let nodes = Vec::from_iter(circuit.signals.iter().map(|signal| signal.node));
        let mut engine = engine_for(circuit, &nodes);
        set_inputs(&mut engine, circuit, &given);
        let mut rows = Vec::new();
        for row in 0..row_count {
            let bits = (0..).map(|bit| row >> bit & 1);
            let combination = Vec::from_iter(free.iter().copied().rev().zip(bits));
            set_inputs(&mut engine, circuit, &combination);
            let value = |&signal| engine.value(circuit.node(signal));
            rows.push(signals.iter().map(value).collect());
            if matches!(self, Self::Cycles(_)) {
                engine.advance(1);
            }
        }
        Ok(Readings { signals, rows })
    }

    /// The inputs with no value, if this experiment can run through them.
    fn free_inputs(
        self,
        circuit: &Circuit,
        given: &[(SignalId, u64)],
    ) -> Result<Vec<SignalId>, BadExperiment> {
        let free: Vec<SignalId> = circuit_inputs(circuit)
            .filter(|&input| given.iter().all(|&(id, _)| id != input))
            .collect();
        let needs_value = |&&input: &&SignalId| {
            self != Self::TruthTable || circuit.netlist.width(circuit.node(input)) > 1
        };
        let unset = free.iter().filter(needs_value);
        let unset = Vec::from_iter(unset.map(|&input| circuit.name(input).to_owned()));
        if !unset.is_empty() {
            return Err(BadExperiment::Unset(unset));
        }
        if free.len() > MOST_TABLE_INPUTS {
            return Err(BadExperiment::TooManyInputs(free.len()));
        }
        Ok(free)
    }
}

fn input_value(
    circuit: &Circuit,
    name: &str,
    value: i64,
) -> Result<(SignalId, u64), BadExperiment> {
    let input = circuit_inputs(circuit).find(|&input| circuit.name(input) == name);
    let input = input.ok_or_else(|| BadExperiment::NoSuchInput(name.to_owned()))?;
    let width = circuit.netlist.width(circuit.node(input));
    let bits = value as u64;
    let fits = bits <= mask(width) || width > 1 && sign_extend(bits, width) == value;
    if !fits {
        return Err(BadExperiment::DoesNotFit {
            name: name.to_owned(),
            value,
            width,
        });
    }
    Ok((input, bits & mask(width)))
}

/// The values of `nodes` in the last of `cycles`, each of which has values for some inputs. The
/// other inputs are 0. A value is cut to its input's width, and one with no input is passed over.
pub fn values_after(
    circuit: &Circuit,
    cycles: &[Vec<(String, i64)>],
    nodes: &[NodeId],
) -> Vec<u64> {
    let mut engine = engine_for(circuit, nodes);
    for (cycle, given) in cycles.iter().enumerate() {
        if cycle > 0 {
            engine.advance(1);
        }
        let with_value = |input: SignalId| {
            let found = given.iter().find(|(name, _)| name == circuit.name(input));
            let value = found.map_or(0, |&(_, value)| value as u64);
            let width = circuit.netlist.width(circuit.node(input));
            (input, value & mask(width))
        };
        let values = Vec::from_iter(circuit_inputs(circuit).map(with_value));
        set_inputs(&mut engine, circuit, &values);
    }
    nodes.iter().map(|&node| engine.value(node)).collect()
}

/// It watches `nodes`, and never stops.
fn engine_for(circuit: &Circuit, nodes: &[NodeId]) -> Interpreter {
    let mut builder = Builder::extending(circuit.netlist.clone(), "never stops", BlockKind::Probe);
    let stop = builder.constant(0);
    let netlist = builder.finish().expect("a constant makes no loop");
    Interpreter::new(&netlist, &Watch { stop, nodes })
}

fn set_inputs(engine: &mut Interpreter, circuit: &Circuit, values: &[(SignalId, u64)]) {
    engine.edit(&mut |state| {
        for &(input, value) in values {
            if let Op::Input(index) = circuit.netlist.nodes[circuit.node(input)].op {
                state.inputs[index as usize] = value;
            }
        }
    });
}

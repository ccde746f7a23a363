//! The gates that are counted, timed, drawn and exported.
//!
//! They are arranged for the standard delays, so that other delays never change the circuit.

use super::{Delays, Excerpt};
use crate::datapath::{Circuit, Hardware, SignalId};
use crate::gates::{self, Adder, Network, TooLarge};
use crate::netlist::{Netlist, NodeId};
use crate::source::{Diagnostic, Rejection};

/// Of a word with more gates than this, one bit is shown, as the book does.
const MOST_GATES_IN_A_WORD: u64 = 100;

pub fn lower(hardware: Hardware, adder: Adder) -> Result<Network, Rejection> {
    let circuit = hardware.circuit;
    lower_part(circuit, &circuit.netlist, &hardware.outputs(), adder)
}

/// With the logic that affects no output, which a run can still be asked about.
pub fn lower_every_signal(circuit: &Circuit, adder: Adder) -> Result<Network, Rejection> {
    let roots: Vec<NodeId> = circuit.signals.iter().map(|signal| signal.node).collect();
    lower_part(circuit, &circuit.netlist, &roots, adder)
}

/// `netlist` is the circuit's, or an excerpt of it.
fn lower_part(
    circuit: &Circuit,
    netlist: &Netlist,
    roots: &[NodeId],
    adder: Adder,
) -> Result<Network, Rejection> {
    let read_delay = |netlist: &Netlist, node: NodeId| {
        Delays::STANDARD.of_read(circuit, netlist.nodes[node].origin.block)
    };
    gates::lower(netlist, roots, adder, &read_delay).map_err(|error| refusal(circuit, error))
}

fn refusal(circuit: &Circuit, error: TooLarge) -> Rejection {
    let note = "a 64-bit division alone takes tens of thousands";
    Rejection::new(
        &circuit.source,
        vec![Diagnostic::about_file(error).note(note)],
    )
}

/// The gates of one signal, or of one bit of it, built apart from the rest.
pub struct SignalGates {
    pub excerpt: Excerpt,
    pub network: Network,
    /// The only bit that `excerpt` and `network` have, if they do not have all.
    pub bit: Option<u32>,
    pub whole_width: u32,
    pub whole_gate_count: u64,
}

impl SignalGates {
    /// With no `bit`, a large word is cut to bit 0.
    pub fn new(
        circuit: &Circuit,
        signal: SignalId,
        bit: Option<u32>,
        adder: Adder,
    ) -> Result<Self, Rejection> {
        let gates = Self::exactly(circuit, signal, bit, adder)?;
        if bit.is_none() && gates.whole_width > 1 && gates.whole_gate_count > MOST_GATES_IN_A_WORD {
            return gates.only_bit(circuit, 0, adder);
        }
        Ok(gates)
    }

    /// With no `bit`, the whole word.
    pub fn exactly(
        circuit: &Circuit,
        signal: SignalId,
        bit: Option<u32>,
        adder: Adder,
    ) -> Result<Self, Rejection> {
        let excerpt = narrowed_excerpt(circuit, signal, adder)?;
        let network = lower_part(circuit, &excerpt.netlist, &[excerpt.output], adder)?;
        let whole = Self {
            bit: None,
            whole_width: excerpt.netlist.width(excerpt.output),
            whole_gate_count: network.gate_count(),
            excerpt,
            network,
        };
        match bit {
            Some(bit) => whole.only_bit(circuit, bit, adder),
            None => Ok(whole),
        }
    }

    fn only_bit(self, circuit: &Circuit, bit: u32, adder: Adder) -> Result<Self, Rejection> {
        let excerpt = self.excerpt.only_bit(bit);
        Ok(Self {
            network: lower_part(circuit, &excerpt.netlist, &[excerpt.output], adder)?,
            excerpt,
            bit: Some(bit),
            ..self
        })
    }
}

/// Without the inputs' high bits that the rest of the circuit never sets.
fn narrowed_excerpt(
    circuit: &Circuit,
    signal: SignalId,
    adder: Adder,
) -> Result<Excerpt, Rejection> {
    let whole = lower_every_signal(circuit, adder)?;
    let input_width = |node| match whole.word(node) {
        Some(bits) => bits.len().max(1) as u32,
        None => circuit.netlist.width(node),
    };
    Ok(Excerpt::with_input_widths(circuit, signal, input_width))
}

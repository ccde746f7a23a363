//! Times a circuit, and exports it for other tools.

use super::{DEFAULT_LIMIT, Error, Loaded};
use crate::datapath::{Hardware, SignalId};
use crate::engine::EngineKind;
use crate::export::circuit::dot;
use crate::export::circuit::logisim::{self, LogisimFile, Naming};
use crate::export::circuit::verilog::{VerilogExport, VerilogFile};
use crate::gates::Adder;
use crate::timing::{
    self, Activity, ComparedDesign, Excerpt, Performance, SignalGates, StaticTiming,
};
use crate::trace::Outcome;

/// A finished run in time instead of cycles, and whether its result is right.
pub fn time_run(
    loaded: &Loaded,
    timing: StaticTiming,
    outcome: Outcome,
) -> Result<ComparedDesign, Error> {
    let design = &loaded.design;
    let activity = Activity::new(design, &loaded.image, timing.adder, &outcome)?;
    Ok(ComparedDesign {
        name: design.source.name().to_owned(),
        is_right: loaded.check(EngineKind::default(), &outcome).passed,
        performance: Performance::new(design, timing.path.period, outcome, activity),
        timing,
    })
}

/// A signal, and perhaps one bit of it.
pub type Part = (SignalId, Option<u32>);

pub struct Export<'a> {
    pub hardware: Hardware<'a>,
    /// What memory starts with.
    pub image: Option<&'a [u8]>,
    /// For one-bit gates, with this kind of adder.
    pub gates: Option<Adder>,
}

impl Export<'_> {
    pub fn verilog(&self) -> Result<Vec<VerilogFile>, Error> {
        let gates = self
            .gates
            .map(|adder| timing::lower(self.hardware, adder))
            .transpose()?;
        let export = VerilogExport {
            hardware: self.hardware,
            gates: gates.as_ref(),
            image: self.image,
            limit: DEFAULT_LIMIT,
        };
        Ok(export.files())
    }

    pub fn graph(&self, part: Option<Part>) -> Result<String, Error> {
        let circuit = self.hardware.circuit;
        Ok(match (part, self.gates) {
            (None, None) => dot::design(self.hardware),
            (None, Some(adder)) => {
                dot::all_gates(self.hardware, &timing::lower(self.hardware, adder)?)
            }
            (Some((signal, _)), None) => dot::signal(circuit, &Excerpt::new(circuit, signal)),
            (Some((signal, bit)), Some(adder)) => {
                dot::signal_gates(circuit, &SignalGates::new(circuit, signal, bit, adder)?)
            }
        })
    }

    /// Only a part can be had as gates.
    pub fn logisim(&self, part: Option<Part>, naming: Naming) -> Result<LogisimFile, Error> {
        let circuit = self.hardware.circuit;
        Ok(match (part, self.gates) {
            (None, _) => logisim::design(self.hardware, self.image.unwrap_or_default(), naming)?,
            (Some((signal, _)), None) => logisim::signal(self.hardware, signal)?,
            (Some((signal, bit)), Some(adder)) => {
                logisim::signal_gates(circuit, &SignalGates::exactly(circuit, signal, bit, adder)?)?
            }
        })
    }
}

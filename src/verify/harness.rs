//! Runs one prepared program after another on a design, and notes which arms fire.

use super::case::Prepared;
use super::check::expected_registers;
use crate::datapath::{Design, SignalId};
use crate::engine::{Engine, EngineKind, State, Watch};
use crate::hcl::{Arm, ExprId, ExprKind};
use crate::isa::{Flags, STACK_POINTER, Status};
use crate::netlist::{BlockKind, Builder, Netlist, NodeId};

/// One arm of one case.
#[derive(Clone, Copy, Debug)]
pub struct ArmPlace {
    pub signal: SignalId,
    pub arm: Arm,
    case: ExprId,
}

pub fn all_arms(design: &Design) -> Vec<ArmPlace> {
    let mut arms = Vec::new();
    for signal in design.signal_ids() {
        for case in design.body(signal).into_iter().flat_map(|body| design.module.walk(body)) {
            if let ExprKind::Case(written) = design.module.kind(case) {
                arms.extend(written.iter().map(|&arm| ArmPlace { signal, arm, case }));
            }
        }
    }
    arms
}

/// A design's netlist with a latch for each of some arms, which is set once the arm has fired.
pub struct Rig {
    pub netlist: Netlist,
    latches: Vec<NodeId>,
}

impl Rig {
    /// `arms` must be in the order of [`all_arms`].
    pub fn new(design: &Design, arms: &[ArmPlace]) -> Self {
        let mut b = Builder::extending(design.netlist.clone(), "coverage", BlockKind::Probe);
        let mut latches = Vec::new();
        for group in arms.chunk_by(|a, b| a.case == b.case) {
            let ExprKind::Case(written) = design.module.kind(group[0].case) else { continue };
            let (mut earlier, mut wanted) = (b.constant(0), group.iter().peekable());
            for arm in written {
                let holds = design.expr_node(arm.condition).map_or(earlier, |node| b.nonzero(node));
                if wanted.next_if(|place| place.arm.condition == arm.condition).is_some() {
                    let ((latch, before), fires) = (b.register("fired", 1, 0), b.and_not(holds, earlier));
                    latches.push(b.or(before, fires));
                    b.drive(latch, latches[latches.len() - 1]);
                }
                earlier = b.or(earlier, holds);
            }
        }
        Self { netlist: b.finish().expect("latches only read the design"), latches }
    }

    pub fn harness<'a>(&'a self, design: &'a Design, kind: EngineKind) -> Harness<'a> {
        Harness { latches: &self.latches, ..Harness::new(design, &self.netlist, kind, &self.latches) }
    }
}

pub struct Harness<'a> {
    design: &'a Design,
    pub engine: Box<dyn Engine>,
    reset: State,
    latches: &'a [NodeId],
    /// `Stat` and `cc`.
    results: [NodeId; 2],
}

/// Far more than any design needs for a program, and little enough to waste on one that hangs.
pub fn patience(program: &Prepared) -> u64 {
    program.steps * 12 + 40
}

impl<'a> Harness<'a> {
    /// `netlist` is the design's, or an extension of it.
    pub fn new(design: &'a Design, netlist: &Netlist, kind: EngineKind, also: &[NodeId]) -> Self {
        let results = ["Stat", "cc"].map(|name| design.wire(name));
        let engine =
            kind.build(netlist, &Watch { stop: design.terminals.stop, nodes: &[also, &results].concat() });
        Self { design, engine, reset: State::initial(netlist), latches: &[], results }
    }

    pub fn load(&mut self, program: &Prepared) {
        self.engine.edit(&mut |state| {
            state.copy_from(&self.reset);
            self.design.load(state, &program.image);
        });
    }

    /// Whether the run has ended as the model's did.
    pub fn agrees(&self, program: &Prepared) -> bool {
        let (state, terminals, [status, flags]) =
            (self.engine.state(), self.design.terminals, self.results.map(|node| self.engine.value(node)));
        let mut registers = [0; 16];
        registers
            .iter_mut()
            .zip(state.memory(terminals.register_file).words())
            .for_each(|(register, value)| *register = value);
        Status(status) == program.status()
            && Flags(flags as u8) == program.expected.flags
            && registers
                == expected_registers(
                    &program.expected,
                    Some(program.fault),
                    registers[usize::from(STACK_POINTER)],
                )
            && state.memory(terminals.memory).bytes() == program.expected.memory
    }

    /// Runs the program, and gives the cycles that it took if the result is right.
    pub fn run(&mut self, program: &Prepared) -> Option<u64> {
        self.load(program);
        let edges = self.engine.advance(patience(program));
        self.agrees(program).then_some(edges + 1)
    }

    /// For each of the rig's arms, whether it fired in the last run.
    pub fn fired(&self) -> impl Iterator<Item = bool> {
        self.latches.iter().map(|&latch| self.engine.value(latch) != 0)
    }
}

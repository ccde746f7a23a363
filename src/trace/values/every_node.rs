//! Every value of some cycles of a run, kept so that they can be explained.

use std::collections::VecDeque;
use std::ops::{ControlFlow, RangeInclusive};

use crate::datapath::{Bank, Circuit, Design, SignalId};
use crate::engine::EngineKind;
use crate::hcl::ExprId;
use crate::netlist::NodeId;
use crate::trace::Run;

/// A recording looks back at least this many cycles, enough to cross a pipeline.
const LEAST_REACH: u64 = 8;
/// It looks back no further than this unless it is asked to.
const MOST_REACH: u64 = 256;

/// The value of every node in one cycle, the probes' too.
#[derive(Clone, Debug)]
pub struct Frame {
    pub cycle: u64,
    values: Box<[u64]>,
}

impl Frame {
    /// `run` must come from [`Run::inspecting`].
    pub fn of(run: &Run) -> Self {
        let nodes = 0..run.probes().node_count;
        Self {
            cycle: run.cycle(),
            values: nodes.map(|node| run.value(NodeId::new(node))).collect(),
        }
    }

    pub fn value(&self, node: NodeId) -> u64 {
        self.values[node.index()]
    }

    pub fn signal(&self, circuit: &Circuit, signal: SignalId) -> u64 {
        self.value(circuit.signals[signal].node)
    }

    pub fn expr(&self, circuit: &Circuit, expr: ExprId) -> u64 {
        circuit.expr_node(expr).map_or(0, |node| self.value(node))
    }

    /// Whether a control signal that may not exist is set.
    pub fn is_set(&self, circuit: &Circuit, signal: Option<SignalId>) -> bool {
        signal.is_some_and(|signal| self.signal(circuit, signal) != 0)
    }

    /// Whether the edge that ends this cycle leaves the bank as it is.
    pub fn keeps(&self, circuit: &Circuit, bank: &Bank) -> bool {
        let disabled = bank.enable.is_some() && !self.is_set(circuit, bank.enable);
        !self.is_set(circuit, bank.bubble) && (disabled || self.is_set(circuit, bank.stall))
    }
}

/// Consecutive frames of a run; never none.
pub struct Recording {
    frames: VecDeque<Frame>,
}

impl Recording {
    /// The cycles asked for, as far as the run lasts. If it ends before them, its last cycle.
    pub fn capture(
        design: &Design,
        image: &[u8],
        kind: EngineKind,
        cycles: RangeInclusive<u64>,
    ) -> Self {
        let mut run = Run::inspecting(design, image, kind, *cycles.start());
        let mut frames = VecDeque::from([Frame::of(&run)]);
        while run.cycle() < *cycles.end() && run.advance(1) == 1 {
            frames.push_back(Frame::of(&run));
        }
        Self { frames }
    }

    /// Enough cycles up to `cycle` to follow a value back through the pipeline and its stalls.
    pub fn leading_to(design: &Design, image: &[u8], kind: EngineKind, cycle: u64) -> Self {
        let first = cycle.saturating_sub(Self::reach(design));
        Self::capture(design, image, kind, first..=cycle)
    }

    /// As [`Recording::leading_to`] the last of `cycles`, and back to the first if there is room.
    pub fn covering(
        design: &Design,
        image: &[u8],
        kind: EngineKind,
        cycles: RangeInclusive<u64>,
    ) -> Self {
        let last = *cycles.end();
        let wanted = last.saturating_sub(*cycles.start()) + LEAST_REACH;
        let length = wanted.min(Self::room(design)).max(Self::reach(design));
        Self::capture(design, image, kind, last.saturating_sub(length)..=last)
    }

    /// Calls `visit` in each of `cycles` that the run lasts, with the run and the recording that
    /// [`Recording::leading_to`] would give for that cycle, until `visit` breaks.
    pub fn replay(
        design: &Design,
        image: &[u8],
        cycles: &RangeInclusive<u64>,
        mut visit: impl FnMut(&Run, &Self) -> ControlFlow<()>,
    ) {
        let reach = Self::reach(design);
        let first = cycles.start().saturating_sub(reach);
        let mut run = Run::inspecting(design, image, EngineKind::default(), first);
        let mut recording = Self {
            frames: VecDeque::new(),
        };
        loop {
            if recording.frames.len() as u64 > reach {
                recording.frames.pop_front();
            }
            recording.frames.push_back(Frame::of(&run));
            if run.cycle() >= *cycles.start() && visit(&run, &recording).is_break() {
                return;
            }
            if run.cycle() >= *cycles.end() || run.advance(1) == 0 {
                return;
            }
        }
    }

    /// How many frames take a tolerable amount of memory.
    fn room(design: &Design) -> u64 {
        const MOST_VALUES: usize = 1 << 22;
        (MOST_VALUES / design.netlist.nodes.len()) as u64
    }

    /// How many cycles to keep before the one being explained.
    fn reach(design: &Design) -> u64 {
        Self::room(design).clamp(LEAST_REACH, MOST_REACH)
    }

    pub fn last(&self) -> &Frame {
        &self.frames[self.frames.len() - 1]
    }

    pub fn frame(&self, cycle: u64) -> Option<&Frame> {
        let offset = cycle.checked_sub(self.frames[0].cycle)?;
        self.frames.get(usize::try_from(offset).ok()?)
    }

    /// The recorded cycles before `cycle`, latest first.
    pub fn before(&self, cycle: u64) -> impl Iterator<Item = &Frame> {
        self.frames
            .iter()
            .rev()
            .skip_while(move |frame| frame.cycle >= cycle)
    }

    /// The cycle whose closing edge gave a bank what it holds in `cycle`, if that was recorded.
    pub fn loading(&self, circuit: &Circuit, bank: &Bank, cycle: u64) -> Option<&Frame> {
        self.before(cycle).find(|frame| !frame.keeps(circuit, bank))
    }

    pub fn starts_at_reset(&self) -> bool {
        self.frames[0].cycle == 0
    }
}

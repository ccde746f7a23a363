//! Finds where a design keeps flags of its own, by what its registers hold after small programs.
//!
//! The ISA asks nothing of them but that jumps and moves go the right way. A proof needs to know
//! them all the same, since they last for longer than it follows a run.

use super::slots::lasting_to_last_stage;
use super::specification::FlagBits;
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::isa::{Behaviour, Flags, alu};
use crate::netlist::{BlockKind, Builder, NodeId, RegisterId};
use crate::verify::case::{Case, Prepared};
use crate::verify::harness::{Harness, Pace};
use crate::verify::repertoire::Repertoire;

/// Each bit of a register up to this wide is a candidate.
const NARROW_BITS: u32 = 8;
/// Enough to empty any pipeline of the operation's other traces.
const TRAILING_NOPS: usize = 12;
/// The place of the operation among a probe's instructions.
const OPERATION: usize = 2;

/// A register from which one fact about the flags can be read.
#[derive(Clone, Copy, Debug)]
pub struct FlagHolder {
    register: RegisterId,
    reading: Reading,
    meaning: Meaning,
    is_inverted: bool,
    /// The stage whose instruction sets it.
    stage: usize,
}

#[derive(Clone, Copy, Debug)]
enum Reading {
    Bit(u32),
    /// For a design that keeps the last result in place of its flags.
    IsZero,
}

#[derive(Clone, Copy, Debug)]
enum Meaning {
    Zero,
    Sign,
    Overflow,
    Less,
    LessOrEqual,
}

impl Reading {
    fn of_number(self, value: u64) -> bool {
        match self {
            Self::Bit(position) => value >> position & 1 == 1,
            Self::IsZero => value == 0,
        }
    }

    fn of_node(self, builder: &mut Builder, value: NodeId) -> NodeId {
        match self {
            Self::Bit(position) => builder.slice(value, position, 1),
            Self::IsZero => builder.is(value, 0),
        }
    }
}

impl Meaning {
    const ALL: [Self; 5] = [
        Self::Zero,
        Self::Sign,
        Self::Overflow,
        Self::Less,
        Self::LessOrEqual,
    ];

    fn of_flags(self, flags: Flags) -> bool {
        match self {
            Self::Zero => flags.zero(),
            Self::Sign => flags.sign(),
            Self::Overflow => flags.overflow(),
            Self::Less => flags.sign() != flags.overflow(),
            Self::LessOrEqual => Self::Less.of_flags(flags) || flags.zero(),
        }
    }

    fn of_nodes(self, builder: &mut Builder, flags: FlagBits) -> NodeId {
        match self {
            Self::Zero => flags.zero,
            Self::Sign => flags.sign,
            Self::Overflow => flags.overflow,
            Self::Less => builder.xor(flags.sign, flags.overflow),
            Self::LessOrEqual => {
                let is_less = Self::Less.of_nodes(builder, flags);
                builder.or(is_less, flags.zero)
            }
        }
    }
}

impl FlagHolder {
    /// As the occupant of the last stage left it.
    pub fn left(self, builder: &mut Builder, design: &Design) -> NodeId {
        let next = builder.next_value(self.register);
        let held = self.reading.of_node(builder, next);
        let at_first = self
            .reading
            .of_number(design.netlist.registers[self.register].initial);
        lasting_to_last_stage(builder, design, held, self.stage, at_first.into())
    }

    /// What it should hold for these flags.
    pub fn due(self, builder: &mut Builder, flags: FlagBits) -> NodeId {
        let meant = self.meaning.of_nodes(builder, flags);
        builder.is(meant, (!self.is_inverted).into())
    }
}

/// A program with one operation, and the design's registers in each cycle of it.
struct Probe {
    flags: Flags,
    cycles: Vec<Cycle>,
}

struct Cycle {
    registers: Vec<u64>,
    /// The last stage that has the operation, if one has.
    stage: Option<usize>,
}

pub fn find_holders(design: &Design, repertoire: &Repertoire, pace: Pace) -> Vec<FlagHolder> {
    let probes = probes(design, repertoire, pace);
    let netlist = &design.netlist;
    let mut holders = Vec::new();
    for (index, register) in netlist.registers.iter().enumerate() {
        let output = netlist.nodes[register.output];
        if netlist.blocks[output.origin.block].kind == BlockKind::Probe {
            continue;
        }
        let readings = match output.width {
            width @ ..=NARROW_BITS => Vec::from_iter((0..width).map(Reading::Bit)),
            width => vec![Reading::Bit(width - 1), Reading::IsZero],
        };
        let holder = |reading| as_holder(&probes, RegisterId::new(index), reading);
        holders.extend(readings.into_iter().filter_map(holder));
    }
    holders
}

fn as_holder(probes: &[Probe], register: RegisterId, reading: Reading) -> Option<FlagHolder> {
    let read = |cycle: &Cycle| reading.of_number(cycle.registers[register.index()]);
    let fits = |&(meaning, is_inverted): &(Meaning, bool)| {
        probes.iter().all(|probe| {
            probe.cycles.last().map(read) == Some(meaning.of_flags(probe.flags) != is_inverted)
        })
    };
    let mut guesses = Meaning::ALL
        .into_iter()
        .flat_map(|it| [(it, false), (it, true)]);
    let (meaning, is_inverted) = guesses.find(fits)?;
    let mut edges = probes.iter().flat_map(|probe| probe.cycles.windows(2));
    let change = edges.find(|edge| read(&edge[0]) != read(&edge[1]))?;
    Some(FlagHolder {
        register,
        reading,
        meaning,
        is_inverted,
        stage: change[0].stage?,
    })
}

/// Between them they give every state of the flags, each from several values.
fn probes(design: &Design, repertoire: &Repertoire, pace: Pace) -> Vec<Probe> {
    let most_negative = 1 << (design.word.bits() - 1);
    let values = [1, 6, u64::MAX, most_negative - 1, most_negative];
    let stages = design.ports.stages().iter();
    let mut addresses = Vec::from_iter(stages.map(|stage| design.node(stage.address)));
    if addresses.is_empty() {
        addresses.push(design.node(design.ports.fetch.address));
    }
    let mut harness = Harness::watching(design, &design.netlist, EngineKind::Interp, &addresses);

    let mut probes = Vec::new();
    for function in [alu::ADD, alu::SUB] {
        for operands in values.into_iter().flat_map(|a| values.map(|b| [a, b])) {
            let case = program(repertoire, function, operands);
            let operation = case.addresses(repertoire.isa)[OPERATION];
            if let Ok(program) = case.prepare(repertoire.isa) {
                probes.push(run(&mut harness, &program, pace, (&addresses, operation)));
            }
        }
    }
    probes
}

fn program(repertoire: &Repertoire, function: u8, [a, b]: [u64; 2]) -> Case {
    let mut code = vec![
        repertoire.set(1, a),
        repertoire.set(2, b),
        repertoire.make(Behaviour::Operate, function, 1, 2, 0),
        repertoire.set(1, 0),
        repertoire.set(2, 0),
    ];
    code.extend([repertoire.plain(Behaviour::Nop); TRAILING_NOPS]);
    code.push(repertoire.plain(Behaviour::Halt));
    Case::new(code, Vec::new(), repertoire.memory_size)
}

/// `addresses` are those of the stages' instructions, and `operation` the one to look for.
fn run(
    harness: &mut Harness,
    program: &Prepared,
    pace: Pace,
    (addresses, operation): (&[NodeId], u64),
) -> Probe {
    harness.load(program);
    let engine = &mut harness.engine;
    let mut cycles = Vec::new();
    for _ in 0..pace.cycles_for(program) {
        cycles.push(Cycle {
            registers: engine.state().registers.clone(),
            stage: addresses
                .iter()
                .rposition(|&it| engine.value(it) == operation),
        });
        if engine.advance(1) == 0 {
            break;
        }
    }
    Probe {
        flags: program.expected.flags,
        cycles,
    }
}

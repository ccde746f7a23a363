use super::induction::Runs;
use super::monitor::Monitor;
use super::specification::{Before, FlagBits, Specification};
use super::*;
use crate::datapath::{Bundled, Options};
use crate::engine::{EngineKind, Watch};
use crate::isa::{Model, Status};
use crate::netlist::{BlockKind, Builder, NodeId};
use crate::source::Source;
use crate::symbolic::{Answer, Precision, Start};
use crate::testing::{bundled, edited};
use crate::verify::Extras;
use crate::verify::harness::Pace;
use crate::verify::repertoire::Repertoire;

/// The specification as a circuit whose inputs are the address, the flags and the registers.
struct Fixture {
    builder: Builder,
    first_input: usize,
    /// The status, the next address, the flags, the store's three parts, and then the registers.
    outputs: Vec<NodeId>,
}

fn fixture(design: &Design) -> Fixture {
    let bits = design.word.bits();
    let memory = design.ports.memory.id;
    let mut builder = Builder::extending(design.netlist.clone(), "specification", BlockKind::Probe);
    let first_input = design.netlist.inputs.len();
    let address = builder.input(bits);
    let flags = builder.input(3);
    let flags = FlagBits::unpack(&mut builder, flags);
    let registers: Vec<NodeId> = design
        .word
        .registers()
        .iter()
        .map(|_| builder.input(bits))
        .collect();
    let mut register = |builder: &mut Builder, id: NodeId| {
        let arms: Vec<_> = (0..)
            .zip(&registers)
            .map(|(number, &value)| (builder.is(id, number), value))
            .collect();
        builder.case(&arms)
    };
    let nothing = builder.constant(0);
    let mut specification = Specification::new(&mut builder, design);
    let fetched = specification.fetch_as(design, address);

    // The first pass finds where the instruction loads from.
    let step = specification.execute(
        fetched,
        &mut Before {
            flags,
            register: &mut register,
            loaded: nothing,
        },
    );
    let loads: Vec<_> = step
        .loads
        .iter()
        .map(|load| (load.happens, load.address))
        .collect();
    let source = specification.builder.case(&loads);
    let loaded = specification.builder.read(memory, source, bits);
    let step = specification.execute(
        fetched,
        &mut Before {
            flags,
            register: &mut register,
            loaded,
        },
    );

    let mut outputs = vec![
        step.status,
        step.next,
        step.flags.pack(&mut builder),
        step.store.happens,
        step.store.address,
        step.stored,
    ];
    for (number, &old) in (0..).zip(&registers) {
        let mut value = old;
        for write in &step.writes {
            let is_it = builder.is(write.register, number);
            let is_written = builder.and(write.happens, is_it);
            value = builder.mux(is_written, write.value, value);
        }
        outputs.push(value);
    }
    Fixture {
        builder,
        first_input,
        outputs,
    }
}

/// Compares the specification with the model at each step of some programs. Gives the steps' count.
fn hold_to_the_model(design: &Design) -> usize {
    let Fixture {
        mut builder,
        first_input,
        outputs,
    } = fixture(design);
    let stop = builder.constant(0);
    let netlist = builder.finish().unwrap();
    let mut engine = EngineKind::Interp.build(
        &netlist,
        &Watch {
            stop,
            nodes: &outputs,
        },
    );
    let required = design
        .isa
        .instructions
        .iter()
        .map(|instruction| instruction.mnemonic.clone())
        .collect();
    let repertoire = Repertoire::of(
        design,
        &Extras {
            required,
            ..Extras::default()
        },
    );
    let programs = Programs::new(&repertoire, 86, 150);
    let count = design.word.registers().len();
    let mut steps = 0;
    let directed = (0..1500).filter_map(|index| Some(programs.get(index)?.1));
    for program in directed.chain(programs.unseen(150)) {
        let mut model = Model::new(&design.isa, program.image);
        let mut status = Status::AOK;
        while status == Status::AOK && model.steps <= program.steps {
            let mut inputs = vec![model.pc, model.machine.flags.0.into()];
            inputs.extend(&model.machine.registers[..count]);
            engine.edit(&mut |state| {
                design.load(state, &model.machine.memory);
                state.inputs[first_input..].copy_from_slice(&inputs);
            });
            let actual: Vec<u64> = outputs.iter().map(|&node| engine.value(node)).collect();
            let instruction = model.fetch();
            status = model
                .step()
                .map_or_else(|fault| fault.status(), |()| Status::AOK);
            assert_eq!(Status(actual[0]), status, "{instruction:?}");
            if status == Status::AOK {
                let store = model.stored.take().map(|address| {
                    let bytes = &model.machine.memory[address as usize..][..design.word.bytes()];
                    (
                        address,
                        bytes
                            .iter()
                            .rev()
                            .fold(0, |high, &byte| high << 8 | u64::from(byte)),
                    )
                });
                assert_eq!(
                    actual[1..3],
                    [model.pc, model.machine.flags.0.into()],
                    "{instruction:?}"
                );
                assert_eq!(
                    (actual[3] == 1).then_some((actual[4], actual[5])),
                    store,
                    "{instruction:?}"
                );
                assert_eq!(
                    actual[6..],
                    model.machine.registers[..count],
                    "{instruction:?}"
                );
            }
            steps += 1;
        }
    }
    steps
}

/// SEQ, in a course that has this instruction-set file.
fn with_extension(text: &str) -> Design {
    let mut options = Options::default();
    options
        .catalogue
        .add(Source::new("course.toml", text))
        .unwrap();
    Design::compile(&Bundled::named("seq-std").unwrap().source(), &options).unwrap()
}

fn hclrs_design() -> Design {
    let source = Source::new(
        "own.hcl",
        include_str!("../../../tests/formats/hclrs-1.hcl"),
    );
    Design::compile(&source.into(), &Options::default()).unwrap()
}

#[test]
fn the_specification_is_the_model() {
    let designs = [
        bundled("seq-full"),
        bundled("y86-32/pipe-full"),
        bundled("pipe-jm"),
        hclrs_design(),
        with_extension(include_str!("../../../isa/isub-reversed.toml")),
        with_extension(include_str!(
            "../../../tests/formats/instruction-set-1.toml"
        )),
        with_extension(include_str!(
            "../../../tests/formats/instruction-set-1-alu.toml"
        )),
    ];
    for design in &designs {
        assert!(hold_to_the_model(design) > 5000, "{}", design.source.name());
    }
}

fn monitor_with(design: &Design, units: Units) -> Monitor {
    let repertoire = &Repertoire::of(design, &Extras::default());
    let habits = &Habits::of(design, &Programs::new(repertoire, 1, 0), Pace::USUAL);
    Monitor::new(
        Subject {
            design,
            repertoire,
            habits,
        },
        units,
        &[],
    )
}

fn monitor_of(design: &Design) -> Monitor {
    monitor_with(design, Units::AsBuilt)
}

/// Were there no such runs, every duty would hold for want of a case.
#[test]
fn the_assumptions_leave_runs_that_complete_load_store_and_stop() {
    let as_built = [
        "seq-std",
        "seq+-std",
        "pipe-std",
        "y86-32/pipe-full",
        "multi-cycle",
        "pipe-3stage",
    ];
    let mut designs = Vec::from(as_built.map(|name| (bundled(name), Units::AsBuilt)));
    designs.push((hclrs_design(), Units::AsBuilt));
    designs.push((bundled("pipe-cache"), Units::AnyWaits));
    for (design, units) in designs {
        let name = design.source.name();
        let monitor = monitor_with(&design, units);
        for start in [Start::Reset, Start::Anywhere] {
            let mut runs = Runs::new(&monitor, start, Precision::Abstract, &|| false);
            assert!(runs.reach(9).is_ok());
            for event in [
                monitor.completes,
                monitor.stop,
                monitor.bus.port.load.happens,
                monitor.bus.port.store.happens,
            ] {
                let happens = runs.now(event);
                assert!(
                    matches!(runs.can_hold(&[happens]), Answer::Sometimes(_)),
                    "{name} {start:?}"
                );
            }
        }
    }
}

/// The first duty that a run from reset can break. `test` plays no part.
fn first_broken(design: &Design) -> Option<Duty> {
    let monitor = monitor_of(design);
    let mut runs = Runs::new(&monitor, Start::Reset, Precision::Exact, &|| false);
    (0..9).find_map(|cycle| {
        assert!(runs.reach(cycle).is_ok());
        let mut duties = monitor.duties.iter();
        let broken =
            duties.find(|&&(_, holds)| matches!(runs.can_break(holds), Answer::Sometimes(_)));
        broken.map(|&(duty, _)| duty)
    })
}

#[test]
fn each_duty_can_fail() {
    let slips = [
        (
            Duty::Order,
            "W_icode == IRET : W_valM;",
            "W_icode == IRET : W_valE;",
        ),
        (
            Duty::Status,
            "f_icode == IHALT : SHLT;",
            "f_icode == IHALT : SINS;",
        ),
        (
            Duty::Flags,
            "bool set_cc = E_icode in { IOPQ }",
            "bool set_cc = E_icode in { IOPQ, IIRMOVQ }",
        ),
        (Duty::Flags, "&& !stopping", ""),
        (
            Duty::Memory,
            "bool mem_write = M_icode in { IRMMOVQ,",
            "bool mem_write = M_icode in { INOP, IRMMOVQ,",
        ),
        (
            Duty::Memory,
            "bool mem_write = M_icode in { IRMMOVQ,",
            "bool mem_write = M_icode in {",
        ),
        (
            Duty::Registers,
            "word w_valM = W_valM;",
            "word w_valM = W_valE;",
        ),
    ];
    for (duty, right, wrong) in slips {
        assert_eq!(
            first_broken(&edited("pipe-std", &[(right, wrong)])),
            Some(duty),
            "{wrong}"
        );
    }

    let stuck = edited(
        "pipe-std",
        &[
            (
                "bool D_stall = load_use;",
                "bool D_stall = load_use || D_valC == 77;",
            ),
            ("bool E_bubble = ", "bool E_bubble = D_valC == 77 || "),
        ],
    );
    let monitor = monitor_of(&stuck);
    let mut runs = Runs::new(&monitor, Start::Anywhere, Precision::Abstract, &|| false);
    assert!(runs.reach(9).is_ok());
    let hangs = runs.hangs(Some(4));
    assert!(matches!(runs.can_hold(&[hangs]), Answer::Sometimes(_)));
}

#[test]
fn a_search_that_is_stopped_is_unknown() {
    let supervisor = Supervisor {
        should_stop: &|| true,
        has_checked: &|_| {},
    };
    let plan = TestPlan {
        count: 0,
        ..TestPlan::default()
    };
    let proof = prove(
        &bundled("pipe-std"),
        &plan,
        &Budget::unlimited(),
        &supervisor,
    )
    .unwrap();
    assert_eq!(proof.conclusion, Conclusion::Unknown(Obstacle::Time));
}

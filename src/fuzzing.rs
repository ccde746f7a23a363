//! Takes any bytes through a reader and as far beyond as they get. Nothing may panic.
//! This exists only for the tests below and the targets in `fuzz`.

use std::sync::{Arc, LazyLock};

use crate::datapath::{Bundled, Compiled, Design, Options, compile};
use crate::engine::EngineKind;
use crate::isa::{Catalogue, Model, Program, WordSize};
use crate::source::{Rejection, Source};
use crate::trace::{Experiment, Places, Run, circuit_inputs};
use crate::verify::check;
use crate::{classic, report};

fn rendered(rejection: Rejection) -> bool {
    let text = rejection.file.render(&rejection.diagnostics, false);
    assert!(text.starts_with("error"), "a refusal says why");
    false
}

fn run(design: &Design, program: &Program) -> bool {
    let Ok(image) = program.image(design.memory_size).map_err(rendered) else {
        return false;
    };
    let (places, engine) = (
        Places {
            design,
            program,
            image: &image,
        },
        EngineKind::Interp,
    );
    let outcome = Run::start(design, &image, engine).finish(60);
    let written = report::run::write(&mut std::io::sink(), places, &outcome)
        .and_then(|()| {
            report::check::write(
                &mut std::io::sink(),
                places,
                &outcome,
                &check(design, &image, engine, &outcome),
                &Default::default(),
            )
        })
        .and_then(|()| {
            classic::simulate(
                &mut std::io::sink(),
                places,
                &classic::Settings {
                    verbosity: 2,
                    limit: 8,
                    check: true,
                    engine,
                },
            )
        });
    written.is_ok()
}

/// Each of these returns whether the bytes were accepted.
pub fn design(bytes: &[u8]) -> bool {
    let Ok(source) = Source::decode("fuzz.hcl", bytes) else {
        return false;
    };
    let options = Options {
        classic_order: bytes.len() % 2 == 1,
        ..Options::default()
    };
    let Ok(compiled) = compile(&Arc::new(source), &options).map_err(rendered) else {
        return false;
    };
    compiled
        .circuit()
        .source
        .render(&compiled.circuit().warnings, false);
    match compiled {
        Compiled::StandAlone(circuit) => {
            let zeros: Vec<_> = circuit_inputs(&circuit)
                .map(|input| (circuit.name(input).to_owned(), 0))
                .collect();
            _ = Experiment::Cycles(2).perform(&circuit, &zeros);
        }
        Compiled::Processor(design) => {
            let text = design.word.pick(
                include_str!("../examples/sum32.ys"),
                include_str!("../examples/sum.ys"),
            );
            _ = Program::read(Source::new("sum.ys", text), &design.isa)
                .map(|program| run(&design, &program));
        }
    }
    true
}

/// Assembly and listings are told apart by their content.
pub fn program(bytes: &[u8]) -> bool {
    static DESIGNS: LazyLock<Vec<Design>> = LazyLock::new(|| {
        let bundled = ["y86-32/seq-std", "pipe-full"]
            .into_iter()
            .filter_map(Bundled::named);
        bundled
            .filter_map(|bundled| Design::compile(&bundled.source(), &Options::default()).ok())
            .collect()
    });
    let Ok(source) = Source::decode("fuzz.ys", bytes) else {
        return false;
    };
    let Ok((program, _)) = Program::read_any(source, &Catalogue::default(), None).map_err(rendered)
    else {
        return false;
    };
    program.source.render(&program.warnings, false);
    assert_eq!(program.listing().lines().count(), program.lines.len());
    run(&DESIGNS[program.word.pick(0, 1)], &program)
}

pub fn instruction_set(bytes: &[u8]) -> bool {
    let Ok(source) = Source::decode("fuzz.toml", bytes) else {
        return false;
    };
    let mut catalogue = Catalogue::default();
    let Ok(isa) = catalogue
        .add(source)
        .and_then(|()| catalogue.instruction_set(WordSize::Bits64))
        .map_err(rendered)
    else {
        return false;
    };
    for instruction in &isa.instructions {
        Model::new(
            &isa,
            [instruction.code, 0x01, 8]
                .into_iter()
                .chain([0; 61])
                .collect(),
        )
        .run(3);
    }
    true
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    /// A few of the accidents that befall files: bytes lost, moved, repeated, replaced or cut off.
    fn damaged(rng: &mut Rng, text: &str) -> Vec<u8> {
        const SCRAPS: &str = "; : , ( ) [ ] { } = == && | ! ' \" # // /* - 0x 99999999999999999999 .. in word register table \
                              ； ‘ é \r \n \0 \u{feff} <<<<<<< ======= % $ .pos .align rA f_icode e_valE";
        let (mut bytes, scraps) = (
            text.as_bytes().to_vec(),
            SCRAPS.split(' ').collect::<Vec<_>>(),
        );
        for _ in 0..rng.usize(1..4) {
            let start = rng.usize(..=bytes.len());
            let range = start..(start + (1 << rng.usize(..7))).min(bytes.len());
            let replacement = match rng.u8(..8) {
                0 | 1 => Vec::new(),
                2 => bytes[range.clone()].repeat(2),
                3 => vec![rng.u8(..)],
                4 => bytes[rng.usize(..=start)..start]
                    .iter()
                    .copied()
                    .take(40)
                    .collect(),
                _ => [
                    scraps[rng.usize(..scraps.len())].as_bytes(),
                    &bytes[range.clone()],
                ]
                .concat(),
            };
            bytes.splice(range, replacement);
        }
        bytes.truncate(if rng.u8(..10) == 0 {
            rng.usize(..=bytes.len())
        } else {
            usize::MAX
        });
        bytes
    }

    /// The damage must be neither so light that all files pass nor so heavy that none does.
    fn survives_damage(reader: fn(&[u8]) -> bool, samples: &[&str], cases: usize) {
        let rng = &mut Rng::with_seed(86);
        let accepted = (0..cases)
            .filter(|case| reader(&damaged(rng, samples[case % samples.len()])))
            .count();
        assert!(
            (cases / 50..cases * 9 / 10).contains(&accepted),
            "{accepted} of {cases} were accepted"
        );
    }

    #[test]
    fn damaged_designs_cause_no_panic() {
        let declared = "quote '#include \"isa.h\"'\nwordsig IOPQ 'I_ALU'\nboolsig e_Cnd 'cond_holds(cc, id_ex_curr->ifun)'\n";
        let code = |text: &str| {
            text.lines()
                .filter(|line| !line.starts_with('#'))
                .collect::<Vec<_>>()
                .join("\n")
        };
        let pipe = declared.to_owned() + &code(include_str!("../hcl/pipe-2bit.hcl"));
        let samples = [
            &pipe,
            include_str!("../hcl/y86-32/seq+-std.hcl"),
            include_str!("../examples/counter.hcl"),
        ];
        survives_damage(super::design, &samples, 2000);
    }

    #[test]
    fn damaged_programs_cause_no_panic() {
        let samples = [
            include_str!("../examples/sum.ys"),
            include_str!("../tests/classic/y86-32/unaligned.ys"),
            include_str!("../tests/classic/y86-64/self-modify.yo"),
            include_str!("../tests/classic/y86-32/fib.yo"),
        ];
        survives_damage(super::program, &samples, 2000);
    }

    #[test]
    fn damaged_instruction_sets_cause_no_panic() {
        let mut samples = crate::isa::BUNDLED_EXTENSIONS
            .map(|bundled| bundled.text)
            .to_vec();
        samples.push(include_str!("../tests/formats/instruction-set-1-alu.toml"));
        survives_damage(super::instruction_set, &samples, 2000);
    }
}

//! Takes any bytes through a reader and as far beyond as they get. Nothing may panic.
//! This exists only for the tests below and the targets in `fuzz`.

use std::io::{self, sink};
use std::sync::{Arc, LazyLock};

use crate::datapath::{Bundled, Circuit, Compiled, Design, Options, compile};
use crate::engine::EngineKind;
use crate::isa::{Catalogue, Model, Program, WordSize};
use crate::profile::Profile;
use crate::source::{Rejection, Source};
use crate::trace::{Experiment, Journal, Places, Run, circuit_inputs};
use crate::verify::check;
use crate::{classic, report};

/// Enough cycles to get somewhere, and few enough to try many inputs.
const CYCLES: u64 = 60;

/// What a reader made of its input. A refusal must be fit to show.
fn accepted<T>(result: Result<T, Rejection>) -> Option<T> {
    match result {
        Ok(value) => Some(value),
        Err(rejection) => {
            let text = rejection.file.render(&rejection.diagnostics, false);
            assert!(text.starts_with("error"), "a refusal says why");
            None
        }
    }
}

/// Returns whether the program fits in memory and its reports were written.
fn run(design: &Design, program: &Program) -> bool {
    let Some(image) = accepted(program.image(design.memory_size)) else {
        return false;
    };
    let places = Places {
        design,
        program,
        image: &image,
    };
    write_reports(places).is_ok()
}

fn write_reports(places: Places) -> io::Result<()> {
    let engine = EngineKind::Interp;
    let outcome = Run::start(places.design, places.image, engine).finish(CYCLES);
    report::run::write(&mut sink(), places, &outcome, &Default::default())?;
    report::profile::write(&mut sink(), &Profile::of_run(places, CYCLES))?;
    for design in [Some(places.design), None] {
        let journal = Journal::new(places.code(), design, CYCLES);
        report::trace::write(&mut sink(), places.code(), journal, None)?;
    }

    let check = check(places.design, places.image, engine, &outcome);
    report::check::write(&mut sink(), places, &outcome, &check, &Default::default())?;

    let settings = classic::Settings {
        verbosity: 2,
        limit: 8,
        check: true,
        engine,
    };
    classic::simulate(&mut sink(), places, &settings)?;
    Ok(())
}

/// Returns whether the bytes were accepted, as do the other readers.
pub fn design(bytes: &[u8]) -> bool {
    let Ok(source) = Source::decode("fuzz.hcl", bytes) else {
        return false;
    };
    // The input itself picks the order, so that both are tried and a failure can be repeated.
    let options = Options {
        classic_order: bytes.len() % 2 == 1,
        ..Options::default()
    };
    let Some(compiled) = accepted(compile(&Arc::new(source), &options)) else {
        return false;
    };
    let circuit = compiled.circuit();
    circuit.source.render(&circuit.warnings, false);
    match &compiled {
        Compiled::StandAlone(circuit) => run_on_zeros(circuit),
        Compiled::Processor(design) => run_example(design),
    }
    true
}

fn run_on_zeros(circuit: &Circuit) {
    let zeros: Vec<_> = circuit_inputs(circuit)
        .map(|input| (circuit.name(input).to_owned(), 0))
        .collect();
    // A refusal is as good as a result.
    Experiment::Cycles(2).perform(circuit, &zeros).ok();
}

fn run_example(design: &Design) {
    let text = design.word.pick(
        include_str!("../examples/sum32.ys"),
        include_str!("../examples/sum.ys"),
    );
    if let Ok(program) = Program::read(Source::new("sum.ys", text), &design.isa) {
        run(design, &program);
    }
}

fn bundled_design(name: &str) -> Design {
    let bundled = Bundled::named(name).expect("the design is bundled");
    accepted(Design::compile(&bundled.source(), &Options::default())).expect("it compiles")
}

/// Assembly and listings are told apart by their content.
pub fn program(bytes: &[u8]) -> bool {
    static FOR_32_BITS: LazyLock<Design> = LazyLock::new(|| bundled_design("y86-32/seq-std"));
    static FOR_64_BITS: LazyLock<Design> = LazyLock::new(|| bundled_design("pipe-full"));

    let Ok(source) = Source::decode("fuzz.ys", bytes) else {
        return false;
    };
    let read = Program::read_any(source, &Catalogue::default(), None);
    let Some((program, _)) = accepted(read) else {
        return false;
    };
    program.source.render(&program.warnings, false);
    assert_eq!(program.listing().lines().count(), program.lines.len());
    let design = program.word.pick(&FOR_32_BITS, &FOR_64_BITS);
    run(design, &program)
}

pub fn instruction_set(bytes: &[u8]) -> bool {
    let Ok(source) = Source::decode("fuzz.toml", bytes) else {
        return false;
    };
    let mut catalogue = Catalogue::default();
    if accepted(catalogue.add(source)).is_none() {
        return false;
    }
    let Some(isa) = accepted(catalogue.instruction_set(WordSize::Bits64)) else {
        return false;
    };
    for instruction in &isa.instructions {
        // The instruction, on registers 0 and 1 and the constant 8, in a small memory.
        let mut memory = vec![instruction.code, 0x01, 8];
        memory.resize(64, 0);
        Model::new(&isa, memory).run(3);
    }
    true
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    /// What may be put into a file, with spaces between.
    const SCRAPS: &str = "; : , ( ) [ ] { } = == && | ! ' \" # // /* - 0x 99999999999999999999 .. \
                          in word register table ； ‘ é \r \n \0 \u{feff} <<<<<<< ======= % $ \
                          .pos .align rA f_icode e_valE";
    const LONGEST_COPY: usize = 40;

    /// A few of the accidents that befall files: bytes lost, moved, repeated, replaced or cut off.
    fn damaged(rng: &mut Rng, text: &str) -> Vec<u8> {
        let mut bytes = text.as_bytes().to_vec();
        for _ in 0..rng.usize(1..4) {
            damage_one_place(rng, &mut bytes);
        }
        let is_cut_off = rng.u8(..10) == 0;
        if is_cut_off {
            bytes.truncate(rng.usize(..=bytes.len()));
        }
        bytes
    }

    fn damage_one_place(rng: &mut Rng, bytes: &mut Vec<u8>) {
        let start = rng.usize(..=bytes.len());
        let length = 1 << rng.usize(..7);
        let end = (start + length).min(bytes.len());
        let old = &bytes[start..end];
        let new = match rng.u8(..8) {
            0 | 1 => Vec::new(),
            2 => old.repeat(2),
            3 => vec![rng.u8(..)],
            4 => {
                let earlier = &bytes[rng.usize(..=start)..start];
                earlier[..earlier.len().min(LONGEST_COPY)].to_vec()
            }
            _ => {
                let scraps: Vec<&str> = SCRAPS.split(' ').collect();
                let scrap = scraps[rng.usize(..scraps.len())];
                [scrap.as_bytes(), old].concat()
            }
        };
        bytes.splice(start..end, new);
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
        let declarations = "quote '#include \"isa.h\"'\n\
                            wordsig IOPQ 'I_ALU'\n\
                            boolsig e_Cnd 'cond_holds(cc, id_ex_curr->ifun)'\n";
        // Damage to a comment would test nothing.
        let code: Vec<&str> = include_str!("../hcl/pipe-2bit.hcl")
            .lines()
            .filter(|line| !line.starts_with('#'))
            .collect();
        let pipe = declarations.to_owned() + &code.join("\n");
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

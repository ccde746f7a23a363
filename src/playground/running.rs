//! Runs the program, or tries a stand-alone circuit, for the page to draw.

use std::sync::Arc;

use super::files::Work;
use super::replies::{Call, Ran, RunReply};
use super::{Problem, Reply, written};
use crate::cpe::{self, Function};
use crate::datapath::{Circuit, Compiled, Design, compile};
use crate::engine::EngineKind;
use crate::isa::{Program, Status};
use crate::jobs::{Course, Loaded};
use crate::trace::values_after;
use crate::view::page::CircuitPage;
use crate::{page, report};

pub fn run(work: &Work) -> Reply<RunReply> {
    let course = work.course.resolve()?;
    match compile(&work.design_source()?, &course.options)? {
        Compiled::Processor(design) => run_program(work, &course, &design.into()),
        Compiled::StandAlone(circuit) => try_circuit(work, &circuit),
    }
}

fn run_program(work: &Work, course: &Course, design: &Arc<Design>) -> Reply<RunReply> {
    let function = lone_function(work, course, design)?;
    let driver = (function.as_ref()).map(|function| cpe::sample_driver(design, function));
    let program = match &driver {
        Some(driver) => driver.program()?,
        None => design.read_program(work.program.source()?)?,
    };
    let loaded = Loaded::new(design, program)?;
    let places = loaded.places();
    let program = places.program;
    let engine = EngineKind::default();
    let outcome = loaded.run(engine, |run| run.finish(work.limit.max(1)));
    let check = loaded.check(engine, &outcome);

    let (drawing, data) = page::of_run(places, &outcome, &check, None).parts();
    let words = work.command_words();
    let report = written(|out| {
        report::run::write(out, places, &outcome, &words)?;
        report::check::write(out, places, &outcome, &check, &words)
    });
    let mut warnings = program.unknown_mnemonics(&design.isa);
    warnings.extend(report::run::warnings(places.code(), &outcome));
    let has_faulted = !outcome.is_cut_short() && outcome.status != Status::HLT;
    Ok(RunReply::Program(Box::new(Ran {
        drawing,
        data,
        report,
        warnings: program.source.render(&warnings, false),
        passed: check.passed,
        has_ended: !outcome.is_cut_short(),
        fault: has_faulted.then(|| outcome.status.to_string()),
        call: driver.map(|driver| Call {
            length: driver.length(),
            is_right: driver.accepts(&outcome),
        }),
    })))
}

/// The lab's `ncopy.ys` starts with its function, and would do nothing of interest alone.
fn lone_function(
    work: &Work,
    course: &Course,
    design: &Design,
) -> Result<Option<Function>, Problem> {
    let alone = Program::draft(Arc::new(work.program.source()?), &design.isa, 0);
    if alone.is_listing || alone.labels().address_of("ncopy") != Some(0) {
        return Ok(None);
    }
    let function = Function::read(work.program.source()?, design, course.ncopy_counts)?;
    function.check_room(cpe::SAMPLE_LENGTH)?;
    Ok(Some(function))
}

fn try_circuit(work: &Work, circuit: &Circuit) -> Reply<RunReply> {
    let mut cycles = Vec::new();
    for inputs in &work.inputs {
        let mut values = Vec::new();
        for (name, digits) in inputs {
            values.push((name.clone(), digits.parse().map_err(Problem::of)?));
        }
        cycles.push(values);
    }
    let page = CircuitPage::new(circuit);
    let values = values_after(circuit, &cycles, &page.nodes_shown());
    let circuit = page.data(&values);
    Ok(RunReply::Circuit { circuit })
}

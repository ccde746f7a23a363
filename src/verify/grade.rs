//! Tests one submission, and times it on a teacher's programs.

use std::sync::Arc;

use super::{Plan, Refusal, Verdict, check, test};
use crate::datapath::{Design, Options};
use crate::isa::{DEFAULT_MEMORY, Program};
use crate::source::{Rejection, Source};
use crate::trace::{Ending, Run};

pub struct Grade {
    pub design: Design,
    pub verdict: Verdict,
    /// One for each program.
    pub timings: Vec<Timing>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Timing {
    /// Every clock cycle, whatever the design says is in it.
    Cycles(u64),
    /// The ISA check fails, so the time counts for nothing.
    Wrong,
    Unfinished,
    /// The program is not one for this design's instruction set.
    Unsuitable(String),
}

#[derive(Debug, thiserror::Error)]
pub enum Ungraded {
    #[error(transparent)]
    Rejected(#[from] Rejection),
    #[error(transparent)]
    Refused(#[from] Refusal),
}

/// Each program may take `limit` cycles.
pub fn grade(
    source: &Arc<Source>,
    options: &Options,
    plan: &Plan,
    programs: &[Source],
    limit: u64,
) -> Result<Grade, Ungraded> {
    let design = Design::compile(source, &Options { memory_size: DEFAULT_MEMORY, ..options.clone() })?;
    let verdict = test(&design, plan)?;
    let resized =
        (options.memory_size != DEFAULT_MEMORY).then(|| Design::compile(source, options)).transpose()?;
    let timed = resized.as_ref().unwrap_or(&design);
    let time = |source: &Source| {
        let image = Program::read(Source::new(source.name(), source.text()), &timed.isa)
            .and_then(|program| program.image(timed.memory_size));
        let image = match image {
            Ok(image) => image,
            Err(rejection) => return Timing::Unsuitable(rejection.summary()),
        };
        let outcome = Run::start(timed, &image, plan.engine).finish(limit);
        match outcome.ending {
            Ending::Limit | Ending::Stuck => Timing::Unfinished,
            _ if check(timed, &image, plan.engine, &outcome).passed => Timing::Cycles(outcome.cycles),
            _ => Timing::Wrong,
        }
    };
    let timings = programs.iter().map(time).collect();
    Ok(Grade { design, verdict, timings })
}

//! Tests saved designs on a thread of its own, so that the editor is not kept waiting.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use indexmap::IndexMap;

use super::{Course, Event};
use crate::datapath::{Compiled, compile};
use crate::jobs::{Observer, Trial};
use crate::report::check::failure::first_suspect;
use crate::report::check::repair;
use crate::source::{Diagnostic, Fix, Severity, Source};
use crate::verify::Budget;

/// About a hundred times what a book-sized design takes. A save must not tie up the machine.
const BUDGET: u64 = 50_000_000_000;
/// Compiling recurses on expressions, so this thread gets the stack that a main thread has.
const STACK_BYTES: usize = 8 << 20;

pub struct Job {
    pub uri: String,
    pub source: Arc<Source>,
    pub course: Course,
}

pub struct Tested {
    pub uri: String,
    pub source: Arc<Source>,
    pub findings: Vec<Finding>,
}

pub struct Finding {
    pub diagnostic: Diagnostic,
    /// An edit of a repair: its title, and its changes.
    pub fix: Option<(String, Vec<Fix>)>,
}

impl Finding {
    fn without_fix(diagnostic: Diagnostic) -> Self {
        Self {
            diagnostic,
            fix: None,
        }
    }
}

pub struct Tester(Sender<Job>);

impl Tester {
    pub(super) fn start(events: Sender<Event>) -> io::Result<Self> {
        let (sender, jobs) = mpsc::channel();
        let thread = thread::Builder::new().stack_size(STACK_BYTES);
        thread.spawn(move || work(&jobs, &events))?;
        Ok(Self(sender))
    }

    pub fn run(&self, job: Job) {
        _ = self.0.send(job);
    }
}

fn work(jobs: &Receiver<Job>, events: &Sender<Event>) {
    while let Ok(first) = jobs.recv() {
        // Of several saves of one file, only the last matters.
        let waiting = [first].into_iter().chain(jobs.try_iter());
        let latest: IndexMap<String, Job> = waiting.map(|job| (job.uri.clone(), job)).collect();
        for job in latest.into_values() {
            test(&job, |findings| {
                _ = events.send(Event::Tested(Tested {
                    findings,
                    uri: job.uri.clone(),
                    source: Arc::clone(&job.source),
                }));
            });
        }
    }
}

/// Reports the first failure at once, and then what the search for a repair makes of it.
fn test(job: &Job, report: impl Fn(Vec<Finding>)) {
    let Ok(Compiled::Processor(design)) = compile(&job.source, &job.course.options) else {
        return report(Vec::new());
    };
    let trial = Trial::new(job.course.plan.clone());
    let budget = Budget::of_steps(BUDGET);
    let mut judged = match trial.judge(&design, &budget, Observer::SILENT) {
        Ok(judged) => judged,
        Err(refusal) => {
            let warning = Diagnostic {
                severity: Severity::Warning,
                ..Diagnostic::about_file(format!("this design was not tested: {refusal}"))
            };
            return report(vec![Finding::without_fix(warning)]);
        }
    };
    let first = judged.verdict().findings.first();
    report(Vec::from_iter(
        first.map(|it| Finding::without_fix(first_suspect(&design, it))),
    ));

    _ = trial.repair(&design, &mut judged, &budget, Observer::SILENT);
    if let Some(found) = &judged.verdict().repair {
        let finding = |edit| Finding {
            diagnostic: repair::diagnostic(&design, found, edit),
            fix: Some((repair::title(edit), edit.fixes())),
        };
        report(found.edits.iter().map(finding).collect());
    }
}

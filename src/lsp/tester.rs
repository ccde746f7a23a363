//! Tests saved designs on a thread of its own, so that the editor is not kept waiting.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use indexmap::IndexMap;

use super::{Course, Event};
use crate::datapath::{Compiled, compile};
use crate::jobs::{Observer, Trial};
use crate::report::check::test::first_suspect;
use crate::source::{Diagnostic, Severity, Source};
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
    pub finding: Option<Diagnostic>,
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
            _ = events.send(Event::Tested(Tested {
                finding: test(&job),
                uri: job.uri,
                source: job.source,
            }));
        }
    }
}

fn test(job: &Job) -> Option<Diagnostic> {
    let Ok(Compiled::Processor(design)) = compile(&job.source, &job.course.options) else {
        return None;
    };
    let trial = Trial::new(job.course.plan.clone());
    match trial.judge(&design, &Budget::of_steps(BUDGET), Observer::SILENT) {
        Ok(judged) => Some(first_suspect(&design, judged.verdict().findings.first()?)),
        Err(refusal) => Some(Diagnostic {
            severity: Severity::Warning,
            ..Diagnostic::about_file(format!("this design was not tested: {refusal}"))
        }),
    }
}

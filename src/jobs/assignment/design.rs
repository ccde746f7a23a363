//! Marks a design: the rules first, and then each check.

use std::sync::Arc;

use super::marker::{Audience, Given, Marked, Marker, copy_of};
use crate::assignment::{Cycles, DesignCheck, Failure, Part, Shape, Standing, Task};
use crate::datapath::{Design, Options};
use crate::engine::EngineKind;
use crate::jobs::{DEFAULT_LIMIT, Error, Judgement, Loaded, Observer, Trial};
use crate::report::assignment::causes;
use crate::source::Source;
use crate::verify::{self, Budget, Detail, Extras, Feature, LeftOut, TestPlan, Verdict};

/// A design that compiles, with what came of its test.
type Attempt = Result<(Design, Result<Verdict, Error>), Error>;

pub(super) struct DesignMarker<'a> {
    pub marker: &'a Marker,
    pub part: &'a Part,
    pub given: &'a Given,
    pub audience: Audience,
    pub budget: &'a Budget,
    pub observer: Observer<'a>,
}

/// The instructions and features to test. A design cannot shed one by seeming not to have it.
pub(super) fn plan_for(part: &Part, check: &DesignCheck) -> TestPlan {
    let mut extras: Extras = part.extras.clone();
    extras.required.push(LeftOut::OVERFLOW.to_owned());
    TestPlan {
        extras: check.narrowed(extras),
        detail: Detail::Verdict,
        may_be_faster: check.cycles == Some(Cycles::AtMost),
        ..TestPlan::default()
    }
}

/// Runs one of the teacher's programs, and gives its cycles if it ends as the ISA says.
pub(super) fn cycles_on(
    design: &Arc<Design>,
    program: &Source,
    budget: &Budget,
) -> Result<u64, Failure> {
    let read = design.read_program(copy_of(program)).map_err(Error::from);
    let loaded = read.and_then(|program| Loaded::new(design, program));
    let loaded =
        loaded.map_err(|error| causes::unusable(&format!("{}: {error}", program.name())))?;
    let engine = EngineKind::default();
    let outcome = loaded.run(engine, |run| {
        run.finish(budget.allow(design, DEFAULT_LIMIT))
    });
    budget.spend(design, outcome.cycles);
    let check = loaded.check(engine, &outcome);
    match check.passed && !outcome.is_cut_short() {
        true => Ok(outcome.cycles),
        false => Err(causes::wrong_run(loaded.places(), &outcome, &check)),
    }
}

impl DesignMarker<'_> {
    pub fn mark(&self, source: &Arc<Source>, marked: &mut Marked) -> Result<(), Error> {
        let (design, whole) = self.compile_and_test(source, &mut marked.marks.notes)?;
        let design = Arc::new(design);
        let teachers = [&self.given.starter, &self.given.reference];
        let teachers = Vec::from_iter(teachers.into_iter().flatten().map(Arc::as_ref));
        marked.shape = Some(Shape::of_design(&design, &teachers));
        marked.design = Some(Arc::clone(&design));
        if let Some(breach) = self.breach(&design, whole.as_ref().ok()) {
            marked.marks.stop(Standing::BreaksRules, breach);
            return Ok(());
        }
        let is_right = whole?.passed();

        // Explaining is slow, and a student mends one thing at a time.
        let mut explains = true;
        for (check, marks) in self.part.checks.iter().zip(&mut marked.marks.checks) {
            if let Task::Design(task) = &check.task {
                let failure = self.run(&design, task, is_right, explains)?;
                explains &= failure.is_none() || check.is_hidden;
                let failure = failure.map(|it| self.marker.as_allowed(it));
                marks.record(if failure.is_none() { 1.0 } else { 0.0 }, failure);
            }
        }
        Ok(())
    }

    /// With the verdict on all the part's instructions, which the rules may make beside the point.
    fn compile_and_test(&self, source: &Arc<Source>, notes: &mut Vec<String>) -> Attempt {
        let plan = plan_for(self.part, &DesignCheck::default());
        let attempt = |classic_order| {
            let options = Options {
                classic_order,
                ..self.marker.course.options.clone()
            };
            let design = Design::compile(source, &options)?;
            let verdict = verify::test(&design, &plan, self.budget).map_err(Error::from);
            Ok((design, verdict))
        };
        let passes = |attempt: &Attempt| matches!(attempt, Ok((_, Ok(it))) if it.passed());
        let as_a_circuit = attempt(false);
        // A late read gets a warning, or makes a loop.
        let may_read_late = !matches!(&as_a_circuit, Ok((design, _)) if design.warnings.is_empty());
        if self.part.rules.allows_late_reads && may_read_late && !passes(&as_a_circuit) {
            let as_classic = attempt(true);
            let is_the_only_way = as_a_circuit.is_err() && as_classic.is_ok();
            if passes(&as_classic) || is_the_only_way {
                let note = "It needs the late reads of the classic simulators, and is marked so.";
                notes.push(note.to_owned());
                return as_classic;
            }
        }
        as_a_circuit
    }

    fn breach(&self, design: &Design, verdict: Option<&Verdict>) -> Option<Failure> {
        let starter = self.given.starter.as_deref();
        if let Some(breach) = self
            .part
            .rules
            .first_breach(design, self.marker.isa.word, starter)
        {
            return Some(causes::breach(design, &breach));
        }
        let verdict = verdict?;
        let wants_faults = !self
            .part
            .extras
            .without
            .iter()
            .any(|it| it == LeftOut::FAULTS);
        if wants_faults && !verdict.scope.has(Feature::Faults) {
            return Some(causes::no_faults(design));
        }
        verify::departures(design, verdict, self.budget)
            .first()
            .map(causes::departure)
    }

    /// A design that `is_right` on all the part's instructions is right on some of them too.
    fn run(
        &self,
        design: &Arc<Design>,
        check: &DesignCheck,
        is_right: bool,
        explains: bool,
    ) -> Result<Option<Failure>, Error> {
        if !check.programs.is_empty() {
            return Ok(self.run_programs(design, check).err());
        }
        let is_taken_as_read =
            is_right && !(self.audience == Audience::Author && check.is_narrow());
        let reference = self.marker.assignment.file(self.part.reference.as_ref());
        let mut trial = Trial {
            plan: plan_for(self.part, check),
            reference: reference.filter(|_| check.cycles.is_some()).cloned(),
            proves: check.proves,
        };
        if !is_taken_as_read || trial.proves || trial.reference.is_some() {
            if explains {
                trial.plan.detail = self.detail();
                trial.plan.starter = self.given.starter.as_ref().map(|it| Arc::clone(&it.source));
            }
            let mut judgement = trial.judge(design, self.budget, self.observer)?;
            if judgement.verdict().programs() == 0 {
                return Err(Error::EmptyCheck);
            }
            if !judgement.passed() {
                return self.explain(design, &trial, &mut judgement).map(Some);
            }
        }
        Ok(self.run_timings(design, check).err())
    }

    /// The teacher's summary needs a failing program, however little a student is told.
    fn detail(&self) -> Detail {
        match self.audience {
            Audience::Student => self.marker.assignment.detail.max(Detail::Program),
            Audience::Teacher | Audience::Author => Detail::Program,
        }
    }

    fn explain(
        &self,
        design: &Design,
        trial: &Trial,
        judgement: &mut Judgement,
    ) -> Result<Failure, Error> {
        let likeness = judgement.likeness.as_ref();
        let mut failure =
            causes::of_trial(design, judgement.verdict(), judgement.proof(), likeness);
        if judgement.has_failed() && trial.plan.detail > Detail::Verdict {
            let shown = judgement
                .verdict()
                .findings
                .first()
                .map(|it| it.program.clone());
            trial.repair(design, judgement, self.budget, self.observer)?;
            failure.advice +=
                &causes::further_advice(design, judgement.verdict(), shown.as_deref());
        }
        Ok(failure)
    }

    fn run_programs(&self, design: &Arc<Design>, check: &DesignCheck) -> Result<(), Failure> {
        let files = &self.marker.assignment.files;
        for program in check.programs.iter().filter_map(|name| files.get(name)) {
            let own = cycles_on(design, program, self.budget)?;
            if let Some((rule, reference)) = check.cycles.zip(self.given.reference.as_ref()) {
                let wanted = cycles_on(reference, program, &Budget::unlimited())?;
                if !rule.allows(own, wanted) {
                    return Err(causes::wrong_time(program, own, wanted));
                }
            }
        }
        self.run_timings(design, check)
    }

    fn run_timings(&self, design: &Arc<Design>, check: &DesignCheck) -> Result<(), Failure> {
        for timing in &check.timings {
            let program = Source::new(causes::UNNAMED, &timing.program);
            let own = cycles_on(design, &program, self.budget)?;
            if check
                .cycles
                .is_some_and(|rule| !rule.allows(own, timing.cycles))
            {
                return Err(causes::wrong_time(&program, own, timing.cycles));
            }
        }
        Ok(())
    }
}

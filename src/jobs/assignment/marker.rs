//! Marks one student's files, part by part.

use std::sync::Arc;

use super::HandIn;
use super::design::DesignMarker;
use crate::assignment::{
    Assignment, Check, Failure, Marks, Part, PartMarks, Shape, Standing, Task,
};
use crate::cpe::{Caution, Lapse, POINTS, Rules};
use crate::datapath::Design;
use crate::isa::{InstructionSet, Program, WordSize};
use crate::jobs::{Course, Error, Observer, Overrides, score};
use crate::report::assignment::causes;
use crate::source::Source;
use crate::verify::{Budget, Detail, compile_reference};

/// Who will read the marks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Audience {
    /// Each failure's cause is wanted, and no advice.
    Teacher,
    Student,
    /// The files are the teacher's own, and no check is taken as read.
    Author,
}

pub struct Marker {
    pub assignment: Assignment,
    pub(super) course: Course,
    pub(super) isa: InstructionSet,
    /// By part.
    pub(super) given: Vec<Given>,
    /// The most steps of work for one part.
    budget: u64,
}

/// The teacher's designs for one part.
pub(super) struct Given {
    pub starter: Option<Arc<Design>>,
    pub reference: Option<Arc<Design>>,
    /// What a function runs on, unless that is another part.
    processor: Option<Arc<Design>>,
}

/// A part's marks, and what was made of its file.
pub(super) struct Marked {
    pub marks: PartMarks,
    pub design: Option<Arc<Design>>,
    pub shape: Option<Shape>,
}

impl Marker {
    /// Only the assignment's own settings count.
    pub fn new(assignment: Assignment, budget: u64) -> Result<Self, Error> {
        let mut course = Course::plain(assignment.settings.clone(), &Overrides::default());
        // A design of another kind is told so, and is not compiled as what it is not.
        course.options.datapath = None;
        let word = course.options.word.take();
        course.options.catalogue.distrusts_header = true;
        for file in assignment
            .settings
            .isa
            .iter()
            .filter_map(|it| assignment.files.get(it))
        {
            course.options.catalogue.add(copy_of(file))?;
        }
        let compile = |name: Option<&String>| {
            let source = assignment.file(name);
            source
                .map(|it| compile_reference(it, &course.options).map(Arc::new))
                .transpose()
        };
        let mut given = Vec::new();
        for part in &assignment.parts {
            let of_design = |name| Option::filter(name, |_| part.is_design());
            given.push(Given {
                starter: compile(of_design(part.starter.as_ref()))?,
                reference: compile(of_design(part.reference.as_ref()))?,
                processor: compile(
                    part.design
                        .as_ref()
                        .filter(|it| assignment.part_of(it).is_none()),
                )?,
            });
        }
        Ok(Self {
            isa: course
                .options
                .catalogue
                .instruction_set(word.unwrap_or(WordSize::Bits64))?,
            assignment,
            course,
            given,
            budget,
        })
    }

    /// There is a hand-in for each part.
    pub fn mark(&self, hand_ins: Vec<HandIn>, audience: Audience, observer: Observer) -> Marks {
        let marked = self.mark_all(hand_ins, audience, observer);
        Marks {
            parts: marked.into_iter().map(|it| it.marks).collect(),
            ..Marks::default()
        }
    }

    pub(super) fn mark_all(
        &self,
        hand_ins: Vec<HandIn>,
        audience: Audience,
        observer: Observer,
    ) -> Vec<Marked> {
        let mut all = Vec::new();
        for ((part, given), hand_in) in self.assignment.parts.iter().zip(&self.given).zip(hand_ins)
        {
            let mut marked = Marked {
                marks: PartMarks::new(part),
                design: None,
                shape: None,
            };
            if let Some(source) = self.source_of(part, hand_in, &mut marked.marks) {
                let budget = &Budget::of_steps(self.budget);
                let result = match &part.design {
                    _ if part.is_design() => DesignMarker {
                        marker: self,
                        part,
                        given,
                        audience,
                        budget,
                        observer,
                    }
                    .mark(&source, &mut marked),
                    Some(name) => self.mark_function(
                        part,
                        &source,
                        self.processor(name, given, &all),
                        budget,
                        &mut marked,
                    ),
                    None => self.mark_program(part, &source, &mut marked),
                };
                self.conclude(part, &source, result, &mut marked.marks);
            }
            all.push(marked);
        }
        all
    }

    fn source_of(
        &self,
        part: &Part,
        hand_in: HandIn,
        marks: &mut PartMarks,
    ) -> Option<Arc<Source>> {
        match (hand_in, self.assignment.file(part.starter.as_ref())) {
            (HandIn::File { source, guess }, _) => {
                marks.found = Some(source.name().to_owned());
                marks.notes.extend(guess);
                return Some(source);
            }
            (HandIn::Missing, Some(starter)) if part.points == 0.0 => {
                marks.notes.push(format!(
                    "There is no {}, so the starter stands in for it.",
                    part.file
                ));
                return Some(Arc::clone(starter));
            }
            (HandIn::Missing, _) => {
                marks.stop(
                    Standing::Missing,
                    Failure::plain("missing", format!("There is no {}.", part.file)),
                );
            }
            (HandIn::Unusable(reason), _) => {
                marks.stop(Standing::Unusable, causes::unusable(&reason))
            }
        }
        None
    }

    fn conclude(
        &self,
        part: &Part,
        source: &Source,
        result: Result<(), Error>,
        marks: &mut PartMarks,
    ) {
        match result {
            Ok(()) if marks.obstacle.is_none() => marks.settle(),
            Ok(()) => {}
            Err(Error::Rejected(rejection)) => {
                marks.stop(Standing::Unusable, causes::rejected(&rejection))
            }
            Err(error) => marks.stop(Standing::Unusable, causes::unusable(&error.to_string())),
        }
        let starter = self.assignment.file(part.starter.as_ref());
        if starter.is_some_and(|starter| code_of(starter).eq(code_of(source))) {
            marks.standing = Standing::Untouched;
        }
    }

    /// What a function runs on. A student's own design must have passed its own checks.
    fn processor<'a>(
        &self,
        name: &str,
        given: &'a Given,
        earlier: &'a [Marked],
    ) -> Result<&'a Design, Failure> {
        let own = earlier
            .iter()
            .find(|it| it.marks.wanted.eq_ignore_ascii_case(name));
        let own = own
            .filter(|it| it.marks.is_complete())
            .and_then(|it| it.design.as_deref());
        own.or(given.processor.as_deref()).ok_or_else(|| {
            Failure::plain(
                "its design fails",
                format!("It runs on {name}, which must pass its own checks first."),
            )
        })
    }

    fn mark_program(&self, part: &Part, source: &Source, marked: &mut Marked) -> Result<(), Error> {
        let program = Program::read(copy_of(source), &self.isa)?;
        let image = program.image(self.course.options.memory_size)?;
        marked.shape = Some(Shape::of_program(&program, &self.isa));
        for (check, marks) in part.checks.iter().zip(&mut marked.marks.checks) {
            if let Task::Program(task) = &check.task {
                let failure = task.run(&program, &self.isa, image.clone()).err();
                let failure =
                    failure.map(|it| self.as_allowed(causes::mismatch(&it, task, &program)));
                marks.record(if failure.is_none() { 1.0 } else { 0.0 }, failure);
            }
        }
        Ok(())
    }

    fn mark_function(
        &self,
        part: &Part,
        source: &Source,
        design: Result<&Design, Failure>,
        budget: &Budget,
        marked: &mut Marked,
    ) -> Result<(), Error> {
        let marks = &mut marked.marks;
        let design = match design {
            Ok(design) => design,
            Err(failure) => {
                marks.stop(Standing::Unfinished, failure);
                return Ok(());
            }
        };
        let rules_of = |(at, check): (usize, &Check)| match check.task {
            Task::Function(rules) => Some((at, rules)),
            _ => None,
        };
        let checks: Vec<(usize, Rules)> = part
            .checks
            .iter()
            .enumerate()
            .filter_map(rules_of)
            .collect();
        for (at, rules) in checks {
            let course = Course {
                rules,
                ..self.course.clone()
            };
            let scored = score(design, copy_of(source), &course, budget, Observer::SILENT)?;
            marked.shape = Some(Shape::of_program(&scored.function.program, &self.isa));
            let assessment = &scored.assessment;
            let remarks = scored.report().remarks();
            let is_private =
                |it: &Caution| matches!(it, Caution::Lapse(Lapse::PrivateInstruction { .. }, _));
            if assessment.cautions.iter().any(is_private) {
                marks.stop(
                    Standing::BreaksRules,
                    Failure::plain("a private instruction", remarks.join(" ")),
                );
                break;
            }
            if assessment.is_correct() {
                marks
                    .notes
                    .extend(remarks.iter().map(|it| format!("Warning: {it}")));
            }
            let failure = causes::of_function(scored.report()).map(|it| self.as_allowed(it));
            marks.checks[at].record(assessment.score() / POINTS, failure);
        }
        marks.notes.dedup();
        Ok(())
    }

    /// Without its advice, if students are told only the verdict.
    pub(super) fn as_allowed(&self, mut failure: Failure) -> Failure {
        if self.assignment.detail == Detail::Verdict {
            failure.advice.clear();
        }
        failure
    }
}

pub(super) fn copy_of(source: &Source) -> Source {
    Source::new(source.name(), source.text())
}

/// Its characters, but for white space and comments. A name at the top is no work.
fn code_of(source: &Source) -> impl Iterator<Item = char> {
    let lines = source.text().lines();
    let code = lines.flat_map(|line| line.split('#').next());
    code.flat_map(str::chars).filter(|c| !c.is_whitespace())
}

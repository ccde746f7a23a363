//! Tries an assignment on the teacher's own files, since a mistake in it would otherwise show as
//! every student's.

use super::HandIn;
use super::marker::{Audience, Marked, Marker, copy_of};
use crate::assignment::{Part, PartMarks, Shape, Task};
use crate::isa::Program;
use crate::jobs::{DEFAULT_LIMIT, Error, Observer};
use crate::source::{Diagnostic, Rejection, has_errors};
use crate::verify::TeachersProgram;

#[derive(Debug, thiserror::Error)]
enum Mistake {
    #[error("the reference, {0}, does not earn full marks")]
    Reference(String),
    #[error("the starter, {0}, earns full marks, so there is nothing to do")]
    StarterIsDone(String),
    #[error("the starter, {0}, earns {1} of the {2} points untouched")]
    StarterEarns(String, f64, f64),
    #[error("the starter has no definition of `{0}`")]
    NoDefinition(String),
    #[error("this is a students' kit, so it has no hidden checks, and only a sample of the cycles")]
    Kit,
}

impl Marker {
    /// Gives, for each part, the shapes of the teacher's files.
    pub fn vet(&self, observer: Observer) -> Result<Vec<Vec<Shape>>, Error> {
        let assignment = &self.assignment;
        self.vet_programs(observer)?;
        let mut diagnostics = Vec::new();
        let references = self.mark_own(|part| &part.reference, Audience::Author, observer);
        let starters = self.mark_own(|part| &part.starter, Audience::Teacher, observer);
        for (at, part) in assignment.parts.iter().enumerate() {
            let starter = self.given[at].starter.as_ref();
            let unknown = starter.and_then(|starter| part.rules.unknown_name(starter));
            diagnostics.extend(
                unknown.map(|it| Diagnostic::error(Mistake::NoDefinition(it.clone()), part.span)),
            );
            diagnostics.extend(fault_of_reference(part, &references[at].marks));
            diagnostics.extend(fault_of_starter(part, &starters[at].marks));
        }
        if has_errors(&diagnostics) {
            return Err(Rejection::new(&assignment.source, diagnostics).into());
        }
        if assignment.is_kit {
            diagnostics = vec![Diagnostic::warning(Mistake::Kit, assignment.parts[0].span)];
        }
        (observer.on_warnings)(&assignment.source, &diagnostics);
        let pairs = references.into_iter().zip(starters);
        Ok(pairs
            .map(|(a, b)| a.shape.into_iter().chain(b.shape).collect())
            .collect())
    }

    fn mark_own(
        &self,
        name_of: fn(&Part) -> &Option<String>,
        audience: Audience,
        observer: Observer,
    ) -> Vec<Marked> {
        let hand_in = |part| {
            let file = self.assignment.file(name_of(part).as_ref());
            file.cloned().map_or(HandIn::Missing, HandIn::of)
        };
        self.mark_all(
            self.assignment.parts.iter().map(hand_in).collect(),
            audience,
            observer,
        )
    }

    /// Each must reach a `halt` of its own.
    fn vet_programs(&self, observer: Observer) -> Result<(), Error> {
        for check in self.assignment.parts.iter().flat_map(|part| &part.checks) {
            let Task::Design(check) = &check.task else {
                continue;
            };
            for source in check
                .programs
                .iter()
                .filter_map(|name| self.assignment.files.get(name))
            {
                let program = Program::read(copy_of(source), &self.isa)?;
                let vetted = TeachersProgram::vet(
                    program,
                    &self.isa,
                    self.course.options.memory_size,
                    DEFAULT_LIMIT,
                )?;
                (observer.on_warnings)(&vetted.source, &vetted.warnings);
            }
        }
        Ok(())
    }
}

fn fault_of_reference(part: &Part, marks: &PartMarks) -> Option<Diagnostic> {
    let name = part.reference.clone()?;
    let cause = &marks.first_failure()?.cause;
    let mut checks = part.checks.iter().zip(&marks.checks);
    let failed = checks.find(|(_, marks)| marks.failure.is_some());
    let span = failed.map_or(part.span, |(check, _)| check.span);
    Some(Diagnostic::error(Mistake::Reference(name), span).note(cause))
}

fn fault_of_starter(part: &Part, marks: &PartMarks) -> Option<Diagnostic> {
    let name = part.starter.clone()?;
    match marks.points() {
        0.0 => None,
        points if points < part.points => {
            let warning =
                Diagnostic::warning(Mistake::StarterEarns(name, points, part.points), part.span);
            Some(warning.help("a check with `required = true` must pass, and earns nothing itself"))
        }
        _ => Some(Diagnostic::error(Mistake::StarterIsDone(name), part.span)),
    }
}

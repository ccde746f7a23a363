//! Checks, times and scores the lab's function on a design.

use super::{Course, Error, Observer, refuse_unfollowed};
use crate::cpe::{self, Assessment, Driver, Function};
use crate::datapath::Design;
use crate::report::cpe::Report;
use crate::source::Source;
use crate::verify::Budget;

pub struct Scored<'a> {
    design: &'a Design,
    pub function: Function,
    pub assessment: Assessment,
}

pub fn score<'a>(
    design: &'a Design,
    source: Source,
    course: &Course,
    budget: &Budget,
    observer: Observer,
) -> Result<Scored<'a>, Error> {
    refuse_unfollowed(design)?;
    let function = Function::read(source, design, course.ncopy_counts)?;
    (observer.on_warnings)(&function.program.source, &function.program.warnings);
    Ok(Scored {
        design,
        assessment: cpe::assess(design, &function, course.rules, budget)?,
        function,
    })
}

impl Scored<'_> {
    pub fn report(&self) -> Report<'_> {
        Report {
            design: self.design,
            function: &self.function,
            assessment: &self.assessment,
        }
    }

    /// The driver that fails, or else one that a caution is about.
    pub fn faulty_driver(&self) -> Option<Driver<'_>> {
        let call = self.assessment.faulty_call()?;
        Some(Driver::new(self.design, &self.function, call.clone()))
    }
}

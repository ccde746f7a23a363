//! Scoring a function, and timing and exporting the hardware.

use super::diagnostic::source_of;
use super::{Design, Error};
use crate::datapath::Sign;
use crate::export::circuit::logisim::Naming;
use crate::gates::Adder;
use crate::jobs::{self, Course, Export, Observer};
use crate::timing::{Delays, StaticTiming};
use crate::verify::Budget;

/// The rules for the lab's `ncopy`. The default is that of `hclsim cpe`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ScoreOptions {
    /// As `--max-bytes`.
    pub max_bytes: Option<u64>,
    /// As `--ncopy-counts negative`.
    pub counts_negative: bool,
}

/// How the lab's `ncopy` does on a design.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Score {
    /// It copies and counts rightly, and is short enough.
    pub is_correct: bool,
    /// Cycles per element, if it returns for every length.
    pub cpe: Option<f64>,
    /// Out of 60, on the handout's scale.
    pub points: f64,
    /// A whole program that shows what is wrong or doubtful in it.
    pub faulty_driver: Option<String>,
}

/// A design's size and speed, with the standard adder and delays.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Timing {
    /// One-bit gates, without the memories.
    pub gates: u64,
    /// The clock period in picoseconds.
    pub period: u64,
}

impl Design {
    /// Checks, times and scores assembly text that has the function `ncopy`, as `hclsim cpe` does.
    ///
    /// ```
    /// # let text = hclsim::bundled_design("pipe-std").unwrap();
    /// # let design = hclsim::Design::compile("pipe.hcl", &text, &Default::default())?;
    /// let score = design.score("ncopy.ys", "ncopy: ret", &Default::default())?;
    /// assert!(!score.is_correct && score.faulty_driver.is_some());
    /// # Ok::<(), hclsim::Error>(())
    /// ```
    pub fn score(&self, name: &str, text: &str, options: &ScoreOptions) -> Result<Score, Error> {
        let mut course = Course::default();
        course.rules.most_bytes = options.max_bytes.unwrap_or(course.rules.most_bytes);
        if options.counts_negative {
            course.ncopy_counts = Sign::Negative;
        }
        let source = source_of(name, text)?;
        let budget = &Budget::unlimited();
        let scored = jobs::score(&self.compiled, source, &course, budget, Observer::SILENT);
        let scored = scored.map_err(|error| self.error(error))?;
        Ok(Score {
            is_correct: scored.assessment.is_correct(),
            cpe: scored.assessment.cpe(),
            points: scored.assessment.score(),
            faulty_driver: scored.faulty_driver().map(|driver| driver.text()),
        })
    }

    /// Counts its gates and finds its clock period, as `hclsim timing` does.
    pub fn timing(&self) -> Result<Timing, Error> {
        let hardware = self.compiled.as_ref().into();
        let timing = StaticTiming::new(hardware, Adder::default(), &Delays::STANDARD);
        let timing = timing.map_err(Error::of)?;
        Ok(Timing {
            gates: timing.area.total.gates,
            period: timing.path.period,
        })
    }

    /// The name and contents of each file that `hclsim verilog` writes.
    pub fn verilog(&self) -> Result<Vec<(&'static str, Vec<u8>)>, Error> {
        let files = self.export().verilog().map_err(|error| self.error(error))?;
        Ok(Vec::from_iter(
            files.into_iter().map(|file| (file.name, file.text)),
        ))
    }

    /// The circuit that `hclsim logisim` writes.
    pub fn logisim(&self) -> Result<String, Error> {
        let file = self.export().logisim(None, Naming::AsInTheDesign);
        Ok(file.map_err(|error| self.error(error))?.text)
    }

    /// The drawing that `hclsim graph` writes, in Graphviz's DOT.
    pub fn graph(&self) -> Result<String, Error> {
        self.export().graph(None).map_err(|error| self.error(error))
    }

    fn export(&self) -> Export<'_> {
        Export {
            hardware: self.compiled.as_ref().into(),
            image: None,
            gates: None,
        }
    }
}

use std::fmt;
use std::sync::Arc;

use super::{Design, Diagnostic, Error, Location};
use crate::engine::EngineKind;
use crate::jobs::Loaded;
use crate::report;
use crate::source::Source;
use crate::trace::{self};
use crate::verify::Agreement;

/// A program in the memory of the design that assembled it. It is cheap to clone.
#[derive(Clone)]
pub struct Program {
    pub(super) loaded: Arc<Loaded>,
}

impl Program {
    pub(super) fn new(design: &Design, source: Source) -> Result<Self, Error> {
        let assembled = design.compiled.read_program(source).map_err(Error::of)?;
        let loaded = Loaded::new(&design.compiled, assembled);
        let loaded = Arc::new(loaded.map_err(|error| design.error(error))?);
        Ok(Self { loaded })
    }

    /// The `.yo` file that `yas` would write.
    pub fn listing(&self) -> String {
        self.loaded.program.listing()
    }

    /// What is likely a slip, though it assembles.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        Diagnostic::all(&self.loaded.program.source, &self.loaded.program.warnings)
    }

    /// Runs it until it ends, or for `most_cycles` cycles. Every run has at least one.
    ///
    /// ```
    /// # let text = hclsim::bundled_design("pipe-std").unwrap();
    /// # let design = hclsim::Design::compile("pipe.hcl", &text, &Default::default())?;
    /// let outcome = design.assemble("spin.ys", "spin: jmp spin")?.run(50);
    /// assert!(!outcome.has_ended && outcome.cycles == 50);
    /// assert_eq!(outcome.check().agreement, hclsim::Agreement::OutOfTime);
    /// # Ok::<(), hclsim::Error>(())
    /// ```
    pub fn run(&self, most_cycles: u64) -> Outcome {
        let loaded = &self.loaded;
        let outcome = loaded.run(EngineKind::default(), |run| run.finish(most_cycles.max(1)));
        let code = loaded.places().code();
        let warnings = report::run::warnings(code, &outcome);
        Outcome {
            has_ended: !outcome.is_cut_short(),
            status: outcome.status.to_string(),
            message: report::run::ending(code, &outcome),
            cycles: outcome.cycles,
            instructions: outcome.instructions,
            warnings: Diagnostic::all(&loaded.program.source, &warnings),
            program: self.clone(),
            details: outcome,
        }
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Program")
            .field("name", &self.loaded.program.source.name())
            .finish_non_exhaustive()
    }
}

/// How a run came out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// False if the limit stopped it.
    pub has_ended: bool,
    /// `HLT`, `ADR`, `INS` or `PIP`; `AOK` if it has not ended.
    pub status: String,
    /// How it ended, in words.
    pub message: String,
    /// All the clock cycles, with the one that ended the run.
    pub cycles: u64,
    /// The instructions completed.
    pub instructions: u64,
    /// About the instructions it met whose meaning is undefined or guessed.
    pub warnings: Vec<Diagnostic>,
    program: Program,
    details: trace::Outcome,
}

impl Outcome {
    /// The final value of a register, named as in `%rax`.
    pub fn register(&self, name: &str) -> Option<u64> {
        let machine = &self.details.machine;
        Some(machine.registers[usize::from(machine.word.register_id(name)?)])
    }

    /// The final value of a condition code: `'Z'`, `'S'` or `'O'`.
    pub fn flag(&self, letter: char) -> Option<bool> {
        let flags = self.details.machine.flags;
        match letter {
            'Z' => Some(flags.zero()),
            'S' => Some(flags.sign()),
            'O' => Some(flags.overflow()),
            _ => None,
        }
    }

    /// The final contents of memory.
    pub fn memory(&self) -> &[u8] {
        &self.details.machine.memory
    }

    /// Compares the run with the ISA model's, as `-t` does.
    ///
    /// ```
    /// let text = hclsim::bundled_design("pipe-broken").unwrap();
    /// let design = hclsim::Design::compile("broken.hcl", &text, &Default::default())?;
    /// let check = design.assemble("a.ys", "irmovq $3, %rax\naddq %rax, %rbx\nhalt")?.run(100).check();
    /// assert_eq!(check.agreement, hclsim::Agreement::Differs);
    /// assert_eq!(check.first_wrong_step.unwrap().location.unwrap().line, 2);
    /// # Ok::<(), hclsim::Error>(())
    /// ```
    pub fn check(&self) -> Check {
        let loaded = &self.program.loaded;
        let program = &loaded.program;
        let check = loaded.check(EngineKind::default(), &self.details);
        let first_wrong_step = check.wrong.as_ref().map(|(wrong, evidence)| WrongStep {
            cycle: wrong.cycle,
            location: program
                .span_at(wrong.pc)
                .map(|span| Location::new(&program.source, span)),
            message: report::check::account(loaded.places(), wrong, evidence),
        });
        Check {
            agreement: check.agreement(),
            first_wrong_step,
        }
    }
}

/// How one run compares with the ISA model's.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// The verdict.
    pub agreement: Agreement,
    /// Where it first went wrong or stopped making progress, if that could be found.
    pub first_wrong_step: Option<WrongStep>,
}

/// The first instruction that a design gets wrong.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WrongStep {
    /// When the damage was done, counted from 0.
    pub cycle: u64,
    /// Its line in the program, if it has one.
    pub location: Option<Location>,
    /// What it did, and what was expected.
    pub message: String,
}

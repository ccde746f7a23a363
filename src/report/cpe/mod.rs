//! The report of `hclsim cpe`.

mod caution;
mod chart;
mod failure;
mod json;
mod scoring;

use std::io::{self, Write};

pub use self::scoring::{PRIVATE_INSTRUCTION, Scoring, ScoringJson};
use super::profile::add_line;
use super::run::heading;
use crate::cpe::{Assessment, Blame, Cost, Function, LONGEST_TIMED, POINTS, Timing};
use crate::datapath::Design;
use crate::profile::LineKind;
use crate::source::{Align, Table, counted, grouped};
use crate::trace::Ending;

#[derive(Clone, Copy)]
pub struct Report<'a> {
    pub design: &'a Design,
    pub function: &'a Function,
    pub assessment: &'a Assessment,
}

impl Report<'_> {
    pub fn write_results(&self, out: &mut dyn Write) -> io::Result<()> {
        let assessment = self.assessment;
        let name = self.function.program.source.name();
        writeln!(out, "{}\n", heading(name, self.design))?;
        // The figures of a wrong function would only bury what is wrong with it.
        if let Some(timing) = &assessment.timing
            && assessment.failure.is_none()
        {
            writeln!(out, "{}", listing(timing))?;
            writeln!(out, "{}", chart::of_lengths(&timing.cpes()))?;
            self.write_causes(out, timing)?;
        }
        self.write_verdict(out)
    }

    /// Also says what to run next. `design` and `saved` are words for a command. The second is
    /// the driver's file, if any.
    pub fn write(&self, out: &mut dyn Write, design: &str, saved: Option<&str>) -> io::Result<()> {
        self.write_results(out)?;
        let failure = self.assessment.failure.as_ref();
        if let Some(failure) = failure.filter(|failure| failure.blame == Blame::Design) {
            // `test` leaves out an optional instruction that the design turns down.
            let lacking = match failure.outcome.ending {
                Ending::BadInstruction { code, .. } => self.design.isa.by_code(code),
                _ => None,
            };
            let flag = lacking.map(|known| format!(" --require {}", known.mnemonic));
            let flag = flag.unwrap_or_default();
            writeln!(
                out,
                "\n`hclsim test {design}{flag}` points at what to mend."
            )?;
        }
        match saved {
            Some(driver) => writeln!(out, "\nTo see it run: `hclsim view {design} {driver}`"),
            None if failure.is_some() => {
                writeln!(
                    out,
                    "\n`--save DIR` keeps its driver, for `trace` and `view`."
                )
            }
            None => Ok(()),
        }
    }

    fn write_causes(&self, out: &mut dyn Write, timing: &Timing) -> io::Result<()> {
        let total = timing.total();
        let lost: f64 = total.lost.values().sum();
        write!(out, "CPE = {:.2} instructions", total.total - lost)?;
        for (cause, share) in &total.lost {
            write!(out, " + {share:.2} {}", cause.name())?;
        }
        writeln!(out)?;
        let fill = self.design.ports.fill_cycles();
        if fill > 0 {
            writeln!(
                out,
                "The lab starts counting when the first instruction reaches write back, \
                 so it has {fill} cycles\nfewer than a run's report. These figures are the lab's."
            )?;
        }
        writeln!(out)
    }

    fn write_verdict(&self, out: &mut dyn Write) -> io::Result<()> {
        let assessment = self.assessment;
        match &assessment.failure {
            Some(found) => writeln!(out, "FAIL: {}", failure::text(*self, found).join("\n  "))?,
            None => writeln!(
                out,
                "Right for the lengths 0 to {LONGEST_TIMED}{}.",
                self.longer_lengths()
            )?,
        }
        let verdict = if assessment.is_too_long { "FAIL: " } else { "" };
        writeln!(out, "{verdict}{}", self.size_text())?;
        for caution in self.cautions() {
            writeln!(out, "Warning: {}", caution.join("\n  "))?;
        }
        if let Some(cpe) = assessment.cpe() {
            writeln!(out, "Average CPE {cpe:.2}")?;
        }
        write!(out, "Score {:.1} of {POINTS}", assessment.score())?;
        if !assessment.is_correct() {
            return writeln!(out, ", since it fails");
        }
        let scale = assessment.scale;
        writeln!(
            out,
            " (all at {:.2}, none at {:.2})",
            scale.full, scale.zero
        )
    }

    fn longer_lengths(&self) -> String {
        match self.assessment.longest_checked {
            LONGEST_TIMED => String::new(),
            longest => format!(", and some up to {longest}"),
        }
    }

    fn size_text(&self) -> String {
        let Function {
            bytes, all_bytes, ..
        } = *self.function;
        let mut size = counted(bytes, "byte");
        if all_bytes > bytes {
            size += &format!(" from `ncopy` to `End`, and {} in all", grouped(all_bytes));
        }
        format!(
            "{size}; the limit is {}.",
            grouped(self.assessment.most_bytes)
        )
    }

    /// Each is a few sentences.
    fn cautions(&self) -> Vec<Vec<String>> {
        let sentences = |found| caution::text(*self, found);
        self.assessment.cautions.iter().map(sentences).collect()
    }

    /// All that is wrong with it, one line for each thing.
    pub fn remarks(&self) -> Vec<String> {
        let failure = self.assessment.failure.as_ref();
        let failure = failure.map(|found| failure::text(*self, found).join(" "));
        let size = self.assessment.is_too_long.then(|| self.size_text());
        let cautions = self.cautions().into_iter().map(|caution| caution.join(" "));
        failure.into_iter().chain(size).chain(cautions).collect()
    }
}

fn listing(timing: &Timing) -> Table {
    let figures = |cost: &Cost| {
        let lost = (cost.lost.iter()).map(|(cause, share)| format!("{share:.2} {}", cause.name()));
        [
            format!("{:.2}", cost.total),
            Vec::from_iter(lost).join(", "),
        ]
    };
    let mut table = Table::new(0, &[Align::Right, Align::Right]);
    table.row(["line", "costs CPE", "of which"]);
    for (line, cost) in &timing.lines {
        let number = line.number.unwrap_or_default().to_string();
        let figures = match line.kind {
            LineKind::Label => Default::default(),
            _ => figures(cost),
        };
        add_line(&mut table, number, &figures, line);
    }
    let [total, lost] = figures(&timing.driver);
    table.row(["", &total, &lost, "(the driver's call)"]);
    table
}

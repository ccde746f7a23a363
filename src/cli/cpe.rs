//! `hclsim cpe`

use std::io::Write;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::failure::{Exit, Failure, show};
use super::files;
use super::inputs::{DesignFlags, number, program_source};
use super::progress::TERMINAL;
use crate::cpe::{self, Rules, Scale};
use crate::datapath::Sign;
use crate::isa::doubts_about_run;
use crate::jobs::{self, Overrides};
use crate::report::json;
use crate::source::shell_word;
use crate::verify::Budget;

fn scale(text: &str) -> Result<Scale, &'static str> {
    let cpe = |text: &str| text.trim().parse().ok().filter(|cpe: &f64| cpe.is_finite());
    let (full, zero) = text
        .split_once(',')
        .and_then(|(full, zero)| cpe(full).zip(cpe(zero)))
        .ok_or("expected two CPEs, as in 7.5,10.5")?;
    if full >= zero {
        return Err("the CPE for the full score comes first, and is the lower");
    }
    Ok(Scale { full, zero })
}

fn sign() -> impl TypedValueParser<Value = Sign> {
    PossibleValuesParser::new(["positive", "negative"]).map(|name| match name.as_str() {
        "positive" => Sign::Positive,
        _ => Sign::Negative,
    })
}

#[derive(clap::Args)]
pub struct RulesFlags {
    /// The most bytes that the function may take [default: 1000]
    #[arg(long, value_name = "N", value_parser = number)]
    max_bytes: Option<u64>,
    /// The CPEs that earn all 60 points, and none [default: 7.5,10.5; in 32 bits, 10,12.5]
    #[arg(long, value_name = "FULL,ZERO", value_parser = scale)]
    score: Option<Scale>,
    /// Which words the function must count [default: positive]
    #[arg(long, value_name = "SIGN", value_parser = sign())]
    ncopy_counts: Option<Sign>,
}

impl RulesFlags {
    pub fn is_given(&self) -> bool {
        self.max_bytes.is_some() || self.score.is_some() || self.ncopy_counts.is_some()
    }

    pub fn over(&self, others: Overrides) -> Overrides {
        let rules = Rules {
            most_bytes: self.max_bytes.unwrap_or(Rules::default().most_bytes),
            scale: self.score,
        };
        Overrides {
            rules,
            ncopy_counts: self.ncopy_counts,
            ..others
        }
    }
}

#[derive(clap::Args)]
pub struct Arguments {
    /// An HCL file, or a bundled design
    design: PathBuf,
    /// The .ys file with the function `ncopy`, and no driver
    function: PathBuf,
    #[command(flatten)]
    rules: RulesFlags,
    /// Write a driver into this folder: the one that fails, if any does
    #[arg(long, value_name = "DIR")]
    save: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: DesignFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let overrides = self.rules.over(self.flags.overrides());
        let (design, course) = &self.flags.design_and_course(&self.design, overrides)?;
        let source = program_source(&self.function)?;
        let scored = jobs::score(design, source, course, &Budget::unlimited(), TERMINAL)?;

        let sample = || cpe::sample_driver(design, &scored.function);
        let driver = scored.faulty_driver().unwrap_or_else(sample);
        let program = &scored.function.program;
        let doubts = doubts_about_run(&design.isa, program, driver.image(), driver.most_cycles());
        show(&program.source, &doubts);
        let mut saved = None;
        if let Some(folder) = &self.save {
            files::create_folder(folder)?;
            let path = files::save_program(out, folder, "driver", &driver.text())?;
            saved = Some(files::shown(&path));
        }
        let report = scored.report();
        if self.json {
            json::write(out, &report.to_json(saved))?;
        } else {
            let design = self.flags.command_text(design.source.name());
            report.write(out, &design, saved.as_deref().map(shell_word).as_deref())?;
        }
        Ok(Exit::of_check(scored.assessment.is_correct()))
    }
}

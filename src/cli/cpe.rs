//! `hclsim cpe`

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::course::Course;
use super::failure::{Exit, Failure, show};
use super::files;
use super::inputs::{DesignFlags, number, program_source, refuse_unfollowed};
use crate::cpe::{self, Driver, Function, Rules, Scale, Unassessed};
use crate::datapath::{Design, Sign};
use crate::isa::doubts_about_run;
use crate::report::cpe::Report;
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

    pub fn counted(&self, course: &Course) -> Sign {
        self.ncopy_counts.unwrap_or(course.ncopy_counts)
    }

    pub fn rules(&self) -> Rules {
        Rules {
            most_bytes: self.max_bytes.unwrap_or(Rules::default().most_bytes),
            scale: self.score,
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
        let (source, course) = self.flags.source_and_course(&self.design)?;
        let design = &Design::compile(&source, &course.options)?;
        show(&source, &design.warnings);
        refuse_unfollowed(design)?;
        let counted = self.rules.counted(&course);
        let function = &Function::read(program_source(&self.function)?, design, counted)?;
        let source = &function.program.source;
        show(source, &function.program.warnings);
        let assessment = &cpe::assess(design, function, self.rules.rules(), &Budget::unlimited())?;

        let driver = match assessment.faulty_call() {
            Some(call) => Driver::new(design, function, call.clone()),
            None => cpe::sample_driver(design, function),
        };
        let doubts = doubts_about_run(
            &design.isa,
            &function.program,
            driver.image(),
            driver.most_cycles(),
        );
        show(source, &doubts);
        let saved = match &self.save {
            Some(folder) => Some(save(out, folder, &driver)?),
            None => None,
        };
        let report = Report {
            design,
            function,
            assessment,
        };
        if self.json {
            json::write(out, &report.to_json(saved))?;
        } else {
            let design = self.flags.command_text(design.source.name());
            report.write(out, &design, saved.as_deref().map(shell_word).as_deref())?;
        }
        Ok(Exit::of_check(assessment.is_correct()))
    }
}

impl From<Unassessed> for Failure {
    fn from(error: Unassessed) -> Self {
        let help = match error {
            Unassessed::NoRoom { needed, .. } => {
                format!(
                    "ask for more with `--mem-size {}`",
                    needed.next_power_of_two()
                )
            }
            Unassessed::OverBudget => "`--budget N` allows more".to_owned(),
        };
        Self::usage(error.to_string(), help)
    }
}

fn save(out: &mut dyn Write, folder: &Path, driver: &Driver) -> Result<String, Failure> {
    files::create_folder(folder)?;
    let path = files::save_program(out, folder, "driver", &driver.text())?;
    Ok(files::shown(&path))
}

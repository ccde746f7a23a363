//! `hclsim cpe`

use std::io::Write;
use std::path::{Path, PathBuf};

use super::failure::{Exit, Failure, show};
use super::files;
use super::inputs::{DesignFlags, number, program_source};
use crate::cpe::{self, Assessment, Driver, Function, NoRoom, Rules, Scale};
use crate::datapath::Design;
use crate::isa::doubts_about_run;
use crate::report::cpe::Report;
use crate::report::json;
use crate::source::shell_word;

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

#[derive(clap::Args)]
pub struct RulesFlags {
    /// The most bytes that the function may take [default: 1000]
    #[arg(long, value_name = "N", value_parser = number)]
    max_bytes: Option<u64>,
    /// The CPEs that earn all 60 points, and none [default: 7.5,10.5; in 32 bits, 10,12.5]
    #[arg(long, value_name = "FULL,ZERO", value_parser = scale)]
    score: Option<Scale>,
}

impl RulesFlags {
    pub fn is_given(&self) -> bool {
        self.max_bytes.is_some() || self.score.is_some()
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
        let design = &self.flags.followed_design(&self.design)?;
        let function = &Function::read(program_source(&self.function)?, design)?;
        let source = &function.program.source;
        show(source, &function.program.warnings);
        let assessment = &cpe::assess(design, function, self.rules.rules()).map_err(no_room)?;

        let driver = driver_to_study(design, function, assessment);
        let doubts = doubts_about_run(
            &design.isa,
            &function.program,
            &driver.image,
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
            let mut value = report.to_json();
            value["saved"] = saved.into();
            json::write(out, &value)?;
        } else {
            let design = self.flags.command_text(design.source.name());
            report.write(out, &design, saved.as_deref().map(shell_word).as_deref())?;
        }
        Ok(Exit::of_check(assessment.is_correct()))
    }
}

pub fn no_room(error: NoRoom) -> Failure {
    let help = format!(
        "ask for more with `--mem-size {}`",
        error.needed.next_power_of_two()
    );
    Failure::usage(error.to_string(), help)
}

fn driver_to_study<'a>(
    design: &'a Design,
    function: &'a Function,
    assessment: &Assessment,
) -> Driver<'a> {
    match assessment.any_failure() {
        Some(failure) => Driver::new(design, function, failure.data.clone()),
        None => cpe::sample_driver(design, function),
    }
}

fn save(out: &mut dyn Write, folder: &Path, driver: &Driver) -> Result<String, Failure> {
    files::create_folder(folder)?;
    let path = files::save_program(out, folder, "driver", &driver.text())?;
    Ok(files::shown(&path))
}

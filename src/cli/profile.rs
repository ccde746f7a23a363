//! `hclsim profile`

use std::io::Write;
use std::path::PathBuf;

use super::failure::{Exit, Failure, tell};
use super::inputs::{DesignFlags, load, number};
use super::simulate::run_to_limit;
use crate::engine::EngineKind;
use crate::profile::Profile;
use crate::report::{self, json};
use crate::source::counted;

#[derive(clap::Args)]
pub struct Arguments {
    /// An HCL file, or a bundled design
    design: PathBuf,
    /// .yo or .ys files; lines with the same text are summed
    #[arg(required = true, value_name = "PROGRAM")]
    programs: Vec<PathBuf>,
    /// Stop each after N cycles [default: 1000000]
    #[arg(short = 'l', value_name = "N", value_parser = number)]
    limit: Option<u64>,
    /// Print the profile as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: DesignFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let design = self.flags.followed_design(&self.design)?;
        let mut profile = Profile::default();
        let mut endings = Vec::new();
        let mut subject = String::new();
        for path in &self.programs {
            let loaded = load(&design, path)?;
            let places = loaded.places();
            let outcome = run_to_limit(&loaded, EngineKind::default(), self.limit)?;
            subject = loaded.program.source.name().to_owned();
            if !outcome.halts_within(&loaded.program) {
                let ending = report::run::ending(places.code(), &outcome);
                tell(&format!("warning: {subject}: {ending}\n"));
            }
            endings.push(json::ending(places.code(), &outcome));
            profile.add(Profile::of_run(places, outcome.cycles));
        }
        if self.json {
            json::write(out, &report::profile::to_json(&profile, endings))?;
            return Ok(Exit::Done);
        }
        if self.programs.len() > 1 {
            subject = counted(self.programs.len() as u64, "program");
        }
        writeln!(out, "{}\n", report::run::heading(&subject, &design))?;
        report::profile::write(out, &profile)?;
        Ok(Exit::Done)
    }
}

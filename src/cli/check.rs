//! `hclsim check`

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use super::failure::{Exit, Failure, show};
use super::files;
use super::inputs::DesignFlags;
use crate::datapath::{Circuit, Compiled, compile};
use crate::jobs::Error;
use crate::report::json;
use crate::source::{Diagnostic, Rejection, Source, counted, listed};

/// How many undeclared names to list.
const MOST_NAMES: usize = 8;

#[derive(clap::Args)]
pub struct Arguments {
    /// An HCL file, or a bundled design
    design: PathBuf,
    /// Print the errors and warnings as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: DesignFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        if self.json {
            return self.write_json(out);
        }
        let compiled = self.compile()?;
        let circuit = compiled.circuit();
        show(&circuit.source, &circuit.warnings);
        let name = circuit.source.name();
        let what = match &compiled {
            Compiled::Processor(design) => format!("{}, {}", design.kind_name(), design.word),
            Compiled::StandAlone(_) => "a stand-alone circuit".to_owned(),
        };
        let warnings = match circuit.warnings.len() {
            0 => String::new(),
            count => format!(", with {}", counted(count as u64, "warning")),
        };
        writeln!(out, "{name} compiles ({what}){warnings}.")?;
        write_undeclared_names(out, circuit)?;
        Ok(Exit::Done)
    }

    fn compile(&self) -> Result<Compiled, Failure> {
        let (source, course) = self.flags.open(&self.design, self.flags.overrides())?;
        Ok(compile(&source, &course.options)?)
    }

    fn write_json(&self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let result = self.compile().map_err(|failure| self.as_rejection(failure));
        json::write(out, &json::compilation(&result))?;
        match result {
            Ok(_) => Ok(Exit::Done),
            Err(_) => Ok(Exit::Refused),
        }
    }

    /// A reader of JSON gets every failure as a diagnostic, even a missing file.
    fn as_rejection(&self, failure: Failure) -> Rejection {
        if let Failure::Job(Error::Rejected(rejection)) = failure {
            return rejection;
        }
        let file = Arc::new(Source::new(files::shown(&self.design), ""));
        Rejection::new(&file, vec![Diagnostic::about_file(failure)])
    }
}

/// A file with `quote` lines is a handout's, and may be graded with the classic tools.
fn write_undeclared_names(out: &mut dyn Write, circuit: &Circuit) -> io::Result<()> {
    let undeclared = circuit.module.undeclared_names();
    if circuit.module.quotes.is_empty() || undeclared.is_empty() {
        return Ok(());
    }
    let quoted = undeclared.iter().map(|name| format!("`{name}`"));
    let names = listed(quoted.take(MOST_NAMES), "or");
    writeln!(
        out,
        "It would not build with hcl2c, because it does not declare {names}."
    )
}

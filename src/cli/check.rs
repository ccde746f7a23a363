use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use super::failure::{Exit, Failure, show};
use super::files;
use super::inputs::DesignFlags;
use crate::datapath::{Compiled, compile};
use crate::report::json;
use crate::source::{Diagnostic, Rejection, Source, counted, listed};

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
        let result = self
            .flags
            .source(&self.design)
            .and_then(|(source, options)| Ok(compile(&source, &options)?));
        if self.json {
            let result = result.map_err(|failure| match failure {
                Failure::Rejected(rejection) => rejection,
                other => Rejection::new(
                    &Arc::new(Source::new(files::shown(&self.design), "")),
                    vec![Diagnostic::about_file(other)],
                ),
            });
            json::write(out, &json::compilation(&result))?;
            return Ok(if result.is_ok() {
                Exit::Done
            } else {
                Exit::Refused
            });
        }
        let compiled = result?;
        let circuit = compiled.circuit();
        show(&circuit.source, &circuit.warnings);
        let what = match &compiled {
            Compiled::Processor(design) => format!("{}, {}", design.datapath, design.word),
            Compiled::StandAlone(_) => "a stand-alone circuit".to_owned(),
        };
        let warnings = match circuit.warnings.len() {
            0 => String::new(),
            count => format!(", with {}", counted(count as u64, "warning")),
        };
        writeln!(
            out,
            "{} compiles ({what}){warnings}.",
            circuit.source.name()
        )?;
        // A file with `quote` lines is a handout's, and may be graded with the classic tools.
        let undeclared = circuit.module.undeclared_names();
        if !circuit.module.quotes.is_empty() && !undeclared.is_empty() {
            let names = listed(
                undeclared.iter().take(8).map(|name| format!("`{name}`")),
                "or",
            );
            writeln!(
                out,
                "It would not build with hcl2c, because it does not declare {names}."
            )?;
        }
        Ok(Exit::Done)
    }
}

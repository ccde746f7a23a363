//! `hclsim new`

use std::io::Write;
use std::path::PathBuf;

use super::failure::{Exit, Failure};
use super::files::{self, Format, Output};
use crate::datapath::{BUNDLED, Bundled};
use crate::jobs::Error;
use crate::source::Table;

#[derive(clap::Args)]
pub struct Arguments {
    /// A bundled design; with none, list them
    name: Option<String>,
    /// Where to write it, or - for standard output [default: NAME.hcl]
    #[arg(short = 'o', value_name = "FILE", requires = "name")]
    output: Option<PathBuf>,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let Some(name) = self.name else {
            write!(out, "{}", list_of_designs())?;
            return Ok(Exit::Done);
        };
        let Some(bundled) = Bundled::named(name.trim_end_matches(".hcl")) else {
            return Err(Error::NoDesign(files::shown(name.as_ref())).into());
        };
        let source = bundled.source();
        let path = self
            .output
            .unwrap_or_else(|| format!("{}.hcl", source.file_name()).into());
        let shown = files::shown(&path);
        let is_stream = files::is_open_stream(&path);
        if !is_stream && path.is_file() {
            let message = format!("{shown} already exists, and hclsim never overwrites a design");
            return Err(Failure::usage(message, "choose another name with -o"));
        }

        let output = Output::new(&path, Format::Design, &[]);
        output.write(out, |file| file.write_all(source.text().as_bytes()))?;
        if !is_stream {
            let flags = match bundled.extension {
                Some(extension) => format!(" --isa {extension}"),
                None => String::new(),
            };
            writeln!(
                out,
                "Wrote {shown}. After each edit, try it with `hclsim test {shown}{flags}`."
            )?;
        }
        Ok(Exit::Done)
    }
}

fn list_of_designs() -> Table {
    let mut table = Table::new(0, &[]);
    for bundled in &BUNDLED {
        table.row([bundled.name, bundled.summary()]);
    }
    table
}

//! `hclsim new`

use std::io::Write;
use std::path::PathBuf;

use super::failure::{Exit, Failure, tell};
use super::files::{self, Format, Output};
use super::kit::KitFlags;
use crate::assignment::BUNDLED_ASSIGNMENTS;
use crate::datapath::{BUNDLED, Bundled};
use crate::jobs::Error;
use crate::source::{Table, listed};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("subject").args(["name", "assignment"]))]
pub struct Arguments {
    /// A bundled design; with none, list them
    name: Option<String>,
    /// Where to write it, or - for standard output [default: NAME.hcl, or a folder NAME]
    #[arg(short = 'o', value_name = "FILE", requires = "subject")]
    output: Option<PathBuf>,
    #[command(flatten)]
    kit: KitFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        if let Some(name) = &self.kit.assignment {
            return self.kit.run(out, name, self.output.as_deref());
        }
        let Some(name) = self.name else {
            write!(out, "{}", list_of_designs())?;
            let names = listed(BUNDLED_ASSIGNMENTS.iter().map(|it| it.name), "and");
            tell(&format!("note: `--assignment` takes {names}\n"));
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

use std::io::Write;
use std::path::{Path, PathBuf};

use super::failure::{Exit, Failure};
use super::files::{self, Output};
use super::inputs::no_such_design;
use crate::datapath::{BUNDLED, Bundled};
use crate::report::Table;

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
            let mut table = Table::new(0, &[]);
            BUNDLED.iter().for_each(|bundled| table.row([bundled.name, bundled.summary()]));
            write!(out, "{table}")?;
            return Ok(Exit::Done);
        };
        let bundled =
            Bundled::named(name.trim_end_matches(".hcl")).ok_or_else(|| no_such_design(Path::new(&name)))?;
        let path = self.output.unwrap_or_else(|| format!("{}.hcl", bundled.source().file_name()).into());
        if path.is_file() {
            let message =
                format!("{} already exists, and hclsim never overwrites a design", files::shown(&path));
            return Err(Failure::usage(message, "choose another name with -o"));
        }
        Output { path: &path, inputs: &[] }.write(out, |file| file.write_all(bundled.text.as_bytes()))?;
        if !files::is_standard_stream(&path) {
            let isa = bundled.extension.map(|name| format!(" --isa {name}")).unwrap_or_default();
            writeln!(
                out,
                "Wrote {0}. After each edit, try it with `hclsim test {0}{isa}`.",
                files::shown(&path)
            )?;
        }
        Ok(Exit::Done)
    }
}

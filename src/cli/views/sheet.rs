//! Where a diagram or a table goes, and the blanks and the key for an exam.

use std::path::{Path, PathBuf};

use crate::cli::failure::Failure;
use crate::cli::files::{Format, Output};
use crate::cli::inputs::number;

#[derive(clap::Args)]
pub struct Sheet {
    /// Write it to a file: as text, or a diagram as SVG if the name ends in .svg
    #[arg(
        short = 'o',
        value_name = "FILE",
        default_value = "-",
        hide_default_value = true
    )]
    output: PathBuf,
    /// Leave blanks to fill in, from this cycle on [default: from the first]
    #[arg(long, value_name = "N", value_parser = number)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "0")]
    blank: Option<u64>,
    /// Also write it with the blanks filled in
    #[arg(long, value_name = "FILE", requires = "blank")]
    key: Option<PathBuf>,
    /// Write JSON
    #[arg(long)]
    pub json: bool,
}

/// The question, or its key.
pub struct Version<'a> {
    pub output: Output<'a>,
    pub path: &'a Path,
    pub first_blank: Option<u64>,
}

impl Sheet {
    /// Each is known to be fit for writing. `format` is the one to have if not JSON.
    pub fn versions<'a>(
        &'a self,
        format: Format,
        inputs: &'a [&'a Path],
    ) -> Result<Vec<Version<'a>>, Failure> {
        if self.key.as_ref() == Some(&self.output) {
            return Err(Failure::usage(
                "the key would go where the question does",
                "give `--key` and `-o` different files",
            ));
        }
        let format = if self.json { Format::Json } else { format };
        let mut wanted = vec![(&self.output, self.blank)];
        wanted.extend(self.key.as_ref().map(|key| (key, None)));
        let mut versions = Vec::new();
        for (path, first_blank) in wanted {
            let output = Output::new(path, format, inputs);
            output.check()?;
            versions.push(Version {
                output,
                path,
                first_blank,
            });
        }
        Ok(versions)
    }
}

//! `grade --cpe`: finds each student's function, and scores it on that student's design.

use std::path::{Path, PathBuf};

use crate::cli::cpe::{RulesFlags, no_room};
use crate::cli::failure::Failure;
use crate::cli::files;
use crate::cpe::{self, Function, Rules};
use crate::datapath::{Design, Options};
use crate::report::cpe::{Report, Scoring};

#[derive(clap::Args)]
pub struct ScoringFlags {
    /// Also score the file of this name beside each design, as `hclsim cpe` does
    #[arg(long, value_name = "NAME")]
    cpe: Option<PathBuf>,
    #[command(flatten)]
    rules: RulesFlags,
}

pub struct Scorer {
    name: String,
    rules: Rules,
}

impl ScoringFlags {
    pub fn scorer(&self) -> Result<Option<Scorer>, Failure> {
        let Some(name) = &self.cpe else {
            if self.rules.is_given() {
                let message = "--max-bytes and --score are for a function, and there is none";
                return Err(Failure::usage(message, "add `--cpe ncopy.ys`"));
            }
            return Ok(None);
        };
        if name.file_name() != Some(name.as_os_str()) {
            let message = format!("{} is a path, and --cpe takes a name", files::shown(name));
            let help = "each student's own file is found beside their design: `--cpe ncopy.ys`";
            return Err(Failure::usage(message, help));
        }
        Ok(Some(Scorer {
            name: files::shown(name),
            rules: self.rules.rules(),
        }))
    }
}

impl Scorer {
    /// `design` was compiled from `path`, with `options` but for the size of memory.
    pub fn score(&self, path: &Path, design: &Design, options: &Options) -> Scoring {
        let file = self.file_beside(path);
        if !file.is_file() {
            return Scoring::missing(files::shown(&file));
        }
        self.try_to_score(&file, design, options)
            .unwrap_or_else(|failure| Scoring::refused(files::shown(&file), failure.to_string()))
    }

    /// The lab's `make handin` puts a class in one folder: `ann-1-pipe-full.hcl`, `ann-1-ncopy.ys`.
    /// So where a folder has such names, a plain `ncopy.ys` is nobody's.
    fn file_beside(&self, design: &Path) -> PathBuf {
        let name = design.file_name().unwrap_or_default().to_string_lossy();
        let start = name.rfind("pipe").or(name.rfind("seq")).unwrap_or(0);
        let own = design.with_file_name(format!("{}{}", &name[..start], self.name));
        let has_prefix = |entry: std::fs::DirEntry| {
            let name = entry.file_name().to_string_lossy().into_owned();
            name != self.name && name.ends_with(&self.name) && !name.starts_with('.')
        };
        let entries = std::fs::read_dir(files::folder_of(design));
        if entries.is_ok_and(|entries| entries.flatten().any(has_prefix)) {
            own
        } else {
            design.with_file_name(&self.name)
        }
    }

    fn try_to_score(
        &self,
        file: &Path,
        design: &Design,
        options: &Options,
    ) -> Result<Scoring, Failure> {
        let resized = design.with_memory_size(options.memory_size, options)?;
        let design = resized.as_ref().unwrap_or(design);
        let function = &Function::read(files::read(file)?, design)?;
        let assessment = &cpe::assess(design, function, self.rules).map_err(no_room)?;
        Ok(Scoring::of(Report {
            design,
            function,
            assessment,
        }))
    }
}

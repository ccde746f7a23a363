//! The programs that `--save` keeps.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::{Format, Output, read};
use crate::cli::failure::Failure;

pub fn create_folder(folder: &Path) -> Result<(), Failure> {
    std::fs::create_dir_all(folder).map_err(Failure::writing(folder))
}

/// A file that is there already may have been edited, so a new program takes the next free number.
pub fn save_program(
    out: &mut dyn Write,
    folder: &Path,
    stem: &str,
    text: &str,
) -> Result<PathBuf, Failure> {
    let is_same = |path: &Path| path.is_file() && read(path).is_ok_and(|old| old.text() == text);
    let mut paths = (1..).map(|number: u64| folder.join(format!("{stem}-{number}.ys")));
    let path = paths
        .find(|path| path.symlink_metadata().is_err() || is_same(path))
        .unwrap_or_default();
    if !path.exists() {
        let output = Output::new(&path, Format::Assembly, &[]);
        output.write(out, |file| file.write_all(text.as_bytes()))?;
    }
    Ok(path)
}

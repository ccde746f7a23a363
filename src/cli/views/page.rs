//! Where the page goes, and which cycles it has.

use std::path::{Path, PathBuf};

use super::browser;
use super::window::{SHORT, Size, Window};
use crate::cli::failure::{Failure, tell};
use crate::cli::files;
use crate::cli::inputs::Loaded;
use crate::cli::simulate::run_to_limit;
use crate::engine::EngineKind;
use crate::trace::Outcome;
use crate::verify::{self, Check};
use crate::view::page::{OPENING, Page};

const SIZE: Size = Size {
    usual: 10_000,
    ..SHORT
};

/// Unless `window` says otherwise, the page has the first wrong step in it.
pub(super) fn new<'a>(
    loaded: &'a Loaded,
    outcome: &'a Outcome,
    check: &'a Check,
    mut window: Window,
) -> Result<Page<'a>, Failure> {
    let late = check
        .wrong
        .as_ref()
        .map(|(wrong, _)| wrong.cycle)
        .filter(|&cycle| cycle >= SIZE.usual);
    if let Some(cycle) = late.filter(|_| !window.is_given()) {
        let from = cycle - SIZE.usual / 2;
        tell(&format!(
            "note: the page starts at cycle {from}, to have the first wrong step in it\n"
        ));
        window.from = Some(from);
    }
    let cycles = window.within(outcome.cycles, SIZE, "the page")?;
    Ok(crate::page::of_run(loaded.places(), outcome, check, cycles))
}

/// The user has not named this file, so it is replaced only if hclsim wrote it.
pub(super) fn usual_path<'a>() -> Result<&'a Path, Failure> {
    let path = Path::new("run.html");
    let start = files::start_of(path);
    if start.is_empty() || start.starts_with(OPENING.as_bytes()) {
        return Ok(path);
    }
    Err(Failure::usage(
        "there is a run.html here that hclsim did not write",
        "name the page with -o",
    ))
}

/// What `-g` does: writes the page for a run of up to `limit` cycles, says where, and opens it.
pub fn open_page(loaded: &Loaded, limit: Option<u64>, window: Window) -> Result<(), Failure> {
    let outcome = &run_to_limit(loaded, EngineKind::default(), limit)?;
    let check = verify::check(
        &loaded.design,
        &loaded.image,
        EngineKind::default(),
        outcome,
    );
    let page = new(loaded, outcome, &check, window)?;
    let write = |path: &Path| {
        files::replace(path, false, |file| page.write(file)).map(|()| path.to_owned())
    };
    // This folder comes first, because a sandboxed browser cannot read the temporary one.
    let path = usual_path()
        .and_then(write)
        .or_else(|_| write(&temporary_path()?))?;
    let path = std::path::absolute(&path).unwrap_or(path);
    tell(&match browser::open(&path) {
        true => format!("Opened {}\n", files::shown(&path)),
        false => format!(
            "No browser could be opened. The page is {}\n",
            files::shown(&path)
        ),
    });
    Ok(())
}

fn temporary_path() -> Result<PathBuf, Failure> {
    let file = tempfile::Builder::new()
        .prefix("hclsim-")
        .suffix(".html")
        .disable_cleanup(true)
        .tempfile();
    file.map(|file| file.path().to_owned())
        .map_err(|error| Failure::Write {
            name: "the page".to_owned(),
            error,
        })
}

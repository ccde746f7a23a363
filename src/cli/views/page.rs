//! Where the page goes, and which cycles it has.

use std::path::{Path, PathBuf};

use super::browser;
use super::window::{SHORT, Size, Window, note_cycles_left_out};
use crate::cli::failure::{Failure, tell};
use crate::cli::files;
use crate::cli::progress::CtrlC;
use crate::cli::simulate::run_quietly;
use crate::engine::EngineKind;
use crate::jobs::Loaded;
use crate::trace::{History, Outcome};
use crate::verify::Check;
use crate::view::page::{OPENING, Page};

const SIZE: Size = Size {
    usual: crate::page::USUAL_CYCLES,
    ..SHORT
};

/// Unless `window` says otherwise, the page has the first wrong step in it.
pub(super) fn new<'a>(
    loaded: &'a Loaded,
    outcome: &'a Outcome,
    check: &'a Check,
    window: Window,
) -> Result<Page<'a>, Failure> {
    let asked = window.choose(outcome.cycles, SIZE, "the page")?;
    let cycles = window.is_given().then(|| asked.clone());
    let page = crate::page::of_run(loaded.places(), outcome, check, cycles);
    let shown = &page.history.cycles;
    let first = shown.start();
    if first > asked.start() {
        tell(&format!(
            "note: the page starts at cycle {first}, to have the first wrong step in it\n"
        ));
    }
    let last_wanted = (first + asked.end() - asked.start()).min(outcome.cycles - 1);
    let is_full = *shown.end() < last_wanted;
    if is_full {
        tell("note: this design has so many values that the page has room for fewer cycles\n");
    }
    if is_full || window.to.is_none() {
        note_cycles_left_out("the page", shown, outcome.cycles);
    }
    Ok(page)
}

/// For a picture: the cycle of `--from`, with the one before it, which says what is held.
pub(super) fn one_cycle(
    loaded: &Loaded,
    outcome: &Outcome,
    window: Window,
) -> Result<(History, u64), Failure> {
    let cycle = *window.choose(outcome.cycles, SIZE, "the picture")?.start();
    if window.from.is_none() || window.to.is_some_and(|to| to != cycle) {
        tell(&format!(
            "note: the picture shows cycle {cycle} only; --from chooses another\n"
        ));
    }
    let nodes = Page::nodes_shown(&loaded.design);
    let cycles = cycle.saturating_sub(1)..=cycle;
    let history = History::record(&loaded.design, &loaded.image, cycles, &nodes, u64::MAX);
    Ok((history, cycle))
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

/// What a shim's `-g` does: runs up to `limit` cycles, with no warnings, and opens the page.
pub fn open_page(loaded: &Loaded, limit: Option<u64>, window: Window) -> Result<(), Failure> {
    let outcome = run_quietly(loaded, EngineKind::default(), limit, CtrlC::EndsProcess)?;
    open(loaded, &outcome, window)
}

/// Writes the page for a finished run, opens it, and says where it is.
pub(super) fn open(loaded: &Loaded, outcome: &Outcome, window: Window) -> Result<(), Failure> {
    let check = loaded.check(EngineKind::default(), outcome);
    let page = new(loaded, outcome, &check, window)?;
    let path = save(&page)?;
    let path = std::path::absolute(&path).unwrap_or(path);
    let name = files::shown(&path);
    if browser::open(&path) {
        tell(&format!("Opened {name}\n"));
    } else {
        tell(&format!("No browser could be opened. The page is {name}\n"));
    }
    Ok(())
}

/// This folder is tried first, because a sandboxed browser cannot read the temporary one.
fn save(page: &Page) -> Result<PathBuf, Failure> {
    let write = |path: &Path| files::replace(path, false, |file| page.write(file));
    if let Ok(path) = usual_path()
        && write(path).is_ok()
    {
        return Ok(path.to_owned());
    }
    let path = temporary_path()?;
    write(&path)?;
    Ok(path)
}

fn temporary_path() -> Result<PathBuf, Failure> {
    let created = tempfile::Builder::new()
        .prefix("hclsim-")
        .suffix(".html")
        .disable_cleanup(true)
        .tempfile();
    match created {
        Ok(file) => Ok(file.path().to_owned()),
        Err(error) => Err(Failure::Write {
            name: "the page".to_owned(),
            error,
        }),
    }
}

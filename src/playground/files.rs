//! The files of a request, and what takes the place of the command line's flags.

use std::sync::Arc;

use serde::Deserialize;

use super::replies::{Decoded, FileRole, MenuEntry};
use super::{Problem, Reply};
use crate::datapath::{BUNDLED, Bundled, FileKind, Options, Settings, compile};
use crate::editor::RawText;
use crate::isa::{BundledExtension, Header};
use crate::jobs::{self, Overrides};
use crate::report::check::CommandWords;
use crate::source::{LanguageHint, MAX_FILE_BYTES, Source, Unreadable, shell_word};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "Text"))]
pub struct File {
    pub name: String,
    pub text: String,
}

impl File {
    pub fn source(&self) -> Result<Source, Problem> {
        if self.text.len() > MAX_FILE_BYTES {
            return Err(jobs::Error::Unreadable(self.name.clone(), Unreadable::TooLarge).into());
        }
        Ok(Source::new(&self.name, &self.text))
    }
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Course {
    /// Any of `hclsim.toml`, `isa.h` and instruction-set files.
    files: Vec<File>,
    /// The names of bundled ones.
    instruction_sets: Vec<String>,
    require: Vec<String>,
    classic_order: bool,
}

impl Course {
    /// The page's instruction sets and open files add to those that the settings name.
    pub fn resolve(&self) -> Result<jobs::Course, Problem> {
        let settings = match self.files.iter().find(|file| file.name == Settings::FILE) {
            Some(file) => Settings::read(file.source()?)?,
            None => Settings::default(),
        };
        let mut overrides = Overrides {
            classic_order: self.classic_order,
            ..Overrides::default()
        };
        overrides.plan.extras.required = self.require.clone();
        let mut course = jobs::Course::new(settings.clone(), &overrides)?;
        for path in self.instruction_sets.iter().chain(&settings.isa) {
            let source = course
                .carried_file(path)
                .map_or_else(|| self.instruction_set(path), Ok)?;
            course.options.catalogue.add(source)?;
        }
        let catalogue = &mut course.options.catalogue;
        for file in &self.files {
            if file.name.to_ascii_lowercase().ends_with(".h") {
                catalogue.header = Some(Header::read(&file.source()?));
            } else if file.name != Settings::FILE {
                catalogue.add(file.source()?)?;
            }
        }
        Ok(course)
    }

    /// A page has no folders, so only the last part of a path counts.
    fn instruction_set(&self, path: &str) -> Result<Source, Problem> {
        let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
        if let Some(file) = self.files.iter().find(|file| file.name == name) {
            return file.source();
        }
        let missing = || Problem::of(format!("the course needs {name}: open that file too"));
        Ok(BundledExtension::named(path).ok_or_else(missing)?.source())
    }

    /// The flags that say the same, where `hclsim.toml` and `isa.h` are in their usual places.
    fn flags(&self) -> String {
        let files = self.files.iter().map(|file| &file.name);
        let own = files.filter(|&name| name.ends_with(".toml") && name != Settings::FILE);
        let mut flags = String::new();
        for name in self.instruction_sets.iter().chain(own) {
            flags += &format!(" --isa={}", shell_word(name));
        }
        if self.classic_order {
            flags += " --classic-order";
        }
        flags
    }
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Work {
    pub design: File,
    pub program: File,
    pub course: Course,
    /// As `-l`.
    pub limit: u64,
    /// Whether a repair is looked for, if a test or a proof fails.
    #[serde(default)]
    #[cfg_attr(test, ts(as = "Option<bool>", optional))]
    pub repairs: bool,
    /// For a stand-alone circuit: its inputs' values, in each cycle so far.
    pub inputs: Vec<indexmap::IndexMap<String, String>>,
}

impl Work {
    pub fn design_text(&self) -> RawText {
        RawText::new(&self.design.name, &self.design.text)
    }

    pub fn design_source(&self) -> Result<Arc<Source>, Problem> {
        Ok(Arc::new(self.design.source()?))
    }

    pub fn command_words(&self) -> CommandWords {
        CommandWords {
            design: shell_word(&self.design.name) + &self.course.flags(),
            program: shell_word(&self.program.name),
        }
    }
}

pub fn menu() -> Vec<MenuEntry> {
    let entry = |bundled: &Bundled| MenuEntry {
        name: bundled.name,
        text: bundled.source().text().to_owned(),
        instruction_sets: Vec::from_iter(bundled.extension),
    };
    BUNDLED.iter().map(entry).collect()
}

/// `languages` are the browser's, which help to choose among old encodings.
pub fn decode(name: &str, bytes: &[u8], languages: &[String]) -> Reply<Decoded> {
    let hint = (languages.iter()).find_map(|language| LanguageHint::of_locale(language));
    let source = Arc::new(jobs::decode(name, bytes, hint)?);
    let kind = kind_of(&source).ok_or_else(|| {
        Problem::of(format!(
            "cannot use {name}: it is not a design, a program, `isa.h` or a `.toml` file"
        ))
    })?;
    let text = source.text().to_owned();
    Ok(Decoded { kind, text })
}

/// A whole folder may be dropped, with its Makefile and its C.
fn kind_of(source: &Arc<Source>) -> Option<FileRole> {
    let name = source.name().to_ascii_lowercase();
    match name.rsplit_once('.').map(|(_, ending)| ending) {
        Some("ys" | "yo") => Some(FileRole::Program),
        Some("toml") => Some(FileRole::Course),
        Some("h") => name.contains("isa").then_some(FileRole::Course),
        Some("c") => None,
        _ if name.contains(".hcl") => Some(FileRole::Design),
        _ if compile(source, &Options::default()).is_ok() => Some(FileRole::Design),
        _ => (FileKind::of(source) == Some(FileKind::Program)).then_some(FileRole::Program),
    }
}

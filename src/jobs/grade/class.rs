//! Finds the designs in a class's folders, and the students who have handed in none.

use std::path::{Path, PathBuf};

use crate::datapath::Settings;
use crate::jobs::course::{bundled_design, settings_near};
use crate::jobs::{Course, Error, Files, Overrides, PathKind, folder_of, has_extension, shown};
use crate::source::listed;

/// For each entry of a folder that is named: a link in it could lead to the whole disk.
const MOST_ENTRIES: usize = 100_000;
const MOST_DEPTH: usize = 24;
const MOST_NAMED: usize = 3;
pub const ARCHIVES: [&str; 10] = [
    "zip", "tar", "gz", "tgz", "bz2", "xz", "zst", "7z", "rar", "jar",
];
/// These are parts of the handout or of an archive, and no student's.
const NOT_STUDENTS: [&str; 7] = [
    "sim", "seq", "pipe", "misc", "ptest", "y86-code", "__MACOSX",
];
/// A name with only such words is one that a student gives to a part or a version of their work.
const VERSION_WORDS: &str = "archlab attempt backup bak code copy draft final fixed handin handout \
    hcl lab latest my new old orig origin original part parta partb partc solution src submission submit \
    starter test tmp try v ver version work";

pub enum Submission {
    Design(PathBuf),
    Unusable { path: PathBuf, reason: String },
}

#[derive(Default)]
pub struct Class {
    pub submissions: Vec<Submission>,
    /// Loose files that could be somebody's, and misnamed designs beside one that counts.
    pub passed_over: Vec<PathBuf>,
    /// The teacher's, once [`Class::course`] has found it.
    pub(super) settings_file: Option<PathBuf>,
    /// The folder that the submissions are in, if it seems not to be one of them.
    folder: Option<PathBuf>,
    /// The files and folders that were named, without the bundled designs.
    named: Vec<PathBuf>,
}

/// A file or a folder, as it was found.
struct Entry {
    path: PathBuf,
    kind: Kind,
}

enum Kind {
    Design,
    /// A file that may hold a design, but not as it is; with what it is.
    Disguised(&'static str),
    OtherFile,
    Folder(Vec<Entry>),
    Unsearched(String),
}

impl Class {
    pub fn find(files: &dyn Files, arguments: &[PathBuf]) -> Result<Self, Error> {
        let mut class = Self::default();
        for path in arguments {
            if files.exists(path) {
                class.named.push(path.clone());
            }
            if files.is_file(path)
                || bundled_design(files, path).is_some() && !files.is_folder(path)
            {
                class.submissions.push(Submission::Design(path.clone()));
                continue;
            }
            if files.kind(path) == PathKind::Missing {
                return Err(Error::NoDesign(shown(path)));
            }
            let root = search(files, path);
            let is_alone = arguments.len() == 1;
            if is_alone && root.holds_a_class() {
                class.folder = Some(path.clone());
            }
            class.add_named(&root, is_alone)?;
        }
        if arguments.len() > 1 {
            class.folder = common_folder(files, arguments);
        }
        Ok(class)
    }

    /// The teacher's course.
    pub fn course(&mut self, files: &dyn Files, overrides: &Overrides) -> Result<Course, Error> {
        self.settings_file = match &overrides.settings_file {
            Some(named) => Some(named.clone()),
            None => self.settings(files)?,
        };
        Course::read(files, self.settings_file.as_deref(), overrides)
    }

    /// The teacher's settings. It refuses to guess whether a file is the teacher's or a student's,
    /// since either mistake would change a grade.
    fn settings(&self, files: &dyn Files) -> Result<Option<PathBuf>, Error> {
        let current = settings_near(files, Path::new("."));
        let doubtful = match (current, &self.folder) {
            (Some(current), _) if self.may_be_a_students(files, &current) => Some(current),
            (Some(current), _) => return Ok(Some(current)),
            (None, Some(folder)) => {
                match (settings_near(files, folder), settings_above(files, folder)) {
                    // With settings of its own as well, the folder may be one student's after all.
                    (_, Some(above)) if files.is_file(&folder.join(Settings::FILE)) => Some(above),
                    (Some(nearest), _) if !holds_several_students(files, folder) => Some(nearest),
                    (nearest, _) => return Ok(nearest),
                }
            }
            (None, None) => self
                .named
                .iter()
                .find_map(|path| settings_around(files, path)),
        };
        doubtful.map_or(Ok(None), |path| Err(Error::DoubtfulSettings(shown(&path))))
    }

    /// Whether the file is inside a folder that is being graded, and is no class's.
    fn may_be_a_students(&self, files: &dyn Files, settings: &Path) -> bool {
        let Ok(settings) = files.canonical(settings) else {
            return false;
        };
        let holds_it = |folder: &&PathBuf| {
            let real = files.canonical(folder);
            real.is_ok_and(|real| settings.starts_with(real))
        };
        let mut holders = self.named.iter().filter(holds_it);
        holders.any(|folder| !holds_several_students(files, folder))
    }

    fn add_named(&mut self, root: &Entry, is_alone: bool) -> Result<(), Error> {
        let before = self.submissions.len();
        // One of several folders, with no design in it, is one student's.
        if is_alone || root.has_design() {
            self.add_children(root, true);
        }
        if self.submissions.len() > before {
            return Ok(());
        }
        if is_alone {
            return Err(Error::NoSubmissions);
        }
        self.submissions.push(root.unusable());
        Ok(())
    }

    /// If they `are_students`, each child that has no design gets a row all the same.
    fn add_children(&mut self, folder: &Entry, are_students: bool) {
        for child in folder.children() {
            match child.kind {
                Kind::Design => self
                    .submissions
                    .push(Submission::Design(child.path.clone())),
                Kind::Unsearched(_) => self.submissions.push(child.unusable()),
                Kind::Folder(_) if child.has_design() => {
                    self.add_children(child, child.is_section())
                }
                Kind::Disguised(_) if !are_students && child.is_misnamed_design() => {
                    self.passed_over.push(child.path.clone())
                }
                _ if !are_students
                    || child.is_named(&NOT_STUDENTS)
                    || child.is_named(&[Settings::FILE]) => {}
                Kind::OtherFile => self.passed_over.push(child.path.clone()),
                Kind::Folder(_) | Kind::Disguised(_) => self.submissions.push(child.unusable()),
            }
        }
    }
}

/// As `final`, `part-b`, `v2` and `pipe-full` are.
pub fn is_named_as_version(name: &str) -> bool {
    let name = name.to_lowercase();
    let words = Vec::from_iter(name.split(|c: char| !c.is_alphabetic()));
    let is_version = |word: &&str| VERSION_WORDS.split(' ').any(|known| known == *word);
    // A long number is an id, as in `submission_123456`.
    let has_id = name.chars().filter(char::is_ascii_digit).count() > 2;
    let is_of_handout = |word: &&str| NOT_STUDENTS.contains(word);
    words.first().is_some_and(is_of_handout)
        || !has_id
            && words.iter().any(is_version)
            && words.iter().all(|word| word.len() < 2 || is_version(word))
}

fn holds_several_students(files: &dyn Files, folder: &Path) -> bool {
    search(files, folder).students() > 1
}

fn settings_above(files: &dyn Files, folder: &Path) -> Option<PathBuf> {
    settings_near(files, files.canonical(folder).ok()?.parent()?)
}

/// A settings file that would count if the class round this submission were graded.
fn settings_around(files: &dyn Files, submission: &Path) -> Option<PathBuf> {
    if files.is_folder(submission) {
        return settings_above(files, submission);
    }
    let folder = folder_of(submission);
    let beside = folder.join(Settings::FILE);
    let is_of_class = files.is_file(&beside) && search(files, folder).holds_a_class();
    settings_above(files, folder).or(is_of_class.then_some(beside))
}

/// The folder above several submissions. Files of one folder may all be one student's.
fn common_folder(files: &dyn Files, arguments: &[PathBuf]) -> Option<PathBuf> {
    let own_folder = |path: &PathBuf| {
        let is_folder = files.is_folder(path);
        let folder = if is_folder { path } else { folder_of(path) };
        files.absolute(folder).ok()
    };
    let folders: Vec<PathBuf> = arguments.iter().filter_map(own_folder).collect();
    let holds_all = |above: &&Path| folders.iter().all(|folder| folder.starts_with(above));
    let common = folders.first()?.ancestors().find(holds_all)?;
    let is_students = |folder: &PathBuf| {
        let first = folder
            .strip_prefix(common)
            .ok()
            .and_then(|below| below.iter().next());
        first.is_some_and(|name| NOT_STUDENTS.iter().all(|other| name != *other))
    };
    folders.iter().any(is_students).then(|| common.to_owned())
}

impl Entry {
    fn children(&self) -> &[Entry] {
        match &self.kind {
            Kind::Folder(children) => children,
            _ => &[],
        }
    }

    fn is_named(&self, names: &[&str]) -> bool {
        self.path
            .file_name()
            .is_some_and(|own| names.iter().any(|name| own.eq_ignore_ascii_case(name)))
    }

    /// As `pipe-full.hcl.txt` is, and the handout's `hcl.y` is not.
    fn is_misnamed_design(&self) -> bool {
        let stem = self.path.file_stem().unwrap_or_default();
        has_extension(Path::new(stem), &["hcl"])
    }

    fn has_design(&self) -> bool {
        matches!(self.kind, Kind::Design) || self.children().iter().any(Entry::has_design)
    }

    /// Whether a folder has students' folders in it, as opposed to the parts of one's handout.
    fn is_section(&self) -> bool {
        let is_students = |child: &&Entry| {
            matches!(child.kind, Kind::Folder(_))
                && child.has_design()
                && !child.is_named(&NOT_STUDENTS)
        };
        !self.is_named(&NOT_STUDENTS) && self.children().iter().any(|child| is_students(&child))
    }

    /// As [`Entry::is_section`], or with several designs that are not named as the handout's are.
    fn holds_a_class(&self) -> bool {
        let is_students = |child: &&Entry| {
            let name = child.path.file_name().unwrap_or_default().to_string_lossy();
            matches!(child.kind, Kind::Design)
                && !name.starts_with("seq")
                && !name.starts_with("pipe")
        };
        self.is_section() || self.children().iter().filter(is_students).count() > 1
    }

    /// How many entries with a design, in it or in its sections, have what could be a student's name.
    fn students(&self) -> usize {
        let count = |child: &Entry| match child.kind {
            Kind::Folder(_) if child.is_section() => child.students(),
            _ => usize::from(child.has_design() && !child.is_named_as_version()),
        };
        self.children().iter().map(count).sum()
    }

    fn is_named_as_version(&self) -> bool {
        is_named_as_version(&self.path.file_stem().unwrap_or_default().to_string_lossy())
    }

    /// What in it may hold a design, or could not be searched.
    fn near_misses(&self, top: &Path, found: &mut Vec<String>) {
        let name = shown(self.path.strip_prefix(top).unwrap_or(&self.path));
        match &self.kind {
            Kind::Disguised(what) => found.push(format!("{name} {what}")),
            Kind::Unsearched(why) => found.push(format!("{name} {why}")),
            _ => {}
        }
        for child in self.children() {
            child.near_misses(top, found);
        }
    }

    fn unusable(&self) -> Submission {
        let is_folder = matches!(self.kind, Kind::Folder(_));
        let top = if is_folder {
            &self.path
        } else {
            folder_of(&self.path)
        };
        let mut misses = Vec::new();
        self.near_misses(top, &mut misses);
        let misses = listed(misses.iter().take(MOST_NAMED), "and");
        let reason = match (is_folder, misses.is_empty()) {
            (_, true) => "there is no .hcl file in this folder".to_owned(),
            (true, false) => format!("there is no .hcl file in this folder; {misses}"),
            (false, false) => misses,
        };
        Submission::Unusable {
            path: self.path.clone(),
            reason,
        }
    }
}

fn search(files: &dyn Files, path: &Path) -> Entry {
    let mut search = Search {
        files,
        within: Vec::new(),
        entries_seen: 0,
    };
    search.entry(path.to_owned())
}

struct Search<'a> {
    files: &'a dyn Files,
    /// The real paths of the folders that it is inside.
    within: Vec<PathBuf>,
    entries_seen: usize,
}

impl Search<'_> {
    fn entry(&mut self, path: PathBuf) -> Entry {
        let name = path.file_name().unwrap_or_default();
        let name = name.to_string_lossy().to_lowercase();
        let kind = match self.files.kind(&path) {
            PathKind::Folder => self
                .folder(&path)
                .map_or_else(Kind::Unsearched, Kind::Folder),
            PathKind::BrokenLink | PathKind::Missing => Kind::Disguised("is a link to nothing"),
            PathKind::Special => Kind::Disguised("is not an ordinary file"),
            _ if has_extension(&path, &["hcl"]) => Kind::Design,
            _ if has_extension(&path, &ARCHIVES) => {
                Kind::Disguised("is an archive, to be unpacked")
            }
            _ if name.contains("hcl") && name != Settings::FILE => {
                Kind::Disguised("would count if its name ended in .hcl")
            }
            PathKind::File => Kind::OtherFile,
        };
        Entry { path, kind }
    }

    fn folder(&mut self, path: &Path) -> Result<Vec<Entry>, String> {
        let unreadable = |error: std::io::Error| format!("cannot be read: {}", error.kind());
        let real = self.files.canonical(path).map_err(unreadable)?;
        if self.within.iter().any(|folder| folder.starts_with(&real)) {
            return Err("is a link to a folder above it".to_owned());
        }
        if self.within.len() > MOST_DEPTH {
            return Err(format!("is more than {MOST_DEPTH} folders deep"));
        }
        let paths = self.files.list(path).map_err(unreadable)?;

        self.within.push(real);
        let is_top = self.within.len() == 1;
        let mut entries = Vec::new();
        for path in paths {
            self.entries_seen = if is_top { 0 } else { self.entries_seen + 1 };
            if self.entries_seen > MOST_ENTRIES {
                break;
            }
            entries.push(self.entry(path));
        }
        self.within.pop();
        if !is_top && self.entries_seen > MOST_ENTRIES {
            return Err(format!("has more than {MOST_ENTRIES} files"));
        }
        Ok(entries)
    }
}

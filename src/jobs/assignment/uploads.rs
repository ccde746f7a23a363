//! Lists the files in a folder or a zip file. Nothing is unpacked to disk, so no path can escape,
//! and only the files that are marked are ever read.

use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use zip::ZipArchive;

use crate::jobs::{Error, Files, PathKind, decode, has_extension, shown};
use crate::source::{MAX_FILE_BYTES, Source, grouped};

/// For a class's zip file, and for one inside it.
pub const MOST_EXPORT_BYTES: usize = 1 << 30;
pub const MOST_ARCHIVE_BYTES: usize = 64 << 20;
/// For a zip file, and for each entry of a folder.
const MOST_ENTRIES: usize = 200_000;
const MOST_DEPTH: usize = 24;

type Archive = ZipArchive<Cursor<Arc<[u8]>>>;

#[derive(Clone)]
pub struct Upload {
    /// Its folders and its name, which cannot steer a terminal.
    pub path: Vec<String>,
    pub content: Content,
}

#[derive(Clone)]
pub enum Content {
    File(PathBuf),
    Zipped(Archive, usize),
    /// It is listed so that a student with no file has a row.
    Folder,
    /// With the reason, as in "is a link".
    Refused(String),
}

impl Upload {
    pub fn name(&self) -> &str {
        self.path.last().map_or("", String::as_str)
    }

    pub fn is_zip(&self) -> bool {
        !self.is_folder() && has_extension(Path::new(self.name()), &["zip"])
    }

    pub fn is_folder(&self) -> bool {
        matches!(self.content, Content::Folder)
    }

    pub fn shown(&self) -> String {
        self.path.join("/")
    }

    fn unreadable(&self, reason: impl ToString) -> Error {
        Error::Read(self.shown(), reason.to_string())
    }

    /// An archive may lie about sizes, so the limit is on what comes out.
    pub fn bytes(&self, files: &dyn Files, most: usize) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        match &self.content {
            Content::File(path) => bytes = files.read_bytes(path, most + 1)?,
            Content::Zipped(archive, index) => {
                let mut archive = archive.clone();
                let entry = archive.by_index(*index).map_err(|it| self.unreadable(it))?;
                let read = entry.take(most as u64 + 1).read_to_end(&mut bytes);
                read.map_err(|it| self.unreadable(it))?;
            }
            Content::Folder => return Err(self.unreadable("it is a folder")),
            Content::Refused(reason) => return Err(self.unreadable(format!("it {reason}"))),
        }
        match bytes.len() > most {
            true => {
                Err(self.unreadable(format!("it has more than {} bytes", grouped(most as u64))))
            }
            false => Ok(bytes),
        }
    }

    pub fn source(&self, files: &dyn Files) -> Result<Source, Error> {
        decode(&self.shown(), &self.bytes(files, MAX_FILE_BYTES)?, None)
    }

    /// What is in a zip file of at most so many bytes, with paths from its own top.
    pub fn unzipped(&self, files: &dyn Files, most: usize) -> Result<Vec<Upload>, Error> {
        let bytes = Cursor::new(Arc::from(self.bytes(files, most)?));
        let mut archive = ZipArchive::new(bytes).map_err(|it| self.unreadable(it))?;
        if archive.len() > MOST_ENTRIES {
            return Err(self.unreadable(format!(
                "it has more than {} files",
                grouped(MOST_ENTRIES as u64)
            )));
        }
        let mut raw_names = Vec::new();
        let mut are_links = Vec::new();
        for index in 0..archive.len() {
            let entry = archive.by_index_raw(index).ok();
            raw_names.push(
                entry
                    .as_ref()
                    .map_or_else(Vec::new, |it| it.name_raw().to_vec()),
            );
            are_links.push(entry.is_some_and(|it| it.is_symlink()));
        }
        let entry = |(index, name): (usize, String)| {
            let parts = name
                .split(['/', '\\'])
                .filter(|it| !matches!(*it, "" | "."));
            let path = Vec::from_iter(parts.map(|part| shown(part.as_ref())));
            let content = match () {
                _ if name.starts_with(['/', '\\']) || path.iter().any(|it| it == "..") => {
                    Content::Refused("has a path that leads out of the archive".to_owned())
                }
                _ if name.ends_with(['/', '\\']) => Content::Folder,
                _ if are_links[index] => Content::Refused(LINK.to_owned()),
                _ => Content::Zipped(archive.clone(), index),
            };
            let is_clutter = path
                .iter()
                .any(|it| it == "__MACOSX" || it.starts_with('.') && it != "..");
            (!path.is_empty() && !is_clutter).then_some(Upload { path, content })
        };
        Ok(decoded_names(&raw_names)
            .into_iter()
            .enumerate()
            .filter_map(entry)
            .collect())
    }
}

const LINK: &str = "is a link, and could lead to another's work";

/// Windows writes them in its own code page, which the names together show better than one alone.
fn decoded_names(raw: &[Vec<u8>]) -> Vec<String> {
    let is_legacy = |name: &&Vec<u8>| str::from_utf8(name).is_err();
    let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
    for name in raw.iter().filter(is_legacy) {
        detector.feed(name, false);
        detector.feed(b"\n", false);
    }
    let encoding = detector.guess(None, chardetng::Utf8Detection::Deny);
    let text = |name: &Vec<u8>| match str::from_utf8(name) {
        Ok(text) => text.to_owned(),
        Err(_) => encoding.decode_without_bom_handling(name).0.into_owned(),
    };
    raw.iter().map(text).collect()
}

/// All that is in `folder`. Only a link to a folder that stands directly in it is followed, and
/// only if its entries `are_the_teachers` to name.
pub fn in_folder(
    files: &dyn Files,
    folder: &Path,
    are_the_teachers: bool,
) -> Result<Vec<Upload>, Error> {
    let unreadable = |error: std::io::Error| Error::Read(shown(folder), error.kind().to_string());
    let mut uploads = Vec::new();
    for path in files.list(folder).map_err(unreadable)? {
        let mut walk = Walk {
            files,
            found: Vec::new(),
        };
        let may_be_a_link = are_the_teachers && files.is_folder(&path);
        walk.add(&path, Vec::new(), may_be_a_link);
        uploads.append(&mut walk.found);
    }
    Ok(uploads)
}

struct Walk<'a> {
    files: &'a dyn Files,
    found: Vec<Upload>,
}

impl Walk<'_> {
    fn add(&mut self, place: &Path, mut path: Vec<String>, may_be_a_link: bool) {
        if self.found.len() > MOST_ENTRIES {
            return;
        }
        path.push(shown(place.file_name().unwrap_or_default().as_ref()));
        let refused = |reason: &str| Content::Refused(reason.to_owned());
        let mut children = Vec::new();
        let content = match self.files.kind(place) {
            _ if self.found.len() == MOST_ENTRIES => {
                refused("is one file too many, so the rest are passed over")
            }
            _ if self.files.is_link(place) && !may_be_a_link => refused(LINK),
            PathKind::File => Content::File(place.to_owned()),
            PathKind::Folder if path.len() > MOST_DEPTH => refused("is too many folders deep"),
            PathKind::Folder => match self.files.list(place) {
                Ok(listed) => {
                    children = listed;
                    Content::Folder
                }
                Err(error) => refused(&format!("cannot be read: {}", error.kind())),
            },
            _ => refused("is not an ordinary file"),
        };
        if path[path.len() - 1] == "__MACOSX" {
            return;
        }
        self.found.push(Upload {
            path: path.clone(),
            content,
        });
        for child in children {
            self.add(&child, path.clone(), false);
        }
    }
}

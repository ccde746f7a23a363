//! Finds the students in a folder or a zip file, and marks each.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use rayon::prelude::*;

use super::HandIn;
use super::choice::{Fit, decoration, fit};
use super::marker::{Audience, Marked, Marker};
use super::platforms::{self, GRADESCOPE_LIST, Owner};
use super::uploads::{self, Content, MOST_ARCHIVE_BYTES, MOST_EXPORT_BYTES, Upload};
use crate::assignment::{Assignment, Marks, Shape, Task, unexplained_matches};
use crate::jobs::grade::{ARCHIVES, is_named_as_version};
use crate::jobs::{Error, Files, Observer, Progress, has_extension, shown};

/// So many of a student's own zip files are opened, and so many passed-over files named.
const MOST_ARCHIVES: usize = 4;
const MOST_NOTED: usize = 5;

struct Student {
    owner: Owner,
    uploads: Vec<Upload>,
}

pub struct Roster<'a> {
    files: &'a dyn Files,
    assignment: &'a Assignment,
    students: Vec<Student>,
    /// What looks like work, in a class's folder, and is nobody's.
    pub strays: Vec<String>,
}

fn stem(name: &str) -> &str {
    name.split('.').next().unwrap_or(name)
}

fn is_archive(upload: &Upload) -> bool {
    !upload.is_folder() && has_extension(Path::new(upload.name()), &ARCHIVES)
}

/// Takes away the folders that hold everything, as the one in a zipped folder does.
fn unwrapped(
    mut uploads: Vec<Upload>,
    mut is_wrapper: impl FnMut(&[Upload]) -> bool,
) -> Vec<Upload> {
    while let Some(first) = uploads.first()
        && uploads
            .iter()
            .all(|it| it.path[0] == first.path[0] && (it.path.len() > 1 || it.is_folder()))
        && is_wrapper(&uploads)
    {
        uploads.iter_mut().for_each(|it| _ = it.path.remove(0));
        uploads.retain(|it| !it.path.is_empty());
    }
    uploads
}

impl<'a> Roster<'a> {
    /// Each path is a class's or one student's, unless they `are_one_students` for sure.
    pub fn find(
        files: &'a dyn Files,
        assignment: &'a Assignment,
        paths: &[PathBuf],
        are_one_students: bool,
    ) -> Result<Self, Error> {
        let mut roster = Self {
            files,
            assignment,
            students: Vec::new(),
            strays: Vec::new(),
        };
        let mut groups = Vec::new();
        let mut loose = Vec::new();
        for path in paths {
            let own_name = files
                .canonical(path)
                .map_err(|it| Error::Read(shown(path), it.kind().to_string()))?;
            let name = shown(own_name.file_name().unwrap_or(path.as_os_str()).as_ref());
            let upload = Upload {
                path: vec![name.clone()],
                content: Content::File(path.clone()),
            };
            if files.is_folder(path) {
                groups.push((name, uploads::in_folder(files, path, !are_one_students)?));
            } else if upload.is_zip() && paths.len() == 1 {
                let is_wrapper = |inside: &[Upload]| {
                    roster
                        .platform_owner(&inside[0], &IndexMap::new())
                        .is_none()
                };
                let inside = unwrapped(upload.unzipped(files, MOST_EXPORT_BYTES)?, is_wrapper);
                groups.push((name[..name.len() - ".zip".len()].to_owned(), inside));
            } else {
                loose.push(upload);
            }
        }
        groups.extend(
            loose
                .first()
                .cloned()
                .map(|first| (stem(first.name()).to_owned(), loose)),
        );
        if are_one_students {
            let name = groups
                .first()
                .map(|(name, _)| name.clone())
                .unwrap_or_default();
            roster.add_one(
                name,
                groups
                    .into_iter()
                    .flat_map(|(_, uploads)| uploads)
                    .collect(),
            );
        } else {
            groups
                .into_iter()
                .for_each(|(name, uploads)| roster.add(name, uploads));
        }
        Ok(roster)
    }

    pub fn len(&self) -> usize {
        self.students.len()
    }

    fn add_one(&mut self, name: String, uploads: Vec<Upload>) {
        self.students.push(Student {
            owner: Owner { name, id: None },
            uploads,
        });
    }

    /// Each entry at the top is a student's, unless it is named as a part of one student's work is.
    /// So nothing inside a student's folder has any say in who else there is.
    fn add(&mut self, name: String, uploads: Vec<Upload>) {
        let is_export =
            |inside: &[Upload]| inside.iter().any(|it| it.path[1..] == [GRADESCOPE_LIST]);
        let uploads = unwrapped(uploads, is_export);
        let list = uploads.iter().find(|it| it.path == [GRADESCOPE_LIST]);
        let list = list.and_then(|it| it.bytes(self.files, MOST_EXPORT_BYTES).ok());
        let listed =
            platforms::gradescope_owners(&String::from_utf8_lossy(&list.unwrap_or_default()));

        let mut by_owner: IndexMap<Owner, Vec<Upload>> = IndexMap::new();
        let mut strays = Vec::new();
        for upload in &uploads {
            match self
                .platform_owner(upload, &listed)
                .or_else(|| self.owner_by_name(upload))
            {
                Some((owner, own)) => by_owner.entry(owner).or_default().extend(own),
                None => strays.extend(self.is_work(upload).then_some(upload)),
            }
        }
        let with_work = by_owner
            .iter()
            .filter(|(_, own)| own.iter().any(|it| self.is_work(it)));
        let is_class = by_owner.keys().any(|it| it.id.is_some())
            || with_work.count() > 1 && !self.is_handout(&uploads)
            || strays.is_empty() && !by_owner.is_empty();
        if !is_class {
            return self.add_one(name, uploads);
        }
        for stray in strays {
            // In a class, even a folder called `final` or `origin` may be somebody's.
            let mut own = stray.clone();
            let name = own.path.remove(0);
            match own.path.is_empty() {
                true => self.strays.push(name),
                false => by_owner
                    .entry(Owner { name, id: None })
                    .or_default()
                    .push(own),
            }
        }
        let students = by_owner
            .into_iter()
            .map(|(owner, uploads)| Student { owner, uploads });
        self.students.extend(students);
    }

    /// Whether it is one folder of the book's handout, where other designs lie beside the one wanted.
    fn is_handout(&self, uploads: &[Upload]) -> bool {
        let is_at_top = |name: &str| uploads.iter().any(|it| it.path == [name]);
        is_at_top("Makefile")
            && self
                .assignment
                .parts
                .iter()
                .any(|part| is_at_top(&part.file))
    }

    fn is_work(&self, upload: &Upload) -> bool {
        let assignment = self.assignment;
        let mut parts = assignment.parts.iter();
        is_archive(upload)
            || !upload.is_folder() && parts.any(|it| fit(upload.name(), it, assignment).is_some())
    }

    /// With the upload as the student named it, if anything is left of its path.
    fn platform_owner(
        &self,
        upload: &Upload,
        listed: &IndexMap<String, Owner>,
    ) -> Option<(Owner, Option<Upload>)> {
        let (owner, own_name) = platforms::owner_of(&upload.path[0], listed)?;
        let mut own = upload.clone();
        own.path[0] = own_name.to_owned();
        own.path.retain(|part| !part.is_empty());
        Some((owner, Some(own).filter(|it| !it.path.is_empty())))
    }

    fn owner_by_name(&self, upload: &Upload) -> Option<(Owner, Option<Upload>)> {
        let top = &upload.path[0];
        let assignment = self.assignment;
        let mut own = upload.clone();
        let name = if upload.path.len() > 1 || upload.is_folder() {
            own.path.remove(0);
            top.clone()
        } else if is_archive(upload) {
            stem(top).to_owned()
        } else {
            let fits = assignment
                .parts
                .iter()
                .filter_map(|it| Some((fit(top, it, assignment)?, it)));
            match fits.min_by_key(|&(fit, _)| fit)? {
                (Fit::Exact, _) => return None,
                (Fit::Ending, _) => stem(top).to_owned(),
                (Fit::Decorated, part) => {
                    let (before, after) = decoration(top, &part.file)?;
                    let words = if before.is_empty() { after } else { before };
                    words
                        .trim_matches(|c: char| !c.is_alphanumeric())
                        .to_owned()
                }
            }
        };
        let is_part = |part: &crate::assignment::Part| {
            [&part.name[..], stem(&part.file)]
                .iter()
                .any(|it| it.eq_ignore_ascii_case(&name))
        };
        let is_copy_number = upload.path.len() == 1 && !upload.is_folder() && name.len() < 2;
        let is_nobody = is_named_as_version(&name)
            || is_copy_number
            || name == "programs"
            || assignment.parts.iter().any(is_part);
        (!is_nobody).then(|| {
            (
                Owner { name, id: None },
                Some(own).filter(|it| !it.path.is_empty()),
            )
        })
    }

    /// `own` has, for each part, the shapes of the teacher's files.
    pub fn mark(
        &self,
        marker: &Marker,
        own: &[Vec<Shape>],
        audience: Audience,
        observer: Observer,
    ) -> Vec<Marks> {
        let mark = |student| self.mark_student(student, marker, audience, observer);
        // A few at a time, since a thread that waits for others would start ever more students. A
        // proof has a clock, which must not run while its thread works for another.
        let mut checks = self.assignment.parts.iter().flat_map(|part| &part.checks);
        let at_once = match checks.any(|check| matches!(&check.task, Task::Design(it) if it.proves))
        {
            true => 1,
            false => rayon::current_num_threads().min(8) * 4,
        };
        let mut marked = Vec::new();
        for few in self.students.chunks(at_once) {
            marked.par_extend(few.par_iter().map(mark));
            (observer.on_progress)(Progress::Graded(few.len()));
        }
        let (mut class, shapes): (Vec<Marks>, Vec<Vec<Option<Shape>>>) = marked.into_iter().unzip();
        for (at, own) in own.iter().enumerate() {
            // Work that earns nothing may be another handout's starter, which we cannot know.
            let earning = |(shapes, marks): (&Vec<Option<Shape>>, &Marks)| {
                let part = &marks.parts[at];
                shapes[at]
                    .clone()
                    .filter(|_| part.points() > 0.0 || part.is_complete())
            };
            let shapes = Vec::from_iter(shapes.iter().zip(&class).map(earning));
            for group in unexplained_matches(&shapes, own) {
                for &member in &group {
                    let others = group.iter().filter(|&&other| other != member);
                    class[member].parts[at].same_as =
                        others.map(|&it| class[it].student.clone()).collect();
                }
            }
        }
        class
    }

    fn mark_student(
        &self,
        student: &Student,
        marker: &Marker,
        audience: Audience,
        observer: Observer,
    ) -> (Marks, Vec<Option<Shape>>) {
        let mut notes = Vec::new();
        let uploads = self.opened(student, &mut notes);
        notes.truncate(MOST_NOTED);
        let paths = Vec::from_iter(uploads.iter().map(Upload::shown));
        let read = |at: usize| uploads[at].source(self.files);
        let parts = self.assignment.parts.iter();
        let hand_ins = parts.map(|part| HandIn::choose(&paths, part, self.assignment, read));
        let marked = marker.mark_all(hand_ins.collect(), audience, observer);
        let (parts, shapes) = marked
            .into_iter()
            .map(|Marked { marks, shape, .. }| (marks, shape))
            .unzip();
        let Owner { name, id } = student.owner.clone();
        (
            Marks {
                student: name,
                id,
                parts,
                notes,
            },
            shapes,
        )
    }

    /// The student's files, with those in their zip files. Adds a note on each that is passed over.
    fn opened(&self, student: &Student, notes: &mut Vec<String>) -> Vec<Upload> {
        let mut uploads = student.uploads.clone();
        for archive in student
            .uploads
            .iter()
            .filter(|it| it.is_zip())
            .take(MOST_ARCHIVES)
        {
            uploads.retain(|it| it.path != archive.path);
            match archive.unzipped(self.files, MOST_ARCHIVE_BYTES) {
                Ok(inside) => uploads.extend(inside.into_iter().map(|upload| Upload {
                    path: [&archive.path[..], &upload.path].concat(),
                    ..upload
                })),
                Err(error) => notes.push(format!("Passed over: {error}.")),
            }
        }
        uploads.retain(|upload| {
            let reason = match &upload.content {
                Content::Folder => return false,
                Content::Refused(reason) => reason,
                _ if is_archive(upload) => "is an archive that was not opened",
                _ => return true,
            };
            notes.push(format!("Passed over: {} {reason}.", upload.shown()));
            false
        });
        uploads
    }
}

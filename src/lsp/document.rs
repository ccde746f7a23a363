//! One open file.

use std::cell::OnceCell;
use std::sync::Arc;

use gen_lsp_types::PublishDiagnosticsParams as Publication;

use super::convert;
use super::tester::{Finding, Job, Tested};
use super::{Course, FindCourse};
use crate::editor::{Analysis, Language, RawText, is_foreign};
use crate::source::{Diagnostic, MAX_FILE_BYTES, Unreadable, has_errors};

pub struct Document {
    uri: String,
    language: Language,
    version: Option<i32>,
    text: RawText,
    is_too_large: bool,
    /// Made when it is first needed after a change. A file that is not ours has none.
    analysis: OnceCell<Option<Analysis>>,
    /// What the test of this very text found.
    findings: Vec<Finding>,
    /// Whether the editor has been told anything that would have to be taken back.
    has_published: bool,
}

/// A document that can be asked about.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub uri: &'a str,
    pub text: &'a RawText,
    pub analysis: &'a Analysis,
    pub findings: &'a [Finding],
}

impl Document {
    pub fn new(uri: &str, language: Language) -> Self {
        Self {
            uri: uri.to_owned(),
            language,
            version: None,
            text: RawText::new("", ""),
            is_too_large: false,
            analysis: OnceCell::new(),
            findings: Vec::new(),
            has_published: false,
        }
    }

    pub fn change(&mut self, text: &str, version: Option<i64>) {
        self.is_too_large = text.len() > MAX_FILE_BYTES;
        let text = if self.is_too_large { "" } else { text };
        self.text = RawText::new(&convert::file_name(&self.uri), text);
        self.version = version.and_then(|version| version.try_into().ok());
        self.findings.clear();
        self.forget_analysis();
    }

    pub fn forget_analysis(&mut self) {
        self.analysis.take();
    }

    fn course(&self, find_course: FindCourse) -> Result<Course, String> {
        convert::path_of(&self.uri).map_or_else(|| Ok(Course::default()), |path| find_course(&path))
    }

    fn analyze(&self, find_course: FindCourse) -> Option<Analysis> {
        let source = &self.text.source;
        if self.language == Language::Hcl && is_foreign(source.text()) {
            return None;
        }
        let (course, mut refusal) = match self.course(find_course) {
            Ok(course) => (course, None),
            Err(reason) => (Course::default(), Some(reason)),
        };
        if self.is_too_large {
            refusal = Some(format!("cannot use this file: {}", Unreadable::TooLarge));
        }
        let mut analysis = Analysis::new(self.language, Arc::clone(source), &course.options);
        // Any other message might only follow from this one.
        if let Some(reason) = refusal {
            analysis.diagnostics = vec![Diagnostic::about_file(reason)];
        }
        Some(analysis)
    }

    pub fn view(&self, find_course: FindCourse) -> Option<View<'_>> {
        let analysis = self.analysis.get_or_init(|| self.analyze(find_course));
        Some(View {
            uri: &self.uri,
            text: &self.text,
            analysis: analysis.as_ref()?,
            findings: &self.findings,
        })
    }

    /// `None` if there is nothing to say or to take back.
    pub fn publication(&mut self, find_course: FindCourse) -> Option<Publication> {
        let diagnostics: Option<Vec<_>> = self.view(find_course).map(|view| {
            let of_test = view.findings.iter().map(|finding| &finding.diagnostic);
            let all = view.analysis.diagnostics.iter().chain(of_test);
            all.map(|found| convert::diagnostic(view, found)).collect()
        });
        let had_published = std::mem::replace(&mut self.has_published, diagnostics.is_some());
        let diagnostics = diagnostics.or(had_published.then(Vec::new))?;
        Some(Publication::new(
            self.uri.as_str().into(),
            self.version,
            diagnostics,
        ))
    }

    pub fn has_published(&self) -> bool {
        self.has_published
    }

    pub fn test_job(&self, find_course: FindCourse) -> Option<Job> {
        let view = self.view(find_course)?;
        if self.language != Language::Hcl || has_errors(&view.analysis.diagnostics) {
            return None;
        }
        Some(Job {
            uri: self.uri.clone(),
            source: Arc::clone(&self.text.source),
            course: self.course(find_course).ok()?,
        })
    }

    /// The result for a text that has since been edited is dropped.
    pub fn take_result(&mut self, tested: Tested) {
        if Arc::ptr_eq(&tested.source, &self.text.source) {
            self.findings = tested.findings;
        }
    }
}

//! An assignment's marks: for a student, for a teacher, and for Gradescope.

pub mod causes;
pub mod feedback;
pub mod gradebook;
pub mod gradescope;
pub mod summary;

use crate::assignment::{Assignment, Standing};
use crate::source::listed;

/// As in JSON.
pub fn standing_name(standing: Standing) -> &'static str {
    match standing {
        Standing::Missing => "missing",
        Standing::Untouched => "untouched",
        Standing::Unusable => "error",
        Standing::BreaksRules => "breaks_rules",
        Standing::Unfinished => "unfinished",
        Standing::Done => "done",
    }
}

pub fn standing_text(standing: Standing) -> String {
    standing_name(standing).replace('_', " the ")
}

/// The statement, and how to work in the kit.
pub fn readme(assignment: &Assignment) -> String {
    let files = listed(
        assignment
            .parts
            .iter()
            .map(|part| format!("`{}`", part.file)),
        "and",
    );
    format!(
        "# {}\n\n{}\n\n## Your points\n\n\
         In this folder, `hclsim grade` shows your points so far, and what to do next.\n\
         Hand in {files}.\n",
        assignment.title,
        assignment.statement().trim()
    )
}

//! `hclsim lsp`

use std::io::{self, BufReader, Write};
use std::path::Path;

use super::failure::{Exit, Failure};
use super::files;
use super::inputs::DesignFlags;
use crate::lsp::{self, Course};
use crate::verify::TestPlan;

#[derive(clap::Args)]
pub struct Arguments {
    /// Some editors pass this. There is no other way to talk to the server.
    #[arg(long, hide = true)]
    stdio: bool,
    #[command(flatten)]
    flags: DesignFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let find_course = |path: &Path| self.course_of(path).map_err(describe);
        match lsp::serve(BufReader::new(io::stdin()), out, &find_course) {
            Ok(was_shut_down) => Ok(Exit::of_check(was_shut_down)),
            Err(error) if error.kind() == io::ErrorKind::InvalidData => Err(Failure::usage(
                "standard input does not have messages of the Language Server Protocol",
                "an editor starts this command; see docs/editors.md",
            )),
            Err(error) => Err(error.into()),
        }
    }

    fn course_of(&self, file: &Path) -> Result<Course, Failure> {
        let mut course = self.flags.isa.course_at(files::folder_of(file))?;
        self.flags.complete(&mut course);
        let plan = TestPlan {
            extras: course.extras,
            ..TestPlan::default()
        };
        Ok(Course {
            options: course.options,
            plan,
        })
    }
}

fn describe(failure: Failure) -> String {
    match failure {
        Failure::Rejected(rejection) => rejection.seen_from_elsewhere().message,
        other => other.to_string(),
    }
}

//! What the playground in `web` asks of the library. A request and its reply are JSON, and nothing
//! is kept between them. The JavaScript's types are generated from these.

mod assignment;
mod editing;
#[cfg(all(feature = "playground", target_family = "wasm"))]
#[allow(unsafe_code)]
mod exports;
mod files;
mod jobs;
mod replies;
mod running;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use self::editing::Question;
use self::files::{File, Work};
use self::replies::{Answer, ProblemReply};
use crate::jobs::Error;
use crate::report::written;
use crate::source::Rejection;

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "ask", rename_all = "lowercase")]
enum Request {
    Menu,
    Decode {
        name: String,
        bytes: Vec<u8>,
        languages: Vec<String>,
    },
    Analyze(Question),
    Complete(Question),
    Hover(Question),
    Run(Work),
    Test(Work),
    Prove(Work),
    Cpe(Work),
    /// Its statement and its starters.
    Assignment {
        assignment: File,
    },
    /// The points that these files earn.
    Grade {
        assignment: File,
        files: Vec<File>,
    },
}

/// Why a request has no answer.
enum Problem {
    InFile(Rejection),
    Other(String),
}

impl<E> From<E> for Problem
where
    Error: From<E>,
{
    fn from(error: E) -> Self {
        match Error::from(error) {
            Error::Rejected(rejection) => Self::InFile(rejection),
            other => Self::of(other),
        }
    }
}

impl Problem {
    fn of(reason: impl ToString) -> Self {
        Self::Other(reason.to_string())
    }

    fn into_reply(self) -> ProblemReply {
        let Rejection { file, diagnostics } = match self {
            Self::InFile(rejection) => rejection,
            Self::Other(message) => {
                return ProblemReply {
                    message,
                    ..ProblemReply::default()
                };
            }
        };
        let first = diagnostics.iter().find(|found| found.is_error());
        let span = first.and_then(|error| error.span);
        ProblemReply {
            message: first.map(|error| error.message.clone()).unwrap_or_default(),
            file: Some(file.name().to_owned()),
            line: span.map(|span| file.line_of(span)),
            details: Some(file.render(&diagnostics, false)),
        }
    }
}

type Reply<T> = Result<T, Problem>;

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Response {
    Problem(ProblemReply),
    #[serde(untagged)]
    Answer(Answer),
}

/// A proof tells `has_checked` how many cycles it has covered.
#[allow(dead_code, reason = "only the playground's own build exports it")]
pub fn answer(request: &[u8], has_checked: &(dyn Fn(usize) + Sync)) -> String {
    let request = serde_json::from_slice(request).map_err(Problem::of);
    let response = match request.and_then(|request| dispatch(request, has_checked)) {
        Ok(answer) => Response::Answer(answer),
        Err(problem) => Response::Problem(problem.into_reply()),
    };
    serde_json::to_string(&response).expect("no reply has a map with keys that are not text")
}

fn dispatch(request: Request, has_checked: &(dyn Fn(usize) + Sync)) -> Reply<Answer> {
    Ok(match request {
        Request::Menu => Answer::Menu(files::menu()),
        Request::Decode {
            name,
            bytes,
            languages,
        } => Answer::Decode(files::decode(&name, &bytes, &languages)?),
        Request::Analyze(question) => Answer::Analyze(question.analyze()?),
        Request::Complete(question) => Answer::Complete(question.complete()?),
        Request::Hover(question) => Answer::Hover(question.hover()?),
        Request::Run(work) => Answer::Run(running::run(&work)?),
        Request::Test(work) => Answer::Test(jobs::judge(&work, false, has_checked)?),
        Request::Prove(work) => Answer::Prove(jobs::judge(&work, true, has_checked)?),
        Request::Cpe(work) => Answer::Cpe(jobs::cpe(&work)?),
        Request::Assignment { assignment } => {
            Answer::Assignment(assignment::describe(&assignment)?)
        }
        Request::Grade { assignment, files } => {
            Answer::Grade(assignment::grade(&assignment, &files)?)
        }
    })
}

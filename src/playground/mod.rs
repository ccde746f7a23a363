//! What the playground in `web` asks of the library. A request and its reply are JSON, and nothing
//! is kept between them. `web/src/messages.js` has the same shapes.

mod editing;
#[cfg(all(feature = "playground", target_family = "wasm"))]
#[allow(unsafe_code)]
mod exports;
mod files;
mod jobs;
mod running;
#[cfg(test)]
mod tests;

use serde::Deserialize;
use serde_json::{Value, json};

use self::editing::Question;
use self::files::Work;
use crate::jobs::Error;
use crate::source::Rejection;

#[derive(Deserialize)]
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

    fn to_json(&self) -> Value {
        let Rejection { file, diagnostics } = match self {
            Self::Other(message) => return json!({ "message": message }),
            Self::InFile(rejection) => rejection,
        };
        let first = diagnostics.iter().find(|found| found.is_error());
        json!({
            "message": first.map(|error| &error.message),
            "file": file.name(),
            "line": first.and_then(|error| error.span).map(|span| file.line_of(span)),
            "details": file.render(diagnostics, false),
        })
    }
}

type Reply = Result<Value, Problem>;

/// A proof tells `has_checked` how many cycles it has covered.
#[allow(dead_code, reason = "only the playground's own build exports it")]
pub fn answer(request: &[u8], has_checked: &(dyn Fn(usize) + Sync)) -> Value {
    let request = serde_json::from_slice(request).map_err(Problem::of);
    match request.and_then(|request| dispatch(request, has_checked)) {
        Ok(value) => json!({ "value": value }),
        Err(problem) => json!({ "problem": problem.to_json() }),
    }
}

fn dispatch(request: Request, has_checked: &(dyn Fn(usize) + Sync)) -> Reply {
    match request {
        Request::Menu => Ok(files::menu()),
        Request::Decode {
            name,
            bytes,
            languages,
        } => files::decode(&name, &bytes, &languages),
        Request::Analyze(question) => question.analyze(),
        Request::Complete(question) => question.complete(),
        Request::Hover(question) => question.hover(),
        Request::Run(work) => running::run(&work),
        Request::Test(work) => jobs::judge(&work, false, has_checked),
        Request::Prove(work) => jobs::judge(&work, true, has_checked),
        Request::Cpe(work) => jobs::cpe(&work),
    }
}

/// What a report of the command line writes.
fn written(write: impl FnOnce(&mut dyn std::io::Write) -> std::io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).expect("a vector takes any bytes");
    String::from_utf8_lossy(&bytes).into_owned()
}

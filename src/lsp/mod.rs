//! The language server. It speaks the protocol, and asks `editor` for every answer.
//!
//! What it sends has the protocol's types. Of what it receives it reads only the fields that it
//! needs, so a client may leave out the others. A URI is any string.

mod convert;
mod document;
mod requests;
mod tester;

use std::io::{self, BufRead, Write};
use std::path::Path;
use std::sync::mpsc::{self, Sender};
use std::thread;

use gen_lsp_types::PublishDiagnosticsParams as Publication;
use indexmap::{IndexMap, IndexSet};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::Value;

use self::document::Document;
use self::tester::{Tested, Tester};
use crate::editor::Language;
use crate::jobs::Course;

/// Reads the course for a file, or says why it cannot.
pub type FindCourse<'a> = &'a dyn Fn(&Path) -> Result<Course, String>;

enum Event {
    Message(Message),
    Tested(Tested),
    /// The editor has gone, or has sent something that is not a message.
    Closed(io::Result<()>),
}

/// Serves until the editor says to exit, or goes. Returns whether it had asked for a shutdown.
pub fn serve(
    input: impl BufRead + Send + 'static,
    out: &mut dyn Write,
    find_course: FindCourse,
) -> io::Result<bool> {
    let (sender, events) = mpsc::channel();
    let mut server = Server {
        out,
        find_course,
        documents: IndexMap::new(),
        unpublished: IndexSet::new(),
        tester: Tester::start(sender.clone())?,
        is_shut_down: false,
    };
    thread::Builder::new().spawn(move || read_messages(input, &sender))?;
    loop {
        // While more edits are waiting, the errors of this one are of no interest.
        let event = match events.try_recv() {
            Ok(event) => event,
            Err(_) => {
                server.publish()?;
                events.recv().unwrap_or(Event::Closed(Ok(())))
            }
        };
        match event {
            Event::Message(Message::Request(request)) => server.answer(request)?,
            Event::Message(Message::Notification(note)) if note.method == "exit" => break,
            Event::Message(Message::Notification(note)) => server.follow(&note),
            Event::Message(Message::Response(_)) => {}
            Event::Tested(tested) => server.take_result(tested),
            Event::Closed(result) => return result.map(|()| server.is_shut_down),
        }
    }
    Ok(server.is_shut_down)
}

fn read_messages(mut input: impl BufRead, events: &Sender<Event>) {
    let ending = loop {
        match Message::read(&mut input) {
            Ok(Some(message)) => _ = events.send(Event::Message(message)),
            Ok(None) => break Ok(()),
            Err(error) => break Err(error),
        }
    };
    _ = events.send(Event::Closed(ending));
}

struct Server<'a> {
    out: &'a mut dyn Write,
    find_course: FindCourse<'a>,
    /// The open ones, by URI.
    documents: IndexMap<String, Document>,
    /// The URIs whose diagnostics have changed.
    unpublished: IndexSet<String>,
    tester: Tester,
    is_shut_down: bool,
}

impl Server<'_> {
    fn send(&mut self, message: impl Into<Message>) -> io::Result<()> {
        message.into().write(&mut self.out)
    }

    fn answer(&mut self, request: Request) -> io::Result<()> {
        // An answer should not overtake the errors of the text that it is about.
        self.publish()?;
        let Request { id, method, params } = request;
        let result = match method.as_str() {
            _ if self.is_shut_down => Err((
                ErrorCode::InvalidRequest,
                "the server has shut down".to_owned(),
            )),
            "initialize" => requests::introduction(),
            "shutdown" => {
                self.is_shut_down = true;
                Ok(Value::Null)
            }
            _ => {
                let document = uri_in(&params).and_then(|uri| self.documents.get(uri));
                let view = document.and_then(|document| document.view(self.find_course));
                requests::answer(&method, &params, view)
            }
        };
        self.send(match result {
            Ok(value) => Response::new_ok(id, value),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        })
    }

    fn follow(&mut self, note: &Notification) {
        let params = &note.params;
        let uri = uri_in(params).unwrap_or_default();
        match note.method.as_str() {
            "textDocument/didOpen" => self.open(uri, &params["textDocument"]),
            "textDocument/didChange" => {
                let changes = params["contentChanges"].as_array();
                let text = changes.and_then(|changes| changes.last()?["text"].as_str());
                if let Some((document, text)) = self.documents.get_mut(uri).zip(text) {
                    document.change(text, params["textDocument"]["version"].as_i64());
                    self.unpublished.insert(uri.to_owned());
                }
            }
            "textDocument/didSave" => {
                self.read_courses_again();
                self.start_test(uri);
            }
            "textDocument/didClose" => {
                let closed = self.documents.shift_remove(uri);
                self.unpublished.shift_remove(uri);
                if closed.is_some_and(|document| document.has_published()) {
                    self.unpublished.insert(uri.to_owned());
                }
            }
            "workspace/didChangeWatchedFiles" => self.read_courses_again(),
            _ => {}
        }
    }

    fn open(&mut self, uri: &str, item: &Value) {
        let language_id = item["languageId"].as_str().unwrap_or_default();
        let Some(language) = language_of(uri, language_id) else {
            return;
        };
        let mut document = Document::new(uri, language);
        document.change(
            item["text"].as_str().unwrap_or_default(),
            item["version"].as_i64(),
        );
        self.documents.insert(uri.to_owned(), document);
        self.unpublished.insert(uri.to_owned());
    }

    fn read_courses_again(&mut self) {
        for (uri, document) in &mut self.documents {
            document.forget_analysis();
            self.unpublished.insert(uri.clone());
        }
    }

    fn start_test(&mut self, uri: &str) {
        let document = self.documents.get(uri);
        if let Some(job) = document.and_then(|document| document.test_job(self.find_course)) {
            self.tester.run(job);
        }
    }

    fn take_result(&mut self, tested: Tested) {
        if let Some(document) = self.documents.get_mut(&tested.uri) {
            self.unpublished.insert(tested.uri.clone());
            document.take_result(tested);
        }
    }

    fn publish(&mut self) -> io::Result<()> {
        for uri in std::mem::take(&mut self.unpublished) {
            let params = match self.documents.get_mut(&uri) {
                Some(document) => document.publication(self.find_course),
                None => Some(Publication::new(uri.into(), None, Vec::new())),
            };
            if let Some(params) = params {
                let method = "textDocument/publishDiagnostics".to_owned();
                self.send(Notification::new(method, params))?;
            }
        }
        Ok(())
    }
}

fn uri_in(params: &Value) -> Option<&str> {
    params["textDocument"]["uri"].as_str()
}

/// By the file's name, or for an unsaved one by what the editor takes it for.
fn language_of(uri: &str, language_id: &str) -> Option<Language> {
    let name = uri.rsplit('/').next()?.to_ascii_lowercase();
    match (name.rsplit_once('.').map(|(_, ending)| ending), language_id) {
        (Some("tf" | "tfvars"), _) => None,
        (Some("hcl"), _) | (_, "y86-hcl") => Some(Language::Hcl),
        (Some("ys" | "yo"), _) | (_, "y86") => Some(Language::Assembly),
        _ => None,
    }
}

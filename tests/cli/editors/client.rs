//! Talks to `hclsim lsp` as an editor does. The speed benchmark uses it too.

use std::io::BufReader;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

pub struct Client {
    server: Child,
    replies: BufReader<ChildStdout>,
    /// The parameters of each `publishDiagnostics` that came while a reply was awaited.
    pub published: Vec<Value>,
}

pub fn uri_of(path: &Path) -> String {
    let path = path.to_string_lossy().replace('\\', "/");
    format!(
        "file:///{}",
        path.trim_start_matches('/').replace(' ', "%20")
    )
}

impl Client {
    pub fn start() -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hclsim"));
        command
            .arg("lsp")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let mut client = Self {
            replies: BufReader::new(server.stdout.take().unwrap()),
            server,
            published: Vec::new(),
        };
        client
            .request("initialize", json!({ "capabilities": {} }))
            .unwrap();
        client.notify("initialized", json!({}));
        client
    }

    fn send(&mut self, message: impl Into<Message>) {
        message
            .into()
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
    }

    fn receive(&mut self) -> Value {
        json!(
            Message::read(&mut self.replies)
                .unwrap()
                .expect("the server has gone")
        )
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(Notification::new(method.to_owned(), params));
    }

    /// The result, or the error's message.
    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        self.send(Request::new(1.into(), method.to_owned(), params));
        loop {
            let mut message = self.receive();
            if let Some(reason) = message["error"]["message"].as_str() {
                return Err(reason.to_owned());
            }
            if message["id"] == 1 {
                return Ok(message["result"].take());
            }
            self.published.push(message["params"].take());
        }
    }

    pub fn open(&mut self, uri: &str, text: &str) {
        let item = json!({ "uri": uri, "languageId": "", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    pub fn change(&mut self, uri: &str, text: &str) {
        let params =
            json!({ "textDocument": { "uri": uri }, "contentChanges": [{ "text": text }] });
        self.notify("textDocument/didChange", params);
    }

    /// Waits for the next that are published.
    pub fn diagnostics(&mut self) -> Vec<Value> {
        self.receive()["params"]["diagnostics"]
            .as_array()
            .unwrap()
            .clone()
    }

    /// Gives the exit code.
    pub fn stop(mut self) -> Option<i32> {
        self.request("shutdown", Value::Null).unwrap();
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

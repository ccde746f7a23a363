//! `hclsim lsp`, over its protocol and from real editors.

mod client;

use serde_json::{Value, json};

use self::client::{Client, uri_of};
use crate::support::{HCLSIM, Ran, Sandbox, edited, project};

const URI: &str = "untitled:my.hcl";
/// It has a byte-order mark, CRLF, and characters of two, three and four bytes.
const AWKWARD: &str = "\u{feff}# é 注 😀\r\nboolsig a 'a'\r\nbool both =\u{a0}a && a;\r\n\
                       quote '😀' bool late = bohh;\r\nbool last = !both;\r\n";

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}

fn ask(client: &mut Client, method: &str, line: u32, character: u32) -> Result<Value, String> {
    let params = json!({
        "textDocument": { "uri": URI },
        "position": { "line": line, "character": character },
        "range": range(line, character, character),
        "newName": "pair",
    });
    client.request(&format!("textDocument/{method}"), params)
}

fn each<'a>(items: &'a Value, field: &str) -> Vec<&'a Value> {
    items
        .as_array()
        .unwrap()
        .iter()
        .map(|item| &item[field])
        .collect()
}

fn with_awkward_file() -> Client {
    let mut client = Client::start();
    client.open(URI, AWKWARD);
    client
}

#[test]
fn an_error_has_its_place_and_its_fix_and_goes_when_mended() {
    let mut client = with_awkward_file();
    assert_eq!(client.diagnostics()[0]["range"], range(3, 23, 27));
    let fixes = ask(&mut client, "codeAction", 3, 0).unwrap();
    let edit = json!([{ "range": range(3, 23, 27), "newText": "both" }]);
    assert_eq!(fixes[0]["edit"]["changes"][URI], edit);
    client.change(URI, &AWKWARD.replace("bohh", "both"));
    assert_eq!(client.diagnostics(), Vec::<Value>::new());
    assert_eq!(client.stop(), Some(0));
}

#[test]
fn names_are_followed_while_the_file_has_an_error() {
    let mut client = with_awkward_file();
    let mut at_use = |method| ask(&mut client, method, 4, 14).unwrap();
    let places = [&range(2, 5, 9), &range(4, 13, 17)];
    assert_eq!(&at_use("definition")["range"], places[0]);
    assert_eq!(each(&at_use("references"), "range"), places);
    assert_eq!(each(&at_use("rename")["changes"][URI], "range"), places);
    assert_eq!(
        each(&at_use("documentSymbol"), "name"),
        ["both", "late", "last"]
    );
    assert!(each(&at_use("completion"), "label").contains(&&json!("both")));
    let hover = at_use("hover")["contents"]["value"].to_string();
    assert!(hover.contains("It drives `last`."), "{hover}");
    assert!(
        ask(&mut client, "rename", 0, 2)
            .unwrap_err()
            .contains("no name here")
    );
    assert!(ask(&mut client, "foldingRange", 0, 0).is_err());
}

#[test]
fn colours_are_placed_in_the_editors_units() {
    let colours = ask(&mut with_awkward_file(), "semanticTokens/full", 0, 0).unwrap();
    let (comment, keyword) = ([0, 1, 8, 0, 0], [1, 0, 7, 1, 0]);
    assert_eq!(
        colours["data"].as_array().unwrap()[..10],
        [comment, keyword].concat()
    );
}

#[test]
fn the_diagnostics_are_those_of_check() {
    let sandbox = Sandbox::new();
    let errors = [("E_valB;", "E_valb;"), ("word aluA = [", "word aluA = [ )")];
    let warning = [("word aluA = [", "bool idle = 1;\nword aluA = [")];
    for (edits, code) in [(&errors[..], 2), (&warning[..], 0)] {
        let text = edited("pipe-std", edits);
        let checked = sandbox
            .write("my.hcl", &text)
            .run("check my.hcl --json")
            .json(code);
        let checked = checked["diagnostics"].as_array().unwrap();
        let mut client = Client::start();
        client.open(&uri_of(&sandbox.path("my.hcl")), &text);
        let served = client.diagnostics();
        assert_eq!((served.len(), checked.len()), (edits.len(), edits.len()));
        for (served, checked) in served.iter().zip(checked) {
            assert_eq!(
                served["message"].as_str().unwrap().lines().next(),
                checked["message"].as_str()
            );
            assert_eq!(
                served["range"]["start"]["line"].as_u64().unwrap() + 1,
                checked["line"]
            );
        }
    }
}

#[test]
fn a_courses_files_are_honoured_and_read_again_when_they_change() {
    let sandbox = Sandbox::new();
    sandbox.write("my lab/pipe/p.ys", "");
    let mut client = Client::start();
    client.open(&uri_of(&sandbox.path("my lab/pipe/p.ys")), "jm $8, %rax\n");
    assert_eq!(client.diagnostics()[0]["severity"], 1);
    let mut with_file = |name, text| {
        sandbox.write(name, text);
        client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
        client.diagnostics()
    };
    assert!(with_file("my lab/hclsim.toml", "format = 1\nisa = \"jm\"").is_empty());
    let complaint =
        with_file("my lab/hclsim.toml", "format = 1\nbits = 3")[0]["message"].to_string();
    assert!(complaint.contains("hclsim.toml: line 2"), "{complaint}");
    assert_eq!(
        with_file("my lab/hclsim.toml", "format = 1")[0]["severity"],
        1
    );

    let header = "typedef enum { I_HALT, I_NOP, I_RRMOVQ, I_IRMOVQ, I_RMMOVQ, I_MRMOVQ, I_ALU, I_JMP, \
                  I_CALL, I_RET, I_PUSHQ, I_POPQ, I_IADDQ, I_POP2, I_JM } itype_t;";
    assert!(
        with_file("my lab/misc/isa.h", header)
            .iter()
            .all(|found| found["severity"] != 1)
    );
}

fn design_with_a_slip() -> (String, usize) {
    let text = edited("seq-std", &[("IRRMOVQ && Cnd", "IRRMOVQ /**/")]);
    let line = text.lines().position(|line| line.contains("/**/")).unwrap();
    (text.replace("/**/", ""), line)
}

#[test]
fn saving_offers_the_repair_on_its_line_until_the_next_edit() {
    let (text, line) = design_with_a_slip();
    let mut client = Client::start();
    client.open(URI, &text);
    assert!(client.diagnostics().is_empty());
    client.notify(
        "textDocument/didSave",
        json!({ "textDocument": { "uri": URI } }),
    );
    // The failure comes first, and its repair later.
    let has_repair = |found: &Value| found["message"].to_string().contains("with this edit");
    let mut published = std::iter::repeat_with(|| client.diagnostics())
        .take(3)
        .flatten();
    let found = published.find(has_repair).unwrap();
    assert_eq!(found["range"]["start"]["line"], line);
    assert!(found["message"].as_str().unwrap().contains("    cmov"));

    let fixes = ask(&mut client, "codeAction", line as u32, 0).unwrap();
    let change = &fixes[0]["edit"]["changes"][URI][0];
    assert!(change["newText"].to_string().contains("Cnd"), "{fixes}");
    client.change(URI, &(text + "\n"));
    assert!(client.diagnostics().is_empty());
}

#[test]
fn an_assignment_can_keep_the_line_and_the_repair_back() {
    let (text, line) = design_with_a_slip();
    let sandbox = Sandbox::new();
    sandbox.run("new --assignment archlab -o kit").exits(0);
    let uri = uri_of(&sandbox.path("kit/mine.hcl"));
    let mut client = Client::start();
    client.open(&uri, &text);
    assert!(client.diagnostics().is_empty());
    client.notify(
        "textDocument/didSave",
        json!({ "textDocument": { "uri": uri } }),
    );
    let published = std::iter::repeat_with(|| client.diagnostics());
    let found = published.take(3).flatten().next().unwrap();
    assert!(
        found["message"].as_str().unwrap().contains("    cmov"),
        "{found}"
    );
    assert_ne!(found["range"]["start"]["line"], line);
}

#[test]
fn nothing_is_said_of_terraforms_files() {
    let mut client = Client::start();
    client.open(URI, "resource \"bucket\" \"b\" {\n  name = \"x\"\n}\n");
    client.open("untitled:main.tf", "bool x = ;");
    for method in [
        "hover",
        "completion",
        "documentSymbol",
        "semanticTokens/full",
    ] {
        assert_eq!(ask(&mut client, method, 1, 3), Ok(Value::Null));
    }
    assert!(client.published.is_empty());
}

#[test]
fn input_that_is_not_the_protocol_is_refused() {
    let ran = Sandbox::new().run_with(&["lsp"], "hello\r\n\r\n");
    assert!(ran.refusal().contains("an editor starts this command"));
}

#[test]
#[ignore = "needs Neovim"]
fn the_manuals_lines_serve_neovim() {
    let manual = crate::support::project_text("docs/editors.md");
    let lines = manual.split("```lua").nth(1).unwrap().split("```").next();
    let sandbox = Sandbox::new();
    sandbox.write(
        "init.lua",
        lines
            .unwrap()
            .replace("\"hclsim\", \"lsp\"", &format!("{HCLSIM:?}, \"lsp\"")),
    );
    sandbox.write("my.hcl", AWKWARD);
    let script = format!("luafile {}", project("tests/cli/editors/neovim.lua"));
    let mut command = sandbox.command("nvim");
    command.args(["--headless", "-n", "-i", "NONE", "-u", "init.lua", "my.hcl"]);
    command
        .args(["-c", &script, "-c", "cquit"])
        .env("HOME", sandbox.path(""));
    Ran::of(&mut command, "").exits(0);
    assert_eq!(
        sandbox.read("my.hcl"),
        AWKWARD.replace("bohh", "both").replace("both", "pair")
    );
}

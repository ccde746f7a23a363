//! DOT's quoting, and the book's conventions for boxes and wires.

pub const LOGIC: &str = r##"shape=box, style="rounded,filled", fillcolor="#dddddd""##;
pub const UNIT: &str = r##"shape=box, style=filled, fillcolor="#cce8f8""##;
pub const REGISTER: &str = "shape=box, style=filled, fillcolor=white";
pub const NAME: &str = "shape=plaintext, height=0.25";

/// Text that stays text between quotes.
pub fn escaped(text: &str) -> String {
    text.replace(char::is_control, "?")
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
}

/// The same, as one field of a record.
pub fn field(text: &str) -> String {
    let mut field = String::new();
    for letter in escaped(text).chars() {
        if matches!(letter, '{' | '}' | '|' | '<' | '>') {
            field.push('\\');
        }
        field.push(letter);
    }
    field
}

/// Words are thick, bytes and less are thin, and single bits are dotted.
pub fn wire(width: u32) -> &'static str {
    match width {
        1 => "style=dotted",
        2..=8 => "penwidth=1",
        _ => "penwidth=2.5",
    }
}

pub struct DotGraph(String);

impl DotGraph {
    pub fn new(title: &str, settings: &str) -> Self {
        let title = escaped(title);
        Self(format!(
            "digraph circuit {{\n  graph [label=\"{title}\", labelloc=t, fontname=Helvetica, {settings}];\n  \
             node [fontname=Helvetica, fontsize=12, height=0.35];\n  \
             edge [fontname=Helvetica, fontsize=10, arrowsize=0.6];\n"
        ))
    }

    pub fn line(&mut self, text: &str) {
        self.0 += &format!("  {text}\n");
    }

    pub fn node(&mut self, id: &str, label: &str, look: &str) {
        self.line(&format!("{id} [label=\"{}\", {look}];", escaped(label)));
    }

    pub fn edge(&mut self, from: &str, to: &str, look: &str) {
        if look.is_empty() {
            self.line(&format!("{from} -> {to};"));
        } else {
            self.line(&format!("{from} -> {to} [{look}];"));
        }
    }

    pub fn finish(self) -> String {
        self.0 + "}\n"
    }
}

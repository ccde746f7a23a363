//! Which files an export has.

use super::frame::Frame;
use super::{structural, testbench, words};
use crate::export::circuit::image;
use crate::gates::{Network, Subject};

/// How each of our files begins, which tells it from one that a person wrote.
pub const MARK: &str = "// Written by hclsim";
pub(super) const IMAGE_FILE: &str = "memory.memh";
/// Every file that an export can have. Those left from an earlier one would spoil `*.v`.
pub const FILE_NAMES: [&str; 5] = ["processor.v", "circuit.v", "units.v", "testbench.v", IMAGE_FILE];

pub struct File {
    pub name: &'static str,
    pub text: Vec<u8>,
}

pub(super) struct Modules {
    pub top: String,
    pub units: Vec<String>,
}

pub struct Verilog<'a> {
    pub subject: Subject<'a>,
    /// The subject as gates, for the structural form.
    pub gates: Option<&'a Network>,
    /// The memory's first contents, if a program is to run.
    pub image: Option<&'a [u8]>,
    /// The cycles after which the test bench gives up, unless it is told otherwise.
    pub limit: u64,
}

impl Verilog<'_> {
    pub fn files(&self) -> Vec<File> {
        let (mut frame, program) = (Frame::new(self.subject), self.subject.design.zip(self.image));
        let loaded = program.map(|(design, _)| design.terminals.memory);
        let Modules { top, units } = match self.gates {
            Some(network) => structural::modules(&mut frame, network, loaded),
            None => words::modules(&mut frame, loaded),
        };
        let source = self.subject.circuit.source.file_name().replace(char::is_control, "?");
        let file =
            |name, text: &str| File { name, text: format!("{MARK} from {source}.\n{text}").into_bytes() };
        let top_file = if self.subject.design.is_some() { "processor.v" } else { "circuit.v" };
        let mut files = vec![file(top_file, &format!("\n{top}"))];
        if !units.is_empty() {
            files.push(file("units.v", &format!("\n{}", units.join("\n"))));
        }
        if let Some((design, bytes)) = program {
            let mut memory = file(IMAGE_FILE, "");
            _ = image::memh(&mut memory.text, bytes);
            files.extend([file("testbench.v", &testbench::write(&frame, design, self.limit)), memory]);
        }
        files
    }
}

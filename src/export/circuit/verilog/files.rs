//! Which files an export has.

use super::top::TopModule;
use super::{structural, testbench, words};
use crate::datapath::Hardware;
use crate::export::circuit::image;
use crate::gates::Network;

/// How each of our files begins, which tells it from one that a person wrote.
pub const MARK: &str = "// Written by hclsim";
pub(super) const IMAGE_FILE: &str = "memory.memh";
/// Every file that an export can have. Those left from an earlier one would spoil `*.v`.
pub const FILE_NAMES: [&str; 5] = [
    "processor.v",
    "circuit.v",
    "units.v",
    "testbench.v",
    IMAGE_FILE,
];

pub struct VerilogFile {
    pub name: &'static str,
    pub text: Vec<u8>,
}

pub(super) struct Modules {
    pub top: String,
    pub units: Vec<String>,
}

pub struct VerilogExport<'a> {
    pub hardware: Hardware<'a>,
    /// The hardware as gates, for the structural form.
    pub gates: Option<&'a Network>,
    /// The memory's first contents, if a program is to run.
    pub image: Option<&'a [u8]>,
    /// The cycles after which the test bench gives up, unless it is told otherwise.
    pub limit: u64,
}

impl VerilogExport<'_> {
    pub fn files(&self) -> Vec<VerilogFile> {
        let mut top = TopModule::new(self.hardware);
        let program = self.hardware.design.zip(self.image);
        let loaded_memory = program.map(|(design, _)| design.ports.memory.id);
        let modules = match self.gates {
            Some(network) => structural::modules(&mut top, network, loaded_memory),
            None => words::modules(&mut top, loaded_memory),
        };
        let top_file = if self.hardware.design.is_some() {
            "processor.v"
        } else {
            "circuit.v"
        };
        let mut files = vec![self.file(top_file, &format!("\n{}", modules.top))];
        if !modules.units.is_empty() {
            files.push(self.file("units.v", &format!("\n{}", modules.units.join("\n"))));
        }
        if let Some((design, bytes)) = program {
            files.push(self.file("testbench.v", &testbench::write(&top, design, self.limit)));
            let mut memory = self.file(IMAGE_FILE, "");
            image::memh(&mut memory.text, bytes).expect("writing to a vector cannot fail");
            files.push(memory);
        }
        files
    }

    fn file(&self, name: &'static str, text: &str) -> VerilogFile {
        let source = self
            .hardware
            .circuit
            .source
            .file_name()
            .replace(char::is_control, "?");
        VerilogFile {
            name,
            text: format!("{MARK} from {source}.\n{text}").into_bytes(),
        }
    }
}

//! What a command writes, so that no file is named as what it is not.

use std::path::Path;

use super::{has_extension, shown};
use crate::cli::failure::{Failure, tell};

/// A file with one of these endings is opened as that format, so any other is of no use in it.
const BINDING_ENDINGS: &[&str] = &[
    "bmp", "circ", "csv", "docx", "eps", "fst", "gif", "gz", "htm", "html", "jpeg", "jpg", "json",
    "pdf", "png", "pptx", "ps", "svg", "svgz", "tif", "tiff", "vcd", "webp", "xlsx", "zip",
];
/// These suggest a format, but courses also use them loosely, as `rom.bin` for hex digits.
const LOOSE_ENDINGS: &[&str] = &[
    "bin", "cnf", "dot", "gv", "hcl", "hex", "memh", "mif", "sv", "tex", "v", "vhd", "yo", "ys",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Assembly,
    Assignment,
    Design,
    Diagram,
    Dimacs,
    Dot,
    Json,
    Listing,
    Logisim,
    MemoryImage,
    Page,
    Script,
    Text,
    Vcd,
    Verilog,
    WaveJson,
    Zip,
}

impl Format {
    /// What it is called, and the endings of its files, the usual one first.
    fn name_and_endings(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Assembly => ("a program", &["ys"]),
            Self::Assignment => ("an assignment", &["toml"]),
            Self::Design => ("an HCL design", &["hcl"]),
            Self::Diagram => ("text or SVG", &["svg"]),
            Self::Dimacs => ("DIMACS text", &["cnf"]),
            Self::Dot => ("DOT text", &["dot", "gv"]),
            Self::Json => ("JSON", &["json"]),
            Self::Listing => ("a listing", &["yo"]),
            Self::Logisim => ("a Logisim circuit", &["circ"]),
            Self::MemoryImage => ("a memory image in hex digits", &["hex", "memh"]),
            Self::Page => ("a web page", &["html", "htm"]),
            Self::Script => ("a script", &["sh"]),
            Self::Text => ("text", &["txt"]),
            Self::Vcd => ("a VCD waveform", &["vcd"]),
            Self::Verilog => ("Verilog", &["v", "memh"]),
            Self::WaveJson => ("WaveJSON", &["json"]),
            Self::Zip => ("a zip file", &["zip"]),
        }
    }

    pub(super) fn refuse_wrong_name(self, path: &Path) -> Result<(), Failure> {
        match self.mismatch(path, BINDING_ENDINGS) {
            Some(message) => Err(Failure::usage(message, self.help())),
            None => Ok(()),
        }
    }

    pub(super) fn warn_of_doubtful_name(self, path: &Path) {
        if let Some(message) = self.mismatch(path, LOOSE_ENDINGS) {
            tell(&format!("warning: {message}\n"));
        }
    }

    /// A message if `path` has one of `endings`, and that is not this format's.
    fn mismatch(self, path: &Path, endings: &[&str]) -> Option<String> {
        let (name, own_endings) = self.name_and_endings();
        let is_mismatch = has_extension(path, endings) && !has_extension(path, own_endings);
        let path = shown(path);
        is_mismatch.then(|| format!("this writes {name}, but the name {path} says another format"))
    }

    fn help(self) -> String {
        let (_, endings) = self.name_and_endings();
        let other_way = match self {
            Self::Diagram => ", or in `.txt` for text",
            Self::Dot => ", or let Graphviz draw it: `hclsim graph ... | dot -Tsvg -o FILE`",
            Self::Page => ", or in `.svg` for a picture of one cycle",
            _ => "",
        };
        format!("end the name in `.{}`{other_way}", endings[0])
    }
}

//! What a command writes, so that no file is named as what it is not.

use std::path::Path;

use super::names::{has_extension, shown};
use crate::cli::failure::Failure;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Assembly,
    Design,
    Dimacs,
    Dot,
    Listing,
    Logisim,
    MemoryImage,
    Page,
    Script,
    Svg,
    TextDiagram,
    Vcd,
    Verilog,
    WaveJson,
}

/// The endings that promise a format. Any other, such as `.txt`, suits every output.
const ENDINGS: [(Format, &[&str]); 12] = [
    (Format::Assembly, &["ys"]),
    (Format::Design, &["hcl"]),
    (Format::Dimacs, &["cnf", "dimacs"]),
    (Format::Dot, &["dot", "gv"]),
    (Format::Listing, &["yo"]),
    (Format::Logisim, &["circ"]),
    (Format::MemoryImage, &["hex", "memh"]),
    (Format::Page, &["html", "htm"]),
    (Format::Svg, &["svg"]),
    (Format::Vcd, &["vcd"]),
    (Format::Verilog, &["v", "sv"]),
    (Format::WaveJson, &["json", "json5"]),
];
const NEVER_WRITTEN: [&str; 25] = [
    "pdf", "ps", "eps", "png", "jpg", "jpeg", "gif", "bmp", "tif", "tiff", "webp", "svgz", "tex",
    "doc", "docx", "pptx", "xlsx", "csv", "zip", "gz", "fst", "vhd", "vhdl", "mif", "bin",
];

impl Format {
    /// Refuses a name whose ending promises another format.
    pub(super) fn check_name(self, path: &Path) -> Result<(), Failure> {
        let promised = ENDINGS
            .iter()
            .find(|(_, endings)| has_extension(path, endings));
        let suits = match promised {
            Some(&(format, _)) => format == self,
            None => !has_extension(path, &NEVER_WRITTEN),
        };
        if suits {
            return Ok(());
        }
        let (what, help) = self.description_and_help();
        let message = format!(
            "this writes {what}, but the name {} says another format",
            shown(path)
        );
        Err(Failure::usage(message, help))
    }

    fn description_and_help(self) -> (&'static str, &'static str) {
        match self {
            Self::Assembly => ("a program", "end the name in `.ys`"),
            Self::Design => ("an HCL design", "end the name in `.hcl`"),
            Self::Dimacs => ("DIMACS text", "end the name in `.cnf`"),
            Self::Dot => (
                "DOT text, not a picture",
                "end the name in `.dot`, or let Graphviz draw it: \
                 `hclsim graph ... | dot -Tsvg -o FILE`",
            ),
            Self::Listing => (
                "a listing",
                "end the name in `.yo`, or choose a memory image with `--format`",
            ),
            Self::Logisim => ("a Logisim circuit", "end the name in `.circ`"),
            Self::MemoryImage => ("a memory image", "end the name in `.hex` or `.memh`"),
            Self::Page => (
                "a web page",
                "end the name in `.html`; `hclsim diagram` draws the pipeline as `.svg`",
            ),
            Self::Script => ("a script", "name it after the tool, such as `psim`"),
            Self::Svg | Self::TextDiagram => ("text or SVG", "end the name in `.txt` or `.svg`"),
            Self::Vcd => ("a VCD waveform", "end the name in `.vcd`"),
            Self::Verilog => ("Verilog", "end the name in `.v`"),
            Self::WaveJson => ("WaveJSON", "end the name in `.json`"),
        }
    }
}

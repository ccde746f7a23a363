//! Names the files of other tools that people give to hclsim by mistake.

use super::{Diagnostic, Source};

#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Foreign {
    #[error("a Logisim circuit")]
    Logisim,
    #[error("a memory image for Logisim")]
    MemoryImage,
    #[error("a web page")]
    WebPage,
    #[error("a PDF document")]
    Pdf,
    #[error("Verilog")]
    Verilog,
    #[error("C")]
    C,
    #[error("a script")]
    Script,
    #[error("a design in Rust, for y86-pipe-rs")]
    RustDesign,
}

impl Foreign {
    /// This is a guess, so it is only for a file that has failed to parse.
    pub fn of(source: &Source) -> Option<Self> {
        let lines = || source.text().lines().map(str::trim);
        let first_line = lines().find(|line| !line.is_empty())?.to_ascii_lowercase();
        let opens_with = |start: &str| first_line.starts_with(start);
        let has_line = |start: &str| lines().any(|line| line.starts_with(start));
        if opens_with("<") && has_line("<project ") && has_line("<circuit ") {
            Some(Self::Logisim)
        } else if opens_with("v2.0 raw") || opens_with("v3.0 hex") {
            Some(Self::MemoryImage)
        } else if opens_with("<!doctype html") || opens_with("<html") {
            Some(Self::WebPage)
        } else if opens_with("%pdf-") {
            Some(Self::Pdf)
        } else if has_line("module ") && has_line("endmodule") {
            Some(Self::Verilog)
        } else if has_line("sim_macro::hcl!") {
            Some(Self::RustDesign)
        } else if opens_with("#!/") && !has_our_code(source) {
            Some(Self::Script)
        } else if has_line("#include") && has_line("}") && !has_our_code(source) {
            Some(Self::C)
        } else {
            None
        }
    }

    /// The one error to give in place of one on every line. `wanted` is what the file should be.
    pub fn error(self, wanted: &str) -> Diagnostic {
        let help = match self {
            Self::Logisim => "hclsim writes these, with `hclsim logisim`, but does not read them",
            Self::Verilog => "hclsim writes it, with `hclsim verilog`, but does not read it",
            Self::MemoryImage => "give hclsim the `.ys` or `.yo` file that it was made from",
            Self::WebPage => "if it was saved from a site, download the raw file instead",
            Self::Pdf | Self::C | Self::Script | Self::RustDesign => {
                "hclsim reads designs in HCL, and programs as `.ys` or `.yo`"
            }
        };
        Diagnostic::about_file(format!("this is {self}, not {wanted}")).help(help)
    }
}

/// A program or a design with a slip in it may hold the C that it was written from.
fn has_our_code(source: &Source) -> bool {
    const MARKS: [&str; 7] = ["%rax", "%eax", "%rsp", "%esp", "%rdi", "icode", "Stat "];
    MARKS.iter().any(|mark| source.text().contains(mark))
}

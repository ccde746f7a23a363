use super::Error;
use super::diagnostic::source_of;
use crate::datapath::{self, Datapath, Settings};
use crate::isa::{BundledExtension, Header, MAX_MEMORY, MIN_MEMORY, WordSize};
use crate::jobs::{Course, Overrides};

/// How to read a design. The default detects all that it can, and has the book's instructions.
///
/// ```
/// let mut options = hclsim::Options::default();
/// options.instruction_sets.push("jm".to_owned());
/// let text = hclsim::bundled_design("pipe-jm").unwrap();
/// let design = hclsim::Design::compile("jm.hcl", &text, &options)?;
/// assert!(design.assemble("a.ys", "jm $8, %rax").is_ok());
/// # Ok::<(), hclsim::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// As `--datapath`.
    pub datapath: Option<Datapath>,
    /// As `--bits`: 32 or 64.
    pub bits: Option<u32>,
    /// As `--mem-size`, in bytes.
    pub memory_size: Option<usize>,
    /// As `--isa`. Each is the text of an instruction-set file, or the name of a bundled one.
    pub instruction_sets: Vec<String>,
    /// As `-D`.
    pub constants: Vec<(String, i64)>,
    /// The text of the handout's `isa.h`.
    pub header: Option<String>,
    /// As `--classic-order`.
    pub classic_order: bool,
}

#[derive(Debug, thiserror::Error)]
enum Mistake {
    #[error("`bits` is 32 or 64")]
    Bits,
    #[error("`memory_size` is from {MIN_MEMORY} to {MAX_MEMORY} bytes")]
    MemorySize,
}

impl Options {
    pub(super) fn resolve(&self) -> Result<datapath::Options, Error> {
        let refuse = |mistake: Mistake| Error::about("options", mistake);
        let word = self
            .bits
            .map(|bits| WordSize::of_bits(bits.into()).ok_or_else(|| refuse(Mistake::Bits)));
        let is_possible = |size| (MIN_MEMORY..=MAX_MEMORY).contains(&size);
        if !self.memory_size.is_none_or(is_possible) {
            return Err(refuse(Mistake::MemorySize));
        }
        let overrides = Overrides {
            datapath: self.datapath,
            word: word.transpose()?,
            memory_size: self.memory_size,
            constants: self.constants.clone(),
            classic_order: self.classic_order,
            ..Overrides::default()
        };
        let mut options = Course::plain(Settings::default(), &overrides).options;
        let catalogue = &mut options.catalogue;
        if let Some(text) = &self.header {
            catalogue.header = Some(Header::read(&source_of("isa.h", text)?));
        }
        for (number, text) in (1..).zip(&self.instruction_sets) {
            let source = match BundledExtension::named(text) {
                Some(bundled) => bundled.source(),
                None => source_of(&format!("instruction set {number}"), text)?,
            };
            catalogue.add(source).map_err(Error::of)?;
        }
        Ok(options)
    }
}

//! A program: its lines, their addresses and their bytes.

use std::sync::Arc;

use super::edition::{self, Evidence};
use super::statement::{Statement, without_comment};
use super::{Catalogue, InstructionSet, MAX_MEMORY, WordSize, assembler, contradiction, listing};
use crate::source::{Diagnostic, Foreign, Rejection, Source, Span, has_errors};

#[derive(Debug, thiserror::Error)]
enum Mistake {
    #[error("this is a {found} program, but a {wanted} one is needed")]
    Edition { found: WordSize, wanted: WordSize },
    #[error("this program has no code")]
    NoCode,
    #[error("this line puts bytes at address {0:#x}, outside the {1} bytes of memory")]
    OutsideMemory(u64, usize),
    #[error("this line overwrites bytes that an earlier line put at address {0:#x}")]
    Overlap(u64),
    #[error("a run begins at address 0, but the first instruction is at {0:#x}")]
    LateStart(u64),
}

/// An assembled program, from assembly text or from a listing.
#[derive(Debug)]
pub struct Program {
    pub source: Arc<Source>,
    pub word: WordSize,
    /// One for each line of the source.
    pub lines: Vec<Line>,
    pub is_listing: bool,
    pub warnings: Vec<Diagnostic>,
    /// The lines that have bytes, by address.
    by_address: Vec<usize>,
}

#[derive(Debug)]
pub struct Line {
    /// The assembly text: the whole line, or what follows a listing's bar.
    pub text: Span,
    pub address: u64,
    /// Comments and blank lines show no address in a listing.
    pub shows_address: bool,
    pub bytes: Vec<u8>,
}

impl Line {
    /// One past the address of its last byte.
    pub fn end(&self) -> u64 {
        self.address + self.bytes.len() as u64
    }
}

fn wrong_edition(source: &Source, evidence: Evidence, wanted: WordSize) -> Diagnostic {
    let found = evidence.word;
    let design = found.pick("y86-32/pipe-std", "pipe-std");
    let note = "the book's 2nd edition has `addl %eax` and `int` in HCL; \
                the 3rd has `addq %rax` and `word`";
    let span = source.span_of(evidence.text);
    Diagnostic::error(Mistake::Edition { found, wanted }, span)
        .label(format!("{found} code"))
        .note(note)
        .help(format!("run it on a {found} design, such as `{design}`"))
}

impl Program {
    /// Reads a program of the given word size, or else of whichever it shows.
    pub fn read_any(
        source: Source,
        catalogue: &Catalogue,
        word: Option<WordSize>,
    ) -> Result<(Self, InstructionSet), Rejection> {
        let word = word.unwrap_or_else(|| Self::word_size_of(&source, catalogue));
        let isa = catalogue.instruction_set(word)?;
        let mut program = Self::read(source, &isa)?;
        program.warnings.splice(..0, isa.caveat_warnings());
        Ok((program, isa))
    }

    /// The word size that a program shows, or else its course's.
    pub fn word_size_of(source: &Source, catalogue: &Catalogue) -> WordSize {
        (edition::of_program(source).map(|evidence| evidence.word))
            .or_else(|| catalogue.header_word())
            .or_else(|| edition::of_layout(source))
            .unwrap_or(WordSize::Bits64)
    }

    pub fn read(source: Source, isa: &InstructionSet) -> Result<Self, Rejection> {
        Self::read_at(source, isa, 0)
    }

    /// Assembly starts at the address `origin`. A listing stays where it says.
    pub fn read_at(source: Source, isa: &InstructionSet, origin: u64) -> Result<Self, Rejection> {
        let program = Self::draft(Arc::new(source), isa, origin);
        if has_errors(&program.warnings) {
            return Err(Rejection::new(&program.source, program.warnings));
        }
        Ok(program)
    }

    /// All that can be made out, for an editor. If there are errors, `warnings` has only those,
    /// and their lines have no bytes.
    pub fn draft(source: Arc<Source>, isa: &InstructionSet, origin: u64) -> Self {
        let is_listing = listing::is_listing(&source);
        let mut warnings = Vec::new();
        let lines = if is_listing {
            let lines = listing::read(&source, &mut warnings);
            warnings.extend(contradiction::check(&source, isa, &lines));
            lines
        } else {
            assembler::assemble(&source, isa, origin, &mut warnings)
        };
        let has_failed = has_errors(&warnings);
        // A listing's bytes can be loaded whatever they are for, so only its looks can tell.
        if (has_failed || is_listing)
            && let Some(evidence) = edition::of_program(&source)
            && evidence.word != isa.word
        {
            warnings = vec![wrong_edition(&source, evidence, isa.word)];
        }
        if has_failed && let Some(foreign) = Foreign::of(&source) {
            warnings = vec![foreign.error("a Y86 program")];
        }
        let mut by_address: Vec<usize> = (0..lines.len())
            .filter(|&at| !lines[at].bytes.is_empty())
            .collect();
        by_address.sort_by_key(|&at| lines[at].address);
        let mut program = Self {
            source,
            word: isa.word,
            lines,
            is_listing,
            warnings,
            by_address,
        };
        if has_errors(&program.warnings) {
            program.warnings.retain(Diagnostic::is_error);
        } else {
            program.warn_of_overlaps();
            program.warnings.extend(program.unknown_mnemonics(isa));
            if origin == 0 {
                program.warnings.extend(program.late_start());
            }
        }
        program.warnings.sort_by_key(|warning| warning.span);
        program
    }

    pub fn code_span(&self, index: usize) -> Span {
        let whole_line = self.source.slice(self.source.line_span(index + 1));
        self.source.span_of(whole_line.trim())
    }

    /// One warning for each run of overlapping lines.
    fn warn_of_overlaps(&mut self) {
        /// Overlaps with no more bytes than this between them are one run.
        const RUN_GAP: u64 = 16;
        let mut run_end: Option<u64> = None;
        for &[lower, higher] in self.by_address.array_windows() {
            let end = self.lines[lower].end();
            let address = self.lines[higher].address;
            if end <= address {
                continue;
            }
            let continues_run = run_end.is_some_and(|run_end| address <= run_end + RUN_GAP);
            run_end = Some(end);
            if continues_run {
                continue;
            }
            let earlier = self.code_span(lower.min(higher));
            let later = self.code_span(lower.max(higher));
            let warning = Diagnostic::warning(Mistake::Overlap(address), later)
                .related(earlier, "these are lost")
                .help("a `.pos` goes back too far, or the code before it has outgrown its room");
            self.warnings.push(warning);
        }
    }

    /// A warning if a run would begin in empty memory, or in a word of data.
    fn late_start(&self) -> Option<Diagnostic> {
        let mut addresses = self.by_address.iter().map(|&at| self.lines[at].address);
        let first = addresses.find(|&address| self.has_instruction_at(address))?;
        let note = match self.line_at(0) {
            None => "there is nothing at address 0, and a byte of 0 is `halt`",
            Some(number) if first > 0 && self.is_word_of_data(&self.lines[number - 1]) => {
                "the data at address 0 is run as if it were code"
            }
            Some(_) => return None,
        };
        let warning = Diagnostic::warning(Mistake::LateStart(first), self.span_at(first)?);
        let help = "put the code at `.pos 0`, or a `jmp` to it there";
        Some(warning.note(note).help(help))
    }

    fn is_word_of_data(&self, line: &Line) -> bool {
        let statement = Statement::read(self.source.slice(line.text));
        matches!(statement.mnemonic(), Some(".quad" | ".long"))
    }

    pub fn byte_count(&self) -> usize {
        self.lines.iter().map(|line| line.bytes.len()).sum()
    }

    /// A memory of `size` bytes with the program in it.
    pub fn image(&self, size: usize) -> Result<Vec<u8>, Rejection> {
        let refuse = |error| Err(Rejection::new(&self.source, vec![error]));
        if self.by_address.is_empty() {
            let error = Diagnostic::about_file(Mistake::NoCode);
            return refuse(error.note("it has no instruction and no data"));
        }
        let mut memory = vec![0; size];
        for (index, line) in self.lines.iter().enumerate() {
            if line.bytes.is_empty() {
                continue;
            }
            let Some(place) = memory.get_mut(line.address as usize..line.end() as usize) else {
                let mistake = Mistake::OutsideMemory(line.address, size);
                let needed = self.end().next_power_of_two().min(MAX_MEMORY);
                let help = format!("move it lower, or ask for more with `--mem-size {needed}`");
                return refuse(Diagnostic::error(mistake, self.code_span(index)).help(help));
            };
            place.copy_from_slice(&line.bytes);
        }
        Ok(memory)
    }

    /// One past the highest address that has a byte.
    pub fn end(&self) -> usize {
        let ends = self.by_address.iter().map(|&at| self.lines[at].end());
        ends.max().unwrap_or(0) as usize
    }

    /// The number of the line whose bytes start at `address`.
    pub fn line_at(&self, address: u64) -> Option<usize> {
        let after = self
            .by_address
            .partition_point(|&at| self.lines[at].address <= address);
        let at = *self.by_address[..after].last()?;
        if self.lines[at].address == address {
            Some(at + 1)
        } else {
            None
        }
    }

    /// The address of the line whose last byte is just before `address`.
    pub fn start_before(&self, address: u64) -> Option<u64> {
        let below = self
            .by_address
            .partition_point(|&at| self.lines[at].address < address);
        let line = &self.lines[*self.by_address[..below].last()?];
        (line.end() == address).then_some(line.address)
    }

    /// Whether an instruction's last byte is just before `address`.
    pub fn has_code_ending_at(&self, address: u64) -> bool {
        self.start_before(address)
            .is_some_and(|start| self.has_instruction_at(start))
    }

    /// Whether a line that is not data starts at `address`.
    pub fn has_instruction_at(&self, address: u64) -> bool {
        let text = self.text_at(address);
        let is_data = text.is_some_and(|text| text.starts_with('.'));
        self.line_at(address).is_some() && !is_data
    }

    /// The text of the line whose bytes start at `address`.
    pub fn span_at(&self, address: u64) -> Option<Span> {
        Some(self.code_span(self.line_at(address)? - 1))
    }

    /// The first byte of each line that is not a word of data.
    pub(super) fn first_bytes(&self) -> impl Iterator<Item = u8> {
        self.lines
            .iter()
            .filter(|line| !self.is_word_of_data(line))
            .filter_map(|line| line.bytes.first().copied())
    }

    /// The instruction at `address` as its author wrote it, without label or comment.
    pub fn text_at(&self, address: u64) -> Option<String> {
        let line = &self.lines[self.line_at(address)? - 1];
        let text = without_comment(self.source.slice(line.text));
        let after_labels = text.rsplit(':').next()?;
        let words: Vec<&str> = after_labels.split_whitespace().collect();
        if words.is_empty() {
            return None;
        }
        Some(words.join(" "))
    }

    /// The listing that `yas` would write.
    pub fn listing(&self) -> String {
        let line = |line| listing::listing_line(self.word, line, &self.source) + "\n";
        self.lines.iter().map(line).collect()
    }
}

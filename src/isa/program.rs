use std::sync::Arc;

use super::{
    Catalogue, InstructionSet, MAX_MEMORY, WordSize, assembler, contradiction, listing, statement,
};
use crate::source::{Diagnostic, Rejection, Source, Span, has_errors};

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

/// Whether the text is assembly or a listing, as opposed to something else entirely.
pub fn looks_like_program(source: &Source) -> bool {
    listing::is_listing(source)
        || statement::edition(source.text().lines().take(500).map(|line| (line, None))).is_some()
}

impl Program {
    /// The edition that a program's text shows, with a place that shows it.
    fn edition(source: &Source) -> Option<(WordSize, Span)> {
        let found = match listing::is_listing(source) {
            true => listing::edition(source),
            false => statement::edition(source.text().lines().map(|line| (line, None))),
        };
        found.map(|(word, text)| (word, source.span_of(text)))
    }

    /// Reads a program of the given word size, or else of whichever it shows.
    pub fn read_any(
        source: Source,
        catalogue: &Catalogue,
        word: Option<WordSize>,
    ) -> Result<(Self, InstructionSet), Rejection> {
        let shown = word.or_else(|| Self::edition(&source).map(|(word, _)| word));
        let hinted = || {
            catalogue
                .header_word()
                .or_else(|| listing::layout_edition(&source))
        };
        let isa = catalogue.instruction_set(shown.or_else(hinted).unwrap_or(WordSize::Bits64))?;
        let mut program = Self::read(source, &isa)?;
        program.warnings.splice(..0, isa.caveat_warnings());
        Ok((program, isa))
    }

    pub fn read(source: Source, isa: &InstructionSet) -> Result<Self, Rejection> {
        let source = Arc::new(source);
        if let Some((found, span)) = Self::edition(&source).filter(|(found, _)| *found != isa.word)
        {
            let design = found.pick("y86-32/pipe-std", "pipe-std");
            let error = Diagnostic::error(Mistake::Edition { found, wanted: isa.word }, span)
                .label(format!("{found} code"))
                .note("the book's 2nd edition has `addl %eax` and `int` in HCL; the 3rd has `addq %rax` and `word`")
                .help(format!("run it on a {found} design, such as `{design}`"));
            return Err(Rejection::new(&source, vec![error]));
        }
        let is_listing = listing::is_listing(&source);
        let mut warnings = Vec::new();
        let lines = if is_listing {
            let lines = listing::read(&source, &mut warnings);
            warnings.extend(contradiction::check(&source, isa, &lines));
            lines
        } else {
            assembler::assemble(&source, isa, &mut warnings)
        };
        if has_errors(&warnings) {
            warnings.retain(Diagnostic::is_error);
            return Err(Rejection::new(&source, warnings));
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
        program.warn_of_overlaps();
        program.warnings.sort_by_key(|warning| warning.span);
        Ok(program)
    }

    fn code_span(&self, index: usize) -> Span {
        self.source
            .span_of(self.source.slice(self.source.line_span(index + 1)).trim())
    }

    /// One warning for each run of overlapping lines.
    fn warn_of_overlaps(&mut self) {
        let mut latest: Option<u64> = None;
        for pair in self.by_address.windows(2) {
            let (low, high) = (&self.lines[pair[0]], &self.lines[pair[1]]);
            let end = low.address + low.bytes.len() as u64;
            if end > high.address
                && latest
                    .replace(end)
                    .is_none_or(|before| high.address > before + 16)
            {
                let (earlier, later) = (pair[0].min(pair[1]), pair[0].max(pair[1]));
                let warning = Diagnostic::warning(
                    Mistake::Overlap(high.address),
                    self.code_span(later),
                )
                .related(self.code_span(earlier), "these are lost")
                .help("a `.pos` goes back too far, or the code before it has outgrown its room");
                self.warnings.push(warning);
            }
        }
    }

    pub fn byte_count(&self) -> usize {
        self.lines.iter().map(|line| line.bytes.len()).sum()
    }

    /// A memory of `size` bytes with the program in it.
    pub fn image(&self, size: usize) -> Result<Vec<u8>, Rejection> {
        let refuse = |error| Err(Rejection::new(&self.source, vec![error]));
        if self.by_address.is_empty() {
            return refuse(
                Diagnostic::about_file(Mistake::NoCode).note("it has no instruction and no data"),
            );
        }
        let mut memory = vec![0; size];
        for (index, line) in self
            .lines
            .iter()
            .enumerate()
            .filter(|(_, line)| !line.bytes.is_empty())
        {
            let start = line.address as usize;
            let Some(place) = memory.get_mut(start..start + line.bytes.len()) else {
                let error = Diagnostic::error(
                    Mistake::OutsideMemory(line.address, size),
                    self.code_span(index),
                );
                let needed = self.end().next_power_of_two().min(MAX_MEMORY);
                return refuse(error.help(format!(
                    "move it lower, or ask for more with `--mem-size {needed}`"
                )));
            };
            place.copy_from_slice(&line.bytes);
        }
        Ok(memory)
    }

    /// One past the highest address that has a byte.
    pub fn end(&self) -> usize {
        let ends = self
            .by_address
            .iter()
            .map(|&at| self.lines[at].address as usize + self.lines[at].bytes.len());
        ends.max().unwrap_or(0)
    }

    /// The number of the line whose bytes start at `address`.
    pub fn line_at(&self, address: u64) -> Option<usize> {
        let after = self
            .by_address
            .partition_point(|&at| self.lines[at].address <= address);
        let at = *self.by_address[..after].last()?;
        (self.lines[at].address == address).then_some(at + 1)
    }

    /// Whether an instruction's last byte is just before `address`.
    pub fn has_code_ending_at(&self, address: u64) -> bool {
        let ends_there = |line: &&Line| line.address + line.bytes.len() as u64 == address;
        self.lines
            .iter()
            .filter(ends_there)
            .any(|line| !line.bytes.is_empty() && self.has_instruction_at(line.address))
    }

    /// Whether a line that is not data starts at `address`.
    pub fn has_instruction_at(&self, address: u64) -> bool {
        self.line_at(address).is_some()
            && !self
                .text_at(address)
                .is_some_and(|text| text.starts_with('.'))
    }

    /// The text of the line whose bytes start at `address`.
    pub fn span_at(&self, address: u64) -> Option<Span> {
        Some(self.code_span(self.line_at(address)? - 1))
    }

    /// The first byte of each line that is not a word of data.
    pub(super) fn first_bytes(&self) -> impl Iterator<Item = u8> {
        let is_word = |line: &&Line| {
            statement::mnemonic(self.source.slice(line.text))
                .is_some_and(|name| [".quad", ".long"].contains(&name))
        };
        self.lines
            .iter()
            .filter(move |line| !is_word(line))
            .filter_map(|line| line.bytes.first().copied())
    }

    /// The instruction at `address` as its author wrote it, without label or comment.
    pub fn text_at(&self, address: u64) -> Option<String> {
        let text = statement::without_comment(
            self.source
                .slice(self.lines[self.line_at(address)? - 1].text),
        );
        let words: Vec<&str> = text.rsplit(':').next()?.split_whitespace().collect();
        (!words.is_empty()).then(|| words.join(" "))
    }

    /// The listing that `yas` would write.
    pub fn listing(&self) -> String {
        let line = |line| listing::listing_line(self.word, line, &self.source) + "\n";
        self.lines.iter().map(line).collect()
    }
}

//! The student's file, assembled where a driver has it.

use super::driver::prologue_length;
use super::layout::Layout;
use super::{Placement, Unassessed};
use crate::datapath::{Design, Sign};
use crate::isa::{Line, Program, WordSize};
use crate::source::{Diagnostic, Rejection, Source};

#[derive(Debug, thiserror::Error)]
enum Mistake {
    #[error("this is a listing, and its addresses leave no room for a driver")]
    Listing,
    #[error("this file has no label `ncopy` to call")]
    NoEntry,
    #[error("this line puts bytes at address {0:#x}, where the driver has its own")]
    InTheWay(u64),
}

pub struct Function {
    /// It has the student's own line numbers, and none of the driver's lines.
    pub program: Program,
    /// Memory with only the function in it.
    pub image: Vec<u8>,
    /// From the label `ncopy` to `End`, or else all.
    pub bytes: u64,
    /// From the start of the file to its end, which is what the lab's check limits.
    pub all_bytes: u64,
    /// The sign of the words that it should count.
    pub counted: Sign,
    pub(super) entry: u64,
    pub(super) origin: u64,
    pub(super) end: u64,
}

impl Function {
    pub fn read(source: Source, design: &Design, counted: Sign) -> Result<Self, Rejection> {
        let copy = Source::new(source.name(), source.text());
        let origin = prologue_length(&design.isa);
        let program = Program::read_at(source, &design.isa, origin)?;
        let refuse = |error| Err(Rejection::new(&program.source, vec![error]));
        if program.is_listing {
            return refuse(Diagnostic::about_file(Mistake::Listing).help("give the `.ys` file"));
        }
        let Some(entry) = program.labels().address_of("ncopy") else {
            let help = "for another function, give your course's drivers to `hclsim profile`";
            return refuse(Diagnostic::about_file(Mistake::NoEntry).help(help));
        };
        let end = program.lines.last().map_or(origin, |line| line.end());
        let is_outside = |(_, line): &(usize, &Line)| {
            !line.bytes.is_empty() && (line.address < origin || line.end() > end)
        };
        let outside = program.lines.iter().enumerate().filter(is_outside);
        if let Some((index, line)) = outside.min_by_key(|(_, line)| line.address) {
            let mistake = Mistake::InTheWay(line.address);
            let help = "give the function alone, with no driver and no `.pos` that goes back";
            return refuse(Diagnostic::error(mistake, program.code_span(index)).help(help));
        }
        let image = program.image(design.memory_size)?;

        // The lab measures the file at address 0, where an `.align` may take other room.
        let labels = Program::read(copy, &design.isa)?.labels();
        let marked = || {
            labels
                .address_of("End")?
                .checked_sub(labels.address_of("ncopy")?)
        };
        let all_bytes = end - origin;
        Ok(Self {
            bytes: marked().filter(|&bytes| bytes > 0).unwrap_or(all_bytes),
            all_bytes,
            program,
            image,
            counted,
            entry,
            origin,
            end,
        })
    }

    pub(super) fn word(&self) -> WordSize {
        self.program.word
    }

    pub fn check_room(&self, length: usize) -> Result<(), Unassessed> {
        let needed = Layout::new(self, length, Placement::Lab).stack;
        let size = self.image.len();
        if needed > size as u64 {
            return Err(Unassessed::NoRoom {
                length,
                needed,
                size,
            });
        }
        Ok(())
    }
}

//! Whose fault a failure is, and which of the student's lines had a part in it.

use super::checker::Checker;
use super::fault::RESULT;
use super::{Call, Driver, Fault, Place, Unassessed};
use crate::datapath::Design;
use crate::isa::Behaviour;
use crate::trace::{Change, Entry, Journal, Outcome, StrayReturn};

/// How often the design runs a failing call, or one like it, to explain it.
const RUNS_TO_EXPLAIN: u64 = 4;

pub struct Failure {
    pub call: Call,
    pub fault: Fault,
    pub blame: Blame,
    pub outcome: Outcome,
    /// The most telling first.
    pub evidence: Vec<Evidence>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Blame {
    /// It fails on the ISA model too.
    Program,
    Design,
}

/// Each `pc` is the address of one of the student's instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// It was the last to write the wrong word, or the count.
    Wrote {
        pc: u64,
    },
    /// It put the missing word at another address, so many bytes further on.
    Misplaced {
        pc: u64,
        distance: i64,
    },
    /// It writes the missing word when the block is one longer.
    WritesWhenLonger {
        pc: u64,
    },
    /// It read the word that is missing or was not counted.
    Loaded {
        pc: u64,
        place: Place,
    },
    LastJump {
        pc: u64,
    },
    StrayReturn(StrayReturn),
}

impl Evidence {
    pub fn pc(self) -> u64 {
        match self {
            Self::Wrote { pc }
            | Self::Misplaced { pc, .. }
            | Self::WritesWhenLonger { pc }
            | Self::Loaded { pc, .. }
            | Self::LastJump { pc } => pc,
            Self::StrayReturn(stray) => stray.ret,
        }
    }
}

impl Failure {
    /// The checker has just run the driver on its design, and found `fault`.
    pub(super) fn diagnose<'a>(
        checker: &mut Checker<'a>,
        driver: Driver<'a>,
        fault: Fault,
    ) -> Result<Self, Unassessed> {
        // A wrong program is shown on the model, where no fault of the design can confuse it.
        let (blame, design, fault) = match checker.rehearse(&driver) {
            Some(fault) => (Blame::Program, None, fault),
            None => (Blame::Design, Some(driver.design), fault),
        };
        if blame == Blame::Design {
            checker.pay_for_runs(RUNS_TO_EXPLAIN)?;
        }
        let simpler = match fault {
            Fault::Count { .. } => simpler_miscount(checker, &driver, blame)?,
            _ => None,
        };
        let (driver, fault) = simpler.unwrap_or((driver, fault));
        Ok(Self {
            evidence: History::of(&driver, design).evidence(fault),
            outcome: driver.run_on(design),
            call: driver.call,
            fault,
            blame,
        })
    }

    /// The address of the instruction to look at first.
    pub fn pc(&self) -> Option<u64> {
        let first = self.evidence.first().map(|evidence| evidence.pc());
        first.or(self.outcome.pc.filter(|_| self.fault == Fault::NoReturn))
    }
}

/// The same length with at most one word to count, if the count is still wrong for that.
fn simpler_miscount<'a>(
    checker: &mut Checker<'a>,
    driver: &Driver,
    blame: Blame,
) -> Result<Option<(Driver<'a>, Fault)>, Unassessed> {
    let length = driver.length();
    let counts_positive = driver.function.counted.matches(1);
    for counted in [None].into_iter().chain((0..length).map(Some)) {
        let signs = (0..length).map(|index| (Some(index) == counted) == counts_positive);
        let simpler = checker.driver(Call {
            placement: driver.call.placement,
            ..Call::with_signs(signs)
        });
        let fault = match blame {
            Blame::Program => checker.rehearse(&simpler),
            Blame::Design => checker.fault_on_design(&simpler)?,
        };
        if let Some(fault @ Fault::Count { .. }) = fault {
            return Ok(Some((simpler, fault)));
        }
    }
    Ok(None)
}

/// What the student's instructions did in one run.
struct History<'a> {
    driver: &'a Driver<'a>,
    design: Option<&'a Design>,
    entries: Vec<Entry>,
}

impl<'a> History<'a> {
    fn of(driver: &'a Driver, design: Option<&'a Design>) -> Self {
        let journal = Journal::new(driver.code(), design, driver.most_cycles());
        let is_students = |entry: &Entry| !entry.is_bubble && entry.pc > driver.halt_address();
        Self {
            driver,
            design,
            entries: journal.filter(is_students).collect(),
        }
    }

    fn evidence(&self, fault: Fault) -> Vec<Evidence> {
        let evidence = match fault {
            Fault::NoReturn => {
                let stray = self.entries.iter().find_map(|entry| entry.stray_return);
                vec![stray.map(Evidence::StrayReturn)]
            }
            Fault::Word {
                place, expected, ..
            } => match (self.writer_of(place), place) {
                (None, Place::Dst(index)) => vec![
                    self.misplaced(place, expected),
                    self.writer_when_longer(place),
                    self.loader_of(Place::Src(index)),
                    self.last_jump(),
                ],
                (writer, _) => vec![writer.map(|pc| Evidence::Wrote { pc })],
            },
            Fault::Count {
                expected: 1,
                found: 0,
            } => {
                let is_counted = |&word: &i64| self.driver.function.counted.matches(word);
                let counted = self.driver.call.data.iter().position(is_counted);
                vec![counted.and_then(|index| self.loader_of(Place::Src(index as i64)))]
            }
            Fault::Count { .. } => vec![self.last_count()],
        };
        evidence.into_iter().flatten().collect()
    }

    fn stores(&self) -> impl DoubleEndedIterator<Item = Store> {
        self.entries.iter().filter_map(|entry| {
            entry.changes.iter().find_map(|change| match *change {
                Change::Memory { address, value } => Some(Store {
                    pc: entry.pc,
                    address,
                    bits: value.bits,
                }),
                _ => None,
            })
        })
    }

    fn writer_of(&self, place: Place) -> Option<u64> {
        let address = self.driver.address_of(place);
        let size = self.driver.design.word.bytes() as u64;
        let overlaps = |store: &Store| store.address.abs_diff(address) < size;
        self.stores().rfind(overlaps).map(|store| store.pc)
    }

    fn misplaced(&self, place: Place, expected: i64) -> Option<Evidence> {
        let word = self.driver.design.word;
        let is_unique = self
            .driver
            .call
            .data
            .iter()
            .filter(|&&it| it == expected)
            .count()
            == 1;
        let store =
            (self.stores()).find(|store| is_unique && word.signed(store.bits) == expected)?;
        Some(Evidence::Misplaced {
            pc: store.pc,
            distance: store.address.wrapping_sub(self.driver.address_of(place)) as i64,
        })
    }

    fn writer_when_longer(&self, place: Place) -> Option<Evidence> {
        let mut call = self.driver.call.clone();
        call.data.push(1);
        let longer = Driver::new(self.driver.design, self.driver.function, call);
        if !longer.fits() {
            return None;
        }
        let pc = History::of(&longer, self.design).writer_of(place)?;
        Some(Evidence::WritesWhenLonger { pc })
    }

    fn loader_of(&self, place: Place) -> Option<Evidence> {
        let address = Some(self.driver.address_of(place));
        let pc = self.entries.iter().rfind(|entry| entry.load == address)?.pc;
        Some(Evidence::Loaded { pc, place })
    }

    fn last_jump(&self) -> Option<Evidence> {
        let is_jump = |entry: &&Entry| entry.behaviour == Some(Behaviour::Jump);
        let pc = self.entries.iter().rfind(is_jump)?.pc;
        Some(Evidence::LastJump { pc })
    }

    fn last_count(&self) -> Option<Evidence> {
        let is_count = |change: &Change| matches!(change, Change::Register { id: RESULT, .. });
        let counts = |entry: &&Entry| entry.changes.iter().any(is_count);
        let pc = self.entries.iter().rfind(counts)?.pc;
        Some(Evidence::Wrote { pc })
    }
}

struct Store {
    pc: u64,
    address: u64,
    bits: u64,
}

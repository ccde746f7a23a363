//! Whether a driver's run came out right.

use super::{Driver, Place};
use crate::isa::Status;
use crate::trace::{Outcome, Run};

/// Both editions return a value in register 0.
pub const RESULT: u8 = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The run did not end at the driver's `halt`.
    NoReturn,
    Word {
        place: Place,
        expected: i64,
        found: i64,
    },
    Count {
        expected: i64,
        found: i64,
    },
}

impl Fault {
    /// Of a run that has gone as far as it may.
    pub(super) fn of_run(driver: &Driver, run: &Run) -> Option<Self> {
        if run.status() != Status::HLT || run.latest_address() != Some(driver.halt_address()) {
            return Some(Self::NoReturn);
        }
        let result = run.design.registers(run.state())[usize::from(RESULT)];
        let memory = run.state().memory(run.design.ports.memory.id);
        Self::of_state(driver, result, memory.bytes())
    }

    pub(super) fn of_outcome(driver: &Driver, outcome: &Outcome) -> Option<Self> {
        if outcome.status != Status::HLT || outcome.pc != Some(driver.halt_address()) {
            return Some(Self::NoReturn);
        }
        let machine = &outcome.machine;
        Self::of_state(driver, machine.register(RESULT), &machine.memory)
    }

    /// A wrong word comes first, since a word that is skipped is not counted either.
    pub(super) fn of_state(driver: &Driver, result: u64, memory: &[u8]) -> Option<Self> {
        let word = driver.design.word;
        for (place, expected) in driver.due_contents() {
            let found = word.signed(word.read(&memory[driver.address_of(place) as usize..]));
            if found != expected {
                return Some(Self::Word {
                    place,
                    expected,
                    found,
                });
            }
        }
        let expected = driver.due_count();
        let found = word.signed(result);
        (found != expected).then_some(Self::Count { expected, found })
    }
}

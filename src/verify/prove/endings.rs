//! A run stops at the broken duty, and `-t` judges a program by how it ends. So the program is
//! ended in several ways, of which one should leave the damage in sight.

use std::collections::BTreeMap;

use super::counterexample::{Examples, MARKER};
use crate::isa::Behaviour;
use crate::verify::case::{Case, Item, Label, Unfair, Value};

/// The longest ending takes so many bytes.
pub const ROOM_FOR_AN_END: u64 = 20;
/// How often a program is given an end where it runs off its code.
const MOST_ENDS: usize = 2;
/// Between them, `le`, `l` and `e` tell all that a program can learn of the flags.
const TELLING_CONDITIONS: [u8; 3] = [1, 2, 3];
const RDI: u8 = 7;

/// What a run shows of memory, by address.
#[derive(Clone, Default)]
pub struct Contents {
    pub code: BTreeMap<u64, Item>,
    pub data: BTreeMap<u64, u64>,
}

#[derive(Clone, Copy)]
enum End {
    Halt,
    /// A design that has gone astray may well meet a `halt` too, but hardly this.
    Invalid(u8),
    /// Sets a register unless this condition holds, and halts. It shows a design's own flags.
    Telling(u8),
}

impl Examples<'_> {
    /// Tries the program whole, and cut short at each instruction.
    pub(super) fn failing_program(&self, contents: &Contents) -> Option<Case> {
        let mut ends = vec![(End::Halt, End::Halt)];
        if let Some(&byte) = self.repertoire.invalid.first() {
            ends.push((End::Invalid(byte), End::Invalid(byte)));
            ends.push((End::Invalid(byte), End::Halt));
        }
        if !self.design.ports.flags.are_judged {
            ends.extend(TELLING_CONDITIONS.map(|it| (End::Telling(it), End::Telling(it))));
        }
        for (at_the_cut, elsewhere) in ends {
            let cuts = contents.code.keys().copied().map(Some);
            for cut in [None].into_iter().chain(cuts) {
                let mut contents = contents.clone();
                if let Some(address) = cut {
                    self.put(at_the_cut, address, &mut contents);
                }
                let failing = self
                    .ended(contents, elsewhere)
                    .filter(|case| self.is_failing(case));
                if failing.is_some() {
                    return failing;
                }
            }
        }
        None
    }

    /// Puts an end at `start`, in the place of what is there.
    fn put(&self, end: End, start: u64, contents: &mut Contents) {
        let isa = &self.design.isa;
        let halt = self.repertoire.plain(Behaviour::Halt);
        let items = match end {
            End::Halt => vec![halt],
            End::Invalid(byte) => vec![Item::Byte(byte)],
            End::Telling(condition) => {
                let set = self.repertoire.set(RDI, MARKER);
                let after_jump = self.repertoire.jump(condition, 0).end(start, isa);
                let target = set.end(after_jump, isa) as Label;
                vec![self.repertoire.jump(condition, target), set, halt]
            }
        };
        let mut address = start;
        for item in items {
            let next = item.end(address, isa);
            contents.code.retain(|at, _| !(address..next).contains(at));
            contents.code.insert(address, item);
            address = next;
        }
    }

    fn is_failing(&self, case: &Case) -> bool {
        case.prepare(&self.design.isa).is_ok_and(|program| {
            self.repertoire.allows(case, &program) && (self.fails)(case, &program)
        })
    }

    /// With `end` wherever the program would run off its code.
    fn ended(&self, mut contents: Contents, end: End) -> Option<Case> {
        for _ in 0..MOST_ENDS {
            let mut case = self.case(&contents);
            let mut prepared = case.prepare(&self.design.isa);
            if matches!(prepared, Err(Unfair::TouchesCode { .. })) {
                case.may_touch_code = true;
                prepared = case.prepare(&self.design.isa);
            }
            match prepared {
                Ok(_) => return Some(case),
                Err(Unfair::Astray { to, .. }) => self.put(end, to, &mut contents),
                Err(_) => return None,
            }
        }
        None
    }

    /// A number that is an instruction's address becomes a label, so that shrinking can move code.
    fn case(&self, contents: &Contents) -> Case {
        let symbolic = |value: &mut Value| {
            if let Value::Number(address @ 1..) = *value
                && contents.code.contains_key(&address)
            {
                *value = Value::Label(address as Label);
            }
        };
        let mut case = Case::new(Vec::new(), Vec::new(), self.design.memory_size);
        let mut next = 0;
        for (&address, &item) in &contents.code {
            if address != next {
                case.code.push(Item::Position(address));
            }
            case.code.extend([Item::Label(address as Label), item]);
            next = item.end(address, &self.design.isa);
        }
        case.data = contents
            .data
            .iter()
            .map(|(&address, &word)| (address, Value::Number(word)))
            .collect();
        case.drop_data_under_code(&self.design.isa);
        case.values_mut().for_each(symbolic);
        case
    }
}

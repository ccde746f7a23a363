//! Chooses the monitors that suit a design, and searches with each in turn.

use super::counterexample::Examples;
use super::habits::Habits;
use super::monitor::{Monitor, Subject, Units};
use super::search::{Aim, Ending, MOST_CYCLES, Method, Searched, search};
use super::{Obstacle, Proof, Supervisor, cycles, effects, outcome, twins, waits};
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::verify::case::{Case, Prepared};
use crate::verify::coverage::ArmPlace;
use crate::verify::generate::Programs;
use crate::verify::harness::{Harness, Pace};
use crate::verify::repertoire::Repertoire;
use crate::verify::{Agreement, Budget};

/// After a breach with no program to show for it, so many more instructions may bring one.
const PATIENCE: usize = 4;

pub struct Settled {
    pub searched: Searched,
    /// Those of the attempt at a proof.
    pub units: Units,
    pub habits: Habits,
}

pub fn settle(subject: Subject, arms: &[ArmPlace], supervisor: &Supervisor) -> Settled {
    let Subject {
        design,
        repertoire,
        habits,
    } = subject;
    let fails = |_: &Case, program: &Prepared| {
        let mut harness = Harness::new(design, EngineKind::Interp);
        harness
            .run(program, Pace::SLOWEST, &Budget::unlimited())
            .agreement
            != Agreement::Agrees
    };
    let examples = &Examples {
        design,
        repertoire,
        fails: &fails,
    };
    if let Some(reason) = design.ports.unfollowed {
        return Settled {
            searched: compare_outcomes(examples, habits, reason, supervisor),
            units: Units::AsBuilt,
            habits: habits.clone(),
        };
    }

    let products = unproved_products(subject);
    let units = match (products.is_empty(), waits::slow_caches(design).next()) {
        (false, _) => Units::AnyWaitsAndProduct,
        (true, Some(_)) => Units::AnyWaits,
        (true, None) => Units::AsBuilt,
    };
    let patience = match units {
        Units::AsBuilt if !habits.is_prompt => PATIENCE * (habits.longest_stay + 1),
        _ => 0,
    };
    let monitor = Monitor::new(subject, units, arms);
    let mut searched = search(&monitor, examples, Aim::Proof { patience }, supervisor);
    match searched.ending {
        Ending::Proved(_) if units == Units::AnyWaitsAndProduct => {
            searched.ending = Ending::GivenUp(match waits::is_bounded(design, supervisor) {
                Ok(()) => Obstacle::Product(products),
                Err(obstacle) => obstacle,
            });
        }
        Ending::GivenUp(Obstacle::Unconfirmed {
            is_out_of_time: false,
            ..
        }) => {
            let habits = &Habits {
                is_prompt: false,
                ..habits.clone()
            };
            let lenient = Subject { habits, ..subject };
            // What goes wrong with some wait needs a program that brings that wait about.
            if units != Units::AsBuilt {
                let monitor = Monitor::new(lenient, Units::Hurried, &[]);
                let again = search(
                    &monitor,
                    examples,
                    Aim::Counterexample(MOST_CYCLES),
                    supervisor,
                );
                if matches!(again.ending, Ending::Refuted(_)) {
                    searched.ending = again.ending;
                }
            } else if subject.habits.is_prompt {
                return settle(lenient, arms, supervisor);
            }
        }
        _ => {}
    }
    Settled {
        searched,
        units,
        habits: habits.clone(),
    }
}

/// The instructions that multiply, if the design does that by steps of its own.
fn unproved_products(subject: Subject) -> Vec<String> {
    let design = subject.design;
    let has_multiplier = design.ports.book.is_some() && subject.habits.executes_slowly;
    let instructions = subject.repertoire.covered_instructions();
    instructions
        .filter(|&instruction| has_multiplier && effects::has_product(instruction))
        .map(|instruction| instruction.mnemonic.clone())
        .collect()
}

fn compare_outcomes(
    examples: &Examples,
    habits: &Habits,
    reason: &'static str,
    supervisor: &Supervisor,
) -> Searched {
    let monitor = outcome::monitor(examples.design, examples.repertoire);
    let depth = habits.cycles_of_a_few.min(MOST_CYCLES);
    let mut searched = search(&monitor, examples, Aim::Counterexample(depth), supervisor);
    if let Ending::GivenUp(obstacle @ (Obstacle::Depth | Obstacle::Time | Obstacle::Size)) =
        &searched.ending
    {
        let is_out_of_time = *obstacle == Obstacle::Time;
        searched.ending = Ending::GivenUp(Obstacle::Unfollowed {
            reason,
            is_out_of_time,
        });
    }
    searched
}

/// One of two designs whose cycles are compared, with the instructions that both have.
pub struct Rival<'a> {
    pub design: &'a Design,
    pub repertoire: Repertoire<'a>,
}

impl Rival<'_> {
    fn habits(&self) -> Habits {
        Habits::of(
            self.design,
            &Programs::new(&self.repertoire, 1, 0),
            Pace::SLOWEST,
        )
    }

    fn subject<'a>(&'a self, habits: &'a Habits) -> Subject<'a> {
        Subject {
            design: self.design,
            repertoire: &self.repertoire,
            habits,
        }
    }

    fn codes(&self) -> Vec<(&str, u8)> {
        let instructions = self.repertoire.covered_instructions();
        let mut codes = Vec::from_iter(instructions.map(|it| (it.mnemonic.as_str(), it.code)));
        codes.sort();
        codes
    }
}

/// Whether the two take the same cycles on every program. `proof` is that of ours,
/// and `differ` runs a program on both.
pub fn settle_cycles(
    [ours, theirs]: &[Rival; 2],
    proof: &Proof,
    differ: &(dyn Fn(&Case, &Prepared) -> bool + Sync),
    supervisor: &Supervisor,
) -> Searched {
    let at_once = |ending| Searched {
        ending,
        cycles: 0,
        method: Method::FIRST,
    };
    let unproved = |rival: &Rival| {
        at_once(Ending::GivenUp(Obstacle::Unproved(
            rival.design.source.name().to_owned(),
        )))
    };
    if ours.codes() != theirs.codes() {
        return at_once(Ending::GivenUp(Obstacle::Numbering));
    }
    if twins::are_twins(ours.design, theirs.design) {
        return at_once(Ending::Proved(Vec::new()));
    }
    if !proof.is_proved() {
        return unproved(ours);
    }
    let our_habits = &proof.habits;
    let their_habits = theirs.habits();
    let settled = settle(theirs.subject(&their_habits), &[], supervisor);
    if !matches!(settled.searched.ending, Ending::Proved(_)) {
        return unproved(theirs);
    }
    let subjects = [ours.subject(our_habits), theirs.subject(&settled.habits)];
    let [our_monitor, their_monitor] = subjects.map(|it| Monitor::new(it, Units::AsBuilt, &[]));
    let examples = Examples {
        design: ours.design,
        repertoire: &ours.repertoire,
        fails: differ,
    };
    search(
        &cycles::monitor(our_monitor, their_monitor, supervisor.should_stop),
        &examples,
        Aim::Safety,
        supervisor,
    )
}

//! Measures the repairs of `hclsim test`, on designs with one slip or several.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::mutate::{self, Mutant};
use crate::{Arguments, Fallible, Subject, print_summary, test};

const MOST_TRIES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    /// The mended design is right, and takes the original's cycles.
    Restored,
    OtherCycles,
    NotRepaired,
    /// It fails the test under another seed.
    WronglyRepaired,
}

#[derive(Default)]
struct Tally {
    outcomes: BTreeMap<Outcome, usize>,
    /// By kind of slip: how many designs that had one were restored, and how many had one.
    by_kind: BTreeMap<&'static str, (usize, usize)>,
    seconds: Vec<f64>,
    /// Up to the verdict and the first failure.
    first_seconds: Vec<f64>,
}

/// Each kind of slip is as likely as any other, and each slip fails the test by itself.
fn choose<'a>(
    subject: &Subject,
    mutants: &'a [Mutant],
    count: usize,
    rng: &mut fastrand::Rng,
) -> Fallible<Vec<&'a Mutant>> {
    let mut by_kind: BTreeMap<&str, Vec<&Mutant>> = BTreeMap::new();
    for mutant in mutants {
        by_kind.entry(mutant.kind).or_default().push(mutant);
    }
    let kinds = Vec::from_iter(by_kind.into_values());
    let mut chosen: Vec<&Mutant> = Vec::new();
    for tries in 0.. {
        if chosen.len() == count {
            break;
        } else if tries == MOST_TRIES {
            return Err(format!("no slip makes {} fail", subject.path.display()).into());
        }
        let of_kind = &kinds[rng.usize(..kinds.len())];
        let mutant = of_kind[rng.usize(..of_kind.len())];
        let is_apart = |other: &&Mutant| {
            other.bytes.end < mutant.bytes.start || mutant.bytes.end < other.bytes.start
        };
        if chosen.iter().all(is_apart) && subject.passes(&mutant.text, &[])? == Some(false) {
            chosen.push(mutant);
        }
    }
    chosen.sort_by_key(|mutant| mutant.bytes.start);
    Ok(chosen)
}

fn with_slips(original: &str, slips: &[&Mutant]) -> String {
    let mut text = original.to_owned();
    for slip in slips.iter().rev() {
        text.replace_range(slip.bytes.clone(), &slip.replacement);
    }
    text
}

fn judge(subject: &Subject, mended: &Path) -> Fallible<Outcome> {
    let Ok(text) = std::fs::read_to_string(mended) else {
        return Ok(Outcome::NotRepaired);
    };
    let original = subject.path.to_string_lossy();
    Ok(
        if subject.passes(&text, &["--seed", "86", "--like", &original])? == Some(true) {
            Outcome::Restored
        } else if subject.passes(&text, &["--seed", "86"])? == Some(true) {
            Outcome::OtherCycles
        } else {
            Outcome::WronglyRepaired
        },
    )
}

impl Tally {
    fn measure(
        &mut self,
        subject: &Subject,
        count: usize,
        arguments: &Arguments,
        rng: &mut fastrand::Rng,
    ) -> Fallible<()> {
        let mutants = mutate::mutants(&subject.text);
        let mut taken = 0;
        while taken < arguments.sample {
            let slips = choose(subject, &mutants, count, rng)?;
            let faulty = subject.file("faulty.hcl");
            let mended = subject.file(&format!("mended-{taken}.hcl"));
            std::fs::write(&faulty, with_slips(&subject.text, &slips))?;
            let output = mended.to_string_lossy();
            let flags = [&subject.flags()[..], &["--repair", &output]].concat();
            // Two slips may together make a loop, or undo each other.
            let Some(run) = test(&faulty, &flags)?.filter(|run| !run.has_passed()) else {
                continue;
            };
            taken += 1;
            let flags = [&subject.flags()[..], &["--detail", "program"]].concat();
            self.first_seconds
                .extend(test(&faulty, &flags)?.map(|it| it.seconds));
            let outcome = judge(subject, &mended)?;
            *self.outcomes.entry(outcome).or_default() += 1;
            self.seconds.push(run.seconds);
            for slip in &slips {
                let (restored, all) = self.by_kind.entry(slip.kind).or_default();
                *restored += usize::from(outcome == Outcome::Restored);
                *all += 1;
            }
            if arguments.log && outcome != Outcome::Restored {
                let name = format!(
                    "slips-{count}-{}-{}.hcl",
                    arguments.seed,
                    self.seconds.len()
                );
                let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
                std::fs::copy(&faulty, &kept)?;
                println!(
                    "{outcome:?} in {:.1} s: {} {}",
                    run.seconds,
                    subject.path.display(),
                    kept.display()
                );
                slips
                    .iter()
                    .for_each(|slip| println!("  {} {}", slip.signal, slip.change));
            }
        }
        Ok(())
    }
}

pub fn measure(designs: &[PathBuf], count: usize, arguments: &Arguments) -> Fallible<()> {
    let mut rng = fastrand::Rng::with_seed(arguments.seed);
    let mut tally = Tally::default();
    for design in designs {
        if let Some(subject) = Subject::new(design)? {
            tally.measure(&subject, count, arguments, &mut rng)?;
        }
    }
    for (kind, (restored, all)) in tally.by_kind {
        println!("{kind:20}{restored:4} of {all:4} restored");
    }
    for (outcome, count) in tally.outcomes {
        let percent = 100.0 * count as f64 / tally.seconds.len() as f64;
        println!("{count:5} {percent:4.0}%  {outcome:?}");
    }
    print_summary("seconds to the first failure", tally.first_seconds);
    print_summary("seconds to the repair", tally.seconds);
    Ok(())
}

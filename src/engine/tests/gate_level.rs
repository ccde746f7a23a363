//! The gate engine against the word-level one.

use super::ADDERS;
use crate::engine::EngineKind;
use crate::testing::all_bundled;
use crate::trace::Run;
use crate::verify::random_image;

#[test]
fn every_named_signal_of_every_bundled_design_agrees_in_every_cycle() {
    const MOST_CYCLES: u64 = 400;
    for design in all_bundled() {
        let mut cycles = 0;
        for seed in 0..6 {
            let image = random_image(&design, seed);
            let nodes = || design.signals.iter().map(|signal| signal.node).collect();
            let start = |kind| Run::watching(&design, &image, kind, |_| nodes());
            let mut words = start(EngineKind::Interp);
            let mut gates = start(EngineKind::Gates(ADDERS[seed as usize % 2]));
            loop {
                for signal in &design.signals {
                    let place = (design.source.name(), seed, words.cycle(), &signal.name);
                    assert_eq!(
                        gates.value(signal.node),
                        words.value(signal.node),
                        "{place:?}"
                    );
                }
                let given = words.advance(1);
                assert_eq!(gates.advance(1), given);
                if given == 0 || words.cycle() == MOST_CYCLES {
                    break;
                }
            }
            assert!(gates.machine() == words.machine() && gates.totals() == words.totals());
            cycles += words.cycle();
        }
        assert!(
            cycles > 50,
            "{} ran only {cycles} cycles",
            design.source.name()
        );
    }
}

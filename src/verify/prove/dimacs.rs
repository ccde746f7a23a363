//! A proof's problem as one set of clauses, for another SAT solver to check.

use super::Proof;
use super::induction::Runs;
use super::monitor::{Monitor, Subject};
use crate::datapath::Design;
use crate::symbolic::{Cnf, Start};
use crate::verify::TestPlan;
use crate::verify::repertoire::Repertoire;
use crate::verify::suite::resized_for_testing;

impl Proof {
    /// The depth of [`Proof::problem`]. Where there is no proof, it is enough for the book's PIPE.
    pub fn depth(&self) -> usize {
        const USUAL_DEPTH: usize = 9;
        if self.is_proved() {
            self.cycles
        } else {
            USUAL_DEPTH
        }
    }

    /// Clauses that can be satisfied exactly if the base case or the step fails at the depth.
    /// `None` if there would be too many, or if they could be no whole proof of this design.
    pub fn problem(&self, design: &Design, plan: &TestPlan) -> Option<Cnf> {
        let resized = resized_for_testing(design).ok()?;
        let design = resized.as_ref().unwrap_or(design);
        if design.ports.unfollowed.is_some() || self.units == super::Units::AnyWaitsAndProduct {
            return None;
        }
        let subject = Subject {
            design,
            repertoire: &Repertoire::of(design, &plan.extras),
            habits: &self.habits,
        };
        let monitor = Monitor::new(subject, self.units, &[]);
        let runs = |start| Runs::new(&monitor, start, self.method.precision, &|| false);

        let depth_for_duties = self.method.depth.unwrap_or(self.depth()).min(self.depth());

        let mut base = runs(Start::Reset);
        let mut base_failures = Vec::new();
        for cycle in 0..depth_for_duties {
            base.reach(cycle).ok()?;
            base_failures.push(base.is_counterexample(base.breaches()));
        }
        if let Some(anchor) = self.method.anchor {
            base.reach(self.depth() - 1).ok()?;
            let never_starts = base.is_idle_from(anchor);
            base_failures.push(base.is_counterexample(vec![never_starts]));
        }
        let base_fails = base.unrolling.formula_mut().any(base_failures);

        let mut step = runs(Start::Anywhere);
        step.reach(depth_for_duties).ok()?;
        let breaks_a_duty = step.is_counterexample(step.breaches());
        step.reach(self.depth()).ok()?;
        let hangs = step.hangs(self.method.anchor);
        let hangs = step.is_counterexample(vec![hangs]);
        let step_fails = step.unrolling.formula_mut().or(breaks_a_duty, hangs);

        let mut cnf = Cnf::default();
        let either = vec![
            cnf.define(base.unrolling.formula(), base_fails),
            cnf.define(step.unrolling.formula(), step_fails),
        ];
        cnf.clauses.push(either);
        Some(cnf)
    }
}

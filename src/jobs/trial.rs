//! Tests or proves a design. Every verdict of every front end comes from [`Trial::judge`].

use std::sync::Arc;

use super::{Error, Observer, Progress, check_gate_limit};
use crate::datapath::{Design, Options};
use crate::source::Source;
use crate::verify::{self, Budget, Detail, Likeness, Proof, Supervisor, TestPlan, Verdict};

/// What a design is held to.
pub struct Trial {
    pub plan: TestPlan,
    /// The design whose cycles it must take.
    pub reference: Option<Arc<Source>>,
    /// Whether a proof follows the test.
    pub proves: bool,
}

pub struct Judgement {
    pub(super) basis: Basis,
    /// If there is a reference, and the design is right.
    pub likeness: Option<Likeness>,
}

pub(super) enum Basis {
    Test(Verdict),
    Proof(Proof),
}

impl Trial {
    /// The test alone.
    pub fn new(plan: TestPlan) -> Self {
        Self {
            plan,
            reference: None,
            proves: false,
        }
    }

    pub fn judge(
        &self,
        design: &Design,
        budget: &Budget,
        observer: Observer,
    ) -> Result<Judgement, Error> {
        let plan = &self.plan;
        check_gate_limit(design, plan.engine)?;
        (observer.on_progress)(Progress::Started);
        let supervisor = Supervisor {
            should_stop: observer.should_stop,
            has_checked: &|cycles| (observer.on_progress)(Progress::Checked(cycles)),
        };
        let basis = if self.proves {
            Basis::Proof(verify::prove(design, plan, budget, &supervisor)?)
        } else {
            Basis::Test(verify::test(design, plan, budget)?)
        };
        let mut judgement = Judgement {
            basis,
            likeness: None,
        };
        if judgement.verdict().passed()
            && let Some(reference) = self.compile_reference(&design.options)?
        {
            let mut likeness = verify::compare(design, &reference, plan, budget)?;
            if let Some(proof) = judgement
                .proof()
                .filter(|_| likeness.differing == 0 && !plan.may_be_faster)
            {
                likeness.prove([design, &reference], plan, proof, &supervisor)?;
            }
            judgement.likeness = Some(likeness);
        }
        Ok(judgement)
    }

    /// Looks for a repair if the design has failed. That takes far longer than the verdict, so a
    /// front end can show the verdict first.
    pub fn repair(
        &self,
        design: &Design,
        judgement: &mut Judgement,
        budget: &Budget,
        observer: Observer,
    ) -> Result<(), Error> {
        if !judgement.has_failed() || self.plan.detail < Detail::Lines {
            return Ok(());
        }
        // A repair can be held to a reference's cycles, but not to a bound.
        let reference = self
            .compile_reference(&design.options)?
            .filter(|_| !self.plan.may_be_faster);
        if reference.is_none() && judgement.verdict().passed() {
            return Ok(());
        }
        (observer.on_progress)(Progress::Started);
        let supervisor = Supervisor {
            should_stop: observer.should_stop,
            has_checked: &|_| {},
        };
        let found = verify::repair(&verify::Task {
            design,
            plan: &self.plan,
            verdict: judgement.verdict(),
            reference: reference.as_ref(),
            likeness: judgement.likeness.as_ref(),
            supervisor: self.proves.then_some(&supervisor),
            budget,
            report_progress: &|share| (observer.on_progress)(Progress::Repairing(share)),
        });
        let (Basis::Test(verdict) | Basis::Proof(Proof { verdict, .. })) = &mut judgement.basis;
        if let Some(repair) = found {
            verdict.adopt(design, repair);
        }
        Ok(())
    }

    /// `options` are the design's, so that both have the course's instructions.
    pub fn compile_reference(&self, options: &Options) -> Result<Option<Design>, Error> {
        let Some(source) = &self.reference else {
            return Ok(None);
        };
        let reference = verify::compile_reference(source, options)?;
        check_gate_limit(&reference, self.plan.engine)?;
        Ok(Some(reference))
    }
}

impl Judgement {
    pub fn verdict(&self) -> &Verdict {
        match &self.basis {
            Basis::Test(verdict) | Basis::Proof(Proof { verdict, .. }) => verdict,
        }
    }

    pub fn proof(&self) -> Option<&Proof> {
        match &self.basis {
            Basis::Test(_) => None,
            Basis::Proof(proof) => Some(proof),
        }
    }

    /// A proof that is only unknown is no failure.
    pub fn has_failed(&self) -> bool {
        !self.verdict().passed_with(self.likeness.as_ref())
    }

    /// Whether the design meets all that the trial asks: the test, the cycles and the proof.
    pub fn passed(&self) -> bool {
        let are_cycles_unknown = self.likeness.as_ref().is_some_and(Likeness::is_unknown);
        !self.has_failed() && self.proof().is_none_or(Proof::is_proved) && !are_cycles_unknown
    }
}

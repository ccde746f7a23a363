//! Runs one call after another on the design and the ISA model, within a budget of work.

use std::mem::discriminant;

use super::rehearsal::Rehearser;
use super::trials::Trial;
use super::{Call, Caution, Driver, Failure, Fault, Function, Unassessed};
use crate::datapath::Design;
use crate::profile::{Tally, profiled_run};
use crate::trace::Run;
use crate::verify::Budget;

pub struct Checker<'a> {
    design: &'a Design,
    function: &'a Function,
    budget: &'a Budget,
    run: Run<'a>,
    rehearser: Rehearser<'a>,
    /// About the calls that came out right: the first of each kind.
    pub cautions: Vec<Caution>,
}

impl<'a> Checker<'a> {
    pub fn new(design: &'a Design, function: &'a Function, budget: &'a Budget) -> Self {
        Self {
            design,
            function,
            budget,
            run: profiled_run(design, &function.image),
            rehearser: Rehearser::new(&design.isa, function),
            cautions: Vec::new(),
        }
    }

    pub fn driver(&self, call: Call) -> Driver<'a> {
        Driver::new(self.design, self.function, call)
    }

    pub fn time(&mut self, driver: &Driver) -> Result<(Tally, Option<Fault>), Unassessed> {
        let limit = self.start(driver);
        let tally = Tally::of(&mut self.run, limit);
        let fault = self.finish(driver)?;
        if fault.is_none() {
            self.compare_with_model(driver);
        }
        Ok((tally, fault))
    }

    /// It skips a trial for which memory has no room.
    pub fn first_failure(
        &mut self,
        trials: impl IntoIterator<Item = Trial>,
    ) -> Result<Option<Failure>, Unassessed> {
        for trial in trials {
            let driver = self.driver(trial.call);
            if !driver.fits() || !trial.needs_design && self.rehearse(&driver).is_none() {
                continue;
            }
            match self.fault_on_design(&driver)? {
                Some(fault) => return Failure::diagnose(self, driver, fault).map(Some),
                None => self.compare_with_model(&driver),
            }
        }
        Ok(None)
    }

    pub fn fault_on_design(&mut self, driver: &Driver) -> Result<Option<Fault>, Unassessed> {
        let limit = self.start(driver);
        self.run.advance(limit - 1);
        self.finish(driver)
    }

    /// Runs it on the ISA model, and keeps a caution for each new kind of lapse.
    pub fn rehearse(&mut self, driver: &Driver) -> Option<Fault> {
        let rehearsal = self.rehearser.run(driver);
        for lapse in rehearsal.lapses {
            let is_alike = |caution: &Caution| match caution {
                Caution::Lapse(known, _) => discriminant(known) == discriminant(&lapse),
                _ => false,
            };
            if !self.cautions.iter().any(is_alike) {
                let caution = Caution::Lapse(lapse, driver.call.clone());
                self.cautions.push(caution);
            }
        }
        rehearsal.fault
    }

    /// Pays for so many more runs like the design's latest.
    pub fn pay_for_runs(&self, runs: u64) -> Result<(), Unassessed> {
        let cycles = self.run.cycle() + 1;
        self.budget.spend(self.design, runs * cycles);
        if self.budget.is_overspent() {
            return Err(Unassessed::OverBudget);
        }
        Ok(())
    }

    /// Gives the most cycles that the run may take.
    fn start(&mut self, driver: &Driver) -> u64 {
        self.run.restart(|memory| driver.place(memory));
        self.budget.allow(self.design, driver.most_cycles())
    }

    fn finish(&self, driver: &Driver) -> Result<Option<Fault>, Unassessed> {
        self.pay_for_runs(1)?;
        Ok(Fault::of_run(driver, &self.run))
    }

    /// The design has just got this call right. Only the final state counts, as for `-t`, so a
    /// design may fuse instructions or split them.
    fn compare_with_model(&mut self, driver: &Driver) {
        let is_right_on_model = self.rehearse(driver).is_none();
        let expected = &self.rehearser.machine;
        let state = self.run.state();
        let agrees = is_right_on_model
            && self.design.registers(state) == expected.registers
            && state.memory(self.design.ports.memory.id).bytes() == expected.memory;
        let is_known = |caution: &Caution| matches!(caution, Caution::LeavesIsa(_));
        if !agrees && !self.cautions.iter().any(is_known) {
            self.cautions.push(Caution::LeavesIsa(driver.length()));
        }
    }
}

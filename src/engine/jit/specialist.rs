//! Decides when a long run is charted, compiled, and run as specialised code.
//!
//! Each cycle that is run earns one credit, and charting and compiling must be paid for. A program
//! that never settles into loops therefore runs on the general loop, and is slowed only a little.

use super::native::Code;
use super::survey::Survey;
use super::tiers::Policy;
use crate::engine::State;

/// How many single cycles are spent between strides on looking for a way into specialised code.
const TRIES: u64 = 48;

pub struct Specialist {
    policy: Policy,
    survey: Survey,
    code: Option<Code>,
    credit: i64,
    /// Prices double each time that the chart is thrown away.
    markup: i64,
    /// The cycles studied since the last compilation, and whether one of them was new.
    misses: usize,
    has_grown: bool,
    tries: u64,
    /// How many edges specialised code has given.
    #[cfg(test)]
    pub edges: u64,
}

impl Specialist {
    pub fn new(survey: Survey, policy: Policy) -> Self {
        Self {
            policy,
            survey,
            code: None,
            credit: 0,
            markup: 1,
            misses: 0,
            has_grown: false,
            tries: 0,
            #[cfg(test)]
            edges: 0,
        }
    }

    /// `general` gives up to so many edges of any kind, and fewer only if the run ends.
    pub fn advance(
        &mut self,
        state: &mut State,
        edges: u64,
        mut general: impl FnMut(&mut State, u64) -> u64,
    ) -> u64 {
        let mut left = edges;
        while left > 0 {
            let specialised = self.run_specialised(state, left);
            left -= specialised;
            let wanted = self.next_stride(state).min(left);
            let given = general(state, wanted);
            left -= given;
            self.credit = self.credit.saturating_add_unsigned(specialised + given).min(self.policy.savings);
            if given < wanted {
                break;
            }
        }
        edges - left
    }

    fn run_specialised(&mut self, state: &mut State, edges: u64) -> u64 {
        let Some(code) = &self.code else { return 0 };
        let Some(place) = self.survey.place(state).filter(|&place| code.starts_at(place)) else { return 0 };
        if !self.survey.holds(state) {
            self.start_over(state);
            return 0;
        }
        let given = self.survey.run(code, state, place, edges);
        // Code that keeps returning at once is not worth looking for.
        self.tries = if given < self.policy.stride / 16 { self.tries + TRIES / 3 } else { 0 };
        #[cfg(test)]
        (self.edges += given);
        given
    }

    /// Studies the cycle at hand if that can be paid for, and says how far the general loop should go.
    fn next_stride(&mut self, state: &State) -> u64 {
        if self.credit > 0 {
            self.study(state);
            self.tries = 0;
        } else if self.code.is_some() && self.tries < TRIES {
            self.tries += 1;
        } else {
            self.tries = 0;
            return self.policy.stride;
        }
        1
    }

    fn study(&mut self, state: &State) {
        if !self.survey.holds(state) || self.survey.chart.forks.len() > self.policy.most_forks {
            self.start_over(state);
        }
        self.has_grown |= self.survey.study(state);
        self.misses += 1;
        self.credit -= self.markup * self.policy.study_price;
        let forks = self.survey.chart.forks.len();
        if self.has_grown && self.misses >= forks * self.policy.misses_per_fork {
            self.code = self.survey.compile(state);
            self.credit -= self.markup * self.policy.fork_price * forks as i64;
            (self.misses, self.has_grown) = (0, false);
        }
    }

    fn start_over(&mut self, state: &State) {
        const MOST_MARKUP: i64 = 64;
        self.survey.start_over(state);
        (self.code, self.misses, self.has_grown) = (None, 0, false);
        self.markup = MOST_MARKUP.min(2 * self.markup);
    }
}

use super::chance::Chance;
use super::directed::{self, Recipe};
use super::draft::{self, Step};
use super::random;
use crate::verify::case::{Case, Prepared};
use crate::verify::repertoire::Repertoire;
use crate::verify::scope::Exclusion;

pub const RANDOM_TOPIC: &str = "random";

/// A numbered set of programs. Each is made when it is asked for, and is the same every time.
pub struct Programs<'a> {
    pub repertoire: &'a Repertoire<'a>,
    /// What the programs fail to reach, though the repertoire has it.
    pub gaps: Vec<Exclusion>,
    recipes: Vec<Recipe>,
    seed: u64,
    random: usize,
    counterexample: Option<Case>,
}

impl<'a> Programs<'a> {
    pub fn new(repertoire: &'a Repertoire, seed: u64, random: usize) -> Self {
        let (mut recipes, gaps) = directed::recipes(repertoire);
        // Then any stretch of them is a fair sample of all.
        fastrand::Rng::with_seed(0).mix(&mut recipes);
        Self {
            repertoire,
            gaps,
            recipes,
            seed,
            random,
            counterexample: None,
        }
    }

    /// It becomes the last program.
    pub fn add_counterexample(&mut self, case: Case) {
        self.counterexample = Some(case);
    }

    /// As many programs, from the same seed, for other instructions.
    pub fn like_these<'b>(&self, repertoire: &'b Repertoire) -> Programs<'b> {
        Programs::new(repertoire, self.seed, self.random)
    }

    /// Random programs that are not among these.
    pub fn unseen(&self, count: usize) -> impl Iterator<Item = Prepared> {
        let indices = self.random..self.random + count;
        let programs =
            indices.filter_map(|index| random::program(self.repertoire, self.seed, index as u64));
        programs.filter_map(|program| Some(self.repertoire.within_scope(program)?.1))
    }

    /// The directed programs that are about this instruction, with nothing that `within` leaves out.
    pub fn about<'s>(
        &'s self,
        which: u8,
        within: &'s Repertoire,
    ) -> impl Iterator<Item = (Case, Prepared)> + 's {
        let is_it = move |step: &Step| match *step {
            Step::Do(item) | Step::Raw(item) | Step::Branch { jump: item, .. } => item.is(which),
            Step::Word(..) => false,
        };
        let recipes = self
            .recipes
            .iter()
            .filter(move |recipe| recipe.steps.iter().any(is_it));
        recipes.filter_map(|recipe| {
            within.within_scope(draft::follow(self.repertoire, &recipe.steps)?)
        })
    }

    /// The directed programs come first.
    pub fn len(&self) -> usize {
        self.recipes.len() + self.random + usize::from(self.counterexample.is_some())
    }

    /// What the program is a test of.
    pub fn topic(&self, index: usize) -> &'static str {
        self.recipes
            .get(index)
            .map_or(RANDOM_TOPIC, |recipe| recipe.topic)
    }

    /// `None` for the few that cannot be made fair.
    pub fn get(&self, index: usize) -> Option<(Case, Prepared)> {
        if let Some(case) = self
            .counterexample
            .as_ref()
            .filter(|_| index + 1 == self.len())
        {
            return Some((case.clone(), case.prepare(self.repertoire.isa).ok()?));
        }
        self.repertoire.within_scope(match self.recipes.get(index) {
            Some(recipe) => draft::follow(self.repertoire, &recipe.steps)?,
            None => random::program(
                self.repertoire,
                self.seed,
                (index - self.recipes.len()) as u64,
            )?,
        })
    }
}

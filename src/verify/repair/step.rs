//! One step of the search: the best ways to mend one of a draft's failures.

use std::cell::Cell;
use std::sync::Arc;

use rayon::prelude::*;

use super::edit::{Change, Edit, Term};
use super::patch::{self, Hunk, Patch, Splice};
use super::pool::{Pool, Results, Sample};
use super::sift::{self, Scored, Sieve, Sifted};
use super::standard::{self, Standards};
use super::trial::{OverridableNetlist, Trial};
use super::vocabulary::Vocabulary;
use super::{candidates, costs, declarations, insertions, work};
use crate::datapath::{Design, Options, ValueKind};
use crate::engine::EngineKind;
use crate::source::Source;
use crate::verify::case::Item;
use crate::verify::harness::Harness;
use crate::verify::screening::spread;

/// How many failing programs, and how many passing ones, edits are sifted on.
const SIFTING_PROGRAMS: usize = 48;
/// On so many programs, definitions are compared with the standard ones.
const COMPARED_PROGRAMS: usize = 40;
/// So many sets of edits are compiled and run on the whole pool, of which few may behave alike.
const FINALISTS: usize = 10;
const MOST_ALIKE: usize = 5;
/// Subsets are tried of so many standard edits, or of so many additions of one instruction.
const MOST_COMBINED: usize = 14;
const MOST_SETS: usize = 30;
/// Pairs are tried with so many first edits, in batches, and so many second ones.
const MOST_FIRSTS: usize = 240;
const BATCH: usize = 30;
const MOST_SECONDS: usize = 2500;

/// The design with some edits made.
pub struct Draft {
    pub patch: Patch,
    pub design: Design,
}

impl Draft {
    /// `None` if it does not compile.
    pub fn new(original: &Design, patch: Patch) -> Option<Self> {
        let text = patch::apply(original.source.text(), patch.splices());
        let source = Arc::new(Source::new(original.source.name(), text));
        let options = Options {
            datapath: original.options.datapath,
            word: Some(original.word),
            ..original.options.clone()
        };
        let design = Design::compile(&source, &options).ok()?;
        Some(Self { patch, design })
    }
}

/// A draft with one more step made, and how it does on the pool.
#[derive(Clone)]
pub struct Move {
    pub draft: Arc<Draft>,
    pub results: Results,
    cost: u32,
    is_standard: bool,
}

impl Move {
    pub fn is_complete(&self) -> bool {
        self.results.failures() == 0
    }
}

pub struct Step<'a> {
    original: &'a Design,
    draft: &'a Draft,
    pool: &'a Pool<'a>,
    /// The draft's, on the pool.
    results: &'a Results,
    vocabulary: Vocabulary<'a>,
    overridable: OverridableNetlist,
    /// For each definition, the cheapest first.
    corrections: Vec<Vec<Edit>>,
    pub work: u64,
}

impl<'a> Step<'a> {
    pub fn new(
        original: &'a Design,
        draft: &'a Draft,
        pool: &'a Pool,
        results: &'a Results,
        standards: &Standards,
    ) -> Self {
        let design = &draft.design;
        let vocabulary = Vocabulary::new(design);
        let overridable = OverridableNetlist::new(design, &vocabulary.editable);
        let mut step = Self {
            original,
            draft,
            pool,
            results,
            vocabulary,
            overridable,
            corrections: Vec::new(),
            work: 0,
        };
        let mut trial = step.trial();
        let compared = [true, false].map(|passes| step.samples(passes, COMPARED_PROGRAMS));
        let samples = compared.iter().flatten();
        let frames: Vec<_> = samples
            .flat_map(|&at| trial.history(&[], &pool.samples[at]))
            .collect();
        let list = |&signal: &_| {
            let mut models = standards.versions(design, signal);
            let versions = models.len();
            models.extend(standard::twin(design, signal));
            let mut edits = candidates::corrections(&step.vocabulary, signal, &models);
            standard::weigh(design, &models[..versions], &frames, &mut edits);
            edits.sort_by_key(|edit| edit.cost);
            edits
        };
        let corrections: Vec<Vec<Edit>> = step.vocabulary.editable.par_iter().map(list).collect();
        let count: usize = corrections.iter().map(Vec::len).sum();
        let spent =
            trial.work + 3 * work::of_compiling(design) + 200 * work::OF_EVALUATION * count as u64;
        drop(trial);
        step.work = spent;
        step.corrections = corrections;
        step
    }

    fn trial(&self) -> Trial<'_> {
        Trial::new(&self.draft.design, &self.overridable, self.pool.pace)
    }

    /// Indices into the pool. The latest are kept, since they are the shortest or the rarest.
    fn samples(&self, passing: bool, count: usize) -> Vec<usize> {
        let results = &self.results.0;
        let all = (0..results.len()).filter(|&at| results[at].is_some() == passing);
        let all: Vec<usize> = all.rev().collect();
        let (latest, rest) = all.split_at(all.len().min(count / 4));
        [latest, &spread(rest, count - latest.len())].concat()
    }

    /// The best first. Dearer kinds of edit are tried only if the cheaper leave a doubt, and
    /// only until the step's work has reached `allowance`.
    pub fn moves(&mut self, specimen: &Sample, is_thorough: bool, allowance: u64) -> Vec<Move> {
        let indices = [false, true].map(|passing| self.samples(passing, SIFTING_PROGRAMS));
        let before = Results(
            indices
                .concat()
                .iter()
                .map(|&at| self.results.0[at])
                .collect(),
        );
        let [failing, guards] =
            indices.map(|indices| Vec::from_iter(indices.iter().map(|&at| &self.pool.samples[at])));
        let sieve = Sieve {
            design: &self.draft.design,
            overridable: &self.overridable,
            pace: self.pool.pace,
            specimen,
            history: self.trial().history(&[], specimen),
            failing: &failing,
            guards: &guards,
            before: &before,
        };
        let mut moves = Vec::new();
        let work = Cell::new(self.work);
        let is_exhausted = || work.get() >= allowance;
        let add = |moves: &mut Vec<Move>, sifted: Sifted| {
            let finalists = finalists(&self.draft.design, sifted.kept, &before);
            let spent = sifted.work + self.add_finalists(moves, finalists);
            work.update(|work| work + spent);
        };
        let is_settled = |moves: &[Move]| {
            let is_sure =
                |best: &Move| best.cost <= costs::LARGE && (best.is_standard || best.is_complete());
            let is_fast =
                |best: &Move| best.is_standard || !best.results.is_slower_than(self.results);
            let is_good = |best: &Move| is_sure(best) && is_fast(best);
            is_exhausted() || !is_thorough && moves.first().is_some_and(is_good)
        };

        add(
            &mut moves,
            sieve.each(&self.corrections, |task, edits| task.try_each(&[], edits)),
        );
        if self.results.failures() * 2 > self.results.0.len() {
            add(&mut moves, self.standard_definitions(&sieve));
        }
        if !is_settled(&moves) {
            add(&mut moves, self.standard_edits_together(&sieve));
        }
        if !is_settled(&moves) {
            let spent = self.add_declarations(&mut moves, specimen);
            work.update(|work| work + spent);
        }
        if !is_settled(&moves) {
            let invent = |task: &mut sift::Task, &signal: &_| {
                task.try_each(&[], &candidates::inventions(&self.vocabulary, signal));
            };
            add(&mut moves, sieve.each(&self.vocabulary.editable, invent));
        }
        let has_small_move = moves.first().is_some_and(|best| best.cost <= costs::LARGE);
        if (is_thorough || !has_small_move) && !is_exhausted() {
            add(&mut moves, self.additions_to_sets(&sieve));
            let mut cheapest: Vec<&Edit> = self.corrections.iter().flatten().collect();
            cheapest.sort_by_key(|edit| edit.cost);
            cheapest.truncate(MOST_SECONDS);
            let mut trial = self.trial();
            let disturbing = cheapest
                .iter()
                .filter(|edit| trial.disturbs(&[edit], &sieve.history));
            let firsts: Vec<&Edit> = disturbing.take(MOST_FIRSTS).copied().collect();
            let singles = moves.len();
            for batch in firsts.chunks(BATCH) {
                if moves.len() == singles && !is_exhausted() {
                    let pair = |task: &mut sift::Task, first: &&Edit| {
                        task.try_each(&[first], cheapest.iter().copied());
                    };
                    add(&mut moves, sieve.each(batch, pair));
                }
            }
        }
        self.work = work.get();
        moves
    }

    /// A design that gets little right shows too little of its logic to tell small edits apart,
    /// and so many seem to help that the sifting ends before it reaches a whole definition.
    fn standard_definitions(&self, sieve: &Sieve) -> Sifted {
        let is_whole = |edit: &&Edit| edit.is_standard && edit.is_whole_model;
        sieve.each(&self.corrections, |task, edits| {
            task.try_each(&[], edits.iter().filter(is_whole));
        })
    }

    /// Several slips in one instruction, of which none shows alone.
    fn standard_edits_together(&self, sieve: &Sieve) -> Sifted {
        let best_of = |edits: &'_ Vec<Edit>| edits.iter().find(|edit| edit.is_standard).cloned();
        let mut edits: Vec<Edit> = self.corrections.iter().filter_map(best_of).collect();
        edits.sort_by_key(|edit| edit.cost);
        edits.truncate(MOST_COMBINED);
        let edits: Vec<&Edit> = edits.iter().collect();
        let sizes = [2, 3, 4, edits.len().max(5)];
        sieve.each(&sizes, |task, &size| task.try_subsets(&edits, size))
    }

    /// An instruction that several sets leave out.
    fn additions_to_sets(&self, sieve: &Sieve) -> Sifted {
        let isa = &self.draft.design.isa;
        let icode_of = |item: &Item| match *item {
            Item::Instruction { which, .. } => Some(isa.instructions[usize::from(which)].icode()),
            _ => None,
        };
        let mut icodes: Vec<u8> = sieve
            .specimen
            .case
            .code
            .iter()
            .filter_map(icode_of)
            .collect();
        icodes.sort_unstable();
        icodes.dedup();
        sieve.each(&icodes, |task, &icode| {
            let addition = Change::AddMember(Term::Constant(ValueKind::Icode, icode.into()).into());
            let mut sets: Vec<&Edit> = self.corrections.iter().flatten().collect();
            sets.retain(|edit| edit.change == addition && edit.copies.is_empty());
            sets.sort_by_key(|edit| edit.cost);
            sets.truncate(MOST_SETS);
            task.try_subsets(&sets, 2);
            task.try_subsets(&sets, 3);
        })
    }

    /// Gives the work that it took.
    fn add_declarations(&self, moves: &mut Vec<Move>, specimen: &Sample) -> u64 {
        let hunks = declarations::edits(&self.draft.design);
        let compiling = hunks.len() as u64 * work::of_compiling(&self.draft.design);
        let mends = |hunk: &Hunk| {
            self.draft_with(vec![hunk.clone()]).is_some_and(|draft| {
                let mut harness = Harness::new(&draft.design, EngineKind::Interp);
                specimen.run(&mut harness, self.pool.pace).is_some()
            })
        };
        let mending: Vec<Hunk> = hunks.into_par_iter().filter(mends).collect();
        let finalists = mending.into_iter().take(FINALISTS).map(|hunk| vec![hunk]);
        compiling + self.add_finalists(moves, finalists.collect())
    }

    fn draft_with(&self, hunks: Vec<Hunk>) -> Option<Draft> {
        let patch = self.draft.patch.then(self.original.source.text(), hunks)?;
        Draft::new(self.original, patch)
    }

    /// Compiles each, runs it on the pool, and ranks all the moves. Gives the work that it took.
    fn add_finalists(&self, moves: &mut Vec<Move>, finalists: Vec<Vec<Hunk>>) -> u64 {
        let mut spent = finalists.len() as u64 * work::of_compiling(&self.draft.design);
        let run = |hunks: Vec<Hunk>| {
            let cost = hunks.iter().map(|hunk| hunk.cost).sum();
            let is_standard = hunks.iter().all(|hunk| hunk.is_standard);
            let draft = Arc::new(self.draft_with(hunks)?);
            let (results, work) = self.pool.run(&draft.design);
            let made = Move {
                draft,
                results,
                cost,
                is_standard,
            };
            Some((made, work))
        };
        let runs: Vec<_> = finalists
            .into_par_iter()
            .with_max_len(1)
            .filter_map(run)
            .collect();
        for (made, work) in runs {
            spent += work;
            if made.results.cured_of(self.results) > self.results.cured_of(&made.results) {
                moves.push(made);
            }
        }
        rank(moves, self.results);
        spent
    }
}

/// The best of some sifted edits, as changes to the text.
fn finalists(design: &Design, mut sifted: Vec<Scored>, before: &Results) -> Vec<Vec<Hunk>> {
    sift::rank(&mut sifted, before);
    let mut chosen: Vec<&Scored> = Vec::new();
    for scored in &sifted {
        let alike = chosen
            .iter()
            .filter(|it| it.results == scored.results)
            .count();
        if alike < MOST_ALIKE && chosen.len() < FINALISTS {
            chosen.push(scored);
        }
    }
    let hunks = |scored: &Scored| scored.edits.iter().map(|it| hunk(design, it)).collect();
    chosen.into_iter().map(hunks).collect()
}

fn hunk(design: &Design, edit: &Edit) -> Hunk {
    let is_rewrite = matches!(&edit.change, Change::Replace(term) if term.is_condition(design));
    let mut description = Some(edit.describe(design));
    let mut splices = Vec::new();
    for &site in edit.sites() {
        let mut fixes = edit.change.splices(design, site);
        if let [fix] = &fixes[..]
            && is_rewrite
            && let Some(insertions) = insertions::of(&design.source, fix)
        {
            fixes = insertions;
            description = None;
        }
        let name = design.name(site.signal);
        splices.extend(fixes.into_iter().map(|fix| Splice::new(name, fix)));
    }
    Hunk {
        description,
        cost: edit.cost,
        is_standard: edit.is_standard,
        splices,
    }
}

/// Of the moves that leave no failure, the cheapest that is no slower than another comes before the
/// rest. One that leaves failures, and loses fewer cycles, may still come before it.
fn rank(moves: &mut Vec<Move>, before: &Results) {
    let complete: Vec<Move> = moves
        .iter()
        .filter(|it| it.is_complete())
        .cloned()
        .collect();
    let is_outrun = |own: &Move| {
        complete
            .iter()
            .any(|it| own.results.is_slower_than(&it.results))
    };
    moves.retain(|own| !own.is_complete() || !is_outrun(own));
    let mut fastest = before.clone();
    for made in &*moves {
        fastest.keep_best(&made.results);
    }
    moves.sort_by_cached_key(|made| {
        let is_sure = made.is_complete() && !made.results.is_slower_than(before);
        let merit = sift::merit(&made.results, made.cost, before, &fastest);
        (
            !is_sure,
            -merit
                * if made.is_complete() && merit > 0 {
                    2
                } else {
                    1
                },
        )
    });
}

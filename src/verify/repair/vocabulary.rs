//! The names and conditions of a design, from which edits are made.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::edit::{Site, Term, Translator};
use crate::datapath::{Design, Driver, SignalId};
use crate::hcl::{ExprId, ExprKind};

/// A definition larger than this is a table that a program wrote, and too slow to try edits on.
const MOST_EXPRS: usize = 600;
/// Likewise for a file's further definitions and signals.
const MOST_DEFINITIONS: usize = 150;
pub const MOST_SIGNALS: usize = 300;
const MOST_COPIES: usize = 8;
const MOST_CONDITIONS: usize = 80;

/// What edits are made of, gathered once for a design.
pub struct Vocabulary<'a> {
    pub design: &'a Design,
    /// The definitions that edits are tried on.
    pub editable: Vec<SignalId>,
    /// The signals that some definition names.
    pub named: FxHashSet<SignalId>,
    /// Each distinct condition in the file that is more than a name.
    pub conditions: Vec<ExprId>,
    /// Those conditions as they would read a stage earlier or later.
    pub shifted: Vec<Term>,
    /// For the first of some expressions that one slip may have spoiled together, the others.
    pub copies: FxHashMap<ExprId, Vec<Vec<Site>>>,
}

pub fn names_in(design: &Design, root: ExprId) -> impl Iterator<Item = SignalId> {
    design
        .module
        .walk(root)
        .filter_map(|expr| named_signal(design, expr))
}

fn named_signal(design: &Design, expr: ExprId) -> Option<SignalId> {
    let ExprKind::Name(_) = design.module.kind(expr) else {
        return None;
    };
    design.signal_at(design.expr_node(expr)?)
}

fn is_test(design: &Design, expr: ExprId) -> bool {
    let has_the_form = match design.module.kind(expr) {
        ExprKind::Infix { op, .. } => op.is_comparison(),
        kind => matches!(
            kind,
            ExprKind::All(_) | ExprKind::Any(_) | ExprKind::In { .. }
        ),
    };
    has_the_form && design.expr_node(expr).is_some()
}

impl<'a> Vocabulary<'a> {
    pub fn new(design: &'a Design) -> Self {
        let module = &design.module;
        let bodies: Vec<Site> = design
            .signal_ids()
            .filter_map(|signal| {
                Some(Site {
                    signal,
                    expr: design.body(signal)?,
                })
            })
            .collect();
        let is_small = |body: &&Site| {
            module.walk(body.expr).nth(MOST_EXPRS).is_none()
                && design.signals[body.signal].upper.is_none()
        };
        let editable: Vec<&Site> = bodies
            .iter()
            .filter(is_small)
            .take(MOST_DEFINITIONS)
            .collect();

        let mut alike_tests: IndexMap<String, Vec<Site>> = IndexMap::new();
        let mut uses: IndexMap<SignalId, Vec<Site>> = IndexMap::new();
        for body in &editable {
            for expr in module.walk(body.expr) {
                let site = Site {
                    signal: body.signal,
                    expr,
                };
                if is_test(design, expr) {
                    let text = design
                        .source
                        .excerpt(module.span(expr), usize::MAX)
                        .replace(' ', "");
                    alike_tests.entry(text).or_default().push(site);
                } else if let Some(signal) = named_signal(design, expr) {
                    uses.entry(signal).or_default().push(site);
                }
            }
        }
        let mut vocabulary = Self {
            design,
            editable: editable.iter().map(|body| body.signal).collect(),
            named: bodies
                .iter()
                .flat_map(|body| names_in(design, body.expr))
                .collect(),
            // The control logic comes last, and has the conditions most worth borrowing.
            conditions: alike_tests
                .values()
                .rev()
                .take(MOST_CONDITIONS)
                .map(|sites| sites[0].expr)
                .collect(),
            shifted: Vec::new(),
            copies: FxHashMap::default(),
        };
        vocabulary.shift_conditions();
        for tests in alike_tests
            .values()
            .flat_map(|sites| by_stage(design, sites))
        {
            vocabulary.add_corresponding_parts(tests);
        }
        for names in uses.values().flat_map(|sites| by_stage(design, sites)) {
            vocabulary.add_copies(names);
        }
        vocabulary
    }

    /// One stage cancels on the condition on which the next refetches, and so on.
    fn shift_conditions(&mut self) {
        let design = self.design;
        let source_of = |input: SignalId| match design.signals[input].driver {
            Driver::Passed(source) => source,
            _ => input,
        };
        let fields = design.banks.iter().flat_map(|bank| &bank.fields);
        let earlier: FxHashMap<SignalId, SignalId> =
            fields.map(|it| (it.output, source_of(it.input))).collect();
        let later = earlier
            .iter()
            .map(|(&output, &input)| (input, output))
            .collect();
        for shift in [earlier, later] {
            let translator = Translator {
                design,
                module: &design.module,
                signal: &|name| shift.get(&design.signal_named(name)?).copied(),
            };
            let is_compound = |term: &Term| matches!(term, Term::All(_));
            let terms = self
                .conditions
                .iter()
                .filter_map(|&expr| translator.term(expr));
            self.shifted.extend(terms.filter(is_compound));
        }
    }

    /// A condition that was copied has the same slip in the same part of each copy.
    fn add_corresponding_parts(&mut self, tests: &[Site]) {
        let module = &self.design.module;
        let mut walks: Vec<_> = tests.iter().map(|test| module.walk(test.expr)).collect();
        loop {
            let parts = tests.iter().zip(&mut walks).map(|(test, walk)| {
                Some(Site {
                    signal: test.signal,
                    expr: walk.next()?,
                })
            });
            match parts.collect::<Option<Vec<Site>>>() {
                Some(parts) => self.add_copies(&parts),
                None => return,
            }
        }
    }

    fn add_copies(&mut self, sites: &[Site]) {
        let groups = self.copies.entry(sites[0].expr).or_default();
        if !groups.iter().any(|group| group == &sites[1..]) {
            groups.push(sites[1..].to_vec());
        }
    }
}

/// The runs of several sites that are in one stage.
fn by_stage<'s>(design: &Design, sites: &'s [Site]) -> impl Iterator<Item = &'s [Site]> {
    let stage = |site: &Site| design.signals[site.signal].stage;
    sites
        .chunk_by(move |a, b| stage(a) == stage(b))
        .filter(|sites| (2..=MOST_COPIES).contains(&sites.len()))
}

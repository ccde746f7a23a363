//! The names and conditions of a design, from which edits are made.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::edit::Site;
use crate::datapath::{Design, SignalId};
use crate::hcl::{ExprId, ExprKind};

/// A definition larger than this is a table that a program wrote, and too slow to try edits on.
const MOST_EXPRS: usize = 600;
const MOST_COPIES: usize = 8;
const MOST_CONDITIONS: usize = 80;

/// What edits are made of, gathered once for a design.
pub struct Vocabulary<'a> {
    pub design: &'a Design,
    /// The signals that some definition names.
    pub named: FxHashSet<SignalId>,
    /// Each distinct condition in the file that is more than a name.
    pub conditions: Vec<ExprId>,
    /// For the first of some conditions that are written alike, the others.
    pub copies: FxHashMap<ExprId, Vec<Site>>,
}

pub fn names_in(design: &Design, root: ExprId) -> impl Iterator<Item = SignalId> {
    let names =
        design.module.walk(root).filter(|&expr| matches!(design.module.kind(expr), ExprKind::Name(_)));
    names.filter_map(|expr| design.signal_at(design.expr_node(expr)?))
}

pub fn is_editable(design: &Design, body: ExprId) -> bool {
    design.module.walk(body).nth(MOST_EXPRS).is_none()
}

fn is_test(kind: &ExprKind) -> bool {
    match kind {
        ExprKind::Infix { op, .. } => op.is_comparison(),
        _ => matches!(kind, ExprKind::All(_) | ExprKind::Any(_) | ExprKind::In { .. }),
    }
}

impl<'a> Vocabulary<'a> {
    pub fn new(design: &'a Design) -> Self {
        let bodies = || design.signal_ids().filter_map(|signal| Some((signal, design.body(signal)?)));
        let mut alike: IndexMap<String, Vec<Site>> = IndexMap::new();
        for (signal, body) in bodies().filter(|&(_, body)| is_editable(design, body)) {
            let is_test =
                |expr: &ExprId| is_test(design.module.kind(*expr)) && design.expr_node(*expr).is_some();
            for expr in design.module.walk(body).filter(is_test) {
                let text = design.source.excerpt(design.module.span(expr), usize::MAX).replace(' ', "");
                alike.entry(text).or_default().push(Site { signal, expr });
            }
        }
        // The control logic comes last, and has the conditions most worth borrowing.
        let conditions = alike.values().rev().take(MOST_CONDITIONS).map(|sites| sites[0].expr).collect();
        let mut copies = FxHashMap::default();
        for sites in alike.values().filter(|sites| sites.len() <= MOST_COPIES) {
            let stage = |site: &Site| design.signals[site.signal].stage;
            for same_stage in sites.chunk_by(|a, b| stage(a) == stage(b)).filter(|sites| sites.len() > 1) {
                copies.insert(same_stage[0].expr, same_stage[1..].to_vec());
            }
        }
        Self {
            design,
            named: bodies().flat_map(|(_, body)| names_in(design, body)).collect(),
            conditions,
            copies,
        }
    }
}

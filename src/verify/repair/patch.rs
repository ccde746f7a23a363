//! A set of edits, kept as changes to the original text however many steps made it.

use crate::source::{Fix, Source, Span, listed};

/// One edit's changes to a text, and what is known of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Hunk {
    /// If there is a better one than that of its splices.
    pub description: Option<String>,
    pub cost: u32,
    /// It makes its definition do what a bundled design's does.
    pub is_standard: bool,
    pub splices: Vec<Splice>,
}

impl Hunk {
    pub fn describe(&self, original: &Source) -> String {
        let one_line = |text: &str| Vec::from_iter(text.split_whitespace()).join(" ");
        let describe = |splice: &Splice| {
            let [old, new] = [original.slice(splice.span), &splice.text].map(one_line);
            match (old.is_empty(), new.is_empty()) {
                (true, _) => format!("add `{new}`"),
                (_, true) => format!("leave out `{old}`"),
                _ => format!("write `{new}` for `{old}`"),
            }
        };
        let of_splices = || listed(self.splices.iter().map(describe), "and");
        self.description.clone().unwrap_or_else(of_splices)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Splice {
    /// What the statement defines.
    pub name: String,
    pub span: Span,
    pub text: String,
}

impl Splice {
    pub fn new(name: &str, Fix { span, text }: Fix) -> Self {
        Self {
            name: name.to_owned(),
            span,
            text,
        }
    }

    /// Its span, less the line break that goes with a line that it removes.
    pub fn place(&self, source: &Source) -> Span {
        let old = source.slice(self.span);
        source.span_of(if old.trim().is_empty() {
            old
        } else {
            old.trim()
        })
    }

    fn growth(&self) -> i64 {
        self.text.len() as i64 - self.span.range().len() as i64
    }
}

/// No two of its splices touch.
#[derive(Clone, Debug, Default)]
pub struct Patch {
    pub hunks: Vec<Hunk>,
}

pub fn apply<'a>(text: &str, splices: impl IntoIterator<Item = &'a Splice>) -> String {
    let mut splices = Vec::from_iter(splices);
    splices.sort_by_key(|splice| splice.span);
    let mut result = text.to_owned();
    for splice in splices.into_iter().rev() {
        result.replace_range(splice.span.range(), &splice.text);
    }
    result
}

impl Patch {
    pub fn splices(&self) -> impl Iterator<Item = &Splice> {
        self.hunks.iter().flat_map(|hunk| &hunk.splices)
    }

    pub fn cost(&self) -> u32 {
        self.hunks.iter().map(|hunk| hunk.cost).sum()
    }

    pub fn without(&self, hunk: &Hunk) -> Self {
        let mut rest = self.clone();
        rest.hunks.retain(|other| other != hunk);
        rest
    }

    /// Adds hunks whose spans are in the patched text. `None` if they overlap each other.
    pub fn then(&self, original: &str, hunks: Vec<Hunk>) -> Option<Self> {
        let mut patch = self.clone();
        let mut pending = Vec::new();
        for mut hunk in hunks {
            let owner = patch.hunks.len();
            pending.extend(hunk.splices.drain(..).map(|splice| (owner, splice)));
            patch.hunks.push(hunk);
        }
        pending.sort_by_key(|(_, splice)| splice.span);
        if !pending.is_sorted_by(|(_, a), (_, b)| a.span.end <= b.span.start) {
            return None;
        }
        // From the end, so that each leaves the places of the rest as they are.
        while let Some((owner, splice)) = pending.pop() {
            for absorbed in patch.add(original, owner, splice) {
                patch.merge(absorbed, owner);
                let of_absorbed = pending.iter_mut().filter(|(other, _)| *other == absorbed);
                of_absorbed.for_each(|(other, _)| *other = owner);
            }
        }
        patch.hunks.retain(|hunk| !hunk.splices.is_empty());
        Some(patch)
    }

    /// Makes one splice of `new` and those that it touches, and gives their other hunks.
    fn add(&mut self, original: &str, owner: usize, mut new: Splice) -> Vec<usize> {
        let patched = apply(original, self.splices());
        let hunks = self.hunks.iter().enumerate();
        let mut old: Vec<(usize, Splice)> = hunks
            .flat_map(|(at, hunk)| hunk.splices.iter().map(move |it| (at, it.clone())))
            .collect();
        old.sort_by_key(|(_, splice)| splice.span);

        // Both count what the splices so far have added to the text.
        let mut growth_before = 0;
        let mut growth = 0;
        let mut union = new.span;
        let mut absorbed = Vec::new();
        for (hunk, splice) in old {
            let start = (i64::from(splice.span.start) + growth) as usize;
            let now = Span::new(start, start + splice.text.len());
            if now.start > new.span.end {
                break;
            }
            growth += splice.growth();
            if now.end < new.span.start {
                growth_before = growth;
                continue;
            }
            union = union.to(now);
            self.hunks[hunk].splices.retain(|other| *other != splice);
            if hunk != owner && !absorbed.contains(&hunk) {
                absorbed.push(hunk);
            }
        }
        let head = &patched[union.start as usize..new.span.start as usize];
        let tail = &patched[new.span.end as usize..union.end as usize];
        new.text = [head, &new.text, tail].concat();
        new.span = Span {
            start: (i64::from(union.start) - growth_before) as u32,
            end: (i64::from(union.end) - growth) as u32,
        };
        self.hunks[owner].splices.push(new);
        absorbed
    }

    /// Leaves the hunk at `from` with no splices.
    fn merge(&mut self, from: usize, into: usize) {
        let earlier = self.hunks[from].clone();
        self.hunks[from].splices.clear();
        let later = &mut self.hunks[into];
        later.description = None;
        later.cost += earlier.cost;
        later.splices.extend(earlier.splices);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_patch_gives_the_text_that_its_steps_do(
            steps in prop::collection::vec((0..40usize, 0..4usize, "[A-Z]{0,4}"), 1..6),
        ) {
            let original = "the quick brown fox jumps over the lazy dog";
            let mut text = original.to_owned();
            let mut patch = Patch::default();
            for (start, length, new) in steps {
                let start = start.min(text.len());
                let span = Span::new(start, (start + length).min(text.len()));
                text.replace_range(span.range(), &new);
                let hunk = Hunk {
                    description: None,
                    cost: 1,
                    is_standard: false,
                    splices: vec![Splice::new("x", Fix { span, text: new })],
                };
                patch = patch.then(original, vec![hunk]).unwrap();
                prop_assert_eq!(&apply(original, patch.splices()), &text);
            }
        }
    }
}

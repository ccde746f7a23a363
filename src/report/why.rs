//! An explanation as an indented tree.

pub mod sentences;

use std::io::{self, Write};

use super::leads::equation;
use crate::datapath::{Design, SignalId, radix_for};
use crate::isa::Radix;
use crate::source::{Span, counted};
use crate::trace::{Explanation, Origin, Places};

const MOST_PASSED_OVER: usize = 12;

/// What goes before a node's first line, and before its others.
#[derive(Default)]
struct Indent {
    first: String,
    rest: String,
}

impl Indent {
    fn of_child(&self, is_last: bool) -> Self {
        let branch = if is_last { "└─ " } else { "├─ " };
        let trunk = if is_last { "   " } else { "│  " };
        Self {
            first: format!("{}{branch}", self.rest),
            rest: format!("{}{trunk}", self.rest),
        }
    }
}

/// With no `radix`, the whole tree has the one that suits its values.
pub fn write(
    out: &mut dyn Write,
    places: Places,
    explanation: &Explanation,
    radix: Option<Radix>,
) -> io::Result<()> {
    let design = places.design;
    let nodes = all_nodes(explanation);
    let values = nodes
        .iter()
        .map(|node| (design.signals[node.signal].kind, node.value));
    let tree = Tree {
        places,
        design,
        radix: radix.unwrap_or_else(|| radix_for(design.word, values)),
    };
    tree.write_node(out, explanation, None, &Indent::default())?;
    if nodes.iter().any(|node| node.is_cut) {
        writeln!(
            out,
            "\n[...] has more below it: raise --depth, or ask about that signal."
        )?;
    }
    Ok(())
}

fn all_nodes(root: &Explanation) -> Vec<&Explanation> {
    let below = root.because.iter().flat_map(all_nodes);
    [root].into_iter().chain(below).collect()
}

struct Tree<'a> {
    places: Places<'a>,
    design: &'a Design,
    radix: Radix,
}

impl Tree<'_> {
    fn equation(&self, signal: SignalId, value: u64) -> String {
        equation(self.design, self.radix, signal, value)
    }

    fn quoted(&self, span: Span) -> String {
        let source = &self.design.source;
        sentences::quotation(source.line_of(span), &source.excerpt(span, 100))
    }

    fn reason_text(&self, node: &Explanation) -> String {
        let Some(reason) = node.reason else {
            return "as above".to_owned();
        };
        let quotation = reason.span().map(|span| self.quoted(span));
        let block = self.design.block_name(node.signal);
        let cycle = node.cycle - reason.ago();
        sentences::reason(reason, &quotation.unwrap_or_default(), block, cycle)
    }

    /// The rest of a reason that names a memory.
    fn origin_text(&self, origin: Origin) -> String {
        let code = self.places.code();
        match origin {
            Origin::Instruction { pc, is_whole: true } => sentences::by(&code.quote(pc)),
            Origin::Instruction { pc, .. } => format!(", in part, by {}", code.quote(pc)),
            Origin::Start(Some(address)) if code.program.line_at(address).is_some() => {
                format!(", never written: it is {}", code.quote(address))
            }
            Origin::Start(_) => ", never written".to_owned(),
            Origin::Earlier(cycles) => {
                format!(", not written in the last {}", counted(cycles, "cycle"))
            }
        }
    }

    fn write_node(
        &self,
        out: &mut dyn Write,
        node: &Explanation,
        parents_cycle: Option<u64>,
        indent: &Indent,
    ) -> io::Result<()> {
        let equation = self.equation(node.signal, node.value);
        write!(out, "{}{equation}", indent.first)?;
        if parents_cycle != Some(node.cycle) {
            write!(out, "{}", sentences::in_cycle(node.cycle))?;
        }
        write!(out, ", {}", self.reason_text(node))?;
        if let Some(origin) = node.origin {
            write!(out, "{}", self.origin_text(origin))?;
        }
        writeln!(out, "{}", if node.is_cut { " [...]" } else { "" })?;
        if !node.is_cut || parents_cycle.is_none() {
            self.write_passed_over(out, node, &indent.rest)?;
        }
        for (at, cause) in node.because.iter().enumerate() {
            let indent = indent.of_child(at + 1 == node.because.len());
            self.write_node(out, cause, Some(node.cycle), &indent)?;
        }
        Ok(())
    }

    fn write_passed_over(
        &self,
        out: &mut dyn Write,
        node: &Explanation,
        indent: &str,
    ) -> io::Result<()> {
        let bar = if node.because.is_empty() { " " } else { "│" };
        for arm in node.passed_over.iter().take(MOST_PASSED_OVER) {
            let values: Vec<String> = arm
                .values
                .iter()
                .map(|&(signal, value)| self.equation(signal, value))
                .collect();
            let condition = self.quoted(arm.condition);
            let sentence = sentences::passed_over(&condition, &values.join(", "));
            writeln!(out, "{indent}{bar}  {sentence}")?;
        }
        if node.passed_over.len() > MOST_PASSED_OVER {
            let rest = node.passed_over.len() - MOST_PASSED_OVER;
            writeln!(out, "{indent}{bar}  {}", sentences::more_arms(rest))?;
        }
        Ok(())
    }
}

//! The small language in which an instruction-set file says what an instruction does.

use super::{Instruction, NO_REGISTER, Operand, WordSize};
use crate::cexpr::{self, Infix, Kind, Prefix};
use crate::source::{Diagnostic, Source, Span, nearest};

pub const MOST_TEMPORARIES: usize = 16;

/// Assignments, carried out in order.
#[derive(Debug, Default)]
pub struct Effect {
    /// As it was written, on one line.
    pub text: String,
    pub steps: Vec<Assignment>,
}

#[derive(Debug)]
pub struct Assignment {
    pub target: Target,
    pub value: Formula,
}

#[derive(Debug)]
pub enum Target {
    Register(Formula),
    Memory(Formula),
    Pc,
    /// Set as the ALU would for the value's outermost operator.
    Flags,
    Temporary(usize),
}

/// Each term comes after its operands, which it names by index. The last is the whole.
pub type Formula = Vec<Term>;

#[derive(Clone, Copy, Debug)]
pub enum Term {
    Number(i64),
    Given(Given),
    Temporary(usize),
    Register(usize),
    Memory(usize),
    Prefix(Prefix, usize),
    Infix(Infix, usize, usize),
    Choice {
        condition: usize,
        then: usize,
        otherwise: usize,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Given {
    RegA,
    RegB,
    Value,
    Pc,
    NextPc,
    WordBytes,
    Condition,
    /// The flag with this weight in `Z·4 + S·2 + O`.
    Flag(u8),
}

const GIVENS: [(&str, Given); 13] = [
    ("rA", Given::RegA),
    ("rB", Given::RegB),
    ("V", Given::Value),
    ("D", Given::Value),
    ("Dest", Given::Value),
    ("valC", Given::Value),
    ("PC", Given::Pc),
    ("valP", Given::NextPc),
    ("W", Given::WordBytes),
    ("Cnd", Given::Condition),
    ("ZF", Given::Flag(4)),
    ("SF", Given::Flag(2)),
    ("OF", Given::Flag(1)),
];

#[derive(Debug, thiserror::Error)]
enum Mistake {
    #[error("each step of an effect is an assignment")]
    NotAssignment,
    #[error("this cannot be assigned to")]
    NotTarget,
    #[error("`{0}` has no meaning in an effect")]
    Unknown(String),
    #[error("the instruction's operands have no `{0}`")]
    NoOperand(String),
    #[error("`{0}` is assigned and never read")]
    Unread(String),
    #[error("an instruction can store to memory only once")]
    SecondStore,
    #[error("an effect can have at most {MOST_TEMPORARIES} temporaries")]
    TooManyTemporaries,
}

impl Effect {
    /// `text` is a slice of `source`.
    pub(super) fn read(
        source: &Source,
        text: &str,
        instruction: &Instruction,
        errors: &mut Vec<Diagnostic>,
    ) -> Self {
        let before = errors.len();
        let mut reader = Reader {
            source,
            instruction,
            temporaries: Vec::new(),
            stores: false,
        };
        let written: Vec<&str> = text
            .split([';', '\n'])
            .map(str::trim)
            .filter(|step| !step.is_empty())
            .collect();
        let mut steps = Vec::new();
        for text in &written {
            match reader.step(text) {
                Ok(step) => steps.push(step),
                Err(error) => errors.push(*error),
            }
        }
        // `pc = ...` would otherwise do nothing, and say nothing.
        for temporary in &reader.temporaries {
            if temporary.is_read {
                continue;
            }
            let error = Diagnostic::error(Mistake::Unread(temporary.name.clone()), temporary.span);
            errors.push(error.suggest(nearest(&temporary.name, ["PC", "CC"])));
        }
        // A later step may only be wrong because an earlier one is.
        errors.truncate(before + 1);
        Self {
            text: written.join("; "),
            steps,
        }
    }

    fn formulas(&self) -> impl Iterator<Item = &Formula> {
        self.steps.iter().flat_map(|step| {
            let place = match &step.target {
                Target::Register(place) | Target::Memory(place) => Some(place),
                Target::Pc | Target::Flags | Target::Temporary(_) => None,
            };
            place.into_iter().chain([&step.value])
        })
    }

    /// The numbers that are written in it.
    pub fn numbers(&self) -> impl Iterator<Item = i64> {
        self.formulas().flatten().filter_map(|term| match *term {
            Term::Number(number) => Some(number),
            _ => None,
        })
    }

    /// The registers that it reads or writes though no operand names them, in order.
    pub fn implied_registers(&self) -> Vec<u8> {
        let mut ids = Vec::new();
        for formula in self.formulas() {
            for term in formula {
                if let Term::Register(id) = *term {
                    add_possible_numbers(formula, id, &mut ids);
                }
            }
        }
        for step in &self.steps {
            if let Target::Register(id) = &step.target {
                add_possible_numbers(id, id.len() - 1, &mut ids);
            }
        }
        let ids = ids.into_iter().filter_map(|id| u8::try_from(id).ok());
        let mut ids: Vec<u8> = ids.filter(|&id| id < NO_REGISTER).collect();
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    pub fn reads_flags(&self) -> bool {
        let mut terms = self.formulas().flatten();
        terms.any(|term| matches!(term, Term::Given(Given::Condition | Given::Flag(_))))
    }

    pub fn loads(&self) -> bool {
        let mut terms = self.formulas().flatten();
        terms.any(|term| matches!(term, Term::Memory(_)))
    }

    pub fn sets_pc(&self) -> bool {
        self.steps
            .iter()
            .any(|step| matches!(step.target, Target::Pc))
    }
}

/// Adds the numbers that the term at `at` is, or chooses among.
fn add_possible_numbers(formula: &[Term], at: usize, numbers: &mut Vec<i64>) {
    match formula[at] {
        Term::Number(number) => numbers.push(number),
        Term::Choice {
            then, otherwise, ..
        } => {
            add_possible_numbers(formula, then, numbers);
            add_possible_numbers(formula, otherwise, numbers);
        }
        _ => {}
    }
}

struct Reader<'a> {
    source: &'a Source,
    instruction: &'a Instruction,
    temporaries: Vec<Temporary>,
    stores: bool,
}

struct Temporary {
    name: String,
    span: Span,
    is_read: bool,
}

type Read<T> = Result<T, Box<Diagnostic>>;

fn fail<T>(mistake: Mistake, span: Span, help: &str) -> Read<T> {
    Err(Diagnostic::error(mistake, span).help(help).into())
}

fn register_id(name: &str) -> Option<u8> {
    [WordSize::Bits64, WordSize::Bits32]
        .iter()
        .find_map(|word| word.register_id(&format!("%{name}")))
}

const STEP_HELP: &str =
    "write steps like `R[rB] = R[rB] + V`, `M[R[rsp]] = valP` or `PC = Cnd ? Dest : valP`";

fn given_named(name: &str) -> Option<Given> {
    let (_, given) = GIVENS.into_iter().find(|&(known, _)| known == name)?;
    Some(given)
}

/// The two sides of the first `=` that is not part of a comparison.
fn split_assignment(text: &str) -> Option<(&str, &str)> {
    for (at, _) in text.match_indices('=') {
        let left = &text[..at];
        let right = &text[at + 1..];
        if !left.ends_with(['=', '!', '<', '>']) && !right.starts_with('=') {
            return Some((left, right));
        }
    }
    None
}

impl Reader<'_> {
    fn step(&mut self, text: &str) -> Read<Assignment> {
        let Some((left, right)) = split_assignment(text) else {
            return fail(Mistake::NotAssignment, self.source.span_of(text), STEP_HELP);
        };
        let left = self.parse(left)?;
        let right = self.parse(right)?;
        // The value comes first, since it cannot read a temporary that this step introduces.
        let value = self.formula(&right.nodes)?;
        let target = self.target(&left)?;
        Ok(Assignment { target, value })
    }

    fn parse(&self, text: &str) -> Read<cexpr::Expr> {
        let parsed = cexpr::parse(self.source, self.source.span_of(text), 64);
        parsed.map_err(|error| error.help(STEP_HELP).into())
    }

    fn target(&mut self, expr: &cexpr::Expr) -> Read<Target> {
        let root = expr.root();
        let subscript = &expr.nodes[..expr.nodes.len() - 1];
        match &root.kind {
            Kind::Index(name, _) if name == "R" => Ok(Target::Register(self.formula(subscript)?)),
            Kind::Index(name, _) if name == "M" => {
                if self.stores {
                    let help = "the data memory has one port";
                    return fail(Mistake::SecondStore, root.span, help);
                }
                self.stores = true;
                Ok(Target::Memory(self.formula(subscript)?))
            }
            Kind::Name(name) if name == "PC" => Ok(Target::Pc),
            Kind::Name(name) if name == "CC" => Ok(Target::Flags),
            Kind::Name(name) if given_named(name).is_none() && register_id(name).is_none() => {
                self.temporary_target(name, root.span)
            }
            _ => fail(Mistake::NotTarget, root.span, STEP_HELP),
        }
    }

    fn temporary_named(&self, name: &str) -> Option<usize> {
        self.temporaries.iter().position(|known| known.name == name)
    }

    fn temporary_target(&mut self, name: &str, span: Span) -> Read<Target> {
        let index = self.temporary_named(name).unwrap_or(self.temporaries.len());
        if index == self.temporaries.len() {
            self.temporaries.push(Temporary {
                name: name.to_owned(),
                span,
                is_read: false,
            });
        }
        if index >= MOST_TEMPORARIES {
            return fail(Mistake::TooManyTemporaries, span, "use one again");
        }
        Ok(Target::Temporary(index))
    }

    fn formula(&mut self, nodes: &[cexpr::Node]) -> Read<Formula> {
        nodes.iter().map(|node| self.term(node)).collect()
    }

    fn term(&mut self, expr: &cexpr::Node) -> Read<Term> {
        Ok(match expr.kind {
            Kind::Number(value, _) => Term::Number(value as i64),
            Kind::Name(ref name) => self.name(name, expr.span)?,
            Kind::Index(ref name, index) if name == "R" => Term::Register(index),
            Kind::Index(ref name, address) if name == "M" => Term::Memory(address),
            Kind::Prefix(op, operand) => Term::Prefix(op, operand),
            Kind::Infix(op, left, right) => Term::Infix(op, left, right),
            Kind::Choice {
                condition,
                then,
                otherwise,
            } => Term::Choice {
                condition,
                then,
                otherwise,
            },
            Kind::Index(..) | Kind::Call(..) | Kind::Cast(..) => {
                let mistake = Mistake::Unknown(self.source.excerpt(expr.span, 40));
                return fail(
                    mistake,
                    expr.span,
                    "`R[...]` reads a register and `M[...]` a word of memory",
                );
            }
        })
    }

    fn name(&mut self, name: &str, span: Span) -> Read<Term> {
        if let Some(given) = given_named(name) {
            if !self.instruction_has(given) {
                let mistake = Mistake::NoOperand(name.to_owned());
                return fail(mistake, span, "add it to `operands`");
            }
            return Ok(Term::Given(given));
        }
        if let Some(index) = self.temporary_named(name) {
            self.temporaries[index].is_read = true;
            return Ok(Term::Temporary(index));
        }
        if let Some(id) = register_id(name) {
            return Ok(Term::Number(id.into()));
        }
        let givens = GIVENS.map(|(name, _)| name);
        let help = format!(
            "an effect can use {}, register names, and names assigned earlier",
            givens.join(", ")
        );
        let error = Diagnostic::error(Mistake::Unknown(name.to_owned()), span);
        Err(error.help(help).suggest(nearest(name, givens)).into())
    }

    fn instruction_has(&self, given: Given) -> bool {
        let instruction = self.instruction;
        match given {
            Given::RegA => instruction.has(Operand::RegA),
            Given::RegB => instruction.has(Operand::RegB) || instruction.has(Operand::Address),
            Given::Value => instruction.has_value(),
            _ => true,
        }
    }
}

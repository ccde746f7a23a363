//! The small language in which an instruction-set file says what an instruction does.

use super::{Instruction, Operand, WordSize};
use crate::cexpr::{self, Infix, Kind, Prefix};
use crate::source::{Diagnostic, Source, Span, nearest};

pub const MOST_TEMPORARIES: usize = 16;

/// Assignments, carried out in order.
#[derive(Debug, Default)]
pub struct Effect {
    /// As it was written, on one line.
    pub(super) text: String,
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
        of: &Instruction,
        errors: &mut Vec<Diagnostic>,
    ) -> Self {
        let before = errors.len();
        let mut reader = Reader {
            source,
            instruction: of,
            temporaries: Vec::new(),
            stores: false,
        };
        let written: Vec<&str> = text
            .split([';', '\n'])
            .map(str::trim)
            .filter(|step| !step.is_empty())
            .collect();
        let steps = written
            .iter()
            .filter_map(|step| reader.step(step).map_err(|error| errors.push(*error)).ok());
        let steps = steps.collect();
        // `pc = ...` would otherwise do nothing, and say nothing.
        for temporary in reader
            .temporaries
            .iter()
            .filter(|temporary| !temporary.is_read)
        {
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

    pub fn sets_pc(&self) -> bool {
        self.steps
            .iter()
            .any(|step| matches!(step.target, Target::Pc))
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

impl Reader<'_> {
    fn step(&mut self, text: &str) -> Read<Assignment> {
        let is_assignment = |&(at, _): &(usize, &str)| {
            !text[..at].ends_with(['=', '!', '<', '>']) && !text[at + 1..].starts_with('=')
        };
        let help =
            "write steps like `R[rB] = R[rB] + V`, `M[R[rsp]] = valP` or `PC = Cnd ? Dest : valP`";
        let Some((at, _)) = text.match_indices('=').find(is_assignment) else {
            return fail(Mistake::NotAssignment, self.source.span_of(text), help);
        };
        let parse = |part| {
            cexpr::parse(self.source, self.source.span_of(part), 64)
                .map_err(|error| Box::new(error.help(help)))
        };
        let left = parse(&text[..at])?;
        let value = self.formula(&parse(&text[at + 1..])?.nodes)?;
        let target = left.root();
        let subscript = &left.nodes[..left.nodes.len() - 1];
        let target = match &target.kind {
            Kind::Index(name, _) if name == "R" => Target::Register(self.formula(subscript)?),
            Kind::Index(name, _) if name == "M" && self.stores => {
                return fail(
                    Mistake::SecondStore,
                    target.span,
                    "the data memory has one port",
                );
            }
            Kind::Index(name, _) if name == "M" => {
                self.stores = true;
                Target::Memory(self.formula(subscript)?)
            }
            Kind::Name(name) if name == "PC" => Target::Pc,
            Kind::Name(name) if name == "CC" => Target::Flags,
            Kind::Name(name)
                if GIVENS.iter().all(|given| given.0 != name) && register_id(name).is_none() =>
            {
                if self.temporaries.iter().all(|known| known.name != *name) {
                    self.temporaries.push(Temporary {
                        name: name.clone(),
                        span: target.span,
                        is_read: false,
                    });
                }
                match self
                    .temporaries
                    .iter()
                    .take(MOST_TEMPORARIES)
                    .position(|known| known.name == *name)
                {
                    Some(index) => Target::Temporary(index),
                    None => return fail(Mistake::TooManyTemporaries, target.span, "use one again"),
                }
            }
            _ => return fail(Mistake::NotTarget, target.span, help),
        };
        Ok(Assignment { target, value })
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
        if let Some(&(_, given)) = GIVENS.iter().find(|given| given.0 == name) {
            let present = match given {
                Given::RegA => self.instruction.has(Operand::RegA),
                Given::RegB => {
                    self.instruction.has(Operand::RegB) || self.instruction.has(Operand::Address)
                }
                Given::Value => self.instruction.has_value(),
                _ => true,
            };
            return match present {
                true => Ok(Term::Given(given)),
                false => fail(
                    Mistake::NoOperand(name.to_owned()),
                    span,
                    "add it to `operands`",
                ),
            };
        }
        let temporary = self.temporaries.iter().position(|known| known.name == name);
        let temporary = temporary
            .inspect(|&at| self.temporaries[at].is_read = true)
            .map(Term::Temporary);
        temporary
            .or_else(|| register_id(name).map(|id| Term::Number(id.into())))
            .ok_or_else(|| {
                let names = GIVENS.map(|given| given.0);
                let error = Diagnostic::error(Mistake::Unknown(name.to_owned()), span);
                let help = format!(
                    "an effect can use {}, register names, and names assigned earlier",
                    names.join(", ")
                );
                error.help(help).suggest(nearest(name, names)).into()
            })
    }
}

//! The syntax tree. Expressions live in one list and name their parts by index.

use indexmap::IndexSet;

use crate::cexpr::{Infix, Prefix};
use crate::ids::typed_id;
use crate::source::Span;

typed_id!(ExprId => Expr);
typed_id!(DefinitionId => Definition);
typed_id!(DeclarationId => Declaration);

/// A parsed file. An expression always comes after its parts in `exprs`.
#[derive(Clone, Debug, Default)]
pub struct Module {
    pub language: Language,
    pub exprs: Vec<Expr>,
    /// The text between the quotation marks of each `quote`.
    pub quotes: Vec<Span>,
    pub declarations: Vec<Declaration>,
    pub definitions: Vec<Definition>,
    pub registers: Vec<RegisterBank>,
    pub tables: Vec<Table>,
    /// Only HCLRS has these two.
    pub wires: Vec<Wire>,
    pub constants: Vec<Definition>,
    /// How many statements say `int` or `intsig`, and how many `word` or `wordsig`.
    pub int_keywords: usize,
    pub word_keywords: usize,
    /// The words of text that was too damaged to parse.
    pub(super) lost_words: IndexSet<String>,
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Bool,
    Word,
    /// `0`, `1`, a one-bit value, or something already reported as wrong.
    Either,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub ty: Type,
    pub name: Name,
    /// The C text between the quotation marks; absent if the statement is damaged.
    pub text: Option<Span>,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub ty: Type,
    pub name: Name,
    pub body: ExprId,
    /// From the keyword to the semicolon.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
    #[default]
    Book,
    Hclrs,
}

impl Language {
    /// Whether each value has a width, and is unsigned. If not, it is a bool or a signed word.
    pub fn has_widths(self) -> bool {
        self == Self::Hclrs
    }
}

/// `wire icode : 4;`
#[derive(Clone, Debug)]
pub struct Wire {
    pub name: Name,
    pub width: u32,
    pub written_width: ExprId,
}

/// `register fD { guess : 1 = 0; }`
#[derive(Clone, Debug)]
pub struct RegisterBank {
    pub name: Name,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: Name,
    pub width: ExprId,
    pub initial: ExprId,
}

/// `table counters[64] : 2 = 1;`
#[derive(Clone, Debug)]
pub struct Table {
    pub cell: Field,
    pub size: ExprId,
}

pub enum Item {
    Quote(Span),
    Declaration(Declaration),
    Definition(Definition),
    Register(RegisterBank),
    Table(Table),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Number(u64),
    Name(String),
    /// Parentheses.
    Group(ExprId),
    Prefix(Prefix, ExprId),
    /// Any operator but `&&` and `||`; `at` is where it stands.
    Infix {
        op: Infix,
        at: Span,
        left: ExprId,
        right: ExprId,
    },
    /// Two or more terms joined by `&&`.
    All(Vec<ExprId>),
    /// Two or more terms joined by `||`.
    Any(Vec<ExprId>),
    In {
        subject: ExprId,
        members: Vec<ExprId>,
    },
    Case(Vec<Arm>),
    /// A table's entry, or one bit of a value.
    Index {
        of: ExprId,
        index: ExprId,
    },
    /// Bits `from` up to but not including `to`.
    Bits {
        of: ExprId,
        from: ExprId,
        to: ExprId,
    },
    /// `(high .. low)`, in HCLRS.
    Concat {
        high: ExprId,
        low: ExprId,
    },
    /// Braces with no `in` before them: always a mistake.
    StraySet(Vec<ExprId>),
    /// Stands for a body that could not be parsed.
    Damaged,
}

#[derive(Clone, Copy, Debug)]
pub struct Arm {
    pub condition: ExprId,
    pub value: ExprId,
}

impl ExprKind {
    /// The direct parts, in the order written.
    pub fn parts(&self) -> Vec<ExprId> {
        match self {
            Self::Number(_) | Self::Name(_) | Self::Damaged => Vec::new(),
            Self::Group(inner) | Self::Prefix(_, inner) => vec![*inner],
            Self::Infix { left, right, .. } => vec![*left, *right],
            Self::All(terms) | Self::Any(terms) | Self::StraySet(terms) => terms.clone(),
            Self::In { subject, members } => [std::slice::from_ref(subject), members].concat(),
            Self::Case(arms) => arms
                .iter()
                .flat_map(|arm| [arm.condition, arm.value])
                .collect(),
            Self::Index { of, index } => vec![*of, *index],
            Self::Concat { high, low } => vec![*high, *low],
            Self::Bits { of, from, to } => vec![*of, *from, *to],
        }
    }
}

impl Module {
    pub(super) fn add_item(&mut self, item: Item) {
        match item {
            Item::Quote(text) => self.quotes.push(text),
            Item::Declaration(declaration) => self.declarations.push(declaration),
            Item::Definition(definition) => self.definitions.push(definition),
            Item::Register(register) => self.registers.push(register),
            Item::Table(table) => self.tables.push(table),
        }
    }

    pub(super) fn add(&mut self, kind: ExprKind, start: u32, end: u32) -> ExprId {
        self.exprs.push(Expr {
            kind,
            span: Span { start, end },
        });
        ExprId::new(self.exprs.len() - 1)
    }

    pub fn kind(&self, expr: ExprId) -> &ExprKind {
        &self.exprs[expr].kind
    }

    pub fn span(&self, expr: ExprId) -> Span {
        self.exprs[expr].span
    }

    pub fn arm_span(&self, arm: Arm) -> Span {
        self.span(arm.condition).to(self.span(arm.value))
    }

    /// `expr` without the parentheses around it.
    pub fn bare(&self, mut expr: ExprId) -> ExprId {
        while let ExprKind::Group(inner) = self.kind(expr) {
            expr = *inner;
        }
        expr
    }

    /// `root` and everything in it, in the order written.
    pub fn walk(&self, root: ExprId) -> impl Iterator<Item = ExprId> + '_ {
        let mut pending = vec![root];
        std::iter::from_fn(move || {
            let expr = pending.pop()?;
            pending.extend(self.kind(expr).parts().into_iter().rev());
            Some(expr)
        })
    }

    /// Whether damaged text may have been meant to give `name`, so that its absence is no new error.
    pub fn may_have_lost(&self, name: &str) -> bool {
        if self.lost_words.contains(name) {
            return true;
        }
        // A register's field `guess` gives names such as `D_guess`.
        match name.split_at_checked(2) {
            Some((prefix, field)) if prefix.ends_with('_') => {
                self.lost_words.contains("register") && self.lost_words.contains(field)
            }
            _ => false,
        }
    }

    pub(super) fn note_lost_text(&mut self, text: &str) {
        let words =
            text.split(|character: char| !character.is_ascii_alphanumeric() && character != '_');
        self.lost_words.extend(words.map(str::to_owned));
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.exprs
            .iter()
            .any(|expr| matches!(&expr.kind, ExprKind::Name(used) if used == name))
    }

    /// The names that are used and not declared, each once.
    pub fn undeclared_names(&self) -> IndexSet<&str> {
        let declared: IndexSet<&str> = self
            .declarations
            .iter()
            .map(|declaration| declaration.name.text.as_str())
            .collect();
        let used = self.exprs.iter().filter_map(|expr| match &expr.kind {
            ExprKind::Name(name) => Some(name.as_str()),
            _ => None,
        });
        used.filter(|name| !declared.contains(name)).collect()
    }

    pub fn definition_ids(&self) -> impl Iterator<Item = DefinitionId> + use<> {
        (0..self.definitions.len()).map(DefinitionId::new)
    }
}

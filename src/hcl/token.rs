//! The tokens of HCL, and the near misses that the lexer reports.

use logos::Logos;

use super::ast::Type;
use crate::cexpr::Infix;
use crate::source::Span;

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[ \t\n]+")]
pub enum Token {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    #[regex("[0-9][A-Za-z0-9_]*", |_| 0)]
    Number(u64),
    /// The inside of a quotation; absent if its end is in doubt.
    #[regex("['\"`‘’“”´＇＂]", |_| None::<Span>)]
    Text(Option<Span>),
    #[token("in")]
    In,
    #[token("||")]
    OrOr,
    #[token("&&")]
    AndAnd,
    #[token("!")]
    Bang,
    #[token("==", |_| Infix::Eq)]
    #[token("!=", |_| Infix::Ne)]
    #[token("<", |_| Infix::Lt)]
    #[token("<=", |_| Infix::Le)]
    #[token(">", |_| Infix::Gt)]
    #[token(">=", |_| Infix::Ge)]
    Comparison(Infix),
    #[token("|", |_| Infix::BitOr)]
    Or(Infix),
    #[token("^", |_| Infix::BitXor)]
    Xor(Infix),
    #[token("&", |_| Infix::BitAnd)]
    And(Infix),
    #[token("<<", |_| Infix::Shl)]
    #[token(">>", |_| Infix::Shr)]
    Shift(Infix),
    #[token("*", |_| Infix::Mul)]
    #[token("/", |_| Infix::Div)]
    #[token("%", |_| Infix::Rem)]
    Product(Infix),
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("~")]
    Tilde,
    #[token("=")]
    Assign,
    #[token(":")]
    Colon,
    #[token(";")]
    Semicolon,
    #[token(",")]
    Comma,
    #[token("..")]
    Dots,
    #[token("?")]
    Question,
    #[regex(r"[(\[{]", |lexer| lexer.slice().chars().next())]
    Open(char),
    #[regex(r"[)\]}]", |lexer| lexer.slice().chars().next())]
    Close(char),

    // The scanner deals with these itself.
    #[token("#")]
    Comment,
    #[token("//")]
    LineComment,
    #[token("/*")]
    BlockComment,
    #[regex(r"<{7}|={7}|>{7}|\|{7}")]
    ConflictMarker,
    #[regex("===|!==|=<|=>|<>")]
    Misspelt,

    /// Text that has been reported and cannot be guessed at.
    Garbage,

    // Names that `statements.rs` finds to be keywords where they stand.
    QuoteKeyword,
    Sig(Type),
    Type(Type),
    Register,
    Table,
}

impl Token {
    /// For the tokens that a repair can put in.
    pub(super) fn spelling(self) -> Option<&'static str> {
        Some(match self {
            Self::In => "in",
            Self::OrOr => "||",
            Self::AndAnd => "&&",
            Self::Bang => "!",
            Self::Comparison(op) => op.text(),
            Self::Assign => "=",
            Self::Colon => ":",
            Self::Semicolon => ";",
            Self::Comma => ",",
            Self::Close(')') => ")",
            Self::Close(']') => "]",
            Self::Close('}') => "}",
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub token: Token,
    pub span: Span,
}

//! Reads an expression by recursive descent, to a depth that a small stack can hold.

use logos::Logos;

use super::{Expr, Infix, IntType, Kind, Node, Prefix};
use crate::source::{Diagnostic, Source, Span};

const MOST_TOKENS: usize = 2000;
const MOST_NESTING: usize = 100;

#[derive(Debug, thiserror::Error)]
enum Mistake {
    #[error("expected {0} here")]
    Expected(&'static str),
    #[error("`{0}` cannot be part of an integer expression")]
    Unsupported(String),
    #[error("`{0}` is not an integer of at most 64 bits")]
    BadNumber(String),
    #[error(
        "this expression is too large: \
         the limits are {MOST_TOKENS} tokens and {MOST_NESTING} levels"
    )]
    TooLarge,
}

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"[ \t\n]+|/\*([^*]|\*+[^*/])*\*+/")]
enum Class {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    #[regex("[0-9][A-Za-z0-9_.]*")]
    Number,
    #[regex(r"->|<<|>>|<=|>=|==|!=|&&|\|\||[-+*/%&|^~!<>?:,()\[\]]")]
    Symbol,
    #[regex(r"\+\+|--|([-+*/%&|^]|<<|>>)?=")]
    SideEffect,
    End,
}

#[derive(Clone, Copy)]
struct Token<'a> {
    class: Class,
    text: &'a str,
    span: Span,
}

/// Reads the text at `span` as one expression. `word_t` has `word_bits` bits.
pub fn parse(source: &Source, span: Span, word_bits: u32) -> Result<Expr, Box<Diagnostic>> {
    let mut parser = Parser {
        tokens: tokens(source, span)?,
        at: 0,
        nesting: 0,
        word_bits,
        nodes: Vec::new(),
    };
    parser.choice()?;
    let next = parser.peek();
    if next.class != Class::End {
        return fail(Mistake::Expected("an operator"), next.span);
    }
    Ok(Expr {
        nodes: parser.nodes,
    })
}

fn tokens(source: &Source, whole: Span) -> Parsed<Vec<Token<'_>>> {
    let mut tokens = Vec::new();
    let mut lexer = Class::lexer(source.slice(whole));
    while let Some(class) = lexer.next() {
        let text = lexer.slice();
        let span = source.span_of(text);
        match class {
            Ok(Class::SideEffect) | Err(()) => {
                return fail(Mistake::Unsupported(text.to_owned()), span);
            }
            Ok(_) if tokens.len() == MOST_TOKENS => return fail(Mistake::TooLarge, span),
            Ok(class) => tokens.push(Token { class, text, span }),
        }
    }
    tokens.push(Token {
        class: Class::End,
        text: "",
        span: whole.after(),
    });
    Ok(tokens)
}

type Parsed<T> = Result<T, Box<Diagnostic>>;

fn fail<T>(mistake: Mistake, span: Span) -> Parsed<T> {
    Err(Box::new(Diagnostic::error(mistake, span)))
}

/// Each rule adds nodes, and returns the index of the last.
struct Parser<'a> {
    nodes: Vec<Node>,
    tokens: Vec<Token<'a>>,
    at: usize,
    nesting: usize,
    word_bits: u32,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.at]
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        if found {
            self.at += 1;
        }
        found
    }

    fn expect(&mut self, quoted: &'static str) -> Parsed<()> {
        if self.eat(quoted.trim_matches('`')) {
            Ok(())
        } else {
            fail(Mistake::Expected(quoted), self.peek().span)
        }
    }

    /// From `start` to the end of the latest token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at - 1].span)
    }

    fn add(&mut self, start: Span, kind: Kind) -> usize {
        self.nodes.push(Node {
            kind,
            span: self.since(start),
        });
        self.nodes.len() - 1
    }

    /// Makes a node's span take in the parentheses or the `+` before it.
    fn widen(&mut self, start: Span, node: usize) -> usize {
        self.nodes[node].span = self.since(start);
        node
    }

    fn nested(&mut self, rule: fn(&mut Self) -> Parsed<usize>) -> Parsed<usize> {
        if self.nesting == MOST_NESTING {
            return fail(Mistake::TooLarge, self.peek().span);
        }
        self.nesting += 1;
        let node = rule(self);
        self.nesting -= 1;
        node
    }

    fn choice(&mut self) -> Parsed<usize> {
        let condition = self.infix(0)?;
        if !self.eat("?") {
            return Ok(condition);
        }
        let then = self.nested(Self::choice)?;
        self.expect("`:`")?;
        let otherwise = self.nested(Self::choice)?;
        let kind = Kind::Choice {
            condition,
            then,
            otherwise,
        };
        Ok(self.add(self.nodes[condition].span, kind))
    }

    /// Takes the operators whose precedence is above `above`.
    fn infix(&mut self, above: u8) -> Parsed<usize> {
        let mut left = self.prefix()?;
        while let Some(op) = Infix::written_as(self.peek().text)
            && op.precedence() > above
        {
            self.at += 1;
            let right = self.infix(op.precedence())?;
            left = self.add(self.nodes[left].span, Kind::Infix(op, left, right));
        }
        Ok(left)
    }

    fn prefix(&mut self) -> Parsed<usize> {
        let token = self.peek();
        if token.class == Class::End {
            return fail(Mistake::Expected("a value"), token.span);
        }
        self.at += 1;
        let kind = match (token.class, token.text) {
            (_, "!") => Kind::Prefix(Prefix::Not, self.nested(Self::prefix)?),
            (_, "-") => Kind::Prefix(Prefix::Negate, self.nested(Self::prefix)?),
            (_, "~") => Kind::Prefix(Prefix::Invert, self.nested(Self::prefix)?),
            (_, "+") => {
                let operand = self.nested(Self::prefix)?;
                return Ok(self.widen(token.span, operand));
            }
            (_, "(") => match self.type_name() {
                Some(to) => {
                    self.expect("`)`")?;
                    Kind::Cast(to, self.nested(Self::prefix)?)
                }
                None => {
                    let inner = self.nested(Self::choice)?;
                    self.expect("`)`")?;
                    return Ok(self.widen(token.span, inner));
                }
            },
            (Class::Number, text) => match number(text) {
                Some(kind) => kind,
                None => return fail(Mistake::BadNumber(text.to_owned()), token.span),
            },
            (Class::Name, name) => self.after_name(name.to_owned())?,
            _ => return fail(Mistake::Expected("a value"), token.span),
        };
        Ok(self.add(token.span, kind))
    }

    fn after_name(&mut self, name: String) -> Parsed<Kind> {
        if self.eat("->") {
            let field = self.peek();
            if field.class != Class::Name {
                return fail(Mistake::Expected("a field's name"), field.span);
            }
            self.at += 1;
            Ok(Kind::Name(format!("{name}->{}", field.text)))
        } else if self.eat("[") {
            let index = self.nested(Self::choice)?;
            self.expect("`]`")?;
            Ok(Kind::Index(name, index))
        } else if self.eat("(") {
            let mut arguments = Vec::new();
            while !self.eat(")") {
                if !arguments.is_empty() && !self.eat(",") {
                    return fail(Mistake::Expected("`,` or `)`"), self.peek().span);
                }
                arguments.push(self.nested(Self::choice)?);
            }
            Ok(Kind::Call(name, arguments))
        } else {
            Ok(Kind::Name(name))
        }
    }

    /// Takes the words of an integer type, if there are any.
    fn type_name(&mut self) -> Option<IntType> {
        let start = self.at;
        let mut ty = IntType::INT;
        loop {
            match self.peek().text {
                "int" | "signed" | "int32_t" => {}
                "bool_t" | "stat_t" | "cond_t" | "alu_t" | "itype_t" | "reg_id_t" => {}
                "unsigned" | "uint32_t" => ty.signed = false,
                "char" | "int8_t" => ty.bits = 8,
                "short" | "int16_t" => ty.bits = 16,
                "long" | "int64_t" => ty.bits = 64,
                "word_t" => ty.bits = self.word_bits,
                "byte_t" | "cc_t" | "uint8_t" => ty = IntType::unsigned(8),
                "uint16_t" => ty = IntType::unsigned(16),
                "uint64_t" | "size_t" => ty = IntType::unsigned(64),
                "uword_t" => ty = IntType::unsigned(self.word_bits),
                _ if self.at == start => return None,
                _ => return Some(ty),
            }
            self.at += 1;
        }
    }
}

/// A literal has the first type that can hold it, of those that its form allows.
fn number(text: &str) -> Option<Kind> {
    let text = text.to_ascii_lowercase();
    let digits = text.trim_end_matches(['u', 'l']);
    let suffix = &text[digits.len()..];
    let is_decimal = !digits.starts_with('0');
    let value = if is_decimal {
        digits.parse().ok()?
    } else if let Some(hex) = digits.strip_prefix("0x") {
        u64::from_str_radix(hex, 16).ok()?
    } else if let Some(binary) = digits.strip_prefix("0b") {
        u64::from_str_radix(binary, 2).ok()?
    } else {
        u64::from_str_radix(digits, 8).ok()?
    };
    let says_unsigned = suffix.contains('u');
    let fits_32_bits = if is_decimal && !says_unsigned {
        i32::try_from(value).is_ok()
    } else {
        u32::try_from(value).is_ok()
    };
    let bits = if fits_32_bits && !suffix.contains('l') {
        32
    } else {
        64
    };
    let needs_top_bit = value >> (bits - 1) != 0;
    let signed = !says_unsigned && !needs_top_bit;
    Some(Kind::Number(value, IntType { bits, signed }))
}

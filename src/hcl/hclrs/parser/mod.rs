//! HCLRS's statements. After a mistake, parsing goes on at the next one.

mod expression;

use super::mistake::Mistake;
use super::{MOST_BITS, Value};
use crate::hcl::ast::{
    Definition, ExprId, ExprKind, Field, Language, Module, Name, RegisterBank, Type, Wire,
};
use crate::hcl::mistake::Mistake as Common;
use crate::hcl::token::{Lexeme, Token};
use crate::source::{Diagnostic, Source, Span, nearest};

const KEYWORDS: [&str; 3] = ["wire", "const", "register"];

/// The mistake has been reported.
struct Reported;

type Parsed<T> = Result<T, Reported>;

pub(in crate::hcl) fn parse(
    source: &Source,
    lexemes: &[Lexeme],
    diagnostics: &mut Vec<Diagnostic>,
) -> Module {
    let module = Module {
        language: Language::Hclrs,
        ..Module::default()
    };
    let mut parser = Parser {
        source,
        lexemes,
        at: 0,
        depth: 0,
        module,
        diagnostics,
    };
    while parser.peek().is_some() {
        let start = parser.at;
        if parser.statement().is_err() {
            parser.skip_statement(start);
        }
    }
    parser.module
}

struct Parser<'a> {
    source: &'a Source,
    lexemes: &'a [Lexeme],
    at: usize,
    /// How many expressions are open.
    depth: usize,
    module: Module,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    fn ahead(&self, count: usize) -> Option<Token> {
        self.lexemes.get(self.at + count).map(|lexeme| lexeme.token)
    }

    fn peek(&self) -> Option<Token> {
        self.ahead(0)
    }

    fn previous(&self) -> Span {
        self.lexemes[self.at.saturating_sub(1)].span
    }

    fn span(&self) -> Span {
        self.lexemes
            .get(self.at)
            .map_or(self.previous().after(), |lexeme| lexeme.span)
    }

    fn text(&self) -> &'a str {
        self.source.slice(self.span())
    }

    fn take(&mut self, token: Token) -> bool {
        let is_next = self.peek() == Some(token);
        self.at += usize::from(is_next);
        is_next
    }

    fn fail<T>(&mut self, error: Diagnostic) -> Parsed<T> {
        self.diagnostics.push(error);
        Err(Reported)
    }

    fn unexpected<T>(&mut self, expected: &str) -> Parsed<T> {
        let found = match self.peek() {
            Some(Token::Garbage) => return Err(Reported),
            Some(_) => format!("`{}`", self.source.excerpt(self.span(), 40)),
            None => "the end of the file".to_owned(),
        };
        let expected = expected.to_owned();
        self.fail(Diagnostic::error(
            Common::Unexpected { expected, found },
            self.span(),
        ))
    }

    fn expect(&mut self, token: Token, expected: &str) -> Parsed<()> {
        if self.take(token) {
            Ok(())
        } else {
            self.unexpected(expected)
        }
    }

    fn is_on_new_line(&self) -> bool {
        self.source.line_of(self.span()) > self.source.line_of(self.previous())
    }

    /// A `;` that is missing at the end of a line is reported, and taken to be there.
    fn semicolon(&mut self) -> Parsed<()> {
        if self.take(Token::Semicolon) || self.peek().is_none() {
            return Ok(());
        }
        if !self.is_on_new_line() {
            return self.unexpected("`;`");
        }
        let error = Diagnostic::error(Common::Missing("`;`"), self.previous().after());
        self.diagnostics.push(error.replace_with(";"));
        Ok(())
    }

    fn starts_assignment(&self) -> bool {
        self.peek() == Some(Token::Name) && self.ahead(1) == Some(Token::Assign)
    }

    fn starts_declaration(&self) -> bool {
        KEYWORDS.contains(&self.text()) && self.ahead(1) == Some(Token::Name)
    }

    /// Skips past the statement that starts at `start`, and remembers the names in it.
    fn skip_statement(&mut self, start: usize) {
        let stuck = self.at.max(start + 1);
        let mut open = 0;
        self.at = start;
        self.depth = 0;
        while let Some(token) = self.peek() {
            let is_outside = open == 0 || self.source.column_of(self.span()) == 1;
            let starts_another = self.starts_declaration()
                || is_outside && self.is_on_new_line() && self.starts_assignment();
            if self.at >= stuck && starts_another {
                return;
            }
            self.module.note_lost_text(self.text());
            self.at += 1;
            match token {
                Token::Open('[' | '{') => open += 1,
                Token::Close(']' | '}') if open > 0 => open -= 1,
                Token::Semicolon if open == 0 && self.at >= stuck => return,
                _ => {}
            }
        }
    }

    fn statement(&mut self) -> Parsed<()> {
        if self.take(Token::Semicolon) {
            return Ok(());
        }
        if self.starts_assignment() {
            return self.list(Self::assignment);
        }
        let keyword = self.text();
        if !self.starts_declaration() {
            if self.peek() == Some(Token::Name) && self.ahead(1) == Some(Token::Name) {
                let error =
                    Diagnostic::error(Common::UnknownKeyword(keyword.to_owned()), self.span());
                let error = error.help("a declaration starts with `wire`, `const` or `register`");
                return self.fail(error.suggest(nearest(keyword, KEYWORDS)));
            }
            return match self.take(Token::Name) {
                true => self.unexpected("`=`"),
                false => self.unexpected("a declaration or an assignment"),
            };
        }
        self.at += 1;
        match keyword {
            "wire" => self.list(Self::wire),
            "const" => self.list(Self::constant),
            _ => self.register(),
        }
    }

    /// Items with commas between them, and then a `;`.
    fn list(&mut self, item: fn(&mut Self) -> Parsed<()>) -> Parsed<()> {
        item(self)?;
        while self.take(Token::Comma) && self.peek() != Some(Token::Semicolon) {
            item(self)?;
        }
        self.semicolon()
    }

    fn name(&mut self) -> Parsed<Name> {
        let name = Name {
            text: self.text().to_owned(),
            span: self.span(),
        };
        self.expect(Token::Name, "a name")?;
        Ok(name)
    }

    /// The `: 64` after a name.
    fn width(&mut self) -> Parsed<(ExprId, u32)> {
        self.expect(Token::Colon, "`:` and a width")?;
        let bits = Value::of_literal(self.text()).and_then(|value| value.constant);
        match bits.filter(|bits| (1..=MOST_BITS.into()).contains(bits)) {
            Some(bits) => Ok((self.number()?, bits as u32)),
            None => self.fail(Diagnostic::error(Mistake::BadWidth, self.span())),
        }
    }

    fn wire(&mut self) -> Parsed<()> {
        let name = self.name()?;
        let (written_width, width) = self.width()?;
        let help = format!(
            "write `wire {0} : {width};` and then `{0} = ...;`",
            name.text
        );
        self.module.wires.push(Wire {
            name,
            width,
            written_width,
        });
        if self.peek() == Some(Token::Assign) {
            return self.fail(Diagnostic::error(Mistake::WireWithValue, self.span()).help(help));
        }
        Ok(())
    }

    fn constant(&mut self) -> Parsed<()> {
        let name = self.name()?;
        if self.peek() == Some(Token::Colon) {
            let error = Diagnostic::error(Mistake::ConstantWithWidth, self.span());
            return self.fail(error.help("a binary number such as `0b0011` gives it one"));
        }
        self.expect(Token::Assign, "`=`")?;
        let constant = self.definition(name)?;
        self.module.constants.push(constant);
        Ok(())
    }

    fn definition(&mut self, name: Name) -> Parsed<Definition> {
        let body = self.whole_expression()?;
        let end = if self.peek() == Some(Token::Semicolon) {
            self.span()
        } else {
            self.previous()
        };
        Ok(Definition {
            ty: Type::Either,
            span: name.span.to(end),
            name,
            body,
        })
    }

    /// In `a = b = value`, each name gets a tree of its own.
    fn assignment(&mut self) -> Parsed<()> {
        const MOST_TARGETS: usize = 16;
        let mut names = Vec::new();
        while names.is_empty() || self.starts_assignment() && names.len() < MOST_TARGETS {
            names.push(self.name()?);
            self.expect(Token::Assign, "`=`")?;
        }
        let start = self.at;
        for name in names {
            self.at = start;
            let first_expr = self.module.exprs.len();
            let parsed = self.definition(name.clone());
            let has_failed = parsed.is_err();
            let definition = parsed.unwrap_or_else(|Reported| {
                self.module.exprs.truncate(first_expr);
                let body = self
                    .module
                    .add(ExprKind::Damaged, name.span.end, name.span.end);
                Definition {
                    ty: Type::Either,
                    span: name.span.to(self.previous()),
                    name,
                    body,
                }
            });
            self.module.definitions.push(definition);
            if has_failed {
                return Err(Reported);
            }
        }
        Ok(())
    }

    fn register(&mut self) -> Parsed<()> {
        let name = self.name()?;
        self.expect(Token::Open('{'), "`{`")?;
        let mut fields = Vec::new();
        while !self.take(Token::Close('}')) {
            let name = self.name()?;
            let (width, _) = self.width()?;
            self.expect(Token::Assign, "`=` and the value that a bubble gives it")?;
            fields.push(Field {
                name,
                width,
                initial: self.whole_expression()?,
            });
            if self.peek() != Some(Token::Close('}')) {
                self.semicolon()?;
            }
        }
        self.module.registers.push(RegisterBank { name, fields });
        Ok(())
    }
}

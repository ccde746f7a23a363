//! What an editor shows of a design or a program, whatever errors it has. The language server and
//! the playground both ask here.

mod assembly;
mod design;
mod instructions;
mod raw_text;
mod refactor;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use indexmap::IndexMap;

pub use self::design::is_foreign;
pub use self::raw_text::RawText;
use crate::datapath::Options;
use crate::source::{Diagnostic, Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Language {
    #[serde(rename = "design")]
    Hcl,
    #[serde(rename = "program")]
    Assembly,
}

/// What a stretch of text is, for its colour and its icon.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum Class {
    Comment,
    Keyword,
    Number,
    Quotation,
    Constant,
    /// One that the hardware gives.
    Signal,
    Definition,
    Table,
    Label,
    Mnemonic,
    Register,
}

/// A name that can be used in the file.
pub struct Symbol {
    pub name: String,
    pub class: Class,
    /// A few words on what it is.
    pub summary: String,
    /// More about it, a sentence each. Code in them is between backticks.
    pub facts: Vec<String>,
    /// Where the file gives the name, and the whole statement that does.
    pub definition: Option<Span>,
    pub statement: Option<Span>,
    /// Why it cannot be renamed, though the file gives it.
    fixed_because: Option<&'static str>,
}

impl Symbol {
    fn new(name: impl Into<String>, class: Class, summary: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            class,
            summary: summary.into(),
            facts: Vec::new(),
            definition: None,
            statement: None,
            fixed_because: None,
        }
    }
}

/// A stretch of the text that has a class.
pub struct Token {
    pub span: Span,
    pub class: Class,
    /// The index of the symbol that it names.
    symbol: Option<usize>,
    /// What is true of it here, and not of its symbol everywhere.
    fact: Option<String>,
}

pub struct Analysis {
    pub source: Arc<Source>,
    /// The errors, or else the warnings, as the commands give them.
    pub diagnostics: Vec<Diagnostic>,
    /// By name, the file's own first.
    pub symbols: IndexMap<String, Symbol>,
    /// In order, and none overlaps another.
    pub tokens: Vec<Token>,
    language: Language,
    options: Options,
}

pub struct Hover {
    pub span: Span,
    /// The first names the thing and says what it is.
    pub paragraphs: Vec<String>,
}

impl Analysis {
    pub fn new(language: Language, source: Arc<Source>, options: &Options) -> Self {
        let mut analysis = Self {
            source,
            diagnostics: Vec::new(),
            symbols: IndexMap::new(),
            tokens: Vec::new(),
            language,
            options: options.clone(),
        };
        match language {
            Language::Hcl => design::analyze(&mut analysis),
            Language::Assembly => assembly::analyze(&mut analysis),
        }
        analysis.tokens.sort_by_key(|token| token.span);
        analysis
    }

    fn add_symbol(&mut self, symbol: Symbol) {
        self.symbols.entry(symbol.name.clone()).or_insert(symbol);
    }

    fn add_token(&mut self, span: Span, class: Class) {
        self.tokens.push(Token {
            span,
            class,
            symbol: None,
            fact: None,
        });
    }

    /// A name that is no symbol gets no token.
    fn add_use(&mut self, span: Span, name: &str, fact: Option<String>) {
        if let Some((index, _, symbol)) = self.symbols.get_full(name) {
            self.tokens.push(Token {
                span,
                class: symbol.class,
                symbol: Some(index),
                fact,
            });
        }
    }

    /// A cursor just after a name is still on it.
    fn name_at(&self, offset: u32) -> Option<(&Token, &Symbol)> {
        let started = self
            .tokens
            .partition_point(|token| token.span.start <= offset);
        let token = self.tokens[..started].last()?;
        let symbol = &self.symbols[token.symbol?];
        (offset <= token.span.end).then_some((token, symbol))
    }

    pub fn hover(&self, offset: u32) -> Option<Hover> {
        let (token, symbol) = self.name_at(offset)?;
        let mut paragraphs = vec![format!("`{}`: {}", symbol.name, symbol.summary)];
        paragraphs.extend(symbol.facts.iter().chain(&token.fact).cloned());
        Some(Hover {
            span: token.span,
            paragraphs,
        })
    }

    pub fn definition(&self, offset: u32) -> Option<Span> {
        self.name_at(offset)?.1.definition
    }

    /// Every place that has the name at `offset`, its definition too.
    pub fn references(&self, offset: u32) -> Vec<Span> {
        let Some((named, _)) = self.name_at(offset) else {
            return Vec::new();
        };
        let same = self
            .tokens
            .iter()
            .filter(|token| token.symbol == named.symbol);
        same.map(|token| token.span).collect()
    }

    /// The symbols that the file defines, in its order.
    pub fn outline(&self) -> Vec<&Symbol> {
        let mut defined = Vec::from_iter(self.symbols.values());
        defined.retain(|symbol| symbol.statement.is_some());
        defined.sort_by_key(|symbol| symbol.definition);
        defined
    }

    /// The start of the word that is being typed, and the symbols that could stand there.
    pub fn completions(&self, offset: u32) -> (Span, Vec<&Symbol>) {
        let before = &self.source.text()[..offset as usize];
        let is_in_word = |c: char| {
            let marks_assembly = self.language == Language::Assembly && matches!(c, '%' | '.');
            c.is_ascii_alphanumeric() || c == '_' || marks_assembly
        };
        let start = before.trim_end_matches(is_in_word).len();
        let typed = Span::new(start, offset as usize);
        let is_prose = |token: &Token| {
            let is_inside = token.span.start < offset && offset <= token.span.end;
            is_inside && matches!(token.class, Class::Comment | Class::Quotation)
        };
        if self.tokens.iter().any(is_prose) {
            return (typed, Vec::new());
        }
        let line = before[..start].rsplit('\n').next().unwrap_or_default();
        let fits = |symbol: &&Symbol| match self.language {
            Language::Hcl => true,
            Language::Assembly => assembly::can_follow(line, symbol.class),
        };
        (typed, self.symbols.values().filter(fits).collect())
    }
}

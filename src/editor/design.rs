//! The symbols and tokens of an HCL file.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::{Analysis, Class, Symbol};
use crate::datapath::{self, Meaning, Stage, SymbolKind, ValueKind, Wiring};
use crate::hcl::{self, Lexeme, Token};
use crate::source::{Source, Span, has_errors, listed};

const KEYWORDS: [(&str, &str); 10] = [
    ("bool", "defines a signal of one bit"),
    ("word", "defines a signal of a whole word"),
    (
        "int",
        "defines a signal of a whole word, in the 32-bit edition",
    ),
    ("boolsig", "gives a name to one bit of the hardware"),
    (
        "wordsig",
        "gives a name to a word of the hardware, or to a constant",
    ),
    ("intsig", "is `wordsig` in the 32-bit edition"),
    (
        "in",
        "tests whether a value is one of a set: `x in { A, B }`",
    ),
    ("quote", "passes a line of C to the classic tools"),
    (
        "register",
        "adds a clocked register: `register fD { guess : 1 = 0; }`",
    ),
    (
        "table",
        "adds a small memory: `table counters[64] : 2 = 0;`",
    ),
];
const HCLRS_KEYWORDS: [(&str, &str); 4] = [
    ("wire", "declares wires and their widths: `wire icode : 4;`"),
    ("const", "names constants: `const TOO_BIG = 0xC;`"),
    (
        "in",
        "tests whether a value is one of a set: `x in { A, B }`",
    ),
    (
        "register",
        "adds a clocked register: `register fD { icode : 4 = NOP; }`",
    ),
];

/// So many of the definitions that read a signal are named.
const MOST_READERS: usize = 12;

/// Whether a text is in HashiCorp's language of the same name. That has blocks and settings, and
/// ends none of them with `;`. A text that parses as ours is ours.
pub fn is_foreign(text: &str) -> bool {
    let mut ours = 0;
    let mut theirs = 0;
    for line in text.lines() {
        let code = line.split('#').next().unwrap_or_default().trim();
        let words: Vec<&str> = code.split_whitespace().take(2).collect();
        let [first, second] = words[..] else {
            continue;
        };
        let is_keyword = KEYWORDS.iter().any(|&(keyword, _)| keyword == first);
        let is_their_second = second.starts_with(['=', '"', '{']);
        if code.ends_with([';', '[']) && !code.contains('"') && text.contains("];")
            || code.ends_with(';')
            || is_keyword && !is_their_second
        {
            ours += 1;
        } else if is_their_second && second != "==" && !is_keyword {
            theirs += 1;
        }
    }
    theirs > ours && has_errors(&hcl::parse(&Source::new("", text)).1)
}

pub(super) fn analyze(analysis: &mut Analysis) {
    let source = Arc::clone(&analysis.source);
    let (compiled, names) = datapath::analyze(&source, &analysis.options);
    analysis.diagnostics = match compiled {
        Ok(compiled) => compiled.circuit().warnings.clone(),
        Err(rejection) if Arc::ptr_eq(&rejection.file, &source) => rejection.diagnostics,
        Err(rejection) => vec![rejection.seen_from_elsewhere()],
    };
    let language = hcl::language_of(&source);
    let lexemes = hcl::lexemes(&source);
    let readers = readers(&source, &names, &lexemes);
    for name in &names {
        let readers = readers.get(name.name.as_str());
        analysis.add_symbol(symbol(&source, language, name, readers));
    }
    let keywords = match language {
        hcl::Language::Book => &KEYWORDS[..],
        hcl::Language::Hclrs => &HCLRS_KEYWORDS,
    };
    for &(keyword, summary) in keywords {
        analysis.add_symbol(Symbol::new(keyword, Class::Keyword, summary));
    }
    add_tokens(analysis, &lexemes);
}

/// For each name, the definitions that mention it. Tokens serve even where parsing fails.
fn readers<'a>(
    source: &'a Source,
    names: &'a [datapath::Symbol],
    lexemes: &[Lexeme],
) -> FxHashMap<&'a str, IndexSet<&'a str>> {
    let mut readers: FxHashMap<&str, IndexSet<&str>> = FxHashMap::default();
    for reader in names {
        let Some((name, statement)) = reader.span.zip(reader.statement) else {
            continue;
        };
        let body = &lexemes[lexemes.partition_point(|lexeme| lexeme.span.start < name.end)..];
        for lexeme in body.iter().take_while(|it| it.span.end <= statement.end) {
            if lexeme.token == Token::Name {
                let read = source.slice(lexeme.span);
                readers.entry(read).or_default().insert(&reader.name);
            }
        }
    }
    readers
}

fn symbol(
    source: &Source,
    language: hcl::Language,
    name: &datapath::Symbol,
    readers: Option<&IndexSet<&str>>,
) -> Symbol {
    let class = match (name.kind, &name.meaning) {
        (SymbolKind::Definition, _) => Class::Definition,
        (SymbolKind::Table, _) => Class::Table,
        (_, Meaning::Constant(_)) => Class::Constant,
        _ => Class::Signal,
    };
    let wiring = match &name.meaning {
        Meaning::Signal(wiring) => Some(wiring),
        _ => None,
    };
    let mut symbol = Symbol::new(&name.name, class, summary(name, language));
    symbol.definition = name.span;
    symbol.statement = match name.kind {
        SymbolKind::Table | SymbolKind::RegisterField => name.span,
        _ => name.statement,
    };

    let purpose = wiring.and_then(|wiring| wiring.purpose);
    symbol
        .facts
        .extend(purpose.map(|purpose| format!("It decides {purpose}.")));
    let origin = wiring.and_then(|wiring| wiring.source.as_ref());
    symbol
        .facts
        .extend(origin.map(|origin| format!("It comes from {origin}.")));
    if class != Class::Constant {
        symbol.facts.extend(what_it_drives(wiring, readers));
    }

    let is_as_written = name
        .span
        .is_some_and(|span| source.slice(span) == name.name);
    if purpose.is_some() && name.kind == SymbolKind::Definition {
        symbol.fixed_because = Some("the hardware asks for it by this name");
    } else if !is_as_written {
        symbol.fixed_because = Some("its name is made from those of its register and its field");
    }
    symbol
}

fn summary(name: &datapath::Symbol, language: hcl::Language) -> String {
    let of_type = match name.is_bool {
        _ if language.has_widths() => "a wire",
        true => "a bool",
        false => "a word",
    };
    match &name.meaning {
        _ if name.kind == SymbolKind::Table => "a table".to_owned(),
        Meaning::Constant(constant) => {
            let kind = kind_text(ValueKind::of_family(constant.family));
            format!("{}, {}", kind.unwrap_or("a constant"), constant.value)
        }
        Meaning::Signal(wiring) => {
            let kind = kind_text(wiring.kind).unwrap_or(of_type);
            match wiring.stage {
                None => kind.to_owned(),
                Some(Stage::Control) => format!("{kind}, in the control logic"),
                Some(stage) => format!("{kind}, in the {} stage", stage.name()),
            }
        }
        Meaning::Other => of_type.to_owned(),
    }
}

fn kind_text(kind: ValueKind) -> Option<&'static str> {
    Some(match kind {
        ValueKind::Bool | ValueKind::Word => return None,
        ValueKind::Address => "an address",
        ValueKind::Icode => "an instruction code",
        ValueKind::Ifun => "a function code",
        ValueKind::Register => "a register id",
        ValueKind::Status => "a status",
        ValueKind::AluFunction => "an ALU function",
        ValueKind::Flags => "the condition codes",
    })
}

fn what_it_drives(wiring: Option<&Wiring>, readers: Option<&IndexSet<&str>>) -> Option<String> {
    let mut driven = wiring.map_or(Vec::new(), |wiring| wiring.sinks.clone());
    if let Some(readers) = readers {
        let named = readers.iter().take(MOST_READERS);
        driven.extend(named.map(|reader| format!("`{reader}`")));
        if readers.len() > MOST_READERS {
            driven.push(format!("{} more", readers.len() - MOST_READERS));
        }
    }
    (!driven.is_empty()).then(|| format!("It drives {}.", listed(driven, "and")))
}

fn add_tokens(analysis: &mut Analysis, lexemes: &[Lexeme]) {
    let source = Arc::clone(&analysis.source);
    let mut scanned = 0;
    for &Lexeme { token, span } in lexemes {
        // The tokens of a misread character share its span.
        if (span.start as usize) < scanned {
            continue;
        }
        add_comments(analysis, Span::new(scanned, span.start as usize));
        scanned = span.end as usize;
        match token {
            Token::Name | Token::In => analysis.add_use(span, source.slice(span), None),
            Token::Number(_) => analysis.add_token(span, Class::Number),
            Token::Text(_) => add_quotation(analysis, span),
            _ => {}
        }
    }
    add_comments(analysis, Span::new(scanned, source.text().len()));
}

/// `gap` lies between two tokens.
fn add_comments(analysis: &mut Analysis, gap: Span) {
    let source = Arc::clone(&analysis.source);
    for line in source.slice(gap).lines() {
        if let Some(start) = line.find(|c: char| !c.is_whitespace()) {
            analysis.add_token(source.span_of(&line[start..]), Class::Comment);
        }
    }
}

/// C text calls a definition as `gen_NAME()`, and that is a use of the name too.
fn add_quotation(analysis: &mut Analysis, span: Span) {
    const PREFIX: &str = "gen_";
    let source = Arc::clone(&analysis.source);
    let is_separator = |c: char| !c.is_ascii_alphanumeric() && c != '_';
    let mut start = span.start;
    for word in source.slice(span).split(is_separator) {
        let is_defined = |name: &&str| analysis.symbols.contains_key(*name);
        if let Some(name) = word.strip_prefix(PREFIX).filter(is_defined) {
            let named = source.span_of(name);
            let end = named.start;
            analysis.add_token(Span { start, end }, Class::Quotation);
            analysis.add_use(named, name, None);
            start = named.end;
        }
    }
    analysis.add_token(Span { start, ..span }, Class::Quotation);
}

//! The symbols and tokens of a program.

use std::sync::Arc;

use super::instructions::{DIRECTIVES, describe, usage};
use super::{Analysis, Class, Symbol};
use crate::datapath::unless_it_is_a_design;
use crate::isa::{InstructionSet, Line, Program, Statement, TokenClass, without_comment};
use crate::source::{Rejection, Span, has_errors};

pub(super) fn analyze(analysis: &mut Analysis) {
    let options = &analysis.options;
    let detect = || Program::word_size_of(&analysis.source, &options.catalogue);
    let isa = match options
        .catalogue
        .instruction_set(options.word.unwrap_or_else(detect))
    {
        Ok(isa) => isa,
        Err(rejection) => {
            analysis.diagnostics = vec![rejection.seen_from_elsewhere()];
            return;
        }
    };
    let program = Program::draft(Arc::clone(&analysis.source), &isa, 0);
    let errors = program.warnings.iter().filter(|found| found.is_error());
    let first_error = errors.filter_map(|error| error.span).min();
    analysis.diagnostics = if has_errors(&program.warnings) {
        let rejection = Rejection::new(&program.source, program.warnings.clone());
        unless_it_is_a_design(rejection).diagnostics
    } else {
        Vec::from_iter(isa.caveat_warnings().chain(program.warnings.clone()))
    };

    add_labels(analysis, &program, first_error);
    add_instruction_set(analysis, &isa);
    for line in &program.lines {
        add_line(analysis, line, first_error);
    }
}

/// A wrong line has no bytes, so the addresses after it may be too low.
fn address_text(address: u64, at: Span, first_error: Option<Span>) -> String {
    if first_error.is_some_and(|error| error.start < at.start) {
        format!("address {address:#05x}, unless an error above moves it")
    } else {
        format!("address {address:#05x}")
    }
}

fn add_labels(analysis: &mut Analysis, program: &Program, first_error: Option<Span>) {
    let source = &program.source;
    let labels = program.labels();
    let mut in_order = Vec::from_iter(labels.all());
    in_order.sort_by_key(|label| label.line);
    for label in in_order {
        let line = program.lines[label.line - 1].text;
        let address = address_text(label.address, line, first_error);
        let names = Statement::read(source.slice(line)).labels;
        let name = names.into_iter().find(|&name| name == label.name);
        analysis.add_symbol(Symbol {
            definition: name.map(|name| source.span_of(name)),
            statement: Some(line),
            ..Symbol::new(&label.name, Class::Label, format!("a label, at {address}"))
        });
    }
}

/// Mnemonics have keys of their own, since a label may have the same name as one.
fn mnemonic_key(mnemonic: &str) -> String {
    format!(" {}", mnemonic.to_ascii_lowercase())
}

fn add_instruction_set(analysis: &mut Analysis, isa: &InstructionSet) {
    let mut statements = Vec::new();
    for instruction in &isa.instructions {
        let mut symbol = Symbol::new(&instruction.mnemonic, Class::Mnemonic, usage(instruction));
        symbol.facts.push(describe(isa, instruction));
        statements.push(symbol);
    }
    statements.extend(DIRECTIVES.map(|(name, what)| Symbol::new(name, Class::Keyword, what)));
    for symbol in statements {
        analysis.symbols.insert(mnemonic_key(&symbol.name), symbol);
    }
    for (id, &name) in isa.word.registers().iter().enumerate() {
        analysis.add_symbol(Symbol::new(name, Class::Register, format!("register {id}")));
    }
}

fn add_line(analysis: &mut Analysis, line: &Line, first_error: Option<Span>) {
    let source = Arc::clone(&analysis.source);
    let text = source.slice(line.text);
    let statement = Statement::read(text);
    for &label in &statement.labels {
        analysis.add_use(source.span_of(label), label, None);
    }
    for (index, token) in statement.code.iter().enumerate() {
        let span = source.span_of(token.text);
        match token.class {
            TokenClass::Name if index == 0 => {
                let fact = bytes_text(line, first_error);
                analysis.add_use(span, &mnemonic_key(token.text), fact);
            }
            TokenClass::Name => analysis.add_use(span, token.text, None),
            TokenClass::Register => analysis.add_use(span, &token.text.to_ascii_lowercase(), None),
            TokenClass::Number => analysis.add_token(span, Class::Number),
            TokenClass::Punctuation | TokenClass::Stray => {}
        }
    }
    let comment = &text[without_comment(text).len()..];
    if !comment.is_empty() {
        analysis.add_token(source.span_of(comment), Class::Comment);
    }
}

fn bytes_text(line: &Line, first_error: Option<Span>) -> Option<String> {
    if line.bytes.is_empty() {
        return None;
    }
    let bytes = Vec::from_iter(line.bytes.iter().map(|byte| format!("{byte:02x}")));
    let address = address_text(line.address, line.text, first_error);
    Some(format!("This one is `{}`, at {address}.", bytes.join(" ")))
}

/// Whether a symbol of this class can come after the start of a line.
pub(super) fn can_follow(start: &str, class: Class) -> bool {
    let starts_statement = Statement::read(start).code.is_empty();
    starts_statement == matches!(class, Class::Mnemonic | Class::Keyword)
}

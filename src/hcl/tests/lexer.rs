use super::messages;
use crate::cexpr::Infix;
use crate::hcl::Language;
use crate::hcl::lexer::scan;
use crate::hcl::token::Token::{self, *};
use crate::source::{Source, Span};

#[track_caller]
fn assert_scans(text: &str, tokens: &[Token], expected_messages: &[&str]) {
    let mut diagnostics = Vec::new();
    let lexemes = scan(
        &Source::new("test.hcl", text),
        Language::Book,
        100,
        &mut diagnostics,
    );
    let found: Vec<Token> = lexemes.iter().map(|lexeme| lexeme.token).collect();
    assert_eq!(found, tokens, "{text}");
    assert_eq!(messages(&diagnostics), expected_messages, "{text}");
}

#[test]
fn the_longest_token_wins() {
    assert_scans("in inside", &[In, Name], &[]);
    assert_scans("<<<=", &[Shift(Infix::Shl), Comparison(Infix::Le)], &[]);
    assert_scans("&&&", &[AndAnd, And(Infix::BitAnd)], &[]);
    assert_scans("0..4", &[Number(0), Dots, Number(4)], &[]);
}

#[test]
fn numbers_are_read_as_in_c() {
    assert_scans(
        "12 0xC 0b1100 07",
        &[Number(12), Number(12), Number(12), Number(7)],
        &[],
    );
    assert_scans("0xffffffffffffffff", &[Number(u64::MAX)], &[]);
    assert_scans(
        "014",
        &[Number(12)],
        &["`014` is octal, as in C, so it means 12"],
    );
    assert_scans(
        "09",
        &[Number(0)],
        &["`09` is not a number that HCL can read"],
    );
}

#[test]
fn a_comment_ends_with_its_line_and_does_not_start_in_a_quotation() {
    assert_scans("a # it's b\nc", &[Name, Name], &[]);
    assert_scans("'#x' a", &[Text(Some(Span::new(1, 3))), Name], &[]);
}

#[test]
fn a_quotation_may_span_lines_but_not_swallow_a_declaration() {
    assert_scans("'a\nb'\n", &[Text(Some(Span::new(1, 4)))], &[]);
    let tokens = [Text(None), Name, Name, Text(Some(Span::new(14, 15)))];
    assert_scans(
        "'a\nwordsig b 'c'",
        &tokens,
        &["this quotation is never closed"],
    );
}

#[test]
fn a_near_miss_is_reported_and_read_as_what_was_meant() {
    assert_scans("=<", &[Comparison(Infix::Le)], &["HCL writes `=<` as `<=`"]);
    assert_scans(
        "；",
        &[Semicolon],
        &["`；` looks like `;` but is a different character"],
    );
    assert_scans(
        "a /* b\n*/ 1",
        &[Name, Number(1)],
        &["HCL has no `/* */` comments"],
    );
    assert_scans(
        "\"a\"",
        &[Text(Some(Span::new(1, 2)))],
        &["C text goes between straight single quotes"],
    );
}

#[test]
fn garbage_takes_the_rest_of_its_line() {
    assert_scans(
        "a $5 + b\n1",
        &[Name, Garbage, Number(1)],
        &["`$5` has no meaning in HCL"],
    );
}

#[test]
fn only_the_first_side_of_a_merge_conflict_is_read() {
    let text = "<<<<<<< ours\n1\n=======\n2\n>>>>>>> theirs\n3";
    assert_scans(
        text,
        &[Number(1), Number(3)],
        &["this file has an unresolved merge conflict"],
    );
}

#[test]
fn scanning_stops_just_past_the_limit() {
    assert_scans(&"a ".repeat(500), &[Name; 101], &[]);
}

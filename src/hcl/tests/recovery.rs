use super::{outline, parsed};
use crate::hcl::parse;
use crate::source::Source;

/// Parses `statement`, which defines `b`, between two good ones that must be unharmed.
#[track_caller]
fn assert_recovers(statement: &str, body: &str, expected_errors: &[&str]) {
    let (module, errors) = parsed(&format!("word a = 1 + 2;\n{statement}\nword c = a - 3;"));
    assert_eq!(errors, expected_errors);
    let definitions: Vec<String> = module
        .definitions
        .iter()
        .map(|definition| {
            format!(
                "{} = {}",
                definition.name.text,
                outline(&module, definition.body)
            )
        })
        .collect();
    assert_eq!(
        definitions,
        ["a = (+ 1 2)", &format!("b = {body}"), "c = (- a 3)"]
    );
}

#[test]
fn a_slip_is_mended_into_what_was_meant() {
    assert_recovers("bool b = p", "p", &["missing `;`"]);
    assert_recovers(
        "bool b = x = y;",
        "(== x y)",
        &["`=` defines a signal; it does not compare"],
    );
    assert_recovers(
        "bool b = p and q;",
        "(&& p q)",
        &["HCL writes `and` as `&&`"],
    );
    assert_recovers("bool b = p || ;", "p", &["`||` has nothing on its right"]);
    assert_recovers("bool b = (p;", "(group p)", &["this `(` is never closed"]);
    assert_recovers("bool b = x in { 1 2 };", "(in x 1 2)", &["missing `,`"]);
    assert_recovers(
        "word b = [ p : x, 1 : y; ];",
        "(case p x 1 y)",
        &["expected `;`, found `,`"],
    );
}

#[test]
fn a_statement_is_found_without_its_keyword() {
    assert_recovers("b = p;", "p", &["the definition of `b` has no type"]);
    assert_recovers("bol b = p;", "p", &["`bol` is not a keyword"]);
    assert_recovers(
        "boolsig b = p;",
        "p",
        &["`boolsig` declares a name; it cannot define one"],
    );
}

#[test]
fn a_second_slip_in_one_statement_is_found_too() {
    let errors = ["HCL writes `or` as `||`", "missing `;`"];
    assert_recovers("bool b = p or x == y", "(|| p (== x y))", &errors);
}

#[test]
fn a_definition_that_cannot_be_mended_keeps_its_name() {
    assert_recovers(
        "word b = p ? x : y;",
        "damaged",
        &["HCL has no `? :` operator"],
    );
    assert_recovers(
        "word b = [ p : $1; ];",
        "damaged",
        &["`$1` has no meaning in HCL"],
    );
}

#[test]
fn the_names_that_a_damaged_register_may_have_given_are_remembered() {
    let (module, errors) = parsed("register fD { guess 1 = 0; } word a = D_guess;");
    assert_eq!(errors.len(), 1);
    assert_eq!(module.definitions.len(), 1);
    assert!(module.may_have_lost("D_guess"));
    assert!(!module.may_have_lost("D_other"));
}

#[test]
fn hclrs_is_told_from_the_books_language() {
    let (module, diagnostics) = parse(&Source::new("test.hcl", "wire a : 4; a = 1; pc = 0;"));
    assert_eq!(module.unwrap().language, crate::hcl::Language::Hclrs);
    assert!(diagnostics.is_empty());
}

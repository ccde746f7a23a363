use super::{Expr, IntType, Kind, parse};
use crate::source::{Source, Span};

fn parsed(text: &str) -> Result<Expr, String> {
    let source = Source::new("", text);
    parse(&source, Span::new(0, text.len()), 64).map_err(|error| error.message)
}

fn value(text: &str, bits: u32) -> Option<i64> {
    parsed(text)
        .unwrap()
        .evaluate(bits, |name| (name == "ten").then_some(10))
}

#[test]
fn operators_bind_as_in_c() {
    let cases = [
        ("1 + 2 * 3", 7),
        ("(1 + 2) * 3", 9),
        ("ten - 3 - 2", 5),
        ("1 << 2 + 1", 8),
        ("6 & 3 == 3", 0),
        ("1 || 0 && 0", 1),
        ("-ten / 3", -3),
        ("0 ? 1 : 0 ? 2 : 3", 3),
        ("010 + 0x10 + 0b10 /* no */", 26),
    ];
    for (text, expected) in cases {
        assert_eq!(value(text, 64), Some(expected), "{text}");
    }
}

#[test]
fn arithmetic_wraps_at_the_width_asked_for() {
    assert_eq!(value("0x7fffffff + 1", 32), Some(-0x8000_0000));
    assert_eq!(value("0x7fffffff + 1", 64), Some(0x8000_0000));
}

#[test]
fn an_unknown_name_or_a_call_has_no_value() {
    assert_eq!(value("eleven + 1", 64), None);
    assert_eq!(value("f(1)", 64), None);
}

#[test]
fn a_number_has_the_type_that_c_gives_it() {
    let cases = [
        ("1", 32, true),
        ("1u", 32, false),
        ("0x80000000", 32, false),
        ("2147483648", 64, true),
    ];
    for (text, bits, signed) in cases {
        let Kind::Number(_, ty) = parsed(text).unwrap().root().kind else {
            panic!("{text}")
        };
        assert_eq!(ty, IntType { bits, signed }, "{text}");
    }
}

#[test]
fn what_is_not_a_pure_integer_expression_is_refused() {
    let cases = [
        ("x++", "`++` cannot"),
        ("1.5", "not an integer"),
        ("(1", "expected `)`"),
        ("1 2", "an operator"),
    ];
    for (text, message) in cases {
        assert!(parsed(text).unwrap_err().contains(message), "{text}");
    }
}

use super::{outline, parsed};
use crate::hcl::Type;
use crate::source::Span;

#[track_caller]
fn assert_shape(expression: &str, expected: &str) {
    let (module, errors) = parsed(&format!("word w = {expression};"));
    assert!(errors.is_empty(), "{errors:?}");
    assert_eq!(outline(&module, module.definitions[0].body), expected);
}

#[test]
fn each_level_binds_tighter_than_the_one_before() {
    assert_shape("a || b && !c == d", "(|| a (&& b (not (== c d))))");
    assert_shape("a == b | c in { d }", "(== a (in (| b c) d))");
    assert_shape(
        "a | b ^ c & d << e + f * g",
        "(| a (^ b (& c (<< d (+ e (* f g))))))",
    );
    assert_shape(
        "a * b + c << d & e ^ f | g",
        "(| (^ (& (<< (+ (* a b) c) d) e) f) g)",
    );
    assert_shape(
        "-a[0] * ~b[1..3]",
        "(* (negate (index a 0)) (invert (bits b 1 3)))",
    );
}

#[test]
fn arithmetic_groups_to_the_left() {
    assert_shape("a - b + c", "(+ (- a b) c)");
    assert_shape("a / b % c", "(% (/ a b) c)");
}

#[test]
fn a_chain_of_conditions_is_one_node_and_parentheses_are_kept() {
    assert_shape("a && b && c || d || e", "(|| (&& a b c) d e)");
    assert_shape("a && (b && c)", "(&& a (group (&& b c)))");
}

#[test]
fn a_case_keeps_its_arms_in_order() {
    assert_shape("[ a : [ b : 2; ]; 1 : c; ]", "(case a (case b 2) 1 c)");
}

#[test]
fn keywords_are_names_inside_a_statement() {
    assert_shape(
        "word + int + table + register",
        "(+ (+ (+ word int) table) register)",
    );
    let (module, errors) = parsed("word word = 1; bool table = 0;");
    assert!(errors.is_empty(), "{errors:?}");
    assert_eq!(module.definitions[0].name.text, "word");
    assert_eq!(module.definitions[1].name.text, "table");
}

#[test]
fn every_kind_of_statement_reaches_the_tree() {
    let (module, errors) = parsed(
        "bool b = c; quote 'q' boolsig c 'C' intsig d 'D'
         register fD { one : 1 = 0; two : 8 = 5; } table t[4] : 2 = 1;",
    );
    assert!(errors.is_empty(), "{errors:?}");
    assert_eq!(module.definitions[0].span, Span::new(0, 11));
    assert_eq!(module.quotes, [Span::new(19, 20)]);
    let types: Vec<Type> = module
        .declarations
        .iter()
        .map(|declaration| declaration.ty)
        .collect();
    assert_eq!(types, [Type::Bool, Type::Word]);
    assert_eq!(module.int_keywords, 1);
    assert_eq!(outline(&module, module.registers[0].fields[1].initial), "5");
    assert_eq!(outline(&module, module.tables[0].size), "4");
}

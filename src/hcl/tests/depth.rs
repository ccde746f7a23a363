//! The deepest and longest texts must fit a small stack.

use super::{assert_accepted, parsed};
use crate::hcl::parser::MOST_NESTING;

fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new()
        .stack_size(1 << 20)
        .spawn(test)
        .unwrap()
        .join()
        .unwrap();
}

/// A definition for each form, whose tree is `depth` levels deep.
fn nested_definitions(depth: usize) -> Vec<String> {
    let nest = |before: &str, core: &str, after: &str, times: usize| {
        format!("{}{core}{}", before.repeat(times), after.repeat(times))
    };
    vec![
        format!("word w = {};", nest("(", "x", ")", depth)),
        format!("bool b = {};", nest("!", "p", "", depth)),
        format!("word w = {};", nest("-", "x", "", depth)),
        format!("word w = {};", nest("", "x", " + 1", depth)),
        format!("word w = {};", nest("", "x", "[0..8]", depth)),
        format!("word w = x[{}];", nest("-", "0", "", depth - 1)),
        format!("word w = {};", nest("cells[", "x", "]", depth)),
        format!("word w = {};", nest("[ p : ", "x", "; ]", depth)),
        format!("bool b = {};", nest("[ ", "p", " : q; ]", depth)),
        format!("bool b = {};", nest("x in { ", "y", " }", depth)),
        format!("bool b = {};", nest("p == (", "q", ")", depth / 2)),
        format!("bool b = {};", nest("p && (", "q", ")", depth / 2)),
        format!(
            "word w = [ !{} : x; ];",
            nest("(p || ", "q", ")", depth / 2 - 1)
        ),
    ]
}

#[test]
fn every_form_is_accepted_at_the_limit() {
    on_a_small_stack(|| {
        for text in nested_definitions(MOST_NESTING) {
            assert_accepted(&text);
        }
    });
}

#[test]
fn every_form_is_refused_past_the_limit() {
    on_a_small_stack(|| {
        for depth in [MOST_NESTING + 2, 20_000] {
            for text in nested_definitions(depth) {
                let (_, errors) = parsed(&text);
                assert_eq!(
                    errors,
                    ["this expression is nested more than 256 levels deep, which is the limit"]
                );
            }
        }
    });
}

#[test]
fn length_is_not_depth() {
    on_a_small_stack(|| {
        let arms: String = (0..10_000)
            .map(|value| format!("x == {value} : y;\n"))
            .collect();
        assert_accepted(&format!("word w = [ {arms} ];"));
        assert_accepted(&format!("bool b = p{};", " || q".repeat(10_000)));
    });
}

use super::{assert_accepted, assert_reported};

#[test]
fn an_arm_that_earlier_ones_cover_is_dead() {
    for arms in [
        "1 : x; p : y; q : y;",
        "0 : x; 1 : y;",
        "p : x; (p) : y;",
        "p || q : x; q : y;",
        "p : x; q && p : y;",
        "x == RED : x; 2 == x : y;",
        "x == 2 : x; x == 3 : x; x in { RED, BLUE } : y;",
    ] {
        assert_reported(
            &format!("word w = [ {arms} ];"),
            "this arm can never be taken",
        );
    }
}

#[test]
fn an_arm_that_is_only_partly_covered_is_alive() {
    for arms in [
        "p && q : x; p : y;",
        "p : x; p || q : y;",
        "x == 2 : x; x in { 2, 3 } : y;",
    ] {
        assert_accepted(&format!("word w = [ {arms} ];"));
    }
}

#[test]
fn one_signal_cannot_equal_two_constants() {
    assert_reported(
        "bool b = x == 2 && p && x == 3;",
        "this condition can never be true",
    );
    assert_reported(
        "bool b = x != 2 || x != 3;",
        "this condition can never be false",
    );
    assert_accepted("bool b = x == 2 && y == 3 && x == RED;");
    assert_accepted("bool b = x != 2 && x != 3;");
}

#[test]
fn members_repeat_by_value_or_by_text() {
    assert_reported(
        "bool b = x in { RED, 1 + 1 };",
        "`1 + 1` is already in this set",
    );
    assert_reported(
        "bool b = x in { y+1, y + 1 };",
        "`y + 1` is already in this set",
    );
}

#[test]
fn codes_of_different_families_are_not_compared() {
    let message = "this compares a colour with a shape";
    assert_reported("bool b = colour == SQUARE;", message);
    assert_reported("bool b = colour in { RED, SQUARE };", message);
    assert_accepted("bool b = colour == RED || colour == 4 || x == SQUARE;");
}

use super::{assert_accepted, assert_reported};

#[test]
fn zero_one_and_single_bits_are_both_words_and_conditions() {
    for value in [
        "0",
        "1",
        "x[3]",
        "x[3..4]",
        "x[0] ^ y[0]",
        "[ p : 1; 1 : 0; ]",
        "unknown",
    ] {
        assert_accepted(&format!("bool b = {value}; word w = {value};"));
    }
}

#[test]
fn a_word_is_not_a_condition() {
    let message = "`x` is a word, but a condition is needed here";
    for text in [
        "bool b = x;",
        "bool b = p && x;",
        "bool b = !x;",
        "word w = [ x : y; ];",
    ] {
        assert_reported(text, message);
    }
    assert_reported(
        "bool b = x == RED || BLUE;",
        "the constant `BLUE` is used as a condition",
    );
}

#[test]
fn a_condition_is_not_a_word() {
    let message = "`p` is true or false, but a word is needed here";
    for text in [
        "word w = p;",
        "bool b = x == p;",
        "bool b = p in { 1 };",
        "word w = [ q : p; 1 : x; ];",
    ] {
        assert_reported(text, message);
    }
    assert_accepted("bool b = p == q;");
}

#[test]
fn wrong_ways_of_testing_a_set_get_one_error_each() {
    assert_reported("bool b = x == { 1, 2 };", "a set can only follow `in`");
    assert_reported(
        "bool b = x == (RED || BLUE);",
        "`||` does not list the values that a signal may have",
    );
    assert_reported(
        "bool b = x == RED | BLUE;",
        "`|` does not list the values that a signal may have",
    );
    assert_reported("bool b = x == y == 2;", "comparisons cannot be chained");
}

#[test]
fn operators_on_bits_do_not_take_conditions() {
    let message = "`&` works on the bits of words; it does not join conditions";
    assert_reported("bool b = p & q;", message);
    assert_reported("bool b = x == 1 & y == 2;", message);
    assert_reported("bool b = ~p;", "HCL writes `~` as `!`");
}

#[test]
fn bits_and_numbers_must_fit_the_word() {
    assert_accepted("word w = x[31] + x[0..32] + x[RED + 1] + 0xffffffff;");
    assert_reported(
        "word w = x[32];",
        "a bit position must be a constant from 0 to 31",
    );
    assert_reported(
        "word w = x[y];",
        "a bit position must be a constant from 0 to 31",
    );
    assert_reported("word w = x[4..4];", "this range holds no bits");
    assert_reported(
        "word w = 0x100000000;",
        "`0x100000000` does not fit in a 32-bit word",
    );
}

#[test]
fn a_table_is_read_by_any_index_and_never_whole() {
    assert_accepted("word w = cells[x] + misspelt[x];");
    assert_reported("word w = cells;", "`cells` is a table, not a value");
}

#[test]
fn a_name_has_one_meaning() {
    assert_reported("bool b = p; bool b = q;", "`b` is defined twice");
    assert_accepted("wordsig x 'a' wordsig x ' a '");
    let message = "`x` is declared again with another meaning, which is ignored";
    assert_reported("wordsig x 'a' wordsig x 'b'", message);
}

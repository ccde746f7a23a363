use super::{bundled_designs, sandbox};

#[test]
fn a_design_has_a_cluster_for_each_stage_and_the_users_own_state() {
    let dot = sandbox().run("graph pipe-2bit").exits(0);
    for label in [
        "fetch",
        "write back",
        "control",
        "ALU",
        "d_valA",
        "counters",
    ] {
        assert!(dot.contains(&format!("[label=\"{label}\"")), "{label}");
    }
    assert!(dot.contains("D_guess"));
}

#[test]
fn a_signal_is_drawn_as_far_as_the_nearest_names() {
    let dot = sandbox().run("graph pipe-std --signal d_valB").exits(0);
    assert!(dot.contains("else if d_srcB == M_dstM") && dot.contains("[label=\"d_rvalB\""));
    assert!(!dot.contains("D_rB"));
}

#[test]
fn a_multiplexer_is_drawn_as_the_books_four_gates() {
    let sandbox = sandbox();
    sandbox.write(
        "m.hcl",
        "boolsig s 's'\nboolsig a 'a'\nboolsig b 'b'\nbool out = [s : a; 1 : b;];",
    );
    let dot = sandbox.run("graph m.hcl --signal out --gates").exits(0);
    let count = |gate: &str| dot.matches(&format!("[label=\"{gate}\"")).count();
    assert_eq!(["AND", "OR", "NOT"].map(count), [2, 1, 1]);
    assert_eq!(dot.matches(" -> ").count(), 8);
}

#[test]
fn one_bit_of_a_large_word_is_drawn() {
    let sandbox = sandbox();
    let first = sandbox
        .run("graph pipe-std --gates --signal d_valA")
        .exits(0);
    let fifth = sandbox
        .run("graph pipe-std --gates --signal d_valA[5]")
        .exits(0);
    assert!(
        first.contains("of which bit 0 needs")
            && first.contains("e_valE[0]")
            && !first.contains("e_valE[5]")
    );
    assert!(fifth.contains("e_valE[5]") && !fifth.contains("e_valE[0]"));
    // A register id is eight bits in the netlist, of which four can be set.
    assert!(first.contains("d_srcA[3]") && !first.contains("d_srcA[4]"));
}

#[test]
fn a_wrong_signal_or_bit_is_refused() {
    let sandbox = sandbox();
    assert!(
        sandbox
            .run("graph pipe-std --signal d_vala")
            .refusal()
            .contains("did you mean `d_valA`?")
    );
    assert!(
        sandbox
            .run("graph pipe-std --gates --signal d_valA[64]")
            .refusal()
            .contains("bits 0 to 63")
    );
    assert!(
        sandbox
            .run("graph pipe-std --signal d_valA[1]")
            .refusal()
            .contains("add --gates")
    );
}

#[test]
#[ignore = "needs Graphviz"]
fn dot_accepts_every_kind_of_drawing() {
    let sandbox = sandbox();
    let designs = bundled_designs().into_iter().map(|(design, _)| design);
    let signals = [
        "d_valA", "aluA", "e_valE", "f_valC", "D_stat", "f_guess", "F_bubble", "d_icode", "cc",
    ];
    let signals = signals.into_iter().flat_map(|signal| {
        ["", "--gates"].map(|flag| format!("pipe-2bit --signal {signal} {flag}"))
    });
    let alone = [
        "counter.hcl",
        "counter.hcl --gates",
        "mux4.hcl --gates",
        "mux4.hcl --signal a --gates",
    ];
    for arguments in designs.chain(signals).chain(alone.map(str::to_owned)) {
        let drawn = sandbox.execute(
            "dot",
            &["-Tsvg"],
            &sandbox.run(&format!("graph {arguments}")).exits(0),
        );
        assert_eq!((drawn.code, drawn.err.as_str()), (0, ""), "{arguments}");
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn the_users_text_stays_text() {
    let sandbox = sandbox();
    let name = r#"a"b\N&lt;.hcl"#;
    sandbox.write(
        name,
        "wordsig x 'x'\nword y = [x in { 1, 2 } || x < 0 : x >> 1; 1 : x;];",
    );
    let dot = sandbox
        .run_with(&["graph", name, "--signal", "y"], "")
        .exits(0);
    let svg = sandbox.execute("dot", &["-Tsvg"], &dot).exits(0);
    assert!(
        svg.contains(r"a&quot;b\N&amp;lt;.hcl") && svg.contains("if x in { 1, 2 } || x &lt; 0"),
        "{svg}"
    );
}

use insta::assert_snapshot;

use crate::support::Sandbox;

const PROGRAM: &str = "
    irmovq $9, %rdx
    irmovq $21, %rbx
    subq %rdx, %rbx
    irmovq $128, %rsp
    pushq %rdx
    popq %rax
    je done
    call done
done:
    halt
";

fn stages(design: &str, flags: &str) -> String {
    Sandbox::new()
        .write("p.ys", PROGRAM)
        .run(&format!("stages {design} p.ys {flags}"))
        .exits(0)
}

#[test]
fn sequential() {
    assert_snapshot!(stages("seq-std", "--from 2"));
}

#[test]
fn seq_plus_finds_the_pc_first() {
    assert_snapshot!(stages("seq+-std", "--from 2 --to 2"));
}

#[test]
fn pipelined() {
    let text = stages("pipe-std", "");
    let tables: Vec<&str> = text.split("\n\n").collect();
    assert_snapshot!([tables[2], tables[6], tables[7], tables[9]].join("\n\n"));
}

#[test]
fn a_broken_design_shows_its_own_values() {
    assert!(stages("pipe-broken", "").contains("valE ← 0 - 0 = 0"));
}

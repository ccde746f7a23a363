//! Designs that are far larger or deeper than a person would write.

use crate::support::{Sandbox, edited};

/// Leaves 3 + 2 + 1 in `%rax`.
const COUNTDOWN: &str = "
    irmovq $3, %rcx
    irmovq $1, %rdx
again:
    addq %rcx, %rax
    subq %rdx, %rcx
    jne again
    halt
";
const SUM: &str = "0x6";

#[test]
fn a_design_with_thousands_of_tables_runs_on_the_jit() {
    let mut design = edited("pipe-std", &[]);
    for table in 0..3000 {
        design +=
            &format!("table t{table}[2] : 1 = 0;\nbool t{table}_write = E_valA == {table};\n");
        design += &format!("word t{table}_addr = E_valB;\nbool t{table}_data = e_Cnd;\n");
    }
    let sandbox = Sandbox::new();
    sandbox.write("tables.hcl", design).write("p.ys", COUNTDOWN);
    let report = sandbox.run("tables.hcl p.ys --engine jit --json").json(0);
    assert_eq!(report["registers"]["%rax"], SUM);
}

/// Runs every command that walks a netlist, in a stack of 1 MB, on SEQ with `logic` added. That must
/// define `deep` to be `valA`, which the ALU then takes in its place.
#[cfg(unix)]
fn works_in_a_small_stack(logic: &str) {
    let sandbox = Sandbox::new();
    let case = format!("{logic}\nword aluA = [\n    icode == IOPQ : deep;");
    sandbox.write("deep.hcl", edited("seq-std", &[("word aluA = [", &case)]));
    sandbox.write("p.ys", COUNTDOWN);
    let run = |arguments: &str| {
        let script = format!("ulimit -s 1024 && exec \"$0\" {arguments}");
        sandbox.execute("sh", &["-c", &script, env!("CARGO_BIN_EXE_hclsim")], "")
    };
    for engine in ["interp", "jit", "gates"] {
        let report = run(&format!("deep.hcl p.ys --json --engine {engine}")).json(0);
        assert_eq!(report["registers"]["%rax"], SUM, "{engine}");
    }
    assert_eq!(run("timing deep.hcl --json").json(0)["flip_flops"], 67);
    for flags in ["", "--signal deep", "--signal deep --gates"] {
        assert!(
            run(&format!("graph deep.hcl {flags}"))
                .exits(0)
                .contains("label=\"deep"),
            "{flags}"
        );
    }
    for flags in ["", "--gates"] {
        run(&format!("verilog deep.hcl -o v {flags}")).exits(0);
        assert!(sandbox.read("v/processor.v").contains(" deep ="), "{flags}");
    }
}

#[cfg(unix)]
#[test]
fn a_case_of_ten_thousand_arms_needs_little_stack() {
    let arms: String = (1000..11_000)
        .map(|value| format!("valA[0..14] == {value} : 0;\n"))
        .collect();
    works_in_a_small_stack(&format!("word deep = [\n{arms}1 : valA;\n];"));
}

#[cfg(unix)]
#[test]
fn a_chain_of_twenty_thousand_definitions_needs_little_stack() {
    let mut logic = "bool link0 = valA[0];\n".to_owned();
    for link in 1..=20_000 {
        logic += &format!("bool link{link} = link{} != valB[0];\n", link - 1);
    }
    works_in_a_small_stack(&(logic + "word deep = [link20000 == link0 : valA;];"));
}

#[cfg(unix)]
#[test]
fn an_expression_nested_to_the_limit_needs_little_stack() {
    works_in_a_small_stack(&format!("word deep = valA{};", " ^ valB".repeat(254)));
}

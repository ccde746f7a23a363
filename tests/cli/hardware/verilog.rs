use super::{bundled_designs, sandbox};
use crate::support::{Ran, Sandbox, edited, project_text};

fn shell(sandbox: &Sandbox, command: &str) -> Ran {
    sandbox.execute("sh", &["-c", &format!("cd v && {command}")], "")
}

/// The standard output of a tool that must have had nothing to complain of.
#[track_caller]
fn quietly(sandbox: &Sandbox, command: &str) -> String {
    let ran = shell(sandbox, command);
    assert_eq!(
        (ran.code, ran.err.as_str()),
        (0, ""),
        "{command}\n{}",
        ran.out
    );
    ran.out
}

/// Runs `DESIGN PROGRAM FLAGS` on Icarus and on hclsim.
fn icarus_agrees(sandbox: &Sandbox, run: &str, form: &str) {
    sandbox.run(&format!("verilog {run} {form} -o v")).exits(0);
    let classic = sandbox.run(&format!("{run} -v 1")).exits(0);
    let lines = classic
        .lines()
        .skip_while(|line| !line.starts_with("Status"))
        .filter(|line| !line.starts_with("CPI"));
    let cycles = &sandbox.run(&format!("{run} --json")).json(0)["cycles"];
    let expected = format!(
        "{}\nCycles: {cycles}\n",
        lines.collect::<Vec<_>>().join("\n")
    );
    assert_eq!(
        quietly(sandbox, "iverilog -g2005 -o sim *.v && vvp -n sim"),
        expected,
        "{run} {form}"
    );
}

#[test]
fn the_verilog_has_the_users_names_and_a_module_for_each_unit() {
    let sandbox = sandbox();
    sandbox.write(
        "p.hcl",
        edited(
            "pipe-std",
            &[(
                "bool F_stall =",
                "bool wire = load_use;\nbool F_stall = wire ||",
            )],
        ),
    );
    sandbox.run("verilog p.hcl -o v").exits(0);
    let top = sandbox.read("v/processor.v");
    let units = sandbox.read("v/units.v");
    assert!(top.contains("assign mispredicted = E_icode == IJXX && !e_Cnd;"));
    assert!(top.contains("assign \\wire  = load_use;"));
    for unit in ["alu", "pc_increment", "memory", "registers"] {
        assert!(units.contains(&format!("module {unit} (")), "{unit}");
    }
}

#[test]
fn an_export_replaces_an_earlier_one_and_nothing_else() {
    let sandbox = sandbox();
    sandbox.run("verilog pipe-std sum.ys -o v").exits(0);
    let again = sandbox
        .write("v/circuit.v", "// Mine\n")
        .run("verilog seq-std -o v");
    assert!(
        again.code == 0
            && again
                .err
                .contains("testbench.v is left from an earlier export")
    );
    assert!(
        sandbox.path("v/testbench.v").exists() && sandbox.read("v/processor.v").contains("new_pc")
    );

    let error = sandbox
        .write("v/testbench.v", "// Mine\n")
        .run("verilog pipe-std sum.ys -o v")
        .refusal();
    assert!(error.contains("testbench.v was not written by hclsim"));
    assert_eq!(
        [sandbox.read("v/circuit.v"), sandbox.read("v/testbench.v")],
        ["// Mine\n"; 2]
    );
    assert!(sandbox.read("v/processor.v").contains("new_pc"));
    assert!(
        sandbox
            .run("verilog pipe-std -o sum.ys")
            .refusal()
            .contains("not a folder")
    );
}

#[test]
#[ignore = "needs Icarus Verilog and Verilator"]
fn sweep_every_bundled_design_gives_our_result_on_icarus_and_passes_verilators_lint() {
    let sandbox = sandbox();
    for (design, example) in bundled_designs() {
        // These have no classic text to compare with, so `beyond` runs them.
        if ["multi-cycle", "pipe-3stage", "pipe-6stage"].contains(&design.as_str()) {
            sandbox
                .run(&format!("verilog {design} {example} -o v"))
                .exits(0);
            quietly(&sandbox, "verilator --lint-only *.v");
            continue;
        }
        let edition = if example == "sum.ys" {
            "y86-64"
        } else {
            "y86-32"
        };
        for name in ["overflow", "bad-stack", "self-modify", "bad-jump"] {
            sandbox.write(
                "p.ys",
                project_text(&format!("tests/classic/{edition}/{name}.ys")),
            );
            icarus_agrees(&sandbox, &format!("{design} p.ys"), "");
        }
        icarus_agrees(&sandbox, &format!("{design} {example}"), "");
        quietly(&sandbox, "verilator --lint-only *.v");
        icarus_agrees(&sandbox, &format!("{design} {example}"), "--gates");
    }
}

#[test]
#[ignore = "needs Icarus Verilog and Verilator"]
fn late_reads_and_odd_memory_sizes_carry_over() {
    let sandbox = sandbox();
    sandbox.write(
        "late.hcl",
        edited(
            "pipe-std",
            &[(
                "1 : F_predPC;",
                "d_srcA == 3 && e_valE == 7 : 0;\n    1 : F_predPC;",
            )],
        ),
    );
    for form in ["", "--gates --adder ripple"] {
        icarus_agrees(
            &sandbox,
            "late.hcl fib.ys --classic-order --mem-size 1029",
            form,
        );
        assert!(sandbox.read("v/processor.v").contains("late_e_valE"));
        quietly(&sandbox, "verilator --lint-only *.v");
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn the_test_bench_takes_a_limit_and_dumps_waves() {
    let sandbox = sandbox();
    sandbox.run("verilog pipe-std sum.ys -o v").exits(0);
    let out = quietly(
        &sandbox,
        "iverilog -o sim *.v && vvp -n sim +limit=20 +vcd=run.vcd",
    );
    assert!(
        out.contains("Status = AOK\n") && out.ends_with("Cycles: 20\n"),
        "{out}"
    );
    let ours = sandbox.run("pipe-std sum.ys -l 20 --json").json(0);
    assert_eq!(
        out.matches('%').count(),
        ours["registers"].as_object().unwrap().len()
    );
    assert!(sandbox.read("v/run.vcd").contains(" d_valA [63:0] "));
}

#[test]
#[ignore = "needs Icarus Verilog and Verilator"]
fn every_operator_of_hcl_means_the_same_in_verilog() {
    const CYCLES: usize = 48;
    let sandbox = sandbox();
    sandbox.write("o.hcl", include_str!("operators.hcl"));
    for (bits, form) in [(64, ""), (32, ""), (32, "--gates")] {
        let table = sandbox
            .run(&format!("eval o.hcl --bits {bits} --cycles {CYCLES}"))
            .exits(0);
        let rows: Vec<Vec<&str>> = table
            .lines()
            .map(|line| line.split_whitespace().skip(1).collect())
            .collect();
        sandbox
            .run(&format!("verilog o.hcl --bits {bits} {form} -o v"))
            .exits(0);
        quietly(&sandbox, "verilator --lint-only circuit.v units.v");

        let show = |name: &&str| {
            format!(
                "word = it.\\{} ; $write(\"%0d \", word);\n",
                name.replace("this", "this_2")
            )
        };
        let shown: String = rows[0].iter().map(show).collect();
        let bench = format!(
            "module bench; reg clock = 0, reset = 1; reg signed [{bits} - 1:0] word;\n\
             circuit_2 it (.clock_2(clock), .reset_2(reset));\n\
             initial repeat ({CYCLES}) begin #1 clock = 1; #1 clock = 0; reset = 0; #1\n{shown}$display; end\n\
             endmodule\n"
        );
        let out = quietly(
            sandbox.write("v/bench.v", bench),
            "iverilog -o sim *.v && vvp -n sim",
        );
        let theirs: Vec<Vec<&str>> = out
            .lines()
            .map(|line| line.split_whitespace().collect())
            .collect();
        assert_eq!(theirs, rows[1..], "{bits} {form}: {:?}", rows[0]);
    }
}

#[test]
#[ignore = "needs Icarus Verilog and Verilator"]
fn multiplication_and_division_in_c_mean_the_same_in_verilog() {
    let sandbox = sandbox();
    let mixed =
        "'vala * valb ^ vala / valb ^ vala % valb << 1 ^ (unsigned char) vala >> (valb & 7)'";
    for (folder, edition, word, form) in [
        ("", "y86-64", "word", ""),
        ("y86-32/", "y86-32", "int", "--gates"),
    ] {
        let case = format!("{word} aluA = [");
        let edit = format!("{word}sig mixed {mixed}\n{case}\n    icode == 6 : mixed;");
        sandbox.write(
            "c.hcl",
            edited(&format!("{folder}seq-std"), &[(&case, &edit)]),
        );
        sandbox.write(
            "p.ys",
            project_text(&format!("tests/classic/{edition}/overflow.ys")),
        );
        icarus_agrees(&sandbox, "c.hcl p.ys", form);
    }
    sandbox.run("verilog c.hcl -o v").exits(0);
    quietly(&sandbox, "verilator --lint-only *.v");
}

#[test]
#[ignore = "needs Yosys"]
fn yosys_synthesizes_pipe_with_no_latch_and_no_loop() {
    let sandbox = sandbox();
    sandbox
        .write("p.ys", "halt\n")
        .run("verilog pipe-2bit p.ys --mem-size 32 -o v")
        .exits(0);
    let script = "synth -flatten -noabc -top processor; check -assert; select -assert-none t:*LATCH* t:$_SR*; \
                  select -assert-min 700 t:*DFF*";
    quietly(&sandbox, &format!("yosys -q -p '{script}' *.v"));
}

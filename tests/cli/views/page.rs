use crate::support::{Sandbox, edited};

const HCLSIM: &str = env!("CARGO_BIN_EXE_hclsim");

#[test]
fn the_page_replaces_only_its_own_kind_unasked() {
    let sandbox = Sandbox::with_examples(&["sum.ys"]);
    for _ in 0..2 {
        assert_eq!(
            sandbox.run("view seq-std sum.ys").exits(0),
            "Wrote run.html\n"
        );
    }
    assert!(
        sandbox
            .read("run.html")
            .contains("<title>sum.ys on seq-std</title>")
    );
    sandbox.write("run.html", "mine");
    assert!(
        sandbox
            .run("view seq-std sum.ys")
            .refusal()
            .contains("hclsim did not write")
    );
    assert!(
        sandbox
            .run("view seq-std sum.ys -o sum.ys")
            .refusal()
            .contains("never overwrites")
    );
    assert_eq!(sandbox.read("run.html"), "mine");
}

#[test]
fn a_wrong_design_gets_its_page_and_fails_only_with_the_check() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "mine.hcl",
        edited("seq-std", &[("icode == IOPQ : ifun;", "")]),
    );
    sandbox.write("p.ys", "irmovq $1, %rax\nxorq %rax, %rax\nhalt");
    assert!(
        sandbox
            .run("view mine.hcl p.ys -o -")
            .exits(0)
            .contains(r#""wrong":{"cycle":1,"#)
    );
    assert!(
        sandbox
            .run("view mine.hcl p.ys -t")
            .exits(1)
            .ends_with("ISA Check Fails\n")
    );
}

#[test]
#[cfg(unix)]
fn g_opens_the_page_or_says_where_it_is() {
    use std::os::unix::fs::PermissionsExt;
    let sandbox = Sandbox::with_examples(&["sum.ys"]);
    sandbox.write("browser", "#!/bin/sh\necho \"$1\" > opened\n");
    std::fs::set_permissions(sandbox.path("browser"), PermissionsExt::from_mode(0o755)).unwrap();
    let with_browser = |name: &str| {
        let ran = sandbox.execute(
            "env",
            &[
                "-i",
                "PATH=/nowhere",
                &format!("BROWSER={name}"),
                HCLSIM,
                "seq-std",
                "sum.ys",
                "-g",
            ],
            "",
        );
        assert!(
            ran.code == 0 && ran.out.contains("Halted by `halt`"),
            "{ran:?}"
        );
        ran.err
    };
    let complaint = with_browser("./absent");
    let page = complaint
        .strip_prefix("No browser could be opened. The page is ")
        .expect(&complaint)
        .trim_end();
    assert!(
        std::fs::read_to_string(page)
            .unwrap()
            .contains("id=\"datapath\"")
    );
    assert_eq!(with_browser("./browser"), format!("Opened {page}\n"));
    assert_eq!(sandbox.read("opened").trim_end(), page);
}

#[test]
#[cfg(unix)]
fn deep_and_long_designs_are_shown_on_a_small_stack() {
    let mut text = edited(
        "pipe-std",
        &[("word e_valA = E_valA;", "word e_valA = name20000;")],
    );
    text += &format!(
        "word deep = {}E_valA{};\n",
        "[ e_Cnd : ".repeat(256),
        "; ]".repeat(256)
    );
    text += &format!("word constant = {}2;\n", "-".repeat(256));
    let arms: String = (0..10_000)
        .map(|value| format!("E_valC == {value} : E_valA;\n"))
        .collect();
    text += &format!("word name0 = [ {arms} 1 : E_valA; ];\n");
    for number in 0..20_000 {
        text += &format!("word name{} = name{number};\n", number + 1);
    }
    let sandbox = Sandbox::new();
    sandbox.write("mine.hcl", text).write("p.ys", "halt");
    for (command, expected) in [
        ("view", "Wrote run.html"),
        ("diagram", "halts"),
        ("stages", "valP"),
    ] {
        let script = format!("ulimit -s 1024 && exec \"$0\" {command} mine.hcl p.ys");
        assert!(
            sandbox
                .execute("sh", &["-c", &script, HCLSIM], "")
                .exits(0)
                .contains(expected),
            "{command}"
        );
    }
}

/// `pipe-full`, edited, with 2,000 more signals that have new values in most cycles.
#[cfg(target_os = "linux")]
fn large_design(edits: &[(&str, &str)]) -> String {
    let mut text = edited("pipe-full", edits);
    for number in 0..2_000 {
        text += &format!("word extra{number} = e_valE + {number};\n");
    }
    text
}

#[test]
#[cfg(target_os = "linux")]
fn a_large_design_gets_fewer_cycles_in_bounded_memory() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.hcl", large_design(&[]));
    sandbox.write("p.ys", "loop: iaddq $9999, %rax\njmp loop");
    let script = "ulimit -d 1000000 && exec \"$0\" view mine.hcl p.ys -l 20000";
    let ran = sandbox.execute("sh", &["-c", script, HCLSIM], "");
    assert!(ran.err.contains("room for fewer cycles"), "{}", ran.err);
    assert!(ran.err.contains("the page shows cycles 0 to "));
    assert_eq!(ran.exits(0), "Wrote run.html\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_page_with_fewer_cycles_still_has_the_first_wrong_step() {
    let sandbox = Sandbox::new();
    let slip = ("E_icode == IOPQ : E_ifun;", "");
    sandbox.write("mine.hcl", large_design(&[slip]));
    let program = "irmovq $40000000, %rax\nloop: iaddq $-9999, %rax\njg loop\nxorq %rax, %rax";
    sandbox.write("p.ys", program);
    let page = sandbox.run("view mine.hcl p.ys -o -").exits(0);
    let number_after = |key: &str| -> u64 {
        let (_, rest) = page.split_once(key).expect(key);
        rest.split(',').next().unwrap().parse().unwrap()
    };
    let first = number_after(r#""history":{"first":"#);
    let length = number_after(&format!(r#""first":{first},"length":"#));
    let wrong = number_after(r#""wrong":{"cycle":"#);
    assert!(first > 0 && (first..first + length).contains(&wrong));
}

fn run_in_chromium(script: &str) {
    let sandbox = Sandbox::with_examples(&["sum.ys", "sum32.ys"]);
    sandbox.run_in_chromium(&format!("views/browser/{script}"));
}

#[test]
#[ignore = "needs Chromium, Node.js and `npm ci`"]
fn the_page_works_in_chromium() {
    run_in_chromium("page.test.js");
}

#[test]
#[ignore = "needs Chromium, Node.js and `npm ci`"]
fn the_pages_pipeline_works_in_chromium() {
    run_in_chromium("pipeline.test.js");
}

#[test]
#[ignore = "needs Chromium, Node.js and `npm ci`"]
fn the_pages_registers_and_memory_work_in_chromium() {
    run_in_chromium("stores.test.js");
}

#[test]
#[ignore = "needs Chromium, Node.js and `npm ci`"]
fn the_pages_profile_works_in_chromium() {
    run_in_chromium("profile.test.js");
}

#[test]
#[ignore = "needs Chromium, Node.js and `npm ci`"]
fn the_pages_layout_works_in_chromium() {
    run_in_chromium("layout.test.js");
}

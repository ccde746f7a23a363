//! `tests/formats` keeps a file of each released format, which must open for ever. Those that
//! describe a course are used in `courses` and `extensions`.

use crate::support::{Sandbox, project_text};

fn with_first_formats() -> Sandbox {
    let sandbox = Sandbox::new();
    for name in [
        "design-1.hcl",
        "program-1.ys",
        "listing-1.yo",
        "delays-1.toml",
    ] {
        sandbox.write(name, project_text(&format!("tests/formats/{name}")));
    }
    sandbox
}

#[test]
fn the_first_formats_of_designs_programs_and_listings_run() {
    let sandbox = with_first_formats();
    for program in ["program-1.ys", "listing-1.yo"] {
        let run = sandbox
            .run(&format!("design-1.hcl {program} -t --json"))
            .json(0);
        assert_eq!(run["cycles"], 12);
        assert_eq!(run["registers"]["%rsi"], "0x56");
    }
}

#[test]
fn the_first_format_of_delays_is_read() {
    let timing = with_first_formats()
        .run("timing design-1.hcl --delays delays-1.toml --json")
        .json(0);
    assert_eq!(timing["period_ps"], 1023);
}

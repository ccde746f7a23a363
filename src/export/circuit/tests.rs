use std::thread;

use super::dot;
use super::verilog::VerilogExport;
use crate::datapath::{Design, Hardware};
use crate::engine::EngineKind;
use crate::gates::Adder;
use crate::testing::{assembled, edited};
use crate::timing::{self, Excerpt};
use crate::trace::Run;

const MEGABYTE: usize = 1 << 20;

fn with_stack<T: Send>(bytes: usize, work: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| {
        thread::Builder::new()
            .stack_size(bytes)
            .spawn_scoped(scope, work)
            .unwrap()
            .join()
            .unwrap()
    })
}

/// SEQ, in which an arithmetic instruction takes `valA` after 998 additions of 1.
fn design_with_a_long_sum() -> Design {
    let declaration = format!("wordsig deep 'vala{}'", "+1".repeat(998));
    let case = format!("{declaration}\nword aluA = [\n    icode == IOPQ : deep;");
    edited("seq-std", &[("word aluA = [", &case)])
}

#[test]
fn a_declaration_of_a_thousand_terms_is_read_run_timed_and_exported_in_a_small_stack() {
    with_stack(MEGABYTE, || {
        let design = design_with_a_long_sum();
        let (_, image) = assembled(&design, "irmovq $2, %rbx\naddq %rbx, %rax\nhalt\n");
        for kind in [
            EngineKind::Interp,
            EngineKind::Jit,
            EngineKind::Gates(Adder::Ripple),
        ] {
            assert_eq!(
                Run::start(&design, &image, kind)
                    .finish(10)
                    .machine
                    .registers[0],
                1000,
                "{kind:?}"
            );
        }

        let deep = design.signal_named("deep").unwrap();
        assert!(
            timing::critical_path(&design)
                .unwrap()
                .steps
                .iter()
                .any(|step| step.signal == deep)
        );
        assert_eq!(
            dot::signal(&design, &Excerpt::new(&design, deep))
                .matches("label=\"+ 1\"")
                .count(),
            998
        );

        let files = VerilogExport {
            hardware: Hardware::from(&design),
            gates: None,
            image: None,
            limit: 1,
        }
        .files();
        assert_eq!(
            String::from_utf8_lossy(&files[0].text)
                .matches(" + ")
                .count(),
            998
        );
    });
}

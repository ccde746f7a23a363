//! The deepest and longest inputs that are accepted must compile and run on a small stack.

use std::thread;

use super::{Stepper, compiled, extended, text_of};
use crate::datapath::{Design, Options};
use crate::engine::{EngineKind, Watch};
use crate::isa::Model;
use crate::source::Source;
use crate::testing::assembled;

const C_NESTING: usize = 100;
const HCL_NESTING: usize = 256;

/// Checks each case on a thread with a stack of 1 MB.
fn check_on_small_stack<Case>(cases: Vec<Case>, check: fn(Case))
where
    Case: Send + 'static,
{
    let small = thread::Builder::new().stack_size(1 << 20);
    let run_all = move || {
        for case in cases {
            check(case);
        }
    };
    small.spawn(run_all).unwrap().join().unwrap();
}

fn nest(before: &str, core: &str, after: &str, times: usize) -> String {
    format!("{}{core}{}", before.repeat(times), after.repeat(times))
}

/// An expression, and its value when the one name in it is 1.
struct Case {
    text: String,
    value: u64,
}

fn case(text: String, value: u64) -> Case {
    Case { text, value }
}

fn c_cases(name: &str) -> Vec<Case> {
    let every_level = "0||1&&0|0^1&1==0<1<<0+1*(";
    // All ten levels at each depth would pass the limit on tokens, which leaves room for 89.
    let through_levels = nest(every_level, &nest("(", name, ")", C_NESTING - 89), ")", 89);
    vec![
        case(nest("", name, "+1", 998), 999),
        case(through_levels, 1),
        case(nest("1+(", name, ")", C_NESTING), 101),
        case(nest("~", name, "", C_NESTING), 1),
        case(nest("0?0:", name, "", C_NESTING), 1),
    ]
}

/// The value of `probe` after so many cycles, from the engine that users get.
fn probe_after(design: &Design, program: &str, cycles: u64) -> u64 {
    let probe = design.node(design.signal_named("probe").unwrap());
    let watch = Watch {
        stop: design.ports.stop,
        nodes: &[probe],
    };
    let mut engine = EngineKind::Auto.build(&design.netlist, &watch);
    let (_, image) = assembled(design, program);
    engine.edit(&mut |state| design.load(state, &image));
    assert_eq!(engine.advance(cycles), cycles);
    engine.value(probe)
}

#[test]
fn the_largest_c_declarations() {
    check_on_small_stack(c_cases("mem_addr"), |Case { text, value }| {
        let statements = format!("wordsig large '{text}'\nword probe = large;");
        let design = extended("seq-std", &statements);
        assert_eq!(probe_after(&design, "mrmovq 1(%rax), %rax", 0), value);
    });
}

/// Runs an instruction with 1 in `%rax`, and gives the model's `%rbx` after it.
fn result_in_model(design: &Design, instruction: &str) -> u64 {
    let (_, image) = assembled(design, &format!("irmovq $1, %rax\n{instruction}"));
    let mut model = Model::new(&design.isa, image);
    assert_eq!(model.run(2), None);
    model.machine.registers[3]
}

fn seq_with_extension(section: &str) -> Design {
    let mut options = Options::default();
    let file = Source::new("large.toml", format!("format = 1\n{section}"));
    options.catalogue.add(file).unwrap();
    // The book's SEQ passes `ifun` to the ALU, so it has any added function.
    compiled(text_of("seq-std"), &options)
}

#[test]
fn the_largest_effects() {
    check_on_small_stack(c_cases("one"), |Case { text, value }| {
        let header = "[[instruction]]\nmnemonic = 'large'\ncode = 0xE0\nconstant = 'I_LARGE'";
        let effect = format!("one = R[rax]; R[rbx] = {text}");
        let design = seq_with_extension(&format!("{header}\neffect = '{effect}'"));
        assert_eq!(result_in_model(&design, "large"), value);
    });
}

#[test]
fn the_largest_alu_functions() {
    check_on_small_stack(c_cases("A"), |Case { text, value }| {
        let design = seq_with_extension(&format!(
            "[[alu]]
             mnemonic = 'large'
             function = 4
             constant = 'A_LARGE'
             result = '{text}'
             overflow = '{text}'"
        ));
        assert_eq!(result_in_model(&design, "large %rax, %rbx"), value);
        let mut stepper = Stepper::new(&design, "irmovq $1, %rax\nlarge %rax, %rbx");
        stepper.advance(1);
        assert_eq!(stepper.value("valE"), value);
    });
}

#[test]
fn hcl_nested_to_the_limit_in_each_form() {
    let depth = HCL_NESTING;
    let word = |body: String, value| case(format!("word probe = {body};"), value);
    let truth = |body: String| case(format!("bool probe = {body};"), 1);
    let cases = vec![
        word(nest("(", "valP", ")", depth), 1),
        word(nest("-", "valP", "", depth), 1),
        word(nest("", "valP", " + 1", depth), 257),
        word(nest("", "valP", "[0..8]", depth), 1),
        word(format!("valP[{}]", nest("-", "0", "", depth - 1)), 1),
        word(nest("cells[", "valP", "]", depth), 2),
        word(nest("[ instr_valid : ", "valP", "; ]", depth), 1),
        truth(nest("!", "instr_valid", "", depth)),
        truth(nest("[ ", "instr_valid", " : 1; ]", depth)),
        truth(nest("valP in { ", "1", " }", depth)),
        truth(nest("instr_valid == (", "instr_valid", ")", depth / 2)),
        truth(nest("instr_valid && (", "instr_valid", ")", depth / 2)),
        truth(nest("imem_error || (", "instr_valid", ")", depth / 2)),
    ];
    check_on_small_stack(cases, |Case { text, value }| {
        let table = "table cells[4] : 2 = 2;
                     bool cells_write = 0;
                     word cells_addr = 0;
                     word cells_data = 0;";
        let design = extended("seq-std", &format!("{table}\n{text}"));
        assert_eq!(probe_after(&design, "nop", 0), value, "{text}");
    });
}

#[test]
fn chains_of_thousands_of_registers_or_definitions() {
    const LENGTH: u64 = 5000;
    let mut registers = "word x_r0 = valP;\n".to_owned();
    let mut definitions = "word d0 = valP;\n".to_owned();
    for link in 0..LENGTH {
        let next = link + 1;
        registers += &format!("register xY {{ r{link} : 16 = 0; }}\n");
        registers += &format!("word x_r{next} = Y_r{link} + 1;\n");
        definitions += &format!("word d{next} = d{link} + 1;\n");
    }
    // After three cycles a value has passed three registers, and `valP` is 4.
    let cases = vec![
        case(format!("{registers} word probe = x_r{LENGTH};"), 4),
        case(format!("{definitions} word probe = d{LENGTH};"), 4 + LENGTH),
    ];
    check_on_small_stack(cases, |Case { text, value }| {
        let design = extended("seq-std", &text);
        assert_eq!(probe_after(&design, &"nop\n".repeat(4), 3), value);
    });
}

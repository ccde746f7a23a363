//! The hand-coded units and registers, against the book's definitions.

use super::{Stepper, standard_designs};
use crate::datapath::units::alu::{AluInputs, alu_logic, condition_logic};
use crate::datapath::{Datapath, Design};
use crate::engine::Engine;
use crate::engine::reference::Reference;
use crate::isa::{Catalogue, Flags, Functions, Status, WordSize, alu};
use crate::netlist::Builder;
use crate::testing::{bundled, edited};

fn book_functions() -> Functions {
    let isa = Catalogue::default().instruction_set(WordSize::Bits64);
    isa.unwrap().functions
}

fn settled(mut builder: Builder) -> Reference {
    let never = builder.constant(0);
    Reference::new(&builder.finish().unwrap(), never)
}

fn check_alu(functions: &Functions, word: WordSize, function: u8, a: u64, b: u64) {
    let mut builder = Builder::new();
    let inputs = AluInputs {
        function: builder.constant(function.into()),
        a: builder.constant(a),
        b: builder.constant(b),
    };
    let outputs = alu_logic(&mut builder, functions, inputs, word.bits());
    let circuit = settled(builder);

    let a = i128::from(word.signed(a));
    let b = i128::from(word.signed(b));
    let exact = match function {
        alu::ADD => b + a,
        alu::SUB => b - a,
        alu::AND => b & a,
        alu::XOR => b ^ a,
        _ => 0,
    };
    let result = exact as u64 & word.mask();
    let signed = i128::from(word.signed(result));
    let flags = Flags::new(signed == 0, signed < 0, signed != exact);
    let case = format!("function {function} of {a} and {b} in {word}");
    assert_eq!(circuit.value(outputs.result), result, "{case}");
    assert_eq!(circuit.value(outputs.flags), u64::from(flags.0), "{case}");
}

#[test]
fn the_alu_gives_the_result_and_flags_of_exact_arithmetic() {
    let functions = book_functions();
    for word in [WordSize::Bits32, WordSize::Bits64] {
        let largest = word.mask() >> 1;
        let operands = [0, 1, 0x5a, largest, largest + 1, word.mask()];
        // The last function is undefined.
        for function in 0..=4 {
            for a in operands {
                for b in operands {
                    check_alu(&functions, word, function, a, b);
                }
            }
        }
    }
}

#[test]
fn conditions_hold_as_in_the_book() {
    let functions = book_functions();
    for flags in (0..8).map(Flags) {
        let less = flags.sign() != flags.overflow();
        for ifun in 0..16 {
            let expected = match ifun {
                0 => true,
                1 => less || flags.zero(),
                2 => less,
                3 => flags.zero(),
                4 => !flags.zero(),
                5 => !less,
                6 => !less && !flags.zero(),
                _ => false,
            };
            let mut builder = Builder::new();
            let flags_node = builder.constant(flags.0.into());
            let ifun_node = builder.constant(ifun);
            let holds = condition_logic(&mut builder, &functions, flags_node, ifun_node);
            let holds = settled(builder).value(holds) == 1;
            assert_eq!(holds, expected, "condition {ifun} with {flags}");
        }
    }
}

fn final_status(design: &Design, program: &str) -> Status {
    let mut stepper = Stepper::new(design, program);
    stepper.engine.advance(50);
    Status(stepper.value("Stat"))
}

#[test]
fn a_word_of_data_must_lie_wholly_in_memory() {
    for design in standard_designs() {
        let last_word = (design.memory_size - design.word.bytes()) as i64;
        let suffix = design.word.suffix();
        let register = design.word.registers()[0];
        for (address, expected) in [
            (last_word, Status::HLT),
            (last_word + 1, Status::ADR),
            (-1, Status::ADR),
        ] {
            let load = format!("mrmov{suffix} {address}({register}), {register}\nhalt");
            let store = format!("rmmov{suffix} {register}, {address}({register})\nhalt");
            assert_eq!(final_status(&design, &load), expected, "{load}");
            assert_eq!(final_status(&design, &store), expected, "{store}");
        }
    }
}

#[test]
fn fetch_needs_one_byte_of_memory_or_in_pipe_six() {
    for design in standard_designs() {
        let needed = match design.datapath {
            Datapath::Pipe => 6,
            _ => 1,
        };
        // Empty memory holds `halt`.
        let jump_to = |address: usize| final_status(&design, &format!("jmp {address}"));
        assert_eq!(jump_to(design.memory_size - needed), Status::HLT);
        assert_eq!(jump_to(design.memory_size - needed + 1), Status::ADR);
    }
}

/// PIPE, whose register M gets these signals once it holds an `irmovq`.
fn controlling_m(stall: bool, bubble: bool) -> Design {
    let control = format!(
        "bool M_stall = {} && M_icode == IIRMOVQ;
         bool M_bubble = {} && M_icode == IIRMOVQ;
         bool old_stall",
        u8::from(stall),
        u8::from(bubble)
    );
    edited(
        "pipe-std",
        &[
            ("bool M_bubble", "bool old_bubble"),
            ("bool M_stall", &control),
        ],
    )
}

/// Runs until the clock edge after the `irmovq` reaches M.
fn after_control(design: &Design) -> Stepper<'_> {
    let mut stepper = Stepper::new(design, "irmovq $7, %rbx\nrrmovq %rbx, %rcx\nhalt");
    stepper.advance(4);
    stepper
}

#[track_caller]
fn assert_m_holds(stepper: &Stepper, icode: u64, value: u64, register: u64, status: Status) {
    assert_eq!(stepper.value("M_icode"), icode);
    assert_eq!(stepper.value("M_valE"), value);
    assert_eq!(stepper.value("M_dstE"), register);
    assert_eq!(Status(stepper.value("M_stat")), status);
}

#[test]
fn a_pipeline_register_loads_the_next_instruction() {
    let design = bundled("pipe-std");
    assert_m_holds(&after_control(&design), 2, 7, 1, Status::AOK);
}

#[test]
fn a_stalled_register_keeps_its_instruction() {
    let design = controlling_m(true, false);
    assert_m_holds(&after_control(&design), 3, 7, 3, Status::AOK);
}

#[test]
fn a_bubble_is_a_nop_that_names_no_register() {
    let design = controlling_m(false, true);
    assert_m_holds(&after_control(&design), 1, 0, 15, Status::BUB);
}

#[test]
fn a_stall_with_a_bubble_ends_the_run() {
    let design = controlling_m(true, true);
    let mut stepper = after_control(&design);
    assert_m_holds(&stepper, 1, 0, 15, Status::PIP);
    assert_eq!(stepper.engine.advance(10), 1);
    assert_eq!(Status(stepper.value("Stat")), Status::PIP);
}

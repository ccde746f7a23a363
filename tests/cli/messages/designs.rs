//! Slips in a design, and the errors and warnings that they get.

use super::snapshot;
use crate::support::{Ran, Sandbox, edited};

/// Pieces of text, and what replaces the first of each.
type Edits = &'static [(&'static str, &'static str)];

struct Slip {
    /// Of the snapshot.
    name: &'static str,
    /// The bundled design that it is made in.
    design: &'static str,
    edits: Edits,
}

const fn slip(name: &'static str, design: &'static str, edits: Edits) -> Slip {
    Slip {
        name,
        design,
        edits,
    }
}

impl Slip {
    fn check(&self) -> Ran {
        let design = edited(self.design, self.edits);
        Sandbox::new().write("my.hcl", design).run("check my.hcl")
    }
}

const SET_CC: &str = "E_icode in { IOPQ, IIADDQ } && !stopping";
/// A comment that comes before any definition.
const FIRST: &str = "# ---- Fetch";

#[rustfmt::skip]
const DESIGN_ERRORS: &[Slip] = &[
    slip("equals_set", "pipe-full", &[(SET_CC, "E_icode == {IOPQ, IIADDQ}")]),
    slip("not_equals_set", "pipe-full", &[(SET_CC, "E_icode != {IOPQ, IIADDQ}")]),
    slip("equals_or", "pipe-full", &[(SET_CC, "E_icode == (IOPQ || IIADDQ)")]),
    slip("equals_bitwise_or", "pipe-full", &[(SET_CC, "E_icode == IOPQ | IIADDQ")]),
    slip("equals_and_in", "pipe-full", &[(SET_CC, "E_icode == E_icode in {IOPQ, IIADDQ}")]),
    slip("set_in_parentheses", "pipe-full", &[(SET_CC, "E_icode in (IOPQ, IIADDQ)")]),
    slip("set_without_in", "pipe-full", &[(SET_CC, "E_icode {IOPQ, IIADDQ}")]),
    slip("set_commas", "pipe-full", &[(SET_CC, "E_icode in {IOPQ IIADDQ, INOP, IHALT,}")]),
    slip("not_in", "pipe-full", &[(SET_CC, "E_icode not in {IOPQ}")]),
    slip("chained_comparison", "pipe-full", &[(SET_CC, "D_icode == E_icode == IOPQ")]),
    slip("misspelt_constant", "pipe-full", &[(SET_CC, "E_icode in { IOPQ, IADDQ }")]),
    slip("wrong_case", "pipe-std", &[
        ("IJXX && !e_Cnd", "IJXX && !e_cnd"),
        ("!e_Cnd", "!e_cnd"),
    ]),
    slip("misspelt_keywords", "pipe-std", &[
        (FIRST, "boolsg bad 'imem_error'\nquot '#include <x.h>'\n#"),
        ("word aluB", "Word aluB"),
    ]),
    slip("sig_for_definition", "pipe-std", &[("bool set_cc", "boolsig set_cc")]),
    slip("other_notations", "pipe-std", &[
        ("} : RRSP", "} : %rsp"),
        ("= E_valA;", "= E_valA[3:0];"),
        ("word alufun = [", "word alufun = {"),
    ]),
    slip("slip_beside_garbage", "pipe-std", &[
        ("} : RRSP", "} : RSP"),
        (": -8", ": $-8"),
    ]),
    slip("damaged_register", "pipe-std", &[
        (FIRST, "register fD { n : 2; }\nword f_n = D_n + 1;\n#"),
    ]),
    slip("no_type", "pipe-std", &[("word aluB", "aluB")]),
    slip("register_for_stage", "pipe-std", &[("e_dstE : e_valE", "e_dstE : E_valE")]),
    slip("field_not_carried", "pipe-std", &[("M_dstE : M_valE", "M_dstE : M_valC")]),
    slip("other_edition", "pipe-std", &[
        ("== IOPQ", "== IOPL"),
        ("} : RRSP", "} : RESP"),
    ]),
    slip("other_edition_in_c", "y86-32/seq-std", &[(FIRST, "intsig IOPL 'I_IADDQ'\n#")]),
    slip("seq_name_in_pipe", "pipe-std", &[("E_icode == IOPQ", "icode == IOPQ")]),
    slip("pipe_name_in_seq", "seq-std", &[("icode == IOPQ", "E_icode == IOPQ")]),
    slip("dangling_and", "pipe-std", &[("IRRMOVQ && !e_Cnd :", "IRRMOVQ && :")]),
    slip("dangling_or", "pipe-std", &[("load_use || returning;", "load_use || returning ||;")]),
    slip("assign_for_equals", "pipe-std", &[("E_icode == IOPQ", "E_icode = IOPQ")]),
    slip("single_operators", "pipe-std", &[
        ("IJXX && !e_Cnd", "IJXX & !e_Cnd"),
        ("IPOPQ } && E_dstM", "IPOPQ } & E_dstM"),
        ("load_use || returning", "load_use | returning"),
        ("IJXX && !M_Cnd", "IJXX & M_ifun == 0"),
    ]),
    slip("word_operators", "pipe-std", &[("IJXX && !e_Cnd", "IJXX and not e_Cnd")]),
    slip("missing_semicolons", "pipe-std", &[
        ("= E_valA;", "= E_valA"),
        ("M_dstM : m_valM;", "M_dstM : m_valM"),
        ("1 : d_rvalB;", "1 : d_rvalB"),
    ]),
    slip("missing_bracket", "pipe-std", &[("1 : ALUADD;\n];", "1 : ALUADD;")]),
    slip("missing_closers", "pipe-std", &[
        ("IPUSHQ } : -8", "IPUSHQ : -8"),
        ("= load_use;", "= (load_use;"),
    ]),
    slip("missing_operator", "pipe-std", &[
        ("mispredicted || load_use;", "mispredicted\n    load_use;"),
    ]),
    slip("early_semicolon", "pipe-std", &[
        ("mispredicted || load_use;", "mispredicted;\n    || load_use;"),
    ]),
    slip("arm_without_condition", "pipe-std", &[("1 : ALUADD;", "ALUADD;")]),
    slip("ternary", "pipe-std", &[("= E_valA;", "= e_Cnd ? E_valA : 0;")]),
    slip("c_comments", "pipe-std", &[
        ("= E_valA;", "= E_valA; // it's passed on\n/* two\nlines */"),
    ]),
    slip("merge_conflict", "pipe-std", &[
        (
            "bool D_stall = load_use;",
            "<<<<<<< HEAD\n\
             bool D_stall = load_use;\n\
             =======\n\
             bool D_stall = 0;\n\
             >>>>>>> theirs",
        ),
    ]),
    slip("full_width", "pipe-std", &[
        ("= E_valA;", "= E_valA； # 传递"),
        ("{ d_srcA, d_srcB }", "{ d_srcA， d_srcB }"),
    ]),
    slip("curly_quotes", "pipe-full", &[(FIRST, "wordsig IIADDQ ‘I_IADDQ’\n#")]),
    slip("unclosed_quote", "pipe-full", &[
        (FIRST, "wordsig IIADDQ 'I_IADDQ\nwordsig INOP 'I_NOP'\n#"),
    ]),
    slip("uncommented_text", "pipe-std", &[
        (FIRST, "学号 12345\n#"),
        ("# ---- Decode", "I added this part\n#"),
    ]),
    slip("word_as_condition", "pipe-std", &[
        ("E_icode == IOPQ :", "E_icode :"),
        ("bool mem_read", "word mem_read"),
    ]),
    slip("missing_definitions", "pipe-std", &[
        ("word aluB", "word alub"),
        ("bool W_bubble = 0;", ""),
        ("word w_valM = W_valM;", ""),
    ]),
    slip("defined_twice", "pipe-std", &[
        ("bool W_bubble = 0;", "bool W_bubble = 0;\nbool D_stall = 0;"),
    ]),
    slip("unknown_constant", "seq-std", &[
        (FIRST, "wordsig IMUL 'I_MULQ'\nwordsig IJM 'I_JM'\n#"),
        ("IHALT, INOP", "IHALT, IMUL, IJM, INOP"),
    ]),
    slip("first_edition", "y86-32/seq-std", &[
        (FIRST, "boolsig Bch 'bcond'\n#"),
        ("int Stat", "int unused"),
    ]),
    slip("loop_through_units", "pipe-std", &[
        ("IRET, IPOPQ } : M_valA", "IRET, IPOPQ } : e_valE"),
        ("IOPQ } : E_valA", "IOPQ } : m_valM"),
    ]),
    slip("loop_of_definitions", "seq-std", &[
        ("icode in { IOPQ };", "a;\nbool a = b;\nbool b = !a;"),
    ]),
    slip("c_text", "pipe-std", &[
        (
            FIRST,
            "boolsig a 'rand() & 1'\n\
             boolsig b 'x++'\n\
             boolsig c 'ex_mem_curr->valb'\n\
             boolsig d 'GET_ZF(cc, 1)'\n\
             boolsig e 'gen_alua()'\n\
             #",
        ),
        ("F_bubble = 0", "F_bubble = a || b || c || d || e"),
    ]),
    slip("own_state", "pipe-std", &[
        (
            FIRST,
            "register FD { x : 1 = 0; }\n\
             register fD { icode : 4 = 0; y : 65 = 0; z : 2 = 4; }\n\
             table t[4] : 2 = 0;\n\
             word t_addr = t;\n\
             word f_y = f_pc[7..3];\n\
             #",
        ),
    ]),
];

#[rustfmt::skip]
const DESIGN_WARNINGS: &[Slip] = &[
    slip("arm_after_default", "pipe-std", &[
        ("1 : ALUADD;", "1 : ALUADD;\n    E_icode == IIADDQ : ALUSUB;"),
    ]),
    slip("arm_covered", "pipe-std", &[
        (
            "    E_icode in { ICALL, IPUSHQ } : -8;",
            "    E_icode == IOPQ && e_Cnd : 1;\n    E_icode == ICALL && E_icode == IPUSHQ : -8;",
        ),
    ]),
    slip("constant_condition", "pipe-std", &[
        ("E_icode == IOPQ :", "E_icode == IOPQ || IIADDQ :"),
    ]),
    slip("unread", "pipe-std", &[
        ("bool W_bubble = 0;", "bool W_bubble = 0;\nbool hazard = load_use;"),
    ]),
    slip("repeated_member", "pipe-std", &[
        ("{ IMRMOVQ, IRET, IPOPQ }", "{ IMRMOVQ, IRET, IRET }"),
    ]),
    slip("code_with_register", "pipe-std", &[
        ("D_icode, E_icode, M_icode", "D_icode, E_dstM, M_icode"),
    ]),
    slip("late_read", "pipe-std", &[
        ("    1 : f_valP;", "    f_icode == IRET : d_rvalA;\n    1 : f_valP;"),
    ]),
    slip("always_true", "pipe-std", &[
        ("E_icode in { IOPQ } &&", "(E_icode != IOPQ || E_icode != IIADDQ) &&"),
    ]),
    slip("octal", "pipe-std", &[(": 8;", ": 010;")]),
];

#[test]
fn errors_in_designs() {
    for slip in DESIGN_ERRORS {
        snapshot(&format!("hcl_{}", slip.name), slip.check().refusal());
    }
}

#[test]
fn warnings_in_designs() {
    for slip in DESIGN_WARNINGS {
        let ran = slip.check();
        assert_eq!(ran.code, 0, "{}", ran.err);
        snapshot(&format!("hcl_warning_{}", slip.name), ran.err + &ran.out);
    }
}

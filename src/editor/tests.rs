use proptest::prelude::*;

use super::refactor::Unrenamable;
use super::*;
use crate::datapath::{BUNDLED, Bundled};
use crate::testing::seeded;

const PROGRAM: &str = "main: irmovq $1, %rax # one\n  jle main\nret: call ret\n";

fn analysis(language: Language, text: &str) -> Analysis {
    let source = Arc::new(Source::new("file", text));
    Analysis::new(language, source, &Options::default())
}

/// `pipe-std` with an error in `aluA`, which nothing below asks about.
fn damaged_pipe() -> Analysis {
    let text = Bundled::named("pipe-std").unwrap().source();
    let damaged = text.text().replace("word aluA = [", "word aluA = [ ) @");
    let analysis = analysis(Language::Hcl, &damaged);
    assert!(analysis.diagnostics[0].is_error());
    analysis
}

/// The offset of the end of the first such text.
fn after(analysis: &Analysis, text: &str) -> u32 {
    (analysis.source.text().find(text).unwrap() + text.len()) as u32
}

fn hover(analysis: &Analysis, text: &str) -> Vec<String> {
    analysis.hover(after(analysis, text)).unwrap().paragraphs
}

#[test]
fn a_file_of_the_wrong_kind_gets_one_error() {
    let design = include_str!("../../tests/cases/comment.hcl");
    let y86js = include_str!("../../tests/cases/y86js.hcl");
    for (language, text, expected) in [
        (Language::Assembly, design, "this is an HCL design"),
        (Language::Hcl, PROGRAM, "this is a Y86 program"),
        (Language::Hcl, y86js, "this design is for the y86js"),
    ] {
        let diagnostics = analysis(language, text).diagnostics;
        assert_eq!(diagnostics.len(), 1, "{expected}");
        assert!(diagnostics[0].message.starts_with(expected));
    }
    assert!(analysis(Language::Hcl, design).diagnostics.is_empty());
}

#[test]
fn a_signal_is_described_despite_an_error_elsewhere() {
    let pipe = damaged_pipe();
    let expected = [
        "`d_srcA`: a register id, in the decode stage",
        "It decides the register that port A reads.",
        "It drives the register file, register E, `d_valA` and `load_use`.",
    ];
    assert_eq!(hover(&pipe, "word d_srcA"), expected);
    assert_eq!(hover(&pipe, ": e_valE")[1], "It comes from the ALU.");
    assert_eq!(hover(&pipe, "== IJXX"), ["`IJXX`: an instruction code, 7"]);
}

#[test]
fn an_hclrs_wire_has_a_stage_only_if_the_stages_can_be_worked_out() {
    let text = include_str!("../../tests/formats/hclrs-1.hcl");
    let whole = analysis(Language::Hcl, text);
    assert_eq!(
        hover(&whole, "E_valA")[0],
        "`E_valA`: a wire, in the execute stage"
    );
    let damaged = analysis(Language::Hcl, &format!("{text}wire z : 4; z = pc;"));
    assert_eq!(hover(&damaged, "E_valA")[0], "`E_valA`: a wire");
}

#[test]
fn an_instruction_has_its_meaning_address_and_bytes() {
    let program = analysis(Language::Assembly, PROGRAM);
    let jump = hover(&program, "jle");
    assert!(jump[1].starts_with("Jumps to Dest if the last result was less than or equal"));
    assert_eq!(
        jump[2],
        "This one is `71 00 00 00 00 00 00 00 00`, at address 0x00a."
    );
    assert_eq!(
        hover(&program, "call ret"),
        ["`ret`: a label, at address 0x013"]
    );

    let damaged = analysis(Language::Assembly, &PROGRAM.replace("$1,", ""));
    assert!(hover(&damaged, "jle")[2].contains("unless an error above moves it"));
}

#[test]
fn completions_suit_the_place() {
    let program = analysis(Language::Assembly, PROGRAM);
    let offers = |text: &str, name: &str| {
        let (_, symbols) = program.completions(after(&program, text));
        symbols.iter().any(|symbol| symbol.name == name)
    };
    assert!(offers("main: irm", "irmovq") && !offers("main: irm", "%rax"));
    assert!(offers("$1, %r", "%rax") && !offers("$1, %r", "irmovq"));
    assert!(offers("jle ma", "main") && !offers("# on", "main"));
    let (typed, _) = program.completions(after(&program, "$1, %r"));
    assert_eq!(program.source.slice(typed), "%r");
}

#[test]
fn renaming_reaches_c_text_and_spares_comments() {
    let text = "boolsig a 'a'\nboolsig c 'gen_b()' # b\nbool b = !a;\nbool d = b && @;\n";
    let circuit = analysis(Language::Hcl, text);
    let places = circuit.rename(after(&circuit, "bool b"), "z").unwrap();
    let lines = Vec::from_iter(places.iter().map(|&span| circuit.source.line_of(span)));
    assert_eq!(lines, [2, 3, 4]);
}

#[test]
fn a_rename_that_would_change_the_design_is_refused() {
    let pipe = damaged_pipe();
    let rename = |text, name| pipe.rename(after(&pipe, text), name);
    assert!(rename("bool load_use", "waits").unwrap().len() > 2);
    assert!(matches!(
        rename("word d_srcA", "x"),
        Err(Unrenamable::Fixed(..))
    ));
    assert_eq!(rename("== IJXX", "x"), Err(Unrenamable::NotOurs));
    assert!(matches!(
        rename("bool load_use", "D_icode"),
        Err(Unrenamable::Taken(_))
    ));
    assert!(matches!(
        rename("bool load_use", "a b"),
        Err(Unrenamable::NotAName(_))
    ));

    let own = "register fD { guess : 1 = 0; }\nbool f_guess = 1;\nbool odd = D_guess;\n";
    let text = Bundled::named("pipe-std")
        .unwrap()
        .source()
        .text()
        .to_owned()
        + own;
    let pipe = analysis(Language::Hcl, &text);
    let rename = |text| pipe.rename(after(&pipe, text), "x");
    assert!(matches!(
        rename("odd = D_guess"),
        Err(Unrenamable::Fixed(..))
    ));
    assert!(matches!(
        rename("bool f_guess"),
        Err(Unrenamable::Breaks(_))
    ));
}

#[test]
fn each_fix_gives_the_text_that_was_meant() {
    const RIGHT: &str = "boolsig a 'a'\nwordsig n 'n'\nbool long_name = a && n in { 1, 2 };\n\
                         word x = [ n == 3 : 1; long_name : 2; ]; # done\n";
    let slips = [
        ("};", "}"),
        ("1, 2", "1 2"),
        ("n == 3", "n = 3"),
        ("n == 3", "n === 3"),
        ("&&", "and"),
        ("n in", "n"),
        ("2 }", "2, }"),
        ("1; long_name", "1, long_name"),
        ("long_name :", "long_nam :"),
        ("'a'", "“a”"),
        ("2; ]", "2； ]"),
        ("# done", "// done"),
        ("word x", "wrod x"),
    ];
    let fixed = |language, text: &str| {
        let analysis = analysis(language, text);
        let fix = analysis.fix_for(&analysis.diagnostics[0]).expect(text);
        let mut text = text.to_owned();
        text.replace_range(fix.span.range(), &fix.text);
        text
    };
    for (right, wrong) in slips {
        assert_eq!(fixed(Language::Hcl, &RIGHT.replace(right, wrong)), RIGHT);
    }
    for (right, wrong) in [("irmovq", "irmvoq"), ("jle main", "jle mian")] {
        assert_eq!(
            fixed(Language::Assembly, &PROGRAM.replace(right, wrong)),
            PROGRAM
        );
    }
}

#[test]
fn hashicorps_files_are_told_from_designs() {
    let theirs = [
        "resource \"aws_s3_bucket\" \"b\" {\n  bucket = \"x\"\n}\n",
        "include {\n  path = find_in_parent_folders()\n}\n",
        "region = \"eu\"\n",
        "variable \"on\" {\n  type = bool\n  default = true\n}\n",
        "table \"users\" {\n  schema = schema.public\n}\n",
    ];
    assert!(theirs.into_iter().all(is_foreign));
    let ours = [
        "",
        "# a comment\n",
        "boo",
        "bool x =\n  a == b\n",
        "wire x : 64;\nx = 1;\n",
    ];
    assert!(!ours.into_iter().any(is_foreign));
    assert!(!BUNDLED.iter().any(|bundled| is_foreign(bundled.text)));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_span_is_found_again_in_the_editors_text(raw in "[ab \r\n\u{feff}\u{a0}é😀]{0,16}") {
        let text = RawText::new("", &raw);
        let units: Vec<u16> = raw.encode_utf16().collect();
        for (at, c) in text.source.text().char_indices() {
            let range = text.units_of(Span::new(at, at + c.len_utf8()));
            let held = String::from_utf16(&units[range.start as usize..range.end as usize]).unwrap();
            let normal = Source::new("", held);
            prop_assert_eq!(normal.text(), c.to_string());
            let (line, column) = text.line_and_column(range.start);
            prop_assert_eq!(text.offset_at(text.unit_at(line, column)), at as u32);
        }
    }

    #[test]
    fn every_place_in_any_text_can_be_asked_about(
        text in "(bool |wordsig |x|gen_x|'|“|＝＝|#|é|;|=|\n|jmp |%rax|x:|0x1: 10 \\| |\\.pos| ){0,14}",
    ) {
        for language in [Language::Hcl, Language::Assembly] {
            let analysis = analysis(language, &text);
            for [a, b] in analysis.tokens.array_windows() {
                prop_assert!(a.span.end <= b.span.start);
            }
            for diagnostic in &analysis.diagnostics {
                analysis.fix_for(diagnostic);
            }
            for (at, _) in analysis.source.text().char_indices() {
                analysis.hover(at as u32);
                analysis.completions(at as u32);
                _ = analysis.rename(at as u32, "y");
            }
        }
    }
}

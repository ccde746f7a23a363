//! What a file compiles to. The modules below run the result.

mod depth;
mod hardware;

use std::sync::Arc;

use super::{
    BUNDLED, Bundled, Compiled, Datapath, Design, Driver, Logic, Options, Settings, SignalId,
    Stage, SymbolKind, ValueKind, analyze, compile,
};
use crate::engine::Engine;
use crate::engine::reference::Reference;
use crate::isa::WordSize;
use crate::source::Source;
use crate::testing::{all_bundled, assembled, bundled};

fn source(text: &str) -> Arc<Source> {
    Arc::new(Source::new("test.hcl", text))
}

fn text_of(name: &str) -> &'static str {
    Bundled::named(name).unwrap().text
}

fn compiled(text: &str, options: &Options) -> Design {
    let source = source(text);
    Design::compile(&source, options)
        .unwrap_or_else(|rejection| panic!("{}", source.render(&rejection.diagnostics, false)))
}

/// A bundled design with more statements.
fn extended(name: &str, statements: &str) -> Design {
    let text = format!("{}\n{statements}\n", text_of(name));
    compiled(&text, &Options::default())
}

/// A design that is running a program, with every signal on show.
struct Stepper<'a> {
    design: &'a Design,
    engine: Reference,
}

impl<'a> Stepper<'a> {
    fn new(design: &'a Design, program: &str) -> Self {
        let (_, image) = assembled(design, program);
        let mut engine = Reference::new(&design.netlist, design.ports.stop);
        engine.edit(&mut |state| design.load(state, &image));
        Self { design, engine }
    }

    fn advance(&mut self, cycles: u64) {
        assert_eq!(self.engine.advance(cycles), cycles, "the run ended early");
    }

    fn value(&self, name: &str) -> u64 {
        let signal = self.design.signal_named(name).unwrap();
        self.engine.value(self.design.node(signal))
    }
}

#[test]
fn each_bundled_design_is_detected_as_its_name_says() {
    for (bundled, design) in BUNDLED.iter().zip(all_bundled()) {
        let name = bundled.name;
        let is_32_bit = name.starts_with("y86-32/");
        assert_eq!(design.word == WordSize::Bits32, is_32_bit, "{name}");
        let datapath = match name.trim_start_matches("y86-32/") {
            "multi-cycle" | "pipe-3stage" | "pipe-6stage" => "bare",
            name => name.split_once('-').unwrap().0,
        };
        assert_eq!(design.datapath.name(), datapath, "{name}");
    }
}

#[test]
fn quoted_c_tells_the_datapath_where_the_definitions_do_not() {
    let cases = [
        ("#include \"pipeline.h\"", "PIPE needs"),
        ("int plusmode = 1;", "SEQ+ needs"),
        ("int plusmode = 0;", "SEQ needs"),
    ];
    for (quoted, expected) in cases {
        let text = format!("quote '{quoted}'\nbool set_cc = 0;");
        let rejection = compile(&source(&text), &Options::default()).err().unwrap();
        let message = &rejection.diagnostics[0].message;
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn a_block_or_two_from_the_book_is_a_stand_alone_circuit() {
    let text = "boolsig a 'a'\nbool set_cc = a;\nbool mem_read = !a;";
    let result = compile(&source(text), &Options::default());
    assert!(matches!(result, Ok(Compiled::StandAlone(_))));
}

/// Each datapath in both word sizes.
fn standard_designs() -> Vec<Design> {
    let mut designs = Vec::new();
    for name in ["seq-std", "seq+-std", "pipe-std"] {
        designs.push(bundled(name));
        designs.push(bundled(&format!("y86-32/{name}")));
    }
    designs
}

#[track_caller]
fn assert_port(design: &Design, port: SignalId, kind: ValueKind, stage: Stage) {
    let signal = &design.signals[port];
    let place = format!("`{}` of {}", signal.name, design.source.name());
    assert_eq!(signal.kind, kind, "{place}");
    assert_eq!(signal.stage, stage, "{place}");
    let width = design.netlist.width(signal.node);
    match kind {
        ValueKind::Bool => assert_eq!(width, 1, "{place}"),
        ValueKind::Word | ValueKind::Address => assert_eq!(width, design.word.bits(), "{place}"),
        ValueKind::Flags => assert_eq!(width, 3, "{place}"),
        _ => assert_eq!(width, 8, "{place}"),
    }
}

#[test]
fn ports_that_are_in_one_stage_in_every_datapath() {
    use {Stage::*, ValueKind::*};
    for design in standard_designs() {
        let check = |port, kind, stage| assert_port(&design, port, kind, stage);
        let ports = &design.ports;
        let book = ports.book.unwrap();
        check(ports.fetch.raw_icode, Icode, Fetch);
        check(ports.fetch.raw_ifun, Ifun, Fetch);
        check(ports.fetch.error, Bool, Fetch);
        check(ports.fetch.icode, Icode, Fetch);
        check(book.is_valid, Bool, Fetch);
        check(book.has_registers, Bool, Fetch);
        check(book.has_constant, Bool, Fetch);
        check(book.constant, Word, Fetch);
        check(book.following, Address, Fetch);
        check(ports.register_file.source_a, Register, Decode);
        check(ports.register_file.source_b, Register, Decode);
        check(book.result_target, Register, Decode);
        check(book.load_target, Register, Decode);
        check(book.alu.a, Word, Execute);
        check(book.alu.b, Word, Execute);
        check(ports.flags.value, Flags, Execute);
        check(book.new_flags, Flags, Execute);
        check(book.sets_flags, Bool, Execute);
        check(book.jump.condition, Bool, Execute);
        check(ports.memory.address, Address, Memory);
        check(ports.memory.read, Bool, Memory);
        check(ports.memory.write, Bool, Memory);
        check(ports.memory.data, Word, Memory);
        check(ports.memory.error, Bool, Memory);
    }
}

#[test]
fn ports_of_the_sequential_datapaths() {
    use {Stage::*, ValueKind::*};
    for design in standard_designs() {
        let check = |port, kind, stage| assert_port(&design, port, kind, stage);
        let ports = &design.ports;
        let book = ports.book.unwrap();
        match design.datapath {
            Datapath::Pipe | Datapath::Bare => continue,
            Datapath::Seq => {
                check(ports.fetch.address, Address, Fetch);
                check(book.jump.reader, Address, PcUpdate);
                assert_eq!(ports.fetch.chooser_lead, 1);
            }
            Datapath::SeqPlus => {
                check(ports.fetch.address, Address, PcUpdate);
                check(book.jump.reader, Bool, PcUpdate);
                assert_eq!(ports.fetch.chooser_lead, 0);
            }
        }
        assert!(ports.pipeline.is_none());
        check(ports.status, Status, Memory);
        check(ports.fetch.chooser, Address, PcUpdate);
        check(book.jump.icode, Icode, Fetch);
        check(ports.register_file.result_write.register, Register, Decode);
        check(ports.register_file.result_write.value, Word, Execute);
        check(ports.register_file.load_write.register, Register, Decode);
        check(ports.register_file.load_write.value, Word, Memory);
    }
}

#[test]
fn ports_of_the_pipeline() {
    use {Stage::*, ValueKind::*};
    for design in ["pipe-std", "y86-32/pipe-std"].map(bundled) {
        let check = |port, kind, stage| assert_port(&design, port, kind, stage);
        let ports = &design.ports;
        let book = ports.book.unwrap();
        check(ports.status, Status, WriteBack);
        check(ports.fetch.address, Address, Fetch);
        check(ports.fetch.chooser, Address, Fetch);
        check(book.jump.icode, Icode, Execute);
        check(book.jump.reader, Bool, Memory);
        for write in ports.register_file.writes() {
            check(write.register, Register, WriteBack);
            check(write.value, Word, WriteBack);
        }

        let pipeline = ports.pipeline.as_ref().unwrap();
        let stages: Vec<Stage> = pipeline.stages.iter().map(|stage| stage.stage).collect();
        assert_eq!(stages, [Fetch, Decode, Execute, Memory, WriteBack]);
        assert_eq!(stages[pipeline.decode], Decode);
        assert_eq!(stages[pipeline.execute], Execute);
        assert_eq!(stages[pipeline.memory], Memory);
        check(pipeline.prediction, Address, Fetch);
        check(pipeline.pending_load, Register, Execute);
        check(pipeline.access_status, Status, Memory);
        for stage in &pipeline.stages {
            assert_eq!(design.banks[stage.bank].name, stage.letter.to_string());
            check(stage.stall, Bool, Control);
            check(stage.bubble, Bool, Control);
            check(stage.address, Address, stage.stage);
            check(stage.icode, Icode, stage.stage);
            check(stage.status, Status, stage.stage);
        }
        for operand in &pipeline.operands {
            check(operand.register, Register, stages[operand.stage]);
            check(operand.value, Word, stages[operand.stage]);
        }
    }
}

#[test]
fn a_declaration_means_what_its_quoted_text_says() {
    let design = extended(
        "pipe-std",
        "wordsig decoding 'if_id_curr->icode'
         wordsig RETURN 'I_RET'
         wordsig next_word 'f_pc + 8'
         word probe = decoding + RETURN + next_word;",
    );
    let decoding = design.signal_named("decoding");
    assert_eq!(decoding, Some(design.hardware("D_icode")));
    assert_eq!(design.constants["RETURN"].value, 9);
    let next_word = design.signal_named("next_word").unwrap();
    let driver = design.signals[next_word].driver;
    assert!(matches!(driver, Driver::Logic(Logic::Declaration(_))));

    let mut stepper = Stepper::new(&design, "irmovq $1, %rax\nhalt");
    stepper.advance(1);
    assert_eq!(stepper.value("probe"), 3 + 9 + 18);
}

#[test]
fn quoted_text_wins_over_the_name_that_it_is_given() {
    let design = extended(
        "pipe-std",
        "wordsig E_pc 'if_id_curr->stage_pc'\nword probe = E_pc;",
    );
    assert_eq!(design.signal_named("E_pc"), Some(design.hardware("D_pc")));
}

#[test]
fn a_field_takes_a_kind_only_from_a_field_of_its_name() {
    let kind_of = |design: &Design, name| design.signals[design.signal_named(name).unwrap()].kind;
    let pipe = extended("pipe-std", "register dE { rA : 8 = 0; }");
    assert_eq!(kind_of(&pipe, "E_rA"), ValueKind::Register);

    // These are how `Cnd` and `Stat` end.
    let seq = extended(
        "seq-std",
        "register xY { d : 8 = 0; at : 8 = 0; }
         word x_d = 7;
         word x_at = 7;",
    );
    assert_eq!(kind_of(&seq, "Y_d"), ValueKind::Word);
    assert_eq!(kind_of(&seq, "Y_at"), ValueKind::Word);
}

/// The same design with its definitions in reverse, and before all else.
fn with_definitions_reversed(design: &Design) -> Design {
    let mut rest = design.source.text().to_owned();
    let mut definitions = String::new();
    for definition in design.module.definitions.iter().rev() {
        let text = design.source.slice(definition.span);
        let start = rest.rfind(text).unwrap();
        rest.replace_range(start..start + text.len(), "");
        definitions += text;
        definitions += "\n";
    }
    compiled(&(definitions + &rest), &Options::default())
}

#[test]
fn the_order_of_definitions_changes_no_signal() {
    for name in ["seq-std", "seq+-std", "pipe-std", "pipe-2bit"] {
        let design = bundled(name);
        let reversed = with_definitions_reversed(&design);
        let last_name = &design.module.definitions.last().unwrap().name.text;
        assert_eq!(&reversed.module.definitions[0].name.text, last_name);

        let program = include_str!("../../examples/sum.ys");
        let mut expected = Stepper::new(&design, program);
        let mut actual = Stepper::new(&reversed, program);
        for cycle in 0..20 {
            for signal in design.signal_names() {
                let place = format!("`{signal}` of {name} in cycle {cycle}");
                assert_eq!(actual.value(signal), expected.value(signal), "{place}");
            }
            expected.advance(1);
            actual.advance(1);
        }
    }
}

#[test]
fn a_file_with_errors_still_has_names_and_types() {
    let mistakes = "bool flag = nonsense;
                    word broken = 1 +;
                    boolsig declared 'imem_error'
                    register fD { guess : 1 = 0; }
                    table counters[4] : 2 = 0;";
    let source = source(&format!("{}\n{mistakes}", text_of("pipe-std")));
    let (result, symbols) = analyze(&source, &Options::default());
    assert!(result.is_err());
    let check = |name: &str, kind, is_bool, written: Option<&str>| {
        let symbol = symbols.iter().find(|symbol| symbol.name == name).unwrap();
        assert_eq!(symbol.kind, kind, "{name}");
        assert_eq!(symbol.is_bool, is_bool, "{name}");
        assert_eq!(symbol.span.map(|span| source.slice(span)), written);
    };
    check("flag", SymbolKind::Definition, true, Some("flag"));
    check("broken", SymbolKind::Definition, false, Some("broken"));
    check("declared", SymbolKind::Declaration, true, Some("declared"));
    check("D_guess", SymbolKind::RegisterField, true, Some("guess"));
    check("counters", SymbolKind::Table, false, Some("counters"));
    check("new_cc", SymbolKind::Hardware, false, None);
    check("SPIP", SymbolKind::Constant, false, None);
}

fn settings(text: &str) -> Result<Settings, Vec<String>> {
    let source = Source::new("hclsim.toml", format!("format = 1\n{text}"));
    Settings::read(source).map_err(|rejection| {
        let errors = rejection.diagnostics.into_iter();
        errors.map(|error| error.message).collect()
    })
}

#[test]
fn a_settings_file_gives_every_option() {
    let text = "isa = 'jm'
                require = ['iaddl', 'leave']
                bits = 32
                datapath = 'SEQ+'
                mem-size = 4096
                constants = { I_JM = 14 }";
    let settings = settings(text).unwrap();
    assert_eq!(settings.isa, ["jm"]);
    assert_eq!(settings.require, ["iaddl", "leave"]);
    assert_eq!(settings.word, Some(WordSize::Bits32));
    assert_eq!(settings.datapath, Some(Datapath::SeqPlus));
    assert_eq!(settings.memory_size, Some(4096));
    assert_eq!(settings.constants, [("I_JM".to_owned(), 14)]);
}

#[test]
fn an_empty_settings_file_leaves_all_to_detection() {
    let settings = settings("").unwrap();
    assert_eq!(settings.word, None);
    assert_eq!(settings.datapath, None);
    assert_eq!(settings.memory_size, None);
    assert!(settings.isa.is_empty());
}

#[test]
fn every_wrong_setting_is_reported() {
    let errors = settings("bits = 16\ndatapath = 'risc'\nmem-size = -1").unwrap_err();
    let expected = [
        "`bits` is 32 or 64",
        "`datapath` is \"seq\", \"seq+\", \"pipe\" or \"bare\"",
        "`mem-size` is from 16 to 67108864 bytes",
    ];
    assert_eq!(errors, expected);
    assert!(settings("bit = 32").unwrap_err()[0].contains("`bit`"));
}

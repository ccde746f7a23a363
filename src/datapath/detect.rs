//! Works out which processor, if any, a file is the logic of.

use super::Datapath;
use super::mistake::Mistake;
use crate::hcl::{Language, Module};
use crate::isa::WordSize;
use crate::source::{Diagnostic, Source, Span};

const PIPE_ONLY: &str = "f_pc f_icode f_ifun f_stat f_predPC d_srcA d_srcB d_dstE d_dstM \
                         d_valA d_valB e_valA e_dstE m_stat w_dstE w_valE w_dstM w_valM \
                         F_stall D_stall D_bubble E_bubble M_bubble W_stall";
const SEQ_ONLY: &str = "icode ifun srcA srcB dstE dstM mem_data new_pc";
const SHARED: &str =
    "instr_valid need_regids need_valC aluA aluB alufun set_cc mem_addr mem_read mem_write Stat";

const BARE_ONLY: &str =
    "reg_srcA reg_srcB reg_dstE reg_dstM reg_inputE reg_inputM mem_input mem_readbit mem_writebit";

const CARRY_OVER: &str =
    "carry your changes over to a second-edition design: `hclsim new y86-32/pipe-std`";

fn defines(module: &Module, name: &str) -> bool {
    module
        .definitions
        .iter()
        .any(|definition| definition.name.text == name)
}

fn count_defined(module: &Module, names: &str) -> usize {
    names
        .split_whitespace()
        .filter(|name| defines(module, name))
        .count()
}

/// `None` means a stand-alone circuit: one with fewer than `enough` of a processor's definitions.
pub fn datapath(source: &Source, module: &Module, enough: usize) -> Option<Datapath> {
    // The handouts' designs tell which simulator they are for in the C that they quote.
    let quotes = |text: &str| {
        let has_text = |&quote| source.slice(quote).replace(' ', "").contains(text);
        module.quotes.iter().any(has_text)
    };
    let says_pipe = quotes("pipeline.h");
    let says_processor = says_pipe || quotes("plusmode");
    let of_pipe = count_defined(module, PIPE_ONLY);
    let of_seq = count_defined(module, SEQ_ONLY);
    let of_both = count_defined(module, SHARED);
    // A bare design may well have all the book's names among its own.
    let of_bare = count_defined(module, BARE_ONLY);
    if of_bare >= 5 && !says_processor {
        return Some(Datapath::Bare);
    }
    if of_pipe + of_seq + of_both < enough && !says_processor {
        return None;
    }
    if of_pipe > of_seq || (of_pipe == of_seq && says_pipe) {
        return Some(Datapath::Pipe);
    }
    Some(match (defines(module, "pc"), defines(module, "new_pc")) {
        (false, true) => Datapath::Seq,
        (true, false) => Datapath::SeqPlus,
        _ if quotes("plusmode=1") => Datapath::SeqPlus,
        _ => Datapath::Seq,
    })
}

pub fn word_size(module: &Module) -> WordSize {
    if module.int_keywords > module.word_keywords {
        WordSize::Bits32
    } else {
        WordSize::Bits64
    }
}

/// The y86js simulator has the book's syntax, but its declarations quote JavaScript.
pub fn y86js(source: &Source, module: &Module) -> Option<Diagnostic> {
    const OBJECTS: [&str; 4] = ["instructionSet.", "ctx.", "registers.", "alufct."];
    let texts = || module.declarations.iter().filter_map(|found| found.text);
    let reads = |text: Span, object: &str| source.slice(text).trim_start().starts_with(object);
    let telltale = texts().find(|&text| reads(text, "instructionSet."))?;
    let in_javascript = texts().filter(|&text| OBJECTS.iter().any(|object| reads(text, object)));
    // A few, which nothing uses, do a design no harm.
    if 2 * in_javascript.count() <= module.declarations.len() {
        return None;
    }
    let error = Diagnostic::error(Mistake::Y86js, telltale);
    Some(error.label("JavaScript, not C").help(CARRY_OVER))
}

/// The first edition's processors have no status, and name their signals otherwise.
pub fn first_edition(module: &Module) -> Option<Diagnostic> {
    const TELLTALES: [&str; 7] = [
        "Bch",
        "pBch",
        "e_Bch",
        "M_Bch",
        "new_F_predPC",
        "new_E_srcA",
        "new_E_valA",
    ];
    if defines(module, "Stat") || module.language == Language::Hclrs {
        return None;
    }
    let declared = module
        .declarations
        .iter()
        .map(|declaration| &declaration.name);
    let defined = module.definitions.iter().map(|definition| &definition.name);
    let mut names = declared.chain(defined);
    let telltale = names.find(|name| TELLTALES.contains(&name.text.as_str()))?;
    let note = "that edition has no `Stat` and no conditional moves, \
                and encodes instructions differently";
    let error = Diagnostic::error(Mistake::FirstEdition, telltale.span);
    Some(
        error
            .label("a first-edition name")
            .note(note)
            .help(CARRY_OVER),
    )
}

//! Works out which processor, if any, a file is the logic of.

use super::Datapath;
use super::mistake::Mistake;
use crate::hcl::Module;
use crate::isa::WordSize;
use crate::source::{Diagnostic, Source};

const PIPE_ONLY: &str = "f_pc f_icode f_ifun f_stat f_predPC d_srcA d_srcB d_dstE d_dstM d_valA d_valB e_valA e_dstE \
                         m_stat w_dstE w_valE w_dstM w_valM F_stall D_stall D_bubble E_bubble M_bubble W_stall";
const SEQ_ONLY: &str = "icode ifun srcA srcB dstE dstM mem_data new_pc";
const SHARED: &str =
    "instr_valid need_regids need_valC aluA aluB alufun set_cc mem_addr mem_read mem_write Stat";

fn defined(module: &Module, names: &str) -> usize {
    names
        .split_whitespace()
        .filter(|name| {
            module
                .definitions
                .iter()
                .any(|found| found.name.text == *name)
        })
        .count()
}

/// How many of the definitions that processors ask for the file has.
pub fn processor_definitions(module: &Module) -> usize {
    [PIPE_ONLY, SEQ_ONLY, SHARED]
        .iter()
        .map(|names| defined(module, names))
        .sum()
}

/// `None` means a stand-alone circuit: one with fewer than `enough` of a processor's definitions.
pub fn datapath(source: &Source, module: &Module, enough: usize) -> Option<Datapath> {
    let quotes = |text: &str| {
        module
            .quotes
            .iter()
            .any(|&quote| source.slice(quote).replace(' ', "").contains(text))
    };
    let (says_pipe, says_plus) = (quotes("pipeline.h"), quotes("plusmode=1"));
    if processor_definitions(module) < enough && !says_pipe && !quotes("plusmode") {
        return None;
    }
    let (pipe, seq) = (defined(module, PIPE_ONLY), defined(module, SEQ_ONLY));
    if pipe > seq || (pipe == seq && says_pipe) {
        return Some(Datapath::Pipe);
    }
    let plus = match (defined(module, "pc"), defined(module, "new_pc")) {
        (0, 1) => false,
        (1, 0) => true,
        _ => says_plus,
    };
    Some(if plus {
        Datapath::SeqPlus
    } else {
        Datapath::Seq
    })
}

pub fn word_size(module: &Module) -> WordSize {
    if module.int_keywords > module.word_keywords {
        WordSize::Bits32
    } else {
        WordSize::Bits64
    }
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
    if defined(module, "Stat") > 0 {
        return None;
    }
    let mut names = module
        .declarations
        .iter()
        .map(|found| &found.name)
        .chain(module.definitions.iter().map(|found| &found.name));
    let telltale = names.find(|name| TELLTALES.contains(&name.text.as_str()))?;
    Some(
        Diagnostic::error(Mistake::FirstEdition, telltale.span)
            .label("a first-edition name")
            .note("that edition has no `Stat` and no conditional moves, and encodes instructions differently")
            .help("carry your changes over to a second-edition design: `hclsim new y86-32/pipe-std`"),
    )
}

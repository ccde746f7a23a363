//! Where the signals that every design has stand: in rows from the bottom up, at these centres.
//!
//! This is the only file of the drawing that names signals or asks which datapath it draws.

use crate::datapath::Stage::{self, Decode, Execute, Fetch, Memory, PcUpdate, WriteBack};
use crate::datapath::{Bank, Datapath, Design, SignalId};

/// One row of the floor plan.
pub struct Row {
    pub stage: Stage,
    /// Each with the `x` of its centre.
    pub signals: Vec<(SignalId, i32)>,
}

type NamedRow = (Stage, &'static [(&'static str, i32)]);

#[rustfmt::skip]
const PIPE: &[NamedRow] = &[
    (Fetch, &[("F_predPC", 95)]),
    (Fetch, &[("need_regids", 54), ("need_valC", 71), ("f_pc", 95)]),
    (Fetch, &[("imem_error", 5), ("imem_icode", 17), ("imem_ifun", 29), ("f_rA", 55), ("f_rB", 65), ("f_valC", 76), ("f_valP", 93), ("f_predPC", 112)]),
    (Fetch, &[("f_stat", 5), ("f_icode", 16), ("f_ifun", 27), ("instr_valid", 42)]),
    (Decode, &[("D_stat", 5), ("D_icode", 15), ("D_ifun", 25), ("D_rA", 55), ("D_rB", 65), ("D_valC", 76), ("D_valP", 88)]),
    (Decode, &[("d_dstE", 35), ("d_dstM", 45), ("d_srcA", 55), ("d_srcB", 65), ("d_rvalA", 95), ("d_rvalB", 110)]),
    (Decode, &[("d_valA", 91), ("d_valB", 115)]),
    (Execute, &[("E_stat", 5), ("E_icode", 15), ("E_ifun", 25), ("E_dstE", 35), ("E_dstM", 45), ("E_srcA", 55), ("E_srcB", 65), ("E_valC", 76), ("E_valA", 91), ("E_valB", 109)]),
    (Execute, &[("set_cc", 65), ("alufun", 77), ("aluA", 91), ("aluB", 107)]),
    (Execute, &[("e_dstE", 35), ("e_Cnd", 54), ("cc", 69), ("new_cc", 86), ("e_valE", 101), ("e_valA", 119)]),
    (Memory, &[("M_stat", 5), ("M_icode", 15), ("M_dstE", 35), ("M_dstM", 45), ("M_Cnd", 55), ("M_valE", 101), ("M_valA", 119)]),
    (Memory, &[("mem_read", 55), ("mem_write", 69), ("mem_addr", 84)]),
    (Memory, &[("m_stat", 5), ("dmem_error", 58), ("m_valM", 84)]),
    (WriteBack, &[("W_stat", 5), ("W_icode", 15), ("W_dstE", 35), ("W_dstM", 45), ("W_valM", 84), ("W_valE", 101)]),
    (WriteBack, &[("Stat", 5), ("w_dstE", 35), ("w_dstM", 47), ("w_valM", 84), ("w_valE", 101)]),
];

#[rustfmt::skip]
const SEQ_START: &[NamedRow] = &[(Fetch, &[("need_regids", 56), ("need_valC", 74), ("pc", 98)])];

#[rustfmt::skip]
const SEQ_PLUS_START: &[NamedRow] = &[
    (PcUpdate, &[("pIcode", 54), ("pIfun", 44), ("pCnd", 64), ("pValM", 88), ("pValC", 100), ("pValP", 112)]),
    (PcUpdate, &[("pc", 98)]),
    (Fetch, &[("need_regids", 56), ("need_valC", 74)]),
];

#[rustfmt::skip]
const SEQ_STAGES: &[NamedRow] = &[
    (Fetch, &[("imem_error", 8), ("imem_icode", 20), ("imem_ifun", 32), ("rA", 60), ("rB", 74), ("valC", 98), ("valP", 116)]),
    (Fetch, &[("instr_valid", 2), ("icode", 20), ("ifun", 32)]),
    (Decode, &[("dstE", 48), ("dstM", 59), ("srcA", 70), ("srcB", 81)]),
    (Decode, &[("valA", 63), ("valB", 85)]),
    (Execute, &[("set_cc", 46), ("alufun", 58), ("aluA", 72), ("aluB", 87)]),
    (Execute, &[("Cnd", 30), ("cc", 46), ("new_cc", 65), ("valE", 84)]),
    (Memory, &[("mem_read", 52), ("mem_write", 67), ("mem_addr", 84), ("mem_data", 100)]),
    (Memory, &[("Stat", 4), ("dmem_error", 54), ("valM", 94)]),
];

const SEQ_END: &[NamedRow] = &[(PcUpdate, &[("new_pc", 98)])];

fn named_rows(datapath: Datapath) -> Vec<NamedRow> {
    match datapath {
        Datapath::Seq => [SEQ_START, SEQ_STAGES, SEQ_END].concat(),
        Datapath::SeqPlus => [SEQ_PLUS_START, SEQ_STAGES].concat(),
        Datapath::Pipe => PIPE.to_vec(),
        Datapath::Bare => Vec::new(),
    }
}

pub fn rows(design: &Design) -> Vec<Row> {
    let mut rows = Vec::new();
    for (stage, names) in named_rows(design.datapath) {
        let signals = names
            .iter()
            .map(|&(name, x)| (design.hardware(name), x))
            .collect();
        rows.push(Row { stage, signals });
    }
    rows
}

/// Every signal that has a place, from the bottom row up.
pub fn signals(design: &Design) -> Vec<SignalId> {
    rows(design)
        .into_iter()
        .flat_map(|row| row.signals)
        .map(|(signal, _)| signal)
        .collect()
}

/// The book's names for [`signals`].
pub fn names(design: &Design) -> Vec<&'static str> {
    named_rows(design.datapath)
        .into_iter()
        .flat_map(|(_, row)| row)
        .map(|&(name, _)| name)
        .collect()
}

/// The registers between the stages, first stage first. They are also the design's first banks.
pub fn pipeline_registers(design: &Design) -> &[Bank] {
    &design.banks[..design.ports.stages().len()]
}

pub fn is_pipeline(design: &Design) -> bool {
    !pipeline_registers(design).is_empty()
}

/// Each pipeline register's stall and then its bubble.
pub fn pipeline_controls(design: &Design) -> Vec<SignalId> {
    pipeline_registers(design)
        .iter()
        .flat_map(|bank| [bank.stall, bank.bubble])
        .flatten()
        .collect()
}

/// The processor's status, which has a box even if it only renames another signal.
pub fn status(design: &Design) -> SignalId {
    design.ports.status
}

/// Whether this is a multiplexer that is drawn wide, with the name of the input that it chooses.
pub fn is_wide(name: &str) -> bool {
    matches!(name, "d_valA" | "d_valB" | "f_pc" | "new_pc" | "pc")
}

/// Whether this is a forwarding multiplexer, which the book feeds from below.
pub fn is_fed_from_below(name: &str) -> bool {
    name.starts_with("d_val")
}

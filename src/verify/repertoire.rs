//! Which instructions a design is tested on.

use crate::datapath::Design;
use crate::engine::{Engine, Interpreter, Watch};
use crate::hcl::ExprKind;
use crate::isa::{Behaviour, Family, InstructionSet, Provenance};

/// What to do about instructions beyond the base set.
#[derive(Clone, Debug, Default)]
pub struct Extras {
    /// Mnemonics to test whether or not the design accepts them.
    pub required: Vec<String>,
    /// Test no others.
    pub base_only: bool,
}

pub struct Repertoire<'a> {
    pub isa: &'a InstructionSet,
    /// The instructions beyond the base set, as indices into `isa`.
    pub extras: Vec<u8>,
    /// First bytes that must end a run with INS.
    pub invalid: Vec<u8>,
    pub notes: Vec<String>,
}

/// The codes above the base set's.
const SPARE_ICODES: std::ops::Range<u8> = 12..16;

impl<'a> Repertoire<'a> {
    pub fn of(design: &'a Design, wanted: &Extras) -> Self {
        let isa = &design.isa;
        let valid = design.wire("instr_valid");
        let mut engine =
            Interpreter::new(&design.netlist, &Watch { stop: design.terminals.stop, nodes: &[valid] });
        let mut accepts = |byte: u8| {
            engine.edit(&mut |state| design.load(state, &[byte]));
            engine.value(valid) != 0
        };
        let (mut extras, mut notes) = (Vec::new(), Vec::new());
        for (index, instruction) in
            (0..).zip(&isa.instructions).filter(|(_, known)| known.provenance != Provenance::Base)
        {
            let (name, is_accepted) = (&instruction.mnemonic, accepts(instruction.code));
            let is_required = wanted.required.iter().any(|required| required.eq_ignore_ascii_case(name));
            let is_hinted =
                instruction.provenance == Provenance::Course || mentions(design, instruction.code >> 4);
            match (is_accepted, instruction.provenance) {
                _ if is_required => extras.push(index),
                _ if wanted.base_only => {}
                (true, Provenance::Assumed) => {
                    notes.push(format!("The design accepts `{name}`, which is tested only with `--isa {name}`."));
                }
                (true, _) => extras.push(index),
                (false, _) if is_hinted => notes.push(format!(
                    "`instr_valid` does not accept `{name}`, so it was not tested; `--require {name}` insists on it."
                )),
                (false, _) => {}
            }
        }
        let unknown = SPARE_ICODES.filter(|&icode| !isa.is_valid(icode << 4));
        let (own, free): (Vec<u8>, Vec<u8>) = unknown.partition(|&icode| mentions(design, icode));
        for icode in
            own.into_iter().filter(|&icode| u64::from(icode) != isa.second_pop() && accepts(icode << 4))
        {
            notes.push(format!(
                "The design has its own instruction with code {icode}; describe it with `--isa` to test it."
            ));
        }
        // A design that accepts every code, even those it says nothing about, has lost its check.
        let mut invalid: Vec<u8> = free.iter().map(|icode| icode << 4).collect();
        if !invalid.iter().all(|&byte| accepts(byte)) {
            invalid.retain(|&byte| !accepts(byte));
        }
        Self { isa, extras, invalid, notes }
    }

    /// The first instruction that behaves so; `ifun` counts on from it.
    pub fn base(&self, behaviour: Behaviour, ifun: u8) -> u8 {
        self.isa.instructions.iter().position(|known| known.behaviour == behaviour).map_or(0, |at| at as u8)
            + ifun
    }
}

/// Whether some definition has `icode` as a number, or as a constant that could be an instruction code.
fn mentions(design: &Design, icode: u8) -> bool {
    design.module.exprs.iter().any(|expr| match &expr.kind {
        ExprKind::Number(value) => *value == u64::from(icode),
        ExprKind::Name(name) => (design.constants.get(name).or_else(|| design.isa.constants.get(name)))
            .is_some_and(|found| {
                matches!(found.family, Family::Icode | Family::Other) && found.value == i64::from(icode)
            }),
        _ => false,
    })
}

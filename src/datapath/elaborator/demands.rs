//! Checks that the file gives the hardware what it asks for, and asks only for what it has.

use super::names::{Binding, Context};
use crate::datapath::builder::Demand;
use crate::datapath::mistake::Mistake;
use crate::datapath::{CacheSide, Datapath, ValueKind};
use crate::isa::Family;
use crate::source::{Diagnostic, Severity, counted, nearest};

impl Context<'_> {
    /// One error that lists every demand that the file does not meet.
    pub(super) fn missing_definitions(&self) -> Option<Diagnostic> {
        let datapath = self.datapath?;
        let name_of = |demand: &Demand| self.circuit.signals[demand.signal].name.as_str();
        let is_missing =
            |name| self.scope.definition(name).is_none() && !self.module.may_have_lost(name);
        let demands = self.circuit.demands.iter();
        let missing = Vec::from_iter(demands.filter(|demand| is_missing(name_of(demand))));
        let name_columns = missing.iter().map(|demand| name_of(demand).len()).max()?;
        let rows = Vec::from_iter(missing.iter().map(|it| self.missing_row(it, name_columns)));

        let count = counted(missing.len() as u64, "definition");
        let error = Diagnostic::about_file(Mistake::Missing { datapath, count });
        let folder = self.circuit.word.pick("y86-32/", "");
        let complete = match datapath {
            Datapath::Bare => "multi-cycle".to_owned(),
            _ => format!("{folder}{}-std", datapath.name()),
        };
        let help = format!("`hclsim new {complete}` writes out a complete design to compare with");
        Some(error.note(rows.join("\n")).help(help))
    }

    fn missing_row(&self, demand: &Demand, name_columns: usize) -> String {
        let signal = &self.circuit.signals[demand.signal];
        let keyword = match signal.kind {
            ValueKind::Bool => "bool",
            _ => self.circuit.word.pick("int ", "word"),
        };
        let mut row = format!(
            "{keyword} {:name_columns$}  {}",
            signal.name, demand.purpose
        );
        let spare = self.defined_names().filter(|name| !self.is_demanded(name));
        if let Some(similar) = nearest(&signal.name, spare) {
            row += &format!(" (is `{similar}` meant to be this?)");
        }
        row
    }

    pub(super) fn warn_of_ignored_caches(&mut self) {
        for side in CacheSide::BOTH {
            let name = side.busy_signal();
            if self.circuit.hardware.contains_key(name) && !self.module.mentions(name) {
                let mut warning = Diagnostic::about_file(Mistake::CacheIgnored(name));
                warning.severity = Severity::Warning;
                self.diagnostics
                    .push(warning.help("`hclsim new pipe-cache` writes out a design that waits"));
            }
        }
    }

    /// A course's header may name ALU functions that only its own C code has.
    pub(super) fn warn_of_undefined_functions(&mut self) {
        let defined = self.isa.functions.alu_constants();
        let mut need_no_warning: Vec<i64> = defined.map(|(_, code)| code.into()).collect();
        if let Some(none) = self.isa.constants.get("A_NONE") {
            need_no_warning.push(none.value);
        }
        for (expr, binding) in self.module.exprs.iter().zip(&self.bindings) {
            let Some((Binding::Constant(constant), _)) = *binding else {
                continue;
            };
            if constant.family != Family::AluFunction || need_no_warning.contains(&constant.value) {
                continue;
            }
            need_no_warning.push(constant.value);
            let warning =
                Diagnostic::warning(Mistake::UndefinedFunction(constant.value), expr.span);
            let help = "describe it in an `[[alu]]` section of a file for `--isa`";
            self.diagnostics.push(warning.help(help));
        }
    }
}

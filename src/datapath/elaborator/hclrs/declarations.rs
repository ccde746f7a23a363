//! Finds every name that an HCLRS file has, and checks that each wire has one driver.

use indexmap::IndexMap;

use super::constants;
use crate::datapath::elaborator::names::Context;
use crate::datapath::mistake::Mistake;
use crate::datapath::processors::bare::{INSTRUCTION_BITS, INSTRUCTION_WIRE, PORTS};
use crate::hcl::hclrs::Meaning;
use crate::hcl::{ExprKind, Field, Name, RegisterBank};
use crate::source::{Diagnostic, Span, listed, nearest};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Driver {
    /// The file must assign it.
    File,
    /// The file may, and then it may read it too.
    Optional,
    Hardware,
    Register,
    Constant,
}

struct Declared {
    meaning: Meaning,
    driver: Driver,
    span: Option<Span>,
}

struct Declarer<'c, 'a> {
    context: &'c mut Context<'a>,
    names: IndexMap<String, Declared>,
}

/// The letters of `fD`. A wrong name has none.
pub fn letters(bank: &RegisterBank) -> Option<(char, char)> {
    match *bank.name.text.as_bytes() {
        [input @ b'a'..=b'z', output @ b'A'..=b'Z'] => Some((input.into(), output.into())),
        _ => None,
    }
}

pub fn width_of(context: &Context, field: &Field) -> u32 {
    match *context.module.kind(field.width) {
        ExprKind::Number(width) => width as u32,
        _ => unreachable!("the parser takes only a number for a width"),
    }
}

pub fn declare(context: &mut Context) -> IndexMap<String, Meaning> {
    let mut declarer = Declarer {
        context,
        names: IndexMap::new(),
    };
    declarer.add_built_in();
    declarer.add_the_files();
    declarer.check_assignments();
    declarer.check_ports();
    let names = declarer.names.into_iter();
    names.map(|(name, it)| (name, it.meaning)).collect()
}

impl Declarer<'_, '_> {
    fn report(&mut self, error: Diagnostic) {
        self.context.diagnostics.push(error);
    }

    fn add(&mut self, name: &str, meaning: Meaning, driver: Driver, span: Option<Span>) {
        let Some(earlier) = self.names.get(name) else {
            let declared = Declared {
                meaning,
                driver,
                span,
            };
            self.names.insert(name.to_owned(), declared);
            return;
        };
        let mut error = Diagnostic::about_file(Mistake::DeclaredAgain(name.to_owned()));
        error.span = span;
        let error = match earlier.span {
            Some(first) => error.related(first, "also declared here"),
            None => error.note("it is built in, and needs no declaration"),
        };
        self.report(error);
    }

    fn add_built_in(&mut self) {
        for (name, (value, _)) in constants::built_in(self.context.isa) {
            let meaning = Meaning::Constant(Some(value));
            self.add(&name, meaning, Driver::Constant, None);
        }
        let instruction = Meaning::Wire(INSTRUCTION_BITS);
        self.add(INSTRUCTION_WIRE, instruction, Driver::Hardware, None);
        for port in &PORTS {
            for &name in port.inputs.iter().chain(port.output.as_slice()) {
                let circuit = &self.context.circuit;
                let meaning = Meaning::Wire(circuit.builder.width(circuit.wire(name)));
                let driver = if port.output == Some(name) {
                    Driver::Hardware
                } else {
                    Driver::Optional
                };
                // Both ports of the data memory have `mem_addr`.
                if !self.names.contains_key(name) {
                    self.add(name, meaning, driver, None);
                }
            }
        }
    }

    fn add_the_files(&mut self) {
        let module = self.context.module;
        for constant in &module.constants {
            let Name { text, span } = &constant.name;
            self.add(text, Meaning::Constant(None), Driver::Constant, Some(*span));
        }
        for wire in &module.wires {
            let Name { text, span } = &wire.name;
            self.add(text, Meaning::Wire(wire.width), Driver::File, Some(*span));
        }
        for bank in &module.registers {
            self.add_bank(bank);
        }
    }

    fn add_bank(&mut self, bank: &RegisterBank) {
        let Some((input, output)) = letters(bank) else {
            let error = Diagnostic::error(Mistake::RegisterName, bank.name.span);
            return self
                .report(error.note("a field `x` of `fD` is loaded from `f_x` and read as `D_x`"));
        };
        for field in &bank.fields {
            let Name { text, span } = &field.name;
            let width = width_of(self.context, field);
            let name = format!("{output}_{text}");
            self.add(&name, Meaning::Wire(width), Driver::Register, Some(*span));
            self.add_input(format!("{input}_{text}"), width, Driver::File, *span);
        }
        for control in ["stall", "bubble"] {
            let name = format!("{control}_{output}");
            self.add_input(name, 1, Driver::Optional, bank.name.span);
        }
    }

    /// One wire may feed several registers, and may also be declared by `wire`.
    fn add_input(&mut self, name: String, width: u32, driver: Driver, span: Span) {
        let is_that_wire = self.names.get(&name).is_some_and(|earlier| {
            matches!((earlier.meaning, earlier.driver), (Meaning::Wire(its), Driver::File | Driver::Optional) if its == width)
        });
        if !is_that_wire {
            self.add(&name, Meaning::Wire(width), driver, Some(span));
        }
    }

    fn is_assigned(&self, name: &str) -> bool {
        self.context.scope.definition(name).is_some() || self.context.module.may_have_lost(name)
    }

    fn check_assignments(&mut self) {
        let module = self.context.module;
        let unassigned = self.names.iter().filter(|(name, declared)| {
            matches!(declared.driver, Driver::File | Driver::Optional) && !self.is_assigned(name)
        });
        let unassigned = Vec::from_iter(unassigned.map(|(name, _)| name.as_str()));
        let mut errors = Vec::new();
        for Name { text, span } in module.definitions.iter().map(|definition| &definition.name) {
            let unassignable =
                |why| Diagnostic::error(Mistake::Unassignable(text.clone(), why), *span);
            errors.push(match self.names.get(text).map(|declared| declared.driver) {
                Some(Driver::File | Driver::Optional) => continue,
                None if module.may_have_lost(text) => continue,
                Some(Driver::Hardware) => unassignable("an output of the hardware"),
                Some(Driver::Constant) => unassignable("a constant"),
                Some(Driver::Register) => unassignable("a register's output")
                    .help("assign its input, which starts with the register's small letter"),
                None => Diagnostic::error(Mistake::UndeclaredTarget(text.clone()), *span)
                    .help(format!("declare it, as in `wire {text} : 64;`"))
                    .suggest(nearest(text, unassigned.iter().copied().take(1000))),
            });
        }
        for name in &unassigned {
            let declared = &self.names[*name];
            if let (Driver::File, Some(span)) = (declared.driver, declared.span) {
                let error = Diagnostic::error(Mistake::Unassigned((*name).to_owned()), span);
                errors.push(error.help(format!("add `{name} = ...;`")));
            }
        }
        for expr in &module.exprs {
            if let ExprKind::Name(name) = &expr.kind
                && let Some(declared) = self.names.get(name)
                && declared.driver == Driver::Optional
                && !self.is_assigned(name)
            {
                let mistake = Mistake::Unassigned(name.clone());
                errors.push(Diagnostic::error(mistake, expr.span));
            }
        }
        self.context.diagnostics.extend(errors);
    }

    /// A port of the hardware is wired wholly or not at all, unless it is switched off.
    fn check_ports(&mut self) {
        let module = self.context.module;
        let definition =
            |name: &str| Some(&module.definitions[self.context.scope.definition(name)?]);
        let is_zero = |name: &str| {
            definition(name).is_some_and(|it| match module.kind(module.bare(it.body)) {
                ExprKind::Number(value) => *value == 0,
                ExprKind::Name(name) => name.eq_ignore_ascii_case("false"),
                _ => false,
            })
        };
        let read_at = |name: &str| {
            let mut exprs = module.exprs.iter();
            exprs.find(|expr| matches!(&expr.kind, ExprKind::Name(read) if read == name))
        };
        let mut errors = Vec::new();
        for port in &PORTS {
            let missing = Vec::from_iter(port.inputs.iter().filter(|name| !self.is_assigned(name)));
            let read = port.output.and_then(read_at).map(|expr| expr.span);
            let first = port.inputs.iter().find_map(|name| definition(name));
            let begun = first.map(|it| it.name.span);
            let is_off = port.enable.is_some_and(is_zero);
            let place = read.or(begun.filter(|_| !is_off));
            if missing.is_empty() || place.is_none() && !port.is_required {
                continue;
            }
            let missing = listed(missing.iter().map(|name| format!("`{name}`")), "and");
            let mut error = Diagnostic::about_file(Mistake::PortNeeds(port.name, missing));
            error.span = place;
            error.help = port
                .enable
                .map(|enable| format!("to do without it, write `{enable} = 0;`"));
            errors.push(error);
        }
        self.context.diagnostics.extend(errors);
    }
}

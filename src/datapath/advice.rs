//! Explains a name that means nothing here.

use super::Datapath;
use super::builder::CircuitBuilder;
use super::mistake::Mistake;
use super::names::{Context, hcl_constants, hcl_name};
use crate::isa::{BundledExtension, Catalogue, DEFAULT_MEMORY};
use crate::source::{Diagnostic, Span, listed, nearest};

/// Looking for a near name is slow, and nobody reads this many messages.
const MOST_ADVISED: usize = 100;

impl Context<'_> {
    pub(super) fn report_unknown_name(&mut self, name: &str, span: Span) {
        let headline = Mistake::UnknownName(name.to_owned());
        let mut recent = self.diagnostics.iter_mut().take(MOST_ADVISED);
        if let Some(first) = recent.find(|found| {
            found.span.is_some_and(|at| self.source.slice(at) == name) && found.is_error()
        }) {
            // One slip is one message, however often it is repeated.
            return first
                .related
                .extend((first.related.len() < 4).then(|| (span, "and here".to_owned())));
        }
        if self.module.may_have_lost(name) {
            return;
        }
        if self.diagnostics.len() >= MOST_ADVISED {
            return self.diagnostics.push(Diagnostic::error(headline, span));
        }
        let module = self.module;
        let own = module
            .definitions
            .iter()
            .map(|found| &found.name)
            .chain(module.declarations.iter().map(|found| &found.name));
        let provided = self
            .own
            .keys()
            .chain(self.circuit.hardware.keys())
            .chain(self.constants.keys());
        let similar = nearest(
            name,
            own.map(|name| &name.text)
                .chain(provided)
                .map(String::as_str),
        );
        let same_letters = similar.is_some_and(|similar| similar.eq_ignore_ascii_case(name));

        let elsewhere = (!same_letters).then(|| {
            self.other_edition(name, span, true)
                .or_else(|| self.other_datapath(name, span))
        });
        let error = elsewhere.flatten().unwrap_or_else(|| {
            let error = Diagnostic::error(headline, span);
            match (self.wrong_stage(name), name.to_ascii_lowercase().as_str()) {
                (Some((note, help)), _) => error.note(note).help(help),
                (_, "true" | "default" | "else" | "otherwise") => {
                    error.help("write `1` for true, and `1 : value;` for a default arm")
                }
                (_, "false") => error.help("write `0` for false"),
                _ if extension_for(name.strip_prefix('I').unwrap_or_default()).is_some() => {
                    error.help(self.how_to_supply(&format!("I_{}", &name[1..])))
                }
                _ if similar.is_some() => error.suggest(similar),
                _ if self.datapath.is_none() => error.help(format!(
                    "to make it an input, declare it: `boolsig {name} '{name}'`"
                )),
                _ if name.starts_with('I') && !name.contains(char::is_lowercase) => {
                    error.help(self.how_to_supply(&format!("I_{}", &name[1..])))
                }
                _ => error.help(format!(
                    "define it with `bool {name} = ...;` or `word {name} = ...;`"
                )),
            }
        });
        self.diagnostics.push(error);
    }

    pub(super) fn unknown_c_name(&self, name: &str, span: Span) -> Diagnostic {
        let is_constant = !name.contains(char::is_lowercase);
        let mistake = if is_constant {
            Mistake::UnknownConstant
        } else {
            Mistake::UnknownVariable
        };
        let error = Diagnostic::error(mistake(name.to_owned()), span);
        if self.diagnostics.len() >= MOST_ADVISED {
            return error;
        }
        if let Some(error) = self.other_edition(name, span, false) {
            return error;
        }
        let known = self
            .circuit
            .c_names
            .keys()
            .chain(self.isa.constants.keys())
            .map(String::as_str);
        if is_constant {
            let is_bundled = extension_for(name.trim_start_matches("I_")).is_some();
            let similar = nearest(name, known).filter(|_| !is_bundled);
            let error = similar.into_iter().fold(error, |error, similar| {
                error.note(format!("there is a constant `{similar}`"))
            });
            return error.help(self.how_to_supply(name));
        }
        if let Some((register, _)) = name.split_once("->") {
            let fields: Vec<&str> = known
                .clone()
                .filter_map(|known| known.strip_prefix(register)?.strip_prefix("->"))
                .collect();
            if !fields.is_empty() {
                let error = error.note(format!("`{register}` has {}", listed(fields, "and")));
                return match nearest(name, known).filter(|similar| similar.eq_ignore_ascii_case(name)) {
                    None => error.help(
                        "add a field of your own with `register`, as in `register fD { guess : 1 = 0; }`",
                    ),
                    similar => error.suggest(similar),
                };
            }
        }
        match self
            .other_circuits()
            .find(|(_, circuit)| circuit.c_names.contains_key(name))
        {
            Some((other, _)) => error
                .note(format!("{other} has it"))
                .suggest(nearest(name, known)),
            None => error
                .note("no C is run: a declaration can use only the simulator's own wires")
                .suggest(nearest(name, known)),
        }
    }

    fn how_to_supply(&self, c_name: &str) -> String {
        let general = format!(
            "give its value with `-D {c_name}=N`, or keep the design beside the handout's `../misc/isa.h`"
        );
        match extension_for(c_name.trim_start_matches("I_")) {
            Some(bundled) => {
                format!("pass `--isa {bundled}` for the usual `{bundled}`; or {general}")
            }
            None => format!("if your course added it, {general}"),
        }
    }

    fn other_edition(&self, name: &str, span: Span, is_hcl: bool) -> Option<Diagnostic> {
        let (here, other) = (self.circuit.word, self.circuit.word.other());
        let there = Catalogue::default().instruction_set(other).ok()?;
        let constants = if is_hcl {
            hcl_constants(&there)
        } else {
            there.constants
        };
        let wanted = constants.get(name).filter(|_| !name.contains("LEAVE"))?;
        let mut twins = self
            .isa
            .constants
            .iter()
            .filter(|(_, twin)| (twin.family, twin.value) == (wanted.family, wanted.value));
        let twin = twins.next().map(|(c_name, _)| {
            if is_hcl {
                hcl_name(c_name, self.isa)
            } else {
                c_name.clone()
            }
        });
        let error = Diagnostic::error(
            Mistake::OtherEdition {
                name: name.to_owned(),
                other,
                here,
            },
            span,
        );
        Some(
            error
                .note(
                    "`word` and `wordsig` make a design 64-bit; `int` and `intsig` make it 32-bit",
                )
                .suggest(twin),
        )
    }

    fn other_circuits(&self) -> impl Iterator<Item = (Datapath, CircuitBuilder)> {
        let others = Datapath::ALL
            .into_iter()
            .filter(|&other| self.datapath.is_some_and(|here| here != other));
        others.map(|other| (other, other.build(self.isa, DEFAULT_MEMORY).0))
    }

    fn other_datapath(&self, name: &str, span: Span) -> Option<Diagnostic> {
        let (other, _) = self
            .other_circuits()
            .find(|(_, circuit)| circuit.hardware.contains_key(name))?;
        let error = Diagnostic::error(
            Mistake::OtherDatapath {
                name: name.to_owned(),
                other,
                here: self.datapath?,
            },
            span,
        );
        let copies = self.copies_of(name);
        Some(
            match name
                .split_once('_')
                .map(|(_, field)| field)
                .filter(|field| self.circuit.hardware.contains_key(*field))
            {
                Some(field) => error
                    .note("with one instruction at a time, names need no stage letter")
                    .suggest(Some(field)),
                None if copies.is_empty() => error,
                None => error.help(format!(
                    "each stage holds a different instruction, so choose {}",
                    listed(copies, "or")
                )),
            },
        )
    }

    /// The signals that carry `field` in some stage.
    fn copies_of(&self, field: &str) -> Vec<String> {
        let names = "fDdEeMmW".chars().map(|letter| format!("{letter}_{field}"));
        let is_own = |name: &String| {
            self.circuit.hardware.get(name).is_some_and(|&id| {
                !matches!(self.circuit.signals[id].driver, super::Driver::Passed(_))
            })
        };
        names
            .filter(is_own)
            .map(|name| format!("`{name}`"))
            .collect()
    }

    /// For a name like `E_valE`, whose field exists but not there: why not, and where it is.
    fn wrong_stage(&self, name: &str) -> Option<(String, String)> {
        let (letter, field) = name
            .split_once('_')
            .filter(|(letter, _)| letter.len() == 1 && "FDEMWfdemw".contains(letter))?;
        let copies = self.copies_of(field);
        let (upper, lower) = (letter.to_ascii_uppercase(), letter.to_ascii_lowercase());
        let stage = super::Stage::of_letter(letter.chars().next()?)?.name();
        let note = format!(
            "`{upper}_` names a field of pipeline register {upper}; `{lower}_` names a value that the {stage} stage computes"
        );
        let twin = format!("{}_{field}", if letter == upper { lower } else { upper });
        let help = match self.circuit.hardware.contains_key(&twin) {
            true => format!("did you mean `{twin}`?"),
            false if copies.is_empty() => return None,
            false => format!(
                "`{field}` is in {}; `register` can add it to another",
                listed(copies, "and")
            ),
        };
        Some((note, help))
    }
}

fn extension_for(mnemonic: &str) -> Option<&'static str> {
    BundledExtension::named(mnemonic).map(|bundled| bundled.name)
}

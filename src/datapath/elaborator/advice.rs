//! Explains a name that means nothing here.

use super::names::{Context, hcl_constants, hcl_name};
use crate::datapath::builder::CircuitBuilder;
use crate::datapath::mistake::Mistake;
use crate::datapath::{Datapath, Driver, Stage};
use crate::isa::{BundledExtension, Catalogue, Constant, DEFAULT_MEMORY};
use crate::source::{Diagnostic, Span, listed, nearest};

/// Looking for a near name is slow, and nobody reads this many messages.
const MOST_ADVISED: usize = 100;
/// How many further uses of an unknown name its message points to.
const MOST_REPEATS: usize = 4;

/// Constants have one name in HCL and another in a declaration's C text.
#[derive(Clone, Copy)]
enum Language {
    Hcl,
    C,
}

impl Context<'_> {
    pub(super) fn report_unknown_name(&mut self, name: &str, span: Span) {
        // One slip is one message, however often it is repeated.
        if let Some(earlier) = self.error_about(name) {
            if earlier.related.len() < MOST_REPEATS {
                earlier.related.push((span, "and here".to_owned()));
            }
            return;
        }
        if self.module.may_have_lost(name) {
            return;
        }
        let error = self.unknown_hcl_name(name, span);
        self.diagnostics.push(error);
    }

    fn error_about(&mut self, name: &str) -> Option<&mut Diagnostic> {
        let source = self.source;
        let is_at_name = |span| source.slice(span) == name;
        let mut advised = self.diagnostics.iter_mut().take(MOST_ADVISED);
        advised.find(|diagnostic| diagnostic.is_error() && diagnostic.span.is_some_and(is_at_name))
    }

    fn unknown_hcl_name(&self, name: &str, span: Span) -> Diagnostic {
        let error = Diagnostic::error(Mistake::UnknownName(name.to_owned()), span);
        if self.diagnostics.len() >= MOST_ADVISED {
            return error;
        }
        let similar = self.nearest_hcl_name(name);
        let differs_only_in_case =
            similar.is_some_and(|similar| similar.eq_ignore_ascii_case(name));
        if !differs_only_in_case {
            if let Some(error) = self.other_edition(name, span, Language::Hcl) {
                return error;
            }
            if let Some(error) = self.other_datapath(name, span) {
                return error;
            }
        }
        match self.wrong_stage(name) {
            Some(WrongStage { note, help }) => error.note(note).help(help),
            None => self.add_likeliest_fix(error, name, similar),
        }
    }

    fn nearest_hcl_name(&self, name: &str) -> Option<&str> {
        let defined = self
            .module
            .definitions
            .iter()
            .map(|definition| &definition.name.text);
        let declared = self
            .module
            .declarations
            .iter()
            .map(|declaration| &declaration.name.text);
        let known = defined
            .chain(declared)
            .chain(self.own.keys())
            .chain(self.circuit.hardware.keys())
            .chain(self.constants.keys());
        nearest(name, known.map(String::as_str))
    }

    fn add_likeliest_fix(
        &self,
        error: Diagnostic,
        name: &str,
        similar: Option<&str>,
    ) -> Diagnostic {
        match name.to_ascii_lowercase().as_str() {
            "true" | "default" | "else" | "otherwise" => {
                return error.help("write `1` for true, and `1 : value;` for a default arm");
            }
            "false" => return error.help("write `0` for false"),
            _ => {}
        }
        // The book names an instruction's code by its mnemonic: `IJM` for `jm`.
        let mnemonic = name.strip_prefix('I');
        if let Some(mnemonic) = mnemonic
            && extension_for(mnemonic).is_some()
        {
            return error.help(how_to_supply(&format!("I_{mnemonic}")));
        }
        if similar.is_some() {
            return error.suggest(similar);
        }
        if self.datapath.is_none() {
            return error.help(format!(
                "to make it an input, declare it: `boolsig {name} '{name}'`"
            ));
        }
        if let Some(mnemonic) = mnemonic
            && looks_like_constant(name)
        {
            return error.help(how_to_supply(&format!("I_{mnemonic}")));
        }
        error.help(format!(
            "define it with `bool {name} = ...;` or `word {name} = ...;`"
        ))
    }

    pub(super) fn unknown_c_name(&self, name: &str, span: Span) -> Diagnostic {
        let is_constant = looks_like_constant(name);
        let mistake = if is_constant {
            Mistake::UnknownConstant(name.to_owned())
        } else {
            Mistake::UnknownVariable(name.to_owned())
        };
        let error = Diagnostic::error(mistake, span);
        if self.diagnostics.len() >= MOST_ADVISED {
            return error;
        }
        if let Some(error) = self.other_edition(name, span, Language::C) {
            return error;
        }
        if is_constant {
            self.advise_on_c_constant(error, name)
        } else {
            self.advise_on_c_variable(error, name)
        }
    }

    fn known_c_names(&self) -> impl Iterator<Item = &str> {
        let variables = self.circuit.c_names.keys();
        variables
            .chain(self.isa.constants.keys())
            .map(String::as_str)
    }

    fn advise_on_c_constant(&self, mut error: Diagnostic, name: &str) -> Diagnostic {
        let is_bundled = extension_for(name.trim_start_matches("I_")).is_some();
        if !is_bundled && let Some(similar) = nearest(name, self.known_c_names()) {
            error = error.note(format!("there is a constant `{similar}`"));
        }
        error.help(how_to_supply(name))
    }

    fn advise_on_c_variable(&self, error: Diagnostic, name: &str) -> Diagnostic {
        let similar = nearest(name, self.known_c_names());
        if let Some((register, _)) = name.split_once("->")
            && let Some(fields) = self.c_fields_of(register)
        {
            let error = error.note(format!("`{register}` has {fields}"));
            if similar.is_some_and(|similar| similar.eq_ignore_ascii_case(name)) {
                return error.suggest(similar);
            }
            return error.help(
                "add a field of your own with `register`, as in `register fD { guess : 1 = 0; }`",
            );
        }
        let note = match self.other_datapath_with(|circuit| circuit.c_names.contains_key(name)) {
            Some(other) => format!("{other} has it"),
            None => "no C is run: a declaration can use only the simulator's own wires".to_owned(),
        };
        error.note(note).suggest(similar)
    }

    /// The fields of a pipeline register such as `if_id_curr`, listed for a message.
    fn c_fields_of(&self, register: &str) -> Option<String> {
        let prefix = format!("{register}->");
        let fields: Vec<&str> = self
            .known_c_names()
            .filter_map(|known| known.strip_prefix(&prefix))
            .collect();
        if fields.is_empty() {
            return None;
        }
        Some(listed(fields, "and"))
    }

    /// The error for a constant of the other word size, such as `IRRMOVL` in a 64-bit design.
    fn other_edition(&self, name: &str, span: Span, language: Language) -> Option<Diagnostic> {
        // Courses add `leave` to Y86-64 too, so its name says nothing about the edition.
        if name.contains("LEAVE") {
            return None;
        }
        let here = self.circuit.word;
        let other = here.other();
        let other_isa = Catalogue::default().instruction_set(other).ok()?;
        let constants = match language {
            Language::Hcl => hcl_constants(&other_isa),
            Language::C => other_isa.constants,
        };
        let counterpart = self.name_of_constant(*constants.get(name)?, language);
        let mistake = Mistake::OtherEdition {
            name: name.to_owned(),
            other,
            here,
        };
        let note = "`word` and `wordsig` make a design 64-bit; `int` and `intsig` make it 32-bit";
        Some(
            Diagnostic::error(mistake, span)
                .note(note)
                .suggest(counterpart),
        )
    }

    fn name_of_constant(&self, wanted: Constant, language: Language) -> Option<String> {
        let is_wanted =
            |known: &Constant| known.family == wanted.family && known.value == wanted.value;
        let (c_name, _) = self
            .isa
            .constants
            .iter()
            .find(|(_, known)| is_wanted(known))?;
        Some(match language {
            Language::Hcl => hcl_name(c_name, self.isa),
            Language::C => c_name.clone(),
        })
    }

    fn other_datapath_with(&self, has_it: impl Fn(&CircuitBuilder) -> bool) -> Option<Datapath> {
        let here = self.datapath?;
        let mut others = Datapath::ALL.into_iter().filter(|&other| other != here);
        others.find(|other| {
            let mut circuit = CircuitBuilder::new(self.isa, self.module.language);
            other.build(
                &mut circuit,
                DEFAULT_MEMORY,
                crate::datapath::Caches::default(),
            );
            has_it(&circuit)
        })
    }

    /// The error for a signal of another datapath, such as `D_icode` in SEQ.
    fn other_datapath(&self, name: &str, span: Span) -> Option<Diagnostic> {
        let mistake = Mistake::OtherDatapath {
            name: name.to_owned(),
            other: self.other_datapath_with(|circuit| circuit.hardware.contains_key(name))?,
            here: self.datapath?,
        };
        let error = Diagnostic::error(mistake, span);
        if let Some((_, field)) = name.split_once('_')
            && self.circuit.hardware.contains_key(field)
        {
            let note = "with one instruction at a time, names need no stage letter";
            return Some(error.note(note).suggest(Some(field)));
        }
        let carriers = self.carriers_of(name);
        if carriers.is_empty() {
            return Some(error);
        }
        let choices = listed(carriers, "or");
        Some(error.help(format!(
            "each stage holds a different instruction, so choose {choices}"
        )))
    }

    /// The quoted names of the signals that carry `field` in some stage, less those that only pass
    /// it on.
    fn carriers_of(&self, field: &str) -> Vec<String> {
        let mut carriers = Vec::new();
        for letter in "fDdEeMmW".chars() {
            let name = format!("{letter}_{field}");
            if let Some(&signal) = self.circuit.hardware.get(&name)
                && !matches!(self.circuit.signals[signal].driver, Driver::Passed(_))
            {
                carriers.push(format!("`{name}`"));
            }
        }
        carriers
    }

    fn wrong_stage(&self, name: &str) -> Option<WrongStage> {
        let (prefix, field) = name.split_once('_')?;
        let letter: char = prefix.parse().ok()?;
        let stage = Stage::of_letter(letter)?.name();
        let upper = letter.to_ascii_uppercase();
        let lower = letter.to_ascii_lowercase();
        let other_case = if letter == upper { lower } else { upper };
        let counterpart = format!("{other_case}_{field}");
        let carriers = self.carriers_of(field);
        let help = if self.circuit.hardware.contains_key(&counterpart) {
            format!("did you mean `{counterpart}`?")
        } else if carriers.is_empty() {
            return None;
        } else {
            let places = listed(carriers, "and");
            format!("`{field}` is in {places}; `register` can add it to another")
        };
        let note = format!(
            "`{upper}_` names a field of pipeline register {upper}; \
             `{lower}_` names a value that the {stage} stage computes"
        );
        Some(WrongStage { note, help })
    }
}

/// For a name like `E_valE`, whose field exists but not there: why not, and where it is.
struct WrongStage {
    note: String,
    help: String,
}

fn looks_like_constant(name: &str) -> bool {
    !name.contains(char::is_lowercase)
}

fn how_to_supply(c_name: &str) -> String {
    let general = format!(
        "give its value with `-D {c_name}=N`, \
         or keep the design beside the handout's `../misc/isa.h`"
    );
    match extension_for(c_name.trim_start_matches("I_")) {
        Some(bundled) => format!("pass `--isa {bundled}` for the usual `{bundled}`; or {general}"),
        None => format!("if your course added it, {general}"),
    }
}

fn extension_for(mnemonic: &str) -> Option<&'static str> {
    BundledExtension::named(mnemonic).map(|bundled| bundled.name)
}

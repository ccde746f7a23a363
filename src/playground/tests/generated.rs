//! Generates the JavaScript's types and sentences, and checks that the files in the tree match.

use std::any::TypeId;
use std::collections::BTreeMap;
use std::path::Path;

use indexmap::IndexMap;
use serde_json::json;
use ts_rs::{Config, TS, TypeVisitor};

use crate::playground::Request;
use crate::playground::replies::{Answer, ProblemReply};
use crate::report::why::sentences;
use crate::source::Span;
use crate::trace::Reason;
use crate::view::page::ReasonKind;

const COMMAND: &str = "UPDATE_GENERATED=1 cargo test --lib generated::";

fn assert_is_current(name: &str, body: &str) {
    let scripts = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/view/page/script");
    let path = scripts.join(name);
    let text = format!("// Generated from the Rust by `{COMMAND}`. Do not edit.\n\n{body}");
    if std::env::var_os("UPDATE_GENERATED").is_some() {
        std::fs::write(&path, &text).unwrap();
    }
    let is_current = std::fs::read_to_string(&path).is_ok_and(|found| found == text);
    assert!(is_current, "{name} is stale: rewrite it with `{COMMAND}`");
}

/// Each visited type and all that it uses, by name.
#[derive(Default)]
struct Declarations(BTreeMap<String, (TypeId, String)>);

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        // Built-in types need no declaration.
        if T::output_path().is_none() {
            return;
        }
        // `JSON.parse` makes no `bigint`.
        let config = Config::new().with_large_int("number");
        let name = T::ident(&config);
        let docs = T::docs().unwrap_or_default();
        let text = format!("{docs}export {}\n", T::decl(&config));
        match self.0.insert(name.clone(), (TypeId::of::<T>(), text)) {
            Some((id, _)) => assert_eq!(id, TypeId::of::<T>(), "two types are named {name}"),
            None => T::visit_dependencies(self),
        }
    }
}

#[test]
fn the_types_are_current() {
    let mut declarations = Declarations::default();
    declarations.visit::<Request>();
    declarations.visit::<Answer>();
    declarations.visit::<ProblemReply>();
    let texts = Vec::from_iter(declarations.0.into_values().map(|(_, text)| text));
    assert_is_current("types.d.ts", &texts.join("\n").replace(" \n", "\n"));
}

#[test]
fn the_sentences_are_current() {
    // `tsc` objects if a kind is missing here.
    let reasons = [
        Reason::Arm(Span::new(0, 0)),
        Reason::NoArm,
        Reason::Expression(Span::new(0, 0)),
        Reason::Unit,
        Reason::Written { ago: 0 },
        Reason::Loaded { ago: 0 },
        Reason::Bubbled { ago: 0 },
        Reason::SinceReset,
        Reason::SinceBeforeRecording,
    ];
    let reasons = IndexMap::<_, _>::from(reasons.map(|reason| {
        let sentence = sentences::reason(reason, "{quotation}", "{block}", "{cycle}");
        (ReasonKind::of(reason), sentence)
    }));
    let others = json!({
        "quotation": sentences::quotation("{line}", "{text}"),
        "by": sentences::by("{instruction}"),
        "inCycle": sentences::in_cycle("{cycle}"),
        "passedOver": sentences::passed_over("{condition}", "{values}"),
        "moreArms": sentences::more_arms("{count}"),
    });
    let reasons = json!(reasons);
    let body =
        format!("export const REASONS = {reasons:#};\n\nexport const SENTENCES = {others:#};\n");
    assert_is_current("sentences.js", &body);
}

//! The page's ES modules, carried inside it as `data:` URLs.
//!
//! A module at such a URL cannot import by a relative path. So they import each other as
//! `hclsim/NAME.js`, and an import map says what those names are.

use indexmap::IndexMap;
use serde::Serialize;

const MODULES: &[(&str, &str)] = &[
    ("hclsim/address.js", include_str!("script/address.js")),
    ("hclsim/controls.js", include_str!("script/controls.js")),
    ("hclsim/datapath.js", include_str!("script/datapath.js")),
    ("hclsim/diagram.js", include_str!("script/diagram.js")),
    ("hclsim/dom.js", include_str!("script/dom.js")),
    ("hclsim/figures.js", include_str!("script/figures.js")),
    ("hclsim/gates.js", include_str!("script/gates.js")),
    ("hclsim/inspector.js", include_str!("script/inspector.js")),
    ("hclsim/listing.js", include_str!("script/listing.js")),
    ("hclsim/logic.js", include_str!("script/logic.js")),
    ("hclsim/packing.js", include_str!("script/packing.js")),
    ("hclsim/page.js", include_str!("script/page.js")),
    ("hclsim/panels.js", include_str!("script/panels.js")),
    ("hclsim/places.js", include_str!("script/places.js")),
    ("hclsim/profile.js", include_str!("script/profile.js")),
    ("hclsim/run.js", include_str!("script/run.js")),
    ("hclsim/sentences.js", include_str!("script/sentences.js")),
    ("hclsim/source.js", include_str!("script/source.js")),
    ("hclsim/stack.js", include_str!("script/stack.js")),
    ("hclsim/state.js", include_str!("script/state.js")),
    ("hclsim/stores.js", include_str!("script/stores.js")),
    ("hclsim/timing.js", include_str!("script/timing.js")),
    ("hclsim/why.js", include_str!("script/why.js")),
    ("hclsim/zoom.js", include_str!("script/zoom.js")),
];

#[derive(Serialize)]
pub struct ImportMap {
    imports: IndexMap<&'static str, String>,
}

pub fn import_map() -> ImportMap {
    let imports = MODULES.iter().map(|&(name, text)| (name, data_url(text)));
    ImportMap {
        imports: imports.collect(),
    }
}

/// Escapes only what a URL would lose or misread, so that the script stays legible.
fn data_url(script: &str) -> String {
    let mut url = "data:text/javascript,".to_owned();
    for byte in script.bytes() {
        let is_printable = (b' '..=b'~').contains(&byte);
        if is_printable && !matches!(byte, b'%' | b'#' | b'?') {
            url.push(char::from(byte));
        } else {
            url.push_str(&format!("%{byte:02X}"));
        }
    }
    url
}

//! A copy of the playground that opens on an assignment.

const OPENING: &str = r#"<script id="assignment" type="application/json">"#;

/// `None` unless `html` is a playground that has no assignment yet.
pub fn with_assignment(html: &str, assignment: &str) -> Option<String> {
    let (before, after) = html.split_once(&format!("{OPENING}null"))?;
    // Without a `<`, nothing in it can end the element.
    let json = serde_json::Value::from(assignment)
        .to_string()
        .replace('<', "\\u003c");
    Some(format!("{before}{OPENING}{json}{after}"))
}

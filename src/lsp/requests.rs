//! The answers to an editor's questions about one file.

use lsp_server::ErrorCode;
use serde_json::{Value, json};

use super::convert::{self, TOKEN_TYPES};
use super::document::View;
use crate::editor::Symbol;
use crate::source::Span;

pub type Answer = Result<Value, (ErrorCode, String)>;

/// The editor sends the whole text at each change.
const FULL_SYNC: u32 = 1;
/// So many fixes are tried for one request, since each means compiling the file again.
const MOST_FIXES: usize = 20;

pub fn introduction() -> Value {
    json!({
        "serverInfo": { "name": "hclsim", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "textDocumentSync": { "openClose": true, "change": FULL_SYNC, "save": true },
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentSymbolProvider": true,
            "renameProvider": { "prepareProvider": true },
            "completionProvider": { "triggerCharacters": ["%"] },
            "codeActionProvider": { "codeActionKinds": ["quickfix"] },
            "semanticTokensProvider": {
                "legend": { "tokenTypes": TOKEN_TYPES, "tokenModifiers": [] },
                "full": true,
            },
        },
    })
}

/// With no `view`, the file is not open or not ours, and every answer is null.
pub fn answer(method: &str, params: &Value, view: Option<View>) -> Answer {
    let handler = match method {
        "textDocument/hover" => hover,
        "textDocument/definition" => definition,
        "textDocument/references" => references,
        "textDocument/prepareRename" => prepare_rename,
        "textDocument/rename" => rename,
        "textDocument/documentSymbol" => outline,
        "textDocument/completion" => completion,
        "textDocument/codeAction" => fixes,
        "textDocument/semanticTokens/full" => colours,
        _ => return Err((ErrorCode::MethodNotFound, format!("there is no `{method}`"))),
    };
    view.map_or(Ok(Value::Null), |view| handler(view, params))
}

fn offset(view: View, position: &Value) -> Result<u32, (ErrorCode, String)> {
    let missing = || (ErrorCode::InvalidParams, "a position is missing".to_owned());
    view.offset_of(position).ok_or_else(missing)
}

fn refused(reason: impl ToString) -> (ErrorCode, String) {
    (ErrorCode::RequestFailed, reason.to_string())
}

fn markdown(paragraphs: &[String]) -> Value {
    json!({ "kind": "markdown", "value": paragraphs.join("\n\n") })
}

fn hover(view: View, params: &Value) -> Answer {
    let Some(hover) = view.analysis.hover(offset(view, &params["position"])?) else {
        return Ok(Value::Null);
    };
    Ok(json!({ "contents": markdown(&hover.paragraphs), "range": view.range(hover.span) }))
}

fn definition(view: View, params: &Value) -> Answer {
    let span = view.analysis.definition(offset(view, &params["position"])?);
    Ok(span.map(|span| view.location(span)).into())
}

fn references(view: View, params: &Value) -> Answer {
    let offset = offset(view, &params["position"])?;
    let mut spans = view.analysis.references(offset);
    if params["context"]["includeDeclaration"] == false {
        spans.retain(|&span| Some(span) != view.analysis.definition(offset));
    }
    Ok(spans.into_iter().map(|span| view.location(span)).collect())
}

fn prepare_rename(view: View, params: &Value) -> Answer {
    let span = view.analysis.renamable(offset(view, &params["position"])?);
    Ok(view.range(span.map_err(refused)?))
}

fn rename(view: View, params: &Value) -> Answer {
    let name = params["newName"].as_str().unwrap_or_default();
    let spans = view
        .analysis
        .rename(offset(view, &params["position"])?, name);
    Ok(view.edit(&spans.map_err(refused)?, name))
}

fn outline(view: View, _: &Value) -> Answer {
    let entry = |symbol: &Symbol| {
        Some(json!({
            "name": symbol.name,
            "detail": symbol.summary,
            "kind": convert::symbol_kind(symbol.class),
            "range": view.range(symbol.statement?),
            "selectionRange": view.range(symbol.definition?),
        }))
    };
    Ok(view
        .analysis
        .outline()
        .into_iter()
        .filter_map(entry)
        .collect())
}

fn completion(view: View, params: &Value) -> Answer {
    let (typed, symbols) = view
        .analysis
        .completions(offset(view, &params["position"])?);
    let range = view.range(typed);
    let item = |symbol: &Symbol| {
        json!({
            "label": symbol.name,
            "kind": convert::completion_kind(symbol.class),
            "detail": symbol.summary.replace('`', ""),
            "documentation": markdown(&symbol.facts),
            "textEdit": { "range": range, "newText": symbol.name },
        })
    };
    Ok(symbols.into_iter().map(item).collect())
}

/// For the diagnostics on the lines of the range, since a missing `;` has no text to put a cursor on.
fn fixes(view: View, params: &Value) -> Answer {
    let analysis = view.analysis;
    let line_of = |offset: u32| {
        let at = offset as usize;
        analysis.source.line_of(Span::new(at, at))
    };
    let first = line_of(offset(view, &params["range"]["start"])?);
    let last = line_of(offset(view, &params["range"]["end"])?);
    let is_near = |span: Span| line_of(span.start) <= last && first <= line_of(span.end);
    let near = (analysis.diagnostics.iter()).filter(|found| found.span.is_some_and(is_near));

    let mut actions = Vec::new();
    for diagnostic in near.take(MOST_FIXES) {
        if let Some(fix) = analysis.fix_for(diagnostic) {
            actions.push(json!({
                "title": analysis.title_of(fix),
                "kind": "quickfix",
                "diagnostics": [convert::diagnostic(view, diagnostic)],
                "edit": view.edit(&[fix.span], &fix.text),
            }));
        }
    }
    Ok(actions.into())
}

/// Five numbers for each token: its place after the one before, its length, its type and no modifiers.
fn colours(view: View, _: &Value) -> Answer {
    let source = &view.analysis.source;
    let mut data = Vec::new();
    let (mut previous_line, mut previous_column) = (0, 0);
    for token in &view.analysis.tokens {
        let name = convert::token_type(token.class);
        let kind = TOKEN_TYPES
            .iter()
            .take_while(|&&known| known != name)
            .count() as u32;
        // The protocol has no token of several lines.
        for piece in source.slice(token.span).lines().filter(|it| !it.is_empty()) {
            let units = view.text.units_of(source.span_of(piece));
            let (line, column) = view.text.line_and_column(units.start);
            let from = if line == previous_line {
                previous_column
            } else {
                0
            };
            data.extend([
                line - previous_line,
                column - from,
                units.end - units.start,
                kind,
                0,
            ]);
            (previous_line, previous_column) = (line, column);
        }
    }
    Ok(json!({ "data": data }))
}

//! The answers to an editor's questions about one file.

use gen_lsp_types as lsp;
use lsp_server::ErrorCode;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::convert::{self, TOKEN_TYPES};
use super::document::View;
use crate::editor::Symbol;
use crate::source::{Fix, Span};

pub type Answer = Result<Value, (ErrorCode, String)>;

/// So many fixes are tried for one request, since each means compiling the file again.
const MOST_FIXES: usize = 20;

fn reply(result: impl Serialize) -> Answer {
    serde_json::to_value(result).map_err(refused)
}

pub fn introduction() -> Answer {
    let sync = lsp::TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(lsp::TextDocumentSyncKind::Full),
        save: Some(true.into()),
        ..Default::default()
    };
    let rename = lsp::RenameOptions {
        prepare_provider: Some(true),
        ..Default::default()
    };
    let fixes = lsp::CodeActionOptions {
        code_action_kinds: Some(vec![lsp::CodeActionKind::QuickFix]),
        ..Default::default()
    };
    let colours = lsp::SemanticTokensOptions {
        legend: lsp::SemanticTokensLegend::new(TOKEN_TYPES.map(String::from).into(), Vec::new()),
        full: Some(true.into()),
        ..Default::default()
    };
    let capabilities = lsp::ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(true.into()),
        references_provider: Some(true.into()),
        document_symbol_provider: Some(true.into()),
        rename_provider: Some(rename.into()),
        completion_provider: Some(lsp::CompletionOptions {
            trigger_characters: Some(vec!["%".to_owned()]),
            ..Default::default()
        }),
        code_action_provider: Some(fixes.into()),
        semantic_tokens_provider: Some(colours.into()),
        ..Default::default()
    };
    let version = env!("CARGO_PKG_VERSION").to_owned();
    let server = lsp::ServerInfo::new("hclsim".to_owned(), Some(version));
    reply(lsp::InitializeResult::new(capabilities, Some(server)))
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
    let missing = |_| (ErrorCode::InvalidParams, "a position is missing".to_owned());
    Ok(view.offset_of(lsp::Position::deserialize(position).map_err(missing)?))
}

fn refused(reason: impl ToString) -> (ErrorCode, String) {
    (ErrorCode::RequestFailed, reason.to_string())
}

fn markdown(paragraphs: &[String]) -> lsp::MarkupContent {
    lsp::MarkupContent::new(lsp::MarkupKind::Markdown, paragraphs.join("\n\n"))
}

fn hover(view: View, params: &Value) -> Answer {
    let hover = view.analysis.hover(offset(view, &params["position"])?);
    reply(hover.map(|hover| lsp::Hover {
        contents: markdown(&hover.paragraphs).into(),
        range: Some(view.range(hover.span)),
    }))
}

fn definition(view: View, params: &Value) -> Answer {
    let span = view.analysis.definition(offset(view, &params["position"])?);
    reply(span.map(|span| view.location(span)))
}

fn references(view: View, params: &Value) -> Answer {
    let offset = offset(view, &params["position"])?;
    let mut spans = view.analysis.references(offset);
    if params["context"]["includeDeclaration"] == false {
        spans.retain(|&span| Some(span) != view.analysis.definition(offset));
    }
    let locations = spans.into_iter().map(|span| view.location(span));
    reply(Vec::from_iter(locations))
}

fn prepare_rename(view: View, params: &Value) -> Answer {
    let span = view.analysis.renamable(offset(view, &params["position"])?);
    reply(view.range(span.map_err(refused)?))
}

fn rename(view: View, params: &Value) -> Answer {
    let name = params["newName"].as_str().unwrap_or_default();
    let spans = view
        .analysis
        .rename(offset(view, &params["position"])?, name);
    let fix = |span| Fix {
        span,
        text: name.to_owned(),
    };
    reply(view.edit(&Vec::from_iter(
        spans.map_err(refused)?.into_iter().map(fix),
    )))
}

fn outline(view: View, _: &Value) -> Answer {
    let entry = |symbol: &Symbol| {
        #[allow(deprecated, reason = "the struct has no default for that field")]
        Some(lsp::DocumentSymbol {
            name: symbol.name.clone(),
            detail: Some(symbol.summary.clone()),
            kind: convert::symbol_kind(symbol.class),
            range: view.range(symbol.statement?),
            selection_range: view.range(symbol.definition?),
            tags: None,
            deprecated: None,
            children: None,
        })
    };
    let symbols = view.analysis.outline().into_iter();
    reply(Vec::from_iter(symbols.filter_map(entry)))
}

fn completion(view: View, params: &Value) -> Answer {
    let (typed, symbols) = view
        .analysis
        .completions(offset(view, &params["position"])?);
    let range = view.range(typed);
    let item = |symbol: &Symbol| lsp::CompletionItem {
        label: symbol.name.clone(),
        kind: Some(convert::completion_kind(symbol.class)),
        detail: Some(symbol.summary.replace('`', "")),
        documentation: Some(markdown(&symbol.facts).into()),
        text_edit: Some(lsp::TextEdit::new(range, symbol.name.clone()).into()),
        ..Default::default()
    };
    reply(Vec::from_iter(symbols.into_iter().map(item)))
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

    let action = |title: String, diagnostic, fixes: &[Fix]| lsp::CodeAction {
        title,
        kind: Some(lsp::CodeActionKind::QuickFix),
        diagnostics: Some(vec![convert::diagnostic(view, diagnostic)]),
        edit: Some(view.edit(fixes)),
        ..Default::default()
    };
    let mut actions = Vec::new();
    for diagnostic in near.take(MOST_FIXES) {
        if let Some(fix) = analysis.fix_for(diagnostic) {
            actions.push(action(
                analysis.title_of(fix),
                diagnostic,
                std::slice::from_ref(fix),
            ));
        }
    }
    let edits = view
        .findings
        .iter()
        .filter_map(|it| Some((&it.diagnostic, it.fix.as_ref()?)));
    let whole_repair = Vec::from_iter(edits.clone().flat_map(|(_, (_, fixes))| fixes.clone()));
    for (diagnostic, (title, fixes)) in edits.filter(|(it, _)| it.span.is_some_and(is_near)) {
        actions.push(action(title.clone(), diagnostic, fixes));
        if whole_repair.len() > fixes.len() {
            actions.push(action(
                "Make every edit of the repair".to_owned(),
                diagnostic,
                &whole_repair,
            ));
        }
    }
    reply(actions)
}

fn colours(view: View, _: &Value) -> Answer {
    let source = &view.analysis.source;
    let mut data = Vec::new();
    let (mut previous_line, mut previous_column) = (0, 0);
    for token in &view.analysis.tokens {
        // The protocol has no token of several lines.
        for piece in source.slice(token.span).lines().filter(|it| !it.is_empty()) {
            let units = view.text.units_of(source.span_of(piece));
            let (line, column) = view.text.line_and_column(units.start);
            let from = if line == previous_line {
                previous_column
            } else {
                0
            };
            data.push(lsp::SemanticToken {
                delta_line: line - previous_line,
                delta_start: column - from,
                length: units.end - units.start,
                token_type: convert::token_type(token.class),
                token_modifiers_bitset: 0,
            });
            (previous_line, previous_column) = (line, column);
        }
    }
    reply(lsp::SemanticTokens::new(None, data))
}

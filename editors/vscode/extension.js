// Starts `hclsim lsp`, and shows the page of `hclsim view` beside the editor.

const { execFile } = require("node:child_process");
const { basename, dirname } = require("node:path");

const { ViewColumn, commands, window, workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

const MOST_PAGE_BYTES = 200e6;

/** @type {import("vscode-languageclient/node").LanguageClient | undefined} */
let client;

function hclsimPath() {
  return workspace.getConfiguration("hclsim").get("path", "hclsim");
}

/**
 * The active file if it is of this kind, or else the one that the user picks.
 * @param {string} kind
 * @param {string[]} endings
 * @param {string[]} bundled Names to offer besides the workspace's files.
 */
async function choose(kind, endings, bundled) {
  const active = window.activeTextEditor?.document.uri;
  if (active?.scheme === "file" && endings.some((ending) => active.path.endsWith(`.${ending}`))) return active.fsPath;
  const found = await workspace.findFiles(`**/*.{${endings}}`);
  const choices = found.map((uri) => ({ label: workspace.asRelativePath(uri), path: uri.fsPath }));
  choices.sort((a, b) => a.label.localeCompare(b.label));
  choices.push(...bundled.map((name) => ({ label: name, description: "bundled", path: name })));
  if (choices.length === 0) return (await window.showOpenDialog({ filters: { [kind]: endings } }))?.[0].fsPath;
  return (await window.showQuickPick(choices, { placeHolder: `Which ${kind}?` }))?.path;
}

/** @param {string} design @param {string} program @param {import("vscode").Webview} webview */
function draw(design, program, webview) {
  const options = { cwd: dirname(program), maxBuffer: MOST_PAGE_BYTES };
  execFile(hclsimPath(), ["view", design, program, "-o", "-"], options, (error, page, complaint) => {
    // The reason is its first error, which warnings may come before.
    if (error) window.showErrorMessage(`The view was not drawn. ${/^error.*\n.*/m.exec(complaint)?.[0] ?? error.message}`);
    else webview.html = page;
  });
}

async function view() {
  const design = await choose("design", ["hcl"], ["pipe-std", "pipe-full", "seq-std", "seq-full"]);
  const program = design && (await choose("program", ["ys", "yo"], []));
  if (!design || !program) return;
  const isShown = (/** @type {import("vscode").TextDocument} */ { fileName }) => fileName === design || fileName === program;
  await Promise.all(workspace.textDocuments.filter(isShown).map((document) => document.save()));

  const title = `${basename(program)} on ${basename(design)}`;
  const panel = window.createWebviewPanel("hclsim", title, ViewColumn.Beside, { enableScripts: true, retainContextWhenHidden: true });
  const { webview } = panel;
  const watcher = workspace.onDidSaveTextDocument((document) => isShown(document) && draw(design, program, webview));
  panel.onDidDispose(() => watcher.dispose());
  draw(design, program, webview);
}

/** @param {import("vscode").ExtensionContext} context */
async function activate(context) {
  const fileEvents = workspace.createFileSystemWatcher("**/{*.toml,isa.h}");
  context.subscriptions.push(commands.registerCommand("hclsim.view", view), fileEvents);
  // HashiCorp's extension may have claimed the .hcl files. The server tells theirs from ours.
  const documentSelector = [{ language: "y86-hcl" }, { language: "y86" }, { scheme: "file", pattern: "**/*.hcl" }];
  client = new LanguageClient("hclsim", { command: hclsimPath(), args: ["lsp"] }, { documentSelector, synchronize: { fileEvents } });
  try {
    await client.start();
  } catch {
    window.showErrorMessage(`${hclsimPath()} could not be started. Install hclsim, or give its place in the setting hclsim.path.`);
  }
}

function deactivate() {
  return client?.isRunning() ? client.stop() : undefined;
}

module.exports = { activate, deactivate };

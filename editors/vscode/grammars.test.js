// Runs the grammars on the engine that VS Code has.

const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { test } = require("node:test");

const oniguruma = require("vscode-oniguruma");
const { Registry } = require("vscode-textmate");

const engine = readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"));
const onigLib = oniguruma.loadWASM(engine).then(() => oniguruma);

/** Each coloured piece of a line, with the first word of its scope. */
async function colours(file, line) {
  const raw = require(`./grammars/${file}.json`);
  const grammar = await new Registry({ onigLib, loadGrammar: async () => raw }).loadGrammar(raw.scopeName);
  const coloured = grammar.tokenizeLine(line, null).tokens.filter(({ scopes }) => scopes.length > 1);
  return coloured.map(({ startIndex, endIndex, scopes }) => `${line.slice(startIndex, endIndex)} ${scopes[1].split(".")[0]}`);
}

test("a definition, and a quotation with a # in it", async () => {
  const expected = ["bool storage", "x entity", "= keyword", "in keyword", "IRET variable", "0x1f constant", "# y comment"];
  assert.deepEqual(await colours("hcl", "bool x = D_icode in { IRET, 0x1f }; # y"), expected);
  assert.deepEqual(await colours("hcl", "quote '#include <a>'"), ["quote keyword", "'#include <a>' string"]);
});

test("a line of assembly, alone and in a listing", async () => {
  const expected = ["top entity", "irmovq keyword", "$-8 constant", "%r8 variable"];
  assert.deepEqual(await colours("assembly", "top: irmovq $-8, %r8"), expected);
  assert.deepEqual(await colours("assembly", "0x00a: 30f8 | top: irmovq $-8, %r8"), ["0x00a: 30f8 | comment", ...expected]);
  assert.deepEqual(await colours("assembly", "  jmp top"), ["jmp keyword"]);
});

// Builds target/playground/index.html. `npm run playground` runs this.
// CARGO names another command to compile with, such as .ci/cross.

import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

import { buildSync } from "esbuild";

const ROOT = join(import.meta.dirname, "..");
const OUTPUT = join(ROOT, "target/playground");
const TARGET = "wasm32-unknown-unknown";
/** As much as the command's main thread has. */
const STACK_BYTES = 8 << 20;

/** @param {string} path */
function read(path) {
  return readFileSync(join(ROOT, path), "utf8");
}

function compileLibrary() {
  const words = ["rustc", "--locked", "--release", "--lib", "--crate-type", "cdylib"];
  words.push("--no-default-features", "--features", "playground");
  words.push("--target", TARGET, "--target-dir", OUTPUT);
  words.push("--", "-C", `link-arg=-zstack-size=${STACK_BYTES}`);
  execFileSync(process.env.CARGO ?? "cargo", words, { cwd: ROOT, stdio: "inherit" });
  return readFileSync(join(OUTPUT, TARGET, "release/hclsim.wasm"));
}

/** esbuild escapes any `</script`, so the result can stand in an element. @param {string} name */
function bundle(name) {
  const entryPoints = [join(ROOT, "web/src", name)];
  const tsconfig = join(ROOT, "tsconfig.json");
  return buildSync({ entryPoints, tsconfig, bundle: true, minify: true, write: false }).outputFiles[0].text;
}

/** Puts a text in each `@slot@`. @param {string} template @param {Record<string, string>} texts */
function fill(template, texts) {
  return template.replace(/@(\w+)@/g, (_, slot) => texts[slot] ?? "");
}

/** The page of `hclsim view`, with no run in it yet and our script in place of its own. */
function framePage() {
  const [elements] = read("src/view/page/page.html").split("<script");
  const style = read("src/view/page/style.css") + read("web/frame.css");
  const script = `<script nonce="hclsim">${bundle("frame/main.js")}</script>`;
  return `<!doctype html>${fill(elements, { style, design: "HCL" })}${script}`;
}

/** The licences of the bundled packages ask that their notices go with every copy. */
function notices() {
  const { packages } = JSON.parse(read("package-lock.json"));
  const bundled = /\/(@codemirror\/|@lezer\/|@marijn\/|style-mod|w3c-keyname|crelt|marked$)/;
  const folders = Object.keys(packages).filter((folder) => bundled.test(folder));
  const texts = new Set(folders.map((folder) => read(`${folder}/LICENSE`)));
  return [...texts].join("\n").replaceAll("--", "-");
}

const examples = readdirSync(join(ROOT, "examples")).map((name) => ({ name, text: read(`examples/${name}`) }));
const parts = {
  library: gzipSync(compileLibrary(), { level: 9 }).toString("base64"),
  worker: bundle("worker.js"),
  frame: framePage(),
  examples,
};
const page = fill(read("web/index.html"), {
  notices: notices(),
  style: read("web/style.css"),
  parts: JSON.stringify(parts).replaceAll("<", "\\u003c"),
  script: bundle("main.js"),
});
const path = join(OUTPUT, "index.html");
writeFileSync(`${path}.new`, page);
renameSync(`${path}.new`, path);
console.log(`Wrote ${path}, ${(Buffer.byteLength(page) / 1e6).toFixed(1)} MB`);

// Runs the library. Its first message is the compiled module, and each later one is a request.

/** @typedef {{memory: WebAssembly.Memory, buffer(length: number): number, answer(): number}} Exports */

const imports = { playground: { has_checked: (/** @type {number} */ cycles) => postMessage({ cycles }) } };

/** @type {WebAssembly.Module} */
let module;
/** @type {Exports | null} */
let instance = null;

/** @param {Exports} library @param {number} length */
function bufferOf(library, length) {
  // The call may grow the memory, so it comes first.
  const address = library.buffer(length) >>> 0;
  return new Uint8Array(library.memory.buffer, address, length);
}

/** @param {unknown} request */
function answer(request) {
  instance ??= /** @type {Exports} */ (new WebAssembly.Instance(module, imports).exports);
  // Rust's strings cannot hold half of a surrogate pair.
  const whole = JSON.stringify(request, (_, value) => (typeof value === "string" ? value.toWellFormed() : value));
  const bytes = new TextEncoder().encode(whole);
  bufferOf(instance, bytes.length).set(bytes);
  return new TextDecoder().decode(bufferOf(instance, instance.answer()));
}

addEventListener("message", ({ data }) => {
  if (data instanceof WebAssembly.Module) {
    module = data;
    return;
  }
  try {
    postMessage(answer(data));
  } catch (error) {
    // A trap leaves the library's memory in no known state.
    instance = null;
    const message = `hclsim stopped (${error}). The work may be too large for a browser: try the command.`;
    postMessage(JSON.stringify({ problem: { message } }));
  }
});

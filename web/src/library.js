// The Rust library, on a thread of its own so that the page never waits for it.

import { fromBase64 } from "./packing.js";

/** @import { Ask, Details, Reply, ValueOf } from "./messages.js" */

/** @param {string} packed */
export async function compileLibrary(packed) {
  const bytes = new Blob([fromBase64(packed)]).stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(bytes).arrayBuffer());
}

export class Library {
  /** It hears how many cycles a proof has covered. @type {(cycles: number) => void} */
  onProgress = () => {};

  #module;
  #script;
  /** @type {Worker | null} */
  #worker = null;
  /** Those who wait for a reply, in order. @type {((reply: Reply<any>) => void)[]} */
  #waiting = [];

  /** @param {WebAssembly.Module} module @param {string} script */
  constructor(module, script) {
    this.#module = module;
    this.#script = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
  }

  /**
   * @template {Ask} Name
   * @param {Name} ask
   * @param {Details<Name>} details
   * @returns {Promise<Reply<ValueOf<Name>>>}
   */
  ask(ask, details) {
    this.#worker ??= this.#start();
    this.#worker.postMessage({ ask, ...details });
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  /** The library cannot be interrupted, so its thread is ended. The next request starts another. */
  cancel() {
    if (this.#waiting.length > 0) this.#stop({ message: "Cancelled.", isCancelled: true });
  }

  #start() {
    const worker = new Worker(this.#script);
    worker.onmessage = ({ data }) => {
      if (worker !== this.#worker) return;
      if (typeof data === "string") this.#waiting.shift()?.(JSON.parse(data));
      else this.onProgress(data.cycles);
    };
    worker.onerror = () => this.#stop({ message: "This browser did not let hclsim start a worker." });
    worker.postMessage(this.#module);
    return worker;
  }

  /** @param {import("./messages.js").Problem} problem */
  #stop(problem) {
    this.#worker?.terminate();
    this.#worker = null;
    for (const resolve of this.#waiting.splice(0)) resolve({ problem });
  }
}

/** However often it is called while `task` runs, the task then runs once more. @param {() => Promise<void>} task */
export function coalesced(task) {
  let isRunning = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isWanted) {
        isWanted = false;
        await task();
      }
    } finally {
      isRunning = false;
    }
  };
}

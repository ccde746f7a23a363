// The browser's storage. Each file has a key of its own, so two tabs do not undo each other's work.

import { NewerFormat, readFile, readScene, toStored } from "./formats.js";

/** @import { File, Scene } from "./formats.js" */

export class Shelf {
  /** What the browser refused to store, which lasts only as long as the page. @type {Map<string, string>} */
  #unstored = new Map();
  #hasNewerScene = false;
  #filePrefix;
  #sceneKey;

  /**
   * @param {(text: string) => void} warn
   * @param {string} [assignment] Its title. Its files are kept apart, since two may ask for one name.
   */
  constructor(warn, assignment) {
    const root = assignment === undefined ? "hclsim" : `hclsim/assignment/${encodeURIComponent(assignment)}`;
    this.#filePrefix = `${root}/file/`;
    this.#sceneKey = `${root}/scene`;
    this.warn = warn;
  }

  /** @param {string} key */
  #get(key) {
    try {
      return this.#unstored.get(key) ?? localStorage.getItem(key);
    } catch {
      return null;
    }
  }

  /** @param {string} key @param {string} value */
  #set(key, value) {
    try {
      localStorage.setItem(key, value);
      this.#unstored.delete(key);
    } catch {
      if (!this.#unstored.has(key)) this.warn("This browser will not keep your work. Save your files before you close the page.");
      this.#unstored.set(key, value);
    }
  }

  /** @param {string} key */
  #delete(key) {
    this.#unstored.delete(key);
    if (this.#get(key) !== null) localStorage.removeItem(key);
  }

  #keys() {
    try {
      return [...Object.keys(localStorage), ...this.#unstored.keys()];
    } catch {
      return [...this.#unstored.keys()];
    }
  }

  /** Even those of files that cannot be read, so that nothing is put in their place. */
  names() {
    const keys = new Set(this.#keys().filter((key) => key.startsWith(this.#filePrefix)));
    return [...keys].map((key) => key.slice(this.#filePrefix.length)).sort();
  }

  /** @param {string} name */
  file(name) {
    try {
      return readFile(this.#get(this.#filePrefix + name) ?? "");
    } catch {
      return null;
    }
  }

  /** @param {File} file */
  keep(file) {
    this.#set(this.#filePrefix + file.name, toStored(file));
  }

  /** @param {string} name */
  remove(name) {
    this.#delete(this.#filePrefix + name);
  }

  scene() {
    const unreadable = this.names().filter((name) => this.file(name) === null);
    if (unreadable.length > 0) {
      this.warn(`Left as they are, since they are damaged or from a newer playground: ${unreadable.join(", ")}.`);
    }
    try {
      return readScene(this.#get(this.#sceneKey) ?? "");
    } catch (error) {
      this.#hasNewerScene = error instanceof NewerFormat;
      return null;
    }
  }

  /** @param {Scene} scene */
  keepScene(scene) {
    if (!this.#hasNewerScene) this.#set(this.#sceneKey, toStored(scene));
  }

  /** @param {(name: string) => void} listener It hears of each file that another tab changes. */
  onChangeElsewhere(listener) {
    addEventListener("storage", ({ key }) => {
      if (key?.startsWith(this.#filePrefix)) listener(key.slice(this.#filePrefix.length));
    });
  }
}

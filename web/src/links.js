// Links, and the scene that a reload comes back to.

import { byId } from "hclsim/dom.js";

import { dismissNotice, tell } from "./chrome.js";
import { NewerFormat, readFragment, toFragment } from "./formats.js";

/** @import { Scene } from "./formats.js" */
/** @import { Viewer } from "./frame/viewer.js" */
/** @import { Workspace } from "./workspace.js" */

function addressWithoutFragment() {
  return location.href.split("#")[0];
}

export class Links {
  /** While a link is only being looked at, it stays in the address and nothing is stored. */
  #isVisiting = false;
  #isEntering = false;

  /** @param {Workspace} workspace @param {Viewer} viewer */
  constructor(workspace, viewer) {
    this.workspace = workspace;
    this.viewer = viewer;
    addEventListener("hashchange", () => {
      dismissNotice();
      this.enter();
    });
    byId("show-link").addEventListener("click", () => this.#showLink());
    byId("copy-link").addEventListener("click", () => this.#copyLink());
  }

  /** Shows the link in the address, or else what was last on the page. */
  async enter() {
    const { workspace, viewer } = this;
    const stored = workspace.shelf.scene();
    const linked = await this.#linkedScene();
    const scene = linked ?? stored ?? workspace.scene(viewer.moment);
    this.#isVisiting = linked !== null;
    this.#isEntering = true;
    viewer.aimAt(scene);
    workspace.enter(scene);
    this.#isEntering = false;
  }

  /** @returns {Promise<Scene | null>} */
  async #linkedScene() {
    if (location.hash === "") return null;
    try {
      const scene = await readFragment(location.hash);
      if (this.workspace.shelf.names().length > 0) tell("These files came with the link. Your own are as you left them, in the menus.");
      return scene;
    } catch (error) {
      tell(error instanceof NewerFormat ? "This link needs a newer playground." : "This link is damaged or cut short, so it was not opened.");
      return null;
    }
  }

  /** The files or the settings have changed, so the page is the user's own from now on. */
  noteChange() {
    if (this.#isEntering) return;
    this.#isVisiting = false;
    if (location.hash !== "") history.replaceState(null, "", addressWithoutFragment());
    this.keepScene();
  }

  keepScene() {
    if (!this.#isVisiting) this.workspace.shelf.keepScene(this.workspace.scene(this.viewer.moment));
  }

  async #showLink() {
    const scene = { ...this.workspace.scene(this.viewer.moment), ...this.workspace.files };
    byId("link-text").value = addressWithoutFragment() + (await toFragment(scene));
    byId("link-is-local").hidden = location.protocol !== "file:";
    /** @type {HTMLDialogElement} */ (document.getElementById("link")).showModal();
    byId("link-text").select();
  }

  async #copyLink() {
    try {
      await navigator.clipboard.writeText(byId("link-text").value);
    } catch {
      tell("The browser did not let the page copy. Select the link and copy it yourself.");
    }
  }
}

// Follows an editor's changes from one moment on, so that a place of that moment can still be found.

import { ChangeSet, StateEffect, StateField } from "@codemirror/state";

/** @import { EditorState, StateEffectType, Text } from "@codemirror/state" */
/** @import { Edit } from "hclsim/types.js" */

/** @type {StateEffectType<null>} */
const START = StateEffect.define();

/** @type {StateField<{origin: Text, changes: ChangeSet} | null>} */
export const TRAIL = StateField.define({
  create: () => /** @type {{origin: Text, changes: ChangeSet} | null} */ (null),
  update(trail, { effects, changes, newDoc }) {
    if (effects.some((effect) => effect.is(START))) return { origin: newDoc, changes: ChangeSet.empty(newDoc.length) };
    return trail && { origin: trail.origin, changes: trail.changes.compose(changes) };
  },
});

export function startTrail() {
  return START.of(null);
}

/**
 * The changes made since the editor had `origin`, or null if it has another file.
 * @param {EditorState} state
 * @param {Text} origin
 */
function changesSince(state, origin) {
  if (state.doc.eq(origin)) return ChangeSet.empty(origin.length);
  const trail = state.field(TRAIL);
  return trail?.origin === origin ? trail.changes : null;
}

/**
 * The number that a line of `origin` has now, or null if the editor has another file.
 * @param {EditorState} state
 * @param {Text} origin
 * @param {number} number
 */
export function lineNow(state, origin, number) {
  const since = changesSince(state, origin);
  return since && state.doc.lineAt(since.mapPos(origin.line(number).from, 1)).number;
}

/**
 * An edit of `origin` as it applies now, or null if the text at its place has changed.
 * @param {EditorState} state
 * @param {Text} origin
 * @param {Edit["changes"]} edit
 */
export function editNow(state, origin, edit) {
  const since = changesSince(state, origin);
  if (since === null || edit.some(([span]) => since.touchesRange(...span))) return null;
  const changes = edit.map(([[from, to], insert]) => ({ from, to, insert }));
  return ChangeSet.of(changes, origin.length).map(since);
}

// Follows an editor's changes from one moment on, so that a line of that moment can still be found.

import { ChangeSet, StateEffect, StateField } from "@codemirror/state";

/** @import { EditorState, StateEffectType, Text } from "@codemirror/state" */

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
 * The number that a line of `origin` has now, or null if the editor has another file.
 * @param {EditorState} state
 * @param {Text} origin
 * @param {number} number
 */
export function lineNow(state, origin, number) {
  if (state.doc.eq(origin)) return number;
  const trail = state.field(TRAIL);
  if (trail?.origin !== origin) return null;
  return state.doc.lineAt(trail.changes.mapPos(origin.line(number).from, 1)).number;
}

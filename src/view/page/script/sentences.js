// Generated from the Rust by `UPDATE_GENERATED=1 cargo test --lib generated::`. Do not edit.

export const REASONS = {
  "arm": "from the arm on {quotation}",
  "no arm": "because no arm is true",
  "expression": "from {quotation}",
  "unit": "from the {block}",
  "written": "from the {block}, written at the end of cycle {cycle}",
  "loaded": "loaded into register {block} at the end of cycle {cycle}",
  "bubbled": "a bubble that register {block} took at the end of cycle {cycle}",
  "reset": "unchanged since the start",
  "held": "held in register {block} for a long time"
};

export const SENTENCES = {
  "quotation": "line {line}: `{text}`",
  "by": " by {instruction}",
  "inCycle": " in cycle {cycle}",
  "passedOver": "not {condition} is false: {values}",
  "moreArms": "nor {count} more arms"
};

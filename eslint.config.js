import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["editors/vscode/dist"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": ["error", { destructuring: "all" }] } },
  {
    files: ["src/**", "web/src/**"],
    languageOptions: { globals: globals.browser },
    // The page shows users' files, whose text must stay text.
    rules: {
      "no-restricted-properties": ["error", ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property }))],
    },
  },
  { files: ["tests/**", "benches/**", "web/build.js", "editors/**"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];

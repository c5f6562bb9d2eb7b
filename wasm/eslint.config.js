import js from "@eslint/js";
import globals from "globals";

// Run from the repository's root, so that it reaches benches/.
export default [
  { ignores: ["wasm/dist/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "prefer-const": "error" } },
  { files: ["wasm/package/**"], languageOptions: { globals: globals["shared-node-browser"] } },
  { files: ["wasm/page/**"], languageOptions: { globals: globals.browser } },
  { files: ["wasm/tests/**", "benches/**"], languageOptions: { globals: globals.node } },
];

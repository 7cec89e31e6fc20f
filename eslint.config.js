import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

export default typescript.config(
  { ignores: ["**/target/", "dist/", "**/test-results/"] },
  js.configs.recommended,
  typescript.configs.recommended,
  { rules: { eqeqeq: "error" } },
  { files: ["**/*.mjs"], languageOptions: { globals: globals.nodeBuiltin } },
  // These send functions into a page.
  { files: ["bench/{compiling,downloads,page}.mjs", "tools/animation.mjs"], languageOptions: { globals: globals.browser } },
);

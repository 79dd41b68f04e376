import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

const dashboard = "node/internal/web/static/**";
const parsesMarkup = ["innerHTML", "outerHTML", "insertAdjacentHTML", "setHTMLUnsafe", "srcdoc"];

export default defineConfig(
  { ignores: ["build/", "dist/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-eval": "error", "no-var": "error", "prefer-const": "error" } },
  { files: ["**/*.ts"], extends: [typescript.configs.strict] },
  { ignores: [dashboard], languageOptions: { globals: globals.node } },
  { files: ["test/contracts/**"], languageOptions: { globals: globals.mocha } },
  {
    files: [dashboard],
    languageOptions: { globals: globals.browser },
    rules: { "no-restricted-properties": ["error", ...parsesMarkup.map((property) => ({ property, message: "Others' text must stay text: use dom.js." }))] },
  },
);

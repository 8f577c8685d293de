// Runs ESLint on all the JavaScript here, and TypeScript on the JSDoc types of all but the tests.

import { mkdirSync, writeFileSync } from "node:fs";
import js from "@eslint/js";
import { ESLint } from "eslint";
import globals from "globals";
import ts from "typescript";
import { script } from "./scripts.js";

mkdirSync("extracted", { recursive: true });
writeFileSync("extracted/checker.js", script("checker"));
writeFileSync("extracted/page.js", script("page"));

const eslint = new ESLint({
  overrideConfigFile: true,
  overrideConfig: [
    js.configs.recommended,
    { rules: { eqeqeq: "error", "no-eval": "error", "no-var": "error", "prefer-const": ["error", { destructuring: "all" }] } },
    { rules: { "no-restricted-properties": ["error", ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property }))] } },
    { files: ["*.js"], languageOptions: { globals: globals.node } },
    { files: ["page.test.js"], languageOptions: { globals: globals.browser } },
    { files: ["extracted/checker.js"], languageOptions: { sourceType: "script", globals: globals.worker } },
    { files: ["extracted/page.js"], languageOptions: { sourceType: "script", globals: globals.browser } },
  ],
});
const results = await eslint.lintFiles(["*.js", "extracted/*.js"]);
process.stdout.write(await (await eslint.loadFormatter()).format(results));

/** @param {string[]} files @param {ts.CompilerOptions} options */
function typeErrors(files, options) {
  const common = { allowJs: true, checkJs: true, strict: true, noEmit: true, skipLibCheck: true, target: ts.ScriptTarget.ES2022 };
  return ts.getPreEmitDiagnostics(ts.createProgram(files, { ...common, ...options }));
}

const errors = [
  // The two scripts are checked as one, since they share the types of their messages.
  ...typeErrors(["extracted/checker.js", "extracted/page.js"], { types: [], lib: ["lib.es2022.d.ts", "lib.dom.d.ts", "lib.dom.iterable.d.ts"] }),
  ...typeErrors(["lint.js"], { types: ["node"], module: ts.ModuleKind.NodeNext, maxNodeModuleJsDepth: 0 }),
];
process.stdout.write(ts.formatDiagnostics(errors, ts.createCompilerHost({})));
process.exitCode = errors.length || results.some((result) => result.messages.length) ? 1 : 0;

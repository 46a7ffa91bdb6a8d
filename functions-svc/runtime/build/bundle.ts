/** Bundles the scripts that the workers load. */
import { existsSync, rmSync } from "node:fs";
import { type BuildOptions, build } from "esbuild";
import { sandboxGroups } from "../src/groups/index.ts";
import { groups as webGroups } from "../src/web/index.ts";

const common: BuildOptions = {
  bundle: true,
  target: "es2024",
  // Names stay, because apps see those of classes and functions.
  minifySyntax: true,
  minifyWhitespace: true,
  legalComments: "eof",
  logLevel: "warning",
};

function entryPoints(folder: string, names: string[]): { in: string; out: string }[] {
  return names.map((name) => ({
    in: existsSync(`${folder}/${name}.ts`) ? `${folder}/${name}.ts` : `${folder}/${name}/index.ts`,
    out: name,
  }));
}

rmSync("dist/groups", { recursive: true, force: true });
await build({
  ...common,
  entryPoints: [
    ...entryPoints("src/groups", Object.keys(sandboxGroups)),
    ...entryPoints("src/web", Object.keys(webGroups)),
  ],
  outdir: "dist/groups",
  format: "iife",
  globalName: "hullGroup",
  banner: { js: '(function(hullHost){"use strict";' },
  footer: { js: "return hullGroup})" },
});
await build({ ...common, entryPoints: ["src/repl.ts"], outfile: "dist/repl.js", format: "esm" });
await build({
  ...common,
  entryPoints: ["src/node/main.ts"],
  outfile: "dist/node.mjs",
  format: "esm",
  platform: "node",
  target: "node20",
  // For the bundled CommonJS packages, and for those that apps bundle.
  banner: { js: 'import{createRequire}from"node:module";globalThis.require=createRequire(import.meta.url);' },
});
// Last, because its age tells build/run whether the whole build is up to date.
await build({
  ...common,
  entryPoints: ["src/isolate/main.ts"],
  outfile: "dist/bootstrap.js",
  format: "iife",
  banner: { js: '"use strict";' },
});

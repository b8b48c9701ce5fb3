// Writes the playground to build/playground. It needs the Python that `make node` has packed.

import {
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const OUT = "build/playground";
const inPyodide = (name) => `node_modules/pyodide/${name}`;
const SCRIPTS = ["pyodide.mjs", "pyodide.asm.mjs"].map(inPyodide);
const FETCHED = [
  ...["pyodide.asm.wasm", "python_stdlib.zip", "pyodide-lock.json"].map(inPyodide),
  "build/node/package/nixpoly.zip",
];
const read = (file) => readFileSync(file, "utf8");

const examples = readdirSync("playground/examples")
  .sort()
  .map((name) => [name.match(/-(.*)\.nix/)[1], read(`playground/examples/${name}`)]);

const { metafile } = await build({
  entryPoints: ["playground/src/main.ts", "playground/src/worker.ts"],
  outdir: OUT,
  bundle: true,
  minify: true,
  format: "esm",
  metafile: true,
  alias: { pyodide: "./pyodide.mjs" },
  external: ["./pyodide.mjs"],
  define: {
    EXAMPLES: JSON.stringify(Object.fromEntries(examples)),
    BYTES_TO_LOAD: String(FETCHED.reduce((sum, file) => sum + statSync(file).size, 0)),
  },
});

function licenceOf(folder) {
  const { name, version, license } = JSON.parse(read(`${folder}/package.json`));
  const text = existsSync(`${folder}/LICENSE`) ? read(`${folder}/LICENSE`) : "";
  return `${name} ${version} (${license})\n\n${text}`;
}

const folders = Object.keys(metafile.inputs).flatMap(
  (file) => file.match(/node_modules\/(?:@[^/]+\/)?[^/]+/) ?? [],
);
const licences = ["build/node/package", inPyodide(""), ...new Set(folders)].map(licenceOf);
writeFileSync(`${OUT}/licences.txt`, licences.join("\n\n"));
for (const file of [...SCRIPTS, ...FETCHED, "playground/style.css", "playground/index.html"]) {
  copyFileSync(file, `${OUT}/${basename(file)}`);
}

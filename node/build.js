// Completes the package in build/node/package, where `tsc` has put its scripts and types.

import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { loadPyodide, version as pyodide } from "pyodide";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const OUT = "build/node/package";
const read = (name) => readFileSync(`${ROOT}${name}`, "utf8");

const python = await loadPyodide();
python.mountNodeFS("/checkout", ROOT);
python.runPython(read("node/archive.py"));
python.runPython(`main(Path("/checkout"), Path("/checkout/${OUT}/nixpoly.zip"))`);

// Bytecode suits one Python, and `stack.ts` one build of it, so Pyodide's version is exact.
const [, version] = read("nixpoly/__init__.py").match(/__version__ = "(.*)"/);
const manifest = { ...JSON.parse(read("node/manifest.json")), version, dependencies: { pyodide } };
writeFileSync(`${ROOT}${OUT}/package.json`, `${JSON.stringify(manifest, null, 2)}\n`);
copyFileSync(`${ROOT}LICENSE`, `${ROOT}${OUT}/LICENSE`);
copyFileSync(`${ROOT}docs/node.md`, `${ROOT}${OUT}/README.md`);

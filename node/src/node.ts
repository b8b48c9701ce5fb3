// The package's entry point on Node.

import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { homedir, tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { setImmediate } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { loadPyodide } from "pyodide";
import { createOn } from "./evaluator.js";
import { mountHost } from "./node-files.js";
import type { Platform } from "./platform.js";
import type { Evaluator, Options } from "./types.js";

export { type Frame, NixError, type NixErrorOptions } from "./errors.js";
export type * from "./types.js";

const CODE = fileURLToPath(new URL("nixpoly.zip", import.meta.url));
const PYODIDE = dirname(createRequire(import.meta.url).resolve("pyodide/package.json"));
// Left to itself Pyodide opens `process.stdin`, after which the host cannot read it synchronously.
const STREAMS = { stdin: () => null, stdout: console.log, stderr: console.error };

const node: Platform = {
  load: () => Promise.all([loadPyodide({ indexURL: PYODIDE, ...STREAMS }), readFile(CODE)]),

  settle(pyodide, archive) {
    const library: string = pyodide.runPython("import os; os.path.dirname(os.__file__)");
    const moved = { [archive]: CODE, [library]: join(PYODIDE, "python_stdlib.zip") };
    return {
      kernel: process.platform === "win32" ? "windows" : process.platform,
      processor: process.arch,
      process: process.pid,
      user: process.getuid?.(),
      moved: mountHost(pyodide) ? moved : {},
    };
  },

  surroundings: () => [process.cwd(), { HOME: homedir(), TMPDIR: tmpdir(), ...process.env }],

  absolute: (path) => resolve(path instanceof URL ? fileURLToPath(path) : path),

  pause: () => setImmediate(),

  atExit: (action) => void process.once("exit", action),
};

/** A new evaluator. It is closed by default: no environment, and no files but those it is given. */
export function createEvaluator(options: Options = {}): Promise<Evaluator> {
  return createOn(node, options);
}

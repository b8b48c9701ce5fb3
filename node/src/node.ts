// The package's entry point on Node.

import { accessSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { homedir, tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { setImmediate } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { createOn } from "./evaluator.js";
import { mountHost } from "./node-files.js";
import type { Platform } from "./platform.js";
import type { Evaluator, Options } from "./types.js";

export { type Frame, NixError, type NixErrorOptions } from "./errors.js";
export type * from "./types.js";

// Left to itself Pyodide opens `process.stdin`, after which the host cannot read it synchronously.
const STREAMS = { stdin: () => null, stdout: console.log, stderr: console.error };

/** The package's Python and Pyodide's folder, which a bundler would leave behind. */
function ownFiles(): [code: string, pyodide: string] {
  try {
    const code = fileURLToPath(new URL("nixpoly.zip", import.meta.url));
    accessSync(code);
    return [code, dirname(createRequire(import.meta.url).resolve("pyodide/package.json"))];
  } catch (cause) {
    const advice = "if you use a bundler, keep it external, as with esbuild's --external:nixpoly";
    throw new Error(`the package nixpoly cannot find its own files; ${advice}`, { cause });
  }
}

const node: Platform = {
  async load() {
    const [code, indexURL] = ownFiles();
    const { loadPyodide } = await import("pyodide");
    return Promise.all([loadPyodide({ indexURL, ...STREAMS }), readFile(code)]);
  },

  settle(pyodide, archive) {
    const [code, folder] = ownFiles();
    const library: string = pyodide.runPython("import os; os.path.dirname(os.__file__)");
    const moved = { [archive]: code, [library]: join(folder, "python_stdlib.zip") };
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

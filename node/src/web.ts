// The package's entry point in a browser. It loads its files from the folder of its own script.

import { loadPyodide } from "pyodide";
import { createOn } from "./evaluator.js";
import type { Platform } from "./platform.js";
import type { Evaluator, Options } from "./types.js";

export { type Frame, NixError, type NixErrorOptions } from "./errors.js";
export type * from "./types.js";

const HERE = import.meta.url.replace(/[^/]*([?#].*)?$/, "");
const WASM = "pyodide.asm.wasm";
const PYODIDE_FILES = [WASM, "pyodide.asm.mjs", "python_stdlib.zip", "pyodide-lock.json"];

/** Pyodide would not name a missing file, and would wait for ever for its WebAssembly. */
async function checkServed(name: string): Promise<void> {
  // No answer proves nothing: offline, a service worker may still serve the file itself.
  const response = await fetch(HERE + name, { method: "HEAD" }).catch(() => undefined);
  if (response?.status === 404) throw new Error(`'${HERE}${name}' does not exist`);
  const type = response?.headers.get("content-type")?.toLowerCase();
  if (name === WASM && response?.ok && type !== "application/wasm") {
    throw new Error(`'${HERE}${name}' must be served as 'application/wasm'`);
  }
  // Many servers answer with the site's first page for any file that they lack.
  if (response?.ok && type?.startsWith("text/html")) {
    throw new Error(`'${HERE}${name}' does not exist; the server answers with a web page`);
  }
}

async function fetchCode(): Promise<Uint8Array> {
  const response = await fetch(`${HERE}nixpoly.zip`);
  if (!response.ok) throw new Error(`'${response.url}' gave status ${response.status}`);
  return new Uint8Array(await response.arrayBuffer());
}

const web: Platform = {
  async load() {
    await Promise.all([...PYODIDE_FILES, "nixpoly.zip"].map(checkServed));
    return Promise.all([loadPyodide({ indexURL: HERE }), fetchCode()]);
  },

  // A page cannot tell what machine it is on, and this is the one that most Nix code expects.
  settle: () => ({ kernel: "linux", processor: "x86_64", process: 1, moved: {} }),

  surroundings: () => ["/", { HOME: "/home/pyodide" }],

  absolute(path) {
    if (path instanceof URL && path.protocol !== "file:") throw new Error("it is no 'file:' URL");
    const names: string[] = [];
    for (const name of (path instanceof URL ? decodeURIComponent(path.pathname) : path).split(
      "/",
    )) {
      if (name === "..") names.pop();
      else if (name && name !== ".") names.push(name);
    }
    return `/${names.join("/")}`;
  },

  pause: () => new Promise((resume) => setTimeout(resume)),

  atExit() {},
};

/** A new evaluator. It has no files but those it is given. */
export function createEvaluator(options: Options = {}): Promise<Evaluator> {
  return createOn(web, options);
}

// The package's entry point in a browser. It loads its files from the folder of its own script.

import { loadPyodide } from "pyodide";
import { createOn } from "./evaluator.js";
import type { Platform } from "./platform.js";
import type { Evaluator, Options } from "./types.js";

export { type Frame, NixError, type NixErrorOptions } from "./errors.js";
export type * from "./types.js";

const HERE = import.meta.url.replace(/[^/]*([?#].*)?$/, "");
const CODE = "nixpoly.zip";
const WASM = "pyodide.asm.wasm";
const PYODIDE_FILES = [WASM, "pyodide.asm.mjs", "python_stdlib.zip", "pyodide-lock.json"];
// A development server, such as Vite's, moves this script but serves each package where it lies.
const PACKAGES = HERE.match(/^.*?\/node_modules\//)?.[0];

/** Says what is wrong with a file. Pyodide would not, and would wait for ever for WebAssembly. */
async function faultOf(address: string): Promise<string | undefined> {
  // No answer proves nothing: offline, a service worker may still serve the file itself.
  const response = await fetch(address, { method: "HEAD" }).catch(() => undefined);
  if (response?.status === 404) return `'${address}' does not exist`;
  if (!response?.ok) return undefined;
  const type = response.headers.get("content-type")?.toLowerCase();
  if (address.endsWith(WASM) && type !== "application/wasm") {
    return `'${address}' must exist, and be served as 'application/wasm'`;
  }
  // Many servers answer with the site's first page for any file that they lack.
  return type?.startsWith("text/html") ? `'${address}' gives a web page` : undefined;
}

/** Returns the folder from which all these files of a package are served. */
async function folderWith(names: string[], owner: string): Promise<string> {
  let first: string | undefined;
  for (const folder of PACKAGES ? [HERE, `${PACKAGES}${owner}/`] : [HERE]) {
    const fault = (await Promise.all(names.map((name) => faultOf(folder + name)))).find(Boolean);
    if (!fault) return folder;
    first ??= fault;
  }
  throw new Error(first);
}

async function fetchCode(): Promise<Uint8Array> {
  const response = await fetch(`${await folderWith([CODE], "nixpoly")}${CODE}`);
  if (!response.ok) throw new Error(`'${response.url}' gave status ${response.status}`);
  return new Uint8Array(await response.arrayBuffer());
}

const web: Platform = {
  async load() {
    const indexURL = await folderWith(PYODIDE_FILES, "pyodide");
    return Promise.all([loadPyodide({ indexURL }), fetchCode()]);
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

import type { PyodideAPI } from "pyodide";

/** What `Server.settle` in Python is told. */
export interface Machine {
  kernel: string;
  processor: string;
  process: number;
  user?: number;
  /** The new names of archives that Python imports from, by their old ones. */
  moved: Record<string, string>;
}

/** All that differs between Node and a browser. */
export interface Platform {
  /** Pyodide, and nixpoly's Python as a zip file. */
  load(): Promise<[PyodideAPI, Uint8Array]>;
  /** Give Python the host's files. Until now it had the zip file as `archive`. */
  settle(pyodide: PyodideAPI, archive: string): Machine;
  /** The working folder and the variables. */
  surroundings(): [string, Record<string, string | undefined>];
  /** The host's absolute name for a path or a `file:` URL. */
  absolute(path: string | URL): string;
  /** Let other tasks run, which a loop of `await`s alone never does. */
  pause(): Promise<void>;
  atExit(action: () => void): void;
}

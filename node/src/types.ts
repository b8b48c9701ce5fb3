// The package's public types.

/**
 * Null, a Boolean, a number, a BigInt, a string, a lazy array, a lazy object or a function.
 *
 * Nothing checks a result at run time. A type argument to `eval` or `evalFile` is only a claim, as
 * `as` is. To check the value, pass it to a schema library such as Zod or Valibot.
 */
// biome-ignore lint/suspicious/noExplicitAny: as the result of JSON.parse
export type NixValue = any;

/** A path of the host's, or a `file:` URL. */
export type Path = string | URL;

/** Nix code, or a file's content. */
export type Text = string | Uint8Array;

export interface Options {
  /** Open files, the environment and `NIX_PATH`, as the command does. */
  trusted?: boolean;
  /** Files and folders that Nix code may read. */
  allowPaths?: readonly Path[];
  /** Prefixes of the URLs that it may fetch. */
  allowedUris?: readonly string[];
  pureEval?: boolean;
  restrictEval?: boolean;
  offline?: boolean;
  /** Whether Nix code may read the output of a derivation. */
  allowImportFromDerivation?: boolean;
  /** Where `<name>` is looked up: entries as `-I` takes them, or places by name. */
  searchPath?: readonly Path[] | Readonly<Record<string, Path>>;
  /** Experimental features, such as `"pipe-operators"` and `"flakes"`. */
  features?: readonly string[];
  /** Whether to have the builtins that Nix lacks. */
  extensions?: boolean;
  /** The value of `builtins.currentSystem`. */
  system?: string;
  /** Values and functions to add to `builtins`. */
  builtins?: Readonly<Record<string, unknown>>;
  /** Files in memory, by path. They hide those on disk. */
  files?: Readonly<Record<string, Text>> | ReadonlyMap<string, Text>;
  /** Takes an absolute path that `files` lacks, and gives its content, or nothing to use the disk. */
  importHook?: (path: string) => Text | null | undefined;
  /** Takes each trace and warning, which otherwise go to `console.error`. */
  onTrace?: (text: string) => unknown;
  maxCallDepth?: number;
  maxTailCalls?: number;
  /** Seconds, for each call into Nix. Reading a lazy member is a call. */
  timeLimit?: number;
  /** Bytes, likewise. */
  memoryLimit?: number;
  /** Whether `builtins.traceVerbose` prints. */
  traceVerbose?: boolean;
  /** Whether `builtins.warn` is an error. */
  abortOnWarn?: boolean;
  /** For how many seconds a cached download that no hash pins is current. */
  tarballTtl?: number;
  /** How many bytes the download cache keeps. */
  downloadCacheSize?: number;
  /** Whether a flake's name is looked up in registries. */
  useRegistries?: boolean;
  /** The URL or absolute path of the global flake registry. If it is empty, there is none. */
  flakeRegistry?: string;
  /** Whether to keep what is needed to evaluate, after `refresh`, only what a change touches. */
  incremental?: boolean;
  /** Whether to keep compiled code in the user's cache folder. */
  codeCache?: boolean;
  /** A file that `nixpoly --precompile` wrote. It is code, so name only your own. */
  precompiled?: Path;
}

/** Evaluates Nix, with its own options, imported files and store. */
export interface Evaluator {
  /** Relative paths start from `folder`, by default the working one. That opens no files. */
  eval<Result = NixValue>(text: Text, options?: { folder?: Path }): Result;
  /** For a file or a folder's `default.nix`. It opens that folder for good. */
  evalFile<Result = NixValue>(path: Path): Result;
  /** The files, folders, links and missing paths that have mattered so far, in that order. */
  readonly filesRead: string[];
  /**
   * Takes in all changes to what has been read, and says whether there were any. If so, ask again:
   * the arrays, objects and functions from before throw a `NixError` from then on.
   */
  refresh(): boolean;
}

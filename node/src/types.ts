// The package's public types.

/**
 * Null, a Boolean, a number, a BigInt, a string, a lazy array, a lazy object or a function.
 *
 * Nothing checks a result at run time. A type argument to `eval` or `evalFile` is only a claim, as
 * `as` is. To check the value, pass it to a schema library such as Zod or Valibot.
 *
 * Arrays and objects are proxies, which `structuredClone` refuses. `Object.keys`, `in`, `length`
 * and `console.log` evaluate nothing. `JSON.stringify` gives a derivation as its `outPath`, and as
 * always refuses a BigInt and calls a member `toJSON` that is a function. Members named `__proto__`
 * and `then` are ordinary, though `await` evaluates `then`. A set with `__functor` is callable, and
 * `f()` passes an empty set.
 *
 * A string that names store paths depends on them again when the same text goes back to its
 * evaluator. Text that you build from it is ordinary text. If one text has crossed both with and
 * without its dependencies, passing it to Nix is an error; pass the set or list that holds it.
 * Bytes that are not UTF-8 become lone surrogates. A string may be at most 256 MiB long, measured
 * as JSON in ASCII.
 *
 * Going to Nix, a safe integer or a BigInt within 64 bits is an integer, and any other number a
 * float. A `Map` needs strings as keys, and an object with a method `then` is an error of kind
 * `"type"`. Another evaluator's value goes in as any object would, so its code runs there, with
 * that one's permissions. A callback takes `length` arguments one after another, and at least one.
 * Callbacks that call back into Nix nest about 60 deep on Node's usual stack. If a callback and a
 * Nix value refer to each other, both stay until their evaluator is freed.
 */
// biome-ignore lint/suspicious/noExplicitAny: as the result of JSON.parse
export type NixValue = any;

/**
 * A path of the host's, or a `file:` URL. A file whose name is not UTF-8 cannot be read, and
 * listing or hashing its folder is an error.
 */
export type Path = string | URL;

/** Nix code, or a file's content. */
export type Text = string | Uint8Array;

export interface Options {
  /**
   * Open files, the environment and `NIX_PATH`, as the command does. Trusted evaluators all see the
   * environment as it was at the latest `createEvaluator` or `refresh`.
   */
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
  /**
   * Files in memory, by path, copied once. They hide those on disk. Their folders cannot be listed.
   */
  files?: Readonly<Record<string, Text>> | ReadonlyMap<string, Text>;
  /**
   * Takes an absolute path that `files` lacks, and gives its content, or nothing to use the disk.
   */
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
  /**
   * Whether to keep what is needed to evaluate, after `refresh`, only what a change touches. The
   * functions in `builtins` then count as pure. The work of calling a Nix function is kept only if
   * its arguments are the same plain data again, with up to about 100 strings, arrays and objects.
   */
  incremental?: boolean;
  /** Whether to keep compiled code in the user's cache folder. */
  codeCache?: boolean;
  /** A file that `nixpoly --precompile` wrote. It is code, so name only your own. */
  precompiled?: Path;
}

/**
 * Evaluates Nix, with its own options, imported files and store. It stays usable after an error. If
 * Pyodide itself crashes, its evaluators fail with the kind `"internal"`, and `createEvaluator`
 * starts another.
 */
export interface Evaluator {
  /** Relative paths start from `folder`, by default the working one. That opens no files. */
  eval<Result = NixValue>(text: Text, options?: { folder?: Path }): Result;
  /** For a file or a folder's `default.nix`. It opens that folder for good. */
  evalFile<Result = NixValue>(path: Path): Result;
  /** The files, folders, links and missing paths that have mattered so far, in that order. */
  readonly filesRead: string[];
  /**
   * Takes in all changes to what has been read, and says whether there were any. If so, ask again:
   * the arrays, objects and functions from before throw a `NixError` from then on. `importHook` is
   * asked again about each path, so it can supply an editor's unsaved text. Do not call this from
   * one of the evaluator's own callbacks.
   */
  refresh(): boolean;
}

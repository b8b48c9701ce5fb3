// Checks what the user gives an evaluator, and puts it into the Python API's terms.

import { NixError, refusing, usageError } from "./errors.js";
import { AWAIT_IT, isRecord, isThenable } from "./host-values.js";
import type { Platform } from "./platform.js";
import type { Session } from "./session.js";
import type { Options } from "./types.js";

type Check = (value: unknown, name: string, session: Session) => unknown;

// Python reads U+DC80 to U+DCFF as bytes, and has no meaning for any other lone surrogate.
const LONE_SURROGATE = /[\ud800-\udc7f\udd00-\udfff]/u;

export function pathOf(value: unknown, name: string, platform: Platform): string {
  if (!(value instanceof URL) && !word(value, name)) throw usageError(`${name} is empty`);
  const absolute = () => platform.absolute(value as string | URL);
  return word(refusing("usage", `${name} is not a path`, absolute), name);
}

/** Nix code or a file's content, with its bytes above 127 as those surrogates. */
export function textOf(value: unknown, name: string): string {
  refusePromise(value, name);
  if (value instanceof Uint8Array) {
    return Array.from(value, (byte) => String.fromCharCode(byte < 128 ? byte : 0xdc00 + byte)).join(
      "",
    );
  }
  if (typeof value !== "string") throw usageError(`${name} must be a string or a Uint8Array`);
  if (LONE_SURROGATE.test(value)) throw usageError(`${name} holds a lone surrogate`);
  return value;
}

export function recordOf(value: unknown, name: string): Record<string, unknown> {
  refusePromise(value, name);
  if (!isRecord(value)) throw usageError(`${name} must be an object`);
  return value instanceof Map ? Object.fromEntries(value) : (value as Record<string, unknown>);
}

function refusePromise(value: unknown, name: string): void {
  if (isThenable(value)) {
    throw new NixError(`cannot use a promise as ${name}: ${AWAIT_IT}`, { kind: "type" });
  }
}

function word(value: unknown, name: string): string {
  if (typeof value !== "string") throw usageError(`${name} must be a string`);
  if (value.includes("\0")) throw usageError(`${name} holds a null byte`);
  return textOf(value, name);
}

function callable(value: unknown, name: string): (argument: string) => unknown {
  if (typeof value !== "function") throw usageError(`${name} must be a function`);
  return value as (argument: string) => unknown;
}

const path: Check = (value, name, session) => pathOf(value, name, session.runtime.platform);

const flag: Check = (value, name) => {
  if (typeof value !== "boolean") throw usageError(`${name} must be true or false`);
  return value;
};

const amount: Check = (value, name) => {
  if (!Number.isFinite(value) || (value as number) <= 0) {
    throw usageError(`${name} must be a positive, finite number`);
  }
  return value;
};

const count: Check = (value, name, session) => {
  if (!Number.isSafeInteger(value)) throw usageError(`${name} must be an integer`);
  return amount(value, name, session);
};

const wholeNumber: Check = (value, name, session) =>
  value === 0 ? 0 : count(value, name, session);

/** Refuses a lone string, which would count as its letters; `/` in `allowPaths` opens everything. */
function listOf(each: Check): Check {
  return (value, name, session) => {
    if (!Array.isArray(value)) throw usageError(`${name} must be an array`);
    return Array.from(value, (item) => each(item, `each of ${name}`, session));
  };
}

/** Text may be a URL or `name=place`, which Python takes apart. */
const place: Check = (value, name, session) =>
  value instanceof URL ? path(value, name, session) : word(value, name);

const searchPath: Check = (value, name, session) => {
  if (Array.isArray(value)) return listOf(place)(value, name, session);
  const places = Object.entries(recordOf(value, name));
  return Object.fromEntries(
    places.map(([key, at]) => [key, place(at, `each of ${name}`, session)]),
  );
};

const CHECKS: Record<Exclude<keyof Options, "files" | "importHook" | "onTrace">, Check> = {
  trusted: flag,
  allowPaths: listOf(path),
  allowedUris: listOf(word),
  pureEval: flag,
  restrictEval: flag,
  offline: flag,
  allowImportFromDerivation: flag,
  searchPath,
  features: listOf(word),
  extensions: flag,
  system: word,
  builtins: (value, name, session) => session.hostValues.encode(recordOf(value, name)),
  maxCallDepth: count,
  maxTailCalls: count,
  timeLimit: amount,
  memoryLimit: count,
  traceVerbose: flag,
  abortOnWarn: flag,
  tarballTtl: wholeNumber,
  downloadCacheSize: wholeNumber,
  useRegistries: flag,
  flakeRegistry: word,
  incremental: flag,
  codeCache: flag,
  precompiled: path,
};

/** The keywords of Python's `Evaluator`. Null and undefined leave an option at its default. */
export function pythonOptions(given: unknown, session: Session): Record<string, unknown> {
  const { files, importHook, onTrace, ...others } = recordOf(given, "the options");
  const options: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(others)) {
    if (!Object.hasOwn(CHECKS, name)) throw usageError(`there is no option '${name}'`);
    if (value == null) continue;
    const inPython = name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
    options[inPython] = CHECKS[name as keyof typeof CHECKS](value, name, session);
  }
  const log = callable(onTrace ?? ((text: string) => console.error(text)), "onTrace");
  options.on_trace = session.hostValues.encode((text: string) => void log(text));
  if (files != null || importHook != null) {
    options.import_hook = session.hostValues.encodeHook(hookOf(files, importHook, session));
  }
  return options;
}

function hookOf(files: unknown, importHook: unknown, session: Session): (path: string) => unknown {
  const { platform } = session.runtime;
  const ask = callable(importHook ?? (() => null), "importHook");
  const contents = new Map<string, string>();
  for (const [name, content] of Object.entries(recordOf(files ?? {}, "files"))) {
    contents.set(pathOf(name, "a name in files", platform), textOf(content, `the file '${name}'`));
  }
  return (file) => {
    if (contents.has(file)) return contents.get(file);
    const content = ask(file);
    return content == null ? null : textOf(content, `importHook's result for '${file}'`);
  };
}

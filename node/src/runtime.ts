// The one Pyodide that all evaluators share. `nixpoly/bridge/javascript/` is its other end.

import { type Frame, messageOf, NixError, refusing } from "./errors.js";
import type { Platform } from "./platform.js";
import { hasHeadroom, protectStack } from "./stack.js";

export interface Failure extends Frame {
  kind: string;
  suggestions: string[];
  attribute: string | null;
  trace: Frame[];
  /** The handle of what a callback threw. */
  thrown?: number;
}

/** With the handles of JavaScript's that Python no longer needs. */
export type Reply = [outcome: { value?: unknown; error?: Failure }, dropped: number[]];

/** Answers what Python asks on behalf of one evaluator. It never throws. */
export interface Listener {
  answer(request: string): string;
}

const ARCHIVE = "/nixpoly.zip";
const RUNTIME = 0; // In the place of an evaluator's number.
const START = `
import sys
sys.path.insert(0, "${ARCHIVE}")
from nixpoly.bridge.javascript.server import Server
Server`;

export class Runtime {
  readonly platform: Platform;
  /** Set once Pyodide has crashed. */
  failure?: NixError;
  readonly #serve: (evaluator: number, request: string) => string;
  readonly #listeners = new Map<number, WeakRef<Listener>>();
  readonly #collected = inBatches<number>((numbers) => this.#close(numbers));
  #lastNumber = RUNTIME;
  #surroundings = "";

  static async start(platform: Platform): Promise<Runtime> {
    try {
      return new Runtime(platform, ...(await platform.load()));
    } catch (cause) {
      throw new NixError(`cannot start Pyodide: ${messageOf(cause)}`, { kind: "internal", cause });
    }
  }

  private constructor(
    platform: Platform,
    ...[pyodide, code]: Awaited<ReturnType<Platform["load"]>>
  ) {
    this.platform = platform;
    pyodide.FS.writeFile(ARCHIVE, code);
    this.#serve = pyodide.runPython(START)((evaluator: number, request: string) =>
      this.#listeners.get(evaluator)?.deref()?.answer(request),
    );
    protectStack(pyodide);
    this.#tell("settle", platform.settle(pyodide, ARCHIVE));
    platform.atExit(() => this.failure || this.#tell("save"));
  }

  /** A new evaluator's number. Python forgets it when the listener has been collected. */
  admit(listener: Listener): number {
    const number = ++this.#lastNumber;
    this.#listeners.set(number, new WeakRef(listener));
    this.#collected.register(listener, number);
    return number;
  }

  /** Bring Python's working folder and variables up to date. */
  follow(): void {
    const look = () => this.platform.surroundings();
    const now = refusing("usage", "cannot find the working folder", look);
    const text = JSON.stringify(now);
    if (text !== this.#surroundings) {
      this.#tell("follow", ...now);
      this.#surroundings = text;
    }
  }

  /** Have Python look for cycles among what it has just been released from. */
  collect(): void {
    if (!this.failure) this.#tell("collect");
  }

  /** Throws if Python cannot be entered now. */
  checkReady(): void {
    if (this.failure) throw this.failure;
    if (!hasHeadroom()) {
      const message = "stack overflow; too little of JavaScript's stack is left to evaluate Nix";
      throw new NixError(message, { kind: "stack-overflow" });
    }
  }

  request(evaluator: number, request: unknown[]): Reply {
    const text = refusing("limit", "a value is too large for Nix", () => JSON.stringify(request));
    try {
      return JSON.parse(this.#serve(evaluator, text));
    } catch (cause) {
      const message = `Pyodide has crashed, so create a new evaluator: ${messageOf(cause)}`;
      this.failure ??= new NixError(message, { kind: "internal", cause });
      throw this.failure;
    }
  }

  #tell(verb: string, ...given: unknown[]): void {
    const [{ error }] = this.request(RUNTIME, [verb, ...given]);
    if (error) throw new NixError(error.message, error);
  }

  #close(numbers: number[]): void {
    for (const number of numbers) this.#listeners.delete(number);
    if (!this.failure) this.#tell("close", numbers);
    this.collect();
  }
}

/** A registry that reports all that one collection has freed in one call. */
export function inBatches<Held>(report: (batch: Held[]) => void): FinalizationRegistry<Held> {
  const batch: Held[] = [];
  return new FinalizationRegistry((held) => {
    if (batch.push(held) === 1) queueMicrotask(() => report(batch.splice(0)));
  });
}

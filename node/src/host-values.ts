// JavaScript's values on their way to Nix, and what Python asks about those that stay here.

import { messageOf, NixError } from "./errors.js";
import type { Platform } from "./platform.js";
import { checkCurrent, type Owner, origins } from "./views.js";

const LATER = ["later"];
const MOST_ELEMENTS = 1 << 24; // Nix's lists hold no more.
export const AWAIT_IT = "Nix cannot wait for it, so await it first";

export class HostValues {
  readonly #owner: Owner;
  readonly #platform: Platform;
  readonly #held = new Map<number, unknown>();
  #lastHandle = 0;

  constructor(owner: Owner, platform: Platform) {
    this.#owner = owner;
    this.#platform = platform;
  }

  get(handle: number): unknown {
    return this.#held.get(handle);
  }

  drop(handles: number[]): void {
    for (const handle of handles) this.#held.delete(handle);
  }

  /** A method gets `self` as its `this`. */
  encode(value: unknown, self?: unknown): unknown {
    switch (typeof value) {
      case "undefined":
        return null;
      case "boolean":
      case "string":
        return value;
      case "number":
        if (Object.is(value, -0)) return ["float", "-0"];
        return Number.isSafeInteger(value) ? value : ["float", String(value)];
      case "bigint":
        return ["integer", String(value)];
      case "symbol":
        return unfit("symbol");
      default:
        return value === null ? null : this.#encodeObject(value as object, self);
    }
  }

  encodeHook(hook: (path: string) => unknown): unknown {
    return ["hook", this.#hold(hook)];
  }

  /** The reply to one of Python's requests. */
  answer(request: string): string {
    const [[verb, handle, ...given], dropped] = JSON.parse(request);
    try {
      return JSON.stringify({ value: this.#carryOut(verb, this.get(handle) as object, given) });
    } catch (thrown) {
      const kind = thrown instanceof NixError ? thrown.kind : "callback";
      return JSON.stringify({ thrown: this.#hold(thrown), kind, message: messageOf(thrown) });
    } finally {
      this.drop(dropped);
    }
  }

  #carryOut(verb: string, held: object, given: unknown[]): unknown {
    if (verb === "members") return this.#members(held);
    if (verb === "member") return this.encode(Reflect.get(held, given[0] as string), held);
    const decoded = given.map((each) => this.#owner.decode(each));
    return this.encode(Reflect.apply(held as () => unknown, undefined, decoded));
  }

  #members(held: object): [string | number, unknown][] {
    if (held instanceof Map) return [...held].map(([key, value]) => [key, this.encode(value)]);
    const keys = Array.isArray(held) ? [...held.keys()] : Object.keys(held);
    return keys.map((key) => {
      const hasGetter = Object.getOwnPropertyDescriptor(held, key)?.get;
      return [key, hasGetter ? LATER : this.encode(Reflect.get(held, key), held)];
    });
  }

  #encodeObject(value: object, self: unknown): unknown {
    // Another evaluator's value is an object like any other, so its code runs only over there.
    const origin = origins.get(value);
    if (origin) checkCurrent(origin);
    if (origin?.owner === this.#owner) return ["nix", origin.handle];
    if (origin?.isSet) return ["object", this.#hold(value)];
    if (isThenable(value)) return unfit("promise", AWAIT_IT);
    if (typeof value === "function") {
      const bound = (...given: unknown[]) => Reflect.apply(value, self, given);
      return ["callback", this.#hold(bound), String(value.name), Math.max(value.length, 1)];
    }
    const kind = kindOf(value);
    if (Array.isArray(value)) {
      const fits = value.length <= MOST_ELEMENTS;
      return fits ? ["array", this.#hold(value)] : unfit(kind, "it is too long for a list");
    }
    if (value instanceof Set || (ArrayBuffer.isView(value) && Symbol.iterator in value)) {
      return this.#encodeObject([...(value as Iterable<unknown>)], self);
    }
    if (value instanceof URL) {
      if (value.protocol !== "file:") return unfit(kind, "only a 'file:' URL is a path");
      const path = this.#platform.absolute(value);
      return path.includes("\0") ? unfit(kind, "it holds a null byte") : ["path", path];
    }
    if (value instanceof Map && [...value.keys()].some((key) => typeof key !== "string")) {
      return unfit(kind, "its keys must be strings");
    }
    return isRecord(value) ? ["object", this.#hold(value)] : unfit(kind);
  }

  #hold(value: unknown): number {
    this.#held.set(++this.#lastHandle, value);
    return this.#lastHandle;
  }
}

/**
 * Whether `await` would wait for a value. A Nix set may have a function named `then`, and
 * reading that would evaluate it.
 */
export function isThenable(value: unknown): boolean {
  if (Object(value) !== value || origins.has(value as object)) return false;
  try {
    return typeof (value as { then?: unknown }).then === "function";
  } catch {
    return false; // A getter or a proxy may fail, which counts only once Nix reads that member.
  }
}

/** Whether a value is one that Nix takes for a set. */
export function isRecord(value: unknown): value is object {
  return ["Object", "Module", "Map"].includes(kindOf(value));
}

function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

function unfit(name: string, reason = "Nix has no such type"): unknown {
  return ["unfit", name, reason];
}

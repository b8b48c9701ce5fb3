// Nix's sets, lists and functions as JavaScript's own, read-only and evaluated when they are read.

import { NixError } from "./errors.js";

/** The evaluator that a value belongs to. */
export interface Owner {
  /** It counts the refreshes that have found changes. */
  readonly generation: number;
  /** A reply that is a value. */
  value(verb: string, ...given: unknown[]): unknown;
  /** A reply as it was sent. */
  request(verb: string, ...given: unknown[]): unknown;
  decode(sent: unknown): unknown;
  apply(handle: number, given: unknown[]): unknown;
}

export interface Origin {
  owner: Owner;
  generation: number;
  handle: number;
  isSet: boolean;
}

/** Where each view came from. */
export const origins = new WeakMap<object, Origin>();

/** Stands for a member that has not been evaluated. */
export const LATER = Symbol("later");

type Callable = (...given: unknown[]) => unknown;
type InspectOptions = { maxArrayLength?: number | null };

const PAGE = 256;
const OUTDATED = "[a Nix value from before the last refresh]";
const INSPECT = Symbol.for("nodejs.util.inspect.custom");

/** Refuses a view from before a refresh, whose handle may now stand for another value. */
export function checkCurrent(origin: Origin): void {
  if (isOutdated(origin)) {
    throw new NixError("this value is from before the last refresh; ask the evaluator again");
  }
}

function isOutdated(origin: Origin): boolean {
  return origin.generation !== origin.owner.generation;
}

function newOrigin(owner: Owner, handle: number, isSet: boolean): Origin {
  return { owner, generation: owner.generation, handle, isSet };
}

function callable(origin: Origin): Callable {
  const nix = (...given: unknown[]) => {
    checkCurrent(origin);
    return origin.owner.apply(origin.handle, given);
  };
  return nix;
}

export function functionView(owner: Owner, handle: number): object {
  const origin = newOrigin(owner, handle, false);
  const view = callable(origin);
  origins.set(view, origin);
  return view;
}

export function listView(owner: Owner, handle: number, length: number): object {
  return new ListTraps(newOrigin(owner, handle, false), length).view(new Array(length));
}

export function setView(owner: Owner, handle: number, isCallable: boolean): object {
  const origin = newOrigin(owner, handle, true);
  return new SetTraps(origin).view(isCallable ? callable(origin) : {});
}

/** Each member is described by a getter, so that listing them evaluates none. */
abstract class Traps implements ProxyHandler<object> {
  #copy?: object; // Always the same one, so that a printer can tell a cycle.

  constructor(protected readonly origin: Origin) {}

  protected abstract keys(): string[];
  protected abstract owns(key: string): boolean;
  /** A member's value, or `LATER`. */
  protected abstract peek(key: string): unknown;
  protected abstract evaluate(key: string, view: object): unknown;

  view(target: object): object {
    // Node prints a proxy's target, and asks no trap.
    const value = (_: number, { maxArrayLength }: InspectOptions = {}) =>
      isOutdated(this.origin) ? OUTDATED : this.#known(view, maxArrayLength ?? Infinity);
    Object.defineProperty(target, INSPECT, { value, configurable: true });
    const view: object = new Proxy(target, this);
    origins.set(view, this.origin);
    return view;
  }

  ownKeys(): string[] {
    checkCurrent(this.origin);
    return this.keys();
  }

  get(target: object, key: string | symbol, view: object): unknown {
    if (typeof key === "symbol" || !this.isMember(key)) return Reflect.get(target, key, view);
    const known = this.peek(key);
    return known === LATER ? this.evaluate(key, view) : known;
  }

  has(target: object, key: string | symbol): boolean {
    return (typeof key === "string" && this.isMember(key)) || Reflect.has(target, key);
  }

  getOwnPropertyDescriptor(target: object, key: string | symbol): PropertyDescriptor | undefined {
    if (typeof key === "symbol" || !this.isMember(key)) {
      return Array.isArray(target) ? Reflect.getOwnPropertyDescriptor(target, key) : undefined;
    }
    const traps = this;
    function get(this: object): unknown {
      return traps.get(target, key, this);
    }
    return { get, enumerable: true, configurable: true };
  }

  set = refuse;
  deleteProperty = refuse;
  defineProperty = refuse;
  setPrototypeOf = refuse;
  preventExtensions = refuse;

  /** Each trap that takes a name asks this first, so nothing is read from an outdated view. */
  protected isMember(key: string): boolean {
    checkCurrent(this.origin);
    return this.owns(key);
  }

  /** A copy to print, with a getter for each member that is still to be evaluated. */
  #known(view: object, mostElements: number): object {
    this.#copy ??= Array.isArray(view) ? new Array(view.length) : {};
    const keys = Array.isArray(view)
      ? Array.from({ length: Math.min(view.length, mostElements) }, (_, index) => String(index))
      : Object.keys(view);
    for (const key of keys) {
      const value = this.peek(key);
      const member = value === LATER ? { get: () => Reflect.get(view, key) } : { value };
      Object.defineProperty(this.#copy, key, { ...member, enumerable: true, configurable: true });
    }
    return this.#copy;
  }
}

function refuse(): never {
  throw new TypeError("a Nix value is read-only; change a copy of it");
}

class ListTraps extends Traps {
  readonly #length: number;
  readonly #pages = new Map<number, unknown[]>();

  constructor(origin: Origin, length: number) {
    super(origin);
    this.#length = length;
  }

  protected keys(): string[] {
    return [...Array.from({ length: this.#length }, (_, index) => String(index)), "length"];
  }

  protected owns(key: string): boolean {
    return String(+key >>> 0) === key && +key < this.#length;
  }

  protected peek(key: string): unknown {
    return this.#page(+key)[+key % PAGE];
  }

  protected evaluate(key: string): unknown {
    const value = this.origin.owner.value("member", this.origin.handle, +key);
    this.#page(+key)[+key % PAGE] = value;
    return value;
  }

  #page(index: number): unknown[] {
    const start = index - (index % PAGE);
    let page = this.#pages.get(start);
    if (!page) {
      const sent = this.origin.owner.request(
        "elements",
        this.origin.handle,
        start,
        PAGE,
      ) as unknown[];
      page = sent.map((each) => this.origin.owner.decode(each));
      this.#pages.set(start, page);
    }
    return page;
  }
}

class SetTraps extends Traps {
  #members?: Map<string, unknown>;
  #hidesThen = false;

  protected keys(): string[] {
    return [...this.#all().keys()];
  }

  override get(target: object, key: string | symbol, view: object): unknown {
    if (key === "then" && this.#hidesThen) return undefined;
    if (typeof key === "symbol" || this.isMember(key)) return super.get(target, key, view);
    if (key === "toJSON" && (typeof target === "function" || this.owns("outPath"))) return toJson;
    // A function's `name` and `length` would pass for attributes.
    return key === "name" || key === "length" ? undefined : Reflect.get(target, key, view);
  }

  protected owns(key: string): boolean {
    return this.#all().has(key);
  }

  protected peek(key: string): unknown {
    return this.#all().get(key);
  }

  protected evaluate(key: string, view: object): unknown {
    let value = this.origin.owner.value("member", this.origin.handle, key);
    if (key === "then" && typeof value === "function")
      value = this.#harmless(value as Callable, view);
    this.#all().set(key, value);
    return value;
  }

  /** A promise would call this member and wait for ever. It gets the set as its value instead. */
  #harmless(then: Callable, view: object): Callable {
    const harmless = new Proxy(then, {
      apply: (_, __, given) => {
        if (given.length !== 2 || !given.every(isResolver)) return Reflect.apply(then, null, given);
        this.#hidesThen = true;
        try {
          return given[0](view);
        } finally {
          this.#hidesThen = false;
        }
      },
    });
    origins.set(harmless, origins.get(then) as Origin);
    return harmless;
  }

  #all(): Map<string, unknown> {
    if (!this.#members) {
      const [names, sent] = this.origin.owner.request("attributes", this.origin.handle) as [
        string[],
        unknown[],
      ];
      this.#members = new Map(
        names.map((name, index) => [name, this.origin.owner.decode(sent[index])]),
      );
    }
    return this.#members;
  }
}

/** Whether a function is one of the two that a promise makes. */
function isResolver(given: unknown): boolean {
  const isNameless = typeof given === "function" && given.name === "";
  return isNameless && Function.prototype.toString.call(given).includes("[native code]");
}

/** A derivation holds itself, and stands for its output. A callable set is still a set. */
function toJson(this: Record<string, unknown>): unknown {
  if ("outPath" in this && this.type === "derivation") return this.outPath;
  return typeof this === "function" ? Object.fromEntries(Object.entries(this)) : this;
}

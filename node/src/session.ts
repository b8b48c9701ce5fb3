// One evaluator's line to Python. It lives for as long as the evaluator or any of its values does.

import { NixError, refusing, usageError } from "./errors.js";
import { HostValues } from "./host-values.js";
import { type Failure, inBatches, type Listener, type Runtime } from "./runtime.js";
import { functionView, LATER, listView, type Owner, setView } from "./views.js";

export class Session implements Owner, Listener {
  readonly runtime: Runtime;
  readonly hostValues: HostValues;
  readonly #number: number;
  readonly #views = new Map<number, WeakRef<object>>();
  readonly #collected = inBatches<number>((handles) => this.#release(handles));
  #callbacks = 0;
  generation = 0;

  constructor(runtime: Runtime) {
    this.runtime = runtime;
    this.hostValues = new HostValues(this, runtime.platform);
    this.#number = runtime.admit(this);
  }

  request(verb: string, ...given: unknown[]): unknown {
    this.runtime.checkReady();
    const [{ value, error }, dropped] = this.runtime.request(this.#number, [verb, ...given]);
    const failure = error && this.#failure(error);
    this.hostValues.drop(dropped);
    if (failure) throw failure;
    return value;
  }

  value(verb: string, ...given: unknown[]): unknown {
    return this.decode(this.request(verb, ...given));
  }

  apply(handle: number, given: unknown[]): unknown {
    const encode = () => given.map((each) => this.hostValues.encode(each));
    return this.value("apply", handle, ...refusing("type", "cannot convert an argument", encode));
  }

  answer(request: string): string {
    this.#callbacks++;
    try {
      return this.hostValues.answer(request);
    } finally {
      this.#callbacks--;
    }
  }

  refresh(): boolean {
    if (this.#callbacks > 0) throw usageError("an evaluator cannot be refreshed by its callback");
    this.runtime.checkReady();
    this.runtime.follow();
    const hasChanged = this.request("refresh") as boolean;
    if (hasChanged) {
      this.generation++;
      this.#views.clear(); // Python has let go of them too, and may use their handles again.
    }
    return hasChanged;
  }

  decode(sent: unknown): unknown {
    if (!Array.isArray(sent)) return sent;
    const [kind, content, length] = sent;
    if (kind === "later") return LATER;
    if (kind === "float") return Number(content);
    if (kind === "integer") return BigInt(content);
    return this.#views.get(content)?.deref() ?? this.#newView(kind, content, length);
  }

  #newView(kind: string, handle: number, length: number): object {
    let view: object;
    if (kind === "list") view = listView(this, handle, length);
    else if (kind === "function") view = functionView(this, handle);
    else view = setView(this, handle, kind === "functor");
    this.#views.set(handle, new WeakRef(view));
    this.#collected.register(view, handle);
    return view;
  }

  #release(handles: number[]): void {
    // A value may have come again since its first view was collected.
    const unused = handles.filter((handle) => !this.#views.get(handle)?.deref());
    for (const handle of unused) this.#views.delete(handle);
    if (!this.runtime.failure) this.request("release", unused);
    this.runtime.collect();
  }

  #failure(failure: Failure): NixError {
    if (failure.thrown === undefined) return new NixError(failure.message, failure);
    const cause = this.hostValues.get(failure.thrown);
    // An error of Nix's that has only passed through a callback keeps its own place.
    if (cause instanceof NixError && cause.file !== null) return cause;
    return new NixError(failure.message, { ...failure, cause });
  }
}

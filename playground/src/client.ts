// The page's side of the worker: a queue of requests, which Stop empties by ending the worker.

import type { Failure, Message, Request } from "./messages.js";

export type State = { kind: "loading"; fraction: number } | { kind: "busy" | "idle" | "failed" };

export interface Watcher {
  onState(state: State): void;
  onTrace(text: string): void;
}

/** It has neither field if it was stopped. */
export interface Outcome<Value> {
  value?: Value;
  failure?: Failure;
}

export class Client {
  readonly #watcher: Watcher;
  readonly #queue: [Request, settle: (outcome: Outcome<never>) => void, onStart?: () => void][] =
    [];
  #worker?: Worker;
  #isLoaded = false;

  constructor(watcher: Watcher) {
    this.#watcher = watcher;
  }

  /** `onStart` is called when it is this request's turn. */
  ask<Value>(request: Request, onStart?: () => void): Promise<Outcome<Value>> {
    return new Promise((settle) => {
      if (this.#queue.push([request, settle, onStart]) === 1) this.#sendNext();
    });
  }

  /** Give up all requests. A later one starts a new worker, which evaluates afresh. */
  stop(outcome: Outcome<never> = {}): void {
    if (this.#queue.length === 0) return;
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#isLoaded = false;
    for (const [, settle] of this.#queue.splice(0)) settle(outcome);
    this.#watcher.onState({ kind: outcome.failure ? "failed" : "idle" });
  }

  /** Give up all requests, but let a worker that is still loading go on. It has been sent none. */
  discard(): void {
    if (this.#isLoaded) this.stop();
    else for (const [, settle] of this.#queue.splice(0)) settle({});
  }

  #sendNext(): void {
    const [request, , onStart] = this.#queue[0] ?? [];
    if (!request) {
      this.#watcher.onState({ kind: "idle" });
    } else if (this.#isLoaded) {
      this.#worker?.postMessage(request);
      this.#watcher.onState({ kind: "busy" });
      onStart?.();
    } else if (!this.#worker) {
      this.#worker = this.#start();
      this.#watcher.onState({ kind: "loading", fraction: 0 });
    }
  }

  #start(): Worker {
    const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }) => worker === this.#worker && this.#receive(data);
    worker.onerror = (event) => {
      const message = `the evaluator could not be loaded${event.message ? `: ${event.message}` : ""}`;
      this.stop({
        failure: { kind: "internal", message, file: null, line: null, column: null, trace: [] },
      });
    };
    return worker;
  }

  #receive(message: Message): void {
    if (message.kind === "trace") {
      this.#watcher.onTrace(message.text);
    } else if (message.kind === "progress") {
      if (!this.#isLoaded) this.#watcher.onState({ kind: "loading", fraction: message.fraction });
    } else if (message.kind === "ready") {
      this.#isLoaded = true;
      this.#sendNext();
    } else if (message.kind === "failure" && message.failure.kind === "internal") {
      this.stop(message);
    } else {
      this.#queue.shift()?.[1](message as Outcome<never>);
      this.#sendNext();
    }
  }
}

// What the page and its worker say to each other.

import type { Frame } from "../../node/src/errors.js";

/** `text` is null for what has not been evaluated, and `size` counts members. */
export interface Summary {
  text: string | null;
  size: number;
}

export interface Page extends Summary {
  members: (Summary & { name: string })[];
}

export interface Failure extends Frame {
  kind: string;
  trace: readonly Frame[];
}

/** An error that needs no evaluation to be found, between two offsets in the text. */
export interface Problem {
  from: number;
  to: number;
  message: string;
}

/** A program, and which press of Run it belongs to. Each has an evaluator of its own. */
export interface Run {
  number: number;
  text: string;
}

/** `route` holds the position of a member at each level. */
export type Question =
  [verb: "page", route: number[], start: number] | [verb: "python" | "problems"];

export interface Request {
  run: Run;
  question: Question;
}

export type Message =
  | { kind: "progress"; fraction: number }
  | { kind: "ready" }
  | { kind: "trace"; text: string }
  | { kind: "answer"; value: unknown }
  | { kind: "failure"; failure: Failure };

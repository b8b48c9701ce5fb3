// Evaluates, away from the page. It gets one request at a time.

import { messageOf } from "../../node/src/errors.js";
import { sessionOf } from "../../node/src/evaluator.js";
import { createEvaluator, type Evaluator, NixError } from "../../node/src/web.js";
import type { Failure, Message, Request, Run } from "./messages.js";

declare const BYTES_TO_LOAD: number;

const MOST_TRACES = 1000; // Of one run. More would bury the page in messages.
const MOST_FRAMES = 5;
const LONGEST_TEXT = 5000;
// Advice to set an option, as nixpoly's messages give it.
const ADVICE = / \((?:add it|use '?--)[^()]*\)|; (?:add '--|allow it with).*/;
const NO_OPTIONS = " (the playground has no files, no network and no options)";

const send = (message: Message) => postMessage(message);
let current: { number: number; evaluator: Evaluator } | undefined;
let bytesLoaded = 0;

// Pyodide reports no progress, and would wait for ever for WebAssembly that does not come or has
// the wrong type. So its downloads are watched here.
const plainFetch = fetch;
globalThis.fetch = async (address, options) => {
  // The package asks ahead whether each file is there, which the download itself will show.
  if (options?.method === "HEAD") return Response.error();
  try {
    const response = await plainFetch(address, options);
    if (!response.ok) throw new Error(`'${address}' gave status ${response.status}`);
    if (response.headers.get("content-type")?.startsWith("text/html")) {
      throw new Error(`'${address}' gave a web page`);
    }
    await response.clone().body?.pipeTo(new WritableStream({ write: countLoaded }));
    const type = String(address).endsWith(".wasm") ? "wasm" : "octet-stream";
    return new Response(response.body, { headers: { "content-type": `application/${type}` } });
  } catch (error) {
    failToLoad(error);
    throw error;
  }
};

function failToLoad(error: unknown): void {
  const message = `the evaluator could not be loaded: ${messageOf(error)}`;
  send({ kind: "failure", failure: failureOf(new NixError(message, { kind: "internal" })) });
}

function countLoaded(chunk: Uint8Array): void {
  bytesLoaded += chunk.length;
  send({ kind: "progress", fraction: bytesLoaded / BYTES_TO_LOAD });
}

async function evaluatorFor({ number }: Run): Promise<Evaluator> {
  if (current?.number !== number) {
    let traces = 0;
    const onTrace = (text: string) => {
      if (++traces <= MOST_TRACES) send({ kind: "trace", text: cut(text) });
      else if (traces === MOST_TRACES + 1)
        send({ kind: "trace", text: "Later traces are left out." });
    };
    const options = { onTrace, features: ["pipe-operators"], codeCache: false };
    current = { number, evaluator: await createEvaluator(options) };
  }
  return current.evaluator;
}

function failureOf(error: unknown): Failure {
  const known = error instanceof NixError ? error : new NixError(messageOf(error));
  const { kind, message, file, line, column, trace } = known;
  const frames = trace
    .slice(-MOST_FRAMES)
    .map((frame) => ({ ...frame, message: cut(frame.message) }));
  return {
    kind,
    message: cut(message.replace(ADVICE, NO_OPTIONS)),
    file,
    line,
    column,
    trace: frames,
  };
}

function cut(text: string): string {
  return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)} …` : text;
}

addEventListener("message", async ({ data: { run, question } }: MessageEvent<Request>) => {
  try {
    const session = sessionOf(await evaluatorFor(run));
    const [verb, ...given] = question;
    send({ kind: "answer", value: session.request(verb, run.text, ...given) });
  } catch (error) {
    send({ kind: "failure", failure: failureOf(error) });
  }
});

createEvaluator({ codeCache: false }).then(() => send({ kind: "ready" }), failToLoad);

// Microsoft's own test client drives `nixpoly --dap`.

import assert from "node:assert/strict";
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { DebugClient } from "@vscode/debugadapter-testsupport";

const COMMAND = fileURLToPath(new URL("../../build/venv/bin/nixpoly", import.meta.url));
const PROGRAM = `let
  lazy = builtins.trace "forced" { list = [ 1 2 3 ]; };
  # A comment.
  square = n:
    n * n;
  sum = a: b:
    if a > 0
    then square a + b
    else b;
in
  sum 2 (sum 3 (sum 4 0))
`;

/** Launches a program with breakpoints, and gives the client and its first stop. */
async function launch(t, text, { breakpoints = [], filters, ...more } = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "dap-")));
  const path = join(folder, "main.nix");
  writeFileSync(path, text);
  const env = { ...process.env, NIXPOLY_CACHE_DIR: folder };
  const client = new DebugClient(COMMAND, "--dap", "nix", { env });
  client.defaultTimeout = 30000;
  client.printed = "";
  client.on("output", (event) => {
    client.printed += `${event.body.category}: ${event.body.output}`;
  });
  await client.start();
  t.after(async () => {
    await client.stop();
    rmSync(folder, { recursive: true });
  });
  await Promise.all([client.waitForEvent("initialized"), client.initializeRequest()]);
  await client.launchRequest({ program: path, ...more });
  const set = await client.setBreakpointsRequest({ source: { path }, breakpoints });
  if (filters) await client.setExceptionBreakpointsRequest({ filters });
  return { client, path, set: set.body.breakpoints };
}

/** Sends a request, and says where the program then stops: reason, frame and line. */
async function until(client, request) {
  const [event] = await Promise.all([
    client.waitForEvent("stopped"),
    client.customRequest(request, { threadId: 1 }),
  ]);
  const [top] = (await client.stackTraceRequest({ threadId: 1 })).body.stackFrames;
  return `${event.body.reason} ${top.name} ${top.line}`;
}

async function finish(client, request = "continue") {
  const [event] = await Promise.all([
    client.waitForEvent("exited"),
    client.waitForEvent("terminated"),
    client.customRequest(request, { threadId: 1 }),
  ]);
  return event.body.exitCode;
}

async function members(client, owner) {
  const { variablesReference } = owner;
  const { variables } = (await client.variablesRequest({ variablesReference })).body;
  return Object.fromEntries(variables.map((each) => [each.name, each]));
}

const evaluate = async (client, expression, more) =>
  (await client.evaluateRequest({ expression, frameId: 1, ...more })).body.result;

test("breakpoints, the stack, and variables that stay lazy", async (t) => {
  const breakpoints = [{ line: 3 }, { line: 99 }];
  const { client, path, set } = await launch(t, PROGRAM, { breakpoints });
  assert.deepEqual([set[0], set[1].verified], [{ verified: true, line: 5 }, false]);
  assert.equal(await until(client, "configurationDone"), "breakpoint square 5");
  const frames = (await client.stackTraceRequest({ threadId: 1 })).body.stackFrames;
  assert.deepEqual(
    frames.map((frame) => `${frame.name} ${frame.line}:${frame.column}`),
    ["square 5:5", "sum 8:10", "(file) 11:3"],
  );
  assert.equal(frames[0].source.path, path);

  const [scope] = (await client.scopesRequest({ frameId: 1 })).body.scopes;
  const locals = await members(client, scope);
  assert.deepEqual([locals.n.value, locals.lazy.value], ["2", "«thunk»"]);
  assert.equal(await evaluate(client, "lazy", { context: "hover" }), "«thunk»");
  assert.equal(client.printed, "");
  const { value } = await members(client, locals.lazy);
  assert.deepEqual(
    [value.value, client.printed],
    ["{ list = «thunk»; }", "stderr: trace: forced\n"],
  );

  assert.equal(
    await evaluate(client, "square n + a", { frameId: 2 }).catch((e) => e.message),
    "undefined variable 'n'",
  );
  assert.equal(await evaluate(client, "square (n + 1)"), "9");
  await client.setBreakpointsRequest({ source: { path }, breakpoints: [] });
  assert.equal(await finish(client), 0);
  assert.match(client.printed, /stdout: 29\n$/);
});

test("a conditional breakpoint", async (t) => {
  const breakpoints = [
    { line: 4, condition: "n == 3" },
    { line: 5, condition: "n == 0" },
  ];
  const { client } = await launch(t, PROGRAM, { breakpoints });
  assert.equal(await until(client, "configurationDone"), "breakpoint square 5");
  assert.equal(await evaluate(client, "n"), "3");
  assert.equal(await finish(client), 0);
});

test("stepping", async (t) => {
  const text = "let f = x:\n  x + 1;\nin\n  f 1\n  + f 2\n  + f 3\n  + f 4";
  const { client } = await launch(t, text, { breakpoints: [{ line: 4 }] });
  assert.equal(await until(client, "configurationDone"), "breakpoint (file) 4");
  assert.equal(await until(client, "next"), "step (file) 5");
  assert.equal(await until(client, "stepIn"), "step f 2");
  assert.equal(await until(client, "stepOut"), "step (file) 5");
  assert.equal(await until(client, "next"), "step (file) 6");
  assert.equal(await finish(client), 0);
});

test("errors, caught and not", async (t) => {
  const text = 'let f = n:\n  throw "no ${toString n}";\nin [ (builtins.tryEval (f 1)) (f 2) ]';
  for (const [filters, n] of [
    [["uncaught"], "2"],
    [["caught"], "1"],
  ]) {
    const { client } = await launch(t, text, { filters });
    assert.equal(await until(client, "configurationDone"), "exception f 2");
    const about = await client.exceptionInfoRequest({ threadId: 1 });
    assert.deepEqual([about.body.description, await evaluate(client, "n")], [`no ${n}`, n]);
    assert.equal(await finish(client), 1);
    assert.match(client.printed, /error: no 2/);
  }
});

test("pause, and leaving a program that never ends", async (t) => {
  const text = "let f = n: if n == 0 then 0 else f (n - 1) + f (n - 1); in f 99";
  const { client } = await launch(t, text, { stopOnEntry: true });
  assert.equal(await until(client, "configurationDone"), "entry (file) 1");
  await client.continueRequest({ threadId: 1 });
  await assert.rejects(client.stackTraceRequest({ threadId: 1 }), /not stopped/);
  assert.match(await until(client, "pause"), /^pause /);
  await client.continueRequest({ threadId: 1 });
});

test("arguments, and builtins.break", async (t) => {
  const text = "{ n }: { testIt = { expr = builtins.break n; expected = 1; }; }";
  const { client } = await launch(t, text, { args: ["--test", "--arg", "n", "1"] });
  assert.equal(await until(client, "configurationDone"), "breakpoint (thunk) 1");
  assert.equal(await finish(client), 0);
  assert.match(client.printed, /1\/1 successful/);
});

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { inspect } from "node:util";
import { createEvaluator, failure, folderWith } from "./support.js";

const OUTDATED = /from before the last refresh/;

for (const incremental of [false, true]) {
  const how = incremental ? "incremental" : "afresh";

  test(`refresh takes in an edit, a mistake and its repair (${how})`, async () => {
    const folder = folderWith({ "default.nix": "{ port = builtins.twice (import ./p.nix); }" });
    const nix = await createEvaluator({ incremental, builtins: { twice: (n) => 2 * n } });
    const port = () => nix.evalFile(folder).port;
    const save = (text) => {
      writeFileSync(join(folder, "p.nix"), text);
      assert.deepEqual([nix.refresh(), nix.refresh()], [true, false]);
    };
    assert.match(failure(port).message, /does not exist/);
    save("40");
    assert.equal(port(), 80);
    save("\n(");
    assert.deepEqual([failure(port).kind, failure(port).line], ["syntax", 2]);
    save("41");
    const kept = nix.evalFile(folder);
    assert.equal(nix.refresh(), false);
    assert.equal(kept.port, 82);
    assert.match(failure(() => nix.eval("import /etc/x")).message, /'allowPaths'/);
  });

  test(`every use of a value from before a refresh is refused (${how})`, async () => {
    const text = "{ n = import ./n.nix; list = [ 1 { } ]; f = x: x; g.__functor = _: x: x; }";
    const folder = folderWith({ "default.nix": text, "n.nix": "1" });
    const [nix, other] = [await createEvaluator({ incremental }), await createEvaluator()];
    const set = nix.evalFile(folder);
    const { n, list, f, g } = set;
    const [, unread] = list;
    const { get } = Object.getOwnPropertyDescriptor(set, "n");
    writeFileSync(join(folder, "n.nix"), "2");
    assert.ok(nix.refresh());
    const now = nix.evalFile(folder);
    assert.deepEqual([n, now.n, now.list[0], now.f(3), now.g(4)], [1, 2, 1, 3, 4]);
    const uses = [
      ...[() => set.n, () => set.missing, () => "n" in set, () => get.call(set)],
      ...[() => Object.keys(set), () => Object.hasOwn(set, "n"), () => JSON.stringify(unread)],
      ...[() => list[0], () => list.length, () => [...list], () => f(1), () => g(1)],
      ...[() => now.f(list), () => now.f(f), () => now.f({ set }).set, () => other.eval("x: x")(g)],
      () => nix.eval("f: f 1")(() => set),
    ];
    for (const use of uses) assert.match(failure(use).message, OUTDATED, String(use));
    for (const view of [set, list, g]) assert.match(inspect(view), OUTDATED);
  });
}

test("an incremental evaluator repeats only what an edit touches", async () => {
  const text = (port) => `{ hosts }: { host = builtins.trace "host" hosts; port = ${port}; }`;
  const folder = folderWith({ "default.nix": text(80) });
  const traces = [];
  const nix = await createEvaluator({ incremental: true, onTrace: (each) => traces.push(each) });
  const load = (host) => JSON.parse(JSON.stringify(nix.evalFile(folder)({ hosts: [host] })));
  assert.deepEqual(load("a"), { host: ["a"], port: 80 });
  writeFileSync(join(folder, "default.nix"), text(81));
  assert.ok(nix.refresh());
  assert.deepEqual(load("a"), { host: ["a"], port: 81 });
  assert.deepEqual(traces, ["trace: host"]);
  assert.deepEqual(load("b"), { host: ["b"], port: 81 });
});

test("an incremental evaluator takes any argument that another does", async () => {
  const nix = await createEvaluator({ incremental: true });
  const refuse = () => assert.fail("it was not needed");
  const given = { a: 1, proxy: new Proxy({}, { ownKeys: refuse }), odd: { "\0": Symbol() } };
  given.self = given;
  given.lazy = Object.defineProperty({ b: 2 }, "c", { get: refuse, enumerable: true });
  assert.equal(nix.eval("x: x.self.self.a + x.lazy.b")(given), 3);
  assert.equal(failure(() => nix.eval("x: x.odd.a")(given)).kind, "type");
});

test("refresh asks the import hook and the environment again", async (t) => {
  t.after(() => delete process.env.NIXPOLY_STAGE);
  let text = "1";
  const importHook = (path) => (path === "/unsaved.nix" ? text : null);
  const nix = await createEvaluator({ incremental: true, trusted: true, importHook });
  assert.deepEqual([nix.evalFile("/unsaved.nix"), nix.refresh()], [1, false]);
  text = 'builtins.getEnv "NIXPOLY_STAGE"';
  assert.deepEqual([nix.refresh(), nix.evalFile("/unsaved.nix")], [true, ""]);
  process.env.NIXPOLY_STAGE = "test";
  assert.deepEqual([nix.refresh(), nix.evalFile("/unsaved.nix")], [true, "test"]);
});

test("a callback cannot refresh its own evaluator", async () => {
  const nix = await createEvaluator({ incremental: true });
  assert.equal(failure(() => nix.eval("f: f 1")(() => nix.refresh())).kind, "usage");
  assert.equal(nix.refresh(), false);
});

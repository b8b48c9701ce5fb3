import assert from "node:assert/strict";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { inspect } from "node:util";
import { createEvaluator, failure, folderWith, NixError } from "./support.js";

const nix = await createEvaluator();
const same = nix.eval("x: x");
const typeOf = nix.eval("builtins.typeOf");

test("scalars come out as JavaScript's own", () => {
  const all = nix.eval(`[ null true 1 (-1.5) "é😀" (1.0e308 * 10) 9007199254740991 ]`);
  assert.deepEqual(all, [null, true, 1, -1.5, "é😀", Infinity, Number.MAX_SAFE_INTEGER]);
  assert.deepEqual(nix.eval("[ 9007199254740992 (-9223372036854775807 - 1) ]"), [
    2n ** 53n,
    -(2n ** 63n),
  ]);
});

test("scalars go in and come back", () => {
  for (const value of [
    null,
    false,
    0,
    -0,
    0.1,
    NaN,
    -Infinity,
    2 ** 60,
    2n ** 63n - 1n,
    "",
    '"é\n😀',
  ]) {
    assert.equal(same(value), value);
  }
  const types = [undefined, 1, 1n, 1.5, 2 ** 53].map((each) => typeOf(each));
  assert.deepEqual(types, ["null", "int", "int", "float", "float"]);
});

test("bytes that are no UTF-8 go back unchanged", () => {
  const half = nix.eval(`builtins.substring 0 1 "é"`);
  assert.equal(nix.eval(`half: half + builtins.substring 1 1 "é"`)(half), "é");
  assert.equal(nix.eval(new TextEncoder().encode('\ufeff"é"')), "é");
});

test("a set is an object whose members are evaluated when they are read, once", async () => {
  const traces = [];
  const own = await createEvaluator({ onTrace: (text) => traces.push(text) });
  const set = own.eval(`{ b = builtins.trace "b" { }; a = throw "no"; }`);
  assert.deepEqual(Object.keys(set), ["a", "b"]);
  assert.deepEqual(
    ["a" in set, Object.hasOwn(set, "b"), "c" in set, set.c],
    [true, true, false, undefined],
  );
  assert.equal(inspect(set), "{ a: [Getter], b: [Getter] }");
  assert.deepEqual(traces, []);
  assert.equal(set.b, set.b);
  assert.deepEqual(traces, ["trace: b"]);
  assert.equal(failure(() => set.a).kind, "throw");
});

test("a list is an array", () => {
  const list = nix.eval(`builtins.genList (n: if n == 3 then throw "no" else n * n) 600`);
  assert.ok(Array.isArray(list));
  assert.deepEqual(
    [list.length, list[2], list.at(-1), list[600], list[-1], list["01"]],
    [600, 4, 599 ** 2, undefined, undefined, undefined],
  );
  assert.deepEqual(list.slice(255, 258), [255 ** 2, 256 ** 2, 257 ** 2]);
  assert.equal(Object.keys(list).length, 600);
  assert.equal(failure(() => [...list]).message, "no");
  assert.deepEqual(
    nix
      .eval("[ 1 [ 2 ] ]")
      .flat()
      .map((n) => n + 1),
    [2, 3],
  );
});

test("views are read-only", () => {
  const [set, list] = nix.eval("[ { a = 1; } [ 1 ] ]");
  const changes = [() => Object.assign(set, { a: 2 }), () => delete set.a, () => list.push(2)];
  for (const change of changes) assert.throws(change, TypeError);
  assert.deepEqual([set, list], [{ a: 1 }, [1]]);
});

test("JSON.stringify reads all, and gives a derivation as its output", () => {
  const value = nix.eval(`rec {
    data = { list = [ 1 { b = "x" + "y"; } ]; };
    functor = { __functor = _: x: x; n = 1; };
    package = derivation { name = "a"; system = "x"; builder = "b"; };
  }`);
  const { package: output, ...rest } = JSON.parse(JSON.stringify(value));
  assert.deepEqual(rest, { data: { list: [1, { b: "xy" }] }, functor: { n: 1 } });
  assert.equal(output, value.package.outPath);
  assert.throws(() => JSON.stringify(nix.eval("let a = { b = [ a ]; }; in a")), /circular/);
});

test("a member named __proto__ is only a member", () => {
  const set = nix.eval("{ __proto__ = { polluted = true; }; constructor = 1; }");
  assert.equal(Object.getPrototypeOf(set), Object.prototype);
  assert.equal(set.polluted, undefined);
  const text = '{"__proto__":{"polluted":true},"constructor":1}';
  assert.deepEqual(
    [set, { ...set }, same(JSON.parse(text))].map((each) => JSON.stringify(each)),
    [text, text, text],
  );
});

test("a member named then does not pass for a promise's", async () => {
  const set = nix.eval(`{ "then" = a: b: a + b; }`);
  assert.equal(await (async () => set)(), set);
  assert.equal((await Promise.all([set]))[0], set);
  assert.equal(set.then(1, 2), 3);
  assert.equal(nix.eval("f: f 1 2")(set.then), 3);
  assert.equal((await nix.eval(`{ "then" = 1; }`)).then, 1);
});

test("functions and functors are callable", () => {
  const add = nix.eval("a: b: a + b");
  assert.deepEqual([add(1, 2), add(1)(2), nix.eval("{ a ? 7 }: a")()], [3, 3, 7]);
  const functor = nix.eval("{ __functor = self: x: x + self.n; n = 1; }");
  assert.deepEqual(
    [functor(1), functor.n, functor.name, Object.keys(functor)],
    [2, 1, undefined, ["__functor", "n"]],
  );
});

test("objects, arrays, maps and sets go in", () => {
  class Point {
    x = 1;
  }
  const given = {
    a: [1, undefined],
    map: new Map([["k", new Set([2])]]),
    bytes: Uint8Array.of(3),
    point: new Point(),
  };
  assert.equal(
    nix.eval("builtins.toJSON")(given),
    '{"a":[1,null],"bytes":[3],"map":{"k":[2]},"point":{"x":1}}',
  );
});

test("what goes in is read only as far as Nix needs it", () => {
  const given = {
    get broken() {
      throw new Error("read");
    },
    date: new Date(),
    n: 1,
  };
  given.self = given;
  assert.equal(nix.eval("o: o.self.self.n")(given), 1);
  assert.equal(failure(() => nix.eval("o: o.broken")(given)).message, "read");
});

test("what Nix cannot hold is an error that says where it was", () => {
  const unfit = [
    new Date(),
    Symbol(),
    2n ** 63n,
    10n ** 5000n,
    "a\0",
    "\ud800",
    Promise.resolve(),
    new Map([[1, 2]]),
    { "a\0": 1 },
    { "\ud800": 1 },
  ];
  for (const value of unfit) {
    const error = failure(() => nix.eval("o: builtins.head o.a")({ a: [value] }));
    assert.equal(error.kind, "type");
    assert.match(error.message, /^cannot convert the JavaScript \w+ in 'a\[0\]' of argument 1: /);
  }
});

test("a callback takes as many arguments as it declares, and a method keeps its object", () => {
  assert.equal(
    nix.eval("f: builtins.foldl' f 10 [ 1 2 ]")((a, b) => a - b),
    7,
  );
  assert.equal(
    nix.eval("f: f { a = 1; }")(({ a }) => a + 1),
    2,
  );
  assert.equal(
    nix.eval("f: f null")(() => 3),
    3,
  );
  assert.equal(
    nix.eval("o: o.add 1")({
      n: 2,
      add(x) {
        return this.n + x;
      },
    }),
    3,
  );
});

test("a callback may fail as throw does", () => {
  const succeeds = nix.eval("f: (builtins.tryEval (f 1)).success");
  assert.equal(
    succeeds(() => {
      throw new NixError("no", { kind: "throw" });
    }),
    false,
  );
  assert.equal(succeeds(nix.eval(`_: throw "no"`).bind(null)), false);
});

test("a value that goes back is the same value", () => {
  const set = nix.eval("{ f = x: x; }");
  assert.equal(same(set), set);
  assert.equal(nix.eval("a: b: a == b")(set, set), true);
});

test("reading one string never changes the context of another", () => {
  const value = nix.eval(`let file = builtins.toFile "twice" ""; in
    { a = file; b = builtins.unsafeDiscardStringContext file; }`);
  const hasContext = nix.eval("builtins.hasContext");
  assert.equal(hasContext(value.b), false);
  assert.equal(value.a, value.b);
  assert.match(failure(() => hasContext(value.b)).message, /two different string contexts/);
  assert.equal(nix.eval("set: builtins.hasContext set.a")(value), true);
});

test("a string that comes back unchanged has its context", () => {
  const file = nix.eval(`builtins.toFile "a" "b"`);
  assert.deepEqual(Object.keys(nix.eval("builtins.getContext")(file)), [file]);
  assert.equal(nix.eval("builtins.substring 1 3")(file), "nix");
  assert.equal(nix.eval("builtins.hasContext")("nix"), false);
});

test("printing stops where Node's does, and tells a cycle", () => {
  const list = nix.eval("builtins.genList (x: x) 5000000");
  assert.equal(inspect(list, { maxArrayLength: 1 }), "[ 0, ... 4999999 more items ]");
  const set = nix.eval("let a = { b = a; }; in a").b;
  assert.equal(inspect(set), "<ref *1> { b: [Circular *1] }");
});

test("a proxy is read through its traps", () => {
  assert.equal(
    nix.eval("o: o.a")(new Proxy({ a: 1 }, { get: (_, key) => (key === "a" ? 2 : undefined) })),
    2,
  );
});

test("a path comes out as its name, and a file: URL goes in as a path", () => {
  const folder = folderWith();
  assert.equal(nix.eval("./.", { folder }), folder);
  assert.deepEqual(nix.eval("p: [ (builtins.typeOf p) p ]")(pathToFileURL(folder)), [
    "path",
    folder,
  ]);
});

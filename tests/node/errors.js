import assert from "node:assert/strict";
import { test } from "node:test";
import { corpus, createEvaluator, failure, NixError } from "./support.js";

const nix = await createEvaluator();

test("an error has the fields of Python's", () => {
  const error = failure(() => nix.eval(`builtins.addErrorContext "outside"\n  (throw "é")`));
  assert.ok(error instanceof Error);
  const { name, kind, message, file, line, column } = error;
  assert.deepEqual(
    [name, kind, message, file, line, column],
    ["NixError", "throw", "é", "«string»", 2, 4],
  );
  assert.ok(error.trace.some((frame) => frame.message === "outside"));
  const kinds = ["1 +", "x", "{ }.a", "!1", "assert false; 1", "let a = a; in a", 'abort ""'];
  assert.deepEqual(
    kinds.map((text) => failure(() => nix.eval(text)).kind),
    [
      "syntax",
      "undefined-variable",
      "missing-attribute",
      "type",
      "assertion",
      "infinite-recursion",
      "abort",
    ],
  );
});

test("endless recursion is an error, and the evaluator works after it", () => {
  for (const body of [
    "1 + f n",
    "{ a = (f n).a; }.a",
    "toString [ (f n) ]",
    "builtins.sort (_: _: f n) [ 1 2 ]",
  ]) {
    assert.equal(failure(() => nix.eval(`let f = n: ${body}; in f 1`)).kind, "stack-overflow");
    assert.equal(nix.eval("1 + 1"), 2);
  }
});

test("deep values and deep code are made and freed", () => {
  const deep = (n, step) => `(builtins.foldl' (a: _: ${step}) 0 (builtins.genList (x: x) ${n}))`;
  for (const step of ["[ a ]", "{ inherit a; }", "_: a"]) {
    assert.equal(nix.eval(`builtins.seq ${deep(100_000, step)} 1`), 1);
  }
  assert.equal(nix.eval(`builtins.toJSON ${deep(5000, "[ a ]")}`).length, 10_001);
  assert.equal(nix.eval("builtins.fromJSON")(`${"[".repeat(1900)}${"]".repeat(1900)}`).length, 1);
  assert.equal(nix.eval("let f = n: if n == 0 then 0 else 1 + f (n - 1); in f 9000"), 9000);
  assert.equal(nix.eval(`let x = 1; in ${Array(5000).fill("x").join(" + ")}`), 5000);
  assert.equal(failure(() => nix.eval("[".repeat(20_000) + "]".repeat(20_000))).kind, "limit");
});

test("recursion through callbacks, or in JavaScript alone, ends in an error too", () => {
  const call = nix.eval("f: n: f n");
  const down = (n) => (n ? 1 + call(down, n - 1) : 0);
  assert.equal(down(50), 50);
  assert.equal(failure(() => down(-1)).kind, "stack-overflow");
  const same = nix.eval("x: x");
  const endless = (n) => (n % 16 || same(n)) + endless(n + 1);
  assert.equal(failure(() => endless(0)).kind, "stack-overflow");
  assert.equal(nix.eval("1 + 1"), 2);
});

test("what a callback throws is the cause, and tryEval does not catch it", () => {
  const attempt = nix.eval("f: (builtins.tryEval (f 1)).success");
  for (const thrown of [new RangeError("mine"), "mine", null, Object.create(null)]) {
    const error = failure(() =>
      attempt(() => {
        throw thrown;
      }),
    );
    assert.deepEqual([error.kind, error.cause === thrown], ["callback", true]);
  }
});

test("a Nix error keeps its place on the way through a callback", () => {
  const inner = nix.eval("x:\n\n  x.missing");
  const error = failure(() => nix.eval("f: f { }")((x) => inner(x)));
  assert.deepEqual([error.kind, error.line], ["missing-attribute", 3]);
});

test("a time limit stops each call by itself", async () => {
  const limited = await createEvaluator({ timeLimit: 0.3 });
  const set = limited.eval(`let f = n: if n < 2 then n else f (n - 1) + f (n - 2); in {
    slow = f 100;
    quick = f 10;
  }`);
  assert.equal(failure(() => set.slow).kind, "time-limit");
  assert.equal(set.quick, 55);
  assert.equal(nix.eval("builtins.length (builtins.genList (x: x) 10)"), 10);
});

test("a memory limit holds also after memory has been freed", async () => {
  const limited = await createEvaluator({ memoryLimit: 10 << 20 });
  const hoard =
    "builtins.seq (builtins.foldl' (a: n: [ a n ]) 0 (builtins.genList (x: x) 1000000)) 1";
  assert.equal(nix.eval(hoard), 1);
  assert.equal(failure(() => limited.eval(hoard)).kind, "memory-limit");
  assert.equal(limited.eval("1 + 1"), 2);
});

test("a string that JavaScript cannot hold is an error", () => {
  const huge = `(builtins.foldl' (s: _: s + s) (builtins.fromJSON ''"\\u0001"'') (builtins.genList (x: x) 26))`;
  for (const text of [huge, `throw ${huge}`])
    assert.equal(failure(() => nix.eval(text)).kind, "limit");
});

test("an argument that cannot even be looked at is an error", () => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  for (const value of [proxy, new URL("file:///a%2Fb"), new URL("file:///a%00")]) {
    assert.equal(failure(() => nix.eval("x: x")(value)).kind, "type");
  }
});

test("a wrong option is refused by its name", async () => {
  const wrong = {
    allowPaths: "/",
    allow_paths: [],
    trusted: "false",
    timeLimit: -1,
    maxCallDepth: 1.5,
    features: [1],
    searchPath: [new URL("https://localhost/")],
    files: { "/a": 1 },
    onTrace: 1,
    builtins: new Date(),
    precompiled: "",
    system: "\0",
  };
  for (const [name, value] of Object.entries(wrong)) {
    await assert.rejects(createEvaluator({ [name]: value }), (error) => {
      assert.ok(error instanceof NixError);
      return error.kind === "usage" && error.message.includes(name.replace("files", "file"));
    });
  }
});

test("a wrong argument is refused", () => {
  const calls = [
    () => nix.eval(1),
    () => nix.eval("\ud800"),
    () => nix.eval("1", { dir: "" }),
    () => nix.evalFile(),
    () => nix.evalFile("a\0"),
  ];
  for (const call of calls) assert.equal(failure(call).kind, "usage");
});

test("an error has suggestions, and one of the module system the user's place", async (t) => {
  assert.deepEqual(failure(() => nix.eval("{ port = 1; }.prot")).suggestions, ["port"]);
  const nixpkgs = corpus(t, "nixpkgs.lib");
  if (!nixpkgs) return;
  const files = { "/app/mine.nix": "{\n  port = 70000;\n}" };
  const { config } = (await createEvaluator({ files, allowPaths: [nixpkgs] })).eval(`
    with import ${nixpkgs}/lib;
    evalModules { modules = [ { options.port = mkOption { type = types.port; }; } /app/mine.nix ]; }
  `);
  const { file, line, attribute } = failure(() => config.port);
  assert.deepEqual([file, line, attribute], ["/app/mine.nix", 2, "port"]);
});

test("a promise or another thenable is a type error wherever Nix reads it", async () => {
  // biome-ignore lint/suspicious/noThenProperty: the test is about such objects
  const thenable = { then: (resolve) => resolve({}) };
  const banned = nix.eval("user: user.banned or false");
  for (const pending of [Promise.resolve({}), thenable]) {
    const other = await createEvaluator({
      builtins: { lookUp: () => pending },
      importHook: () => pending,
    });
    for (const action of [
      () => banned(pending),
      () => nix.eval("set: set.user.banned or false")({ user: pending }),
      () => nix.eval("get: (get 1).banned or false")(() => pending),
      () => other.eval("(builtins.lookUp 1).banned or false"),
      () => other.eval("import /user.nix"),
    ]) {
      const error = failure(action);
      assert.deepEqual([error.kind, error.message.includes("await it")], ["type", true]);
    }
    assert.equal(nix.eval("set: set.id")({ id: 1, unread: pending }), 1);
  }
  assert.equal(banned(nix.eval(`{ "then" = x: x; banned = true; }`)), true);
});

// What the package does to the process that it is in.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { build } from "esbuild";
import { folderWith, ROOT, runScript, USER } from "./support.js";

test("the README's example runs, offline and in silence but for its result and traces", () => {
  const [, example] = readFileSync(join(ROOT, "README.md"), "utf8").match(
    /```js\n(import .*?)```/s,
  );
  const offline = `
    import net from "node:net";
    globalThis.fetch = net.Socket.prototype.connect = () => process.exit(3);`;
  const { stdout, stderr } = runScript(`${offline}\n${example}\nnix.eval('builtins.trace "é" 1');`);
  assert.deepEqual([stdout, stderr], ["42\n", "trace: é\n"]);
});

test("the manual's examples print what they say", () => {
  const blocks = [
    ...readFileSync(join(ROOT, "docs/node.md"), "utf8").matchAll(/```js\n(.*?)```/gs),
  ];
  assert.equal(blocks.length, 2);
  const said = [];
  const imports = blocks.map(([, example], index) => {
    said.push(...[...example.matchAll(/; \/\/ (.*\n)/g)].map(([, line]) => line));
    writeFileSync(join(USER, `example${index}.mjs`), example);
    return `await import("./example${index}.mjs");`;
  });
  assert.equal(runScript(imports.join("\n")).stdout, said.join("")); // They share one Pyodide.
});

test("what either side drops is freed", () => {
  const script = `
    import { createEvaluator } from "nixpoly";
    const collect = async () => {
      for (let turn = 0; turn < 3; turn++) {
        await new Promise((done) => setTimeout(done, 5));
        gc();
      }
    };
    const large = (nix) => nix.eval("builtins.concatLists (builtins.genList (_: builtins.genList (x: x) 1000) 100)").length;
    const nix = await createEvaluator({ files: {} });
    const sizes = [];
    for (let round = 0; round < 24; round++) {
      large(nix);
      const own = await createEvaluator({ files: { "/a.nix": "builtins.genList (x: x) 100000" }, onTrace: () => own });
      own.evalFile("/a.nix");
      await collect();
      sizes.push(process.memoryUsage().external);
    }
    const given = new WeakRef({ a: () => 1 });
    nix.eval("o: o.a 1")(given.deref());
    for (let turn = 0; turn < 100 && given.deref(); turn++) {
      nix.eval("{ }");
      await collect();
    }
    console.log(JSON.stringify([sizes[23] - sizes[5], given.deref() === undefined]));`;
  const [growth, isFreed] = JSON.parse(runScript(script, ["--expose-gc"]).stdout);
  assert.ok(growth < 20 << 20, `it grew by ${growth} bytes`); // Each round makes over 10 MB.
  assert.ok(isFreed);
});

test("a small stack is enough", () => {
  const script = `
    import { createEvaluator } from "nixpoly";
    const nix = await createEvaluator();
    try {
      nix.eval("let f = n: 1 + f n; in f 1");
    } catch (error) {
      console.log(error.message, nix.eval(\`builtins.fromTOML "a = 1"\`).a);
    }`;
  assert.equal(
    runScript(script, ["--stack-size=280"]).stdout,
    "stack overflow; max-call-depth exceeded 1\n",
  );
});

test("the types hold for a strict user", () => {
  const program = `
    import { createEvaluator, type Evaluator, NixError, type Options } from "nixpoly";
    const options: Options = { allowPaths: ["."], timeLimit: 5, incremental: true, files: { "/a.nix": "1" } };
    const nix: Evaluator = await createEvaluator(options);
    export const port: number = nix.evalFile<{ port: number }>("a.nix").port + nix.eval("x: x")(1);
    export const line: number | null | undefined = new NixError("no").trace[0]?.line;
    export const hasChanged: boolean = nix.refresh();
    // @ts-expect-error
    await createEvaluator({ allow_paths: [] });`;
  writeFileSync(join(USER, "user.mts"), program);
  const flags = [
    "--noEmit",
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "--ignoreConfig",
  ];
  assert.equal(
    execFileSync(join(ROOT, "node_modules/.bin/tsc"), [...flags, "user.mts"], { cwd: USER }).length,
    0,
  );
});

test("bundled for Node, it says that it must stay external", async () => {
  const contents = `import { createEvaluator } from "nixpoly";
    createEvaluator().catch((error) => console.log(error.message));`;
  for (const [format, name] of [
    ["cjs", "main.cjs"],
    ["esm", "main.mjs"],
  ]) {
    const outfile = join(folderWith(), name);
    const stdin = { contents, resolveDir: USER };
    await build({ stdin, outfile, format, bundle: true, platform: "node", logLevel: "error" });
    assert.match(execFileSync(process.execPath, [outfile], { encoding: "utf8" }), /external/);
  }
});

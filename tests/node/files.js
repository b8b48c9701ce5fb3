import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs, { chmodSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { createEvaluator, failure, folderWith, ROOT } from "./support.js";

test("it is closed by default, and a refusal names the host's path and the option", async () => {
  const folder = folderWith({ "a.nix": "1" });
  const nix = await createEvaluator();
  const error = failure(() => nix.eval("import ./a.nix", { folder }));
  assert.equal(error.kind, "access");
  assert.ok(
    error.message.includes(`'${join(folder, "a.nix")}'`) && error.message.includes("'allowPaths'"),
  );
  assert.equal(nix.eval('builtins.getEnv "PATH"'), "");
  assert.equal(failure(() => nix.eval('builtins.fetchurl "http://127.0.0.1:1/a"')).kind, "access");
});

test("evalFile opens the file's folder, and no link leads out of it", async () => {
  const folder = folderWith({
    "in/default.nix": '{ a = import (./. + "/é.nix"); out = import ./out; }',
    "in/é.nix": "\n{ }.x",
    "secret.nix": "1",
  });
  symlinkSync(join(folder, "secret.nix"), join(folder, "in/out"));
  const nix = await createEvaluator();
  const set = nix.evalFile(pathToFileURL(join(folder, "in")));
  const { file, line } = failure(() => set.a);
  assert.deepEqual([file, line], [join(folder, "in/é.nix"), 2]);
  assert.equal(failure(() => set.out).kind, "access");
  assert.deepEqual(nix.filesRead, [join(folder, "in/default.nix"), file, join(folder, "in/out")]);
});

test("relative paths follow the working folder", async (t) => {
  t.after(() => process.chdir(ROOT));
  for (const n of [1, 2]) {
    process.chdir(folderWith({ "config/a.nix": `${n}`, "lib/default.nix": `${n}0` }));
    const nix = await createEvaluator({ allowPaths: ["./config"], searchPath: ["lib=./lib"] });
    assert.equal(nix.eval("import ./config/a.nix + import <lib>"), 11 * n);
  }
});

test("changes on disk are seen", async () => {
  const folder = folderWith({ a: "" });
  const kind = (await createEvaluator({ allowPaths: [folder] })).eval("builtins.readFileType");
  assert.equal(kind(join(folder, "a")), "regular");
  rmSync(join(folder, "a"));
  mkdirSync(join(folder, "a"));
  assert.equal(kind(join(folder, "a")), "directory");
});

test("a listing is whole, or else an error", async (t) => {
  const folder = folderWith({ a: "", z: "" });
  execFileSync("mkfifo", [join(folder, "pipe")]);
  const nix = await createEvaluator({ allowPaths: [folder] });
  const list = nix.eval("builtins.readDir");
  assert.deepEqual(list(folder), { a: "regular", pipe: "unknown", z: "regular" });
  assert.equal(nix.eval("builtins.readFile ./pipe", { folder }), "");
  const stale = t.mock.method(fs, "readdirSync", () => ["a", "since removed", "z"]);
  assert.deepEqual(Object.keys(list(folder)), ["a", "z"]);
  stale.mock.restore();
  if (process.platform === "linux") {
    writeFileSync(Buffer.concat([Buffer.from(join(folder, "m")), Buffer.of(255)]), "");
    assert.match(
      failure(() => list(folder)).message,
      /^opening directory .*: Illegal byte sequence/,
    );
  }
});

test("files may come from memory, and from a hook", async () => {
  const files = {
    "/app/default.nix": "import ./port.nix + import ./more.nix",
    "/app/port.nix": Buffer.from("8000"),
  };
  const nix = await createEvaluator({
    files,
    importHook: (path) => (path.endsWith("more.nix") ? "80" : null),
  });
  assert.equal(nix.evalFile("/app"), 8080);
});

test("evaluators share no files, permissions or builtins", async () => {
  const folder = folderWith({ "a.nix": "1" });
  const open = await createEvaluator({
    allowPaths: [folder],
    files: { "/b.nix": "2" },
    builtins: { twice: (n) => 2 * n },
  });
  const closed = await createEvaluator();
  assert.equal(open.eval("builtins.twice (import ./a.nix + import /b.nix)", { folder }), 6);
  for (const text of ["import ./a.nix", "import /b.nix"]) {
    assert.equal(failure(() => closed.eval(text, { folder })).kind, "access");
  }
  assert.equal(closed.eval("builtins ? twice"), false);
  const lazy = closed.eval("{ a = import ./a.nix; b = 2; }", { folder });
  assert.equal(open.eval("set: set.b")(lazy), 2);
  assert.equal(failure(() => open.eval("set: set.a")(lazy)).kind, "access");
});

test("a trusted evaluator has the host's variables and system", async (t) => {
  t.after(() => delete process.env.NIX_PATH);
  process.env.NIX_PATH = `lib=${folderWith({ "default.nix": "7" })}`;
  const nix = await createEvaluator({ trusted: true });
  assert.deepEqual(nix.eval('[ (import <lib>) (builtins.getEnv "NIX_PATH") ]'), [
    7,
    process.env.NIX_PATH,
  ]);
  assert.equal(
    nix.eval("[ builtins.currentSystem ~/a ]").join(),
    onCPython("[ builtins.currentSystem (toString ~/a) ]").join(),
  );
});

test("sources, archives and flakes get the store paths that they get on CPython", async () => {
  const folder = folderWith({
    "tree/run": "",
    "tree/sub/é": "é",
    "tree/flake.nix": "{ outputs = { self }: { at = self.outPath; }; }",
  });
  chmodSync(join(folder, "tree/run"), 0o755);
  symlinkSync("/nowhere", join(folder, "tree/link"));
  execFileSync("tar", ["-czf", "tree.tar.gz", "tree"], { cwd: folder });
  const text = `[ "\${${folder}/tree}" (fetchTarball "file://${folder}/tree.tar.gz") (builtins.getFlake "path:${folder}/tree").at ]`;
  const nix = await createEvaluator({ trusted: true, features: ["flakes"] });
  assert.deepEqual(nix.eval(text), onCPython(text));
});

test("the network and Git are refused with the reason", async () => {
  const nix = await createEvaluator({ trusted: true });
  assert.match(
    failure(() => nix.eval('fetchTarball "http://127.0.0.1:1/a.tar"')).message,
    /Pyodide has no network/,
  );
  const folder = folderWith({ ".git/HEAD": "" });
  assert.match(failure(() => nix.eval("fetchGit ./.", { folder })).message, /Pyodide cannot run/);
});

test("compiled code is cached, unless that is turned off", async (t) => {
  const usual = process.env.NIXPOLY_CACHE_DIR;
  t.after(() => Object.assign(process.env, { NIXPOLY_CACHE_DIR: usual }));
  const folder = folderWith();
  process.env.NIXPOLY_CACHE_DIR = join(folder, "cache");
  writeFileSync(join(folder, "a.nix"), "1 + 2");
  assert.equal((await createEvaluator({ codeCache: false })).evalFile(join(folder, "a.nix")), 3);
  assert.deepEqual(readdirSync(folder), ["a.nix"]);
  assert.equal((await createEvaluator()).evalFile(join(folder, "a.nix")), 3);
  assert.deepEqual(readdirSync(join(folder, "cache")), ["code"]);
});

function onCPython(text) {
  const words = ["--extra-experimental-features", "flakes", "--json", "-E", text];
  return JSON.parse(execFileSync(join(ROOT, "build/venv/bin/nixpoly"), words));
}

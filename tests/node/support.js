// What the tests share. They use the package as `make test-node` installs it from its tarball.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const USER = join(ROOT, "build/node/user");

const scratch = realpathSync(mkdtempSync(join(tmpdir(), "nixpoly-")));
process.env.NIXPOLY_CACHE_DIR = join(scratch, "cache");
process.on("beforeExit", () =>
  process.on("exit", () => rmSync(scratch, { recursive: true, force: true })),
);

const entry = createRequire(join(USER, "any.js")).resolve("nixpoly");
export const { createEvaluator, NixError } = await import(pathToFileURL(entry));

/** A new folder that holds some files. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(scratch, "files-"));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The `NixError` that an action throws. */
export function failure(action) {
  try {
    action();
  } catch (error) {
    assert.ok(error instanceof NixError, error);
    return error;
  }
  assert.fail("it did not fail");
}

/** Runs a module in a process of its own, beside the installed package, and gives its output. */
export function runScript(text, flags = []) {
  const words = [...flags, "--input-type=module", "--eval", text];
  const done = spawnSync(process.execPath, words, { cwd: USER, encoding: "utf8" });
  assert.equal(done.status, 0, done.stderr);
  return done;
}

/** The checkout of a repository in `inputs.txt`. If it is absent, the test is skipped. */
export function corpus(t, name) {
  const found = spawnSync(join(ROOT, "scripts/find-input"), [name], { encoding: "utf8" });
  if (found.status === 0) return found.stdout.trim();
  t.skip(`real code: ${name} is missing; run \`make inputs\``);
}

// docs/how-to/javascript.md does what it says.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { folderWith, ROOT, USER } from "./support.js";

const PAGE = readFileSync(join(ROOT, "docs/how-to/javascript.md"), "utf8");

test("the how-to's commands print what it shows", () => {
  const files = [...PAGE.matchAll(/```\w+\n((?:#|\/\/) (\w+\.\w+)\n.*?)```/gs)];
  const cwd = folderWith(Object.fromEntries(files.map(([, text, name]) => [name, text])));
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(join(USER, "node_modules/nixpoly"), join(cwd, "node_modules/nixpoly"));
  symlinkSync(join(ROOT, "node_modules/zod"), join(cwd, "node_modules/zod"));

  const [, session] = PAGE.match(/```console\n(.*?)```/s);
  const commands = [...session.matchAll(/^\$ node (.*)\n([^$]*)/gm)];
  assert.equal(commands.length, 2);
  for (const [, line, expected] of commands) {
    const env = { ...process.env, FORCE_COLOR: "0" };
    const done = spawnSync(process.execPath, line.split(" "), { cwd, env, encoding: "utf8" });
    assert.equal(done.stdout + done.stderr, expected);
  }
});

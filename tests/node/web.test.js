// Bundles the installed package for a browser as docs/node.md says, and uses it in Chromium.

import assert from "node:assert/strict";
import { copyFileSync } from "node:fs";
import { basename, join } from "node:path";
import { test } from "node:test";
import { build } from "esbuild";
import { launch, serve } from "./browser.js";
import { folderWith, USER } from "./support.js";

const FETCHED = [
  "nixpoly/nixpoly.zip",
  "pyodide/pyodide.asm.mjs",
  "pyodide/pyodide.asm.wasm",
  "pyodide/python_stdlib.zip",
  "pyodide/pyodide-lock.json",
];

async function bundle() {
  const folder = folderWith({ "index.html": "<!doctype html><title>Nix</title>" });
  await build({
    stdin: { contents: 'export * from "nixpoly";', resolveDir: USER },
    outfile: join(folder, "app.js"),
    bundle: true,
    format: "esm",
    external: ["node:*"],
  });
  for (const file of FETCHED) {
    copyFileSync(join(USER, "node_modules", file), join(folder, basename(file)));
  }
  return folder;
}

test("the package in a browser", { timeout: 180_000 }, async (t) => {
  const browser = await launch(t);
  if (!browser) return;
  const site = await serve(t, await bundle());
  const page = await browser.newPage();

  async function outcome(script = "./app.js") {
    await page.goto(site.address);
    return page.evaluate(async (script) => {
      const { createEvaluator } = await import(script);
      try {
        const nix = await createEvaluator({ files: { "/double.nix": "n: n * 2" } });
        return nix.evalFile("/double.nix")(21);
      } catch (error) {
        return `${error.name}: ${error.message}`;
      }
    }, script);
  }

  await t.test("evaluates", async () => assert.equal(await outcome(), 42));

  await t.test("finds its files where a development server has them", async () => {
    await page.route("**/node_modules/**", async (route) => {
      const [, name] = route.request().url().split("/node_modules/");
      const isServed = name === ".cache/app.js" || FETCHED.includes(name);
      const url = site.address + (isServed ? basename(name) : "index.html");
      await route.fulfill({ response: await route.fetch({ url }) });
    });
    assert.equal(await outcome("./node_modules/.cache/app.js"), 42);
  });

  await t.test("names a file that is missing", async () => {
    for (site.lacks of FETCHED.map((file) => basename(file))) {
      assert.match(await outcome(), new RegExp(`^NixError: .*${site.lacks}`));
    }
    site.lacks = undefined;
  });

  await t.test("names WebAssembly that is served as something else", async () => {
    site.types[".wasm"] = "text/html";
    assert.match(await outcome(), /^NixError: .*pyodide.asm.wasm.*application\/wasm/);
  });
});

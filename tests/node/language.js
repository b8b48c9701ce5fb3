import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { corpus, createEvaluator, failure, ROOT } from "./support.js";

test("the semantics cases give Nix's results", async () => {
  let printed;
  const nix = await createEvaluator({ trusted: true, onTrace: (text) => (printed = text) });
  const lines = readFileSync(join(ROOT, "tests/cases/semantics.jsonl"), "utf8").trim().split("\n");
  const show = nix.eval("value: builtins.deepSeq value (builtins.trace [ value ] null)");
  for (const { id, expr, out, error, wording_may_differ: differs } of lines.map((line) =>
    JSON.parse(line),
  )) {
    if (out === undefined) {
      const { message, kind } = failure(() => show(nix.eval(expr)));
      assert.ok(kind !== "internal" && (differs || message.includes(error)), `${id}: ${message}`);
    } else {
      show(nix.eval(`[ (${expr}\n) ]`));
      // A trace names a function, which the command's output does not.
      const plain = printed
        .replace(/«lambda .*?:\d+»/g, "<LAMBDA>")
        .replace(/«primop \w+»/g, "<PRIMOP>")
        .replace(/«partially .*?»/g, "<PRIMOP-APP>");
      assert.equal(plain, `trace: [ [ ${out} ] ]`, id);
    }
  }
});

test("the builtins that need a library have it", async () => {
  const nix = await createEvaluator();
  const formats = nix.eval(`with builtins; [ (fromTOML (toTOML { a = 1; })) (fromJSON "[2]") ]`);
  assert.deepEqual(formats, [{ a: 1 }, [2]]);
  const hashes = nix.eval(
    `map (kind: builtins.hashString kind "") [ "md5" "sha1" "sha256" "sha512" ]`,
  );
  assert.deepEqual(
    hashes.map((hash) => hash.slice(0, 6)),
    ["d41d8c", "da39a3", "e3b0c4", "cf83e1"],
  );
});

test("nixpkgs' modules give Nix's result", async (t) => {
  const folder = corpus(t, "nixpkgs.lib");
  if (!folder) return;
  const nix = await createEvaluator({ allowPaths: [folder] });
  const library = nix.evalFile(join(folder, "lib"));
  assert.equal(nix.evalFile(join(ROOT, "bench/modules.nix"))(library), 160240);
});

test("corepkgs' stdenv has the path that Nix gives", async (t) => {
  const folder = corpus(t, "corepkgs");
  if (!folder) return;
  // It imports nix-lib from beside itself.
  const nix = await createEvaluator({ allowPaths: [dirname(folder)], system: "x86_64-linux" });
  const packages = nix.evalFile(folder)({ config: {}, overlays: [] });
  assert.equal(
    packages.stdenv.drvPath,
    "/nix/store/8x4imr87h9x530l6y2kdaj7ih62z8kgx-stdenv-linux.drv",
  );
});

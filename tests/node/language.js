import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { createEvaluator, failure, ROOT, skip } from "./support.js";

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

test("nixpkgs' modules and corepkgs' stdenv give Nix's results", async (t) => {
  const corpus = process.env.NIXPOLY_CORPUS || join(ROOT, "build/inputs");
  if (!existsSync(corpus) || !readdirSync(corpus).includes("corepkgs")) {
    return skip(t, "real code: run `make inputs`, or name a folder of checkouts in NIXPOLY_CORPUS");
  }
  const nix = await createEvaluator({ allowPaths: [corpus], system: "x86_64-linux" });
  assert.equal(
    nix.evalFile(join(ROOT, "bench/modules.nix"))(nix.evalFile(join(corpus, "nixpkgs.lib/lib"))),
    160240,
  );
  const packages = nix.evalFile(join(corpus, "corepkgs"))({ config: {}, overlays: [] });
  assert.equal(
    packages.stdenv.drvPath,
    "/nix/store/8x4imr87h9x530l6y2kdaj7ih62z8kgx-stdenv-linux.drv",
  );
});

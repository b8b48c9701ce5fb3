// Drives the playground in headless Chromium. Its screenshots go to build/screenshots.
// docs/playground.png is a copy of result.png.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { launch, serve } from "./browser.js";
import { ROOT } from "./support.js";

const ENDLESS = "let f = n: if n < 2 then n else f (n - 1) + f (n - 2); in";

test("the playground", async (t) => {
  const browser = await launch(t);
  if (!browser) return;
  const site = await serve(t, join(ROOT, "build/playground"));
  const { address } = site;
  const context = await browser.newContext({ viewport: { width: 1200, height: 570 } });
  context.setDefaultTimeout(60_000);
  const [requests, crashes] = [[], []];
  context.on("request", (request) => requests.push(request.url()));
  context.on("weberror", (event) => crashes.push(event.error()));
  const page = await context.newPage();

  const sees = (selector, text) => page.locator(selector, { hasText: text }).first().waitFor();
  const member = (name) =>
    page.locator("#result summary", { hasText: new RegExp(`^${name} = `) }).first();
  const picture = (name) => page.screenshot({ path: join(ROOT, `build/screenshots/${name}.png`) });
  async function run(text) {
    await page.locator(".cm-content").focus();
    await page.keyboard.press("ControlOrMeta+a");
    await page.keyboard.insertText(text);
    await page.keyboard.press("Control+Enter");
  }

  await t.test("shows progress, and then the first example", async () => {
    await page.goto(address);
    await page.locator("#progress").waitFor();
    await picture("loading");
    await member("greeting").waitFor();
    assert.equal(await page.locator("#progress").isVisible(), false);
    assert.equal(await page.locator(".tok-keyword").first().textContent(), "let");
  });

  await t.test("evaluates a member when it is opened, by mouse or by keyboard", async () => {
    assert.deepEqual(
      [await member("noisy").textContent(), await page.locator("#log").isVisible()],
      ["noisy = …", false],
    );
    await member("noisy").click();
    await sees("#traces", "somebody looked");
    await member("greeting").press("Enter");
    await sees("#result", '"Hello, Nix"');
    await member("endless").click();
    await member("tail").click();
    await member("unfinished").click();
    await sees(".error", "only an error if you open it");
    assert.equal(await page.locator(".cm-lintRange-error").textContent(), "throw");
    await picture("result");
  });

  await t.test("every example runs", async () => {
    const results = {
      overlays: "openssl 3.6",
      derivations: "-hello-1.0.drv",
      formats: "http://localhost:8443",
      errors: "attribute 'prot' missing",
    };
    for (const [name, text] of Object.entries(results)) {
      await page.selectOption("#examples", name);
      await page.click("#open-all");
      await sees("#result", text);
      await sees("#status", "Ready");
      assert.equal(await page.locator(".error").count(), name === "errors" ? 1 : 0);
    }
  });

  await t.test("marks an error after wide characters, and survives endless recursion", async () => {
    await run('[ "é😀" missing ]');
    await sees(".error", "undefined variable 'missing'");
    assert.equal(await page.locator(".cm-lintRange-error").textContent(), "missing");
    await run("let f = n: 1 + f n; in f 1");
    await sees(".error", "stack overflow; max-call-depth exceeded");
  });

  await t.test("shows a long list a page at a time, and the generated Python", async () => {
    await run("builtins.genList (n: n) 150");
    await page.getByRole("button", { name: "Show more" }).click();
    await member("149").waitFor();
    await page.getByText("Generated Python").click();
    await sees("#python", "def ");
  });

  await t.test("keeps programs and results as text", async () => {
    const markup = "<img src=x onerror=alert(1)>";
    await run(`builtins.trace "${markup}" { "${markup}" = "${markup}"; b = throw "${markup}"; }`);
    await page.click("#open-all");
    await sees(".error", markup);
    await sees("#traces", markup);
    assert.equal(await page.locator("#output img").count(), 0);
  });

  const marked = () => page.locator(".cm-lintRange-error").allTextContents();

  await t.test("marks errors as they are typed, and evaluates nothing for it", async () => {
    await run("1");
    await page.keyboard.press("Backspace");
    await page.keyboard.type('let unused = "é😀"; count = 1; in builtins.trace cuont nope');
    await sees("#problems", /^Line 1: undefined variable 'cuont'.*\(and 1 more\)$/s);
    assert.deepEqual(await marked(), ["cuont", "nope"]);
    await page.keyboard.press("ControlOrMeta+a");
    await page.keyboard.type('with { }; builtins.trace "begun" nope |> throw');
    await sees("#problems", "No syntax errors or undefined names");
    assert.deepEqual([await marked(), await page.locator("#log").isVisible()], [[], false]);
    await page.keyboard.type(" then");
    await sees("#problems", "syntax error, unexpected 'then'");
    assert.deepEqual(await marked(), ["then"]);
  });

  await t.test("shows what is running, marks errors meanwhile, stops, and goes on", async () => {
    await run(`${ENDLESS} { a.slow = builtins.trace "begun" (f 100); quick = f 10; }`);
    await member("a").press("Enter");
    await member("slow").press("Enter");
    await sees("#traces", "begun");
    await member("quick").press("Enter");
    await page.locator(".cm-content").press("ControlOrMeta+End");
    await page.keyboard.type(" // nope");
    await sees("#problems", "undefined variable 'nope'");
    const texts = (selector) => page.locator(selector).allTextContents();
    assert.deepEqual(await Promise.all(["#status", ".running", ".waiting"].map(texts)), [
      ["Evaluating a.slow…"],
      ["slow = …"],
      ["quick = …"],
    ]);
    await picture("running");
    await page.locator("#stop").press("Enter");
    await sees("#status", "Stopped");
    assert.deepEqual(await texts(".running, .waiting"), []);
    await member("quick").click();
    await sees("#result", "quick = 55");
  });

  await t.test("a link holds the program, and the page fits a narrow screen", async () => {
    await run('{ text = "é & #% + ${"x"}"; long = builtins.hashString "sha512" ""; }');
    await page.click("#share");
    const link = page.url();
    await page.goto("about:blank");
    await page.setViewportSize({ width: 375, height: 720 });
    await page.emulateMedia({ colorScheme: "dark" });
    await page.goto(link);
    await page.click("#open-all");
    await sees("#result", '"é & #% + x"');
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 375);
    await picture("narrow");
  });

  await t.test("Tab leads through the editor and out of it", async () => {
    await page.locator("#share").press("Tab");
    const stops = [];
    for (let step = 0; step < 4; step++) {
      stops.push(
        await page.evaluate(() => document.activeElement.id || document.activeElement.role),
      );
      await page.keyboard.press("Tab");
    }
    assert.deepEqual(stops.slice(0, 2), ["textbox", "open-all"]);
  });

  const typed = () => page.locator(".cm-content").innerText();
  async function type(text) {
    await page.locator(".cm-content").focus();
    await page.keyboard.press("ControlOrMeta+a");
    await page.keyboard.type(text, { delay: 150 }); // A popup needs this long to open.
  }

  await t.test("the focused row stays above the footer of a narrow screen", async () => {
    await run(`builtins.genList (n: "\${toString n}${" word".repeat(20)}") 25`);
    await member("0").focus();
    const overlap = () =>
      document.activeElement.getBoundingClientRect().bottom -
      document.querySelector("footer").getBoundingClientRect().top;
    for (let row = 1; row < 25; row++) {
      await page.keyboard.press("Tab");
      assert.ok((await page.evaluate(overlap)) <= 0, `row ${row}`);
      if (row % 8 > 0) continue;
      await page.keyboard.press("Enter");
      await sees(":focus", "word");
      assert.ok((await page.evaluate(overlap)) <= 0, `row ${row}, opened`);
    }
    await picture("focused");
  });

  await t.test("the status is in sight on a narrow screen, and search can be read", async () => {
    await run("builtins.genList (n: n) 90");
    await member("89").waitFor();
    const { y, height } = await page.locator("#status").boundingBox();
    assert.ok(y >= 0 && y + height <= 720);
    await page.keyboard.press("ControlOrMeta+f");
    const colours = await page
      .locator(".cm-textfield")
      .first()
      .evaluate((field) => {
        const { color, backgroundColor } = getComputedStyle(field);
        return [color, backgroundColor];
      });
    assert.deepEqual(colours, ["rgb(225, 230, 238)", "rgb(20, 24, 31)"]);
    await picture("search");
    await page.keyboard.press("Escape");
    await page.setViewportSize({ width: 1200, height: 570 });
  });

  await t.test(
    "an edit clears the marks and dates the result, and Enter is a new line",
    async () => {
      await run('throw "up"');
      await page.locator(".cm-lintRange-error").waitFor();
      assert.equal(await page.locator("#stale").isVisible(), false);
      await page.keyboard.press("Space");
      assert.deepEqual(await marked(), []);
      await type("let\nx");
      assert.match(await typed(), /^let\n\s*x$/);
      assert.equal(await page.locator("#stale").isVisible(), true);
    },
  );

  await t.test("what was typed survives a reload, a link and an example", async () => {
    await type("6 * 7");
    const loads = () => requests.filter((url) => url.endsWith(".wasm")).length;
    const before = loads();
    await page.reload();
    await sees("#status", "the evaluator…");
    await page.click("#run");
    await sees("#result", "42");
    assert.equal(loads(), before + 1, "Run must not start the load again");

    await type("6 * 8");
    await page.evaluate(() => location.assign("#code=1%2B2"));
    await sees(".cm-content", "1+2");
    await page.goBack();
    await sees("#result", "48");
    await page.selectOption("#examples", "laziness");
    await page.click("#open-all");
    await sees(".error", "only an error if you open it");
    await sees("#result", "head = 5");
    await sees("#status", "Ready");
    assert.ok((await page.locator("#result").boundingBox()).height < 2000);
    await page.selectOption("#examples", { index: 1 });
    assert.equal(await typed(), "6 * 8");
  });

  await t.test("errors advise no options, and a stopped program has its Python", async () => {
    for (const text of ["builtins.readFile /a", "<nixpkgs>", "~/a"]) {
      await run(text);
      await sees(".error", "the playground has no files");
    }
    await run(`${ENDLESS} builtins.trace "begun" (f 100)`);
    await sees("#traces", "begun");
    await page.getByText("Generated Python").click();
    await page.click("#stop");
    await sees("#python", "def ");
  });

  await t.test("nothing came from elsewhere, and nothing crashed", () => {
    assert.ok(requests.includes(`${address}nixpoly.zip`));
    assert.deepEqual([requests.filter((url) => !url.startsWith(address)), crashes], [[], []]);
  });

  await t.test("says so when a file is missing", async () => {
    for (site.lacks of ["worker.js", "nixpoly.zip", "pyodide.asm.wasm"]) {
      await page.reload();
      await sees(".error", "could not be loaded");
      await sees("#status", "has failed");
    }
    site.hasFallback = true;
    await page.reload();
    await sees(".error", "gave a web page");
  });
});

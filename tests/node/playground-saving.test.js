// The playground loses no work. These tests need no evaluator, and are quick because none is served.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { launch, serve } from "./browser.js";
import { ROOT } from "./support.js";

const shown = (page) =>
  page
    .locator(".cm-line")
    .allTextContents()
    .then((all) => all.join("\n"));
const own = (page) => page.locator('optgroup[label="Your programs"] option');

/** Press these keys in the editor, and then type the text. */
async function type(page, keys, text = "") {
  await page.locator(".cm-content").focus();
  for (const key of keys) await page.keyboard.press(key);
  await page.keyboard.type(text);
}
const replace = (page, text) => type(page, ["ControlOrMeta+a"], text);
const append = (page, text) => type(page, ["ControlOrMeta+End"], text);

/** Opens each of the user's programs from the list, and returns their texts. */
async function listed(page) {
  const texts = [];
  for (const key of await own(page).evaluateAll((all) => all.map(({ value }) => value))) {
    await page.selectOption("#examples", key);
    texts.push(await shown(page));
  }
  return texts;
}

test("the playground's saved programs", async (t) => {
  const browser = await launch(t);
  if (!browser) return;
  const site = await serve(t, join(ROOT, "build/playground"));
  site.lacks = "worker.js";

  /** Each scenario has a browser profile of its own, in which `tab` opens the page. */
  const scenario = (name, steps) =>
    t.test(name, async () => {
      const context = await browser.newContext({ viewport: { width: 375, height: 667 } });
      const crashes = [];
      context.on("weberror", (event) => crashes.push(event.error()));
      async function tab(fragment = "") {
        const page = await context.newPage();
        await page.goto(site.address + fragment);
        return page;
      }
      await steps(tab, context);
      await context.close();
      assert.deepEqual(crashes, []);
    });

  await scenario("an edit of a link or an example is another program", async (tab) => {
    const page = await tab();
    await replace(page, "6 * 7");
    await append(await tab("#code=1%2B2"), "0");
    await append(await tab("#code=6+*+7"), "1");
    await page.selectOption("#examples", "errors");
    const example = await shown(page);
    await append(page, "#");
    await page.selectOption("#examples", "formats");
    await page.goBack();
    await page.waitForFunction(() => document.querySelector("#examples").value !== "formats");
    assert.equal(await shown(page), `${example}#`);
    assert.deepEqual(await listed(await tab()), [`${example}#`, "6 * 71", "1+20", "6 * 7"]);
  });

  await scenario("Undo stops at the text that was opened", async (tab) => {
    await replace(await tab(), "6 * 7");
    const page = await tab();
    await type(page, ["ControlOrMeta+z"]);
    assert.equal(await shown(page), "6 * 7");
    await append(page, "00");
    await page.reload();
    await append(page, "1");
    await type(page, Array(3).fill("ControlOrMeta+z"));
    await page.selectOption("#examples", "errors");
    const example = await shown(page);
    await type(page, ["ControlOrMeta+z"]);
    assert.equal(await shown(page), example);
    assert.deepEqual(await listed(await tab()), ["6 * 700"]);
  });

  await scenario("a program outlasts an emptied editor, until it is deleted", async (tab) => {
    const page = await tab();
    await replace(page, "first");
    await type(page, ["ControlOrMeta+a", "Delete"], "oh");
    await type(page, ["Backspace", "Backspace"], "second");
    await page.locator("#examples").press("ArrowDown");
    assert.equal(await shown(page), "first");
    assert.deepEqual(await listed(page), ["second", "first"]);
    page.once("dialog", (dialog) => dialog.dismiss());
    await page.locator("#delete").press("Enter");
    assert.equal(await own(page).count(), 2);
    page.once("dialog", (dialog) => dialog.accept());
    await page.locator("#delete").press("Enter");
    assert.deepEqual(await listed(await tab()), ["second"]);
  });

  await scenario("two tabs that edit one program keep a version each", async (tab) => {
    const one = await tab();
    await replace(one, "10");
    const other = await tab();
    for (const digit of "12") {
      await append(one, `+${digit}`);
      await append(other, `-${digit}`);
    }
    await one.reload();
    assert.equal(await shown(one), "10+1+2");
    assert.deepEqual(await listed(await tab()), ["10-1-2", "10+1+2"]);
  });

  await scenario("what earlier releases stored still opens", async (tab) => {
    const page = await tab();
    await page.evaluate(() => {
      localStorage.setItem("nixpoly:latest", '"é😀"\n+ "latest"');
      sessionStorage.setItem("nixpoly:0.5", "draft");
      history.replaceState({ entry: "0.5" }, "", "#code=older");
    });
    assert.equal(await shown(await tab()), '"é😀"\n+ "latest"');
    await page.reload();
    assert.deepEqual(await listed(page), ["draft", '"é😀"\n+ "latest"']);
    await append(page, " ");
    assert.deepEqual(await listed(await tab()), ['"é😀"\n+ "latest" ', "draft"]);
  });

  /** Work that the browser refuses stays in the page, which warns of it. */
  async function worksWithoutSaving(page) {
    await append(page, "+1");
    const text = await shown(page);
    assert.equal(await page.locator("#unsaved").isVisible(), true);
    await page.selectOption("#examples", "errors");
    await page.selectOption("#examples", await own(page).first().getAttribute("value"));
    await append(page, "+2");
    const asked = page.waitForEvent("dialog").then((dialog) => dialog.accept());
    await Promise.all([asked, page.reload()]);
    assert.equal(await shown(page), `${text}+2`);
    assert.equal(await page.locator("#unsaved").isVisible(), true);
  }

  await scenario("full storage keeps what it has, and the rest once there is room", async (tab) => {
    const page = await tab();
    await replace(page, "10");
    await page.evaluate(() => {
      for (const storage of [localStorage, sessionStorage]) {
        for (let size = 2 ** 23; size >= 1; size /= 2) {
          try {
            storage.setItem("filler", (storage.getItem("filler") ?? "") + "x".repeat(size));
          } catch {}
        }
      }
    });
    await worksWithoutSaving(page);
    await page.screenshot({ path: join(ROOT, "build/screenshots/unsaved.png") });
    assert.deepEqual(await listed(await tab()), ["10"]);
    await page.evaluate(() => localStorage.removeItem("filler"));
    await append(page, "+3");
    assert.equal(await page.locator("#unsaved").isVisible(), false);
    assert.deepEqual(await listed(await tab()), ["10+1+2+3", "10"]);
  });

  await scenario("the page works where storage is forbidden", async (tab, context) => {
    await context.addInitScript(() => {
      for (const name of ["localStorage", "sessionStorage"]) {
        Object.defineProperty(window, name, {
          get() {
            throw new DOMException("Access is denied", "SecurityError");
          },
        });
      }
    });
    const page = await tab("#code=10");
    assert.equal(await page.locator("#unsaved").isVisible(), false);
    await worksWithoutSaving(page);
    await append(page, "0");
    await page.locator("#problems", { hasText: "Not checked: the evaluator could not" }).waitFor();
  });
});

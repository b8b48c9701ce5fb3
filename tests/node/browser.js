// Opens a static site in headless Chromium.

import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { basename, delimiter, extname, join } from "node:path";
import { chromium } from "playwright-core";

const TYPES = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".mjs": "text/javascript",
  ".wasm": "application/wasm",
};

/** Undefined, and the test is skipped, if there is no Chromium. */
export async function launch(t) {
  const folders = process.env.PATH.split(delimiter);
  const usual = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  const executablePath = process.env.NIXPOLY_CHROMIUM || usual.find(existsSync);
  if (!executablePath) {
    return t.skip("the browser: install Chromium, or name it in NIXPOLY_CHROMIUM");
  }
  const browser = await chromium.launch({ executablePath, args: ["--disable-quic"] });
  t.after(() => browser.close());
  return browser;
}

/**
 * The site is in a subfolder, as on most static hosts. `lacks` names a file to refuse, which with
 * `hasFallback` gets a web page instead. `types` can be changed too.
 */
export async function serve(t, folder) {
  const site = { types: { ...TYPES } };
  const server = createServer(({ url }, response) => {
    const name = url.endsWith("/") ? "index.html" : basename(url);
    const file = join(folder, name);
    const found = url.startsWith("/site/") && existsSync(file) && name !== site.lacks;
    if (!found && site.hasFallback) {
      response.writeHead(200, { "content-type": "text/html" }).end("<!doctype html>");
      return;
    }
    const type = site.types[extname(name)] ?? "text/plain";
    response.writeHead(found ? 200 : 404, { "content-type": type });
    response.end(found ? readFileSync(file) : "");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close());
  site.address = `http://127.0.0.1:${server.address().port}/site/`;
  return site;
}

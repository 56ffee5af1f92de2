// The site that `../build` has made, in headless Chromium, which must be on the path or named by CHROMIUM.

import assert from "node:assert/strict";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, extname, join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const SITE = join(ROOT, "target/site");
export const OMEGA = "(λx. x x) (λx. x x)";

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

// The site is below the root, as it is on GitHub Pages.
const server = createServer(({ url }, response) => {
  const name = readdirSync(SITE).find((it) => `/gmachine/${it}` === url.replace(/\/$/, "/index.html"));
  response.writeHead(name ? 200 : 404, { "content-type": TYPES[extname(name ?? "")] ?? "text/plain" });
  response.end(name && readFileSync(join(SITE, name)));
});
await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
const HOME = `http://127.0.0.1:${server.address().port}/gmachine/`;

const onPath = process.env.PATH.split(delimiter).map((place) => join(place, "chromium"));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath.find(existsSync) });
after(async () => {
  await browser.close();
  server.close();
});

export const address = (fields) => (fields ? `${HOME}#${new URLSearchParams(fields)}` : HOME);

/** Runs `body` on the page at that address, which must meanwhile log nothing and ask no other site. */
export function onPage(name, fields, body, options = {}) {
  test(name, async () => {
    const viewport = { width: 1280, height: 720 };
    const context = await browser.newContext({ viewport, reducedMotion: "reduce", ...options });
    const [page, faults] = [await context.newPage(), []];
    context.on("console", (message) => faults.push(message.text()));
    context.on("weberror", (error) => faults.push(error.error().message));
    context.on(
      "request",
      (request) => request.url().includes(HOME.slice(0, -10)) || faults.push(request.url()),
    );
    try {
      await page.goto(address(fields));
      await body(page);
    } finally {
      await context.close();
    }
    assert.deepEqual(faults, []);
  });
}

/** Waits until an element has this text, or text that matches. */
export async function shows(page, selector, wanted) {
  const deadline = Date.now() + 30_000;
  for (;;) {
    // The player's frame may be replaced while it is being read.
    const texts = await page
      .locator(selector)
      .allTextContents()
      .catch((error) => [error.message]);
    const text = texts.join("\n").trim();
    if (typeof wanted === "string" ? text === wanted : wanted.test(text)) return;
    assert.ok(
      Date.now() < deadline,
      `${selector} has ${JSON.stringify(text.slice(0, 500))}, and not ${wanted}`,
    );
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
}

/** Types over all that is in the editor. */
export async function type(page, text) {
  await page.getByRole("textbox", { name: "Program" }).focus();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.type(text);
}

export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

export async function drop(page, selector, name, bytes) {
  const dataTransfer = await page.evaluateHandle(
    ([name, base64]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(atob(base64), (it) => it.charCodeAt(0))], name));
      return transfer;
    },
    [name, Buffer.from(bytes).toString("base64")],
  );
  await page.dispatchEvent(selector, "drop", { dataTransfer });
}

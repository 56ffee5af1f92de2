// The page in headless Chromium, which must be on the path or named by CHROMIUM. It is made by
// the release build. With SCREENSHOTS set to a folder, the tests leave pictures there.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

const GMACHINE = fileURLToPath(new URL("../../target/release/gmachine", import.meta.url));
const SHARING = String.raw`(\x. x x) ((\y. y) (\z. z))`;
const OMEGA = String.raw`(\x. x x) (\x. x x)`;

const folder = mkdtempSync(join(tmpdir(), "gmachine-page-"));
const onPath = process.env.PATH.split(delimiter).map((place) => join(place, "chromium"));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath.find(existsSync) });
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/** Runs `body` on a term's page, which must meanwhile log no error and ask for nothing. */
function onPage(name, text, options, body) {
  test(name, async () => {
    const [source, file] = [join(folder, "a <b> & c"), join(folder, "page.html")];
    writeFileSync(source, text);
    execFileSync(GMACHINE, ["view", source, "-o", file, ...options]);
    const page = await browser.newPage({ viewport: { width: 1400, height: 800 }, reducedMotion: "reduce" });
    const faults = [];
    page.on("console", (message) => faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("request", (request) => request.url() === pathToFileURL(file).href || faults.push(request.url()));
    await page.goto(pathToFileURL(file).href);
    await page.waitForSelector(".marks g");
    await body(page, file);
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
    await page.close();
    assert.deepEqual(faults, []);
  });
}

const places = async (page) =>
  (await page.locator(".place").allTextContents()).map((text) => +text.split(" ")[1]);
const camera = (page) => page.locator(".camera").first().getAttribute("style");

async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

/** The nodes that overlap, the labels that outgrow their nodes, and the links that cross a label. */
function clashes() {
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const marks = [...document.querySelectorAll(".marks g")].map((mark) => ({
    label: mark.textContent,
    outline: mark.firstChild.getBoundingClientRect(),
    text: mark.lastChild.getBoundingClientRect(),
  }));
  const found = marks.filter(
    (a) => a.text.width > a.outline.width || marks.some((b) => a !== b && meet(a.outline, b.outline)),
  );
  for (const wire of document.querySelectorAll(".wires path")) {
    const isAt = (mark, length) => {
      const { x, y } = wire.getPointAtLength(length).matrixTransform(wire.getScreenCTM());
      return meet(mark.text, { left: x, right: x, top: y, bottom: y });
    };
    const others = marks.filter((mark) => !isAt(mark, 0) && !isAt(mark, wire.getTotalLength()));
    for (let length = 0; length < wire.getTotalLength(); length += 6) {
      const { x, y } = wire.getPointAtLength(length).matrixTransform(wire.getScreenCTM());
      found.push(...others.filter((mark) => meet(mark.text, { left: x, right: x, top: y, bottom: y })));
    }
  }
  return found.map((mark) => mark.label);
}

onPage("stepping", SHARING, [], async (page) => {
  for (const [key, name, step] of [
    ["ArrowRight", "Step", 1],
    ["b", "Next β", 5],
    ["ArrowLeft", "Back", 4],
    ["End", "End", 31],
    ["B", "Last β", 23],
    ["Home", "Start", 0],
  ]) {
    const [before] = await places(page);
    await press(page, key);
    assert.deepEqual(await places(page), [step], key);
    await page.locator("input").fill(String(before));
    await page.getByRole("button", { name }).click();
    assert.deepEqual(await places(page), [step], name);
  }
  await press(page, "b");
  assert.deepEqual(await page.locator(".marks .redex").allTextContents(), ["@", "λx"]);
  assert.match(await page.textContent(".sentence"), /^β: .* x now stands/);
  assert.match(await page.textContent(".stacks"), /flag λ/);
  assert.equal(await page.textContent(".term mark"), "λx. x x");
  assert.equal(await page.textContent(".counters"), "β 0  σ 0  ε 5");
});

onPage("playing", SHARING, [], async (page) => {
  await press(page, " ");
  await page.getByText("step 2 of").waitFor();
  await page.getByRole("button", { name: "Pause" }).click();
  const paused = await places(page);
  await page.waitForTimeout(700);
  assert.deepEqual(await places(page), paused);
  await press(page, "v", "v", " ");
  await page.getByText("step 31 of 31").waitFor();
  assert.match(await page.textContent(".sentence"), /the run is over/);
  assert.equal(await page.getByRole("button", { name: "Play" }).count(), 1);
});

onPage("zooming", SHARING, [], async (page) => {
  const views = [await camera(page)];
  const drag = async () => {
    await page.mouse.down();
    await page.mouse.move(200, 200, { steps: 3 });
    await page.mouse.up();
  };
  await page.mouse.move(100, 100);
  for (const move of [
    () => press(page, "+"),
    () => press(page, "Shift+ArrowUp"),
    () => press(page, "-"),
    drag,
    () => page.mouse.wheel(0, 100),
  ]) {
    await move();
    await page.waitForFunction(
      (last) => document.querySelector(".camera").getAttribute("style") !== last,
      views.at(-1),
    );
    views.push(await camera(page));
  }
  await press(page, "0");
  assert.equal(
    await camera(page).then((style) => style.match(/transform.*/)[0]),
    views[0].match(/transform.*/)[0],
  );
});

onPage("folding", String.raw`(\a b c d. a (b d) (c d a)) (\i. i) 3`, [], async (page) => {
  const count = () => page.locator(".marks g").count();
  const whole = await count();
  assert.deepEqual(await page.evaluate(clashes), []);
  await page
    .locator(".frames rect")
    .nth(3)
    .click({ position: { x: 60, y: 25 } });
  assert.equal(await page.locator(".folded").textContent(), "λd…");
  await press(page, "u");
  assert.equal(await count(), whole);
  await press(page, "f");
  assert.equal(await count(), 7);
  await press(page, "b", "b");
  assert.deepEqual(await page.evaluate(clashes), []);
});

onPage("side by side", OMEGA, ["--beside", "name"], async (page) => {
  await press(page, "b", "b", "b");
  assert.deepEqual(await places(page), [26, 17]);
  await press(page, "End");
  assert.deepEqual(await page.locator("span.graph-size").allTextContents(), [
    "graph size 9",
    "graph size 12",
  ]);
  const [need, name] = (await page.locator("span.token-size").allTextContents()).map(
    (text) => +text.split(" ")[2],
  );
  assert.ok(need < 6 && name > 30, `${need} and ${name}`);
  assert.match(await page.locator(".cut").first().textContent(), /cut at step 5000/);
  await press(page, "s", "S", "S");
  assert.deepEqual(await page.$$eval("select", (all) => all.map((it) => it.value)), ["name", "value-rl"]);
  await press(page, "2");
  assert.equal(await page.locator(".pane").count(), 1);
  await press(page, "2", "b", "b", "b", "b", "d");
  assert.equal(await page.evaluate(() => getComputedStyle(document.body).backgroundColor), "rgb(13, 17, 23)");
});

const HTML = `-- </script><img src=x onerror="console.log(1)"><!-- data --> /* script */ &amp;\n\\x. x`;
onPage("text stays text", HTML, [], async (page) => {
  assert.equal(await page.textContent("#source pre"), HTML);
  assert.match(await page.title(), /a <b> & c/);
  assert.equal(await page.locator("img, b").count(), 0);
});

for (const [name, text, strategy, step] of [
  ["four deep", String.raw`(\a b c d. a (b d) (c d a)) (\i. i) 2`, "need", 3],
  ["numerals", String.raw`2 2 (\x. x) (\y. y)`, "value-lr", 70],
  ["by name", String.raw`2 2 (\x. x) (\y. y)`, "name", 48],
  [
    "long names",
    String.raw`successor = \n 関数 x. 関数 (n 関数 x); a_very_long_name_indeed = 1; successor a_very_long_name_indeed successor 0`,
    "value-rl",
    40,
  ],
  [
    "recursion",
    String.raw`zero = \z s. z; succ = \n z s. s n; down = \n. n zero down; down (succ (succ zero))`,
    "need",
    110,
  ],
]) {
  onPage(name, text, ["-s", strategy], async (page) => {
    for (const at of [0, Math.floor(step / 2), step]) {
      await page.locator("input").fill(String(at));
      assert.deepEqual(await page.evaluate(clashes), []);
    }
  });
}

onPage(
  "primitives",
  "def twice x = x + x def main = case [twice 2] of [] -> []; y : ys -> y : ys",
  ["--beside", "name"],
  async (page) => {
    await press(page, "b");
    assert.match(await page.locator(".counters").first().textContent(), /δ 5/);
    assert.ok((await page.locator(".marks g").allTextContents()).includes("def twice"));
    await press(page, "2");
    assert.deepEqual(await page.evaluate(clashes), []);
    await press(page, "2");
  },
);

test("a long term is whole in the title", async () => {
  const [term, file] = [`${SHARING} `.repeat(6).trim(), join(folder, "title.html")];
  execFileSync(GMACHINE, ["view", "-e", term, "-o", file]);
  const page = await browser.newPage({ viewport: { width: 700, height: 800 } });
  await page.goto(pathToFileURL(file).href);
  const title = page.locator("summary", { hasText: term });
  assert.ok(
    await title.evaluate((it) => it.scrollWidth <= it.clientWidth && it.scrollHeight <= it.clientHeight),
  );
  await page.close();
});

const LARGE = String.raw`big = \a b. 20 a (20 a b); (\loop. loop loop big) (\self k. (\u. self self k) (k (\i. i) (\j. j)))`;
onPage("a long run", LARGE, [], async (page, file) => {
  assert.ok(statSync(file).size < 5e6);
  assert.ok((await page.locator(".marks g").count()) >= 190);
  await page.locator("input").fill("2000");
  assert.deepEqual(await places(page), [2000]);
});

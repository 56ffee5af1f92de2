// Every view at two widths, in light and dark. With SCREENSHOTS set to a folder, the tests leave pictures there.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";

import axe from "axe-core";

import { ROOT, onPage, press, shows } from "./support.js";

const example = (name) => readFileSync(join(ROOT, "examples", name), "utf8");
const SHARING = "-- Need rewrites the graph, and name only grows its token.\n(λx. x x) ((λy. y) (λz. z))";

async function toSecondBeta(page) {
  for (let count = 0; count < 2; count++) await page.frameLocator("iframe").getByText("Next β").click();
}

const SCENES = {
  result: [null, (page) => shows(page, "tbody th", /value-rl/)],
  warning: [{ program: "(λxy.xy) (succ 2)" }, (page) => shows(page, "tbody th", /value-rl/)],
  error: [{ program: "id = λx. x\nid (id id" }, (page) => shows(page, "#notes", /error/)],
  graph: [{ program: SHARING, view: "graph" }, toSecondBeta],
  beside: [{ program: SHARING, view: "graph", beside: "name" }, toSecondBeta],
  reduce: [
    { program: "S K (K K) ((λy. y) K)", view: "reduce", prelude: true },
    async (page) => {
      for (let count = 0; count < 3; count++) await press(page, "Step");
      await shows(page, ".number", /3$/);
    },
  ],
  terminal: [
    { program: example("mirror.lam"), view: "terminal" },
    async (page) => {
      await page.getByLabel("Input", { exact: true }).fill("stressed");
      await press(page, "Send");
      await shows(page, "#screen", /desserts/);
    },
  ],
  ccfl: [{ program: example("sieve.ccfl"), read: "ccfl" }, (page) => shows(page, "tbody th", /value-rl/)],
  lmntal: [{ program: example("sort.lmn"), read: "lmn" }, (page) => shows(page, "#cost", /rewrites/)],
};

for (const [name, [fields, act]] of Object.entries(SCENES)) {
  for (const [width, height] of [
    [1280, 720],
    [360, 740],
  ]) {
    const look = async (page) => {
      await act(page);
      for (const theme of ["light", "dark"]) {
        await page.emulateMedia({ colorScheme: theme });
        for (const frame of page.frames().filter((it) => it.url() !== "about:blank")) {
          await frame.waitForSelector(theme === "dark" ? "html.dark" : "html:not(.dark)");
          assert.ok(
            await frame.evaluate(() => document.documentElement.scrollWidth <= innerWidth),
            "it is too wide",
          );
        }
        await page.evaluate(axe.source);
        const { violations } = await page.evaluate(() => axe.run({ iframes: false, preload: false }));
        assert.deepEqual(
          violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`)),
          [],
        );
        const folder = process.env.SCREENSHOTS;
        if (folder)
          await page.screenshot({ path: join(folder, `${name}-${width}-${theme}.png`), fullPage: true });
      }
    };
    onPage(`${name} at ${width}`, fields, look, { viewport: { width, height } });
  }
}

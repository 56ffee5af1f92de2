// The playground, used as a visitor would. Where it has figures, the release build of the command checks them.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { OMEGA, ROOT, SITE, address, drop, onPage, press, shows, type } from "./support.js";

const GMACHINE = join(ROOT, "target/release/gmachine");
const MIRROR = readFileSync(join(ROOT, "examples/mirror.lam"), "utf8");
const SHARING = "(λx. x x) ((λy. y) (λz. z))";

test("the site is small", () => {
  const sizes = readdirSync(SITE).map((name) => gzipSync(readFileSync(join(SITE, name))).length);
  const total = sizes.reduce((a, b) => a + b);
  assert.ok(total < 1_300_000, `${total} bytes`);
});

onPage("a typed term has its result, names and table", null, async (page) => {
  await shows(page, "#names", /= I = id/);
  await type(page, String.raw`twice = \f x. f (f x); four = 4; (\x. x x) (\lambda g. twice g)`);
  await shows(page, ".cm-content", "twice = λf x. f (f x); four = 4; (λx. x x) (λg. twice g)");
  await shows(page, "#names", "= 4 = four");
  await page.getByLabel("Show").selectOption("value");
  await press(page, "Go on to the normal form");
  await shows(page, "#value", "λx. λx'. x (x (x (x x')))");

  await page.goto(address({ program: SHARING }));
  await shows(page, "#cost", "β 3, σ 4, ε 24");
  await shows(page, "tbody td:nth-child(2)", "3\n4\n3\n3");
  await shows(page, "#witnesses", /same on fast, graph, calculus, membrane, dactl\.$/);
});

onPage("an error stands at its place, and a hint is one click", { program: "x" }, async (page) => {
  await type(page, "𝑥 = 1; (𝑥 2))");
  await shows(page, "#notes", /^error at 1:13/);
  await shows(page, ".cm-lintRange-error", ")");
  assert.ok(await page.locator("#views").isHidden());
  await press(page, "error at 1:13");
  await page.keyboard.press("Backspace");
  await shows(page, "#names", "= 2");
  await shows(page, "#notes", "");

  for (const [text, hint, result] of [
    [String.raw`(\xy.yx)ab`, "Read as single letters", "b a"],
    ["def main = 6 * 7", "Read as CCFL", "42"],
    ["a. a :- b.", "Read as LMNtal", "b."],
    [String.raw`\x. x`, "Read as a λ-term", "λx. x"],
    ["K a b", "The prelude", "a"],
  ]) {
    await type(page, text);
    await page.getByRole("button", { name: hint }).first().click();
    await shows(page, "#value", result);
  }
});

onPage("the token steps both ways, with two strategies side by side", { program: "x" }, async (page) => {
  await type(page, SHARING.replaceAll("λ", "\\"));
  await page.getByRole("radio", { name: "Graph" }).check();
  const player = page.frameLocator("iframe");
  await shows(player, ".place", "step 0 of 31");
  await player.getByRole("button", { name: "Step" }).click();
  await page.keyboard.press("b");
  await shows(player, ".place", "step 5 of 31");
  await player.getByRole("button", { name: "Back" }).click();
  await shows(player, ".place", "step 4 of 31");
  await page.keyboard.press("2");
  await page.waitForURL(/beside=name/);
  await page.reload();
  await shows(player, "option:checked", "need\nname");
  await press(page, "Dark");
  await player.locator("html.dark").waitFor();
  await type(page, "30 30 (\\x. x) (\\y. y)");
  await shows(player, ".cut", /too long to draw/);
  await type(page, "1 @> 1");
  await shows(player, "option:checked", "need");
  await type(page, "free");
  await shows(page, "#complaints", /free/);
});

onPage("a click contracts any redex", { program: `(λx. λy. y) (${OMEGA})`, view: "reduce" }, async (page) => {
  const last = "#lines li:last-child";
  await shows(page, `${last} .next`, /^\(λx\. λy\. y\)/);
  await page.locator(`${last} [role=button]`).nth(1).click();
  await shows(page, last, `1β(λx. λy. y) (${OMEGA})`);
  await press(page, "Step");
  await shows(page, last, "2βλy. y");
  await shows(page, "#reduce-end", "β 2 · This is the normal form.");
  await press(page, "Back");
  await shows(page, `${last} .number`, "1");

  await page.getByLabel("Order").selectOption("applicative");
  await press(page, "To the end");
  await shows(page, "#reduce-end", /^β 1 · This is a loop/);
  await page.locator(`${last} [tabindex="0"]`).focus();
  for (const key of ["ArrowLeft", "Enter"]) await page.keyboard.press(key);
  await shows(page, last, "2βλy. y");

  await type(page, String.raw`k = \x y. x; \𝑦. \y. k y 𝑦`);
  await page.locator(`[aria-description="unfold: k"]`).click();
  await page.locator(`[aria-description="β: (λx. λy. x) y"]`).click();
  await shows(page, last, "2βλ𝑦. λy. (λy'. y) 𝑦renamed y to y' to avoid capture");

  await type(page, String.raw`(\x. x x x) (\x. x x x)`);
  await shows(page, `${last} .number`, "0");
  await press(page, "To the end");
  await shows(page, "#reduce-end", /^β 1000 .* The first 801 lines are left out/);
});

onPage("Stop ends Ω, and the page works meanwhile", { program: OMEGA }, async (page) => {
  await shows(page, "tbody .term", Array(4).fill("(none within the bound)").join("\n"));
  await shows(page, "#status", "Running…");
  await press(page, "Stop");
  assert.equal(await page.textContent("#status"), "Stopped");
  while (page.workers().length > 0) await page.workers()[0].waitForEvent("close");
  await press(page, "Run");
  await type(page, "2 2 a b");
  await shows(page, "#cost", /^β 6,/);
});

onPage("an exploding term meets a limit", { program: "(λx. x x x) (λx. x x x)" }, async (page) => {
  await shows(page, "#remark", "No result: stopped at the memory limit.");
  await page.goto(address({ program: "6 10", goal: "normal" }));
  await shows(page, "#remark", "The result is too long to show whole.");
  await page.goto(address({ program: "9 9 (λx. x x) a", view: "reduce", order: "applicative" }));
  await press(page, "To the end");
  await shows(page, "#reduce-end", /too large/);
});

onPage("a stream program talks", { program: MIRROR, view: "terminal" }, async (page) => {
  await shows(page, "#status", "Waiting for input");
  await page.getByLabel("Input", { exact: true }).fill("stressed λ");
  await page.keyboard.press("Enter");
  await shows(page, "#screen", "stressed λ\nλ desserts");
  await drop(page, "#screen", "words.txt", "drawer\n");
  await shows(page, "#screen", /\nreward$/);
  await page.keyboard.type("ab");
  await page.keyboard.press("Control+d");
  const { stderr } = spawnSync(GMACHINE, ["run", "-e", MIRROR], { input: "stressed λ\ndrawer\nab" });
  await shows(page, "#terminal-cost", `The output has ended. ${String(stderr).trim()}`);
  await shows(page, "#screen", /abba$/);

  await page.goto(address({ program: "ones = λz. z (λx y. y) ones; λinput. ones", view: "terminal" }));
  await press(page, "Bits");
  await shows(page, "#screen", /^…1{40000}$/);
  await page.keyboard.press("Escape");
  await shows(page, "#status", "Stopped");
});

onPage("a dropped file opens in its language and encoding", null, async (page) => {
  const packed = execFileSync(GMACHINE, ["compile", "--to", "blc8", "-e", MIRROR]);
  await drop(page, "body", "MIRROR.BLC8", Buffer.concat([packed, Buffer.from("live\n")]));
  await shows(page, "#screen", "evil");
  await shows(page, "#notes", "");
  await press(page, "Copy link");
  await shows(page, "#message", /share it as a file/);
  await page.goBack();
  await shows(page, ".cm-content", /S K K$/);

  const text = '% Café, déjà vu\r\nname("Noël à Besançon").\r\n';
  for (const bytes of [Buffer.from(text, "latin1"), Buffer.from(`\uFEFF${text}`, "utf16le")]) {
    await drop(page, ".cm-content", "other.lam", "1");
    await shows(page, "#names", /= 1/);
    await drop(page, ".cm-content", "name.lmn", bytes);
    await shows(page, "#value", 'name("Noël à Besançon").');
  }
});

const HTML = `-- </script><img src=x onerror="console.log(1)"> &amp; %20 + #\n(λxy.x)(λz.z)`;
onPage(
  "a shared address holds the program and the settings, as text",
  { program: HTML, read: "letters", strategy: "<b>lazy</b>" },
  async (page) => {
    await shows(page, "#message", /strategy=<b>lazy<\/b>$/);
    await page.getByRole("combobox", { name: "Strategy" }).selectOption("value-rl");
    await press(page, "Copy link");
    await shows(page, "#status", /The link is copied|^$/);
    const other = await page.context().newPage();
    await other.goto(await page.evaluate(() => navigator.clipboard.readText()));
    await shows(other, "#value", "λy. λz. z");
    await shows(other, "#cost", "β 1, σ 0, ε 8");
    await shows(other, ".cm-line", HTML);
    await other.getByRole("radio", { name: "Graph" }).check();
    await shows(other.frameLocator("iframe"), "#source pre", HTML);
    for (const frame of [...page.frames(), ...other.frames()]) {
      assert.equal(await frame.locator("img[src=x], #message b").count(), 0);
    }
  },
  { permissions: ["clipboard-read", "clipboard-write"] },
);

onPage("every example runs, and each result is the command's", null, async (page) => {
  const titles = await page.locator("optgroup option").allTextContents();
  assert.ok(titles.length > 10);
  for (const title of titles) {
    await page.getByLabel("Examples").selectOption(title);
    const fields = new URLSearchParams(new URL(page.url()).hash.slice(1));
    if (!fields.get("program").includes("Stop ends the run"))
      await shows(page, "#status", /^(Waiting for input)?$/);
    else continue;
    await shows(page, ".note", "");
    if (fields.get("view") !== "result") continue;
    const [read, goal] = [fields.get("read") ?? "lam", fields.get("goal")];
    const command = [
      ["lmn", "dactl"].includes(read) ? "run" : "eval",
      ...(read === "letters" ? ["--from", read] : []),
      ...(fields.has("prelude") ? ["--prelude"] : []),
      ...(goal === "normal" ? ["--normalize"] : goal ? ["--decode", goal] : []),
      "-",
    ];
    const { stdout, stderr } = spawnSync(GMACHINE, command, { input: fields.get("program") });
    await shows(page, "#value", String(stdout).trim());
    await shows(page, "#cost", String(stderr).split("\n")[0]);
  }
});

onPage("large runs have the command's counters in 32 bits", null, async (page) => {
  for (const name of readdirSync(join(ROOT, "benches/workloads")).filter((it) => /\.(lam|ccfl)$/.test(it))) {
    const path = join(ROOT, "benches/workloads", name);
    await page.goto(address({ program: readFileSync(path, "utf8"), read: name.split(".")[1] }));
    await shows(page, "#cost", String(spawnSync(GMACHINE, ["eval", path]).stderr).split("\n")[0]);
  }
});

onPage("the keyboard alone reaches every view", null, async (page) => {
  const focused = () => page.evaluate(() => document.activeElement.value ?? document.activeElement.ariaLabel);
  for (let tabs = 0; (await focused()) !== "result"; tabs++) {
    assert.ok(tabs < 12, "the editor has trapped the Tab key");
    await page.keyboard.press("Tab");
  }
  for (const view of ["graph", "reduce", "terminal", "result"]) {
    await page.keyboard.press("ArrowRight");
    await page.locator(`#${view}:not([hidden])`).waitFor({ state: "attached" });
  }
});

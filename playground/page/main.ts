// Joins the editor, the address, the files and the views.

import { find, make, onChoose, part } from "./dom.js";
import { Editor } from "./editor.js";
import { EXAMPLES, WELCOME, type Example } from "./examples.js";
import { Jobs } from "./jobs.js";
import { plain, show } from "./notes.js";
import type { Settings } from "./protocol.js";
import { Run, library } from "./runner.js";
import { DEFAULTS, address, read, set, settings } from "./settings.js";
import { GraphView } from "./views/graph.js";
import { ReduceView } from "./views/reduce.js";
import { ResultView } from "./views/result.js";
import { TerminalView } from "./views/terminal.js";
import type { View } from "./views/view.js";

/** The milliseconds from the last key to a run. */
const PAUSE = 300;

const LARGEST_FILE = 64 << 20;
const PROGRAM_FILE = /\.(lam|blc8?|ccfl|lmn|dactl)$/i;

/** The views of each language. The notations of λ-terms have all. */
const VIEWS: Record<string, string[] | undefined> = {
  ccfl: ["result", "graph"],
  lmn: ["result"],
  dactl: ["result"],
};

/** A file that runs in place of the editor's text, as it is binary or very long. */
let attached: Uint8Array | null = null;
let timer = 0;

/** It names an example only until that is edited or replaced. */
const menu = find("#examples", HTMLSelectElement);

const editor = new Editor(part("editor"), {
  takesLambdas: () => VIEWS[settings().read] === undefined,
  edited: () => {
    stop("");
    tell(null);
    menu.value = "";
    part("output").classList.add("stale");
    timer = setTimeout(refresh, PAUSE);
  },
  run: refresh,
});
const jobs = new Jobs(editor, refresh);
const [graph, terminal] = [new GraphView(jobs, remember), new TerminalView(jobs)];
const views: Record<string, View> = {
  result: new ResultView(jobs),
  graph,
  reduce: new ReduceView(jobs),
  terminal,
};

function stop(status: string): void {
  clearTimeout(timer);
  if (status && jobs.isBusy) views[settings().view].stopped?.();
  jobs.stop(status);
}

function refresh(): void {
  stop("");
  const offered = VIEWS[settings().read] ?? Object.keys(views);
  if (!offered.includes(settings().view)) set({ view: "result" });
  const now = settings();
  const kind = VIEWS[now.read] ? now.read : "lambda";
  for (const element of document.querySelectorAll<HTMLElement>("[data-for], [data-view]")) {
    const { for: kinds = kind, view = now.view } = element.dataset;
    element.hidden = !kinds.split(" ").includes(kind) || !view.split(" ").includes(now.view);
  }
  part("output").classList.remove("stale");
  part("complaints").replaceChildren();
  remember();
  if (!attached && editor.text.trim() === "") jobs.note([], false);
  else views[now.view].show({ settings: now, bytes: attached ?? new TextEncoder().encode(editor.text) });
}

/** Writes the address, and says whether that holds the program. */
function remember(): boolean {
  const hash = attached ? null : address(editor.text);
  if (location.hash !== (hash ?? "")) history.replaceState(null, "", hash ?? location.pathname);
  return hash !== null;
}

/** Says something of the page's own, until the next edit. */
function tell(message: string | null): void {
  part("message").replaceChildren(...(message === null ? [] : [show(plain(message, true))]));
}

function attach(name: string, bytes: Uint8Array | null): void {
  attached = bytes;
  menu.value = "";
  [part("editor").hidden, part("attached").hidden] = [bytes !== null, bytes === null];
  part("attached-name").textContent = `${name}, ${bytes?.length.toLocaleString("en")} bytes`;
}

function load(program: string, changes: Partial<Settings>): void {
  attach("", null);
  set(changes);
  editor.text = program;
  refresh();
}

/** Makes what is there now a step in the history, so that Back returns to it. */
function leave(): void {
  if (remember()) history.pushState(null, "", location.hash);
}

function loadExample([title, program, changes]: Example): void {
  load(program, { ...DEFAULTS, ...changes });
  menu.value = title;
}

function loadAddress(): void {
  const { program, changes, unknown } = read(location.hash);
  if (program === null) load(WELCOME[1], { ...DEFAULTS, ...WELCOME[2] });
  else load(program, changes);
  if (unknown.length > 0)
    tell(`the address has what means nothing here, and is left out: ${unknown.join(", ")}`);
}

async function open(file: File): Promise<void> {
  if (file.size > LARGEST_FILE)
    return tell(`${file.name} is over ${LARGEST_FILE >> 20} MiB; the command takes it`);
  const buffer = await file.arrayBuffer().catch(() => tell(`${file.name} cannot be read`));
  if (!buffer) return;
  const bytes = new Uint8Array(buffer);
  new Run(
    { task: "open", name: file.name, bytes },
    {
      opened: ({ read, text }) => {
        leave();
        // Most programs in binary lambda calculus read and write.
        const changes = { read, view: read === "blc" ? "terminal" : settings().view };
        if (text !== null) return load(text, changes);
        tell(null);
        attach(file.name, bytes);
        set(changes);
        refresh();
      },
      done: (failure) => failure === null || tell(`${file.name} cannot be opened: ${failure}`),
    },
  );
}

async function share(): Promise<void> {
  if (!remember()) return tell("this program does not fit in an address; share it as a file");
  try {
    await navigator.clipboard.writeText(location.href);
    part("status").textContent = "The link is copied";
  } catch {
    tell("the browser would not copy the link; it is in the address bar");
  }
}

function setDark(isDark: boolean): void {
  document.documentElement.classList.toggle("dark", isDark);
  part("theme").ariaPressed = String(isDark);
  graph.paint();
}

function offerExamples(): void {
  const all = Object.values(EXAMPLES).flat();
  for (const [label, examples] of Object.entries(EXAMPLES)) {
    menu.append(
      Object.assign(make("optgroup", "", ...examples.map(([title]) => new Option(title))), { label }),
    );
  }
  menu.addEventListener("change", () => {
    const example = all.find(([title]) => title === menu.value);
    if (!example) return;
    leave();
    loadExample(example);
  });
}

function takeDrops(): void {
  addEventListener(
    "dragover",
    (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault(),
  );
  addEventListener("drop", (event) => {
    const file = event.dataTransfer?.files[0];
    if (!file) return;
    event.preventDefault();
    const isOnTerminal = event.target instanceof Node && part("terminal").contains(event.target);
    void (isOnTerminal && terminal.takesInput && !PROGRAM_FILE.test(file.name)
      ? terminal.sendFile(file)
      : open(file));
  });
}

const scheme = matchMedia("(prefers-color-scheme: dark)");
setDark(scheme.matches);
scheme.addEventListener("change", () => setDark(scheme.matches));
part("theme").addEventListener("click", () => setDark(part("theme").ariaPressed !== "true"));
part("share").addEventListener("click", () => void share());
part("run").addEventListener("click", refresh);
part("stop").addEventListener("click", () => jobs.isBusy && stop("Stopped"));
part("detach").addEventListener("click", () => load(editor.text, { read: "lam" }));
addEventListener("keydown", ({ key }) => key === "Escape" && jobs.isBusy && stop("Stopped"));
addEventListener(
  "change",
  ({ target }) => target instanceof Element && target.hasAttribute("name") && refresh(),
);
addEventListener("hashchange", loadAddress);
onChoose("open", (file) => void open(file));
offerExamples();
takeDrops();
loadAddress();
library.catch((error: unknown) => {
  stop("");
  tell(`the library did not load (${error}); this page needs a web server and WebAssembly`);
});

// The controls, which act on every pane.

/** Steps a second. */
const SPEEDS = [3, 10, 30, 1];

/** @param {HTMLElement} script */
async function unpack(script) {
  const bytes = Uint8Array.from(atob(script.textContent ?? ""), (byte) => byte.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).text();
}

async function load() {
  const [header, ...runs] = /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-name]"));
  /** @type {Map<string, Recording>} */
  const recordings = new Map();
  for (const run of runs) {
    const [first, ...lines] = (await unpack(run)).split("\n");
    recordings.set(run.dataset.name ?? "", { ...JSON.parse(first), lines });
  }
  /** @type {{name: string, source: string, shown: string[]}} */
  const { name, source, shown } = JSON.parse(await unpack(header));
  const title = name === "-e" ? source : name;
  document.title = `${title} · gmachine`;
  find(document, "summary", HTMLElement).textContent = title;
  find(document, "#source pre", HTMLElement).textContent = source;
  return { recordings, shown };
}

class Player {
  /** @type {Pane[]} */
  panes = [];
  #timer = 0;
  #speed = 0;

  /** @param {Map<string, Recording>} recordings */
  constructor(recordings) {
    this.recordings = recordings;
  }

  /** @param {string[]} strategies */
  show(strategies) {
    this.panes = strategies.map((strategy) => new Pane(this.recordings, strategy, () => this.restart()));
    find(document, "main", HTMLElement).replaceChildren(...this.panes.map((pane) => pane.element));
    button("beside").ariaPressed = String(strategies.length > 1);
    this.restart();
  }

  restart() {
    this.play(false);
    const peak = Math.max(...this.panes.map((pane) => pane.peak));
    for (const pane of this.panes) {
      pane.chart(peak);
      pane.go(0);
      pane.stage.fit();
    }
    // The playground has this page in a frame. It keeps the strategies in its address, and answers with its theme.
    if (parent !== window) parent.postMessage({ shown: this.panes.map((pane) => pane.choice.value) }, "*");
  }

  get isOver() {
    return this.panes.every((pane) => pane.at === pane.last);
  }

  /** @param {boolean} isOn */
  play(isOn) {
    clearInterval(this.#timer);
    const tick = () => {
      this.panes.forEach((pane) => pane.go(pane.at + 1));
      if (this.isOver) this.play(false);
    };
    this.#timer = isOn ? setInterval(tick, 1000 / SPEEDS[this.#speed]) : 0;
    button("play").children[0].textContent = isOn ? "Pause" : "Play";
    document.body.classList.toggle("hurried", isOn && SPEEDS[this.#speed] > 3);
  }

  /** @returns {Record<string, () => void>} */
  get actions() {
    /** @type {(act: (pane: Pane) => void) => () => void} */
    const each = (act) => () => this.panes.forEach(act);
    /** @type {(act: (pane: Pane) => void) => () => void} */
    const paused = (act) => () => {
      this.play(false);
      this.panes.forEach(act);
    };
    return {
      start: paused((pane) => pane.go(0)),
      lastBeta: paused((pane) => pane.toBeta(-1)),
      back: paused((pane) => pane.go(pane.at - 1)),
      step: paused((pane) => pane.go(pane.at + 1)),
      nextBeta: paused((pane) => pane.toBeta(1)),
      end: paused((pane) => pane.go(pane.last)),
      play: () => {
        if (this.isOver) this.restart();
        this.play(this.#timer === 0);
      },
      speed: () => {
        this.#speed = (this.#speed + 1) % SPEEDS.length;
        button("speed").children[0].textContent = String(SPEEDS[this.#speed]);
        this.play(this.#timer !== 0);
      },
      zoomIn: each((pane) => pane.stage.zoom(1.25)),
      zoomOut: each((pane) => pane.stage.zoom(0.8)),
      fit: each((pane) => pane.stage.fit()),
      fold: each((pane) => pane.fold(true)),
      unfold: each((pane) => pane.fold(false)),
      beside: () => {
        const first = this.panes[0].choice.value;
        // A term with marks has no run by name.
        const other =
          ["name", "need", "value-lr"].find((it) => it !== first && this.recordings.has(it)) ?? first;
        this.show(this.panes.length > 1 ? [first] : [first, other]);
      },
      theme: () => setDark(!document.documentElement.classList.contains("dark")),
    };
  }

  /**
   * What a key does, if anything.
   * @param {KeyboardEvent} event
   */
  actionFor({ key, shiftKey, ctrlKey, altKey, metaKey }) {
    /** @type {Record<string, Point>} */
    const pans = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };
    if (ctrlKey || altKey || metaKey) return undefined;
    if (shiftKey && key in pans) return () => this.panes.forEach((pane) => pane.stage.pan(...pans[key]));
    if (key === "s" || key === "S") return () => this.panes.at(key === "s" ? 0 : -1)?.nextStrategy();
    const control = buttons().find(({ dataset }) => dataset.key === (key === "=" ? "+" : key));
    return this.actions[control?.dataset.do ?? ""];
  }
}

function buttons() {
  return [...document.querySelectorAll("button")];
}

/** @param {string} action */
function button(action) {
  return find(document, `[data-do="${action}"]`, HTMLButtonElement);
}

/** @param {boolean} isDark */
function setDark(isDark) {
  document.documentElement.classList.toggle("dark", isDark);
  button("theme").ariaPressed = String(isDark);
}

async function main() {
  setDark(matchMedia("(prefers-color-scheme: dark)").matches);
  addEventListener("message", ({ source, data }) => {
    if (source !== parent || typeof data?.isDark !== "boolean") return;
    document.documentElement.classList.add("framed");
    setDark(data.isDark);
  });
  const { recordings, shown } = await load();
  const player = new Player(recordings);
  player.show(shown);
  for (const control of buttons()) {
    control.addEventListener("click", () => player.actions[control.dataset.do ?? ""]());
  }
  document.addEventListener("keydown", (event) => {
    const action = player.actionFor(event);
    if (!action) return;
    // Without this, the key would also press the button, or move the slider, that was last used.
    event.preventDefault();
    if (event.key === " " && document.activeElement instanceof HTMLElement) document.activeElement.blur();
    action();
  });
}

main();

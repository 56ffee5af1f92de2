// One strategy's run: its stage, the words beside it, and its chart.

/**
 * @typedef {object} Moment A state, and the transition that follows it.
 * @property {number} scene
 * @property {number} wire
 * @property {number[]} redex
 * @property {[number, string][]} noted
 * @property {boolean} up
 * @property {string | null} flag
 * @property {[string, string[], number][]} stacks
 * @property {string} term
 * @property {[number, number, number]} cost
 * @property {number | null} delta
 * @property {[number, number]} sizes
 * @property {string} sentence
 * @property {string | null} label
 */

/** @typedef {{steps: Moment[], cut: string | null, scenes: number, lines: string[]}} Recording Its lines are parsed when they are shown. */

/**
 * @param {string} tag
 * @param {string} text
 */
function holding(tag, text) {
  const element = document.createElement(tag);
  element.textContent = text;
  return element;
}

class Pane {
  at = 0;
  /** Whether boxes are folded, and the kinds of box for which the opposite holds. */
  #folding = { all: false, except: new Set() };
  /** @type {{number: number, scene: Scene} | null} */
  #parsed = null;

  /**
   * @param {Map<string, Recording>} recordings
   * @param {string} strategy
   * @param {() => void} onStrategy
   */
  constructor(recordings, strategy, onStrategy) {
    const template = find(document, "#pane", HTMLTemplateElement);
    this.element = find(document.importNode(template.content, true), ".pane", HTMLElement);
    this.recordings = recordings;
    this.choice = find(this.element, "select", HTMLSelectElement);
    this.choice.append(...[...recordings.keys()].map((name) => new Option(name)));
    this.choice.value = strategy;
    this.choice.addEventListener("change", () => {
      this.choice.blur();
      this.#parsed = null;
      onStrategy();
    });
    this.slider = find(this.element, "input", HTMLInputElement);
    this.slider.addEventListener("input", () => this.go(this.slider.valueAsNumber));
    this.stage = new Stage(find(this.element, ".stage", SVGSVGElement), (kind) => {
      if (!this.#folding.except.delete(kind)) this.#folding.except.add(kind);
      this.go(this.at);
    });
  }

  get recording() {
    return /** @type {Recording} */ (this.recordings.get(this.choice.value));
  }

  get last() {
    return this.recording.steps.length - 1;
  }

  nextStrategy() {
    this.choice.selectedIndex = (this.choice.selectedIndex + 1) % this.choice.length;
    this.choice.dispatchEvent(new Event("change"));
  }

  /** @param {boolean} all */
  fold(all) {
    this.#folding = { all, except: new Set() };
    this.go(this.at);
    this.stage.fit();
  }

  /**
   * Goes to the next state that a β follows, in either direction, or else to the end.
   * @param {1 | -1} direction
   */
  toBeta(direction) {
    let at = this.at + direction;
    while (at > 0 && at < this.last && this.recording.steps[at].label !== "beta") at += direction;
    this.go(at);
  }

  /** @param {number} step */
  go(step) {
    this.at = Math.max(0, Math.min(this.last, step));
    const moment = this.recording.steps[this.at];
    if (this.#parsed?.number !== moment.scene) {
      this.#parsed = { number: moment.scene, scene: sceneOf(this.recording, moment.scene) };
    }
    const { all, except } = this.#folding;
    this.stage.show(
      folded(this.#parsed.scene, (frame) => all !== except.has(kindOf(frame)), moment.wire),
      moment,
    );
    this.#describe(moment);
    this.slider.value = String(this.at);
    set(find(this.element, ".now", SVGPathElement), { d: `M${this.at} 0V-100` });
  }

  /** @param {Moment} moment */
  #describe({ cost, delta, sentence, term, up, flag, stacks, sizes }) {
    /** @type {(selector: string, ...parts: (string | Node)[]) => void} */
    const write = (selector, ...parts) => find(this.element, selector, HTMLElement).replaceChildren(...parts);
    write(".counters", `β ${cost[0]}  σ ${cost[1]}${delta === null ? "" : `  δ ${delta}`}  ε ${cost[2]}`);
    write(".sentence", sentence);
    const [before, inside = "", after = ""] = term.split(/[⦇⦈]/u);
    write(".term", before, holding("mark", inside), after);
    const rows = stacks.map(([name, top, height]) => [
      name,
      (top.join(" : ") || "□") + (height > top.length ? ` : … ${height - top.length} more` : ""),
    ]);
    rows.unshift(["token", `${up ? "up" : "down"}, ${flag ? `flag ${flag}` : "no flag"}`]);
    write(".stacks", ...rows.flatMap(([name, text]) => [holding("dt", name), holding("dd", text)]));
    write("span.graph-size", `graph size ${sizes[0]}`);
    write("span.token-size", `token size ${sizes[1]}`);
    write(".place", `step ${this.at} of ${this.last}`);
    write(".cut", this.recording.cut ? `The run is cut at step ${this.last}: ${this.recording.cut}.` : "");
  }

  /** The largest size of the graph or the token. */
  get peak() {
    return this.recording.steps.reduce((peak, { sizes }) => Math.max(peak, ...sizes), 1);
  }

  /** @param {number} peak The top of the chart, which two panes share so that they can be compared. */
  chart(peak) {
    set(find(this.element, ".chart", SVGSVGElement), { viewBox: `0 -100 ${Math.max(1, this.last)} 100` });
    ["path.graph-size", "path.token-size"].forEach((selector, which) => {
      const points = this.recording.steps.map(({ sizes }, at) => `${at} ${(-100 * sizes[which]) / peak}`);
      set(find(this.element, selector, SVGPathElement), { d: `M${points.join("L")}` });
    });
    find(this.element, ".scale", HTMLElement).textContent = `scale 0 to ${peak}`;
    this.slider.max = String(this.last);
  }
}

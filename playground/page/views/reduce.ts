// Reduction by substitution, in which a click on any redex contracts it.

import { find, make, part } from "../dom.js";
import type { Draft, Line, Lines, Place } from "../protocol.js";
import type { Host, View } from "./view.js";

/** The move that takes the order's own step. */
const NEXT = -1;

/** As many as `gmachine reduce` takes. */
const MANY = 1000;

const RULES: Record<string, string> = { beta: "β", eta: "η", unfold: "unfold" };

export class ReduceView implements View {
  #moves: number[] = [];
  /** The moves of the lines that are shown. */
  #shown: number[] = [];
  /** Whether the next showing is for a move, and not for another program or other settings. */
  #hasMoved = false;

  constructor(readonly host: Host) {
    part("reduce-step").addEventListener("click", () => this.#play([...this.#moves, NEXT]));
    part("reduce-run").addEventListener("click", () =>
      this.#play([...this.#moves, ...Array(MANY).fill(NEXT)]),
    );
    part("reduce-back").addEventListener("click", () => this.#play(this.#moves.slice(0, -1)));
    part("reduce-start").addEventListener("click", () => this.#play([]));
  }

  #play(moves: number[]): void {
    [this.#moves, this.#hasMoved] = [moves, true];
    this.host.refresh();
  }

  show(draft: Draft): void {
    if (!this.#hasMoved) {
      this.#moves = this.#shown = [];
      for (const id of ["lines", "reduce-end"]) part(id).replaceChildren();
    }
    this.#hasMoved = false;
    const lines = this.host.unless<Lines>((lines) => this.#lines(lines, draft));
    this.host.start({ task: "reduce", draft, moves: this.#moves }, { lines });
  }

  stopped(): void {
    this.#moves = this.#shown;
  }

  #lines({ lines, end, beta, eta }: Lines, { settings }: Draft): void {
    const [list, last] = [find("#lines", HTMLOListElement), lines[lines.length - 1]];
    const hadFocus = list.contains(document.activeElement);
    this.#moves = this.#shown = this.#moves.slice(0, last.number);
    // A redex is numbered within the line that is shown, whatever has been asked for since.
    const choose = (index: number): void => this.#play([...this.#shown, index]);
    list.replaceChildren(...lines.map((line) => item(line, line === last ? choose : null)));
    const leftOut = lines[0].number > 0 ? ` The first ${lines[0].number} lines are left out.` : "";
    const words = end ?? "Click any redex, or a name to unfold it. The shaded one is the order's next.";
    const counts = make("span", "cost", `β ${beta}${settings.eta ? `, η ${eta}` : ""}`);
    part("reduce-end").replaceChildren(counts, ` · ${words}${leftOut}`);
    list.scrollTop = list.scrollHeight;
    if (hadFocus) (list.querySelector<HTMLElement>("[tabindex='0']") ?? part("reduce-back")).focus();
  }
}

function item(line: Line, choose: ((index: number) => void) | null): HTMLElement {
  const renamed = line.renamed.map(([from, to]) => `${from} to ${to}`).join(", ");
  const term = make("span", "term");
  const pieces = cut(line);
  for (const { text, redex } of pieces) term.append(make("span", redex === null ? "" : "redex", text));
  if (choose) offer(term, pieces, line, choose);
  else term.classList.add("taken");
  if (line.isCut) term.append("…");
  if (renamed) term.append(make("span", "renamed", `renamed ${renamed} to avoid capture`));
  const rule = make("span", "rule", line.rule === null ? "" : RULES[line.rule]);
  return make("li", "", make("span", "number", String(line.number)), rule, term);
}

/** A stretch of a term, with the index of the innermost redex that it is in. */
interface Piece {
  text: string;
  from: number;
  redex: number | null;
  /** How many redexes it is in. */
  depth: number;
}

/** Redexes may nest thousands deep, which elements cannot. So a line is flat. */
function cut({ term, redexes }: Line): Piece[] {
  const edges = [...new Set([0, term.length, ...redexes.flatMap(({ from, to }) => [from, to])])];
  edges.sort((a, b) => a - b);
  const open: number[] = [];
  let next = 0;
  return edges.slice(0, -1).map((from, at) => {
    while (open.length > 0 && redexes[open[open.length - 1]].to <= from) open.pop();
    while (redexes[next]?.from === from) open.push(next++);
    return { text: term.slice(from, edges[at + 1]), from, redex: open.at(-1) ?? null, depth: open.length };
  });
}

/** Makes each redex a button. Its first piece takes the focus, and the arrow keys go between those. */
function offer(term: HTMLElement, pieces: Piece[], line: Line, choose: (index: number) => void): void {
  const spans = [...term.children] as HTMLElement[];
  const shade = (name: string, place: Place, isOn: boolean): void =>
    pieces.forEach(
      ({ from }, at) => place.from <= from && from < place.to && spans[at].classList.toggle(name, isOn),
    );
  const handles: HTMLElement[] = [];
  pieces.forEach(({ redex, from, depth }, at) => {
    if (redex === null) return;
    const [span, place] = [spans[at], line.redexes[redex]];
    span.style.setProperty("--depth", String(Math.min(depth, 4)));
    span.addEventListener("click", () => choose(redex));
    for (const event of ["pointerenter", "focus"])
      span.addEventListener(event, () => shade("aimed", place, true));
    for (const event of ["pointerleave", "blur"])
      span.addEventListener(event, () => shade("aimed", place, false));
    if (from !== place.from) return;
    const words = line.term.slice(from, Math.min(place.to, from + 100));
    Object.assign(span, { role: "button", tabIndex: -1, ariaDescription: `${RULES[place.rule]}: ${words}` });
    span.addEventListener("keydown", (event) => {
      const way = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
      if (way) handles.at((redex + way) % handles.length)?.focus();
      else if (event.key === "Enter" || event.key === " ") choose(redex);
      else return;
      event.preventDefault();
    });
    handles.push(span);
  });
  for (const place of line.redexes) if (place.isNext) shade("next", place, true);
  const first = handles[line.redexes.findIndex(({ isNext }) => isNext)] ?? handles[0];
  if (first) first.tabIndex = 0;
}

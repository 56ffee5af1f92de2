// The result, the names that it equals, and the table of strategies.

import { button, find, make, part, sentence } from "../dom.js";
import type { Answer, Draft, Messages, Row } from "../protocol.js";
import { change } from "../settings.js";
import type { Host, View } from "./view.js";

export class ResultView implements View {
  #rows: [string, Row][] = [];

  constructor(readonly host: Host) {}

  show(draft: Draft): void {
    for (const id of ["value", "names", "cost", "remark"]) part(id).replaceChildren();
    part("strategies").hidden = true;
    this.#rows = [];
    const answer = this.host.unless<Answer>((answer) => this.#answer(answer, draft));
    this.host.start({ task: "answer", draft }, { answer, names });
    // The table has a bound and a worker of its own, so it comes even if the run above never ends.
    if (!["lmn", "dactl"].includes(draft.settings.read)) {
      this.host.start({ task: "table", draft }, { row: (row) => this.#row(row) });
    }
  }

  #answer({ text, isCut, stop, causes, cost, hasRedex }: Answer, { settings }: Draft): void {
    part("value").textContent = isCut ? `${text}…` : text;
    part("cost").textContent = cost;
    this.host.complain(causes);
    const remarks: (Node | string)[] = [];
    if (stop !== null) remarks.push(`No result: ${stop}. `);
    if (isCut) remarks.push("The result is too long to show whole. ");
    if (hasRedex && settings.goal === "value") {
      const goOn = button("Go on to the normal form", () => change({ goal: "normal" }), "hint");
      remarks.push("Evaluation stops at a λ, and this one still holds a redex. ", goOn);
    }
    part("remark").replaceChildren(...remarks);
  }

  #row({ strategy, row }: Messages["row"]): void {
    // Call-by-name takes no marks, and constraints take only some strategies.
    if ("Err" in row) return;
    this.#rows.push([strategy, row.Ok]);
    const rows = this.#rows.map(([, row]) => row);
    const kept = [0, 1, 2, 3].filter((at) => rows.some(({ counts }) => counts[at] !== null));
    const hasPeak = rows.some(({ peak }) => peak !== null);
    const figures = [...kept.map((at) => "βσδε"[at]), ...(hasPeak ? ["peak space"] : [])];
    const heads = [make("th", "", "strategy"), ...figures.map((it) => make("th", "figure", it))];
    const lines = this.#rows.map(([strategy, { counts, peak, isStopped, result }]) => {
      const figure = (it: number | string | null): HTMLElement =>
        make("td", "figure", it === null ? "" : `${isStopped ? "≥" : ""}${it.toLocaleString("en")}`);
      const cells = [...kept.map((at) => counts[at]), ...(hasPeak ? [peak] : [])].map(figure);
      return make("tr", "", make("th", "", strategy), ...cells, make("td", "term", result));
    });
    find("#strategies table", HTMLTableElement).replaceChildren(
      make("thead", "", make("tr", "", ...heads, make("th", "", "result"))),
      make("tbody", "", ...lines),
    );
    part("witnesses").textContent = witnesses(this.#rows);
    part("strategies").hidden = false;
  }
}

function names({ names, isPartial }: Messages["names"]): void {
  const equations = names.flatMap((name) => ["= ", make("b", "", name), " "]);
  part("names").replaceChildren(...equations, isPartial ? "(not every definition was tried)" : "");
}

/** Who was compared with whom. Strategies with the same engines share a sentence. */
function witnesses(rows: [string, Row][]): string {
  const groups = new Map<string, string[]>();
  for (const [strategy, { agreeing, disagreeing }] of rows) {
    let words = `the result and β are the same on ${agreeing.join(", ")}`;
    if (agreeing.length === 1) words = `the figures are those of ${agreeing[0]} alone`;
    if (agreeing.length === 0) words = "every engine met the table's bound";
    if (disagreeing) words = `${disagreeing.join(" and ")} disagree, which is a fault in gmachine`;
    groups.set(words, [...(groups.get(words) ?? []), strategy]);
  }
  return [...groups].map(([words, under]) => sentence(`under ${under.join(", ")}: ${words}`)).join(" ");
}

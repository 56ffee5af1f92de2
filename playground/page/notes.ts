// Errors and warnings in words. Where a hint names an option of the command, a button stands for it.

import { button, make } from "./dom.js";
import type { Note, Settings } from "./protocol.js";
import { change, settings } from "./settings.js";

const OPTIONS = new Map<string, [string, Partial<Settings>]>([
  ["--from letters", ["Read as single letters", { read: "letters" }]],
  ["--from de-bruijn", ["Read as indices from 1", { read: "de-bruijn" }]],
  ["--from de-bruijn-0", ["Read as indices from 0", { read: "de-bruijn-0" }]],
  ["--from blc", ["Read as bits", { read: "blc" }]],
  ["--from lam", ["Read as a λ-term", { read: "lam" }]],
  ["--from ccfl", ["Read as CCFL", { read: "ccfl" }]],
  ["--from lmn", ["Read as LMNtal", { read: "lmn" }]],
  ["--from dactl", ["Read as Dactl", { read: "dactl" }]],
  ["--prelude", ["The prelude", { prelude: true }]],
  ["--io bits", ["Bits", { io: "bits" }]],
  ["--io bytes", ["Bytes", { io: "bytes" }]],
]);

function quoted(text: string, isHelp: boolean): HTMLElement {
  const [label, changes] = (isHelp && OPTIONS.get(text)) || [];
  const now = settings();
  const isSet = Object.entries(changes ?? {}).every(([name, value]) => now[name as keyof Settings] === value);
  if (!label || !changes) return make("code", "", text);
  return isSet ? make("span", "", label.toLowerCase()) : button(label, () => change(changes), "hint");
}

function prose(text: string, isHelp: boolean): (Node | string)[] {
  return text.split(/`([^`]+)`/).map((piece, at) => (at % 2 === 0 ? piece : quoted(piece, isHelp)));
}

/** With `goTo`, the note's place is a button. */
export function show(note: Note, goTo?: (place: NonNullable<Note["place"]>) => void): HTMLElement {
  const { isWarning, message, help, place } = note;
  const kind = isWarning ? "warning" : "error";
  const words = place ? `${kind} at ${place[0]}:${place[1]}` : kind;
  const heading = place && goTo ? button(words, () => goTo(place), "place") : make("strong", "", words);
  const helping = help === null ? [] : [make("p", "", ...prose(help, true))];
  return make("div", `note ${kind}`, make("p", "", heading, " ", ...prose(message, false)), ...helping);
}

/** A note of the page's own. */
export function plain(message: string, isWarning = false): Note {
  return { isWarning, message, help: null, place: null };
}

// The jobs of the open view: their notes, their status, and Stop.

import { find, part } from "./dom.js";
import type { Editor } from "./editor.js";
import { plain, show } from "./notes.js";
import type { Job, Note, Reply } from "./protocol.js";
import { Run, type Listeners } from "./runner.js";
import type { Host } from "./views/view.js";

/** One mistake can bring hundreds of warnings. */
const MOST_NOTES = 20;

export class Jobs implements Host {
  #runs: Run[] = [];
  #notes: Note[] = [];

  constructor(
    readonly editor: Editor,
    readonly refresh: () => void,
  ) {}

  get isBusy(): boolean {
    return this.#runs.some((run) => !run.isOver);
  }

  start(job: Job, listeners: Listeners): Run {
    // All jobs of a view read the same text, so the first speaks for it.
    const isFirst = this.#runs.length === 0;
    const run = new Run(job, {
      ...listeners,
      notes: ({ notes, isSound }) => {
        if (isFirst) this.note(notes, isSound);
      },
      done: (failure) => {
        listeners.done?.(failure);
        if (failure !== null)
          this.complain([plain(`the run broke down, perhaps for lack of memory: ${failure}`)]);
        if (!this.isBusy) this.#status("");
      },
    });
    this.#runs.push(run);
    this.waits(null);
    return run;
  }

  /** Shows the program's own notes. With an error among them, no view has anything to show. */
  note(notes: Note[], isSound: boolean): void {
    this.#notes = notes.slice(0, MOST_NOTES);
    const more = notes.length > MOST_NOTES ? [plain(`and ${notes.length - MOST_NOTES} more`, true)] : [];
    part("notes").replaceChildren(...[...this.#notes, ...more].map((note) => this.#show(note)));
    part("views").hidden = !isSound;
    this.editor.underline(this.#notes);
  }

  complain(notes: Note[]): void {
    const shown = notes.slice(0, MOST_NOTES);
    part("complaints").append(...shown.map((note) => this.#show(note)));
    if (shown.some(({ place }) => place)) this.editor.underline([...this.#notes, ...shown]);
  }

  unless<T>(take: (content: T) => void): (reply: Reply<T>) => void {
    return (reply) => {
      if ("Ok" in reply) return take(reply.Ok);
      part("views").hidden = true;
      this.complain([reply.Err]);
    };
  }

  waits(words: string | null): void {
    this.#status(words ?? "Running…");
  }

  stop(status: string): void {
    for (const run of this.#runs.splice(0)) run.stop();
    this.#status(status);
  }

  #show(note: Note): HTMLElement {
    return show(note, part("editor").hidden ? undefined : (place) => this.editor.goTo(place));
  }

  #status(words: string): void {
    part("status").textContent = words;
    // A disabled button would lose the keyboard's focus.
    find("#stop", HTMLButtonElement).ariaDisabled = String(!this.isBusy);
  }
}

// A small terminal for a stream program.

import { find, onChoose, part, sentence } from "../dom.js";
import type { Answer, Draft } from "../protocol.js";
import type { Run } from "../runner.js";
import type { Host, View } from "./view.js";

/** A program may write for ever, so only so many of the last characters are kept. */
const KEPT = 40_000;

/** The milliseconds between two paintings. */
const PAINTING = 40;

export class TerminalView implements View {
  readonly #line = find("#line", HTMLInputElement);
  #run: Run | null = null;
  #text = "";
  #timer = 0;
  /** How many parts of the input the worker has yet to come back from. */
  #pending = 0;

  constructor(readonly host: Host) {
    part("keyboard").addEventListener("submit", (event) => {
      event.preventDefault();
      this.#send(`${this.#line.value}\n`);
    });
    this.#line.addEventListener("keydown", (event) => {
      if (!event.ctrlKey || event.key !== "d") return;
      event.preventDefault();
      this.#close();
    });
    // A field of one line would join the lines that are pasted.
    this.#line.addEventListener("paste", (event) => {
      const text = event.clipboardData?.getData("text").replaceAll("\r\n", "\n") ?? "";
      if (!text.includes("\n")) return;
      event.preventDefault();
      const end = text.lastIndexOf("\n") + 1;
      this.#send(this.#line.value + text.slice(0, end));
      this.#line.value = text.slice(end);
    });
    part("end-input").addEventListener("click", () => this.#close());
    onChoose("send", (file) => void this.sendFile(file));
  }

  get takesInput(): boolean {
    return this.#run?.isOver === false && !find("#keys", HTMLFieldSetElement).disabled;
  }

  show(draft: Draft): void {
    const decoder = new TextDecoder();
    [this.#text, this.#pending] = ["", 1];
    this.#write("");
    this.#allowInput(true);
    part("terminal-cost").replaceChildren();
    const pause = this.host.unless<{ waiting: string } | { ended: Answer }>((pause) => {
      if ("ended" in pause) {
        const { stop, cost, causes } = pause.ended;
        this.#write(decoder.decode());
        part("terminal-cost").textContent = `${sentence(stop ?? "the output has ended")} ${cost}`;
        this.host.complain(causes);
      } else {
        part("terminal-cost").textContent = pause.waiting;
        if (--this.#pending === 0) this.host.waits("Waiting for input");
      }
    });
    const output = (bytes: Uint8Array): void => this.#write(decoder.decode(bytes, { stream: true }));
    this.#run = this.host.start({ task: "terminal", draft }, { output, pause, done: () => this.stopped() });
  }

  stopped(): void {
    this.#allowInput(false);
  }

  async sendFile(file: File): Promise<void> {
    this.#supply(new Uint8Array(await file.arrayBuffer()));
  }

  #send(text: string): void {
    this.#line.value = "";
    this.#write(text);
    this.#supply(new TextEncoder().encode(text));
  }

  #close(): void {
    this.#send(this.#line.value);
    this.#supply(null);
    this.#allowInput(false);
  }

  #supply(input: Uint8Array | null): void {
    if (!this.takesInput) return;
    this.#pending++;
    this.host.waits(null);
    this.#run?.supply(input);
  }

  #allowInput(isOn: boolean): void {
    const keys = find("#keys", HTMLFieldSetElement);
    if (!isOn && keys.contains(document.activeElement)) part("screen").focus();
    keys.disabled = !isOn;
  }

  #write(text: string): void {
    this.#text = (this.#text + text).slice(-KEPT);
    if (this.#timer !== 0) return;
    this.#timer = setTimeout(() => {
      const screen = part("screen");
      screen.textContent = this.#text.length === KEPT ? `…${this.#text}` : this.#text;
      screen.scrollTop = screen.scrollHeight;
      this.#timer = 0;
    }, PAINTING);
  }
}

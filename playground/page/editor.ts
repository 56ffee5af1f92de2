// The editor, which is CodeMirror.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import type { EditorState } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, lineNumbers, placeholder } from "@codemirror/view";

import type { Note } from "./protocol.js";

export interface Owner {
  /** Whether `\` should become λ. */
  takesLambdas(): boolean;
  edited(): void;
  run(): void;
}

export class Editor {
  readonly #view: EditorView;

  constructor(parent: HTMLElement, owner: Owner) {
    const run = (): boolean => (owner.run(), true);
    this.#view = new EditorView({
      parent,
      extensions: [
        lineNumbers(),
        history(),
        bracketMatching(),
        highlightSpecialChars(),
        placeholder("Type a term. \\ gives λ."),
        keymap.of([{ key: "Mod-Enter", run }, ...defaultKeymap, ...historyKeymap]),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "Program", tabindex: "0" }),
        EditorView.inputHandler.of(
          (view, from, to, text) => owner.takesLambdas() && type(view, from, to, text),
        ),
        EditorView.updateListener.of((update) => update.docChanged && owner.edited()),
        // The page opens a dropped file itself, as it may be in any encoding.
        EditorView.domEventHandlers({ drop: (event) => Boolean(event.dataTransfer?.files.length) }),
      ],
    });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  /** It can be undone, so nothing that was typed is lost. */
  set text(insert: string) {
    this.#view.dispatch({
      changes: { from: 0, to: this.#view.state.doc.length, insert },
      scrollIntoView: true,
    });
  }

  underline(notes: Note[]): void {
    const { state } = this.#view;
    const marks = notes.flatMap(({ place, message, isWarning }) =>
      place
        ? [{ ...rangeOf(state, place), message, severity: isWarning ? "warning" : "error" } as const]
        : [],
    );
    this.#view.dispatch(setDiagnostics(state, marks));
  }

  goTo(place: NonNullable<Note["place"]>): void {
    const { from, to } = rangeOf(this.#view.state, place);
    this.#view.dispatch({ selection: { anchor: from, head: to }, scrollIntoView: true });
    this.#view.focus();
  }
}

/** Takes typed text that has to do with λ, and says whether it has. Pasted text stays as it is. */
function type(view: EditorView, from: number, to: number, text: string): boolean {
  // Someone who types LaTeX's `\lambda x` means one λ, and no variable called `lambda`.
  const WORD = "λlambda";
  const endsWord = /^[ {]/.test(text) && view.state.sliceDoc(Math.max(0, from - WORD.length), from) === WORD;
  if (!endsWord && text !== "\\") return false;
  const start = endsWord ? from - WORD.length : from;
  const insert = endsWord && text !== " " ? `\\lambda${text}` : "λ";
  const selection = { anchor: start + insert.length };
  view.dispatch({ changes: { from: start, to, insert }, selection, userEvent: "input.type" });
  return true;
}

/** The library counts characters, and the editor counts UTF-16 units. */
function rangeOf({ doc }: EditorState, [number, column, length]: number[]): { from: number; to: number } {
  const line = doc.line(Math.min(number, doc.lines));
  const characters = [...line.text];
  const after = (count: number): number => line.from + characters.slice(0, count).join("").length;
  return { from: after(column - 1), to: after(column - 1 + length) };
}

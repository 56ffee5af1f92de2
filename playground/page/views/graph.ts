// The token on the graph. This is the page of `gmachine view`, in a frame that can reach nothing else.

import { find } from "../dom.js";
import { STRATEGIES, type Draft } from "../protocol.js";
import { set } from "../settings.js";
import type { Host, View } from "./view.js";

export class GraphView implements View {
  #frame = find("#graph iframe", HTMLIFrameElement);

  /** `moved` is called when the player has changed the settings. */
  constructor(
    readonly host: Host,
    moved: () => void,
  ) {
    addEventListener("message", ({ source, data }: MessageEvent<{ shown?: string[] }>) => {
      if (source !== this.#frame.contentWindow) return;
      const [strategy, beside = ""] = (data.shown ?? []).filter((it) => STRATEGIES.includes(it));
      set({ strategy, beside });
      this.paint();
      this.#frame.classList.remove("loading");
      moved();
    });
  }

  show(draft: Draft): void {
    this.#frame.classList.add("loading");
    const player = this.host.unless<string>((page) => {
      // To load another page into the same frame would add to the browser's history.
      const frame = this.#frame.cloneNode() as HTMLIFrameElement;
      frame.srcdoc = page;
      this.#frame.replaceWith(frame);
      this.#frame = frame;
    });
    this.host.start({ task: "player", draft }, { player });
  }

  /** Gives the player the page's theme. */
  paint(): void {
    this.#frame.contentWindow?.postMessage(
      { isDark: document.documentElement.classList.contains("dark") },
      "*",
    );
  }
}

// Runs each job in a worker of its own. To end the worker stops any run at once, and frees its memory.

import type { Job, Messages, Request } from "./protocol.js";

export type Listeners = { [Kind in keyof Messages]?: (content: Messages[Kind]) => void };

async function download(name: string): Promise<Response> {
  const response = await fetch(name);
  if (!response.ok) throw new Error(`${name} is missing from the site`);
  return response;
}

/** Both are fetched once, so that the page goes on working with no network. */
export const library = Promise.all([
  download("gmachine.wasm").then(async (response) => WebAssembly.compile(await response.arrayBuffer())),
  download("worker.js").then(async (response) => URL.createObjectURL(await response.blob())),
]);

export class Run {
  readonly #worker: Promise<Worker | undefined>;
  isOver = false;

  constructor(job: Job, listeners: Listeners) {
    const hear = <Kind extends keyof Messages>(kind: Kind, content: Messages[Kind]): void => {
      if (this.isOver) return;
      if (kind === "done") this.stop();
      listeners[kind]?.(content);
    };
    this.#worker = library.then(([module, script]) => {
      if (this.isOver) return undefined;
      const worker = new Worker(script);
      worker.onmessage = ({ data: [kind, content] }) => hear(kind, content);
      worker.onerror = ({ message }) => hear("done", message ?? "the worker did not start");
      worker.postMessage({ module, job } satisfies Request);
      return worker;
    });
  }

  supply(input: Uint8Array | null): void {
    void this.#worker.then((worker) => worker?.postMessage({ input } satisfies Request));
  }

  stop(): void {
    this.isOver = true;
    void this.#worker.then((worker) => worker?.terminate());
  }
}

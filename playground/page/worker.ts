// Does one job with the library, off the page's thread.

import start, { Draft, Terminal, open } from "../../target/bindings/gmachine_playground.js";
import { STRATEGIES, type Job, type Messages, type Request } from "./protocol.js";

let terminal: Terminal | undefined;

function say<Kind extends keyof Messages>(kind: Kind, content: Messages[Kind]): void {
  postMessage([kind, content]);
}

/** Says whether the job is over. */
function supply(input: Uint8Array | null): boolean {
  if (!terminal) return true;
  const pause: Messages["pause"] = JSON.parse(terminal.supply(input));
  say("pause", pause);
  return !("Ok" in pause && "waiting" in pause.Ok);
}

/** Says whether the job is over. */
function work(job: Job): boolean {
  if (job.task === "open") {
    say("opened", JSON.parse(open(job.name, job.bytes)));
    return true;
  }
  const draft = new Draft(JSON.stringify(job.draft.settings), job.draft.bytes);
  say("notes", { notes: JSON.parse(draft.notes()), isSound: draft.isSound() });
  if (!draft.isSound()) return true;
  switch (job.task) {
    case "answer":
      say("answer", JSON.parse(draft.answer()));
      say("names", JSON.parse(draft.names()));
      break;
    case "table":
      for (const strategy of STRATEGIES) say("row", { strategy, row: JSON.parse(draft.row(strategy)) });
      break;
    case "player":
      say("player", JSON.parse(draft.player()));
      break;
    case "reduce":
      say("lines", JSON.parse(draft.reduce(Int32Array.from(job.moves))));
      break;
    case "terminal":
      terminal = new Terminal(draft, { show: (bytes: Uint8Array) => say("output", bytes.slice()) });
      return supply(new Uint8Array());
  }
  return true;
}

async function serve(request: Request): Promise<void> {
  try {
    if ("module" in request) await start({ module_or_path: request.module });
    if ("job" in request ? work(request.job) : supply(request.input)) say("done", null);
  } catch (error) {
    say("done", String(error));
  }
}

// Input that is typed early waits for the library to start.
let queue = Promise.resolve();
onmessage = ({ data }: MessageEvent<Request>) => void (queue = queue.then(() => serve(data)));

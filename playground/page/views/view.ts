// What the page and a view have of each other.

import type { Draft, Job, Note, Reply } from "../protocol.js";
import type { Listeners, Run } from "../runner.js";

export interface Host {
  /** Starts a job that Stop can end. */
  start(job: Job, listeners: Listeners): Run;
  /** Shows why a run has no result. */
  complain(notes: Note[]): void;
  /** Listens for a reply. If that is an error, it is shown in place of the view. */
  unless<T>(take: (content: T) => void): (reply: Reply<T>) => void;
  /** Says that the job waits for the user, or with null that it is at work again. */
  waits(words: string | null): void;
  /** Ends the jobs, and shows the view anew. */
  refresh(): void;
}

export interface View {
  show(draft: Draft): void;
  /** The jobs were ended before they were done. */
  stopped?(): void;
}

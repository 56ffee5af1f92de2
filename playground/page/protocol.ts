// What the page and a worker say to each other. The replies are written in `../src/`.

export type Settings = {
  read: string;
  prelude: boolean;
  view: string;
  strategy: string;
  goal: string;
  beside: string;
  order: string;
  eta: boolean;
  io: string;
};

export interface Draft {
  settings: Settings;
  bytes: Uint8Array;
}

export type Job =
  | { task: "open"; name: string; bytes: Uint8Array }
  | { task: "answer" | "table" | "player" | "terminal"; draft: Draft }
  | { task: "reduce"; draft: Draft; moves: number[] };

/** A worker gets one job, and at a terminal then its input. Null is the end of that. */
export type Request = { module: WebAssembly.Module; job: Job } | { input: Uint8Array | null };

export type Reply<T> = { Ok: T } | { Err: Note };

export interface Note {
  isWarning: boolean;
  message: string;
  help: string | null;
  place: [line: number, column: number, length: number] | null;
}

export interface Answer {
  text: string;
  isCut: boolean;
  stop: string | null;
  causes: Note[];
  cost: string;
  hasRedex: boolean;
}

export interface Row {
  result: string;
  counts: (number | null)[];
  peak: string | null;
  isStopped: boolean;
  agreeing: string[];
  disagreeing: [string, string] | null;
}

export interface Place {
  rule: string;
  from: number;
  to: number;
  isNext: boolean;
}

export interface Line {
  number: number;
  rule: string | null;
  renamed: [string, string][];
  term: string;
  isCut: boolean;
  redexes: Place[];
}

export interface Lines {
  lines: Line[];
  end: string | null;
  beta: number;
  eta: number;
}

/** Each message from a worker has one of these. */
export interface Messages {
  opened: { read: string; text: string | null };
  notes: { notes: Note[]; isSound: boolean };
  answer: Reply<Answer>;
  names: { names: string[]; isPartial: boolean };
  row: { strategy: string; row: Reply<Row> };
  player: Reply<string>;
  lines: Reply<Lines>;
  output: Uint8Array;
  pause: Reply<{ waiting: string } | { ended: Answer }>;
  /** It has nothing more to do, or else it has broken down, and why. */
  done: string | null;
}

export const STRATEGIES = ["need", "name", "value-lr", "value-rl"];

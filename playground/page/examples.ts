// The menu of examples. Each teaches one thing.

import buffer from "../../examples/buffer.ccfl";
import factorial from "../../examples/factorial.lam";
import mirror from "../../examples/mirror.lam";
import nfib from "../../examples/nfib.dactl";
import sharing from "../../examples/sharing.lam";
import sieve from "../../examples/sieve.ccfl";
import sort from "../../examples/sort.lmn";
import space from "../../examples/space.lam";
import sudoku from "../../examples/sudoku.ccfl";
import unused from "../../examples/unused.lam";
import type { Settings } from "./protocol.js";

export type Example = [title: string, program: string, settings: Partial<Settings>];

export const WELCOME: Example = [
  "A result has names",
  "-- Type any term here: \\ gives λ.\n-- S K K turns out to be the identity.\nS K K\n",
  { prelude: true, goal: "normal" },
];

export const EXAMPLES: Record<string, Example[]> = {
  Terms: [
    WELCOME,
    ["Numerals", "-- A numeral n applies a function n times, so 2 3 squares 3.\n2 3\n", { goal: "normal" }],
    ["Recursion", factorial, { goal: "nat" }],
    [
      "Single letters",
      "-- As in a textbook, each letter is a name.\n(λxyz.xz(yz))(λxy.x)\n",
      { read: "letters", goal: "normal" },
    ],
  ],
  Strategies: [
    ["Need shares work", sharing, {}],
    ["Value may never end", unused, {}],
    [
      "A run with no end",
      "-- Ω comes back to itself at every β. Stop ends the run.\n(λx. x x) (λx. x x)\n",
      {},
    ],
    ["Each strategy has a bad case", space, {}],
    [
      "A mark mixes strategies",
      "-- @> evaluates one argument first, so need no longer piles up calls.\n-- Take the mark away, and watch the peak space.\n16 (λk a. k @> (k a)) (λb. b false true) true\n",
      { prelude: true },
    ],
  ],
  "The token": [
    [
      "One β on the graph",
      "-- The token finds the redex, and then rewrites it. Press Step.\n(λx. x) (λy. y)\n",
      { view: "graph" },
    ],
    [
      "Need beside name",
      "-- Need rewrites the graph, and name only grows its token.\n(λx. x x) ((λy. y) (λz. z))\n",
      { view: "graph", beside: "name" },
    ],
  ],
  Reducing: [
    [
      "The choice of redex",
      "-- One redex leads to the normal form, and the other back to this term.\n(λx. λy. y) ((λw. w w) (λw. w w))\n",
      { view: "reduce" },
    ],
    [
      "Avoiding capture",
      "-- The inner y is renamed, or it would capture the outer one.\nλy. (λx y. x y) y\n",
      { view: "reduce" },
    ],
  ],
  "Input and output": [["Mirror each line", mirror, { view: "terminal" }]],
  "Other languages": [
    ["CCFL: an endless list", sieve, { read: "ccfl" }],
    ["CCFL: concurrent constraints", buffer, { read: "ccfl" }],
    ["CCFL: a sudoku", sudoku, { read: "ccfl" }],
    ["LMNtal: sorting by one rule", sort, { read: "lmn" }],
    ["Dactl: calls side by side", nfib, { read: "dactl" }],
  ],
};

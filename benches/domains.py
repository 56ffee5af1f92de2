"""CCFL's finite domains beside the same models on SWI-Prolog's clpfd."""

import shutil
import sys
from collections.abc import Sequence

from timing import GMACHINE, ROOT, Process, in_turn, table

WORKLOADS = {"all-queens": ROOT / "benches/workloads/all-queens.ccfl", "sudoku": ROOT / "examples/sudoku.ccfl"}

# The first is how gmachine narrows and searches. The others are what a user of clpfd might choose.
SETTINGS = [(distinct, order) for distinct in ("all_different", "all_distinct") for order in ("leftmost", "ff")]


def prolog(name: str, goal: str) -> Process:
    return Process(["swipl", "-O", "-g", goal, "-t", "halt", ROOT / f"benches/workloads/{name}.pl"])


def contest(names: Sequence[str], rounds: int) -> None:
    """The time that Prolog takes to load clpfd and the model is taken off its times."""
    if shutil.which("swipl") is None:
        print("SWI-Prolog is absent, and is skipped.", file=sys.stderr)
        return
    rows = []
    for name in names:
        ours = Process([GMACHINE, "eval", "--json", WORKLOADS[name]])
        theirs = {f"{a}, {b}": prolog(name, f"answer({a}, {b}, It), print(It)") for a, b in SETTINGS}
        if len({*ours.answer()["bindings"].values(), *(run.run().stdout.strip() for run in theirs.values())}) != 1:
            sys.exit(f"the answers to {name} differ")
        times = in_turn({"ours": ours, "loading": prolog(name, "true"), **theirs}, rounds)
        same, *_ = solving = [times[setting] - times["loading"] for setting in theirs]
        cells = [f"{1000 * seconds:.0f} ms" for seconds in (times["ours"], same, min(solving))]
        rows.append([name, *cells, *(f"**{times['ours'] / seconds:.2f}**" for seconds in (same, min(solving)))])
    table(["workload", "gmachine", "clpfd, same search", "clpfd, at its best", "/ same", "/ best"], rows)

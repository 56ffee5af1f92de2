"""`explore` on one core beside `slim --nd --mem-enc`, and what a state costs as a model grows."""

import re
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from timing import GMACHINE, Process, figures, in_turn, table


def hanoi(discs: int) -> str:
    tower = ", ".join(str(disc) for disc in [*range(1, discs + 1), 99])
    return f"""peg(a, [{tower}]), peg(b, [99]), peg(c, [99]).
peg(P, [X | Xs]), peg(Q, [Y | Ys]) :- X < Y | peg(P, Xs), peg(Q, [X, Y | Ys])."""


def swaps(length: int) -> str:
    return f"list = {list(range(length, 0, -1))}.\nL = [X, Y | T] :- X > Y | L = [Y, X | T]."


def philosophers(count: int) -> str:
    """A ring in which the first one reaches to the right first, so that there is no deadlock."""
    seats = (f"fork(F{n}, P{n}), {'think' if n else 'odd_think'}(P{n}, F{(n + 1) % count})." for n in range(count))
    return """fork(A, B), think(B, C) :- taken(A, B), one(B, C).
one(A, B), fork(B, C) :- eat(A, B), taken(B, C).
taken(A, B), eat(B, C), taken(C, D) :- fork(A, B), think(B, C), fork(C, D).
odd_think(A, B), fork(B, C) :- odd_one(A, B), taken(B, C).
fork(A, B), odd_one(B, C) :- taken(A, B), odd_eat(B, C).
taken(A, B), odd_eat(B, C), taken(C, D) :- fork(A, B), odd_think(B, C), fork(C, D).
""" + "\n".join(seats)


# Each has the size at which it meets SLIM, and one of about a million states or more.
MODELS = {"hanoi": (hanoi, 10, 13), "swaps": (swaps, 8, 10), "philosophers": (philosophers, 11, 16)}


def explore(text: str, path: Path, jobs: int) -> Process:
    path.write_text(text)
    return Process([GMACHINE, "explore", "--json", "-j", str(jobs), path])


def beside_slim(names: Sequence[str], slim: Path, rounds: int, folder: Path) -> None:
    rows = []
    for name in names:
        model, size, _ = MODELS[name]
        source, code = folder / "model.lmn", folder / "model.il"
        ours = explore(model(size), source, 1)
        code.write_text(Process([slim.with_name("lmntal"), "--slimcode", "-O3", source]).run().stdout)
        theirs, states = Process([slim, "--nd", "--mem-enc", code]), ours.answer()["states"]
        if not re.search(rf"\(stored\) *= {states}\.", theirs.run().stdout):
            sys.exit(f"the numbers of states of {name} differ")
        rows.append([f"{name} {size}", f"{states:,}", *figures({"ours": ours, "SLIM": theirs}, rounds)])
    table(["model", "states", "gmachine", "SLIM", "gmachine / SLIM"], rows)


def growth(names: Sequence[str], rounds: int, folder: Path) -> None:
    """Start-up is taken off."""
    rows, nothing = [], explore("", folder / "nothing.lmn", 1)
    for name in names:
        model, *sizes = MODELS[name]
        for size in sizes:
            one, two = (explore(model(size), folder / "model.lmn", jobs) for jobs in (1, 2))
            counts, times = one.answer(), in_turn({"one": one, "two": two, "nothing": nothing}, rounds)
            seconds, megabytes = times["one"] - times["nothing"], one.megabytes() - nothing.megabytes()
            each = [f"{1e6 * seconds / counts[unit]:.2f} µs" for unit in ("states", "transitions")]
            memory = f"{2**20 * megabytes / counts['states']:.0f} B"
            rows.append(
                [f"{name} {size}", f"{counts['states']:,}", *each, memory, f"{times['two'] / times['one']:.2f}"]
            )
    table(["model", "states", "time a state", "time a transition", "memory a state", "two threads / one"], rows)


def contest(names: Sequence[str], slim: Path | None, rounds: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        if slim and slim.is_file():
            beside_slim(names, slim.absolute(), rounds, Path(folder))
        else:
            print("SLIM is absent, and is skipped.", file=sys.stderr)
        growth(names, min(rounds, 2), Path(folder))

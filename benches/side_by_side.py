"""Times gmachine beside uni (need, streams), GHC (need, CCFL, equal), Chez Scheme (value), SLIM and SWI-Prolog.

An absent peer is skipped.
"""

import argparse
import json
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean

import ccfl
import domains
import lmntal
import models
import normal_forms
import peers
import streams
from peers import Peer
from timing import GMACHINE, ROOT, Process, in_turn, table

WORKLOADS = ROOT / "benches/workloads"
BOOLEANS = ("λt. λf. t", "λt. λf. f")
TRUE_IN_BITS = "0000110"


def contestants(path: Path, strategies: Sequence[str], others: Sequence[Peer], folder: Path) -> dict[str, Process]:
    """A process for each strategy and each peer, once all have given the same answer."""
    processes = {name: Process([GMACHINE, "eval", "--json", "-s", name, path]) for name in strategies}
    answers = {name: BOOLEANS.index(process.answer()["result"]) for name, process in processes.items()}
    bits = Process([GMACHINE, "compile", "--to", "blc", "-s", strategies[0], path]).run().stdout.strip()
    for peer in others:
        processes[peer.name] = peer.prepare(bits, folder)
        answers[peer.name] = peer.answers.index(processes[peer.name].run().stdout.strip())
    if len(set(answers.values())) != 1:
        sys.exit(f"the answers to {path.name} differ: {answers}")
    return processes


def contest(paths: Sequence[Path], strategies: Sequence[str], others: Sequence[Peer], rounds: int) -> None:
    """One table. A peer's start-up is taken off its times; gmachine's is not."""
    with tempfile.TemporaryDirectory() as folder:
        start_up = in_turn({peer.name: peer.prepare(TRUE_IN_BITS, Path(folder)) for peer in others}, rounds)
    names = [*strategies, *start_up]
    pairs = [(strategy, peer) for peer in start_up for strategy in strategies]
    rows: list[list[str]] = []
    ratios: list[list[float]] = []
    for path in paths:
        with tempfile.TemporaryDirectory() as folder:
            processes = contestants(path, strategies, others, Path(folder))
            times = {name: time - start_up.get(name, 0) for name, time in in_turn(processes, rounds).items()}
            figures = [f"{1000 * times[name]:.0f} ms, {processes[name].megabytes():.0f} MB" for name in names]
        ratios.append([times[strategy] / times[peer] for strategy, peer in pairs])
        rows.append([path.stem, *figures, *(f"{ratio:.2f}" for ratio in ratios[-1])])
    if pairs:
        means = [f"**{geometric_mean(column):.2f}**" for column in zip(*ratios, strict=True)]
        rows.append(["geometric mean", *[""] * len(names), *means])
    table(["workload", *names, *(f"{strategy} / {peer}" for strategy, peer in pairs)], rows)
    for peer, time in start_up.items():
        print(f"Start-up taken off {peer}: {1000 * time:.0f} ms.\n")


def evaluators(paths: Sequence[Path], arguments: argparse.Namespace) -> None:
    ends = json.loads((WORKLOADS / "expected.json").read_text())
    uni = peers.uni(arguments.uni) if arguments.uni else None
    found = {"uni": uni, "GHC": peers.ghc(), "Chez": peers.chez()}
    for name in (name for name, peer in found.items() if peer is None):
        print(f"{name} is absent, and is skipped.", file=sys.stderr)
    contest(paths, ["need"], [peer for peer in (found["uni"], found["GHC"]) if peer], arguments.rounds)
    strict = [path for path in paths if "value" in ends[path.name]]
    if strict:
        contest(strict, ["value-lr", "value-rl"], [peer for peer in [found["Chez"]] if peer], arguments.rounds)

    line = Process([GMACHINE, "eval", "-e", r"(\x. x x) (\y. y)"])
    times = in_turn({"line": line, "version": Process([GMACHINE, "--version"])}, 30 * arguments.rounds)
    print(f"A one-line term takes {times['line'] / times['version']:.2f} times as long as `gmachine --version`.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names",
        nargs="*",
        metavar="WORKLOAD",
        help="such as sort.lam, mirror, hanoi, equal/tree or normalize; all, if none is named",
    )
    parser.add_argument("--uni", type=Path, help="the path of a binary of John Tromp's uni.c")
    parser.add_argument("--slim", type=Path, help="the path of SLIM, with its compiler `lmntal` beside it")
    parser.add_argument("--rounds", type=int, default=7, help="the best of this many runs counts")
    arguments = parser.parse_args()
    everything = [*WORKLOADS.glob("*.l*"), *(path.with_suffix(".ccfl") for path in WORKLOADS.glob("*.hs"))]
    others = [*streams.WORKLOADS, *normal_forms.PAIRS, *normal_forms.PRINTED, *models.MODELS, *domains.WORKLOADS]
    names = arguments.names or [*sorted(path.name for path in everything), *others]
    paths = [WORKLOADS / name for name in names]
    arguments.uni = arguments.uni.resolve() if arguments.uni and arguments.uni.is_file() else None
    if terms := [path for path in paths if path.suffix == ".lam"]:
        evaluators(terms, arguments)
    if programs := [path for path in paths if path.suffix == ".lmn"]:
        lmntal.contest(programs, arguments.slim, arguments.rounds)
    if searched := [name for name in names if name in models.MODELS]:
        models.contest(searched, arguments.slim, arguments.rounds)
    if programs := [path for path in paths if path.suffix == ".ccfl"]:
        ccfl.contest(programs, arguments.rounds)
    if puzzles := [name for name in names if name in domains.WORKLOADS]:
        domains.contest(puzzles, arguments.rounds)
    if filters := [name for name in names if name in streams.WORKLOADS]:
        streams.contest(filters, arguments.uni, arguments.rounds)
    if pairs := [name for name in names if name in normal_forms.PAIRS]:
        normal_forms.compare(pairs, arguments.rounds)
    if printed := [name for name in names if name in normal_forms.PRINTED]:
        normal_forms.normalize(printed, arguments.rounds)


if __name__ == "__main__":
    main()

"""Measures how each engine's time grows with a run's size, and plots the cost against the paper's bound."""

import argparse
from collections.abc import Callable
from pathlib import Path

from matplotlib import rcParams
from matplotlib.figure import Figure

from timing import GMACHINE, ROOT, Process, in_turn, table

SCOTT = r"zero = \z s. z; succ = \n z s. s n; true = \t f. t; false = \t f. f; "

EVEN = r"even = \n. n true (\m. m false even); "

# Each takes n to a program of nearly fixed size, whose run grows as 10 to the n.
FAMILIES: dict[str, Callable[[int], str]] = {
    "a loop": lambda n: rf"{n} 10 (\x. x) (\y. y)",
    "a deep stack": lambda n: rf"{n} 10 (\b. b (\t f. f) (\t f. t)) (\t f. t)",
    "live data": lambda n: SCOTT + EVEN + rf"(\n. even n (even n) n) ({n} 10 succ zero)",
}

# For each engine, the n of the smaller run and the counters that make up its unit of work.
ENGINES = {
    "fast": (6, ["beta"]),
    "graph": (4, ["beta", "sigma", "epsilon", "copied"]),
    "calculus": (4, ["beta", "sigma", "epsilon"]),
    "membrane": (3, ["beta"]),
    "dactl": (4, ["beta"]),
}


def evaluation(text: str, *options: str) -> Process:
    return Process([GMACHINE, "eval", "--json", *options, "-e", text])


def work(process: Process, counters: list[str]) -> int:
    answer = process.answer()
    assert answer["status"] == "value", answer
    return sum(int(answer["cost"][counter]) for counter in counters)


def growth(rounds: int) -> None:
    rows = []
    for engine, (size, counters) in ENGINES.items():
        for strategy in ("need", "value-lr"):
            rows.append([f"`{engine}`, {strategy}"])
            for family in FAMILIES.values():
                options = ("--engine", engine, "-s", strategy)
                sizes = {"start-up": 0, "small": size, "large": size + 1}
                runs = {name: evaluation(family(n), *options) for name, n in sizes.items()}
                times = in_turn(runs, rounds)
                small, large = (
                    1e9 * (times[name] - times["start-up"]) / work(runs[name], counters) for name in ("small", "large")
                )
                rows[-1].append(f"{small:.1f} → {large:.1f} ns, **{large / small:.2f}**")
    table(["engine", *FAMILIES], rows)


def engines(rounds: int) -> None:
    """What a β costs on each engine, on one term at two sizes."""
    rows = []
    for engine in ENGINES:
        for strategy in ("need", "value-lr"):
            runs = {
                str(n): evaluation(rf"{n} 2 (\x. x) (\y. y)", "--engine", engine, "-s", strategy) for n in (0, 12, 16)
            }
            times = in_turn(runs, 4 * rounds)
            rows.append([f"`{engine}`, {strategy}"])
            for size in ("12", "16"):
                cost = runs[size].answer()["cost"]
                rewrites = f", {cost['rewrites'] / cost['beta']:.2f} rewrites" if "rewrites" in cost else ""
                rows[-1].append(f"{1e9 * (times[size] - times['0']) / cost['beta']:,.0f} ns{rewrites}")
    table(["engine", "N = 12", "N = 16"], rows)


def rewriting(rounds: int) -> None:
    # The text that sets each workload's size, and what to put there for a run and for one ten times as long.
    sizes = {
        "fibonacci": [("fib(19)", "fib(23)", "fib(28)")],
        "cells": [("spawn(3000)", "spawn(3000)", "spawn(30000)")],
        "ring": [("20000", "200000", "2000000"), ("ring(250", "ring(2500", "ring(25000")],
    }
    rows = []
    for name, numbers in sizes.items():
        runs = {"start-up": Process([GMACHINE, "run", "-e", ""])}
        for column, size in enumerate(("small", "large"), 1):
            text = (ROOT / f"benches/workloads/{name}.lmn").read_text()
            for number in numbers:
                text = text.replace(number[0], number[column])
            runs[size] = Process([GMACHINE, "run", "--json", "-e", text])
        times = in_turn(runs, rounds)
        rewrites = {size: int(runs[size].answer()["rewrites"]) for size in ("small", "large")}
        small, large = (1e9 * (times[size] - times["start-up"]) / count for size, count in rewrites.items())
        counts = f"{rewrites['small']:,} → {rewrites['large']:,}"
        rows.append([name, counts, f"{small:.0f} → {large:.0f} ns, **{large / small:.2f}**"])
    table(["LMNtal workload", "rewrites", "time for each"], rows)


def streaming(rounds: int) -> None:
    """What an item costs a producer and a consumer in CCFL."""
    text, rows = (ROOT / "benches/workloads/stream.ccfl").read_text(), []
    for strategy in ("need", "value-lr"):
        runs = {str(n): evaluation(text.replace("10000", str(n)), "-s", strategy) for n in (0, 1000, 10000)}
        times = in_turn(runs, rounds)
        small, large = (1e6 * (times[str(n)] - times["0"]) / n for n in (1000, 10000))
        rewrites = [f"{work(runs[str(n)], ['rewrites']) / n:.0f}" for n in (1000, 10000)]
        rows.append([strategy, " → ".join(rewrites), f"{small:.0f} → {large:.0f} µs, **{large / small:.2f}**"])
    table(["strategy", "rewrites for each item", "time for each"], rows)


def marking(rounds: int) -> None:
    """What a rewrite costs in Dactl, at two sizes of NFib."""
    text = (ROOT / "examples/nfib.dactl").read_text()
    runs = {str(n): Process([GMACHINE, "run", "--json", "-e", text.replace("[22]", f"[{n}]")]) for n in (0, 22, 27)}
    times = in_turn(runs, rounds)
    rewrites = {size: int(runs[size].answer()["rewrites"]) for size in ("22", "27")}
    small, large = (1e9 * (times[size] - times["0"]) / count for size, count in rewrites.items())
    row = ["NFib 22 → 27", f"{rewrites['22']:,} → {rewrites['27']:,}"]
    row += [f"{small:.0f} → {large:.0f} ns, **{large / small:.2f}**"]
    table(["Dactl workload", "rewrites", "time for each"], [row])


def plot(path: Path) -> None:
    def with_doors(n: int) -> str:
        names = " ".join(f"x{i}" for i in range(n))
        return rf"(\big. {n} (\a. (\u. a) big) big) (\{names}. {names})"

    families: dict[str, tuple[Callable[[int], str], list[int]]] = {
        "n copies of λx₁…λxₙ. x₁ … xₙ": (with_doors, [2, 4, 8, 16, 32, 64, 128]),
        "n 2 I I": (lambda n: rf"{n} 2 (\x. x) (\y. y)", list(range(1, 17, 2))),
        "n I I": (lambda n: rf"{n} (\x. x) (\y. y)", [2, 8, 32, 128, 512, 2048]),
    }
    rcParams["svg.hashsalt"] = "gmachine"
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.add_subplot(xscale="log", yscale="log")
    for label, (family, sizes) in families.items():
        bounds, costs = [], []
        for text in map(family, sizes):
            run = evaluation(text, "--engine", "graph", "-s", "value")
            nodes = evaluation(text, "--engine", "graph", "--max-steps", "0").answer()["cost"]["peak_nodes"]
            bounds.append(nodes * work(run, ["beta"]))
            costs.append(work(run, ENGINES["graph"][1]))
        axes.plot(bounds, costs, marker="o", label=label)
    axes.plot([50, 3e7], [50, 3e7], color="grey", linestyle="--", label="graph size × β")
    axes.set(xlabel="nodes of the starting graph × β", ylabel="transitions + nodes copied")
    axes.legend()
    figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=Path, metavar="FILE", help="where to save the plot")
    parser.add_argument("--rounds", type=int, default=5, help="the best of this many runs counts")
    arguments = parser.parse_args()
    growth(arguments.rounds)
    engines(arguments.rounds)
    rewriting(arguments.rounds)
    streaming(arguments.rounds)
    marking(arguments.rounds)
    if arguments.plot:
        plot(arguments.plot)


if __name__ == "__main__":
    main()

"""Timing whole processes."""

import json
import os
import subprocess
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
GMACHINE = ROOT / "target/release/gmachine"


@dataclass(frozen=True)
class Process:
    """A command, and the file that is its standard input."""

    command: Sequence[str | Path]
    stdin: Path = Path(os.devnull)

    def run(self, *before: str) -> subprocess.CompletedProcess[str]:
        with self.stdin.open() as stdin:
            return subprocess.run(
                [*before, *self.command], stdin=stdin, capture_output=True, encoding="utf-8", check=False
            )

    def answer(self) -> Any:
        """What a gmachine command with --json prints."""
        return json.loads(self.run().stdout)

    def seconds(self) -> float:
        """The output is thrown away, as Python would be slow to take in a long one."""
        with self.stdin.open() as stdin:
            start = time.perf_counter()
            subprocess.run(self.command, stdin=stdin, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=False)
            return time.perf_counter() - start

    def megabytes(self) -> float:
        """Peak resident memory. GNU time measures it, as a child of Python would start at Python's own."""
        return int(self.run("time", "-f", "%M").stderr.split()[-1]) / 1024


def in_turn(processes: Mapping[str, Process], rounds: int) -> dict[str, float]:
    """The best time of each. They take turns, so that a slow spell of the machine hits all alike."""
    times = [{name: process.seconds() for name, process in processes.items()} for _ in range(rounds)]
    return {name: min(one[name] for one in times) for name in processes}


def figures(processes: Mapping[str, Process], rounds: int) -> list[str]:
    """The time and peak memory of each, and then the first one's time over that of each other."""
    times = in_turn(processes, rounds)
    first, *others = times.values()
    cells = [f"{1000 * times[name]:.0f} ms, {process.megabytes():.0f} MB" for name, process in processes.items()]
    return [*cells, *(f"**{first / other:.2f}**" for other in others)]


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    for row in (header, ["---"] + ["--:"] * (len(header) - 1), *rows):
        print("| " + " | ".join(row) + " |")
    print()

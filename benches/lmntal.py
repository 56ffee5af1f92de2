"""LMNtal programs on gmachine and on SLIM, whose compiler's time is left out."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean

from timing import GMACHINE, Process, in_turn, table

# Of these ways to compile, SLIM gets the faster one that works.
OPTIONS = (["-O3"], ["-O3", "--use-atomlistop"])
PATIENCE_SECONDS = 10


def parts(process: str) -> list[str]:
    """A process's molecules in a fixed order, as gmachine prints them. The workloads end with no named link."""
    printed = subprocess.run([GMACHINE, "run", "-q", "-"], input=process, capture_output=True, text=True, check=True)
    return sorted(re.split(r"\.\s", printed.stdout))


def slim_runs(slim: Path, path: Path, answer: str, folder: Path) -> dict[str, Process]:
    runs = {}
    for options in OPTIONS:
        code = folder / f"{len(options)}.il"
        code.write_text(Process([slim.with_name("lmntal"), "--slimcode", *options, path]).run().stdout)
        process = Process([slim, "--use-builtin-rule", "--hide-ruleset", code])
        done = process.run("timeout", str(PATIENCE_SECONDS))
        if done.returncode != 0:
            print(f"SLIM crashes or is very slow on {path.name} with {' '.join(options)}.", file=sys.stderr)
        elif parts(done.stdout) != parts(answer):
            sys.exit(f"the answers to {path.name} differ")
        else:
            runs[" ".join(options)] = process
    return runs


def contest(paths: Sequence[Path], slim: Path | None, rounds: int) -> None:
    if slim is None or not slim.is_file():
        print("SLIM is absent, and is skipped.", file=sys.stderr)
        slim = None
    rows, ratios = [], []
    for path in paths:
        ours = Process([GMACHINE, "run", "--json", path])
        answer = ours.answer()
        with tempfile.TemporaryDirectory() as folder:
            theirs = slim_runs(slim.absolute(), path, answer["result"], Path(folder)) if slim else {}
            times = in_turn({"ours": ours, **theirs}, rounds)
            row = [path.stem, f"{answer['rewrites']:,}", f"{1000 * times['ours']:.1f} ms, {ours.megabytes():.0f} MB"]
            if theirs:
                best = min(theirs, key=lambda name: times[name])
                ratios.append(times["ours"] / times[best])
                row += [f"{1000 * times[best]:.0f} ms, {theirs[best].megabytes():.0f} MB", f"{ratios[-1]:.3f}"]
        rows.append(row)
    if ratios:
        rows.append(["geometric mean", "", "", "", f"**{geometric_mean(ratios):.3f}**"])
    table(["workload", "rewrites", "gmachine", *(["SLIM", "gmachine / SLIM"] if ratios else [])], rows)

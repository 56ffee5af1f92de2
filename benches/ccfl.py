"""CCFL programs on gmachine, and the same programs in Haskell on GHC's interpreter."""

import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from timing import GMACHINE, Process, in_turn, table


def contest(paths: Sequence[Path], rounds: int) -> None:
    """runghc's start-up is taken off its times; gmachine's is not."""
    runghc = shutil.which("runghc")
    if runghc is None:
        print("runghc is absent, and is skipped.", file=sys.stderr)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        idle = Path(folder) / "idle.hs"
        idle.write_text("main = print 0\n")
        for path in paths:
            runs = {"ours": Process([GMACHINE, "eval", "--quiet", path])}
            if runghc:
                runs |= {"theirs": Process([runghc, path.with_suffix(".hs")]), "idle": Process([runghc, idle])}
                if runs["ours"].run().stdout != runs["theirs"].run().stdout:
                    sys.exit(f"the answers to {path.name} differ")
            times = in_turn(runs, rounds)
            rows.append([path.stem, f"{1000 * times['ours']:.0f} ms, {runs['ours'].megabytes():.0f} MB"])
            if runghc:
                theirs = times["theirs"] - times["idle"]
                rows[-1] += [f"{1000 * theirs:.0f} ms, {runs['theirs'].megabytes():.0f} MB"]
                rows[-1] += [f"**{times['ours'] / theirs:.2f}**"]
    table(["workload", "need", *(["runghc", "need / runghc"] if runghc else [])], rows)

"""CCFL programs on gmachine, and the same programs in Haskell compiled by ghc -O2."""

import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from peers import compiled
from timing import GMACHINE, Process, figures, table


def contest(paths: Sequence[Path], rounds: int) -> None:
    """Whole processes, with no start-up taken off."""
    has_ghc = shutil.which("ghc") is not None
    if not has_ghc:
        print("GHC is absent, and is skipped.", file=sys.stderr)
    rows = []
    for path in paths:
        with tempfile.TemporaryDirectory() as folder:
            runs = {"need": Process([GMACHINE, "eval", "--quiet", path])}
            if has_ghc:
                runs["GHC"] = compiled(path.with_suffix(".hs").read_text(), Path(folder))
            if len({run.run().stdout for run in runs.values()}) != 1:
                sys.exit(f"the answers to {path.name} differ")
            rows.append([path.stem, *figures(runs, rounds)])
    table(["workload", "need", *(["GHC", "need / GHC"] if has_ghc else [])], rows)

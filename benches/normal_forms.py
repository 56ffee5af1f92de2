"""Large normal forms: comparing two with `gmachine equal`, and printing one.

The peer is both terms as higher-order values in GHC, in the manner of András Kovács's normalization-bench.
"""

import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import peers
from timing import GMACHINE, ROOT, Process, figures, table

# Each is a folder with two terms.
PAIRS = {f"equal/{path.name}": path for path in sorted((ROOT / "benches/workloads/equal").iterdir())}
PRINTED = {"normalize": "7 10"}

# The last comparison is a tail call, so that a numeral needs no stack.
CONVERSION = """{-# LANGUAGE BangPatterns #-}
data Val = Var !Int | App Val Val | Lam (Val -> Val)

apply, opaque :: Val -> Val -> Val
apply (Lam f) u = f u
apply t u = App t u
{-# NOINLINE opaque #-}
opaque = apply

conv :: Int -> Val -> Val -> Bool
conv !_ (Var x) (Var y) = x == y
conv depth (App t u) (App t' u') = conv depth t t' && conv depth u u'
conv depth (Lam f) (Lam g) = let x = Var depth in conv (depth + 1) (f x) (g x)
conv _ _ _ = False

main :: IO ()
main = putStrLn (if conv 0 left right then "equal" else "different")
"""


def haskell(sides: Sequence[Path]) -> str:
    program = CONVERSION
    for name, path in zip(["left", "right"], sides, strict=True):
        bits = Process([GMACHINE, "compile", "--to", "blc", path]).run().stdout.strip()
        term = peers.haskell(peers.read(iter(bits)), "Lam")
        program += f"{{-# NOINLINE {name} #-}}\n{name} :: Val\n{name} = {term}\n"
    return program


def compare(names: Sequence[str], rounds: int) -> None:
    """Whole processes, with no start-up taken off."""
    has_ghc = shutil.which("ghc") is not None
    if not has_ghc:
        print("GHC is absent, and is skipped.", file=sys.stderr)
    rows = []
    for name in names:
        sides = [PAIRS[name] / "left.lam", PAIRS[name] / "right.lam"]
        with tempfile.TemporaryDirectory() as folder:
            runs = {"equal": Process([GMACHINE, "equal", *sides])}
            if has_ghc:
                runs["GHC"] = peers.compiled(haskell(sides), Path(folder))
            answers = {who: run.run().stdout.strip() for who, run in runs.items()}
            if set(answers.values()) != {"equal"}:
                sys.exit(f"the answers to {name} are not all `equal`: {answers}")
            rows.append([PAIRS[name].name, *figures(runs, rounds)])
    table(["workload", "equal", *(["GHC", "equal / GHC"] if has_ghc else [])], rows)


def normalize(names: Sequence[str], rounds: int) -> None:
    rows = []
    for term in (PRINTED[name] for name in names):
        run = Process([GMACHINE, "eval", "--normalize", "-e", term])
        if run.run().returncode != 0:
            sys.exit(f"`{term}` has come to no normal form")
        rows.append([f"`{term}`", *figures({"need": run}, rounds)])
    table(["term", "eval --normalize"], rows)

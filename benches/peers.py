"""The same term for other evaluators. Each gets gmachine's binary lambda calculus, and prints true or false."""

import shutil
import subprocess
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from timing import Process

# A variable's name, a binder and its body, or a function and its argument.
Term = str | tuple[str, str, "Term"] | tuple["Term", "Term"]


@dataclass(frozen=True)
class Peer:
    name: str
    # Takes the bits of a term and a folder to work in.
    prepare: Callable[[str, Path], Process]
    # What it prints for true, and for false.
    answers: tuple[str, str] = ("true", "false")


def read(bits: Iterator[str], depth: int = 0) -> Term:
    if next(bits) == "1":
        index = sum(1 for _ in iter(lambda: next(bits), "0"))
        return f"v{depth - 1 - index}"
    if next(bits) == "0":
        return ("lambda", f"v{depth}", read(bits, depth + 1))
    return (read(bits, depth), read(bits, depth))


def haskell(term: Term, function: str = "L") -> str:
    if isinstance(term, str):
        return term
    if len(term) == 3:
        return f"({function} (\\{term[1]} -> {haskell(term[2], function)}))"
    # GHC's simplifier would unfold a self-application without end.
    apply = "opaque" if isinstance(term[0], str) and term[0] == term[1] else "apply"
    return f"({apply} {haskell(term[0], function)} {haskell(term[1], function)})"


def scheme(term: Term) -> str:
    if isinstance(term, str):
        return term
    if len(term) == 3:
        return f"(lambda ({term[1]}) {scheme(term[2])})"
    return f"({scheme(term[0])} {scheme(term[1])})"


def uni(path: Path) -> Peer:
    def prepare(bits: str, folder: Path) -> Process:
        # \io p. p RESULT (\x y. y) is the output list of one bit.
        (folder / "input.blc").write_text(f"0000010110{bits}000010")
        return Process([path, "-b"], folder / "input.blc")

    return Peer("uni", prepare, ("0", "1"))


def compiled(program: str, folder: Path) -> Process:
    """A Haskell program, after ghc -O2."""
    (folder / "Main.hs").write_text(program)
    command = ["ghc", "-O2", "-fsimpl-tick-factor=1000", "Main.hs"]
    # On some terms the simplifier runs away all the same, unless it inlines less.
    if subprocess.run(command, cwd=folder, capture_output=True, check=False).returncode != 0:
        subprocess.run([*command, "-fno-pre-inlining"], cwd=folder, capture_output=True, check=True)
    return Process([folder / "Main"])


def ghc() -> Peer | None:
    def prepare(bits: str, folder: Path) -> Process:
        program = f"""import Unsafe.Coerce
newtype L = L {{ apply :: L -> L }}
{{-# NOINLINE opaque #-}}
opaque :: L -> L -> L
opaque = apply
{{-# NOINLINE term #-}}
term :: L
term = {haskell(read(iter(bits)))}
main :: IO ()
main = putStr (unsafeCoerce (apply (apply term (unsafeCoerce "true")) (unsafeCoerce "false")))
"""
        return compiled(program, folder)

    return Peer("GHC", prepare) if shutil.which("ghc") else None


def chez() -> Peer | None:
    def prepare(bits: str, folder: Path) -> Process:
        program = f'(import (chezscheme)) (display (({scheme(read(iter(bits)))} "true") "false"))'
        (folder / "main.ss").write_text(program)
        order = '(compile-program "main.ss" "main.so")'
        command = ["chezscheme", "-q", "--optimize-level", "3"]
        subprocess.run(command, input=order, text=True, cwd=folder, capture_output=True, check=True)
        return Process(["chezscheme", "--program", folder / "main.so"])

    return Peer("Chez", prepare) if shutil.which("chezscheme") else None

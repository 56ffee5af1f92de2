"""Programs with input and output, on `gmachine run` and on uni. Both get the same packed program and input."""

import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from timing import GMACHINE, ROOT, Process, figures, table

TEXT = "".join(f"{number} bottles of beer on the wall\n" for number in range(20_000))
GLIDER = "".join(row.ljust(30, ".") + "\n" for row in [".#", "..#", "###", *[""] * 27])

# What names the program, and its input.
WORKLOADS: dict[str, tuple[Sequence[str | Path], str]] = {
    "copy": (["-e", r"\input. input"], TEXT),
    "mirror": ([ROOT / "examples/mirror.lam"], TEXT),
    "life": ([ROOT / "examples/life.lam"], GLIDER),
}


def contest(names: Sequence[str], uni: Path | None, rounds: int) -> None:
    rows = []
    for name in names:
        program, text = WORKLOADS[name]
        packed = subprocess.run([GMACHINE, "compile", "--to", "blc8", *program], capture_output=True, check=True)
        with tempfile.TemporaryDirectory() as folder:
            both = Path(folder) / "both"
            both.write_bytes(packed.stdout + text.encode())
            runs = [Process([GMACHINE, "run", "--quiet", "--from", "blc", "-"], both)]
            runs += [Process([uni], both)] if uni else []
            if len({run.run().stdout for run in runs}) != 1:
                sys.exit(f"the outputs of {name} differ")
            rows.append([name, *figures({str(place): run for place, run in enumerate(runs)}, rounds)])
    table(["workload", "need", *(["uni", "need / uni"] if uni else [])], rows)

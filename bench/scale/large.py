#!/usr/bin/env python3
"""Measures the command's CPU time and peak memory on large models.

usage: bench/scale/large.py SKLAR [VARIABLES ...] [MODEL ...]
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

ROWS = 20_000
RUNS = 3


def groups(d: int, family: str) -> str:
    return "\n".join(f"    {family} {{ x{i + 1}..x{i + 10} }}" for i in range(0, d, 10))


def matrix(d: int) -> str:
    """A one-factor correlation matrix at full precision, as a fit saves it."""
    loading = [0.3 + 0.6 * (i * 0.6180339887498949 % 1) for i in range(d)]
    rows = ([1.0 if i == j else a * b for j, b in enumerate(loading)] for i, a in enumerate(loading))
    return "[\n" + "".join(f"    {row},\n" for row in rows) + "]"


def edges(d: int) -> str:
    families = ["gaussian", "clayton", "gumbel", "frank"]
    lines = []
    for tree in (1, 2, 3):
        for i in range(1, d - tree + 1):
            given = " | " + ", ".join(f"x{k}" for k in range(i + 1, i + tree)) if tree > 1 else ""
            lines.append(f"    x{i}, x{i + tree}{given} ~ {families[(tree + i) % 4]}(tau = {0.5 / tree})")
    return "\n".join(lines)


MODELS: dict[str, Callable[[int], str]] = {
    "nest": lambda d: f"nest m = clayton(theta = 0.5) {{\n{groups(d, 'clayton(theta = 2)')}\n}}",
    "kendall": lambda d: f"kendall m = gaussian(rho = 0.5) {{\n{groups(d, 'gumbel(theta = 2)')}\n}}",
    "cluster": lambda d: f"kendall m = gaussian(rho = 0.5) {{ gumbel(theta = 2) {{ x2..x{d} }}, x1 }}",
    "rho": lambda d: f"copula m = gaussian(rho = 0.5) {{ x1..x{d} }}",
    "matrix": lambda d: f"copula m = gaussian(corr = {matrix(d)}) {{ x1..x{d} }}",
    "vine": lambda d: f"vine m = {{\n{edges(d)}\n}}",
}

# Each step declares the model too.
STEPS = {
    "parse": ("", []),
    "sample": (f"x = mean(sample(m, {ROWS}, seed = 1))", []),
    "text": ("m", []),
    "html": ("m", ["--html", "m.html"]),
}


def measure(command: list[str], folder: str) -> tuple[float, float]:
    """Gives CPU seconds and peak megabytes."""
    child = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"{' '.join(command)} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    sklar, chosen = os.path.abspath(sys.argv[1]), sys.argv[2:]
    sizes = [int(word) for word in chosen if word.isdigit()] or [100, 1000]
    print("| model | variables | " + " | ".join(STEPS) + " |\n|---|--:|" + "--:|" * len(STEPS))
    with tempfile.TemporaryDirectory() as folder:
        for name in [word for word in chosen if word in MODELS] or MODELS:
            for d in sizes:
                Path(folder, "m.sklar").write_text(MODELS[name](d) + "\n")
                cells = []
                for statement, flags in STEPS.values():
                    command = [sklar, "run", "--threads", "1", "-e", f'include "m.sklar"\n{statement}', *flags]
                    runs = [measure(command, folder)]
                    while len(runs) < RUNS and runs[0][0] < 0.1:
                        runs.append(measure(command, folder))
                    seconds, megabytes = min(runs)
                    cells.append(f"{seconds:.3f} s, {megabytes:.0f} MB")
                print(f"| {name} | {d} | " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()

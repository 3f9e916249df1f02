"""balpack against the plain CP-SAT model on the core grid, side by side and in-process.

    python benchmarks/core_grid.py [--time 10] [--plot cactus.png] [--alone]

The targets at 10 s: 183 cells closed; never a smaller packing than the plain model; and a
geometric mean at least 20 times faster on the cells that take the plain model over 1 s.
"""

import argparse
import statistics
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from plain_model import plain_cpsat

import balpack

CELLS = [(t, k, v) for v in range(4, 17) for k in range(3, min(9, v)) for t in range(2, k)]


class Run(NamedTuple):
    lower: int
    upper: int
    seconds: float
    evidence: str = "solver"

    @property
    def closed(self) -> bool:
        return self.lower == self.upper

    def __str__(self) -> str:
        return f"{self.lower:4} {self.upper:4} {self.seconds:6.2f} s"


def ours(cell: tuple[int, int, int], seconds: float) -> Run:
    began = time.perf_counter()
    result = balpack.solve(*cell, time_limit=seconds, fresh=True)
    if result.interrupted:
        raise KeyboardInterrupt
    return Run(result.lower, result.upper, time.perf_counter() - began, result.evidence)


def compare(pairs: list[tuple[Run, Run]]) -> None:
    print(f"plain CP-SAT closed {sum(plain.closed for _, plain in pairs)}")
    print(f"smaller packings than the plain model: {sum(a.lower < b.lower for a, b in pairs)}")
    print(f"contradictions: {sum(a.lower > b.upper or b.lower > a.upper for a, b in pairs)}")
    slow = [(a, b) for a, b in pairs if b.seconds > 1]
    for name, group in [("all", slow), ("closed by balpack", [x for x in slow if x[0].closed])]:
        if group:
            ratio = statistics.geometric_mean(b.seconds / a.seconds for a, b in group)
            print(f"where the plain model takes over 1 s, {name} ({len(group)}): {ratio:.1f} times")


def cactus(runs: dict[str, list[Run]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    for name, results in runs.items():
        times = sorted(run.seconds for run in results if run.closed)
        axes.plot(range(1, len(times) + 1), times, ".-", label=f"{name}: {len(times)}")
    axes.set(yscale="log", xlabel=f"cells closed, of {len(CELLS)}", ylabel="seconds for a cell")
    axes.set_xlim(0, len(CELLS))
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--time", type=float, default=10, help="seconds a cell")
    parser.add_argument("--plot", type=Path, help="write a cactus plot")
    parser.add_argument("--alone", action="store_true", help="leave out the plain model")
    args = parser.parse_args()

    ours((5, 6, 13), 2), ours((3, 5, 13), 60), plain_cpsat(2, 3, 7, 1)  # loads both
    runs: dict[str, list[Run]] = {"balpack": []} | ({} if args.alone else {"plain CP-SAT": []})
    for cell in CELLS:
        runs["balpack"].append(ours(cell, args.time))
        if not args.alone:
            runs["plain CP-SAT"].append(Run(*plain_cpsat(*cell, args.time)))
        line = "   ".join(f"{name} {results[-1]}" for name, results in runs.items())
        print(f"{cell!s:11} {runs['balpack'][-1].evidence:10} {line}", flush=True)

    words = Counter(run.evidence for run in runs["balpack"] if run.closed)
    print(f"balpack closed {words.total()} of {len(CELLS)}: {dict(words)}")
    if not args.alone:
        compare(list(zip(*runs.values(), strict=True)))
    if args.plot:
        cactus(runs, args.plot)


if __name__ == "__main__":
    main()

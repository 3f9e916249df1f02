"""The clique kernel against cliquer, on extension graphs of real cases. The target is 3 times.

Both decide, on one core and with no use of symmetry, whether a derived packing extends to a given
size. cliquer gets the graph. The kernel gets the blocks, from which it knows the degrees, and the
degree limits that hold for every packing; it does not get the tighter ones of a case split.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from balpack.core.shape import Masks, Shape, normal_form
from balpack.solvers.bounds import Bounds
from balpack.solvers.classify import clique
from balpack.solvers.classify.degrees import Degrees, degrees
from balpack.solvers.classify.goals import Goals
from balpack.solvers.engine import Budget

# The split, the size to refute, the degree of the last minus point, and how many graphs to take,
# spread over the classes of derived packings.
CASES = [
    (Shape.balanced(3, 5, 6, 6), 13, 6, 5),
    (Shape.balanced(3, 5, 7, 6), 17, 7, 5),
    (Shape.balanced(4, 6, 7, 6), 22, 11, 5),
    (Shape.balanced(4, 6, 7, 7), 30, 13, 5),
    (Shape.balanced(3, 5, 7, 7), 25, 9, 5),
    (Shape.balanced(4, 6, 8, 7), 43, 19, 5),
    (Shape.balanced(3, 5, 8, 7), 35, 12, 5),
    (Shape.balanced(4, 6, 8, 8), 61, 23, 1),
    (Shape.balanced(3, 5, 8, 8), 41, 13, 1),
]
# cliquer is stopped after this many times the kernel's time, and 5 s. The ratio is then a floor.
PATIENCE = 5


def starts(shape: Shape, degree: int, graphs: int) -> list[Masks]:
    derived, goals = shape.derive("minus", True), Goals(Bounds())
    goal = goals.get(derived, degree, every=True)
    while goal.packings is None:
        goals.advance(goal, Budget.of(60))
    sample = goal.packings[:: max(1, len(goal.packings) // graphs)][:graphs]
    return [normal_form(derived).from_normal(x) | np.uint64(1 << shape.v - 1) for x in sample]


def by_kernel(shape: Shape, limits: Degrees, start: Masks, blocks: Masks) -> tuple[float, bool]:
    began = time.perf_counter()
    searched = clique.search(shape, limits, start, blocks, 2**62, 1)
    return time.perf_counter() - began, bool(len(searched.solutions))


def by_cliquer(
    t: int, blocks: Masks, need: int, path: Path, limit: float
) -> tuple[float, bool | None]:
    """Its time, less that of starting it and reading the graph; None if it runs out."""
    edges = np.argwhere(np.triu(np.bitwise_count(blocks[:, None] & blocks) < t)) + 1
    lines = [f"p edge {len(blocks)} {len(edges)}", *(f"e {a} {b}" for a, b in edges.tolist())]
    path.write_text("\n".join(lines) + "\n")
    seconds, found = [], False
    for size in 1, need:
        began, command = time.perf_counter(), ["cliquer", "-u", "-q", "-q", "-m", str(size)]
        try:
            ran = subprocess.run([*command, path], capture_output=True, text=True, timeout=limit)
        except subprocess.TimeoutExpired:
            return limit, None
        seconds.append(time.perf_counter() - began)
        found = "size=" in ran.stdout
    return max(0.0, seconds[1] - seconds[0]), found


def main(folder: Path) -> None:
    print("case                 graphs  vertices  kernel s  cliquer s  timed out    ratio")
    for shape, size, degree, graphs in CASES:
        limits, pool = degrees(shape, size, Bounds().upper, {}), shape.blocks()
        pool = pool[pool < 1 << shape.v - 1]
        rows = []
        for start in starts(shape, degree, graphs):
            blocks = pool[(np.bitwise_count(pool[:, None] & start) < shape.t).all(axis=1)]
            mine, answer = by_kernel(shape, limits, start, blocks)
            limit = 5 + PATIENCE * mine
            theirs, other = by_cliquer(shape.t, blocks, size - degree, folder / "graph", limit)
            if other not in (None, answer):
                sys.exit(f"the two disagree on {shape}")
            rows.append((len(blocks), mine, theirs, other is None))
        vertices, mine, theirs, late = np.sum(rows, axis=0)
        name = f"({shape.t},{shape.k}) {shape.p}+{shape.q}, {size} blocks"
        print(
            f"{name:21}{len(rows):6}{vertices / len(rows):10.0f}{mine:10.4f}{theirs:11.4f}"
            f"{late:11.0f}{theirs / mine:9.1f}",
            flush=True,
        )


if __name__ == "__main__":
    if not shutil.which("cliquer"):
        sys.exit("this benchmark needs cliquer (Debian: apt install cliquer)")
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))

"""Bounds that need no other bound."""

from collections.abc import Iterator
from math import comb

from balpack.core.shape import Shape
from balpack.core.step import Step
from balpack.solvers.bounds.inequality import rounded


def single(shape: Shape) -> Step | None:
    """One block at most, if even the two blocks furthest apart share t points."""
    k, p, q = shape.k, shape.p, shape.q
    least = min(
        max(0, a + b - p) + max(0, 2 * k - a - b - q) for a in shape.counts for b in shape.counts
    )
    return Step(shape, "single", (1,) * len(shape.counts), 1) if least >= shape.t else None


def subset_counts(shape: Shape) -> Iterator[Step]:
    """For each j: a t-subset with j plus points lies in one block at most."""
    t, k, counts = shape.t, shape.k, shape.counts
    for j in range(max(0, t - k + counts[0]), min(t, counts[-1]) + 1):
        yield subset_count(shape, j)


def subset_count(shape: Shape, j: int) -> Step:
    in_a_block = [comb(a, j) * comb(shape.k - a, shape.t - j) for a in shape.counts]
    in_all = comb(shape.p, j) * comb(shape.q, shape.t - j)
    return rounded(shape, "count", in_a_block, in_all, plus=j)


def too_crowded(shape: Shape, numbers: tuple[int, ...]) -> bool:
    """The second Johnson bound: whether so many blocks of each count must share too much.

    A point of degree d is shared by C(d, 2) pairs of blocks. The sum is least when the degrees
    within a colour differ by one at most, and no pair shares more than t - 1 points.
    """
    n = sum(numbers)
    plus = sum(a * m for a, m in zip(shape.counts, numbers, strict=True))
    shared = _least_pairs(plus, shape.p) + _least_pairs(shape.k * n - plus, shape.q)
    return shared > (shape.t - 1) * comb(n, 2)


def _least_pairs(incidences: int, points: int) -> int:
    if not points:
        return 0
    degree, higher = divmod(incidences, points)
    return points * comb(degree, 2) + higher * degree

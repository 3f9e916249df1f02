"""Delsarte's linear program in the product of two Johnson schemes.

A kernel K that is positive semidefinite sums to at least 0 over the ordered pairs of blocks. If
it is D on a block and itself and at most M < 0 on two blocks of a packing, then n ≤ 1 - D/M.
GLOP proposes the kernel in floats; it is rounded to whole numbers and the bound recomputed.
"""

from functools import cache
from itertools import product
from math import comb, factorial

from balpack.core.shape import Shape
from balpack.core.step import Step

_PRECISION = 10**9


def delsarte(shape: Shape) -> Step | None:
    """The bound for a shape with one plus count."""
    (a,), b = shape.counts, shape.k - shape.counts[0]
    cells = list(product(range(min(a, shape.p - a) + 1), range(min(b, shape.q - b) + 1)))
    terms = cells[1:]
    apart = [(0, 0), *(cell for cell in cells if sum(cell) >= shape.distance)]
    values = [
        [_gram(shape.p, a, i, x) * _gram(shape.q, b, j, y) for i, j in terms] for x, y in apart
    ]
    diagonal, *pairs = values
    shares = _optimum([[x / d for x, d in zip(row, diagonal, strict=True)] for row in pairs])
    if shares is None:
        return None
    scale = _PRECISION * max(diagonal)
    ys = [round(share * (scale // d)) for share, d in zip(shares, diagonal, strict=True)]
    own, *others = (sum(y * x for y, x in zip(ys, row, strict=True)) for row in values)
    if max(others) >= 0:
        return None
    kernel = [[i, j, y, [1]] for (i, j), y in zip(terms, ys, strict=True) if y]
    return Step(shape, "delsarte", (1,), 1 + own // -max(others), (), {"kernels": [kernel]})


@cache
def _gram(points: int, size: int, degree: int, apart: int) -> int:
    """H_degree of docs/certificates.md, on two subsets that each have `apart` points alone."""
    both, neither = size - apart, points - size - apart
    return sum(
        (-1 if r % 2 else 1)
        * (comb(apart, r) ** 2 * factorial(r))
        * (comb(both, degree - r) * comb(neither, degree - r) * factorial(degree - r))
        for r in range(degree + 1)
    )


def _optimum(rows: list[list[float]]) -> list[float] | None:
    """The y ≥ 0 of least sum with row·y ≤ -1 for every row."""
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("GLOP")
    ys = [solver.NumVar(0, solver.infinity(), "") for _ in rows[0]]
    for y in ys:
        solver.Objective().SetCoefficient(y, 1)
    for row in rows:
        constraint = solver.Constraint(-solver.infinity(), -1)
        for y, value in zip(ys, row, strict=True):
            constraint.SetCoefficient(y, value)
    if solver.Solve() != solver.OPTIMAL:
        return None
    return [max(0.0, y.solution_value()) for y in ys]

"""Two plus counts: the region in which (n0, n1) can lie, as a few inequalities."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from math import gcd

from balpack.core.shape import Shape
from balpack.core.step import Step
from balpack.solvers.bounds.counting import too_crowded
from balpack.solvers.bounds.inequality import rounded, strength

# The integer hull takes time linear in n0, here and in the checker. Past this it gains too
# little on rounding each inequality by itself.
_HULL_LIMIT = 300

Point = tuple[int, int]


def facets(shape: Shape, known: Iterable[Step]) -> list[Step]:
    """The bound on n0 + n1, then the other sides of the region that `known` leaves.

    `known` must bound both n0 and n1.
    """
    best: dict[tuple[int, ...], Step] = {}
    for step in known:
        if step.weights not in best or strength(step) < strength(best[step.weights]):
            best[step.weights] = step
    sides = _sides(best.values())
    width = min(step.bound // step.weights[0] for step in sides if step.weights[0])
    if width > _HULL_LIMIT:
        total = _total(shape, sides)
        return [total, *(step for step in sides if step.weights != (1, 1))]

    corners, crowded = _staircase(shape, sides, width)
    result = []
    for weights in dict.fromkeys([(1, 1), *_hull_normals(corners)]):
        bound = max(weights[0] * n0 + weights[1] * n1 for n0, n1 in corners)
        if weights in best and best[weights].bound == bound:
            result.append(best[weights])
        elif crowded:
            result.append(Step(shape, "spread", weights, bound, tuple(sides)))
        else:
            result.append(Step(shape, "region", weights, bound, tuple(sides)))
    return result


def _sides(steps: Iterable[Step]) -> list[Step]:
    """The inequalities that no others imply over the reals, from flattest to steepest.

    w·n ≤ b is the point w/b of the polar region, whose vertices they are.
    """
    ordered = sorted(steps, key=lambda step: Fraction(step.weights[0], sum(step.weights)))
    first = max(range(len(ordered)), key=lambda i: _reach(ordered[i], 1))
    last = max(reversed(range(len(ordered))), key=lambda i: _reach(ordered[i], 0))
    kept: list[Step] = []
    for step in ordered[min(first, last) : max(first, last) + 1]:
        while len(kept) > 1 and _implied(kept[-2], kept[-1], step):
            kept.pop()
        kept.append(step)
    return kept


def _reach(step: Step, axis: int) -> Fraction:
    # A bound is never 0, since a shape with a count has a block.
    return Fraction(step.weights[axis], step.bound)


def _implied(flat: Step, middle: Step, steep: Step) -> bool:
    x, y, scale = _multipliers(flat, middle.weights, steep)
    return x * flat.bound + y * steep.bound <= scale * middle.bound


def _multipliers(flat: Step, weights: tuple[int, ...], steep: Step) -> tuple[int, int, int]:
    """x, y and s with x·flat + y·steep = s·weights."""
    (a, b), (c, d), (e, f) = flat.weights, weights, steep.weights
    return e * d - f * c, c * b - d * a, e * b - f * a


def _total(shape: Shape, sides: list[Step]) -> Step:
    """The real maximum of n0 + n1, rounded down."""
    for step in sides:
        if step.weights == (1, 1):
            return step
    for flat, steep in pairwise(sides):
        x, y, scale = _multipliers(flat, (1, 1), steep)
        if x > 0 and y > 0:
            bound = x * flat.bound + y * steep.bound
            return rounded(
                shape, "combine", (scale, scale), bound, (flat, steep), multipliers=[x, y]
            )
    # All sides lean one way, and the maximum is on an axis.
    side = sides[0] if sides[0].weights[0] > sides[0].weights[1] else sides[-1]
    bound = side.bound // min(side.weights)
    return Step(shape, "combine", (1, 1), bound, (side,), {"multipliers": [1]})


def _staircase(shape: Shape, sides: list[Step], width: int) -> tuple[list[Point], bool]:
    """For each n0 the largest n1, and whether the second Johnson bound lowered any."""
    columns = [
        [(step.bound - step.weights[0] * n0) // step.weights[1] for n0 in range(width + 1)]
        for step in sides
        if step.weights[1]
    ]
    corners, crowded = [], False
    for n0, heights in enumerate(zip(*columns, strict=True)):
        n1 = min(heights)
        # Blocks can be too crowded only while they are about as few as the points.
        while 0 <= n1 <= 4 * shape.v - n0 and too_crowded(shape, (n0, n1)):
            n1, crowded = n1 - 1, True
        if n1 >= 0:
            corners.append((n0, n1))
    return corners, crowded


def _hull_normals(corners: list[Point]) -> list[Point]:
    """The outward normals of the convex hull of all points at or below these."""
    hull: list[Point] = []
    for x, y in corners:
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0) * (x - x0) > (y - y0) * (x1 - x0):
                break
            hull.pop()
        hull.append((x, y))
    edges = [(y0 - y1, x1 - x0) for (x0, y0), (x1, y1) in pairwise(hull) if y1 < y0]
    return [(0, 1), *((a // gcd(a, b), b // gcd(a, b)) for a, b in edges), (1, 0)]

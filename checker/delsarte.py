"""Delsarte's bound, from a dual solution in whole numbers.

For subsets X, Y of one colour let H_i(X, Y) = Σ Π (X_a - X_b)(Y_a - Y_b), where the sum is over
all sets of i disjoint pairs {a, b} and the product over the pairs. It has the form Σ f(X) f(Y).
So does a product of two such sums, also after multiplying by u(X) u(Y) and by y ≥ 0, and so does
a sum K of these terms. Hence Σ K(X, Y), over all ordered pairs of blocks of a packing, is a sum
of squares. A case in which that sum must be negative is impossible.
"""

from functools import lru_cache
from itertools import combinations_with_replacement
from math import comb, perm
from typing import Any, NamedTuple

from balpack.checker.cases import not_excluded
from balpack.checker.fields import field, listed, require, signed, whole
from balpack.checker.lemma import Shape, Step, Vector

MAX_DEGREE = 200
MAX_WORK = 20_000_000

Kind = tuple[int, int]
"""The positions, among the shape's counts, of the counts of two blocks."""
Meeting = tuple[int, int]
"""How many plus points and how many minus points two blocks share."""


class Term(NamedTuple):
    i: int
    j: int
    y: int
    u: Vector


class Extremes(NamedTuple):
    own: list[int]
    """K on a block and itself, for each count."""
    most: dict[Kind, int]
    """The largest K on two blocks of a packing, for each kind of pair that exists."""


def delsarte(step: Step) -> None:
    shape, cases = step.shape, step.cases()
    kernels = [
        [_read_term(term, shape) for term in listed(kernel, "a kernel")]
        for kernel in listed(field(step.data, "kernels"), "kernels")
    ]
    sizes = [len(shared) for shared in shape.meetings(shape.counts[0], shape.counts[0])]
    work = (len(cases) + sizes[0] * sizes[1]) * (1 + len(kernels)) + sum(
        sizes[0] * sizes[1] + sizes[0] * term.i + sizes[1] * term.j
        for kernel in kernels
        for term in kernel
    )
    require(work <= MAX_WORK, "its kernels are too large to evaluate")
    # The zero kernel excludes just the cases that need a kind of pair that does not exist.
    extremes = [_extremes(kernel, shape) for kernel in kernels or [[]]]
    for n in cases:
        if not any(_excludes(kernel, n) for kernel in extremes):
            raise not_excluded(n)


def _excludes(kernel: Extremes, n: Vector) -> bool:
    total = sum(x * own for x, own in zip(n, kernel.own, strict=True))
    for a, b in combinations_with_replacement(range(len(n)), 2):
        if pairs := n[a] * (n[a] - 1) if a == b else 2 * n[a] * n[b]:
            if (a, b) not in kernel.most:
                return True
            total += pairs * kernel.most[a, b]
    return total < 0


def _extremes(kernel: list[Term], shape: Shape) -> Extremes:
    t, k, p, q, counts = shape

    def value(kind: Kind, meeting: Meeting) -> int:
        a, b = counts[kind[0]], counts[kind[1]]
        return sum(
            y * u[kind[0]] * u[kind[1]]
            * gram(i, p, a, b, meeting[0])
            * gram(j, q, k - a, k - b, meeting[1])
            for i, j, y, u in kernel
        )  # fmt: skip

    most = {}
    for a, b in combinations_with_replacement(range(len(counts)), 2):
        plus, minus = shape.meetings(counts[a], counts[b])
        if plus[0] + minus[0] < t:
            most[a, b] = max(value((a, b), (r, s)) for r in plus for s in minus if r + s < t)
    return Extremes([value((i, i), (a, k - a)) for i, a in enumerate(counts)], most)


@lru_cache(maxsize=2**16)
def gram(i: int, points: int, x: int, y: int, both: int) -> int:
    """H_i on subsets of sizes x and y that share `both` of the points.

    A pair contributes -1 if it joins X - Y to Y - X, +1 if it joins X ∩ Y to a point in neither,
    and otherwise 0. Choose r disjoint pairs of the first sort and i - r of the second.
    """
    neither = points - x - y + both
    return sum(
        (-1 if r % 2 else 1)
        * comb(x - both, r) * perm(y - both, r)
        * comb(both, i - r) * perm(neither, i - r)
        for r in range(i + 1)
    )  # fmt: skip


def _read_term(source: Any, shape: Shape) -> Term:
    i, j, y, u = listed(source, "a term", 4)
    return Term(
        whole(i, "a term's i", 0, MAX_DEGREE),
        whole(j, "a term's j", 0, MAX_DEGREE),
        whole(y, "a term's y"),
        tuple(signed(x, "a term's u") for x in listed(u, "a term's u", len(shape.counts))),
    )

"""(2,3,4m) and (2,3,4m+1) from Latin rectangles: Constructions 1 and 2, and the added column."""

from dataclasses import dataclass

import numpy as np

from balpack.constructions.plan import Array, Draft, Plan, even_split, need, need_case
from balpack.constructions.subsets import rotation, side_by_side
from balpack.core.packing import Packing
from balpack.core.shape import Shape

Pairs = list[tuple[int, int]]


def rectangle_sets(p: int, first: int = 0) -> tuple[Pairs, Pairs]:
    """The positive and negative Latin rectangle sets for even p, with i running from `first`.

    Together they must pair off all of Z_p, which takes `first` = 0. The paper prints 1.

    >>> rectangle_sets(8)
    ([(0, 7), (1, 6)], [(2, 5), (3, 4)])
    """
    quarter, half = p // 4, p // 2
    positive = [(i, p - i - 1) for i in range(first, quarter)]
    if p % 4 == 0:
        return positive, [(i, p - i - 1) for i in range(quarter, half)]
    positive += [(i, p - i - 2) for i in range(quarter, half - 1)]
    return positive, [(half - 1, p - quarter - 1)]


def develop_sets(p: int, positive: Pairs, negative: Pairs) -> Array:
    """The triples of the update rule: column j holds each pair less j. Boxed x is p + x."""
    column = np.arange(p, dtype=np.int32)[:, None]
    parts = []
    for pairs, own, other in ((positive, 0, p), (negative, p, 0)):
        x, y = np.array(pairs, np.int32).reshape(-1, 2).T
        points = np.broadcast_arrays((x - column) % p + own, (y - column) % p + own, column + other)
        parts.append(np.stack(points, axis=-1).reshape(-1, 3))
    return np.concatenate(parts)


def plan(shape: Shape, seed: int = 0) -> Plan:
    need_case(shape, 2, 3)
    m, extra = divmod(shape.v, 4)
    need(extra <= 1 and m >= 2, "v = 4m or 4m + 1 with m ≥ 2")
    need(abs(shape.p - shape.q) <= 1 and len(shape.counts) == 2, "the most even split")
    p = 2 * m

    def draft() -> Draft:
        rows = develop_sets(p, *rectangle_sets(p))
        if extra:  # no pair of the positive set has difference p/2, so those pairs are free
            i = np.arange(m, dtype=np.int32)
            rows = np.concatenate([rows, np.column_stack([i, i + m, np.full_like(i, 2 * p)])])
        shift = side_by_side(rotation(p, -1), rotation(p, 1, extra))
        if shape.p > shape.q:  # the columns are the larger side, so they take the plus labels
            return Draft((rows - p) % shape.v, [(np.roll(shift, -p) - p) % shape.v])
        return Draft(rows, [shift])

    detail = f"Latin rectangle of Construction {1 if p % 4 == 0 else 2}"
    return Plan(shape, m * (p + extra), detail + ", with the added column" * extra, draft)


def _paper_plan(v: int) -> Plan:
    shape = even_split(2, 3, v)
    return plan(Shape.balanced(2, 3, shape.q, shape.p))


def latin_triples(v: int) -> Packing:
    """An optimal (2,3,v) packing for v = 4m or 4m + 1, m ≥ 2, read off a Latin rectangle.

    >>> latin_triples(17)
    <Packing (2,3,17): 36 blocks, split (9, 8)>
    """
    return _paper_plan(v).build()


@dataclass(frozen=True)
class LatinRectangle:
    """`cells[i][j]` is the third point of the triple through plus point i and minus point j.

    With p rows, an entry x ≥ p is the minus point that the paper prints as a boxed x - p, and
    that `str` prints in square brackets.
    """

    cells: tuple[tuple[int, ...], ...]

    def __str__(self) -> str:
        p, q = len(self.cells), len(self.cells[0])
        width = len(str(q - 1)) + 2
        names = [(f"{x} " if x < p else f"[{x - p}]").rjust(width) for x in range(p + q)]
        head = f"{'':{width}}| {' '.join(names[p:])}"
        body = [
            f"{names[i]}| {' '.join(names[x] for x in row)}".rstrip()
            for i, row in enumerate(self.cells)
        ]
        return "\n".join([head, "-" * width + "+" + "-" * (len(head) - width - 1), *body])


def latin_rectangle(v: int) -> LatinRectangle:
    """The Latin rectangle without fixed points behind `latin_triples(v)`.

    >>> print(latin_rectangle(9))
       | [0] [1] [2] [3] [4]
    ---+--------------------
     0 |  3  [2] [1]  1   2
     1 | [1] [0]  2   0   3
     2 | [3]  3   1  [0]  0
     3 |  0   2  [3] [2]  1
    """
    chosen = _paper_plan(v)
    p = chosen.shape.p
    x, y, z = chosen.build().array.T  # x is always plus and z always minus
    cells = np.empty((p, chosen.shape.q), np.int32)
    cells[x, z - p] = y
    two_plus = y < p
    cells[np.where(two_plus, y, x), np.where(two_plus, z, y) - p] = np.where(two_plus, x, z)
    return LatinRectangle(tuple(map(tuple, cells.tolist())))

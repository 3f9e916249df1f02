"""The product of two partitioned packings: join each block to each block of the matching class.

Two blocks of the product with both halves different lose a point on each side. Two with a half
in common have their other halves in one class. So if the blocks of a class differ in at least
two points, the product is a packing with t = k - 1.
"""

from collections.abc import Iterable
from math import comb

import numpy as np

from balpack.constructions import large_sets
from balpack.constructions.partitions import Partition, partition
from balpack.constructions.plan import Draft, Plan, halves, need, need_case
from balpack.constructions.subsets import join, side_by_side
from balpack.core.errors import BalpackError, InvalidPackingError
from balpack.core.limits import MAX_POINTS, parameters, require_room, whole
from balpack.core.overlap import Rows, find_overlap
from balpack.core.packing import Packing
from balpack.core.shape import Shape

Classes = Iterable[Packing | Iterable[Iterable[int]]]
"""A partition: each class is a `Packing` or a list of blocks, on the points 0, 1, 2, …"""


def plan(shape: Shape, seed: int = 0) -> Plan:
    need(shape.k == shape.t + 1, "k = t + 1, or partitions of your own")
    a, b = halves(shape)
    plus, minus = partition(shape.p, a), partition(shape.q, b)

    def draft() -> Draft:
        count = min(plus.count, minus.count)
        rows = join(plus.classes(count), minus.classes(count), shape.p)
        left, right = plus.shift(), minus.shift()
        if plus.count != minus.count or left is None or right is None:
            return Draft(rows)
        return Draft(rows, [side_by_side(left, right)])

    detail = f"product of {plus.name} and {minus.name}" if b else f"one class of {plus.name}"
    return Plan(shape, _paired(plus, minus), detail, draft)


def _paired(plus: Partition, minus: Partition) -> int:
    """The size of the product when the classes are matched from the largest down."""
    total, left_start = 0, 0
    for left, left_classes in plus.runs:
        right_start = 0
        for right, right_classes in minus.runs:
            stop = min(left_start + left_classes, right_start + right_classes)
            total += max(0, stop - max(left_start, right_start)) * left * right
            right_start += right_classes
        left_start += left_classes
    return total


def plan_factorization(shape: Shape, seed: int = 0) -> Plan:
    need_case(shape, 2, 3)
    need(min(halves(shape)), "points of both colours")
    return plan(shape)


def plan_large_set(shape: Shape, seed: int = 0) -> Plan:
    """Construction 3 on triple systems, and its (4,5) variant with a 1-factorization."""
    need((shape.t, shape.k) in ((4, 5), (5, 6)), "(t,k) = (4,5) or (5,6), or your own large set")
    need(shape.v % 4 == shape.k - 4, f"v = 4m + {shape.k - 4}")
    need(halves(shape)[0] == 3 and shape.p - shape.q == 6 - shape.k, "the most even split")
    large_sets.require_order(shape.p)
    return plan(shape)


def product(
    plus: Classes, minus: Classes, *, t: int | None = None, sides: tuple[int, int] | None = None
) -> Packing:
    """Join every block of each plus class to every block of the matching minus class.

    The classes are matched from the largest down, in the given order where sizes tie, and any
    left over are dropped. `sides` gives the numbers of plus and minus points, by default as many
    as the blocks use; the minus points are renumbered to follow the plus points. `t` defaults to
    the least that the product satisfies.

    >>> matchings = [[(0, 1), (2, 3)], [(0, 2), (1, 3)], [(0, 3), (1, 2)]]
    >>> product(matchings, matchings)
    <Packing (3,4,8): 12 blocks, split (4, 4)>
    """
    left, right = _as_classes(plus, "plus"), _as_classes(minus, "minus")
    a, b = left[0].shape[1], right[0].shape[1]
    need(abs(a - b) <= 1, f"block sizes that differ by at most 1, not {a} and {b}")
    used = _points(left), _points(right)
    p, q = used if sides is None else (whole("a side", side) for side in sides)
    need(p >= used[0] and q >= used[1], f"sides of at least {used[0]} and {used[1]} points")
    limit, k, v = parameters(a + b if t is None else t, a + b, p + q)
    left, right = left[: len(right)], right[: len(left)]
    require_room(sum(len(x) * len(y) for x, y in zip(left, right, strict=True)), k)
    rows = np.asarray(join(left, right, p), np.int32)
    while t is None and limit > 1 and not find_overlap(rows, limit - 1):
        limit -= 1
    return Packing(limit, k, v, rows, range(p))


def large_set_product(systems: Classes, *, t: int | None = None) -> Packing:
    """Construction 3: the product of a large set of Steiner systems S(s,k,v) with itself.

    The result is a (t,2k,2v) packing, by default with the least t that it satisfies. That is
    s + k for k ≤ s + 1. For larger k it is 2k - 1, as two systems hold blocks one point apart.

    >>> from balpack.constructions import large_set
    >>> large_set_product(large_set(9))
    <Packing (5,6,18): 1008 blocks, split (9, 9)>
    """
    classes = _as_classes(systems, "large set")
    k, v = classes[0].shape[1], _points(classes)
    everything = np.concatenate(classes)
    need(
        len(everything) == comb(v, k) and not find_overlap(everything, k),
        f"a large set, which holds each {k}-subset of its {v} points exactly once",
    )
    need(
        any(
            all(len(c) * comb(k, s) == comb(v, s) and not find_overlap(c, s) for c in classes)
            for s in range(k + 1)
        ),
        "a large set, whose classes are Steiner systems with the same parameters",
    )
    return product(classes, classes, t=t)


def _points(classes: list[Rows]) -> int:
    return max(int(rows.max()) for rows in classes) + 1


def _as_classes(classes: Classes, side: str) -> list[Rows]:
    """Checked arrays with increasing rows, the largest class first."""
    if not isinstance(classes, Iterable):
        raise BalpackError(f"the {side} partition is not a list of classes")
    found: list[Rows] = []
    for number, given in enumerate(classes, 1):
        where = f"class {number} of the {side} partition"
        try:
            blocks = given.array.tolist() if isinstance(given, Packing) else list(map(list, given))
        except TypeError:
            raise BalpackError(f"{where} is not a list of blocks") from None
        need(blocks and blocks[0], f"blocks with points in {where}")
        k = found[0].shape[1] if found else len(blocks[0])
        try:
            found.append(Packing(k, k, MAX_POINTS, blocks).array)
        except InvalidPackingError as error:
            raise InvalidPackingError(f"{where}: {error}") from None
    need(found, f"at least one class in the {side} partition")
    return sorted(found, key=len, reverse=True)

"""From any packing to a neighbour: delete a point, derive at one, add one, or complement."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from balpack.constructions.plan import Array, need
from balpack.constructions.subsets import complements
from balpack.core.limits import require_room, whole
from balpack.core.packing import Packing


def delete_point(rows: Array, point: int, through: bool) -> Array:
    """The blocks through a point, without it, or those that miss it; later points move down."""
    chosen = rows[(rows == point).any(axis=1) == through]
    if through:
        chosen = chosen[chosen != point].reshape(len(chosen), rows.shape[1] - 1)
    return np.asarray(chosen - (chosen > point))


def shorten(packing: Packing, *, point: int | None = None) -> Packing:
    """(t,k,v) → (t,k,v-1): delete a point and its blocks; by default the point in fewest blocks.

    >>> from balpack.constructions import binary_quadruples
    >>> shorten(binary_quadruples(16))
    <Packing (3,4,15): 84 blocks, split (8, 7)>
    """
    need(packing.v > packing.k, "v > k to delete a point")
    degrees = np.bincount(packing.array.ravel(), minlength=packing.v)
    return _without(packing, packing.array, _choose(packing, point, -degrees), False)


def derive(packing: Packing, *, point: int | None = None) -> Packing:
    """(t,k,v) → (t-1,k-1,v-1): the blocks through a point, without it; by default the best point.

    For even k they all stay balanced. For odd k only those do in which the point has the colour
    of the majority, and the others are dropped.

    >>> from balpack.constructions import binary_quadruples
    >>> derive(binary_quadruples(16))
    <Packing (2,3,15): 28 blocks, split (8, 7)>
    """
    need(packing.t > 1, "t > 1 to derive")
    rows, labels = packing.array, _labels(packing)
    stays = np.abs(labels[rows].sum(axis=1, keepdims=True) - labels[rows]) <= 1
    point = _choose(packing, point, np.bincount(rows[stays], minlength=packing.v))
    return _without(packing, rows[(stays & (rows == point)).any(axis=1)], point, True)


def lengthen(packing: Packing, *, points: int = 1) -> Packing:
    """(t,k,v) → (t,k,v+1): add unused points, each to the colour that has fewer.

    >>> from balpack.constructions import binary_quadruples
    >>> lengthen(binary_quadruples(16))
    <Packing (3,4,17): 112 blocks, split (9, 8)>
    """
    points = whole("points", points)
    need(points >= 0, f"a number of points to add, not {points}")
    added = range(packing.v, packing.v + points)
    plus = [*packing.plus, *added[: max(0, (added.stop + 1) // 2 - len(packing.plus))]]
    symmetries = ((*symmetry, *added) for symmetry in packing.symmetries)
    return _like(packing, packing.t, packing.k, added.stop, packing.array, plus, symmetries)


def complement(packing: Packing) -> Packing:
    """(t,k,v) → (v-2k+t, v-k, v): the complements of the blocks, as far as they are balanced.

    A complement sums to the sum of all labels less that of its block. So all are balanced if the
    colours are equal in size, or differ by one and k is even; otherwise some or none may be.

    >>> from balpack.constructions import latin_triples
    >>> complement(latin_triples(8))
    <Packing (4,5,8): 8 blocks, split (4, 4)>
    """
    k, v = packing.k, packing.v
    t = v - 2 * k + packing.t
    need(t >= 1, "v > 2k - t to complement: below that a packing has only one block")
    need(v > k, "v > k to complement")
    labels = _labels(packing)
    rows = packing.array[np.abs(labels.sum() - labels[packing.array].sum(axis=1)) <= 1]
    require_room(len(rows), v - k)
    return _like(packing, t, v - k, v, complements(rows, v), packing.plus, packing.symmetries)


def _labels(packing: Packing) -> NDArray[np.int8]:
    """±1 for each point; 0 if there are no labels, so that every set counts as balanced."""
    labels = np.full(packing.v, -1 if packing.labelled else 0, np.int8)
    labels[list(packing.plus)] = 1
    return labels


def _choose(packing: Packing, point: int | None, merit: Array) -> int:
    """The given point, or the best one; in a tie, one whose loss leaves the split most even."""
    if point is None:
        labels = _labels(packing)
        return int(np.argmax(2 * merit + (labels * np.sign(labels.sum()) > 0)))
    point = whole("the point", point)
    need(0 <= point < packing.v, f"a point from 0 to {packing.v - 1}, not {point}")
    return point


def _without(packing: Packing, rows: Array, point: int, through: bool) -> Packing:
    plus = [x - (x > point) for x in packing.plus if x != point]
    symmetries = [
        [x - (x > point) for x in symmetry if x != point]
        for symmetry in packing.symmetries
        if symmetry[point : point + 1] == (point,)
    ]
    t, k, v = packing.t - through, packing.k - through, packing.v - 1
    return _like(packing, t, k, v, delete_point(rows, point, through), plus, symmetries)


def _like(
    packing: Packing,
    t: int,
    k: int,
    v: int,
    rows: Array,
    plus: Iterable[int],
    symmetries: Iterable[Iterable[int]],
) -> Packing:
    return Packing(t, k, v, rows, plus if packing.labelled else None, map(tuple, symmetries))

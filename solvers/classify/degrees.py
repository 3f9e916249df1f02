"""Limits on how many blocks of a packing of known size hold a point, or a pair of points."""

from collections.abc import Callable, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from balpack.core.shape import COLOURS, Colour, Masks, Shape

Ints = NDArray[np.int64]


class Degrees(NamedTuple):
    """A row for each set of points: the empty set, the points, and then perhaps the pairs."""

    sets: Masks
    floor: Ints
    cap: Ints
    wider: Ints
    """wider[s, x] is the row of set s with the point x added, or -1. Not for the last level."""
    least: Ints
    """least[s]: the fewest further plus points, minus points and points of a block through s."""


def uses_pairs(shape: Shape) -> bool:
    """Pairs prune a thousandfold at distance 2, and cost more than they save beyond it."""
    return shape.distance == 2 and shape.t >= 3


def derived_shapes(shape: Shape) -> list[Shape]:
    """The shapes whose bounds `degrees` reads."""
    once = [shape.derive(colour, through) for colour in COLOURS for through in (True, False)]
    twice = [
        shape.derive(first, True).derive(second, through)
        for first in COLOURS
        for second in COLOURS
        for through in (True, False)
        if uses_pairs(shape)
    ]
    return [below for below in once + twice if below.counts]


def degrees(
    shape: Shape,
    size: int,
    upper: Callable[[Shape], int],
    loads: Mapping[tuple[Colour, bool], int],
) -> Degrees:
    """`loads[colour, through]` is a further limit on the blocks through a point, or missing it."""
    cap, floor = {}, {}
    for c in COLOURS:
        cap[c] = min(upper(shape.derive(c, True)), loads.get((c, True), size))
        floor[c] = size - min(upper(shape.derive(c, False)), loads.get((c, False), size))
        # The degrees of a colour add up, so the limits of the others limit each one.
        each = [shape.incidences(a, c, True) for a in shape.counts]
        floor[c] = max(floor[c], min(each) * size - (shape.side(c) - 1) * cap[c])
        cap[c] = min(cap[c], max(each) * size - (shape.side(c) - 1) * floor[c])

    limits: dict[tuple[Colour, ...], tuple[int, int]] = {(): (size, size)}
    limits |= {(c,): (floor[c], cap[c]) for c in COLOURS}
    depth = 2 if uses_pairs(shape) else 1
    for a in COLOURS if depth == 2 else ():
        for b in COLOURS:
            least = max(
                floor[x] - upper(shape.derive(x, True).derive(y, False))
                for x, y in [(a, b), (b, a)]
            )
            limits[a, b] = least, upper(shape.derive(a, True).derive(b, True))

    colour = [c for c in COLOURS for _ in range(shape.side(c))]
    sets = [s for n in range(depth + 1) for s in combinations(range(shape.v), n)]
    row = {s: i for i, s in enumerate(sets)}
    narrow = [s for s in sets if len(s) < depth]
    low, high = np.array([limits[tuple(colour[x] for x in s)] for s in sets], np.int64).T.copy()
    wider = [[row.get(tuple(sorted((*s, x))), -1) for x in range(shape.v)] for s in narrow]
    plus = np.array([sum(x < shape.p for x in s) for s in narrow])
    points = np.array([len(s) for s in narrow])
    fewest = [shape.counts[0] - plus, shape.k - shape.counts[-1] - points + plus, shape.k - points]
    return Degrees(
        np.array([sum(1 << x for x in s) for s in sets], np.uint64),
        low,
        high,
        np.array(wider, np.int64),
        np.stack(fewest, axis=1),
    )

"""State a search for n blocks: the blocks allowed, and how many may pass through each site."""

from itertools import combinations
from math import comb

import numpy as np

from balpack.checker.clique import Masks, Problem, Sites
from balpack.checker.fields import require
from balpack.checker.lemma import MINUS, PLUS, Shape, Step

MAX_POOL = 1_000_000
"""Of the blocks that a shape allows."""


def from_nothing(step: Step, n: int, limits: dict[str, int], through: bool) -> Problem:
    """Find n blocks of the step's shape, within the degrees that the used steps allow, and with
    the loads of each colour in `limits` within its limit.
    """
    shape = step.shape
    colours = [PLUS] * shape.p + [MINUS] * shape.q
    low, high, floor = {}, {}, {}
    for colour in set(colours):
        loads = {way: most_of(step, shape.derived(colour, way), n) for way in (True, False)}
        loads[through] = min(loads[through], limits.get(colour, n))
        low[colour], high[colour] = n - loads[False], loads[True]
        # A point takes those of its colour's incidences that the others cannot.
        incidences = n * min(shape.load(a, colour, True) for a in shape.counts)
        floor[colour] = max(low[colour], incidences - (shape.size(colour) - 1) * high[colour])

    def pair(one: str, other: str) -> tuple[int, int]:
        """The blocks through two points are those through one, less those that miss the other."""
        lows = [
            floor[x] - most_of(step, shape.derived(x, True).derived(y, False), n)
            for x, y in [(one, other), (other, one)]
        ]
        return max(lows), most_of(step, shape.derived(one, True).derived(other, True), n)

    # Watching pairs repays its cost only at the least distance.
    pairs = list(combinations(range(len(colours)), 2)) if shape.k == shape.t + 1 else []
    kinds = {kind: pair(*kind) for kind in {(colours[x], colours[y]) for x, y in pairs}}
    ranges = [(n, n), *((low[c], high[c]) for c in colours)]
    ranges += [kinds[colours[x], colours[y]] for x, y in pairs]
    blocks, (lows, highs) = pool(shape), np.array(ranges, dtype=np.int64).T.copy()
    return Problem(shape.t, shape.p, _sites(shape, pairs), blocks[:0], blocks, lows, highs)


def most_of(step: Step, derived: Shape, n: int) -> int:
    """How many of n blocks can be blocks of this derived shape."""
    most = step.most_blocks(derived)
    return n if most is None else min(n, most)


def points(shape: Shape, colour: str) -> range:
    return range(shape.p) if colour == PLUS else range(shape.p, shape.p + shape.q)


def pool(shape: Shape) -> Masks:
    """Every block that the shape allows, in increasing order."""
    _, k, p, q, counts = shape
    size = sum(comb(p, a) * comb(q, k - a) for a in counts)
    require(size <= MAX_POOL, f"a search among {size:,} blocks is past the limit of {MAX_POOL:,}")

    def subsets(colour: str, size: int) -> Masks:
        bits = [1 << x for x in points(shape, colour)]
        return np.array(list(map(sum, combinations(bits, size))), dtype=np.uint64)

    parts = [(subsets(PLUS, a)[:, None] | subsets(MINUS, k - a)).ravel() for a in counts]
    return np.sort(np.concatenate(parts))


def _sites(shape: Shape, pairs: list[tuple[int, int]]) -> Sites:
    _, k, p, q, counts = shape
    masks = [0, *(1 << x for x in range(p + q)), *(1 << x | 1 << y for x, y in pairs)]
    position = {mask: s for s, mask in enumerate(masks)}
    above, least = [], []
    for mask in masks[: 1 + p + q if pairs else 1]:
        above.append([-1 if mask >> y & 1 else position[mask | 1 << y] for y in range(p + q)])
        plus, minus = (mask % (1 << p)).bit_count(), (mask >> p).bit_count()
        least.append([counts[0] - plus, k - counts[-1] - minus, k - plus - minus])
    return Sites(
        np.array(masks, dtype=np.uint64),
        np.array(above, dtype=np.int64),
        np.array(least, dtype=np.int64).clip(min=0),
    )

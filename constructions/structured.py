"""Random structured sets: one point drawn from each of k intervals. The paper's baseline.

A set rules out the V sets that agree with it in t intervals or more, so drawing and discarding
never gets stuck before it has n^k / V of them. It stops there, which makes the size known.
That is rounded down: one more set exists, but may be too rare ever to be drawn.
"""

from dataclasses import replace
from functools import lru_cache
from itertools import combinations
from math import comb

import numpy as np

from balpack.constructions import arrays, transversal
from balpack.constructions.plan import Array, Draft, Plan, need
from balpack.core.limits import whole
from balpack.core.packing import Packing
from balpack.core.shape import Shape


@lru_cache(maxsize=1024)
def guaranteed(t: int, k: int, n: int) -> int:
    ruled_out, term = 0, 1
    for differ in range(k - t + 1):
        ruled_out += term
        term = term * (k - differ) * (n - 1) // (differ + 1)
    return int(n**k // ruled_out)


def plan(shape: Shape, seed: int = 0) -> Plan:
    t, k, n = shape.t, shape.k, transversal.group_size(shape)
    need(n >= 2, "intervals of at least 2 points: v ≥ 2k")
    need(t < k, "t < k")
    size = guaranteed(t, k, n)
    projecting, comparing = 10 * comb(k, t), size * k // 10 + 500  # steps for each set kept

    def draft() -> Draft:
        rng = np.random.default_rng(abs(seed))
        words: Array = np.empty((0, k), np.int32)
        sieve = _by_projection if projecting < comparing else _by_comparison
        while len(words) < size:
            drawn = rng.integers(0, n, (min(size, 4 * (size - len(words)) + 64), k), np.int32)
            words = sieve(words, drawn, t)[:size]
        return Draft(arrays.as_blocks(words, n))

    drawing = transversal.grouped_plan(
        shape, n, size, f"random structured sets, seed {seed}", draft
    )
    return replace(drawing, effort=size * min(projecting, comparing))


def _by_comparison(kept: Array, drawn: Array, t: int) -> Array:
    words, size = np.concatenate([kept, drawn]), len(kept)
    for word in drawn:
        if not ((words[:size] == word).sum(axis=1) >= t).any():
            words[size] = word
            size += 1
    return words[:size]


def _by_projection(kept: Array, drawn: Array, t: int) -> Array:
    """For each t columns, keep only the first word with each content: linear in the words."""
    words = np.concatenate([kept, drawn])
    weights = np.random.default_rng(0).integers(0, 2**64, t, np.uint64)
    for columns in combinations(range(words.shape[1]), t):
        keys = words[:, columns].astype(np.uint64) @ weights  # a chance tie only costs a draw
        words = words[np.sort(np.unique(keys, return_index=True)[1])]
    return words


def random_structured(t: int, k: int, n: int, *, seed: int = 0) -> Packing:
    """Random sets with one point in each of k intervals of n points: a (t,k,kn) packing.

    >>> random_structured(3, 6, 9, seed=1).size
    47
    """
    return plan(transversal.grouped_shape(t, k, n), whole("the seed", seed)).build()

"""The two extremes: all balanced blocks for t = k, and disjoint blocks for t = 1."""

import numpy as np

from balpack.constructions.plan import Draft, Plan, need, plural
from balpack.constructions.subsets import join, rotation, side_by_side, subsets
from balpack.core.shape import Shape


def plan_complete(shape: Shape, seed: int = 0) -> Plan:
    need(shape.t == shape.k, "t = k")
    p, q = shape.p, shape.q

    def draft() -> Draft:
        plus = [subsets(p, a) for a in shape.counts]
        minus = [subsets(q, shape.k - a) for a in shape.counts]
        rows = np.concatenate([join([x], [y], p) for x, y in zip(plus, minus, strict=True)])
        shifts = [(rotation(p), np.arange(q)), (np.arange(p), rotation(q))]
        return Draft(rows, [side_by_side(*pair) for pair in shifts])

    return Plan(shape, sum(shape.block_counts()), "all blocks", draft)


def plan_disjoint(shape: Shape, seed: int = 0) -> Plan:
    """n disjoint blocks fit as long as each colour has the least that they take from it."""
    k, low, high = shape.k, shape.counts[0], shape.counts[-1]
    n = shape.v // k
    for points, least in ((shape.p, low), (shape.q, k - high)):
        n = min(n, points // least) if least else n

    def draft() -> Draft:
        counts = np.where(np.arange(n) < shape.p - n * low, high, low)
        is_plus = np.arange(k) < counts[:, None]
        rows = np.empty((n, k), np.int32)
        rows[is_plus] = np.arange(is_plus.sum())
        rows[~is_plus] = shape.p + np.arange((~is_plus).sum())
        return Draft(rows)

    return Plan(shape, n, plural(n, "disjoint block") if n > 1 else "a single block", draft)

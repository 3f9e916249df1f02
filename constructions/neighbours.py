"""Plans made from that of a neighbouring shape, by shortening, deriving and the like.

Each takes `source`, which gives the best plan of a shape among the direct families.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from balpack.constructions.arithmetic import ceil_div
from balpack.constructions.plan import Draft, Plan, embed, halves, largest, need, plural
from balpack.constructions.subsets import complements
from balpack.constructions.transforms import delete_point
from balpack.core.shape import Shape

Source = Callable[[Shape], Plan]

_REACH = 3  # the most points that are deleted or added, and the most that t is lowered


def _steps(shape: Shape) -> Iterator[tuple[int, int]]:
    """Numbers of plus and minus points to delete or add; an ordinary shape stays ordinary."""
    for total in range(1, _REACH + 1):
        for minus in range(total + 1 if shape.q else 1):
            if not shape.q or abs(total - 2 * minus) <= 2:
                yield total - minus, minus


def plan_shortened(source: Source, shape: Shape) -> Plan:
    plans = []
    for plus, minus in _steps(shape):
        found = source(replace(shape, p=shape.p + plus, q=shape.q + minus))
        detail = f"{found.detail}, shortened by {plural(plus + minus, 'point')}"
        for is_plus in [True] * plus + [False] * minus:
            found = _deleted(found, is_plus, False, detail)
        plans.append(found)
    return largest(plans)


def plan_derived(source: Source, shape: Shape) -> Plan:
    plans = []
    for plus in (True, False) if shape.q else (True,):
        p, q, counts = shape.p + plus, shape.q + (not plus), (shape.counts[0] + plus,)
        found = source(Shape(shape.t + 1, shape.k + 1, p, q, counts))
        plans.append(_deleted(found, plus, True, f"{found.detail}, derived at a point"))
    return largest(plans)


def _deleted(parent: Plan, plus: bool, through: bool, detail: str) -> Plan:
    """The best point of a colour does at least as well as the average one."""
    above = parent.shape
    side, inside = (above.p, halves(above)[0]) if plus else (above.q, halves(above)[1])
    first = 0 if plus else above.p

    def draft() -> Draft:
        rows = parent.draft().rows
        degrees = np.bincount(rows.ravel(), minlength=above.v)[first : first + side]
        point = first + int(degrees.argmax() if through else degrees.argmin())
        return Draft(delete_point(rows, point, through))

    size = ceil_div(parent.size * (inside if through else side - inside), side)
    shape = above.derive("plus" if plus else "minus", through)
    return Plan(shape, size, detail, draft, exact=False, entries=parent.load, effort=parent.effort)


def plan_lengthened(source: Source, shape: Shape) -> Plan:
    smaller = (replace(shape, p=shape.p - plus, q=shape.q - minus) for plus, minus in _steps(shape))
    plans = [lengthened(source(below), shape) for below in smaller if below.counts]
    need(plans, "more points than one block has")
    return largest(plans)


def lengthened(parent: Plan, shape: Shape) -> Plan:
    below = parent.shape
    return replace(
        parent,
        shape=shape,
        detail=f"{parent.detail}, lengthened by {plural(shape.v - below.v, 'unused point')}",
        draft=lambda: embed(parent.draft(), below.p, below.q, shape),
    )


def plan_stricter(source: Source, shape: Shape) -> Plan:
    """A packing for a smaller t is one for this t as well."""
    need(shape.t > 1, "t > 1")
    smaller = range(shape.t - 1, max(0, shape.t - 1 - _REACH), -1)
    found = largest([source(replace(shape, t=t)) for t in smaller])
    return replace(found, shape=shape, detail=f"{found.detail}, which has t = {found.shape.t}")


def plan_complemented(source: Source, shape: Shape) -> Plan:
    """Complement within both colours or, for one plus count, within one. Distances are kept."""
    flips = [(shape, True, True)]
    if shape.q:
        flips += [(shape.only(a), plus, not plus) for a in shape.counts for plus in (True, False)]
    plans = []
    for kind, plus, minus in flips:
        a, b = kind.counts[0], kind.k - kind.counts[0]
        k = (kind.p - a if plus else a) + (kind.q - b if minus else b)
        counts = tuple(kind.p - c if plus else c for c in kind.counts)
        other = Shape(k - kind.distance + 1, k, kind.p, kind.q, counts)
        if other.t >= 1 and k < kind.k:
            plans.append(_complemented(source(other), kind, plus, minus))
    need(plans, "blocks that become smaller when complemented, and room for two of them")
    return largest(plans)


def _complemented(parent: Plan, shape: Shape, plus: bool, minus: bool) -> Plan:
    def draft() -> Draft:
        made = parent.draft()
        if plus and minus:
            return Draft(complements(made.rows, shape.v), made.symmetries)
        rows, a = np.sort(made.rows, axis=1), halves(parent.shape)[0]
        left, right = rows[:, :a], rows[:, a:] - shape.p
        left = complements(left, shape.p) if plus else left
        right = complements(right, shape.q) if minus else right
        keeping = [g for g in made.symmetries if (g[: shape.p] < shape.p).all()]
        return Draft(np.column_stack([left, right + shape.p]), keeping)

    how = "complemented" if plus and minus else "complemented within one colour"
    return replace(parent, shape=shape, detail=f"{parent.detail}, {how}", draft=draft)

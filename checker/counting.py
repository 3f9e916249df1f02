"""The rules that give an inequality c·n ≤ b, from which the step's claim must follow.

A rule returns several when a used step can be read in several ways. Each of them is true.
"""

from math import comb

from balpack.checker.fields import Failure, boolean, field, one_of, require, show, whole, wholes
from balpack.checker.lemma import COLOURS, Inequality, Shape, Step, Vector, read_shape

MAX_READINGS = 1000


def single(step: Step) -> list[Inequality]:
    """If any two blocks share t points or more, a packing has one block at most."""
    shape = step.shape
    for a in shape.counts:
        for b in shape.counts:
            plus, minus = shape.meetings(a, b)
            require(plus[0] + minus[0] >= shape.t, f"two blocks can share under {shape.t} points")
    return [((1,) * len(shape.counts), 1)]


def count(step: Step) -> list[Inequality]:
    """A set of j plus points and t - j minus points lies in one block at most."""
    t, k, p, q, counts = step.shape
    j = whole(field(step.data, "plus"), "plus", 0, t)
    inside = tuple(comb(a, j) * comb(k - a, t - j) for a in counts)
    return [(inside, comb(p, j) * comb(q, t - j))]


def johnson(step: Step) -> list[Inequality]:
    """At each point of a colour, the blocks through it (or missing it) are a packing of the
    derived shape. Add up its inequality over those points: a block is counted `load` times.
    """
    shape = step.shape
    colour = one_of(field(step.data, "colour"), "colour", *COLOURS)
    through = boolean(field(step.data, "through"), "through")
    loads = tuple(shape.load(a, colour, through) for a in shape.counts)
    return [
        (_spread(c, loads), shape.size(colour) * b)
        for c, b in _only_use(step, shape.derived(colour, through))
    ]


def embed(step: Step) -> list[Inequality]:
    """A packing stays one if t grows, if points are added, or if the colours are forgotten."""
    shape, into = step.shape, read_shape(field(step.data, "into"))
    require(into.k == shape.k and into.t >= shape.t, f"it does not embed into {into}")
    if into.p >= shape.p and into.q >= shape.q:
        images = shape.counts
    elif into.q == 0 and into.p >= shape.p + shape.q:
        images = (shape.k,) * len(shape.counts)
    else:
        raise Failure(f"it does not embed into {into}")
    return [
        (tuple(c[into.counts.index(a)] if a in into.counts else 0 for a in images), b)
        for c, b in _only_use(step, into)
    ]


def combine(step: Step) -> list[Inequality]:
    """A sum of true inequalities, with multipliers ≥ 0, is true."""
    multipliers = wholes(field(step.data, "multipliers"), "multipliers", len(step.uses))
    sums = {((0,) * len(step.shape.counts), 0)}
    for y, used in zip(multipliers, step.uses, strict=True):
        readings = _readings(used, step.shape)
        sums = {
            (tuple(x + y * z for x, z in zip(total, c, strict=True)), bound + y * b)
            for total, bound in sums
            for c, b in readings
        }
        require(len(sums) <= MAX_READINGS, f"its sum can be read in over {MAX_READINGS} ways")
    return sorted(sums)


def conclude(step: Step, inequalities: list[Inequality]) -> None:
    """If w ≤ λc entry by entry, then w·n ≤ λ c·n ≤ λb; and w·n is a whole number."""
    w = step.weights
    bounds = [
        max((x * b // y for x, y in zip(w, c, strict=True) if x), default=0)
        for c, b in inequalities
        if all(y for x, y in zip(w, c, strict=True) if x)
    ]
    require(bounds, "the rule gives no bound for these weights")
    if step.bound < min(bounds):
        raise Failure(f"it claims {show(step.bound)}, but the rule gives {show(min(bounds))}")


def _spread(derived: Vector, loads: Vector) -> Vector:
    """Each load times its count's weight. The derived shape lacks the counts of load 0."""
    weights = iter(derived)
    return tuple(load * next(weights) if load else 0 for load in loads)


def _only_use(step: Step, shape: Shape) -> list[Inequality]:
    require(len(step.uses) == 1, "it must use exactly one step")
    return _readings(step.uses[0], shape)


def _readings(used: Step, shape: Shape) -> list[Inequality]:
    if not (readings := used.about(shape)):
        raise Failure(f"step {used.id} gives no inequality on {shape}")
    return readings

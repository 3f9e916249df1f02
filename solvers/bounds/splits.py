"""Bound all splits of a cell, spending effort only where it can lower the largest bound."""

from collections.abc import Callable, Iterator, Mapping

from balpack.core.limits import MAX_SEARCH_POINTS
from balpack.core.shape import Shape
from balpack.core.step import Step
from balpack.solvers.bounds.recursion import Bounds, OutOfTimeError


def refine(
    bounds: Bounds, known: Mapping[Shape, int], floor: int, expired: Callable[[], bool] = bool
) -> Iterator[tuple[Shape, Step]]:
    """A step from `bounds` for each split whose known bound is above `floor`, in the time.

    With too many points to search there are many splits, and only the largest bound matters.
    """
    for shape in sorted(known, key=known.__getitem__, reverse=True):
        if known[shape] <= floor:
            return
        try:
            step = bounds.facets(shape, expired)[0]
        except OutOfTimeError:
            return
        yield shape, step
        if shape.v > MAX_SEARCH_POINTS:
            floor = max(floor, step.bound)

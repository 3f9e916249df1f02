"""Each construction's size, beside Corollary 1 and the optimum."""

from dataclasses import asdict, dataclass
from typing import Any

from balpack.audits.optima import corollary_bound, optimum
from balpack.constructions import catalogue

_CELLS = {
    (2, 3): (7, 9, 12, 16, 20),
    (2, 4): (13, 16, 20),
    (2, 5): (21, 25),
    (3, 4): (8, 10, 12, 16, 20),
    (3, 5): (17, 20),
    (3, 6): (22, 24),
    (4, 5): (11, 12, 17),
    (4, 6): (22,),
    (4, 7): (23,),
    (5, 6): (12, 16, 18, 26, 30),
    (5, 8): (24,),
    (6, 7): (16,),
    (7, 8): (16,),
}


@dataclass(frozen=True)
class Comparison:
    """One (t,k,v). Every family in `sizes` was built and checked."""

    t: int
    k: int
    v: int
    sizes: dict[str, int]
    """By method, the largest first."""
    corollary1: int
    lower: int
    upper: int

    def to_json(self) -> dict[str, Any]:
        return {**asdict(self), "exact": self.lower == self.upper}


def compare(t: int, k: int, v: int) -> Comparison:
    choices = catalogue.ranked(catalogue.shapes_for(t, k, v, None, False))
    built = {
        entry.name: plan.build().size
        for entry, plan in choices
        if entry in catalogue.FAMILIES and entry.name != "disjoint"
    }
    sizes = dict(sorted(built.items(), key=lambda item: -item[1]))
    known = optimum(t, k, v)
    return Comparison(t, k, v, sizes, int(corollary_bound(t, k, v)), known.lower, known.upper)


def comparisons() -> tuple[Comparison, ...]:
    return tuple(compare(t, k, v) for (t, k), orders in _CELLS.items() for v in orders)

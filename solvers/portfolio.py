"""Which engine works on which split, and for how long. docs/solving.md gives the reasons."""

import time
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from balpack.core.limits import MAX_SEARCH_POINTS
from balpack.core.shape import Shape
from balpack.core.step import Step
from balpack.solvers.bounds import Bounds, Effort
from balpack.solvers.bounds.splits import refine
from balpack.solvers.engine import Budget, Found, Outcome
from balpack.solvers.standing import Standing

if TYPE_CHECKING:
    from balpack.solvers.orbit import OrbitSearch

ENGINES = ("auto", "bounds", "orbit", "classify", "sat", "cpsat")

_FIRST_SLICE = 0.01
_LONGEST_SLICE = 8.0
_GRACE = 1.0  # seconds past the deadline that the bounds may take, so that --time 0 has some


class Portfolio:
    """Tighten a `Standing` until its two sides meet or the budget ends."""

    def __init__(
        self,
        standing: Standing,
        budget: Budget,
        lemmas: Iterable[Step],
        report: Callable[[str], None],
    ) -> None:
        self.standing, self.budget, self._report = standing, budget, report
        self.notes: list[str] = []
        self._lemmas = list(lemmas)
        self._searches: dict[Shape, OrbitSearch] = {}

    def run(self, engine: str) -> None:
        self._bound(Bounds(effort=Effort.THROUGH))
        searching = engine != "bounds" and self.standing.packing.v <= MAX_SEARCH_POINTS
        if searching:  # most small cells close here, before the dearer bounds are computed
            self._orbits(2 * _FIRST_SLICE)
        self._bound(Bounds())
        if self._lemmas:
            self._bound(self._informed)
        if engine == "bounds" or not self.standing.open():
            return
        if not (searching and any(map(self._search, self.standing.open()))):
            self.notes.append("too large to search: this is the best construction and the bounds")
        elif engine == "auto":
            self._auto()
        elif engine == "orbit":
            self._alternate(self.budget, classify=False)
        else:
            self._alternate(self.budget.slice(min(1, self.budget.left() / 10)), classify=False)
            if engine == "classify":
                self._classify(self.budget)
            else:
                self._solver(engine, self.standing.open(), self.budget)

    def run_under(self, group: Sequence[Sequence[int]], split: int | None) -> None:
        """Bounds, and a search among the packings that these permutations keep."""
        from balpack.solvers.orbit import search_under_group

        self.run("bounds")
        self._report("orbit search under the given group")
        known = self.standing.packing
        packing = search_under_group(
            known.t,
            known.k,
            known.v,
            group,
            self.budget,
            unbalanced=not known.labelled,
            split=split,
            target=self.standing.upper,
        )
        if packing:
            self.standing.offer(packing, "orbit search under the given group")
        if packing is not self.standing.packing:
            size = packing.size if packing else 0
            self.notes.append(f"the largest packing found under the given group has size {size}")

    def _auto(self) -> None:
        self._alternate(self.budget, classify=True)

    def _alternate(self, budget: Budget, classify: bool) -> None:
        """Search and classify by turns, in slices that double."""
        seconds = _FIRST_SLICE
        while self.standing.open("exhaustive") and not budget.expired():
            self._orbits(min(seconds, budget.left()))
            seconds = min(2 * seconds, _LONGEST_SLICE)

    @cached_property
    def _informed(self) -> Bounds:
        """The recursion with every lemma, given or proved on the way."""
        return Bounds(self._lemmas)

    def _bound(self, bounds: Bounds) -> None:
        def expired() -> bool:
            return self.budget.stop.is_set() or time.monotonic() > self.budget.deadline + _GRACE

        self._report("bounds")
        known = self.standing.bounds("proof")
        for shape, step in refine(bounds, known, self.standing.lower, expired):
            self.standing.prove(shape, step)

    def _search(self, shape: Shape) -> "OrbitSearch | None":
        from balpack.solvers import orbit

        if shape not in self._searches and orbit.applies(shape):
            self._searches[shape] = orbit.OrbitSearch(shape, self.budget.seed)
        return self._searches.get(shape)

    def _orbits(self, seconds: float) -> None:
        """One round of orbit search, most of it on the splits whose packings are near the best."""
        standing = self.standing
        shares = {shape: self._share(shape) for shape in standing.open()}
        for shape, share in sorted(shares.items(), key=lambda item: -item[1]):
            target = standing.bounds()[shape]
            if target > standing.lower and not self.budget.expired():
                self._report("orbit search")
                if search := self._search(shape):
                    budget = self.budget.slice(seconds * share / sum(shares.values()))
                    found: Found | None = search.run(budget, target, standing.found(shape))
                    standing.record(shape, Outcome(found))

    def _share(self, shape: Shape) -> float:
        standing = self.standing
        nearness = standing.size(shape) / standing.lower
        room = standing.bounds()[shape] / standing.upper
        return max(0.05, nearness**8 if shape in self._searches else 1.0) * room**4

    def _classify(self, budget: Budget) -> None:
        pass

    def _solver(self, name: str, shapes: list[Shape], budget: Budget) -> None:
        """Run SAT or CP-SAT on these splits in turn; time that one leaves goes to the rest."""
        from balpack.solvers import cpsat, sat

        standing = self.standing
        for done, shape in enumerate(shapes):
            if shape not in standing.open() or budget.expired():
                continue
            if not (
                sat.applies(shape, standing.lower + 1) if name == "sat" else cpsat.applies(shape)
            ):
                self.notes.append(f"the split ({shape.p},{shape.q}) is too large for {name}")
                continue
            self._report("SAT" if name == "sat" else "CP-SAT")
            found = standing.found(shape)
            outcome = (sat if name == "sat" else cpsat).run(
                shape,
                budget.slice(budget.left() / (len(shapes) - done)),
                self._informed,
                standing.lower,
                found.blocks if found else None,
            )
            standing.record(shape, outcome)

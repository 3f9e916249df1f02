"""Lower the bounds of a cell's splits, by classifying them or the shapes that they rest on."""

import math
import time
from collections import defaultdict
from collections.abc import Sequence

from balpack.core.shape import Shape, normal_form
from balpack.core.step import closure
from balpack.solvers import orbit
from balpack.solvers.bounds import Bounds
from balpack.solvers.classify.goals import Goal, Goals
from balpack.solvers.engine import Budget, Found, Outcome

_WITNESS_SHARE = 0.1  # of the time on a lemma, for a search that may show it to be false


class Classifier:
    """Resumable. Each goal is to show that a shape's present bound is not attained."""

    def __init__(self, bounds: Bounds) -> None:
        self._bounds, self._goals = bounds, Goals(bounds)
        self._searches: dict[Shape, orbit.OrbitSearch] = {}
        self._credit: defaultdict[Shape, float] = defaultdict(lambda: 0.002)
        self.cost = 0.0
        """A guess at the seconds until the next gain; infinite if there is nothing to try."""

    def run(self, shapes: Sequence[Shape], beat: int, budget: Budget) -> dict[Shape, Outcome]:
        """Work until no shape can hold more than `beat` blocks, or the budget ends."""
        wanted: dict[Goal, float] = {}
        while not budget.expired():
            beat = max(beat, *map(self._attained, shapes))
            if not (wanted := wanted or self._wanted(shapes, beat)):
                self.cost = math.inf
                break
            goal = min(wanted, key=lambda goal: goal.cost() * wanted[goal])
            self.cost = goal.cost()
            if self.cost == math.inf:
                break
            lemmas, began = self._goals.lemmas, time.monotonic()
            self._goals.advance(goal, budget)
            if goal.packings is None and all(goal.shape != shape.normal() for shape in shapes):
                self._look_for_witness(goal, time.monotonic() - began, budget)
            if lemmas != self._goals.lemmas or goal.packings is not None or self._met(goal):
                wanted = {}
        return {shape: self._outcome(shape) for shape in shapes}

    def _wanted(self, shapes: Sequence[Shape], beat: int) -> dict[Goal, float]:
        """The open splits and the shapes in their derivations, each with a handicap."""
        steps = [self._bounds.total(shape) for shape in shapes]
        highest = max(step.bound for step in steps)
        wanted: dict[Goal, float] = {}
        for top in sorted(steps, key=lambda step: step.bound):
            if top.bound > beat:
                for step in closure([top]):
                    if set(step.weights) == {1} and step.bound == self._bounds.upper(step.shape):
                        goal = self._goals.get(step.shape, step.bound, every=False)
                        wanted[goal] = (1 if top.bound == highest else 4) * (
                            1 if step is top else 4
                        )
        return {goal: handicap for goal, handicap in wanted.items() if not self._met(goal)}

    def _met(self, goal: Goal) -> bool:
        return self._attained(goal.shape) >= goal.size

    def _attained(self, shape: Shape) -> int:
        return len(self._goals.largest.get(shape.normal(), ()))

    def _look_for_witness(self, goal: Goal, spent: float, budget: Budget) -> None:
        shape = goal.shape
        self._credit[shape] += _WITNESS_SHARE * spent
        if self._credit[shape] < 0.002 or not orbit.applies(shape):
            return
        if shape not in self._searches:
            self._searches[shape] = orbit.OrbitSearch(shape, budget.seed)
        began = time.monotonic()
        found = self._searches[shape].run(budget.slice(self._credit[shape]), goal.size)
        self._credit[shape] -= time.monotonic() - began
        if found and len(found.blocks) > self._attained(shape):
            self._goals.largest[shape] = found.blocks

    def _outcome(self, shape: Shape) -> Outcome:
        blocks, found = self._goals.largest.get(shape.normal()), None
        if blocks is not None:
            found = Found(normal_form(shape).from_normal(blocks), "classification")
        return Outcome(found, self._bounds.total(shape))

"""Classify packings through their derived packings, by whichever case split looks cheapest.

A goal asks for the packings of one shape and size. A plan for it is a case split of
docs/certificates.md: some point of a set has the largest load D, and the blocks that make up
that load are a packing of a derived shape, which is a goal in turn. No one plan is best for all
shapes, so each gets time in turn, the one first that looks closest to its end.
"""

import math
import random
import time
from dataclasses import dataclass, field

import numpy as np

from balpack.core.shape import Masks, Shape, normal_form
from balpack.core.step import Step
from balpack.solvers.bounds import Bounds
from balpack.solvers.classify.cases import Case, CaseSplit, case_splits
from balpack.solvers.classify.degrees import degrees, derived_shapes
from balpack.solvers.classify.extension import Extension
from balpack.solvers.engine import Budget

MOST_BLOCKS = 500  # in a packing; canonical forms of larger ones can take seconds
MOST_CANDIDATES = 1_000_000
MOST_STORED = 3_000_000  # blocks in one list of classes
_FIRST_GUESS = 0.002  # seconds, for work that has not begun
_GROWTH = 3.0  # how much dearer a case is taken to be than that of the next larger load


def too_large(shape: Shape, size: int) -> bool:
    return size > MOST_BLOCKS or sum(shape.block_counts()) > MOST_CANDIDATES


@dataclass(eq=False)
class Plan:
    split: CaseSplit
    loads: list[Case]
    """The cases still to do, the next one last."""
    handicap: float = 1.0
    seconds: float = 0.0
    """Spent on it, and on other goals for its sake."""
    extension: Extension | None = None
    waiting: "Goal | None" = None
    done: set[Case] = field(default_factory=set)
    classes: dict[Case, Step] = field(default_factory=dict)
    packings: set[bytes] = field(default_factory=set)

    def cost(self) -> float:
        """A guess at the seconds that it still needs."""
        ahead = self.waiting.cost() if self.waiting else 0.0
        if search := self.extension:
            if (len(self.packings) + len(search.packings)) * search.size > MOST_STORED:
                return math.inf
            ahead = search.remaining()
        further = max((self.loads[-1][1] - load for _, load in self.loads[:1]), default=0)
        return ((_FIRST_GUESS + self.seconds) * self.handicap + ahead) * _GROWTH ** min(further, 2)


@dataclass(eq=False)
class Goal:
    shape: Shape
    size: int
    every: bool
    """Whether all classes are wanted, or only whether there is one."""
    plans: list[Plan] = field(default_factory=list)
    packings: list[Masks] | None = None
    """The answer, once it is known."""
    step: Step | None = None
    guess: float = _FIRST_GUESS

    def cost(self) -> float:
        return 0.0 if self.packings is not None else self.guess


class Goals:
    """All goals so far. What is proved empty goes into `bounds` as a lemma."""

    def __init__(self, bounds: Bounds) -> None:
        self.bounds = bounds
        self.lemmas = 0
        self._goals: dict[tuple[Shape, int, bool], Goal] = {}
        self.largest: dict[Shape, Masks] = {}
        """The largest packing met of each normal form."""

    def get(self, shape: Shape, size: int, every: bool) -> Goal:
        key = shape.normal(), size, every
        if key not in self._goals:
            goal = self._goals[key] = Goal(*key)
            goal.guess = _FIRST_GUESS * (1 + size / 20) ** 2
        return self._goals[key]

    def advance(self, goal: Goal, budget: Budget) -> None:
        """Do one piece of work towards a goal, no longer than is fair to its other plans."""
        if goal.size > self.bounds.upper(goal.shape):
            goal.packings, goal.plans = [], []
        if goal.packings is not None:
            return
        goal.plans = goal.plans or self._plans(goal)
        plan = min(goal.plans, key=Plan.cost, default=None)
        if plan and plan.cost() < math.inf:
            began = time.monotonic()
            self._advance(goal, plan, budget)
            plan.seconds += time.monotonic() - began
        goal.guess = min((plan.cost() for plan in goal.plans), default=math.inf)

    def _plans(self, goal: Goal) -> list[Plan]:
        shape, n = goal.shape, goal.size
        if too_large(shape, n):
            return []
        plans = []
        for split in case_splits(shape, n, goal.every):
            loads = split.cases(shape, n, self.bounds)
            # A derived packing with most of the blocks is nearly as hard, and has more classes.
            part = loads[0][1] / n if loads else 0
            plans.append(Plan(split, loads, 2 ** max(0, 10 * part - 5)))
        return plans

    def _advance(self, goal: Goal, plan: Plan, budget: Budget) -> None:
        shape, split = goal.shape, plan.split
        if not plan.extension:
            self._update(goal, plan)
        if plan.loads and not plan.extension:
            colour, load = plan.loads[-1]
            starts = [np.empty(0, np.uint64)]
            if split.over:
                derived = shape.derive(colour, split.through)
                plan.waiting = below = self.get(derived, load, True)
                self.advance(below, budget)
                if not below.packings:
                    return
                assert below.step
                plan.classes[colour, load] = below.step
                starts = [normal_form(derived).from_normal(blocks) for blocks in below.packings]
            plan.waiting, plan.extension = None, self._extension(goal, plan, starts)
        if search := plan.extension:
            search.run(budget.slice(max(0.005, search.seconds / 2)))
            if not search.finished:
                return
            plan.packings |= search.packings
            plan.extension = None
            plan.done.add(plan.loads[-1])
            self._update(goal, plan)
        settled = not plan.loads or (plan.packings and not goal.every)
        if settled and goal.size <= self.bounds.upper(shape):
            self._conclude(goal, plan)

    def _update(self, goal: Goal, plan: Plan) -> None:
        """Lemmas proved on the way can rule out cases."""
        needed = plan.split.cases(goal.shape, goal.size, self.bounds)
        plan.loads = [case for case in needed if case not in plan.done]

    def _extension(self, goal: Goal, plan: Plan, starts: list[Masks]) -> Extension:
        """The case at hand: the first plus point or the last minus point has the largest load."""
        shape, split, (colour, load) = goal.shape, plan.split, plan.loads[-1]
        loads = {(c, split.through): most for c, most in split.limits(colour, load).items()}
        limits = degrees(shape, goal.size, self.bounds.upper, loads)
        colours, pool = [0] * shape.p + [1] * shape.q, shape.blocks()
        if split.over:
            point = 0 if colour == "plus" else shape.v - 1
            bit, shift = np.uint64(1 << point), np.uint64(colour == "plus")
            starts = [(s << shift) | bit if split.through else s << shift for s in starts]
            colours[point], pool = 2, pool[((pool & bit) == 0) == split.through]
        random.Random(0).shuffle(starts)  # so that the first are a fair sample
        return Extension(shape, goal.size, starts, pool, limits, colours, goal.every)

    def _conclude(self, goal: Goal, plan: Plan) -> None:
        shape, n = goal.shape, goal.size
        goal.packings = [np.frombuffer(form, np.uint64).copy() for form in sorted(plan.packings)]
        goal.plans = []
        if goal.packings and n > len(self.largest.get(shape, ())):
            self.largest[shape] = goal.packings[0]
        if goal.packings and not goal.every:
            return
        uses = [self.bounds.total(below) for below in derived_shapes(shape)]
        if plan.split.over:
            uses += [plan.classes[case] for case in plan.split.cases(shape, n, self.bounds)]
        if plan.split.over == "all":
            uses += [step for step in self.bounds.facets(shape) if set(step.weights) != {1}]
        used, data = tuple(dict.fromkeys(uses)), plan.split.to_json()
        if goal.packings:
            counted = {"size": n, "classes": len(goal.packings)}
            goal.step = Step(shape, "classes", (), 0, used, data | counted)
        else:
            goal.step = Step(shape, "exhaust", (1,) * len(shape.counts), n - 1, used, data)
            self.bounds.learn(goal.step)
            self.lemmas += 1

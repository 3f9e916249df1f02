"""Classify packings through their derived packings, by whichever case split looks cheapest.

A goal asks for the packings of one shape and size. A plan for it is a case split of
docs/certificates.md: some point of a set has the largest load D, and the blocks that make up
that load are a packing of a derived shape, which is a goal in turn. No one plan is best for all
shapes, so each gets time in turn, the one first that looks closest to its end.
"""

import math
import time
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from balpack.core.shape import COLOURS, Colour, Masks, Shape, normal_form
from balpack.core.step import Step
from balpack.solvers.bounds import Bounds
from balpack.solvers.classify.extension import Extension
from balpack.solvers.engine import Budget

Over = Literal["plus", "minus", "all"]

MOST_BLOCKS = 500  # in a packing; canonical forms of larger ones can take seconds
MOST_CANDIDATES = 1_000_000
MOST_STORED = 3_000_000  # blocks in one list of classes
_FIRST_GUESS = 0.002  # seconds, for work that has not begun
_GROWTH = 4.0  # how much dearer a case is taken to be than that of the next larger load


@dataclass(eq=False)
class Plan:
    over: Over | None
    through: bool
    loads: list[tuple[Colour, int]]
    """The cases still to do, the next one last."""
    handicap: float = 1.0
    seconds: float = 0.0
    """Spent on it, and on other goals for its sake."""
    extension: Extension | None = None
    waiting: "Goal | None" = None
    cases: list[tuple[Shape, int, Step]] = field(default_factory=list)
    packings: set[bytes] = field(default_factory=set)

    def cost(self) -> float:
        """A guess at the seconds that it still needs."""
        ahead = self.waiting.cost() if self.waiting else 0.0
        if search := self.extension:
            if (len(self.packings) + len(search.packings)) * search.size > MOST_STORED:
                return math.inf
            # The estimate of progress errs by orders of magnitude, on the low side.
            ahead = search.seconds * (max(search.progress, 1e-30) ** -0.5 - 1)
        further = max((self.loads[-1][1] - load for _, load in self.loads[:1]), default=0)
        return (_FIRST_GUESS + self.seconds + ahead) * self.handicap * _GROWTH ** min(further, 3)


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
        if n > MOST_BLOCKS or sum(shape.block_counts()) > MOST_CANDIDATES:
            return []
        if n <= 2:
            return [Plan(None, True, [("plus", 0)])]
        swapped = Shape(
            shape.t, shape.k, shape.q, shape.p, tuple(shape.k - a for a in shape.counts)
        )
        overs: list[Over] = ["plus"] if shape == swapped or not shape.q else ["plus", "minus"]
        plans = []
        for over in overs if len(shape.counts) == 1 else ["all"]:
            colours = [colour for colour in COLOURS if over in (colour, "all")]
            for through in True, False:
                each = sum(shape.incidences(shape.counts[0], c, through) for c in colours)
                least = -(-each * n // sum(map(shape.side, colours)))
                loads = [
                    (colour, load)
                    for colour in (colours[:1] if shape == swapped and not goal.every else colours)
                    for load in range(least, min(n, self._most(shape, colour, through)) + 1)
                ]
                if each:
                    loads.sort(key=lambda case: case[1])
                    plans.append(Plan(over, through, loads, 1 if through else 8))
        return plans

    def _most(self, shape: Shape, colour: Colour, through: bool) -> int:
        return self.bounds.upper(shape.derive(colour, through))

    def _advance(self, goal: Goal, plan: Plan, budget: Budget) -> None:
        shape = goal.shape
        if plan.over and not plan.extension:
            plan.loads = [(c, d) for c, d in plan.loads if d <= self._most(shape, c, plan.through)]
        if plan.loads and not plan.extension:
            colour, load = plan.loads[-1]
            starts = [np.empty(0, np.uint64)]
            if plan.over:
                derived = shape.derive(colour, plan.through)
                plan.waiting = below = self.get(derived, load, True)
                self.advance(below, budget)
                if not below.packings:
                    return
                assert below.step
                plan.cases.append((derived, load, below.step))
                starts = [normal_form(derived).from_normal(blocks) for blocks in below.packings]
            plan.waiting, plan.extension = None, self._extension(goal, plan, starts)
        if search := plan.extension:
            search.run(budget.slice(max(0.005, search.seconds / 2)))
            if not search.finished:
                return
            plan.packings |= search.packings
            plan.extension = None
            plan.loads.pop()
        if not plan.loads or (plan.packings and not goal.every):
            self._conclude(goal, plan)

    def _extension(self, goal: Goal, plan: Plan, starts: list[Masks]) -> Extension:
        """The case at hand: the first plus point or the last minus point has the largest load."""
        shape, (colour, load) = goal.shape, plan.loads[-1]
        points = [c for c in COLOURS for _ in range(shape.side(c))]
        most = {(c, way): self._most(shape, c, way) for c in set(points) for way in (True, False)}
        for c, way in most:
            if way == plan.through and plan.over in (c, "all"):
                most[c, way] = min(most[c, way], load)
        limits = np.array([[most[c, way] for c in points] for way in (True, False)], np.int64)
        colours, pool = [COLOURS.index(c) for c in points], shape.blocks()
        if plan.over:
            point = 0 if colour == "plus" else shape.v - 1
            bit, shift = np.uint64(1 << point), np.uint64(colour == "plus")
            starts = [(s << shift) | bit if plan.through else s << shift for s in starts]
            colours[point], pool = 2, pool[((pool & bit) == 0) == plan.through]
        np.random.default_rng(0).shuffle(starts)  # so that the first are a fair sample
        return Extension(shape, goal.size, starts, pool, limits, colours, goal.every)

    def _conclude(self, goal: Goal, plan: Plan) -> None:
        shape, n = goal.shape, goal.size
        goal.packings = [np.frombuffer(form, np.uint64).copy() for form in sorted(plan.packings)]
        goal.plans = []
        derived = [shape.derive(colour, way) for colour in COLOURS for way in (True, False)]
        uses = [self.bounds.total(below) for below in derived if below.counts]
        uses += [step for below, load, step in plan.cases if load <= self.bounds.upper(below)]
        used, data = tuple(dict.fromkeys(uses)), {"over": plan.over, "through": plan.through}
        if not goal.packings:
            goal.step = Step(shape, "exhaust", (1,) * len(shape.counts), n - 1, used, data)
            self.bounds.learn(goal.step)
            self.lemmas += 1
            return
        if n > len(self.largest.get(shape, ())):
            self.largest[shape] = goal.packings[0]
        if goal.every:
            counted = {"size": n, "classes": len(goal.packings)}
            goal.step = Step(shape, "classes", (), 0, used, data | counted)

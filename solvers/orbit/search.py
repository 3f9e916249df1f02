"""The search on one shape: many short tries under random groups, and more work on the best."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from random import Random

import numpy as np

from balpack.core.shape import Masks, Shape
from balpack.solvers.engine import Budget, Found
from balpack.solvers.orbit import groups
from balpack.solvers.orbit.bandit import Bandit
from balpack.solvers.orbit.conflicts import ARENA, Row
from balpack.solvers.orbit.families import FAMILIES, Generators
from balpack.solvers.orbit.finite import MAX_ORDER, order_of, random_subgroup
from balpack.solvers.orbit.space import space_of
from balpack.solvers.orbit.tabu import Tabu


class OrbitSearch:
    def __init__(self, shape: Shape, seed: int = 0) -> None:
        self.shape = shape
        self._rng = Random(seed)
        self._best: Found | None = None
        n = sum(shape.block_counts())
        self._orders = Bandit(o for o in (3 << i for i in range(10)) if n / 20000 < o < max(4, n))
        self._families = Bandit(range(len(FAMILIES)))
        self._tries = 0

    def run(self, budget: Budget, target: int, start: Found | None = None) -> Found | None:
        shape, rng = self.shape, self._rng
        if not shape.counts:
            return None
        if start and (not self._best or len(start.blocks) > len(self._best.blocks)):
            self._best = start
        space = space_of(shape)
        if shape.t <= 0 or shape.t >= shape.k:
            return Found(space.blocks[: 1 if shape.t <= 0 else None].copy(), "orbit search")
        arena, generator = np.empty(ARENA, np.uint32), np.random.default_rng(rng.getrandbits(63))
        while not self._best or (len(self._best.blocks) < target and not budget.expired()):
            order, family = self._orders.pick(), self._families.pick()
            self._tries += 1
            number = rng.randrange(2 + self._tries // 50)
            drawn = groups.act(groups.catalogued(family, order, groups.longest_orbit(shape), number), shape, rng)
            if self._tries == 1:
                drawn = (), 1
            size, work = 0, 100_000
            if drawn:
                tabu = Tabu(space, drawn[0], arena, generator)
                tabu.advance(max(2_000_000, 2 * tabu.work), 20 * tabu.orbits + 1, target)
                size, work = tabu.size, tabu.work
                if not self._best or size > len(self._best.blocks):
                    self._best = Found(tabu.blocks(), f"orbit search, group of order {drawn[1]}", drawn[0])
            self._orders.report(order, size, work)
            self._families.report(family, size, work)
        return self._best

"""The search on one shape: many short tries under random groups, and more work on the best."""

import threading
from dataclasses import dataclass, field
from random import Random

import numpy as np

from balpack.core.shape import Masks, Shape
from balpack.solvers.engine import Budget, Found
from balpack.solvers.orbit import exchange, groups, symmetry
from balpack.solvers.orbit.bandit import Bandit
from balpack.solvers.orbit.crew import MILLISECOND, Worker, share
from balpack.solvers.orbit.families import FAMILIES, Generators
from balpack.solvers.orbit.finite import MAX_ORDER, order_of, random_subgroup
from balpack.solvers.orbit.shortening import Extension, extensions
from balpack.solvers.orbit.space import space_of

_ELITE = 16
_WARM_UP = 5 * MILLISECOND  # done in one thread, so that easy shapes have repeatable answers
_WORTH_BLISS = 300 * MILLISECOND  # importing igraph takes about as long


@dataclass(eq=False)
class _Ground:
    """A shape to search on, ours or an extension of it, and what has paid there."""

    shape: Shape
    extension: Extension | None = None
    families: Bandit[int] = field(default_factory=lambda: Bandit(range(len(FAMILIES))))
    orders: Bandit[int] = field(init=False)

    def __post_init__(self) -> None:
        n = sum(self.shape.block_counts())
        orders = [o for o in (3 << i for i in range(10)) if n / 20_000 < o < max(4, n / 4)]
        self.orders = Bandit(sorted(orders, key=lambda o: abs(np.log(300 * o / n))))


@dataclass(eq=False)
class _Lead:
    """A good packing and its group."""

    ground: _Ground
    blocks: Masks
    generators: Generators
    size: int
    """Of the packing of our own shape that it gives."""
    group: groups.Abstract | None = None
    work: int = 0
    """Spent on following it."""
    whole: Generators | None = None
    order: int | None = field(init=False)

    def __post_init__(self) -> None:
        self.order = order_of(self.generators)


class OrbitSearch:
    """A search for large packings of one shape, to be run in as many slices as suit the caller.

    >>> search = OrbitSearch(Shape.balanced(4, 6, 9, 6), seed=0)
    >>> len(search.run(Budget.of(60), target=42).blocks)
    42
    """

    def __init__(self, shape: Shape, seed: int = 0) -> None:
        self.shape = shape
        self._rng = Random(seed)
        self._lock = threading.Lock()
        self._best: Found | None = None
        self._start: Found | None = None
        self._leads: list[_Lead] = []
        self._home = _Ground(shape)
        self._abroad = Bandit(_Ground(e.shape, e) for e in extensions(shape))
        self._spent = dict.fromkeys(SHARES, 0)
        self.log = []

    def run(self, budget: Budget, target: int, start: Found | None = None) -> Found | None:
        """Search until there are `target` blocks or the budget expires; return the best known.

        `start` is a packing of this shape to improve on. None means that no block is allowed, or
        that the search was stopped before it began.
        """
        shape = self.shape
        if not shape.counts:
            return None
        if not 0 < shape.t < shape.k:
            return Found(shape.blocks()[: 1 if shape.t <= 0 else None], "orbit search")
        if start is not None and len(start.blocks) and start is not self._best:
            self._adopt(start)
        target = min(target, sum(shape.block_counts()))

        def reached() -> bool:
            return self._best is not None and len(self._best.blocks) >= target

        def step(worker: Worker) -> None:
            self._step(worker, target)

        if not budget.stop.is_set():
            share(budget, self._rng, step, reached, lambda: self._work < _WARM_UP)
        return self._best

    @property
    def _size(self) -> int:
        return len(self._best.blocks) if self._best else 0

    @property
    def _work(self) -> int:
        return sum(self._spent.values())

    def _adopt(self, start: Found) -> None:
        if self._start is None or not np.array_equal(self._start.blocks, start.blocks):
            self._start = start
            kept = symmetry.keeping(self.shape, start.blocks, start.symmetries)
            self._enlist(_Lead(self._home, start.blocks, kept, len(start.blocks)))
            if len(start.blocks) > self._size:
                self._best = Found(start.blocks, start.method, kept)

    def _step(self, worker: Worker, target: int) -> None:
        """Do one piece of the kind of work that is furthest behind its share."""
        kinds = ["draw"]
        if self._leads:
            kinds.append("follow")
        if self._size < exchange.MOST_BLOCKS:
            kinds.insert(0, "exchange")
        if self._abroad.work and self._work > 4 * _WARM_UP:
            kinds.append("shorten")
        kind = min(kinds, key=lambda kind: self._spent[kind] / SHARES[kind])
        before = worker.work
        worker.tag = kind
        if kind == "exchange":
            self._exchange(worker, target)
        elif kind == "follow":
            self._follow(worker, target)
        elif self._best is None:
            self._try(worker, self._home, (), MILLISECOND, target)
        elif kind == "draw":
            self._draw(worker, self._home, target)
        else:
            ground = self._abroad.pick()
            self._abroad.report(ground, self._draw(worker, ground, target), worker.work - before)
        self._spent[kind] += worker.work - before

    def _draw(self, worker: Worker, ground: _Ground, target: int) -> int:
        """Try a new group briefly, and return the size reached."""
        order, family, before = ground.orders.pick(), ground.families.pick(), worker.work
        number = worker.rng.randrange(1 + ground.orders.pulls[order] // 6)
        group = groups.catalogued(family, order, groups.longest_orbit(ground.shape), number)
        worker.work += MILLISECOND // 5
        size = 0
        worker.tag += f" {FAMILIES[family].__name__}"
        if generators := groups.act(group, ground.shape, worker.rng):
            size = self._try(worker, ground, generators, BRIEF, target, group=group)
        ground.orders.report(order, size, worker.work - before)
        ground.families.report(family, size, worker.work - before)
        return size

    def _follow(self, worker: Worker, target: int) -> None:
        """Go back to a good packing: for longer, under a subgroup, or under a related group."""
        rng, before = worker.rng, worker.work
        _, lead = min(enumerate(self._leads, 1), key=lambda x: x[0] * (x[1].work + MILLISECOND))
        ground, generators, way = lead.ground, lead.generators, rng.random()
        work = min(max(BRIEF, lead.work // 4), 200 * MILLISECOND)
        if lead.whole is None and self._work > _WORTH_BLISS:
            lead.whole = symmetry.automorphisms(ground.shape, lead.blocks) or generators
            worker.work += 5000 * len(lead.blocks)
        whole = lead.whole or generators
        worker.work += MILLISECOND // 5
        if way < 0.2 and generators:
            worker.tag = "longer"
            start = rng.choice([None, lead.blocks])
            self._try(worker, ground, generators, work, target, start, lead.group)
        elif way < 0.3 or not whole:
            worker.tag = "polish"
            self._try(worker, ground, (), work, target, lead.blocks)
        else:
            limit = order_of(whole) or MAX_ORDER
            part = random_subgroup(whole, max(2, round(limit ** rng.uniform(0.3, 1))), rng)
            if way < 0.7:
                worker.tag = "subgroup"
                start = rng.choice([None, lead.blocks, lead.blocks])
                self._try(worker, ground, part, work, target, start)
            else:
                worker.tag = "sibling"
                reach = groups.longest_orbit(ground.shape)
                group = (way < 0.85 and lead.group) or groups.abstract(part, reach, rng)
                if related := groups.act(group, ground.shape, rng):
                    self._try(worker, ground, related, BRIEF, target, group=group)
        lead.work += worker.work - before

    def _exchange(self, worker: Worker, target: int) -> None:
        work = min(max(MILLISECOND // 2, self._spent["exchange"] // 4), 50 * MILLISECOND)
        starts = [lead.blocks for lead in self._leads if lead.ground is self._home]
        starts = [blocks for blocks in starts if len(blocks) == self._size]
        start = worker.rng.choice([*starts, np.empty(0, np.uint64)])
        blocks = exchange.grow(self.shape, start, work, target, worker.rng)
        worker.work += work
        if len(blocks) > len(start):
            self._record(_Lead(self._home, blocks, (), len(blocks)), "tabu search", worker.tag)

    def _try(
        self,
        worker: Worker,
        ground: _Ground,
        generators: Generators,
        work: int,
        target: int,
        start: Masks | None = None,
        group: groups.Abstract | None = None,
    ) -> int:
        """Search under one group, keep what is good, and return the size reached."""
        space, extension = space_of(ground.shape), ground.extension
        goal = len(space.blocks) if extension else target
        blocks = worker.search(space, generators, work, goal, start, self._size).blocks()
        ours = extension.shorten(blocks) if extension else blocks
        if len(ours) and (start is None or len(blocks) > len(start) or not extension):
            lead = _Lead(ground, blocks, generators, len(ours), group)
            method = f"orbit search, group of order {lead.order or f'over {MAX_ORDER}'}"
            method = method if generators else "tabu search"
            if extension:
                self._enlist(lead)
                lead, method = _Lead(self._home, ours, (), len(ours)), f"{method}, shortened"
            self._record(lead, method, worker.tag)
        return len(ours)

    def _record(self, lead: _Lead, method: str, tag) -> None:
        self._enlist(lead)
        with self._lock:
            if lead.size > self._size:
                self._best = Found(lead.blocks, method, lead.generators)
                self.log.append((lead.size, tag, self._work // MILLISECOND))

    def _enlist(self, lead: _Lead) -> None:
        """Keep the best leads, one for each size and group order, so that they stay varied."""
        with self._lock:
            for old in self._leads:
                if (old.ground, old.size, old.order) == (lead.ground, lead.size, lead.order):
                    lead.work = old.work
                    self._leads = [lead if x is old else x for x in self._leads]
                    return
            self._leads = sorted([*self._leads, lead], key=lambda x: -x.size)[:_ELITE]


SHARES = {"draw": 4, "follow": 3, "shorten": 1.5, "exchange": 1}
BRIEF = 2 * MILLISECOND

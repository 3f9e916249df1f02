"""Extend partial packings to a given size in every way, up to symmetry, on several threads."""

import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from balpack.core.jit import kernel, popcount
from balpack.core.shape import Masks, Shape
from balpack.solvers.classify import clique, symmetry
from balpack.solvers.classify.clique import Ints
from balpack.solvers.engine import Budget

_MOST_VERTICES = 6000  # of a graph for the clique search; larger sets are branched on first
_WORK = 4_000_000  # steps in one call of the clique search: some hundredths of a second
_MOST_HELD = 20_000_000  # candidates times orbits, in one orbital branching
_PROBE = 50_000  # and before branching on orbits, which costs about as much


@dataclass(frozen=True)
class _Node:
    chosen: Masks
    candidates: Masks
    share: float
    """Of one start's search."""
    fixed: int | None
    """How many chosen blocks lie beyond the start; None once no symmetry is left."""


class Extension:
    """Finds, up to the symmetries of each start, every packing of `size` blocks that holds it.

    At most limits[0, x] blocks may hold the point x, and at most limits[1, x] may miss it. A
    symmetry keeps `colours`, and so must `limits` and `pool`, the blocks that may be added.
    """

    def __init__(
        self,
        shape: Shape,
        size: int,
        starts: list[Masks],
        pool: Masks,
        limits: Ints,
        colours: list[int],
        every: bool,
    ) -> None:
        self._shape, self.size, self._pool = shape, size, pool
        self._limits, self._colours, self._every = limits, colours, every
        self._starts, self._count = list(starts), len(starts)
        self._stack: list[_Node] = []
        self._most = max(1, 2000 // size) if every else 1  # solutions between looks at the clock
        self._busy = 0
        self._changed = threading.Condition()
        self._done = 0.0
        self.seconds = 0.0
        self.packings: set[bytes] = set()
        """One of each class found so far; with `every` false, the search ends at the first."""

    @property
    def finished(self) -> bool:
        return not (self._stack or self._starts) or bool(self.packings and not self._every)

    @property
    def progress(self) -> float:
        """A rough estimate of the part that is done, from 0 to 1."""
        return self._done / self._count if self._count else 1.0

    def run(self, budget: Budget) -> None:
        began = time.monotonic()
        self._work(budget.slice(0.005), alone=True)  # most searches end before a thread starts
        if not self.finished and not budget.expired():
            with ThreadPoolExecutor(budget.jobs) as threads:
                list(threads.map(self._work, [budget] * budget.jobs))
        self.seconds += time.monotonic() - began

    def _work(self, budget: Budget, alone: bool = False) -> None:
        while node := self._next():
            children: list[_Node] = [node]
            try:
                children = self._visit(node)
            finally:
                with self._changed:
                    self._stack += children
                    self._done += max(0.0, node.share - sum(child.share for child in children))
                    self._busy -= 1
                    self._changed.notify_all()
            if budget.expired():
                return

    def _next(self) -> _Node | None:
        with self._changed:
            while not (self._stack or self._starts) and self._busy:
                self._changed.wait()
            if self.finished:
                return None
            self._busy += 1
            return self._stack.pop() if self._stack else _Node(self._starts.pop(), self._pool, 1, 0)

    def _visit(self, node: _Node) -> list[_Node]:
        """Search a node for a while. Returns what is left of it, the first to do last."""
        shape, chosen, need = self._shape, node.chosen, self.size - len(node.chosen)
        room, candidates = _narrow(chosen, node.candidates, self._limits, shape.t)
        if room.min(initial=0) < 0 or len(candidates) < need:
            return []
        if need == 0:
            self._keep([chosen])
            return []
        searched = None
        if len(candidates) <= _MOST_VERTICES:
            work = _WORK if node.fixed is None else _PROBE
            searched = clique.search(shape, candidates, need, room, work, self._most)
        if node.fixed is not None and (searched is None or searched.left):
            generators = symmetry.automorphisms(chosen, self._colours, node.fixed)
            if len(generators) and (self._every or not searched or not len(searched.solutions)):
                first = searched.first if searched else np.arange(len(candidates))
                leader = symmetry.orbits(candidates, generators)
                leaders = np.unique(leader[first])
                if len(leaders) * len(candidates) <= _MOST_HELD:
                    return list(self._by_orbits(node, candidates, leader, leaders))[::-1]
        if searched is None:
            share = node.share / len(candidates)
            return [
                _Node(chosen, candidates[1:], node.share - share, None),
                _Node(np.append(chosen, candidates[0]), candidates[1:], share, None),
            ]
        self._keep(np.concatenate([chosen, added]) for added in searched.solutions)
        return [
            _Node(np.concatenate([chosen, x.added]), x.candidates, node.share * x.share, None)
            for x in searched.left
        ]

    def _by_orbits(
        self, node: _Node, candidates: Masks, leader: Ints, leaders: Ints
    ) -> Iterator[_Node]:
        """Orbital branching: a packing meets the orbit of one of `leaders`, say this one first.

        Then an image of it holds the orbit's leader, and no block of the orbits before.
        """
        assert node.fixed is not None
        sizes = np.bincount(leader)
        allowed = np.ones(len(candidates), bool)
        for i in sorted(leaders, key=lambda i: -sizes[i]):
            chosen = np.append(node.chosen, candidates[i])
            rest = _fitting(candidates[allowed], candidates[i], self._shape.t)
            yield _Node(chosen, rest, node.share / len(leaders), node.fixed + 1)
            allowed &= leader != i

    def _keep(self, packings: Iterable[Masks]) -> None:
        colours = [0] * self._shape.p + [1] * self._shape.q
        for packing in packings:
            self.packings.add(symmetry.canonical(packing, colours).tobytes())


def _fitting(candidates: Masks, block: np.uint64, t: int) -> Masks:
    fits: Masks = candidates[np.bitwise_count(candidates & block).astype(np.int8) < t]
    return fits


@kernel
def _narrow(chosen: Masks, candidates: Masks, limits: Ints, t: int) -> tuple[Ints, Masks]:
    """What is left of the limits, and the candidates that still fit."""
    room = limits.copy()
    full = needed = np.uint64(0)
    for x in range(room.shape[1]):
        bit = np.uint64(1) << np.uint64(x)
        for block in chosen:
            room[0 if block & bit else 1, x] -= 1
        if room[0, x] == 0:
            full |= bit
        if room[1, x] == 0:
            needed |= bit
    kept, count = np.empty_like(candidates), 0
    for candidate in candidates:
        if candidate & full == 0 and candidate & needed == needed:
            for block in chosen:
                if popcount(block & candidate) >= t:
                    break
            else:
                kept[count] = candidate
                count += 1
    return room, kept[:count].copy()

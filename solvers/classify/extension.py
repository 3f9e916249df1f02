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
from balpack.solvers.classify.degrees import Degrees, Ints
from balpack.solvers.engine import Budget

_MOST_VERTICES = 6000  # of a graph for the clique search; larger sets are branched on first
_WORK = 200_000  # steps in one call of the clique search: some hundredths of a second
_MOST_HELD = 20_000_000  # candidates times orbits, in one orbital branching
_PROBE = 5_000  # and before branching on orbits, which costs about as much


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

    Those outside the limits `degrees` may be left out. A symmetry keeps `colours`, and so must
    `degrees` and `pool`, the blocks that may be added.
    """

    def __init__(
        self,
        shape: Shape,
        size: int,
        starts: list[Masks],
        pool: Masks,
        degrees: Degrees,
        colours: list[int],
        every: bool,
    ) -> None:
        self._shape, self.size, self._pool = shape, size, pool
        self._degrees, self._colours, self._every = degrees, colours, every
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
        self._work(budget.slice(0.005))  # most searches end before a thread starts
        if not self.finished and not budget.expired():
            with ThreadPoolExecutor(budget.jobs) as threads:
                list(threads.map(self._work, [budget] * budget.jobs))
        self.seconds += time.monotonic() - began

    def _work(self, budget: Budget) -> None:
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
        candidates = (
            _narrow(chosen, node.candidates, shape.t) if node.fixed == 0 else node.candidates
        )
        if len(candidates) < need:
            return []
        if need == 0:
            self._keep([chosen])
            return []
        searched = None
        if len(candidates) <= _MOST_VERTICES:
            work = _WORK if node.fixed is None else _PROBE
            searched = clique.search(shape, self._degrees, chosen, candidates, work, self._most)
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
            rest = _narrow(candidates[:1], candidates[1:], shape.t)
            return [
                _Node(chosen, candidates[1:], node.share - share, None),
                _Node(np.append(chosen, candidates[0]), rest, share, None),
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
            rest = _narrow(chosen[-1:], candidates[allowed], self._shape.t)
            yield _Node(chosen, rest, node.share / len(leaders), node.fixed + 1)
            allowed &= leader != i

    def _keep(self, packings: Iterable[Masks]) -> None:
        colours = [0] * self._shape.p + [1] * self._shape.q
        for packing in packings:
            self.packings.add(symmetry.canonical(packing, colours).tobytes())


@kernel
def _narrow(chosen: Masks, candidates: Masks, t: int) -> Masks:
    """The candidates that fit with every chosen block."""
    kept, count = np.empty_like(candidates), 0
    for candidate in candidates:
        for block in chosen:
            if popcount(block & candidate) >= t:
                break
        else:
            kept[count] = candidate
            count += 1
    return kept[:count].copy()

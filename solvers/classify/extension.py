"""Extend partial packings to a given size in every way, up to symmetry, on several threads."""

import threading
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from balpack.core.jit import kernel, popcount
from balpack.core.shape import Masks, Shape
from balpack.solvers.classify import clique, symmetry
from balpack.solvers.classify.degrees import Degrees, Ints, uses_pairs
from balpack.solvers.engine import Budget

_MOST_VERTICES = 6000  # of a graph for the clique search; larger sets are branched on first
_WORK = 200_000  # steps in one call of the clique search: some hundredths of a second
_MOST_HELD = 20_000_000  # candidates times orbits, in one orbital branching
_SLACK = 4  # the most by which a point may fall short, for a split on its degree
_PROBE = 5_000  # and before branching on orbits, which costs about as much


@dataclass(frozen=True)
class _Node:
    chosen: Masks
    candidates: Masks
    degrees: Degrees
    share: float
    """Of one start's search."""
    near_root: bool = False
    """Whether splits on orbits or degrees may still pay."""
    fixed: int | None = None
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

    def remaining(self) -> float:
        """A guess at the seconds still needed.

        Within a start, the shares of the nodes understate the progress by orders of magnitude.
        """
        done = self._done if self._done >= 1 else max(self._done**0.5, 0.1)
        return self.seconds * max(0.0, self._count / done - 1)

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
            if self._stack:
                return self._stack.pop()
            return _Node(self._starts.pop(), self._pool, self._degrees, 1, True, 0)

    def _visit(self, node: _Node) -> list[_Node]:
        """Search a node for a while. Returns what is left of it, the first to do last."""
        if node.fixed == 0:
            node = replace(node, candidates=_narrow(node.chosen, node.candidates, self._shape.t))
        chosen, candidates = node.chosen, node.candidates
        if len(chosen) + len(candidates) < self.size:
            return []
        if len(chosen) == self.size:
            self._keep([chosen])
            return []
        if len(candidates) > _MOST_VERTICES:
            return self._by_orbits(node, np.arange(len(candidates))) or self._by_one_block(node)

        work, most = (_PROBE, min(4, self._most)) if node.near_root else (_WORK, self._most)
        searched = clique.search(self._shape, node.degrees, chosen, candidates, work, most)
        if node.near_root and searched.left and (self._every or not len(searched.solutions)):
            parts = self._by_orbits(node, searched.first) or self._by_degree(node, searched.outlook)
            if parts:
                return parts
        self._keep(np.concatenate([chosen, added]) for added in searched.solutions)
        return [
            _Node(np.append(chosen, x.added), x.candidates, node.degrees, node.share * x.share)
            for x in searched.left
        ]

    def _by_orbits(self, node: _Node, first: Ints) -> list[_Node]:
        """Orbital branching, if there is symmetry. Each packing has a candidate in `first`.

        Say that this orbit is the first it meets. Then an image of it holds the orbit's leader,
        and no block of the orbits before.
        """
        if node.fixed is None:
            return []
        generators = symmetry.automorphisms(node.chosen, self._colours, node.fixed)
        if not len(generators):
            return []
        leader = symmetry.orbits(node.candidates, generators)
        leaders, sizes = np.unique(leader[first]), np.bincount(leader)
        if len(leaders) * len(leader) > _MOST_HELD:
            return []
        parts, allowed, share = [], np.ones(len(leader), bool), node.share / len(leaders)
        for i in sorted(leaders, key=lambda i: -sizes[i]):
            chosen = np.append(node.chosen, node.candidates[i])
            rest = _narrow(chosen[-1:], node.candidates[allowed], self._shape.t)
            parts.append(_Node(chosen, rest, node.degrees, share, True, node.fixed + 1))
            allowed &= leader != i
        return parts[::-1]

    def _by_degree(self, node: _Node, outlook: Ints) -> list[_Node]:
        """If few points can fall short: the tightest takes all that it can, or it does not.

        The first case is a far smaller search, and the second uses up some of the slack.
        """
        if uses_pairs(self._shape):  # their demands are as sharp already
            return []
        low, high, size = outlook.T
        rows = 1 + np.flatnonzero(((low > 0) & (high - low <= _SLACK))[1:])
        row = min(rows, key=lambda row: size[row] / high[row], default=0)
        if not row or low[row] == high[row]:
            return []
        full = np.count_nonzero(node.chosen & node.degrees.sets[row]) + high[row]
        floor, cap = node.degrees.floor.copy(), node.degrees.cap.copy()
        floor[row], cap[row] = full, full - 1
        half = replace(node, share=node.share / 2, fixed=None)
        return [
            replace(half, degrees=node.degrees._replace(cap=cap)),
            replace(half, degrees=node.degrees._replace(floor=floor), near_root=False),
        ]

    def _by_one_block(self, node: _Node) -> list[_Node]:
        """Too many candidates for a graph, and no symmetry: take the first, or leave it."""
        block, others = node.candidates[:1], node.candidates[1:]
        share = node.share / len(node.candidates)
        rest = _narrow(block, others, self._shape.t)
        return [
            _Node(node.chosen, others, node.degrees, node.share - share),
            _Node(np.append(node.chosen, block), rest, node.degrees, share),
        ]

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

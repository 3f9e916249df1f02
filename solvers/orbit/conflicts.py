"""Which orbits cannot be used together, worked out for an orbit when it is first needed.

A search visits few of the orbits of a large space, so the whole graph is never built.
"""

from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from balpack.core.jit import kernel, popcount
from balpack.core.shape import Masks
from balpack.solvers.orbit.space import Ints, Orbits, Space, position

Row = NDArray[np.uint32]

_LOOKUP_COST = 4  # nanoseconds, as is all work here; comparing two blocks takes about a half


class Graph(NamedTuple):
    """The conflicts of orbit i are arena[spans[i, 0]:spans[i, 1]], unless spans[i, 0] < 0."""

    members: Masks
    starts: Ints
    owner: Ints
    leaders: Masks
    """The first block of each orbit."""
    ranks: Ints
    plus: np.uint64
    points: np.uint64
    least: int
    t: int
    reach: int
    """A block meets another in t points when at most this many of its points are exchanged."""
    nearby: int
    """How many k-subsets are that close to a block."""
    subsets: Masks
    marks: NDArray[np.uint8]
    spans: Ints
    arena: Row
    tally: NDArray[np.int64]
    """The entries of the arena in use, and the work done so far."""


def conflict_graph(space: Space, orbits: Orbits, arena: Row) -> Graph:
    shape, n = space.shape, len(orbits.starts) - 1
    k, outside = shape.k, shape.v - shape.k
    reach = min(k - shape.t, k, outside)
    nearby = sum(comb(k, i) * comb(outside, i) for i in range(1, reach + 1))
    nearby = min(nearby, len(orbits.members))
    room = sum(comb(max(k, outside), i) for i in range(reach + 1))
    if room > len(orbits.members):
        nearby, room = len(orbits.members), 0
    return Graph(
        *orbits,
        orbits.members[orbits.starts[:-1]],
        space.ranks,
        space.plus,
        np.uint64((1 << shape.v) - 1),
        shape.counts[0],
        shape.t,
        reach,
        nearby,
        np.zeros((2, room), np.uint64),
        np.zeros(n, np.uint8),
        np.full((n, 2), -1, np.int32),
        arena,
        np.zeros(2, np.int64),
    )


@kernel
def list_conflicts(graph: Graph, orbit: int) -> None:
    """Fill in the row of an orbit, by the cheaper of two ways."""
    n, spans, tally = len(graph.leaders), graph.spans, graph.tally
    if tally[0] + n >= len(graph.arena):
        tally[0] = 0
        for i in range(n):
            spans[i, 0] = -1
    row = graph.arena[tally[0] :]
    comparing = n * (graph.starts[orbit + 1] - graph.starts[orbit] + 2) // 2
    if graph.subsets.size and _LOOKUP_COST * graph.nearby < comparing:
        length = _by_exchanges(graph, orbit, row)
        tally[1] += _LOOKUP_COST * graph.nearby + 200
    else:
        length = _by_comparison(graph, orbit, row)
        tally[1] += comparing + 200
    spans[orbit, 0], spans[orbit, 1] = tally[0], tally[0] + length
    tally[0] += length


@kernel
def _by_comparison(graph: Graph, orbit: int, row: Row) -> int:
    """Compare every block of the orbit with one block of each other orbit."""
    leaders, marks, t = graph.leaders, graph.marks, graph.t
    for block in graph.members[graph.starts[orbit] : graph.starts[orbit + 1]]:
        for i in range(len(leaders)):
            marks[i] |= popcount(leaders[i] & block) >= t
    marks[orbit] = 0
    length = 0
    for i in range(len(leaders)):
        row[np.uint64(length)] = i
        length += marks[i]
        marks[i] = 0
    return length


@kernel
def _by_exchanges(graph: Graph, orbit: int, row: Row) -> int:
    """Look up the orbit of each block that is close to the orbit's first block."""
    block, marks, ranks, owner = graph.leaders[orbit], graph.marks, graph.ranks, graph.owner
    leaving, entering = graph.subsets[0], graph.subsets[1]
    length, a, b, c, d = 0, np.int64(0), np.int64(1), np.int64(0), np.int64(1)
    for _ in range(graph.reach):
        a, b = b, _extend(leaving, a, b, block)
        c, d = d, _extend(entering, c, d, graph.points ^ block)
        for i in range(a, b):
            for j in range(c, d):
                near = block ^ leaving[i] ^ entering[j]
                count = popcount(near & graph.plus) - graph.least
                if 0 <= count < len(ranks):
                    other = owner[np.uint64(position(near, ranks, count))]
                    if other >= 0 and not marks[other]:
                        marks[other] = 1
                        row[length] = other
                        length += 1
    for i in range(length):
        marks[row[i]] = 0
    return length


@kernel
def _extend(subsets: Masks, begin: np.int64, end: np.int64, points: np.uint64) -> np.int64:
    """After the j-subsets of `points` in subsets[begin:end], write the (j+1)-subsets."""
    stop = end
    for i in range(begin, end):
        rest = points
        while rest:
            point = rest & ~(rest - np.uint64(1))
            rest ^= point
            if point > subsets[i]:
                subsets[stop] = subsets[i] | point
                stop += 1
    return stop

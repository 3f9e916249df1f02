"""Add blocks to a partial packing in every way: a clique search on bit sets, compiled by numba.

The search watches some *sites*: the empty set, the points, and perhaps the pairs of points. For
each it knows that the new blocks through it number at least its *lack* and at most its *room*.
A *clique* is a set of candidates any two of which share t points, so a packing has one at most.

- If c cliques cover the candidates through a site, its room is at most c.
- A block through a site S passes through m or more of the sites S + y, for y in one colour or in
  both. So their rooms add up to m times the blocks through S, or more. This limits the room of S,
  and the part of its lack for which the others have no room falls on each S + y.
- If a site lacks r blocks, take r - 1 cliques out of the candidates through it. Any solution uses
  one of the *rest*.

The search tries each block of the smallest rest in turn, and then discards it. Or it splits on
a point: either the point fills all its room, or it has less. Which it does affects only speed.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numba import njit
from numba.extending import register_jitable
from numpy.typing import NDArray

Masks = NDArray[np.uint64]
"""Blocks, with bit x set for each point x; or a set of candidates, 64 to a word."""
Numbers = NDArray[np.int64]

_ZERO, _ONE = np.uint64(0), np.uint64(1)
UNPLANNED, BLOCKS = -2, -1
F = TypeVar("F", bound=Callable[..., Any])


class Sites(NamedTuple):
    masks: Masks
    """The empty set, then the points in order, then any pairs."""
    above: Numbers
    """above[s, y] is the site s + y, or -1 if y is in s. The largest sites have no row."""
    least: Numbers
    """For each row, the fewest plus points, minus points and points in all that a block through
    the site has outside it."""


class Problem(NamedTuple):
    """Add candidates to the blocks, no two of them sharing t points, so that from low[s] to
    high[s] of them pass through each site s. Each candidate fits with the blocks, and
    low[0] = high[0] is the number needed.
    """

    t: int
    p: int
    sites: Sites
    blocks: Masks
    candidates: Masks
    low: Numbers
    high: Numbers

    def adding(self, blocks: Masks, candidates: Masks) -> "Problem":
        """What is left after adding these blocks, with the candidates that fit."""
        for block in blocks:
            candidates = candidates[np.bitwise_count(candidates & block) < self.t]
        taken = (blocks[:, None] & self.sites.masks == self.sites.masks).sum(axis=0)
        blocks = np.concatenate([self.blocks, blocks])
        return Problem(*self[:3], blocks, candidates, self.low - taken, self.high - taken)


class Remainder(NamedTuple):
    """A problem that the search left open, and how it meant to go on."""

    problem: Problem
    plan: int
    """UNPLANNED; or BLOCKS, if every solution uses one of `todo`; or a site to split on."""
    todo: Masks


def search(problem: Problem, effort: int, most: int) -> tuple[Masks, list[Remainder]]:
    """Search until done, or about `effort` word operations are spent, or `most` are found.

    Every solution is then a row of the array, or solves a remainder. With no effort, the search
    only makes its first plan.
    """
    t, p, sites, blocks, candidates, low, high = problem
    # Cliques that start from the candidates with the fewest conflicts leave the smallest rests.
    candidates = candidates[np.argsort(_conflicts(candidates, t), kind="stable")]
    rows, words = 2 * high[0] + 2, -(-len(candidates) // 64)
    alive, todo = np.zeros((2, rows, words), dtype=np.uint64)
    lows, highs = np.empty((2, rows, len(low)), dtype=np.int64)
    lows[0], highs[0], plans = low, high, np.full(rows, UNPLANNED)
    chosen = np.concatenate([blocks, np.zeros(high[0], dtype=np.uint64)])
    found = np.empty((most, len(chosen)), dtype=np.uint64)
    count, top = _search(
        t, p, *sites, candidates, effort, chosen, found, alive, todo, lows, highs, plans
    )

    def members(bits: Masks) -> Masks:
        positions = np.arange(len(candidates), dtype=np.uint64)
        return candidates.compress((bits[positions // 64] >> positions % 64) & _ONE == 1)

    remainders = []
    for d in range(top + 1):
        blocks = chosen[: len(chosen) - highs[d, 0]]
        problem = Problem(t, p, sites, blocks, members(alive[d]), lows[d], highs[d])
        remainders.append(Remainder(problem, int(plans[d]), members(todo[d])))
    return found[:count].copy(), remainders


def _kernel(function: F) -> F:
    try:
        return cast(F, njit(function, nogil=True, cache=True))
    except RuntimeError:  # no folder is writable, so compile each time
        return cast(F, njit(function, nogil=True))


def _part(function: F) -> F:
    """Compiled into the kernels that call it."""
    return cast(F, register_jitable(function))


@_kernel
def _search(
    t: int, p: int, sites: Masks, above: Numbers, least: Numbers, candidates: Masks, effort: int,
    chosen: Masks, found: Masks,
    alive: Masks, todo: Masks, low: Numbers, high: Numbers, plan: Numbers,
) -> tuple[int, int]:  # fmt: skip
    """Depth first. Row d of the last five arrays is a remainder; together, rows 0 to d hold every
    solution not yet found. Returns the number found, and the last d.
    """
    conflict, through = _graph(candidates, t, sites)
    words, size = through.shape[1], len(chosen)
    fits, left = np.zeros(words, np.uint64), np.zeros((len(sites), size + 1), np.int64)
    room, lack = np.zeros(len(sites), np.int64), np.zeros(len(sites), np.int64)
    _intersect(alive[0], through[0], through[0])
    d = count = 0
    while d >= 0 and count < len(found) and effort >= 0:
        if high[d, 0] == 0:
            solved = True
            for s in range(len(sites)):
                solved &= low[d, s] <= 0 <= high[d, s]
            for j in range(size):
                found[count, j] = chosen[j]
            d, count = d - 1, count + solved
            continue
        if plan[d] == UNPLANNED:
            effort -= (words + 2) * (len(sites) + _size(alive[d]) * (len(sites) // 4 + 1))
            if not _measure(
                p, above, least, low[d], high[d], alive[d],
                conflict, through, todo[d], fits, left, room, lack,
            ):  # fmt: skip
                d -= 1
                continue
            s, split = _choose(above.shape[1], low[d], left, room, lack)
            if split:
                plan[d], high[d, s] = s, room[s]
            else:
                plan[d] = BLOCKS
                _intersect(todo[d], alive[d], through[s])
                _cover(todo[d], lack[s] - 1, conflict, fits, left[s])
            if effort < 0:
                break
        i = _first(todo[d]) if plan[d] == BLOCKS else 0
        if i < 0:
            d -= 1
            continue
        if plan[d] == BLOCKS:  # the next row takes candidate i, and this row goes on without it
            todo[d, i >> 6] ^= _bit(i)
            alive[d, i >> 6] ^= _bit(i)
            for w in range(words):
                alive[d + 1, w] = alive[d, w] & ~conflict[i, w]
            for s in range(len(sites)):
                inside = candidates[i] & sites[s] == sites[s]
                low[d + 1, s], high[d + 1, s] = low[d, s] - inside, high[d, s] - inside
            chosen[size - high[d, 0]] = candidates[i]
        else:  # the next row fills the site's room, and this row goes on with less
            _intersect(alive[d + 1], alive[d], alive[d])
            for s in range(len(sites)):
                low[d + 1, s], high[d + 1, s] = low[d, s], high[d, s]
            s, plan[d] = plan[d], UNPLANNED
            low[d + 1, s] = high[d, s]
            high[d, s] -= 1
        d += 1
        plan[d] = UNPLANNED
    return count, d


@_part
def _measure(
    p: int, above: Numbers, least: Numbers, low: Numbers, high: Numbers, alive: Masks,
    conflict: Masks, through: Masks, rest: Masks, fits: Masks,
    left: Numbers, room: Numbers, lack: Numbers,
) -> bool:  # fmt: skip
    """Set each site's room and lack; or return False, if they show that there is no solution.

    `rest` and `fits` are scratch space.
    """
    for s in range(len(low)):
        room[s], lack[s] = min(high[s], high[0]), max(low[s], 0)
        if room[s] < lack[s]:
            return False
        if room[s] == 0:
            for w in range(len(alive)):
                alive[w] &= ~through[s, w]
    v = above.shape[1]
    if not _share(p, above, least, len(above), room, lack):
        return False
    for s in range(len(low)):
        _intersect(rest, alive, through[s])
        cliques = _cover(rest, room[s], conflict, fits, left[s])
        if cliques < room[s]:
            room[s] = cliques
            if cliques < lack[s] or (s <= v and not _share(p, above, least, min(s, 1), room, lack)):
                return False
    return len(above) == 1 or _share(p, above, least, len(above), room, lack)


@_part
def _share(p: int, above: Numbers, least: Numbers, rows: int, room: Numbers, lack: Numbers) -> bool:
    """Relate each of the first sites to those above it, from the last to the first and back.

    Returns False if some lack exceeds its room.
    """
    for turn in range(1 - rows, rows):
        s, plus, minus = abs(turn), 0, 0
        for y in range(above.shape[1]):
            if above[s, y] >= 0:
                plus += room[above[s, y]] * (y < p)
                minus += room[above[s, y]] * (y >= p)
        for total, m in ((plus, least[s, 0]), (minus, least[s, 1]), (plus + minus, least[s, 2])):
            if m * room[s] > total:
                room[s] = total // m
        if room[s] < lack[s]:
            return False
        spare = plus + minus - lack[s] * least[s, 2]
        spare_plus = min(spare, plus - lack[s] * least[s, 0])
        spare_minus = min(spare, minus - lack[s] * least[s, 1])
        for y in range(above.shape[1]):
            up = above[s, y]
            if up >= 0:
                lack[up] = max(lack[up], room[up] - (spare_plus if y < p else spare_minus))
    return True


@_part
def _choose(v: int, low: Numbers, left: Numbers, room: Numbers, lack: Numbers) -> tuple[int, bool]:
    """A site, and whether to split on it rather than try the blocks of its rest.

    A split pays on a point that is nearly forced to be full, since few sets of blocks fill it.
    One point is filled before the next split, so there are at most two rows a block.
    """
    best, smallest, split, filling = 0, left[0, lack[0] - 1], False, False
    for s in range(1, len(low)):
        filling |= s <= v and 0 < low[s] == room[s]
        if lack[s] > 0 and (left[s, lack[s] - 1], left[s, 0]) < (smallest, left[best, 0]):
            best, smallest = s, left[s, lack[s] - 1]
    for s in range(1, 0 if filling else v + 1):
        if 0 < room[s] - lack[s] <= min(lack[s], 4) and left[s, room[s] - 1] < smallest:
            best, smallest, split = s, left[s, room[s] - 1], True
    return best, split


@_part
def _cover(rest: Masks, cliques: int, conflict: Masks, fits: Masks, left: Numbers) -> int:
    """Take this many cliques out of the set `rest`, or fewer if they empty it. Return how many.

    left[c] becomes the size of the set after c of them.
    """
    words, size, taken = len(rest), _size(rest), 0
    left[0] = size
    while size and taken < cliques:
        for w in range(words):
            fits[w] = rest[w]  # those that conflict with the whole clique so far
        for w in range(words):
            word = fits[w]
            while word:
                i = 64 * w + _lowest(word)
                rest[w] ^= _bit(i)
                size -= 1
                word &= (word - _ONE) & conflict[i, w]
                for later in range(w + 1, words):
                    fits[later] &= conflict[i, later]
        taken += 1
        left[taken] = size
    return taken


@_part
def _graph(candidates: Masks, t: int, sites: Masks) -> tuple[Masks, Masks]:
    """Row i of `conflict` holds the candidates that share t points with the i-th, itself too.
    Row s of `through` holds those through the site s.
    """
    n = len(candidates)
    words = (n + 63) // 64
    conflict, through = np.zeros((n, words), np.uint64), np.zeros((len(sites), words), np.uint64)
    for i in range(n):
        block = candidates[i]
        for w in range(words):
            word = _ZERO
            for j in range(min(64, n - 64 * w)):
                word |= np.uint64(_ones(block & candidates[64 * w + j]) >= t) << np.uint64(j)
            conflict[i, w] = word
        for s in range(len(sites)):
            if block & sites[s] == sites[s]:
                through[s, i >> 6] |= _bit(i)
    return conflict, through


@_kernel
def _conflicts(candidates: Masks, t: int) -> Numbers:
    counts = np.zeros(len(candidates), np.int64)
    for i in range(len(candidates)):
        block, count = candidates[i], 0
        for j in range(len(candidates)):
            count += _ones(block & candidates[j]) >= t
        counts[i] = count
    return counts


@_part
def _intersect(result: Masks, one: Masks, other: Masks) -> None:
    for w in range(len(result)):
        result[w] = one[w] & other[w]


@_part
def _size(bits: Masks) -> int:
    size = 0
    for w in range(len(bits)):
        size += _ones(bits[w])
    return size


@_part
def _first(bits: Masks) -> int:
    """The least member of a set, or -1."""
    for w in range(len(bits)):
        if bits[w]:
            return 64 * w + _lowest(bits[w])
    return -1


@_part
def _ones(word: np.uint64) -> int:
    """The number of bits set. LLVM turns this loop into one instruction."""
    count = 0
    while word:
        word &= word - _ONE
        count += 1
    return count


@_part
def _lowest(word: np.uint64) -> int:
    """The position of the lowest bit set."""
    return _ones(~word & (word - _ONE))


@_part
def _bit(position: int) -> np.uint64:
    return _ONE << np.uint64(position & 63)

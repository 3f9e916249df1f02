"""Add blocks to a partial packing in every way: a clique search on bit sets, compiled by numba.

A *clique* here is a set of candidates any two of which share t points. A packing has one block
of it at most. Everything follows from covering sets of candidates by cliques, greedily:

- If c cliques cover the candidates through a point x, it has *room* for c more blocks at most.
- The new blocks have a known number of incidences with each colour. Those for which the other
  points have no room must fall on x, so x *lacks* at least that many blocks.
- If x lacks r blocks, take r - 1 cliques out of the candidates through it. Any solution uses one
  of the rest. The same holds for all candidates, and the number of blocks still needed.

The search tries each block of the smallest such rest in turn, and then discards it. Or it splits
on a point: either the point fills all its room, or it has less. Which it does affects only speed.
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


class Problem(NamedTuple):
    """Add `need` of the candidates to the blocks, no two of them sharing t points, so that from
    low[x] to high[x] of them pass through each point x. Each candidate fits with the blocks.
    """

    t: int
    p: int
    least: Numbers
    """The fewest plus points, minus points, and points in all, that a candidate has."""
    blocks: Masks
    candidates: Masks
    need: int
    low: Numbers
    high: Numbers


class Remainder(NamedTuple):
    """A problem that the search left open, and how it meant to go on."""

    problem: Problem
    plan: int
    """UNPLANNED; or BLOCKS, if every solution uses one of `todo`; or a point to split on."""
    todo: Masks


def search(problem: Problem, effort: int, most: int) -> tuple[Masks, list[Remainder]]:
    """Search until done, or about `effort` word operations are spent, or `most` are found.

    Every solution is then a row of the array, or solves a remainder. With no effort, the search
    only makes its first plan.
    """
    t, p, least, blocks, candidates, need, low, high = problem
    # Cliques that start from the candidates with the fewest conflicts leave the smallest rests.
    candidates = candidates[np.argsort(_conflicts(candidates, t), kind="stable")]
    levels, words = 2 * need + 2, -(-len(candidates) // 64)
    alive, todo = np.zeros((2, levels, words), dtype=np.uint64)
    lows, highs = np.zeros((2, levels, len(low)), dtype=np.int64)
    needs, plans = np.full(levels, need), np.full(levels, UNPLANNED)
    lows[0], highs[0] = low, high
    chosen = np.concatenate([blocks, np.zeros(need, dtype=np.uint64)])
    found = np.empty((most, len(chosen)), dtype=np.uint64)
    count, top = _search(
        t, p, least, candidates, effort, chosen, found, alive, todo, lows, highs, needs, plans
    )

    def members(bits: Masks) -> Masks:
        positions = np.arange(len(candidates), dtype=np.uint64)
        return candidates[(bits[positions // 64] >> positions % 64) & _ONE == 1]

    remainders = []
    for d, need in enumerate(needs[: top + 1].tolist()):
        blocks = chosen[: len(chosen) - need]
        problem = Problem(t, p, least, blocks, members(alive[d]), need, lows[d], highs[d])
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
    t: int, p: int, least: Numbers, candidates: Masks, effort: int, chosen: Masks, found: Masks,
    alive: Masks, todo: Masks, low: Numbers, high: Numbers, need: Numbers, plan: Numbers,
) -> tuple[int, int]:  # fmt: skip
    """Depth first. Row d of the last six arrays is a remainder; together, rows 0 to d hold every
    solution not yet found. Returns the number found, and the last d.
    """
    v, size = low.shape[1], len(chosen)
    conflict, through = _graph(candidates, t, v)
    words = through.shape[1]
    fits, left = np.zeros(words, np.uint64), np.zeros((v + 1, need[0] + 1), np.int64)
    room, lack = np.zeros(v + 1, np.int64), np.zeros(v + 1, np.int64)
    for w in range(words):
        alive[0, w] = through[v, w]
    d = count = 0
    while d >= 0 and count < len(found):
        if need[d] == 0:
            solved = True
            for x in range(v):
                solved &= low[d, x] <= 0 <= high[d, x]
            for j in range(size):
                found[count, j] = chosen[j]
            d, count = d - 1, count + solved
            continue
        if plan[d] == UNPLANNED:
            effort -= (v + 1) * (words + 2) * (1 + _size(alive[d]) * least[2] // (v + 1))
            if not _measure(
                p, least, need[d], low[d], high[d], alive[d],
                conflict, through, todo[d], fits, left, room, lack,
            ):  # fmt: skip
                d -= 1
                continue
            x, split = _choose(low[d], left, room, lack)
            if split:
                plan[d], high[d, x] = x, room[x]
            else:
                plan[d] = BLOCKS
                _intersect(todo[d], alive[d], through[x])
                _cover(todo[d], lack[x] - 1, conflict, fits, left[x])
            if effort < 0:
                break
        i = _first(todo[d]) if plan[d] == BLOCKS else 0
        if i < 0:
            d -= 1
            continue
        need[d + 1], plan[d + 1] = need[d], UNPLANNED
        for x in range(v):
            low[d + 1, x], high[d + 1, x] = low[d, x], high[d, x]
        if plan[d] == BLOCKS:  # the next row takes candidate i, and this row goes on without it
            todo[d, i >> 6] ^= _bit(i)
            alive[d, i >> 6] ^= _bit(i)
            for w in range(words):
                alive[d + 1, w] = alive[d, w] & ~conflict[i, w]
            for x in range(v):
                inside = candidates[i] & _bit(x) != 0
                low[d + 1, x] -= inside
                high[d + 1, x] -= inside
            chosen[size - need[d]] = candidates[i]
            need[d + 1] -= 1
        else:  # the next row fills the point's room, and this row goes on with less
            x, plan[d] = plan[d], UNPLANNED
            _intersect(alive[d + 1], alive[d], alive[d])
            low[d + 1, x] = high[d, x]
            high[d, x] -= 1
        d += 1
    return count, d


@_part
def _measure(
    p: int, least: Numbers, need: int, low: Numbers, high: Numbers, alive: Masks,
    conflict: Masks, through: Masks, rest: Masks, fits: Masks,
    left: Numbers, room: Numbers, lack: Numbers,
) -> bool:  # fmt: skip
    """Set each point's room and lack; or return False, if they show that there is no solution.

    Index v stands for all candidates. `rest` and `fits` are scratch space.
    """
    v = len(low)
    for x in range(v):
        room[x] = min(high[x], need)
        if room[x] == 0:
            for w in range(len(alive)):
                alive[w] &= ~through[x, w]
    room[v] = lack[v] = need
    if not _share(p, least, need, low, room, lack):
        return False
    for x in range(v, -1, -1):
        _intersect(rest, alive, through[x])
        cliques = _cover(rest, room[x], conflict, fits, left[x])
        if cliques < room[x]:
            room[x] = cliques
            if cliques < lack[x] or not _share(p, least, need, low, room, lack):
                return False
    return True


@_part
def _share(p: int, least: Numbers, need: int, low: Numbers, room: Numbers, lack: Numbers) -> bool:
    """Set each point's lack from the rooms; or return False, if it exceeds the point's room."""
    plus, minus = 0, 0
    for x in range(p):
        plus += room[x]
    for x in range(p, len(low)):
        minus += room[x]
    for x in range(len(low)):
        spare = plus - need * least[0] if x < p else minus - need * least[1]
        lack[x] = max(low[x], room[x] - min(spare, plus + minus - need * least[2]))
        if room[x] < max(lack[x], 0):
            return False
    return True


@_part
def _choose(low: Numbers, left: Numbers, room: Numbers, lack: Numbers) -> tuple[int, bool]:
    """A point, and whether to split on it rather than try the blocks of its rest.

    A split pays on a point that is nearly forced to be full, since few sets of blocks fill it.
    One point is filled before the next split, so there are 2·need + 1 rows at most.
    """
    best = v = len(low)
    filling = False
    for x in range(v):
        filling |= 0 < low[x] == room[x]
        if lack[x] > 0 and left[x, lack[x] - 1] < left[best, lack[best] - 1]:
            best = x
    smallest, split = left[best, lack[best] - 1], False
    for x in range(0 if filling else v):
        if 0 < room[x] - lack[x] <= min(lack[x], 4) and left[x, room[x] - 1] < smallest:
            best, smallest, split = x, left[x, room[x] - 1], True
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
def _graph(candidates: Masks, t: int, v: int) -> tuple[Masks, Masks]:
    """Row i of `conflict` holds the candidates that share t points with the i-th, itself too.
    Row x of `through` holds those through the point x, and row v holds all.
    """
    n = len(candidates)
    words = (n + 63) // 64
    conflict, through = np.zeros((n, words), np.uint64), np.zeros((v + 1, words), np.uint64)
    for i in range(n):
        block = candidates[i]
        for w in range(words):
            word = _ZERO
            for j in range(min(64, n - 64 * w)):
                word |= np.uint64(_ones(block & candidates[64 * w + j]) >= t) << np.uint64(j)
            conflict[i, w] = word
        for x in range(v + 1):
            if x == v or block & _bit(x):
                through[x, i >> 6] |= _bit(i)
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

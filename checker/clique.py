"""Add blocks to a partial packing in every way: a clique search on bit sets, compiled by numba.

A *demand* is a set S of candidates, and a number r ≥ 1 of them that any completion must use:
all candidates and the number of blocks still needed, or those through a point and the degree that
it still lacks. Cover part of S by r - 1 *cliques of conflict*, sets in which any two blocks share
t points. A packing has one block at most from each, so a completion uses a block from the rest of
S. The search finds the demand with the smallest rest, and tries each block of that rest in turn,
discarding it afterwards. An empty rest ends the branch.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numba import njit
from numpy.typing import NDArray

Masks = NDArray[np.uint64]
"""Blocks, with bit x set for each point x; or a set of candidates, 64 to a word."""
Numbers = NDArray[np.int64]

_ZERO, _ONE = np.uint64(0), np.uint64(1)
F = TypeVar("F", bound=Callable[..., Any])


class Limits(NamedTuple):
    """What a completed packing must satisfy. The points of one colour have the same limits."""

    t: int
    size: int
    p: int
    floor: Numbers
    """The least degree of each point."""
    cap: Numbers
    """The largest degree of each point."""
    least: Numbers
    """The fewest plus points, minus points, and points in all, that a block has."""


class Outcome(NamedTuple):
    """Every completion is among `found`, or uses a candidate in `open`."""

    found: Masks
    """Completed packings, one a row."""
    closed: Numbers
    """Positions of candidates all of whose completions are among `found`."""
    open: Numbers


def complete(limits: Limits, blocks: Masks, candidates: Masks, effort: int, most: int) -> Outcome:
    """Search until done, or about `effort` word operations are spent, or `most` are found.

    Each candidate must share fewer than t points with each of `blocks`.
    """
    found = np.empty((most, limits.size), dtype=np.uint64)
    count, rest, closed = _search(*limits, blocks, candidates, effort, found)
    return Outcome(found[:count].copy(), rest[:closed], rest[closed:])


def _kernel(function: F) -> F:
    try:
        return cast(F, njit(function, nogil=True, cache=True))
    except RuntimeError:  # no folder is writable, so compile each time
        return cast(F, njit(function, nogil=True))


@_kernel
def _ones(word: np.uint64) -> int:
    """The number of bits set. LLVM turns this loop into one instruction."""
    count = 0
    while word:
        word &= word - _ONE
        count += 1
    return count


@_kernel
def _lowest(word: np.uint64) -> int:
    """The position of the lowest bit set."""
    return _ones(~word & (word - _ONE))


@_kernel
def _bit(position: int) -> np.uint64:
    return _ONE << np.uint64(position & 63)


@_kernel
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
def _cover(rest: Masks, x: int, cliques: int, conflict: Masks, fits: Masks, left: Numbers) -> int:
    """Take up to this many cliques of conflict out of the set rest[x], greedily; return how many.

    left[x, c] becomes the size of the set after c of them. `fits` is scratch space.
    """
    words, size = rest.shape[1], 0
    for w in range(words):
        size += _ones(rest[x, w])
    left[x, 0], taken = size, 0
    while size and taken < cliques:
        for w in range(words):
            fits[w] = rest[x, w]
        for w in range(words):
            word = fits[w]
            while word:
                i = 64 * w + _lowest(word)
                rest[x, w] ^= _bit(i)
                size -= 1
                word &= (word - _ONE) & conflict[i, w]
                for later in range(w + 1, words):
                    fits[later] &= conflict[i, later]
        taken += 1
        left[x, taken] = size
    return taken


@_kernel
def _lack(
    p: int, floor: Numbers, least: Numbers, degree: Numbers, need: int, room: Numbers, lack: Numbers
) -> bool:
    """Set lack[x] to a number of new blocks that must pass through x. False if some x cannot.

    At most room[x] of them do. They have need·least incidences or more with each colour and with
    all points, and what the other points have no room for falls to x.
    """
    v = len(floor)
    plus, minus = -need * least[0], -need * least[1]
    spare = -need * least[2]
    for x in range(v):
        spare += room[x]
        if x < p:
            plus += room[x]
        else:
            minus += room[x]
    for x in range(v):
        lack[x] = max(floor[x] - degree[x], room[x] - min(spare, plus if x < p else minus))
        if lack[x] > room[x] or room[x] < 0:
            return False
    return True


@_kernel
def _search(
    t: int,
    size: int,
    p: int,
    floor: Numbers,
    cap: Numbers,
    least: Numbers,
    blocks: Masks,
    candidates: Masks,
    effort: int,
    found: Masks,
) -> tuple[int, Numbers, int]:
    """Depth first. At depth d the packing is chosen[:d], it can be extended by alive[d], and
    todo[d] holds the blocks yet to be tried. Returns the number found, the blocks to be tried at
    the start, and how many of those are finished.
    """
    v, start = len(floor), len(blocks)
    conflict, through = _graph(candidates, t, v)
    words = through.shape[1]
    alive, todo = np.zeros((size + 1, words), np.uint64), np.zeros((size + 1, words), np.uint64)
    rest, fits = np.zeros((v + 1, words), np.uint64), np.zeros(words, np.uint64)
    chosen, degree = np.zeros(size, np.uint64), np.zeros(v, np.int64)
    room, lack = np.zeros(v + 1, np.int64), np.zeros(v + 1, np.int64)
    left = np.zeros((max(v, size) + 1, size + 1), np.int64)
    first = np.zeros(len(candidates), np.int64)
    for d in range(start):
        chosen[d] = blocks[d]
        _shift(degree, blocks[d], 1)
    for w in range(words):
        alive[start, w] = through[v, w]

    d, count, branches, tried, entering = start, 0, 0, 0, True
    while True:
        if entering and d == size:
            for j in range(size):
                found[count, j] = chosen[j]
            count += 1
        elif entering:
            effort -= _plan(
                p, floor, cap, least, degree, size - d, conflict, through,
                alive, todo, d, rest, fits, left, room, lack,
            )  # fmt: skip
            if d == start:
                for i in range(len(candidates) - 1, -1, -1):
                    if todo[d, i >> 6] & _bit(i):
                        first[branches] = i
                        branches += 1
        w = words - 1
        while w >= 0 and not todo[d, w]:
            w -= 1
        if w < 0:  # nothing is left to try here
            if d == start:
                return count, first[:branches], branches
            d, entering = d - 1, False
            _shift(degree, chosen[d], -1)
        elif effort < 0 or count == len(found):
            return count, first[:branches], tried if d == start else tried - 1
        else:
            i = first[tried] if d == start else 64 * w + _lowest(todo[d, w])
            tried += d == start
            todo[d, i >> 6] ^= _bit(i)
            alive[d, i >> 6] ^= _bit(i)
            for w in range(words):
                alive[d + 1, w] = alive[d, w] & ~conflict[i, w]
            chosen[d] = candidates[i]
            _shift(degree, chosen[d], 1)
            d, entering = d + 1, True


@_kernel
def _shift(degree: Numbers, block: np.uint64, change: int) -> None:
    while block:
        degree[_lowest(block)] += change
        block &= block - _ONE


@_kernel
def _plan(
    p: int,
    floor: Numbers,
    cap: Numbers,
    least: Numbers,
    degree: Numbers,
    need: int,
    conflict: Masks,
    through: Masks,
    alive: Masks,
    todo: Masks,
    d: int,
    rest: Masks,
    fits: Masks,
    left: Numbers,
    room: Numbers,
    lack: Numbers,
) -> int:
    """Fill todo[d], which is empty, with the smallest rest of a demand. Return the work done."""
    v, words = len(floor), through.shape[1]
    for x in range(v):
        room[x] = min(cap[x] - degree[x], need)
        if room[x] == 0:  # x is full
            for w in range(words):
                alive[d, w] &= ~through[x, w]
    work = 2 * v
    if not _lack(p, floor, least, degree, need, room, lack):
        return work
    room[v] = lack[v] = need
    for x in range(v, -1, -1):
        for w in range(words):
            rest[x, w] = alive[d, w] & through[x, w]
        # If fewer cliques than its room cover all the candidates through x, it has less room.
        cliques = _cover(rest, x, room[x], conflict, fits, left)
        work += (left[x, 0] + 2) * (words + 2)
        room[x] = cliques
        if cliques < lack[x]:
            return work
    if not _lack(p, floor, least, degree, need, room, lack):
        return work
    best = v
    for x in range(v):
        if lack[x] > 0 and left[x, lack[x] - 1] < left[best, lack[best] - 1]:
            best = x
    for w in range(words):
        todo[d, w] = alive[d, w] & through[best, w]
    _cover(todo, d, lack[best] - 1, conflict, fits, left)
    return work

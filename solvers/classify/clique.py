"""Add a given number of blocks to a packing: a bitset clique search under degree limits.

A set of candidates is a row of words. Blocks that conflict pairwise (a colour class) give at
most one block, so a greedy colouring bounds how many a set can still give. That is done for the
candidates through each point. The degrees must add up, so what the other points cannot take
becomes a demand on this one, and the search branches where a demand leaves the fewest choices.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from balpack.core.jit import kernel, lowest_bit, popcount
from balpack.core.shape import Masks, Shape

Ints = NDArray[np.int64]

_ONE = np.uint64(1)


@dataclass(frozen=True)
class Open:
    """A part of the search that is left: add these blocks, and go on among these candidates."""

    added: Masks
    candidates: Masks
    share: float
    """Its part of the whole search, if all branches of a node were equally large."""


@dataclass(frozen=True)
class Searched:
    solutions: Masks
    """A row of added blocks for each."""
    left: list[Open]
    """Together they hold every other solution, once."""
    first: Ints
    """Positions of candidates, of which every solution has at least one."""


def search(
    shape: Shape, candidates: Masks, need: int, room: Ints, work: int, most: int
) -> Searched:
    """Sets of `need` ≥ 1 candidates that are packings, until `most` or about `work` steps.

    At most room[0, x] of them may hold the point x, and at most room[1, x] may miss it.
    """
    n = len(candidates)
    sets = np.zeros((need + 1, (n + 63) // 64), np.uint64)
    branches = np.empty((need + 1, n), np.int32)
    path, left, total = np.zeros((3, need + 1), np.int64)
    solutions = np.empty((most, need), np.uint64)
    sizes = np.array([shape.t, shape.k, shape.p, shape.counts[0], shape.counts[-1]])
    depth, found = _search(
        candidates, sizes, room.copy(), work, sets, branches, path, left, total, solutions
    )
    parts, share = [], 1.0
    for level in range(depth + 1):
        share /= total[level]
        if left[level]:
            members = np.unpackbits(sets[level].view(np.uint8), count=n, bitorder="little")
            added = candidates[path[:level]]
            parts.append(Open(added, candidates[members.view(bool)], share * left[level]))
    return Searched(solutions[:found], parts, branches[0, : total[0]].astype(np.int64))


@kernel
def _search(
    blocks: Masks,
    sizes: Ints,
    room: Ints,
    work: int,
    sets: Masks,
    branches: NDArray[np.int32],
    path: Ints,
    left: Ints,
    total: Ints,
    solutions: Masks,
) -> tuple[int, int]:
    """Depth first. At each level, `sets` holds the candidates and `branches` those to try.

    Returns the level at which it stopped (-1 if it finished) and the number of solutions.
    """
    need, v, words = len(path) - 1, room.shape[1], sets.shape[1]
    clash, through = _graph(blocks, sizes[0], v, words)
    scratch = np.empty((2, words), np.uint64)
    tallies = np.empty((v + 1, need + 2), np.int64)
    sets[0] = through[v]
    level, found, entering = 0, 0, True
    while True:
        if entering:
            count, steps = _branches(
                sets[level], need - level, clash, through, room, sizes, branches[level], scratch,
                tallies,
            )  # fmt: skip
            left[level] = total[level] = count
            work -= steps
        entering = False
        if left[level] == 0:
            level -= 1
            if level < 0:
                return -1, found
            _take(room, blocks[path[level]], -1)
            continue
        if work < 0 or found == len(solutions):
            if left[level] < total[level] or level > 0:  # never stop without progress
                return level, found
        left[level] -= 1
        i = path[level] = branches[level, left[level]]
        sets[level, i >> 6] &= ~(_ONE << np.uint64(i & 63))
        if level + 1 == need:
            for j in range(need):
                solutions[found, j] = blocks[path[j]]
            found += 1
            continue
        for w in range(words):
            sets[level + 1, w] = sets[level, w] & ~clash[i, w]
        _take(room, blocks[i], 1)
        level += 1
        entering = True


@kernel
def _graph(blocks: Masks, t: int, v: int, words: int) -> tuple[Masks, Masks]:
    """For each block those that it conflicts with; for each point those through it, then all."""
    padded = np.zeros(64 * words, np.uint64)
    padded[: len(blocks)] = blocks
    clash = np.empty((len(blocks), words), np.uint64)
    through = np.zeros((v + 1, words), np.uint64)
    for i, block in enumerate(blocks):
        for w in range(words):
            word = np.uint64(0)
            for j in range(64):
                word |= np.uint64(popcount(block & padded[64 * w + j]) >= t) << np.uint64(j)
            clash[i, w] = word
        bit = _ONE << np.uint64(i & 63)
        through[v, i >> 6] |= bit
        while block:
            through[lowest_bit(block), i >> 6] |= bit
            block &= block - _ONE
    return clash, through


@kernel
def _take(room: Ints, block: np.uint64, times: int) -> None:
    for x in range(room.shape[1]):
        room[0 if (block >> np.uint64(x)) & _ONE else 1, x] -= times


@kernel
def _branches(
    live: Masks,
    need: int,
    clash: Masks,
    through: Masks,
    room: Ints,
    sizes: Ints,
    out: NDArray[np.int32],
    scratch: Masks,
    tallies: Ints,
) -> tuple[int, int]:
    """Write to `out` candidates of which every solution has one. Returns their number, and work.

    tallies[x, c] is the number of candidates through x that c colours leave, and tallies[x, -1]
    the most blocks that x can still take.
    """
    v, words = room.shape[1], len(live)
    k, p = sizes[1], sizes[2]
    plus_spare, minus_spare, spare = -sizes[3] * need, (sizes[4] - k) * need, -k * need
    plus_due = minus_due = count = 0
    for x in range(v):
        if room[0, x] == 0:
            for w in range(words):
                live[w] &= ~through[x, w]
        if room[1, x] == 0:
            for w in range(words):
                live[w] &= through[x, w]
    for w in range(words):
        count += popcount(live[w])
    if count < need:
        return 0, v
    for x in range(v):
        size = 0
        for w in range(words):
            size += popcount(live[w] & through[x, w])
        most = tallies[x, -1] = min(size, room[0, x], need)
        tallies[x, 0] = size
        due = max(0, need - room[1, x])
        if most < due:
            return 0, v * words
        spare += most
        if x < p:
            plus_spare, plus_due = plus_spare + most, plus_due + due
        else:
            minus_spare, minus_due = minus_spare + most, minus_due + due
    if plus_due > sizes[4] * need or minus_due > (k - sizes[3]) * need:
        return 0, v * words
    steps = (v + k * count) * words
    tallies[v, 0], tallies[v, -1] = count, need
    for x in range(v + 1):
        if min(spare, plus_spare, minus_spare) < 0:
            return 0, steps
        most = _colour(live, through[x], tallies[x, -1], clash, scratch, tallies[x])
        if most < (need if x == v else need - room[1, x]):
            return 0, steps
        lost = tallies[x, -1] - most
        tallies[x, -1] = most
        spare -= lost
        if x < p:
            plus_spare -= lost
        else:
            minus_spare -= lost

    best, demand = v, need
    for x in range(v):
        due = tallies[x, -1] - min(spare, plus_spare if x < p else minus_spare)
        due = max(due, need - room[1, x])
        if due > 0 and tallies[x, due - 1] < tallies[best, demand - 1]:
            best, demand = x, due
    _colour(live, through[best], demand - 1, clash, scratch, tallies[best])
    count = 0
    for w in range(words):
        word = scratch[0, w]
        while word:
            out[count] = 64 * w + lowest_bit(word)
            count += 1
            word &= word - _ONE
    return count, steps


@kernel
def _colour(live: Masks, part: Masks, most: int, clash: Masks, scratch: Masks, tally: Ints) -> int:
    """Take up to `most` greedy colour classes out of live & part. Returns how many there were.

    The rest is left in scratch[0].
    """
    words = len(live)
    for w in range(words):
        scratch[0, w] = live[w] & part[w]
    rest, colours = tally[0], 0
    while rest and colours < most:
        for w in range(words):
            scratch[1, w] = scratch[0, w]
        for w in range(words):
            word = scratch[1, w]
            while word:
                i = 64 * w + lowest_bit(word)
                scratch[0, w] ^= word & (~word + _ONE)
                word &= (word - _ONE) & clash[i, w]
                rest -= 1
                for u in range(w + 1, words):
                    scratch[1, u] &= clash[i, u]
        colours += 1
        tally[colours] = rest
    return colours

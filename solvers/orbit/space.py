"""The blocks of a shape, and their orbits under a group."""

from collections.abc import Sequence
from functools import lru_cache
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from balpack.core.jit import kernel, lowest_bit, popcount
from balpack.core.limits import MAX_SEARCH_POINTS
from balpack.core.packing import Permutation
from balpack.core.shape import Masks, Shape

Ints = NDArray[np.int32]

MAX_BLOCKS = 1_000_000
UNUSABLE = -1
_UNSEEN = -2


def applies(shape: Shape) -> bool:
    """Whether the blocks of the shape are few enough to list, each in one machine word."""
    return shape.v <= MAX_SEARCH_POINTS and sum(shape.block_counts()) <= MAX_BLOCKS


class Orbits(NamedTuple):
    """The orbits that are packings themselves. Orbit i is members[starts[i]:starts[i + 1]]."""

    members: Masks
    starts: Ints
    owner: Ints
    """For each block of the space, its orbit, or UNUSABLE."""


class Space:
    """Every block of a shape, and tables that give a block's position with a look-up a byte.

    Blocks are in order of plus count, and then increasing. A position is then a sum with a term
    for each point of the block, which depends only on the point and on how many come before it.
    `ranks[c, i, j, x]` adds the terms of byte i when it is x, after j points, at the c-th count.
    """

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.plus = np.uint64((1 << shape.p) - 1)
        self.blocks = np.concatenate([shape.only(count).blocks() for count in shape.counts])
        terms = np.zeros((len(shape.counts), -(-shape.v // 8) * 8, shape.k + 9), np.int32)
        for c, count in enumerate(shape.counts):
            for x in range(shape.p):
                for j in range(max(0, count - shape.p + x), count):
                    terms[c, x, j] = comb(x, j + 1)
            for x in range(shape.q):
                for j in range(max(0, shape.k - count - shape.q + x), shape.k - count):
                    terms[c, shape.p + x, count + j] = comb(x, j + 1) * comb(shape.p, count)
        self.ranks = np.zeros((len(terms), terms.shape[1] // 8, shape.k + 1, 256), np.int32)
        for bit in range(8):
            before = np.arange(shape.k + 1)[:, None] + np.bitwise_count(np.arange(1 << bit))
            added = terms[:, bit::8][:, :, before]
            self.ranks[..., 1 << bit : 2 << bit] = self.ranks[..., : 1 << bit] + added
        self.ranks[1:, 0] += shape.block_counts()[0]

    def orbits(self, generators: Sequence[Permutation]) -> Orbits:
        """The usable orbits of a group that takes allowed blocks to allowed blocks."""
        n, shape = len(self.blocks), self.shape
        images = np.array(generators, np.int32).reshape(len(generators), shape.v)
        tables = np.zeros((len(images), self.ranks.shape[1], 256), np.uint64)
        _tabulate(images, tables)
        members, starts = np.empty(n, np.uint64), np.empty(n + 1, np.int32)
        owner, trail = np.full(n, _UNSEEN, np.int32), np.empty(n, np.int32)
        where = self.ranks, self.plus, shape.counts[0]
        found = _trace(self.blocks, *where, shape.t, tables, members, starts, owner, trail)
        return Orbits(members[: starts[found]], starts[: found + 1], owner)

    def positions(self, blocks: Masks) -> NDArray[np.intp]:
        """Where these allowed blocks stand in `self.blocks`."""
        cut = self.shape.block_counts()[0]
        first = np.bitwise_count(blocks & self.plus) == self.shape.counts[0]
        low, high = self.blocks[:cut], self.blocks[cut:]
        return np.where(first, low.searchsorted(blocks), cut + high.searchsorted(blocks))


@lru_cache(maxsize=24)
def space_of(shape: Shape) -> Space:
    """Spaces are shared, so that a search holds nothing large between its runs."""
    return Space(shape)


@kernel
def position(block: np.uint64, ranks: Ints, count: int) -> int:
    """The place in its space of a block with the `count`-th plus count."""
    total, before = 0, np.uint64(0)
    for i in range(ranks.shape[1]):
        byte = block & np.uint64(255)
        total += ranks[np.uint64(count), np.uint64(i), before, byte]
        before += np.uint64(popcount(byte))
        block >>= np.uint64(8)
    return total


@kernel
def _tabulate(images: Ints, tables: Masks) -> None:
    """tables[g, i, x] becomes the image under generator g of the points in byte i when it is x."""
    for g in range(len(images)):
        for i in range(tables.shape[1]):
            for x in range(1, 1 << min(8, images.shape[1] - 8 * i)):
                image = images[g, 8 * i + lowest_bit(np.uint64(x))]
                tables[g, i, x] = tables[g, i, x & (x - 1)] | (np.uint64(1) << np.uint64(image))


@kernel
def _trace(
    blocks: Masks,
    ranks: Ints,
    plus: np.uint64,
    least: int,
    t: int,
    tables: Masks,
    members: Masks,
    starts: Ints,
    owner: Ints,
    trail: Ints,
) -> int:
    """Fill in the arrays of `Orbits`, and return how many orbits there are.

    An orbit is a packing if its first block meets no other in t points. It is dropped at the
    first block that does, or that belongs to a part of it dropped earlier.
    """
    found = 0
    starts[0] = 0
    for first in range(len(blocks)):
        if owner[first] != _UNSEEN:
            continue
        begin = starts[found]
        members[begin], trail[0], owner[first] = blocks[first], first, found
        done, size, usable = 0, 1, True
        while usable and done < size:
            for g in range(len(tables)):
                rest, image = members[begin + done], np.uint64(0)
                for i in range(tables.shape[1]):
                    image |= tables[g, i, rest & np.uint64(255)]
                    rest >>= np.uint64(8)
                at = np.uint64(position(image, ranks, popcount(image & plus) - least))
                if owner[at] == found:
                    continue
                if owner[at] == UNUSABLE:
                    usable = False
                    break
                members[begin + size], trail[size], owner[at] = image, at, found
                size += 1
                if popcount(image & blocks[first]) >= t:
                    usable = False
                    break
            done += 1
        if usable:
            found += 1
            starts[found] = begin + size
        else:
            for i in range(size):
                owner[trail[i]] = UNUSABLE
    return found

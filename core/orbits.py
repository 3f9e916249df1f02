"""Store a packing as generators and one block of each orbit."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from balpack.core.errors import BalpackError
from balpack.core.limits import require_room
from balpack.core.overlap import Rows
from balpack.core.packing import Packing, Permutation


def base_blocks(packing: Packing) -> tuple[list[Permutation], Rows]:
    """Those of the packing's symmetries that really keep it, and a block from each orbit."""
    rows, generators, moves = packing.array, [], []
    for symmetry in packing.symmetries:
        if sorted(symmetry) != list(range(packing.v)):
            continue
        images = np.sort(np.array(symmetry, np.int32)[rows], axis=1)
        order = np.lexsort(images.T[::-1])
        if np.array_equal(images[order], rows):
            generators.append(symmetry)
            moves.append(order)
    return generators, rows[orbit_leaders(len(rows), moves) == np.arange(len(rows))]


def orbit_leaders(n: int, moves: Sequence[NDArray[np.intp]]) -> NDArray[np.intp]:
    """For each of 0 … n-1, the least element of its orbit under these permutations."""
    leader = np.arange(n)
    while True:
        before = leader.copy()
        for move in moves:
            np.minimum.at(leader, leader, leader[move])
            np.minimum.at(leader, leader[move], leader.copy())
        leader = leader[leader]
        if np.array_equal(leader, before):
            return leader


def develop(
    generators: Sequence[Sequence[int]], base: Sequence[Sequence[int]], v: int
) -> list[tuple[int, ...]]:
    """The orbit of each base block in turn. Two base blocks of one orbit give it twice."""
    if any(sorted(generator) != list(range(v)) for generator in generators):
        raise BalpackError(f"a generator is not a permutation of 0 … {v - 1}")
    blocks: list[tuple[int, ...]] = []
    for block in base:
        if not all(0 <= x < v for x in block):
            raise BalpackError(f"base block {list(block)} has a point outside 0 … {v - 1}")
        orbit = [tuple(sorted(block))]
        seen = set(orbit)
        for member in orbit:
            for generator in generators:
                image = tuple(sorted([generator[x] for x in member]))
                if image not in seen:
                    seen.add(image)
                    orbit.append(image)
            require_room(len(blocks) + len(orbit), len(block))
        blocks += orbit
    return blocks

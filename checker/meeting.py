"""Find two blocks that share t points, by the cheaper of two complete methods."""

from collections.abc import Iterator
from itertools import chain, combinations
from math import comb

import numpy as np
from numpy.typing import NDArray

from balpack.checker.fields import require

Blocks = NDArray[np.int16]
"""One block a row, its points in increasing order."""
Keys = NDArray[np.uint64]
Pair = tuple[int, int]

MAX_WORK = 4 * 10**11
"""In comparisons of two machine words: some minutes."""
_KEY_COST = 20
_BATCH = 2**22
_MAX_BATCH = 2**26


def find_clash(blocks: Blocks, t: int, v: int, leaders: int) -> Pair | None:
    """Two rows that share t points or more. If there are any, one is among the first `leaders`."""
    n, k = blocks.shape
    if n < 2:
        return None
    by_pairs = (leaders * n - leaders * leaders // 2) * -(-v // 64)
    by_subsets = n * comb(k, t) * _KEY_COST
    busiest = int(np.bincount(blocks.ravel()).max()) * comb(k - 1, t - 1)
    if by_subsets < min(by_pairs, MAX_WORK) and busiest <= _MAX_BATCH:
        return compare_subsets(blocks, t, v)
    require(by_pairs <= MAX_WORK, f"{n:,} blocks of {k} points are too many to compare")
    return compare_pairs(blocks, t, v, leaders)


def compare_pairs(blocks: Blocks, t: int, v: int, leaders: int) -> Pair | None:
    """Compare each leader with every later row, as bit sets, a batch of rows at a time."""
    rows = max(1, _BATCH // v)
    for start in range(0, len(blocks), rows):
        batch = _bit_sets(blocks[start : start + rows], v)
        for first in range(0, min(leaders, start + rows), rows):
            for i, bits in enumerate(_bit_sets(blocks[first:leaders][:rows], v).T, first):
                skip = max(0, i + 1 - start)
                shared = np.bitwise_count(batch[:, skip:] & bits[:, None]).sum(0, dtype=np.int16)
                if shared.max(initial=0) >= t:
                    return i, start + skip + int(shared.argmax())
    return None


def compare_subsets(blocks: Blocks, t: int, v: int) -> Pair | None:
    """Give each point a random number, and each t-subset of each block the sum of its points'.

    A t-subset in two blocks gives one sum twice, so if no sum repeats, this is a packing. Chance
    can only make a sum repeat for nothing, and the blocks concerned are then compared directly.
    """
    numbers = np.random.default_rng().integers(2**64, size=v, dtype=np.uint64)
    batches = min(v, len(blocks) * comb(blocks.shape[1], t) // _BATCH + 1)
    residues = blocks % batches
    for batch in range(batches):  # equal subsets have the same least point, so the same batch
        parts = list(_subset_sums(blocks, residues == batch, numbers, t))
        if not parts:
            continue
        keys = np.concatenate([sums.ravel() for _, sums in parts])
        keys.sort()
        for key in keys[1:][keys[1:] == keys[:-1]]:
            rows = np.unique(np.concatenate([at[(sums == key).any(axis=1)] for at, sums in parts]))
            if pair := compare_pairs(blocks[rows], t, v, len(rows)):
                return int(rows[pair[0]]), int(rows[pair[1]])
    return None


def _subset_sums(
    blocks: Blocks, chosen: NDArray[np.bool_], numbers: Keys, t: int
) -> Iterator[tuple[NDArray[np.intp], Keys]]:
    """Rows, and their sums over the t-subsets whose least point is a chosen entry."""
    for column in range(blocks.shape[1] - t + 1):
        if len(rows := np.flatnonzero(chosen[:, column])):
            values = numbers[blocks[rows, column:]]
            yield rows, values[:, :1] + _sums(values[:, 1:], t - 1)


def _sums(values: Keys, size: int) -> Keys:
    """For each row, the sums of all `size` of its entries, modulo 2^64."""
    width = values.shape[1]
    if 2 * size > width:
        total: Keys = values.sum(axis=1, keepdims=True)
        return total - _sums(values, width - size)
    subsets = np.fromiter(chain.from_iterable(combinations(range(width), size)), dtype=np.int16)
    sums = np.zeros((len(values), comb(width, size)), dtype=np.uint64)
    for columns in subsets.reshape(sums.shape[1], size).T:
        sums += values[:, columns]
    return sums


def _bit_sets(blocks: Blocks, v: int) -> Keys:
    """One block a column, 64 points a word."""
    incidence = np.zeros((len(blocks), -(-v // 64) * 64), dtype=np.bool_)
    np.put_along_axis(incidence, blocks, True, axis=1)
    return np.ascontiguousarray(np.packbits(incidence, axis=1).view(np.uint64).T)

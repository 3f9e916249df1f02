"""Sets of points as the rows of an array."""

from collections.abc import Iterator, Sequence
from math import comb

import numpy as np

from balpack.constructions.plan import Array

_AT_ONCE = 4_000_000  # entries of a scratch array


def subsets(n: int, size: int) -> Array:
    """Every subset of 0 … n-1 of this size, each row increasing.

    >>> subsets(4, 2).tolist()
    [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]]
    """
    if size > n:
        return np.empty((0, size), np.int32)
    if 2 * size > n:
        return complements(subsets(n, n - size), n)
    rows = np.empty((1, 0), np.int32)
    for column in range(size):
        first = rows[:, -1] + 1 if column else np.zeros(1, np.int32)
        choices = n - size + column + 1 - first
        following = np.arange(choices.sum()) - np.repeat(
            choices.cumsum() - choices - first, choices
        )
        rows = np.column_stack([np.repeat(rows, choices, axis=0), following.astype(np.int32)])
    return rows


def subset_batches(n: int, size: int) -> Iterator[Array]:
    """`subsets(n, size)` in pieces of bounded memory."""
    if comb(n, size) * size <= _AT_ONCE:
        yield subsets(n, size)
        return
    for last in range(size - 1, n):
        for rows in subset_batches(last, size - 1):
            yield np.column_stack([rows, np.full(len(rows), last, np.int32)])


def complements(rows: Array, n: int) -> Array:
    """For each row, the points of 0 … n-1 outside it."""
    outside = np.ones((len(rows), n), bool)
    np.put_along_axis(outside, rows, False, axis=1)
    points = np.broadcast_to(np.arange(n, dtype=np.int32), outside.shape)
    return points[outside].reshape(len(rows), n - rows.shape[1])


def join(plus: Sequence[Array], minus: Sequence[Array], offset: int) -> Array:
    """Each block of a plus class beside each of the matching minus class, moved up by `offset`."""
    pairs = list(zip(plus, minus, strict=True))
    a, b = plus[0].shape[1], minus[0].shape[1]
    rows = np.empty((sum(len(left) * len(right) for left, right in pairs), a + b), np.int32)
    start = 0
    for left, right in pairs:
        stop = start + len(left) * len(right)
        part = rows[start:stop].reshape(len(left), len(right), a + b)
        part[:, :, :a] = left[:, None]
        part[:, :, a:] = right + offset
        start = stop
    return rows


def rotation(n: int, step: int = 1, fixed: int = 0) -> Array:
    """The permutation x → x + step of Z_n, followed by some fixed points."""
    return np.concatenate([(np.arange(n) + step) % n, np.arange(n, n + fixed)])


def side_by_side(*permutations: Array) -> Array:
    """One permutation that acts as each of these on consecutive ranges of points."""
    starts = np.cumsum([0, *map(len, permutations[:-1])])
    return np.concatenate([g + start for g, start in zip(permutations, starts, strict=True)])

"""Try every labelling of a few points at once, in whole-number arithmetic and with no solver."""

from collections.abc import Callable
from math import comb

import numpy as np
from numpy.typing import NDArray

from balpack.designs.labels import Problem, Send

MOST_POINTS = 24

Counts = NDArray[np.uint32]


def enumerate_labellings(problem: Problem, send: Send) -> None:
    """Send the best labelling for each aim, and the two optima."""
    count = _counter(problem)
    plus = np.bitwise_count(np.arange(2**problem.v, dtype=np.uint32))
    allowed = (plus >= max(problem.fewest, 0)) & (plus <= min(problem.most, problem.v))
    for d in range(1, problem.v + 2):
        good = count(d)
        good *= allowed
        best = int(np.argmax((good == good.max()) & allowed))
        send((best >> np.arange(problem.v)) & 1 == 1)
        if d == 1:
            send(("subfamily", int(good[best])))
        if good[best] == len(problem.sizes):
            break
        send(("discrepancy", d + 1))
    send(("enumerated", int(allowed.sum())))


def _counter(problem: Problem) -> Callable[[int], Counts]:
    """For a d, the number of blocks with |sum| ≤ d under each set X of plus points, by bit mask.

    Whether a block B counts is a function f of |B ∩ X|. By Newton's formula f(m) is the sum of
    C(m, j) Δ^j f(0), so it is the sum of Δ^|S| f(0) over the subsets S of B ∩ X. Hence give each
    S that weight for each block that contains it, and sum over the subsets of X. The arithmetic
    is modulo 2^32, which the true counts never reach.
    """
    masks = np.add.reduceat(1 << problem.entries.astype(np.int64), problem.starts[:-1])
    weight = np.bitwise_count(np.arange(2**problem.v, dtype=np.uint32))

    def count(d: int) -> Counts:
        total = np.zeros(2**problem.v, np.uint32)
        for k in np.unique(problem.sizes).tolist():
            containing = np.zeros_like(total)
            np.add.at(containing, masks[problem.sizes == k], 1)
            _accumulate(containing[::-1])  # reversing the masks complements the sets
            differences = [
                sum((-1) ** (j - m) * comb(j, m) for m in range(j + 1) if abs(2 * m - k) <= d)
                for j in range(problem.v + 1)
            ]
            containing *= np.array([x % 2**32 for x in differences], np.uint32)[weight]
            total += containing
        _accumulate(total)
        return total

    return count


def _accumulate(values: Counts) -> None:
    """Replace the value at each set by the sum over its subsets, one point at a time."""
    for point in range(len(values).bit_length() - 1):
        halves = values.reshape(-1, 2, 1 << point)
        if point < 3:  # numpy is slow on rows so short, and quick on long strided columns
            for column in range(1 << point):
                halves[:, 1, column] += halves[:, 0, column]
        else:
            halves[:, 1] += halves[:, 0]

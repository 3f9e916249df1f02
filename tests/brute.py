"""Brute force from the definitions. It shares nothing with the package."""

from functools import cache
from itertools import combinations


def allowed_blocks(k, p, q, counts):
    return [
        frozenset(block)
        for block in combinations(range(p + q), k)
        if sum(x < p for x in block) in counts
    ]


def _fitting(blocks, t):
    return [sum(1 << j for j, b in enumerate(blocks) if len(a & b) < t) for a in blocks]


def largest(blocks, t):
    """The size of the largest packing among these blocks."""
    fitting = _fitting(blocks, t)

    @cache
    def best(left):
        if not left:
            return 0
        i = left.bit_length() - 1
        return max(best(left ^ 1 << i), 1 + best(left & fitting[i]))

    return best((1 << len(blocks)) - 1)


def labelled_packings(blocks, t, size):
    """The number of packings of this size among these blocks."""
    fitting = _fitting(blocks, t)

    @cache
    def count(left, need):
        if need == 0 or left.bit_count() < need:
            return int(need == 0)
        i = left.bit_length() - 1
        return count(left ^ 1 << i, need) + count(left & fitting[i], need - 1)

    return count((1 << len(blocks)) - 1, size)


def value(t, k, v):
    """A(t,k,v), over every labelling up to the order of the points."""
    balanced = [a for a in range(k + 1) if abs(2 * a - k) <= 1]
    return max(largest(allowed_blocks(k, p, v - p, balanced), t) for p in range(v + 1))

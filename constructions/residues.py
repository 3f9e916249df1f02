"""Subsets of Z_n sorted by their sum: how many have each sum, and which they are.

Two subsets of one size with the same sum cannot differ in one point only, so each class is a
packing with t one less than the block size.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import comb

import numpy as np

from balpack.constructions.arithmetic import divisors, ramanujan, sign
from balpack.constructions.plan import Array
from balpack.constructions.subsets import complements, subset_batches


@lru_cache(maxsize=4096)
def character_sums(n: int, size: int, zero: bool = True) -> tuple[int, ...]:
    """For each divisor d of n, the sum of ω^(sum of S) over the subsets S, where ω has order d.

    It is the coefficient of z^size in Π(1 + z ω^x) = (1 - (-z)^d)^(n/d). Without `zero` the
    subsets avoid 0, which divides the product by 1 + z.
    """
    return tuple(
        sign(size + size // d) * comb(n // d - (not zero), size // d)
        if not zero or size % d == 0
        else 0
        for d in divisors(n)
    )


def counts_by_sum(n: int, characters: Sequence[int]) -> dict[int, int]:
    """Fourier inversion: for each divisor g of n, the count for any sum r with gcd(r, n) = g."""
    terms = [(d, value) for d, value in zip(divisors(n), characters, strict=True) if value]
    return {g: sum(value * ramanujan(d, g) for d, value in terms) // n for g in divisors(n)}


def sum_classes(n: int, size: int, sums: Sequence[int]) -> list[Array]:
    """For each of the sums, the subsets of Z_n of this size that have it."""
    if 2 * size > n:
        rest = sum_classes(n, n - size, [n * (n - 1) // 2 - r for r in sums])
        return [complements(rows, n) for rows in rest]
    if size == 0:
        return [np.empty((int(r % n == 0), 0), np.int32) for r in sums]
    parts: list[list[Array]] = [[] for _ in sums]
    for heads in subset_batches(n - 1, size - 1):  # the sum then forces the largest point
        total, top = heads.sum(axis=1, dtype=np.int32), heads.max(axis=1, initial=-1)
        for part, r in zip(parts, sums, strict=True):
            last = (r % n - total) % n
            keep = last > top
            part.append(np.column_stack([heads[keep], last[keep]]))
    return [np.concatenate(part) for part in parts]

"""Orthogonal arrays of index one: n^t words of length k, any two agreeing in fewer than t places.

Read column i as group i, and such an array is a transversal design TD(t,k,n).
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from balpack.constructions.arithmetic import factorize
from balpack.constructions.fields import field
from balpack.constructions.plan import Array


def missing_factor(t: int, k: int, n: int) -> int | None:
    """A prime-power factor of n that is too small for TD(t,k,n), or None if it can be built."""
    if t == 1 or k <= t + 1:
        return None
    orders = (prime**exponent for prime, exponent in factorize(n))
    return next((q for q in orders if k > q + 1 + (t == 3 and q % 2 == 0)), None)


@lru_cache(maxsize=4096)
def order_at_most(t: int, k: int, n: int) -> int:
    """The largest order up to n that can be built; 1 always can."""
    while missing_factor(t, k, n):
        n -= 1
    return n


def orthogonal_array(t: int, k: int, n: int) -> Array:
    if t == 1 or n == 1:
        return np.repeat(np.arange(n, dtype=np.int32)[:, None], k, axis=1)
    if k <= t + 1:
        free = np.column_stack(_digits(n, t))
        return free if k == t else np.column_stack([free, free.sum(axis=1, dtype=np.int32) % n])
    words = np.zeros((1, k), np.int32)
    for prime, exponent in factorize(n):  # MacNeish's product: a symbol is a tuple of symbols
        q = prime**exponent
        words = (words[:, None] * q + _extended_polynomials(t, k, q)).reshape(-1, k)
    return words


def translation(t: int, k: int, n: int) -> Array:
    """A permutation of the k·n points that keeps the design: add one word to every word."""
    points = np.tile(np.arange(n), (k, 1))
    if t == 1 or k <= t + 1:
        moved = slice(None) if t == 1 else [0, -1]
        points[moved] = (points[moved] + 1) % n
    elif n > 1:  # the polynomial 1, in the last field of the product
        prime, exponent = factorize(n)[-1]
        finite = points[: prime**exponent]
        finite += (finite + 1) % prime - finite % prime
    return np.asarray((points + n * np.arange(k)[:, None]).ravel())


def polynomial_values(t: int, q: int, places: Sequence[int]) -> Array:
    """The values at `places` of every polynomial over GF(q) of degree below t."""
    gf, elements = field(q), np.arange(q, dtype=np.int32)
    words = np.empty((q**t, len(places)), np.int32)
    for column, place in enumerate(places):
        values: Array = elements
        for _ in range(t - 1):  # Horner's rule, for all choices of the next coefficient at once
            values = gf.add(gf.multiply(values, place)[:, None], elements).ravel()
        words[:, column] = values
    return words


def _extended_polynomials(t: int, k: int, q: int) -> Array:
    """Column q + 1 is the leading coefficient. For t = 3 and even q, the next is one too."""
    words = polynomial_values(t, q, range(min(k, q)))
    return np.column_stack([words, *_digits(q, t)[: k - q]]) if k > q else words


def _digits(n: int, length: int) -> list[Array]:
    """The columns of all words of this length, the most significant first."""
    numbers = np.arange(n**length, dtype=np.int32)
    return [numbers // n**i % n for i in reversed(range(length))]


def as_blocks(words: Array, n: int) -> Array:
    """Symbol x of column i becomes the point i·n + x."""
    return words + n * np.arange(words.shape[1], dtype=np.int32)

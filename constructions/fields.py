"""Finite fields, with arithmetic on whole arrays."""

from functools import lru_cache

import numpy as np

from balpack.constructions.arithmetic import factorize
from balpack.constructions.plan import Array


class Field:
    """GF(q). An element is a number below q, whose digits in base p are its coefficients.

    >>> gf4 = field(4)
    >>> gf4.powers.tolist(), int(gf4.multiply(2, 3)), int(gf4.add(2, 3))
    ([1, 2, 3], 1, 1)
    """

    def __init__(self, q: int) -> None:
        ((self.prime, self.degree),) = factorize(q)
        self.order = q
        self.powers = self._primitive_powers()
        """1, ξ, ξ², … for a primitive element ξ."""
        self._log = np.zeros(q, np.int32)
        self._log[self.powers] = np.arange(q - 1)

    def add(self, x: Array | int, y: Array | int) -> Array:
        if self.prime == 2:
            return np.asarray(x ^ y)
        places = [self.prime**i for i in range(self.degree)]
        return np.asarray(sum((x // at + y // at) % self.prime * at for at in places))

    def multiply(self, x: Array | int, y: Array | int) -> Array:
        product = self.powers[(self._log[x] + self._log[y]) % (self.order - 1)]
        return np.asarray(product * ((x != 0) & (y != 0)))

    def _primitive_powers(self) -> Array:
        """Try each rule ξ^degree = tail until the powers of ξ run through all q - 1 units."""
        q, p = self.order, self.prime
        places = p ** np.arange(self.degree)
        top, rest = np.divmod(np.arange(q), q // p)
        shifted = (rest * p)[:, None] // places
        for tail in range(1, q):
            times_xi = ((shifted + top[:, None] * (tail // places)) % p @ places).tolist()
            powers = [1]
            while len(powers) < q and times_xi[powers[-1]] != 1:
                powers.append(times_xi[powers[-1]])
            if len(powers) == q - 1:
                return np.array(powers, np.int32)
        raise AssertionError("every finite field has a primitive element")


@lru_cache(maxsize=64)
def field(q: int) -> Field:
    return Field(q)

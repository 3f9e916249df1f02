"""The little number theory that the constructions need, on numbers up to the limit on v."""

from functools import cache
from math import gcd, prod


@cache
def factorize(n: int) -> tuple[tuple[int, int], ...]:
    """The (prime, exponent) pairs of n.

    >>> factorize(360)
    ((2, 3), (3, 2), (5, 1))
    """
    factors, prime = [], 2
    while prime * prime <= n:
        exponent = 0
        while n % prime == 0:
            n, exponent = n // prime, exponent + 1
        if exponent:
            factors.append((prime, exponent))
        prime += 1
    return (*factors, (n, 1)) if n > 1 else tuple(factors)


def is_prime_power(n: int) -> bool:
    return len(factorize(n)) == 1


def is_power_of_two(n: int) -> bool:
    return n.bit_count() == 1


@cache
def divisors(n: int) -> tuple[int, ...]:
    found = [1]
    for prime, exponent in factorize(n):
        found = [d * prime**e for d in found for e in range(exponent + 1)]
    return tuple(sorted(found))


def totient(n: int) -> int:
    return prod((prime - 1) * prime ** (exponent - 1) for prime, exponent in factorize(n))


@cache
def ramanujan(d: int, r: int) -> int:
    """The sum of the r-th powers of the primitive d-th roots of unity, by Hölder's formula."""
    rest = d // gcd(d, r)
    if any(exponent > 1 for _, exponent in factorize(rest)):
        return 0
    return sign(len(factorize(rest))) * totient(d) // totient(rest)


def sign(exponent: int) -> int:
    return -1 if exponent % 2 else 1


def ceil_div(a: int, b: int) -> int:
    return -(-a // b)

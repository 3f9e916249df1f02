"""The ingredients of the product: all subsets of one size, split into packings.

Within a class, two subsets differ in at least two points.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from math import gcd

import numpy as np

from balpack.constructions import large_sets
from balpack.constructions.arithmetic import totient
from balpack.constructions.plan import Array, plural
from balpack.constructions.residues import character_sums, counts_by_sum, sum_classes
from balpack.constructions.subsets import complements, rotation


@dataclass(frozen=True)
class Partition:
    name: str
    runs: tuple[tuple[int, int], ...]
    """(blocks in a class, number of such classes), the largest classes first."""
    classes: Callable[[int], list[Array]]
    """Builds that many classes, in the order of `runs`."""
    shift: Callable[[], Array | None] = lambda: None
    """A permutation that takes each class to the next, cyclically, if one is known."""

    @property
    def count(self) -> int:
        return sum(classes for _, classes in self.runs)


@lru_cache(maxsize=4096)
def partition(n: int, size: int) -> Partition:
    """The partition with the fewest classes that is built here."""
    if 2 * size > n and not (size == 3 and large_sets.recipe(n)):
        rest = partition(n, n - size)
        return Partition(
            f"complements of {rest.name}" if size < n else "the whole side",
            rest.runs,
            lambda count: [complements(rows, n) for rows in rest.classes(count)],
            rest.shift,
        )
    if size == 0:
        return Partition("the empty set", ((1, 1),), lambda _: [np.empty((1, 0), np.int32)])
    if size == 1:
        return Partition(
            plural(n, "single point"),
            ((1, n),),
            lambda count: list(np.arange(count, dtype=np.int32).reshape(-1, 1, 1)),
            lambda: rotation(n),
        )
    if size == 2:
        return factorization(n)
    if size == 3 and (large_sets.recipe(n) or large_sets.recipe(n + 1)):
        return _triples(n)
    return _by_sum(n, size)


def factorization(n: int) -> Partition:
    """The round-robin 1-factorization of K_n; for odd n, the near-1-factorization."""
    cycle = n - 1 + n % 2

    def classes(count: int) -> list[Array]:
        centre = np.arange(count, dtype=np.int32)[:, None]
        reach = np.arange(n % 2, (cycle + 1) // 2, dtype=np.int32)
        other = np.where(reach, (centre - reach) % cycle, cycle)
        return list(np.stack([(centre + reach) % cycle, other], axis=-1))

    name = f"a {'near-' * (n % 2)}1-factorization of K_{n}"
    return Partition(name, ((n // 2, cycle),), classes, lambda: rotation(cycle, fixed=n - cycle))


def _triples(n: int) -> Partition:
    """A large set of order n, or one of order n + 1 without its last point."""
    order = n | 1

    def shift() -> Array | None:
        moved = large_sets.shift(order)
        return None if moved is None else moved[:n]

    return Partition(
        f"a large set of STS({order})" + " less a point" * (order > n),
        ((n * (n - 1) * (n - 2) // 6 // (order - 2), order - 2),),
        lambda count: [rows[rows.max(axis=1) < n] for rows in large_sets.systems(order, count)],
        shift,
    )


def _by_sum(n: int, size: int) -> Partition:
    counts = counts_by_sum(n, character_sums(n, size))

    def classes(count: int) -> list[Array]:
        return sum_classes(n, size, sorted(range(n), key=lambda r: -counts[gcd(r, n)])[:count])

    runs = sorted(((blocks, totient(n // g)) for g, blocks in counts.items()), reverse=True)
    return Partition(f"the {size}-subsets of Z_{n} by sum", tuple(runs), classes)

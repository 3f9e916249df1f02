"""Large sets of Steiner triple systems: all triples of v points, split into v - 2 systems."""

from functools import cache

import numpy as np

from balpack.constructions.arithmetic import factorize, totient
from balpack.constructions.plan import Array, need
from balpack.constructions.residues import sum_classes
from balpack.constructions.stored import stored
from balpack.constructions.subsets import rotation, subsets
from balpack.core.errors import InternalError
from balpack.core.limits import parameters, require_room
from balpack.core.orbits import develop
from balpack.core.overlap import find_overlap
from balpack.core.packing import Packing

SCHREIBER_WILSON, STORED, TRIPLING = "Schreiber–Wilson", "stored base system", "tripling"


@cache
def recipe(v: int) -> str | None:
    """How the large set of order v is built, or None if no construction here reaches it."""
    if v < 3 or v % 6 not in (1, 3):
        return None
    if two_has_odd_order(v - 2):
        return SCHREIBER_WILSON
    if str(v) in stored("large_sets"):
        return STORED
    return TRIPLING if v % 3 == 0 and recipe(v // 3) else None


def two_has_odd_order(n: int) -> bool:
    """Whether 2 has odd order modulo the odd number n."""
    units = totient(n)
    return pow(2, units // 2 ** dict(factorize(units)).get(2, 0), n) == 1 % n


def require_order(v: int) -> None:
    need(v >= 3 and v % 6 in (1, 3), f"an order ≡ 1 or 3 (mod 6) for the large set, not {v}")
    need(v != 7, "a large set of order 7, and none exists")
    need(recipe(v), f"a large set of order {v}, which none of the constructions here reaches")


def systems(v: int, count: int) -> Array:
    """The first `count` systems of the large set, as an array: system, triple, point."""
    if recipe(v) == TRIPLING:
        return _triple(v // 3, count)
    base = _schreiber_wilson(v - 2) if recipe(v) == SCHREIBER_WILSON else _stored_base(v)
    steps = np.arange(count, dtype=np.int32)[:, None, None]
    return np.where(base < v - 2, (base + steps) % (v - 2), base)


def shift(v: int) -> Array | None:
    """A permutation that takes each system to the next, where there is one."""
    return None if recipe(v) == TRIPLING else rotation(v - 2, fixed=2)


def _schreiber_wilson(n: int) -> Array:
    """The base system on Z_n and two fixed points n and n + 1.

    The triples with sum 0 miss only the pairs {x, -2x}. Each takes a fixed point, chosen by a
    colour of x that flips under x → -2x, so that no pair is covered twice, and under x → -x,
    so that no two triples are translates. It exists as -1 is not a power of 2.
    """
    colour: dict[int, int] = {}
    for start in range(1, n):
        x = start
        while x not in colour:
            colour[x], colour[n - x] = 0, 1
            x = 2 * x % n
    rest = [(0, n, n + 1), *((x, -2 * x % n, n + c) for x, c in colour.items())]
    zero_sum = sum_classes(n, 3, [0]) if n > 1 else []
    return np.concatenate([*zero_sum, np.array(rest, np.int32)])


def multiplier_map(v: int, multiplier: int, swap: bool) -> list[int]:
    """x → multiplier · x on Z_(v-2), keeping or swapping the two fixed points."""
    return [x * multiplier % (v - 2) for x in range(v - 2)] + [v - 2 + swap, v - 1 - swap]


def _stored_base(v: int) -> Array:
    entry = stored("large_sets")[str(v)]
    generator = multiplier_map(v, entry["multiplier"], entry["swap"])
    return np.array(develop([generator], entry["triples"], v), np.int32)


def _triple(n: int, count: int) -> Array:
    """From order n to 3n, on three layers of Z_n.

    The triples (x, y, z) across the layers form n Latin squares x - 2y + z = c. Those with
    c ≥ 2 each join one old system on every layer. Squares 0 and 1 are each cut into n parallel
    classes; a class is completed by giving each pair within a layer its shifted midpoint in the
    next layer (square 0) or in the one before (square 1), as in Bose's triple systems.
    """
    x, y = np.divmod(np.arange(n * n, dtype=np.int32), n)
    found = [
        np.concatenate([old, old + n, old + 2 * n, _across(n, x, y, c + 2 * y - x)])
        for c, old in enumerate(systems(n, min(count, n - 2)), 2)
    ]
    pairs, line = subsets(n, 2), np.arange(n, dtype=np.int32)
    middle = pairs.sum(axis=1, dtype=np.int32) * ((n + 1) // 2) % n
    for index in range(count - len(found)):
        c, s = divmod(index, n)
        parts = [_across(n, line, line + s, line + 2 * s + c)]
        for layer, step in enumerate((s, s + c, -2 * s - c)):
            here, there = layer * n, (layer + 1) % 3 * n
            if c:
                here, there, step = there, here, -step
            parts.append(np.column_stack([pairs + here, (middle + step) % n + there]))
        found.append(np.concatenate(parts))
    return np.array(found, np.int32)


def _across(n: int, x: Array, y: Array, z: Array) -> Array:
    return np.column_stack([x % n, y % n + n, z % n + 2 * n])


def large_set(v: int) -> tuple[Packing, ...]:
    """v - 2 Steiner triple systems on v points, no two with a triple in common.

    >>> [system.size for system in large_set(9)]
    [12, 12, 12, 12, 12, 12, 12]
    """
    _, _, v = parameters(2, 3, v)
    require_order(v)
    require_room(v * (v - 1) * (v - 2) // 6, 3)
    found = tuple(Packing(2, 3, v, system) for system in systems(v, v - 2))
    if find_overlap(np.concatenate([system.array for system in found]), 3):
        raise InternalError(f"two systems of the large set of order {v} share a triple")
    return found

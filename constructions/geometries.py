"""The balanced part of a Steiner system, under the best labelling found.

Points are deleted if the system has too many, and left unused if it has too few. Labellings of
the small systems are stored. Any other is searched for while building, until it keeps at least
as many blocks as an average labelling does.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from math import comb

import numpy as np

from balpack.constructions import labelling, steiner
from balpack.constructions.arithmetic import ceil_div, is_power_of_two, is_prime_power
from balpack.constructions.plan import (
    Array,
    Draft,
    Plan,
    embed,
    largest,
    need,
    plural,
    unused,
)
from balpack.constructions.stored import stored
from balpack.core.shape import Shape

STATE_LETTERS = "+-."
_SEARCH_ENTRIES = 30_000_000  # the entries that one search while building may visit
_SEARCH_STEPS = 60


@dataclass(frozen=True)
class Geometry:
    name: str
    t: int
    k: int
    v: int
    blocks: Callable[[], Array]
    group: int = 0
    """If not 0, the first k ranges of this many points are the groups of a transversal design."""

    @property
    def size(self) -> int:
        return comb(self.v, self.t) // comb(self.k, self.t)


@cache
def witt_designs() -> tuple[Geometry, ...]:
    sizes = [(5, 8, 24), (4, 7, 23), (3, 6, 22), (5, 6, 12), (4, 5, 11)]
    return tuple(
        Geometry(f"Witt design S({t},{k},{v})", t, k, v, partial(steiner.witt, v))
        for t, k, v in sizes
    )


def planes(k: int) -> list[Geometry]:
    found = []
    if is_prime_power(q := k - 1):
        build = partial(steiner.projective_plane, q)
        found.append(Geometry(f"projective plane PG(2,{q})", 2, k, q * q + k, build, q))
    if k > 2 and is_prime_power(k):
        build = partial(steiner.affine_plane, k)
        found.append(Geometry(f"affine plane AG(2,{k})", 2, k, k * k, build, k))
    return found


def inversive_planes(k: int) -> list[Geometry]:
    q = k - 1
    if q < 3 or not is_prime_power(q):
        return []
    build = partial(steiner.inversive_plane, q)
    return [Geometry(f"inversive plane S(3,{k},{q * q + 1})", 3, k, q * q + 1, build)]


def plan_witt(shape: Shape, seed: int = 0) -> Plan:
    found = [g for g in witt_designs() if (g.t, g.k) == (shape.t, shape.k)]
    need(found, "(t,k) = (5,8), (4,7), (3,6), (5,6) or (4,5)")
    return _best_part(found, shape, seed)


def plan_plane(shape: Shape, seed: int = 0) -> Plan:
    need(shape.t == 2, "t = 2")
    found = planes(shape.k)
    need(found, "k or k - 1 to be a prime power, and k ≥ 3")
    return _best_part(found, shape, seed)


def plan_inversive(shape: Shape, seed: int = 0) -> Plan:
    need(shape.t == 3, "t = 3")
    found = inversive_planes(shape.k)
    need(found, "k - 1 to be a prime power, and k ≥ 4")
    return _best_part(found, shape, seed)


def plan_ordinary(shape: Shape, seed: int = 0) -> Plan:
    """The triple and quadruple systems that exist for endlessly many v; best without labels."""
    need(shape.q == 0, "an ordinary packing, without labels")
    v = shape.v
    if (shape.t, shape.k) == (2, 3):
        need(v % 6 in (1, 3), "v ≡ 1 or 3 (mod 6)")
        build = steiner.triple_system
    else:
        need((shape.t, shape.k) == (3, 4), "(t,k) = (2,3) or (3,4)")
        need(is_power_of_two(v), "v to be a power of 2")
        build = steiner.boolean_quadruples
    size = comb(v, shape.t) // shape.k
    name = f"Steiner system S({shape.t},{shape.k},{v})"
    return Plan(shape, size, name, lambda: Draft(build(v)))


def _best_part(geometries: list[Geometry], shape: Shape, seed: int) -> Plan:
    plans = [
        _part(geometry, inner, shape, seed)
        for geometry in geometries
        if 2 * shape.v >= geometry.v
        for inner in _inner_shapes(geometry, shape)
    ]
    smallest = min(geometries, key=lambda geometry: geometry.v)
    need(plans, f"v ≥ {ceil_div(smallest.v, 2)}, half the points of the {smallest.name}")
    need(largest(plans).size, f"more points of each colour, to keep a block of the {smallest.name}")
    return largest(plans)


def _inner_shapes(geometry: Geometry, shape: Shape) -> list[Shape]:
    """The ways worth trying to share the system's points between the colours."""
    v = min(shape.v, geometry.v)
    low, high = max(0, v - shape.q), min(shape.p, v)
    wishes = [v * a // shape.k + d for a in shape.counts for d in (0, 1)] + [(v + 1) // 2]
    sides = sorted({min(max(p, low), high) for p in wishes})
    return [inner for p in sides if (inner := replace(shape, p=p, q=v - p)).counts]


def storage_key(shape: Shape) -> str | None:
    """Where a shape's labelling is kept: only balanced and ordinary shapes have one."""
    if shape.q and shape != Shape.balanced(shape.t, shape.k, shape.p, shape.q):
        return None
    return f"{max(shape.p, shape.q)},{min(shape.p, shape.q)}"


def _part(geometry: Geometry, inner: Shape, shape: Shape, seed: int) -> Plan:
    known = stored("labellings").get(geometry.name, {}).get(storage_key(inner))
    size, start = (known[0], None) if known else guarantee(geometry, inner)

    def draft() -> Draft:
        rows = geometry.blocks()
        if known:
            letters = STATE_LETTERS if inner.p >= inner.q else "-+."
            states: Array = np.array([letters.index(letter) for letter in known[1]])
        else:
            steps = min(_SEARCH_STEPS + geometry.v, _SEARCH_ENTRIES // rows.size)
            rng, found = np.random.default_rng(abs(seed)), -1
            while found < size:
                first = starting_states(geometry, inner, start, rng)
                found, states = labelling.improve(rows, first, inner, steps, rng)
        return embed(Draft(labelling.kept(rows, states, inner)), inner.p, inner.q, shape)

    deleted = geometry.v - inner.v
    detail = ("balanced part of the " if shape.q else "") + geometry.name
    detail += f" less {plural(deleted, 'point')}" if deleted else unused(shape.v - inner.v)
    exact = bool(known) or size == geometry.size
    return Plan(shape, size, detail, draft, exact, geometry.size * geometry.k)


def guarantee(geometry: Geometry, shape: Shape) -> tuple[int, int | None]:
    """Blocks that some labelling keeps and, if it labels whole groups, how many it makes plus."""
    n = geometry.group
    # Rounded down, since labellings above the mean may be too rare to find.
    mean = geometry.size * sum(shape.block_counts()) // comb(geometry.v, geometry.k)
    for a in shape.counts:
        if n * n > mean and shape.p >= a * n and shape.q >= (shape.k - a) * n:
            return n * n, a
    return mean, None


def starting_states(
    geometry: Geometry, shape: Shape, plus_groups: int | None, rng: np.random.Generator
) -> Array:
    counts = np.array([shape.p, shape.q, geometry.v - shape.v])
    if plus_groups is None:
        return rng.permutation(np.repeat(np.arange(3), counts))
    grouped = geometry.group * np.array([plus_groups, shape.k - plus_groups, 0])
    return np.repeat(np.tile(np.arange(3), 2), np.concatenate([grouped, counts - grouped]))

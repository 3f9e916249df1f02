"""Fields, subsets, partitions, Steiner systems, large sets, and what is stored."""

from collections import Counter
from itertools import combinations
from math import comb, gcd

import numpy as np
import pytest

from balpack import Packing
from balpack.constructions import (
    NotApplicableError,
    geometries,
    large_set,
    large_sets,
    residues,
    search,
    steiner,
    subsets,
)
from balpack.constructions.arithmetic import is_prime_power
from balpack.constructions.fields import field
from balpack.constructions.partitions import partition
from balpack.constructions.stored import stored


def as_sets(rows):
    return sorted(tuple(sorted(row)) for row in rows.tolist())


@pytest.mark.parametrize("q", [q for q in range(2, 33) if is_prime_power(q)])
def test_field_axioms(q):
    gf = field(q)
    x, y, z = np.meshgrid(*[np.arange(q)] * 3)
    add, mul = gf.add, gf.multiply
    assert (mul(x, add(y, z)) == add(mul(x, y), mul(x, z))).all()
    assert (add(x, add(y, z)) == add(add(x, y), z)).all()
    assert sorted(gf.powers) == list(range(1, q))


def test_subsets_are_all_there_even_in_small_batches(monkeypatch):
    monkeypatch.setattr(subsets, "_AT_ONCE", 12)
    for n in range(9):
        for size in range(n + 2):
            expected = list(combinations(range(n), size))
            assert as_sets(subsets.subsets(n, size)) == expected
            assert as_sets(np.concatenate(list(subsets.subset_batches(n, size)))) == expected


@pytest.mark.parametrize("zero", [True, False])
def test_counts_by_sum_match_enumeration(zero):
    for n in range(1, 13):
        for size in range(n + zero):
            found = Counter(sum(s) % n for s in combinations(range(not zero, n), size))
            counts = residues.counts_by_sum(n, residues.character_sums(n, size, zero))
            assert [counts[gcd(r, n)] for r in range(n)] == [found[r] for r in range(n)]


@pytest.mark.parametrize("n", range(1, 16))
def test_partitions_split_all_subsets_into_packings(n):
    for size in range(1, n + 1):
        chosen = partition(n, size)
        classes = chosen.classes(chosen.count)
        assert [len(c) for c in classes] == [b for b, many in chosen.runs for _ in range(many)]
        assert Packing(size, size, n, np.concatenate(classes)).size == comb(n, size)
        for rows in classes if size > 1 else ():
            assert Packing(size - 1, size, n, rows).size == len(rows)


def test_steiner_systems_are_complete():
    systems = list(geometries.witt_designs())
    for k in range(3, 11):
        systems += geometries.planes(k) + geometries.inversive_planes(k)
    for g in systems:
        assert Packing(g.t, g.k, g.v, g.blocks()).size * comb(g.k, g.t) == comb(g.v, g.t)
    for v in (v for v in range(3, 100) if v % 6 in (1, 3)):
        assert Packing(2, 3, v, steiner.triple_system(v)).size * 3 == comb(v, 2)
    for v in (4, 8, 16, 32):
        assert Packing(3, 4, v, steiner.boolean_quadruples(v)).size * 4 == comb(v, 3)


ORDERS = [3, 9, 13, 15, 19, 21, 25, 27, 31, 33, 39, 43, 45, 49, 51, 57, 63, 73, 75, 81]


def test_the_orders_that_are_reached():
    assert [v for v in range(85) if large_sets.recipe(v)] == ORDERS


@pytest.mark.parametrize("v", ORDERS)
def test_large_sets_hold_every_triple_once(v):
    systems = large_set(v)
    assert [system.size for system in systems] == [v * (v - 1) // 6] * (v - 2)
    assert len(np.unique(np.concatenate([s.array for s in systems]) @ [v * v, v, 1])) == comb(v, 3)


@pytest.mark.parametrize(
    ("v", "reason"), [(7, "none exists"), (11, "1 or 3"), (37, "none of the constructions")]
)
def test_a_missing_large_set_says_why(v, reason):
    with pytest.raises(NotApplicableError, match=reason):
        large_set(v)


def test_the_search_finds_a_large_set_again_and_none_of_order_7(monkeypatch):
    assert search.find_large_set(7, 1) is None
    monkeypatch.setitem(stored("large_sets"), "15", search.find_large_set(15, 4))
    assert len(large_set(15)) == 13


def test_each_stored_labelling_keeps_the_blocks_it_says():
    for geometry in search.stored_geometries():
        entries, blocks = stored("labellings")[geometry.name], geometry.blocks()
        shapes = list(search.stored_shapes(geometry))
        assert list(entries) == [geometries.storage_key(shape) for shape in shapes]
        for shape, (size, letters) in zip(shapes, entries.values(), strict=True):
            assert (letters.count("+"), letters.count("-")) == (shape.p, shape.q)
            sums = np.array([{"+": 1, "-": 0, ".": 99}[x] for x in letters])[blocks].sum(axis=1)
            assert np.isin(sums, shape.counts).sum() == size


def test_the_search_finds_the_dodecad_again():
    witt = geometries.witt_designs()[0]
    assert search.find_labelling(witt, next(search.stored_shapes(witt)))[0] == 495

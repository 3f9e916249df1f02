"""Promised sizes against built ones, and the choice of the best."""

import subprocess
import sys
import time
from itertools import combinations
from math import comb

import pytest

from balpack import BalpackError, InternalError, LimitError, construct, list_constructions
from balpack.constructions import best, best_size, catalogue, plan
from balpack.constructions.subsets import subsets
from balpack.core.orbits import base_blocks
from balpack.core.shape import Shape, splits


def assert_valid(packing):
    """From the definition, with none of the library's checking."""
    parts = [part for block in packing.blocks for part in combinations(block, packing.t)]
    assert len(set(parts)) == len(parts)
    for block in packing.blocks if packing.labelled else ():
        assert abs(2 * len(set(block) & set(packing.plus)) - packing.k) <= 1


def assert_promises_kept(t, k, v, split=None, unbalanced=False):
    for _, promised in catalogue.ranked(catalogue.shapes_for(t, k, v, split, unbalanced)):
        packing = promised.build(not unbalanced)
        assert (packing.t, packing.k, packing.v) == (t, k, v)
        assert packing.size == promised.size if promised.exact else packing.size >= promised.size
        assert len(base_blocks(packing)[0]) == len(packing.symmetries)
        assert split is None or split in packing.split


@pytest.mark.parametrize("v", range(1, 10))
def test_every_construction_keeps_its_promise_on_small_cells(v):
    for k in range(1, v + 1):
        for t in range(1, k + 1):
            assert_promises_kept(t, k, v)
            assert_promises_kept(t, k, v, unbalanced=True)


@pytest.mark.parametrize(
    "cell", [(2, 4, 15), (3, 5, 16), (3, 6, 21), (4, 7, 22), (5, 8, 23), (7, 8, 14), (5, 6, 19)]
)
def test_every_construction_keeps_its_promise_on_larger_cells(cell):
    assert_promises_kept(*cell, unbalanced=True)
    for shape in splits(*cell)[::2]:
        assert_promises_kept(*cell, split=shape.p)


@pytest.mark.parametrize("v", range(1, 9))
def test_best_is_valid_for_every_split(v):
    for k in range(1, v + 1):
        for t in range(1, k + 1):
            for shape in splits(t, k, v):
                packing = best(t, k, v, split=shape.q).packing
                assert_valid(packing)
                assert packing.split == (shape.p, shape.q)
                assert packing.size >= (sum(shape.block_counts()) if t == k else 1)


def test_the_extremes_are_optimal():
    for v in range(1, 13):
        for k in range(1, v + 1):
            assert best_size(1, k, v) == v // k
            assert best_size(k, k, v) == max(sum(s.block_counts()) for s in splits(k, k, v))


@pytest.mark.parametrize(
    "cell", [(2, 3, 19), (3, 4, 16), (5, 8, 24), (4, 7, 23), (5, 6, 12), (2, 5, 21), (3, 5, 17)]
)
def test_without_labels_steiner_systems_are_whole(cell):
    t, k, v = cell
    packing = best(t, k, v, unbalanced=True).packing
    assert not packing.labelled
    assert packing.size == comb(v, t) // comb(k, t)


@pytest.mark.parametrize("cell", [(2, 3, 10_000), (20, 20, 100), (5, 16, 256), (499, 500, 1000)])
def test_a_passed_deadline_still_gives_a_small_packing(cell):
    packing = best(*cell, deadline=time.monotonic() - 1).packing
    assert (packing.t, packing.k, packing.v) == cell
    assert 1 < packing.size < min(best_size(*cell), 100_000)


def test_past_the_size_limit_best_uses_fewer_points(monkeypatch):
    monkeypatch.setattr(plan, "MAX_ENTRIES", 3 * 1250)
    built = best(2, 3, 1000)
    assert (built.size, built.packing.v) == (1250, 1000)


def test_a_family_inside_a_far_larger_enumeration_is_not_taken_for_small():
    shape = Shape(999, 1000, 502, 501, (500,))
    (chosen,) = (p for entry, p in catalogue.ranked([shape]) if entry.name == "sums")
    assert chosen.load >= 500 * comb(502, 2)


@pytest.mark.parametrize("cell", [(2, 3, 10_000), (10, 11, 900), (4, 32, 32 * 29)])
def test_construct_refuses_what_is_past_a_limit(cell):
    assert not list_constructions(*cell)[0].buildable
    with pytest.raises(LimitError):
        construct(*cell)


def test_a_broken_promise_is_an_internal_error():
    shape = Shape.ordinary(2, 2, 4)
    with pytest.raises(InternalError, match="6 blocks, not 5"):
        plan.Plan(shape, 5, "pairs", lambda: plan.Draft(subsets(4, 2))).build(False)
    with pytest.raises(InternalError, match="not balanced"):
        plan.Plan(shape, 6, "pairs", lambda: plan.Draft(subsets(4, 2))).build()


def test_listing_builds_nothing(monkeypatch):
    monkeypatch.setattr(plan.Draft, "__init__", None)
    offers = list_constructions(5, 8, 24)
    assert (offers[0].method, offers[0].size, offers[0].exact) == ("witt", 495, True)
    assert all(offer.description.startswith("needs ") for offer in offers if not offer.applies)


@pytest.mark.parametrize(
    "options", [{"split": 9}, {"split": -1}, {"split": 4.5}, {"split": 4, "unbalanced": True}]
)
def test_a_bad_split_is_refused(options):
    with pytest.raises(BalpackError, match="split"):
        best(2, 3, 9, **options)


def test_no_solver_library_is_loaded():
    code = (
        "import sys; from balpack.constructions import best; best(5, 6, 26); best(5, 8, 21);"
        "sys.exit(bool({'numba', 'ortools', 'pysat'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0

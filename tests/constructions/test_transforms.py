"""Shortening, deriving, lengthening and complementing, against their definitions."""

import random
from itertools import combinations

import pytest

from balpack import Packing
from balpack.constructions import NotApplicableError, complement, derive, lengthen, shorten


def is_balanced(block, plus):
    return plus is None or abs(2 * len(set(block) & set(plus)) - len(block)) <= 1


def random_packing(seed):
    rng = random.Random(seed)
    k = rng.randint(2, 5)
    t, v = rng.randint(2, k), rng.randint(2 * k - 1, 11)
    plus = rng.sample(range(v), v // 2 + rng.randint(-1, 1)) if seed % 4 else None
    candidates = [b for b in combinations(range(v), k) if is_balanced(b, plus)]
    blocks = []
    for block in rng.sample(candidates, min(len(candidates), 40)):
        if all(len(set(block) & set(other)) < t for other in blocks):
            blocks.append(block)
    return Packing(t, k, v, blocks, plus), plus


@pytest.mark.parametrize("seed", range(60))
def test_against_the_definitions(seed):
    packing, plus = random_packing(seed)
    t, k, v = packing.t, packing.k, packing.v
    shortened, derived = [], []
    for point in range(v):

        def down(block, point=point):
            return tuple(x - (x > point) for x in block if x != point)

        shortened.append(shorten(packing, point=point))
        derived.append(derive(packing, point=point))
        assert shortened[-1].blocks == tuple(down(b) for b in packing.blocks if point not in b)
        assert set(derived[-1].blocks) == {
            down(b) for b in packing.blocks if point in b and is_balanced(set(b) - {point}, plus)
        }
    assert shorten(packing).size == max(map(len, shortened))
    assert derive(packing).size == max(map(len, derived))

    others = {tuple(x for x in range(v) if x not in block) for block in packing.blocks}
    assert set(complement(packing).blocks) == {b for b in others if is_balanced(b, plus)}
    assert lengthen(packing, points=2).blocks == packing.blocks

    results = shorten(packing), derive(packing), lengthen(packing), complement(packing)
    assert [(r.t, r.k, r.v) for r in results] == [
        (t, k, v - 1), (t - 1, k - 1, v - 1), (t, k, v + 1), (v - 2 * k + t, v - k, v)
    ]  # fmt: skip
    assert {r.labelled for r in results} == {plus is not None}


def test_lengthening_evens_the_split():
    for plus in ([0], [1, 2, 3, 4]):
        packing = Packing(2, 2, 5, [[0, 1]], plus)
        assert [lengthen(packing, points=n).split for n in (1, 3, 5)] == [(4, 2), (4, 4), (5, 5)]


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: shorten(Packing(2, 3, 3, [[0, 1, 2]])), "v > k"),
        (lambda: shorten(Packing(2, 3, 4, [[0, 1, 2]]), point=4), "from 0 to 3"),
        (lambda: derive(Packing(1, 3, 4, [[0, 1, 2]])), "t > 1"),
        (lambda: complement(Packing(2, 3, 4, [[0, 1, 2]])), "v > 2k - t"),
        (lambda: lengthen(Packing(2, 3, 4, [[0, 1, 2]]), points=-1), "not -1"),
    ],
)
def test_what_cannot_be_done_is_named(call, reason):
    with pytest.raises(NotApplicableError, match=reason):
        call()

import random
from itertools import combinations

import numpy as np
import pytest

import balpack
from balpack.checker import family, meeting


@pytest.mark.parametrize("batch", [7, 2**22])
def test_both_methods_find_a_clash_exactly_when_there_is_one(batch, monkeypatch):
    monkeypatch.setattr(meeting, "_BATCH", batch)
    rng, outcomes = random.Random(batch), []
    for _ in range(200):
        v = rng.choice([8, 12, 20, 70, 130])
        k = rng.randint(1, 7)
        t = rng.randint(1, k)
        rows = [sorted(rng.sample(range(v), k)) for _ in range(rng.randint(2, 12))]
        pairs = combinations(range(len(rows)), 2)
        clashes = {(i, j) for i, j in pairs if len({*rows[i]} & {*rows[j]}) >= t}
        blocks = np.array(rows, dtype=np.int16)
        assert meeting.compare_subsets(blocks, t, v) in (clashes or {None})
        assert meeting.compare_pairs(blocks, t, v, len(rows)) in (clashes or {None})
        assert meeting.compare_pairs(blocks, t, v, 2) in (
            {c for c in clashes if c[0] < 2} or {None}
        )
        outcomes.append(bool(clashes))
    assert 50 < sum(outcomes) < 150


def test_equal_sums_alone_are_no_clash(monkeypatch):
    monkeypatch.setattr(meeting, "_sums", lambda values, size: np.zeros_like(values))
    assert meeting.compare_subsets(np.array([[0, 1, 2], [0, 3, 4]], dtype=np.int16), 2, 5) is None


@pytest.mark.parametrize(
    ("block", "fault"),
    [
        ([5, 4, 1, 0], "blocks 0 {0,1,4,5} and 11 {0,1,4,5} share 3 or more points"),
        ([0, 1, 4, 6], "share 3 or more points"),
        ([1, 1, 5, 6], "block 11 repeats a point"),
        ([0, 1, 2, 7], "block 11 {0,1,2,7} sums to 2"),
        ([1, 2, 5, 8], "each point of block 11 must be at most 7, not 8"),
        ([1, 2, 5, -2], "each point of block 11 must be at least 0, not -2"),
        ([True, 2, 5, 6], "each point of block 11 must be a whole number, not true"),
        ([1, 2, 5], "block 11 must have length 4, not 3"),
    ],
)
def test_a_bad_block(small, block, fault):
    small["packing"]["blocks"][11] = block
    verdict = balpack.check(small)
    assert verdict.failure.startswith("the packing: ") and verdict.failure.endswith(fault)
    assert (verdict.ok, verdict.lower, verdict.upper) == (False, None, None)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"base_blocks": [[0, 1, 2]]}, "share 2 or more points"),
        ({"base_blocks": [[0, 1, 3], [3, 1, 0]]}, "a base block is repeated"),
        ({"base_blocks": [[0, 1, 3], [3, 4, 6]]}, "have the same orbit"),
        ({"generators": [[1, 2, 3, 4, 5, 6, 6]]}, "generator 0 repeats a point"),
        ({"generators": []}, "lower is 7, but the packing has 1 blocks"),
        ({"blocks": [[0, 1, 2]]}, "both blocks and orbits"),
        ({"plus": [0]}, "no plus points"),
    ],
)
def test_bad_orbits(every_rule, change, fault):
    every_rule["packing"] |= change
    assert fault in balpack.check(every_rule).failure


def test_an_enormous_orbit_stops_at_the_limit(every_rule, monkeypatch):
    monkeypatch.setattr(family, "MAX_ENTRIES", 10_000)
    everything = [[*range(1, 60), 0], [1, 0, *range(2, 60)]]
    every_rule["packing"] |= {"generators": everything, "base_blocks": [list(range(30))]}
    assert "over 10,000 entries" in balpack.check(every_rule | {"k": 30, "v": 60}).failure

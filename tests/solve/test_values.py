import brute
import pytest

import balpack


@pytest.mark.parametrize("v", range(1, 9))
def test_small_cells_equal_brute_force(v):
    for k in range(1, v + 1):
        for t in range(1, k + 1):
            result = balpack.solve(t, k, v, fresh=True, time_limit=200)
            assert (result.lower, result.upper) == (brute.value(t, k, v),) * 2, (t, k, v)
            assert balpack.check(result).ok


@pytest.mark.parametrize(
    ("cell", "value", "evidence"),
    [
        ((2, 3, 4), 1, "proof"),
        ((2, 3, 5), 2, "proof"),
        ((3, 4, 16), 112, "proof"),
        ((4, 6, 12), 20, "proof"),
        ((5, 6, 12), 80, "proof"),
        ((5, 6, 18), 1008, "proof"),
        ((3, 5, 13), 16, "exhaustive"),
        ((4, 6, 13), 21, "exhaustive"),
        ((4, 6, 14), 29, "exhaustive"),
        ((7, 8, 13), 93, "exhaustive"),
    ],
)
def test_values_and_their_certificates(cell, value, evidence, tmp_path):
    result = balpack.solve(*cell, fresh=True, time_limit=200)
    assert (result.lower, result.exact, result.evidence) == (value, True, evidence)
    result.save(tmp_path / "c.json.gz")
    assert balpack.check(tmp_path / "c.json.gz").failure is None
    assert (
        balpack.Result.load(tmp_path / "c.json.gz").certificate()["steps"]
        == (result.certificate()["steps"])
    )


def test_the_even_split_is_not_always_best():
    best = balpack.solve(6, 8, 14, fresh=True, time_limit=200)
    even = balpack.solve(6, 8, 14, split=7, fresh=True, time_limit=200)
    assert (best.lower, best.upper, best.split) == (30, 30, (8, 6))
    assert (even.lower, even.upper, even.split) == (29, 29, (7, 7))
    assert balpack.check(even).ok


def test_lemmas_of_one_cell_tighten_another():
    lemmas = balpack.solve(7, 8, 13, fresh=True, time_limit=200).steps.values()
    result = balpack.solve(7, 8, 16, fresh=True, engine="bounds", lemmas=lemmas)
    assert (result.upper, result.evidence) == (868, "exhaustive")
    assert balpack.check(result).ok

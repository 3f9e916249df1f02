import json
from operator import mul

import brute
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapes import greedy, plus_count, shapes

import balpack
from balpack.core.shape import Shape
from balpack.core.step import Step
from balpack.solvers.bounds import Bounds, Effort
from balpack.solvers.bounds.delsarte import delsarte

BOUNDS = [Bounds(effort=effort) for effort in Effort]


@settings(max_examples=200)
@given(shapes(12), st.randoms(use_true_random=True))
def test_every_inequality_holds_for_packings(shape, random):
    counts = [plus_count(shape, block) for block in greedy(shape, random)]
    numbers = [counts.count(a) for a in shape.counts]
    for bounds in BOUNDS:
        assert set(bounds.total(shape).weights) == {1}
        for step in bounds.facets(shape):
            assert sum(map(mul, bounds.weights_for(step, shape), numbers)) <= step.bound


@given(shapes(7))
def test_bounds_are_at_least_the_optimum(shape):
    blocks = brute.allowed_blocks(shape.k, shape.p, shape.q, shape.counts)
    assert min(bounds.upper(shape) for bounds in BOUNDS) >= brute.largest(blocks, shape.t)


def test_delsarte_is_tight_for_the_witt_design():
    assert delsarte(Shape.ordinary(5, 8, 24)).bound == 759


def test_a_lemma_reaches_bounds_that_were_already_cached():
    bounds, large = Bounds(), Shape.balanced(7, 8, 8, 8)
    assert bounds.upper(large) == 980
    bounds.learn(Step(Shape(3, 4, 5, 7, (1,)), "exhaust", (1,), 31))
    assert (bounds.upper(large), bounds.total(large).evidence) == (868, "exhaustive")


@pytest.mark.parametrize(
    "cell", [(3, 7, 20), (6, 7, 19), (6, 8, 21), (2, 5, 45), (4, 9, 70), (30, 61, 90), (5, 5, 12)]
)
def test_the_checker_confirms_bounds_of_every_effort(cell):
    result = balpack.solve(*cell, engine="bounds", fresh=True, time_limit=20)
    verdict = balpack.check(result)
    assert (verdict.failure, verdict.upper) == (None, result.upper)


def test_the_command_sets_the_papers_bounds_beside_ours(cli):
    report = json.loads(cli("bounds", 3, 5, 12, "--json").out)
    assert (report["upper"], report["corollary1"]) == (13, 30)
    assert [(row["p"], row["upper"], row["lemma1"]) for row in report["splits"]] == [
        (6, 13, 30),
        (7, 13, 23),
        (8, 11, 16),
        (9, 9, 9),
        (10, 3, 3),
    ]
    assert "Corollary 1: n/a" in cli("bounds", 3, 3, 6).out

import pytest

from balpack import InternalError, Packing
from balpack.core.shape import splits
from balpack.core.step import Step
from balpack.solvers.engine import Found, Outcome
from balpack.solvers.standing import Standing

SHAPES = splits(2, 3, 6)
TWO = Packing(2, 3, 6, [[0, 1, 3], [0, 2, 4]], plus=[0, 1, 2])


def claim(standing, rule, bound):
    for shape in SHAPES:
        standing.prove(shape, Step(shape, rule, (1,) * len(shape.counts), bound, (), {"name": "X"}))


def test_a_bound_below_a_packing_is_an_internal_error():
    with pytest.raises(InternalError, match="exceeds"):
        claim(Standing(SHAPES, TWO, "given"), "exhaust", 1)


def test_a_wrong_packing_from_an_engine_is_an_internal_error():
    wrong = Outcome(Found(SHAPES[0].blocks()[:3], "an engine"))
    with pytest.raises(InternalError, match="an engine gave a wrong packing"):
        Standing(SHAPES, TWO, "given").record(SHAPES[0], wrong)


def test_checkable_evidence_replaces_a_solvers_word():
    standing = Standing(SHAPES, TWO, "given")
    for rule, evidence in [("solver", "solver"), ("exhaust", "exhaustive"), ("sat", "proof")]:
        claim(standing, rule, 2)
        result = standing.result(None, [], False)
        assert (result.exact, result.evidence) == (True, evidence)

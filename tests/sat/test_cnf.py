"""The formulas lose no packing and invent none: their models against enumeration."""

from collections import defaultdict
from functools import cache
from itertools import combinations, permutations, product
from math import comb, factorial, prod

import pytest
from pysat.solvers import Minisat22

from balpack.checker import cnf
from balpack.checker.cnf import FALSE, TRUE, Formula
from balpack.checker.cnf_packing import ENCODINGS, Cap, Encoding, degree_caps
from balpack.checker.lemma import Shape, Step
from balpack.core.errors import LimitError

SHAPES = [
    Shape(2, 3, 3, 3, (1, 2)),
    Shape(2, 3, 4, 2, (1, 2)),
    Shape(2, 3, 2, 4, (1, 2)),
    Shape(3, 4, 4, 3, (2,)),
    Shape(2, 3, 6, 0, (3,)),
    Shape(2, 3, 3, 4, (1,)),
    Shape(1, 2, 3, 3, (0, 1)),
    Shape(2, 2, 2, 2, (1, 2)),
    Shape(4, 5, 4, 3, (2, 3)),
    Shape(1, 1, 2, 1, (0, 1)),
    Shape(1, 2, 2, 4, (0,)),
]
each_encoding = pytest.mark.parametrize("name", ENCODINGS)
each_shape = pytest.mark.parametrize("shape", SHAPES, ids=str)


def models(formula):
    """Every assignment of all the variables that satisfies the formula."""
    if () in formula.clauses:
        return []
    with Minisat22(bootstrap_with=formula.clauses) as solver:
        solver.add_clause([TRUE, formula.variables])
        return [set(model) for model in solver.enum_models()]


def kinds(shape, blocks):
    return tuple(sum(sum(x < shape.p for x in b) == a for b in blocks) for a in shape.counts)


@cache
def packings(shape):
    """Every labelled packing, by its numbers of blocks of each count."""
    t, k, p, q, _ = shape
    found = defaultdict(set)

    def grow(chosen, free):
        found[kinds(shape, chosen)].add(frozenset(chosen))
        for i, b in enumerate(free):
            grow([*chosen, b], [c for c in free[i + 1 :] if len({*b} & {*c}) < t])

    grow([], [b for b in combinations(range(p + q), k) if any(kinds(shape, [b]))])
    return dict(found)


def cases(shape):
    """Those that have a packing, and the first that have none."""
    steps = list(product((0, 1), repeat=len(shape.counts)))
    near = {tuple(map(sum, zip(n, d, strict=True))) for n in packings(shape) for d in steps}
    return sorted(n for n in near if any(n))


@cache
def true_caps(shape):
    """The caps that come from the best possible inequalities on the derived shapes."""
    uses = []
    for colour, through in product(("plus", "minus"), (True, False)):
        if (derived := shape.derived(colour, through)).counts:
            for w in [(1,)] if len(derived.counts) == 1 else [(1, 1), (1, 0), (1, 2), (2, 1)]:
                best = max(sum(map(prod, zip(w, n, strict=True))) for n in packings(derived))
                uses.append(Step(0, derived, "given", w, best, (), {}))
    return degree_caps(Step(0, shape, "sat", (), 0, tuple(uses), {}))


@pytest.fixture
def unordered(monkeypatch):
    monkeypatch.setattr(Formula, "not_below", lambda *_: None)
    monkeypatch.setattr(Encoding, "_lead", lambda *_: None)


@pytest.mark.parametrize("n", range(6))
def test_a_counter_has_a_model_for_each_subset_in_range(n):
    for low, high in product(range(-1, n + 2), repeat=2):
        formula = Formula()
        inputs = [formula.variable() for _ in range(n)]
        number = formula.count(inputs, low, high)
        found = models(formula)
        assert len(found) == sum(comb(n, i) for i in range(max(low, 0), high + 1))
        for model, value in product(found, range(n + 2)):
            assert (number.at_least(value) in model) == (len(model & {*inputs}) >= value)


@pytest.mark.parametrize("n", [2, 12, 13, 30])
def test_at_most_one(n):
    formula = Formula()
    formula.at_most_one([formula.variable() for _ in range(n)])
    assert len(models(formula)) == n + 1


def test_lexicographic_order():
    formula = Formula()
    pairs = [(formula.variable(), formula.variable()) for _ in range(4)]
    formula.not_below(pairs)
    found = models(formula)
    assert len(found) == 16 * 17 // 2
    assert all([a in m for a, _ in pairs] >= [b in m for _, b in pairs] for m in found)


def test_constants_leave_the_clauses():
    formula = Formula()
    x = formula.variable()
    formula.add(x, TRUE)
    formula.add(FALSE, -x)
    formula.add(FALSE)
    assert "".join(formula.dimacs()) == "p cnf 2 3\n1 0\n-2 0\n0\n"


@each_encoding
@each_shape
def test_without_symmetry_breaking_the_models_are_the_labelled_packings(name, shape, unordered):
    for case in cases(shape):
        expected = packings(shape).get(case, set())
        orders = prod(map(factorial, case)) if name == "matrix" else 1
        if len(expected) * orders > 1500:
            continue
        encoding = ENCODINGS[name](shape, case, true_caps(shape))
        found = [frozenset(encoding.blocks(model)) for model in models(encoding.formula)]
        assert set(found) == expected
        assert len(found) == len(expected) * orders


@each_encoding
@each_shape
@pytest.mark.parametrize("capped", [False, True])
def test_symmetry_breaking_keeps_a_packing_of_every_class(name, shape, capped):
    plus, minus = range(shape.p), range(shape.p, shape.p + shape.q)
    group = [a + b for a in permutations(plus) for b in permutations(minus)]
    for case in cases(shape):
        encoding = ENCODINGS[name](shape, case, true_caps(shape) if capped else [])
        reached = set()
        for blocks in map(encoding.blocks, models(encoding.formula)):
            if frozenset(blocks) not in reached:
                reached |= {
                    frozenset(tuple(sorted(g[x] for x in b)) for b in blocks) for g in group
                }
        assert reached == packings(shape).get(case, set())


@each_encoding
def test_symmetry_breaking_leaves_one_fano_plane_of_thirty(name):
    assert len(models(ENCODINGS[name](Shape(2, 3, 7, 0, (3,)), (7,), []).formula)) == 1


@pytest.mark.parametrize(
    "cap", [Cap("plus", True, (2, 1), 2), Cap("minus", False, (1, 2), 4)], ids=["through", "miss"]
)
def test_a_cap_removes_just_the_packings_that_break_it(cap, unordered):
    shape, case = Shape(2, 3, 4, 3, (1, 2)), (1, 2)

    def keeps(packing):
        points = range(4) if cap.colour == "plus" else range(4, 7)
        loads = (kinds(shape, [b for b in packing if (x in b) == cap.through]) for x in points)
        return all(cap.weights[0] * a + cap.weights[1] * b <= cap.bound for a, b in loads)

    expected = set(filter(keeps, packings(shape)[case]))
    assert 0 < len(expected) < len(packings(shape)[case])
    encoding = ENCODINGS["blocks"](shape, case, [cap])
    assert {frozenset(encoding.blocks(m)) for m in models(encoding.formula)} == expected


@pytest.mark.parametrize(
    ("name", "shape", "size"),
    [
        ("matrix", Shape(2, 3, 65, 0, (3,)), 3),
        ("matrix", Shape(2, 3, 9, 0, (3,)), 10**30),
        ("blocks", Shape(10, 20, 30, 30, (10,)), 3),
        ("matrix", Shape(3, 4, 30, 0, (4,)), 100),
    ],
)
def test_large_formulas_are_refused(name, shape, size, monkeypatch):
    monkeypatch.setattr(cnf, "MAX_CLAUSES", 5000)
    with pytest.raises(LimitError):
        ENCODINGS[name](shape, (size,), [])

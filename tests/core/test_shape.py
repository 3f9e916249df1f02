from itertools import combinations

import brute
from hypothesis import given
from shapes import plus_count, shapes

from balpack.core.shape import Shape, normal_form, splits


@given(shapes(10))
def test_blocks_are_the_allowed_subsets_in_order(shape):
    expected = brute.allowed_blocks(shape.k, shape.p, shape.q, shape.counts)
    assert shape.blocks().tolist() == sorted(sum(1 << x for x in block) for block in expected)
    assert sum(shape.block_counts()) == len(expected)


@given(shapes(8))
def test_the_normal_form_is_the_same_problem(shape):
    form = normal_form(shape)
    before = form.normal.blocks().tolist()
    after = form.from_normal(form.normal.blocks()).tolist()
    assert sorted(after) == shape.blocks().tolist()
    for i, j in combinations(range(len(before)), 2):
        fit = (before[i] & before[j]).bit_count() < form.normal.t
        assert fit == ((after[i] & after[j]).bit_count() < shape.t)
    order = form.normal.counts[::-1] if form.reverses_counts else form.normal.counts
    for old, new in zip(before, after, strict=True):
        assert order.index(plus_count(form.normal, old)) == shape.counts.index(
            plus_count(shape, new)
        )
    assert form.normal.normal() == form.normal


def test_splits_are_all_that_have_a_block():
    assert [(s.p, s.q, s.counts) for s in splits(3, 5, 8)] == [
        (4, 4, (2, 3)),
        (5, 3, (2, 3)),
        (6, 2, (3,)),
    ]
    assert splits(1, 1, 1) == [Shape(1, 1, 1, 0, (1,))]

"""Hypothesis strategies for shapes and packings."""

from hypothesis import strategies as st

from balpack.core.shape import Shape


@st.composite
def shapes(draw, most_points):
    p = draw(st.integers(1, most_points - 1))
    q = draw(st.integers(0, most_points - p))
    plus, minus = draw(st.integers(1, p)), draw(st.integers(0, q))
    t = draw(st.integers(1, plus + minus))
    counts = draw(st.sampled_from([(plus,), (plus - 1, plus)]))
    return Shape(t, plus + minus, p, q, counts)


def greedy(shape, random):
    """A maximal packing as masks, leaning towards a random mix of the plus counts."""
    lean = random.uniform(-1, 1)
    order = sorted(
        shape.blocks().tolist(), key=lambda b: random.random() + lean * plus_count(shape, b)
    )
    packing = []
    for block in order:
        if all((block & other).bit_count() < shape.t for other in packing):
            packing.append(block)
    return packing


def plus_count(shape, block):
    return (block % 2**shape.p).bit_count()

"""The two elementary rules that exclude cases. `Step.cases` says why that proves a claim."""

from math import comb

from balpack.checker.fields import Failure, show
from balpack.checker.lemma import COLOURS, Step, Vector


def region(step: Step) -> None:
    """The used steps leave no case."""
    for n in step.cases():
        raise not_excluded(n)


def spread(step: Step) -> None:
    """The second Johnson bound. Count the triples of two blocks and a point in both.

    By pairs of blocks there are at most (t - 1)·C(N, 2). By points there are Σ C(degree, 2),
    which by convexity is least when the degrees within each colour differ by one at most.
    """
    shape = step.shape
    for n in step.cases():
        triples = 0
        for colour in COLOURS:
            if points := shape.size(colour):
                loads = (shape.load(a, colour, True) for a in shape.counts)
                degree, above = divmod(sum(x * m for x, m in zip(n, loads, strict=True)), points)
                triples += above * comb(degree + 1, 2) + (points - above) * comb(degree, 2)
        if triples <= (shape.t - 1) * comb(sum(n), 2):
            raise not_excluded(n)


def not_excluded(n: Vector) -> Failure:
    return Failure(f"it does not exclude a packing of {' + '.join(map(show, n))} blocks")

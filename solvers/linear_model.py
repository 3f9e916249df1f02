"""A packing problem as a 0/1 program: a variable a block. CP-SAT and `export` share it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import comb
from typing import NamedTuple

from balpack.checker.cnf_packing import Block, Cap, allowed_blocks, points_of, sharing
from balpack.checker.lemma import Inequality, Shape


class Row(NamedTuple):
    """The sum of weight times variable over the terms is at most `bound`."""

    variables: list[int]
    weights: list[int]
    bound: int


def entries(shape: Shape) -> int:
    """A measure of the model's size: the points and the t-subsets of all the allowed blocks."""
    t, k, p, q, counts = shape
    return sum(comb(p, a) * comb(q, k - a) for a in counts) * (k + comb(k, t))


class LinearModel:
    """Variable i, from 0, says whether `blocks[i]` is in the packing. Needs t ≥ 1."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.blocks: list[Block] = []
        self._kinds: list[int] = []
        for kind, count in enumerate(shape.counts):
            self.blocks += allowed_blocks(shape, count)
            self._kinds += [kind] * (len(self.blocks) - len(self._kinds))

    def conflicts(self) -> list[list[int]]:
        """The blocks on each t-subset, of which at most one may be chosen."""
        return sharing(((block, i) for i, block in enumerate(self.blocks)), self.shape.t)

    def cuts(self, facets: Sequence[Inequality], caps: Sequence[Cap]) -> Iterator[Row]:
        """The rows for inequalities on the whole packing, and on the blocks through each point.

        A cap on the blocks that miss a point is a dense row, and is left out.
        """
        for weights, bound in facets:
            yield self._row(range(len(self.blocks)), weights, bound)
        through = defaultdict(list)
        for i, block in enumerate(self.blocks):
            for x in block:
                through[x].append(i)
        for cap in caps:
            if cap.through:
                for x in points_of(self.shape, cap.colour):
                    yield self._row(through[x], cap.weights, cap.bound)

    def _row(self, among: Sequence[int], weights: Sequence[int], bound: int) -> Row:
        variables = [i for i in among if weights[self._kinds[i]]]
        return Row(variables, [weights[self._kinds[i]] for i in variables], bound)

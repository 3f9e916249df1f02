"""Search on one more point, where other groups act, and then delete a point."""

from dataclasses import dataclass

import numpy as np

from balpack.core.shape import COLOURS, Colour, Masks, Shape
from balpack.solvers.orbit.space import applies
from balpack.solvers.orbit.symmetry import incidence


@dataclass(frozen=True)
class Extension:
    """A shape whose blocks through a point of this colour (or that miss it) give ours."""

    shape: Shape
    colour: Colour
    through: bool

    def shorten(self, blocks: Masks) -> Masks:
        """The largest packing that deleting one point gives."""
        shape = self.shape
        first, end = (0, shape.p) if self.colour == "plus" else (shape.p, shape.v)
        kept = incidence(blocks, shape.v)[:, first:end] == self.through
        best = int(kept.sum(axis=0).argmax())
        blocks, below = blocks[kept[:, best]], np.uint64((1 << (first + best)) - 1)
        return blocks & below | (blocks >> np.uint64(1)) & ~below


def extensions(shape: Shape) -> list[Extension]:
    """Those that can be searched. Only the smaller colour grows, unless it has no points."""
    colour = COLOURS[0 < shape.q < shape.p]
    plus, found = colour == "plus", []
    for through in (True, False):
        counts = tuple(a + (plus and through) for a in shape.counts)
        sides = shape.p + plus, shape.q + (not plus)
        larger = Shape(shape.t + through, shape.k + through, *sides, counts)
        if applies(larger):
            found.append(Extension(larger, colour, through))
    return found

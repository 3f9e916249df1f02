"""The value type that every engine works on."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from math import comb
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Colour = Literal["plus", "minus"]
COLOURS: tuple[Colour, Colour] = ("plus", "minus")

Masks = NDArray[np.uint64]
"""Blocks as machine words: bit i is point i."""


@dataclass(frozen=True, order=True, slots=True)
class Shape:
    """A packing problem: k-subsets, any two sharing fewer than t points.

    Points 0 … p-1 are plus and p … p+q-1 are minus. `counts` lists, in increasing order, the
    numbers of plus points that a block may have. Only counts that some block can have are
    kept, so there are none, one, or two consecutive ones. A derived shape may have t ≤ 0,
    and then holds at most one block.

    >>> Shape.balanced(3, 5, 7, 6)
    Shape(t=3, k=5, p=7, q=6, counts=(2, 3))
    >>> Shape.balanced(6, 8, 7, 7).normal() == Shape.balanced(4, 6, 7, 7).normal()
    True
    """

    t: int
    k: int
    p: int
    q: int
    counts: tuple[int, ...]

    def __post_init__(self) -> None:
        possible = {a for a in self.counts if 0 <= a <= self.p and 0 <= self.k - a <= self.q}
        object.__setattr__(self, "counts", tuple(sorted(possible)))

    @staticmethod
    def balanced(t: int, k: int, p: int, q: int) -> "Shape":
        return Shape(t, k, p, q, (k // 2, (k + 1) // 2))

    @staticmethod
    def ordinary(t: int, k: int, v: int) -> "Shape":
        return Shape(t, k, v, 0, (k,))

    @property
    def v(self) -> int:
        return self.p + self.q

    @property
    def distance(self) -> int:
        """Half the least Hamming distance: each block has this many points outside any other."""
        return self.k - self.t + 1

    def side(self, colour: Colour) -> int:
        """The number of points of one colour."""
        return self.p if colour == "plus" else self.q

    def block_counts(self) -> tuple[int, ...]:
        """How many blocks there are to choose from, for each plus count."""
        return tuple(comb(self.p, a) * comb(self.q, self.k - a) for a in self.counts)

    def blocks(self) -> Masks:
        """Every allowed block, in increasing order. Needs v ≤ 64."""
        parts = [
            (_subsets(self.q, self.k - a)[:, None] << np.uint64(self.p % 64))
            | _subsets(self.p, a)[None, :]
            for a in self.counts
        ]
        return np.sort(np.concatenate([np.empty(0, np.uint64), *(b.ravel() for b in parts)]))

    def derive(self, colour: Colour, through: bool) -> "Shape":
        """The shape of the blocks through a point (or that miss it), with the point deleted."""
        plus = colour == "plus"
        return Shape(
            self.t - through,
            self.k - through,
            self.p - plus,
            self.q - (not plus),
            tuple(a - (plus and through) for a in self.counts),
        )

    def incidences(self, count: int, colour: Colour, through: bool) -> int:
        """How many points of a colour a block with this plus count contains (or misses)."""
        inside = count if colour == "plus" else self.k - count
        return inside if through else self.side(colour) - inside

    def only(self, count: int) -> "Shape":
        """The shape of the blocks with one plus count."""
        return Shape(self.t, self.k, self.p, self.q, (count,))

    def normal(self) -> "Shape":
        """The representative of all shapes that are the same problem as this one."""
        return normal_form(self).normal

    def to_json(self) -> dict[str, Any]:
        return {"t": self.t, "k": self.k, "p": self.p, "q": self.q, "counts": list(self.counts)}

    @staticmethod
    def from_json(data: dict[str, Any]) -> "Shape":
        return Shape(data["t"], data["k"], data["p"], data["q"], tuple(data["counts"]))

    def __str__(self) -> str:
        if self.q == 0:
            return f"({self.t},{self.k}) on {self.p} points"
        kinds = " or ".join(f"{a}+{self.k - a}" for a in self.counts)
        return f"({self.t},{self.k}) on {self.p}+{self.q} points, blocks {kinds}"


@dataclass(frozen=True, slots=True)
class NormalForm:
    """How a shape becomes its normal form: complement within colours, then swap the colours.

    A colour that no block meets after complementing is deleted.
    """

    shape: Shape
    normal: Shape
    flip_plus: bool
    flip_minus: bool
    swap: bool

    @property
    def reverses_counts(self) -> bool:
        """Whether the first plus count of the shape is the last of the normal form."""
        return self.flip_plus != self.swap

    def from_normal(self, blocks: Masks) -> Masks:
        """Carry blocks of the normal form back to the shape."""
        low = blocks & _ones(self.normal.p)
        high = blocks >> np.uint64(self.normal.p) if self.normal.q else np.zeros_like(blocks)
        plus, minus = (high, low) if self.swap else (low, high)
        if self.flip_plus:
            plus = plus ^ _ones(self.shape.p)
        if self.flip_minus:
            minus = minus ^ _ones(self.shape.q)
        return plus | (minus << np.uint64(self.shape.p % 64))


@lru_cache(maxsize=1 << 17)
def normal_form(shape: Shape) -> NormalForm:
    """Of the equivalent shapes, the one with the smallest blocks and then the most plus points."""
    if not shape.counts:
        return NormalForm(shape, shape, False, False, False)
    return min(_equivalents(shape), key=lambda f: (f.normal.k, -f.normal.p, f.normal.counts))


def _equivalents(shape: Shape) -> Iterator[NormalForm]:
    flips = [(False, False), (True, True)]
    if len(shape.counts) == 1:  # with two counts, a one-sided complement mixes block sizes
        flips += [(True, False), (False, True)]
    for flip_plus, flip_minus in flips:
        plus = [shape.p - a if flip_plus else a for a in shape.counts]
        minus = [shape.q - shape.k + a if flip_minus else shape.k - a for a in shape.counts]
        k = plus[0] + minus[0]
        t = k - shape.distance + 1
        p, q = shape.p if any(plus) else 0, shape.q if any(minus) else 0
        yield NormalForm(shape, Shape(t, k, p, q, tuple(plus)), flip_plus, flip_minus, False)
        yield NormalForm(shape, Shape(t, k, q, p, tuple(minus)), flip_plus, flip_minus, True)


def splits(t: int, k: int, v: int) -> list[Shape]:
    """The shape of every split p ≥ q that has a balanced block, the most even first."""
    return [Shape.balanced(t, k, p, v - p) for p in range((v + 1) // 2, v - k // 2 + 1)]


def _ones(n: int) -> np.uint64:
    return np.uint64((1 << n) - 1)


def _subsets(n: int, size: int) -> Masks:
    """Pascal's rule: rows[j] holds the j-subsets of the points so far."""
    rows = [np.zeros(1, np.uint64)] + [np.empty(0, np.uint64)] * size
    for point in range(n):
        for j in range(min(size, point + 1), max(0, size - n + point), -1):
            rows[j] = np.concatenate([rows[j], rows[j - 1] | np.uint64(1 << point)])
    return rows[size]

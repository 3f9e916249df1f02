"""The problem that every search for a labelling is given, and what the searches report."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Labels = NDArray[np.bool_]
"""True at the plus points."""

Message = Labels | tuple[Literal["discrepancy", "subfamily", "enumerated"], int]
"""A labelling worth a look; a number that the discrepancy is at least, or that the balanced
sub-family is at most; or the number of labellings that were all tried to get those two."""
Send = Callable[[Message], None]


@dataclass(frozen=True, eq=False)
class Problem:
    """Blocks on the points 0 … v-1, each of them used, of which `fewest` to `most` may be plus."""

    entries: NDArray[np.int32]
    sizes: NDArray[np.intp]
    v: int
    fewest: int
    most: int
    seed: int = 0

    @property
    def free(self) -> bool:
        """Whether any number of points may be plus, so that the labels may be swapped."""
        return self.fewest <= 0 and self.most >= self.v

    @cached_property
    def starts(self) -> NDArray[np.intp]:
        return np.concatenate([[0], np.cumsum(self.sizes)])

    def block(self, index: int) -> list[int]:
        return list(self.entries[self.starts[index] : self.starts[index + 1]].tolist())

    def sums(self, labels: Labels) -> NDArray[np.intp]:
        return np.add.reduceat(np.where(labels, 1, -1)[self.entries], self.starts[:-1])

    def any_labels(self) -> Labels:
        """As near to half plus as is allowed."""
        labels = np.arange(self.v) < min(max((self.v + 1) // 2, self.fewest), self.most)
        return np.random.default_rng(self.seed).permutation(labels)

"""Carry a packing to the normal form of its shape, and fill it up."""

import numpy as np

from balpack.core.shape import Masks, NormalForm, Shape

_FILL_UP_TO = 100_000  # allowed blocks


def to_normal(form: NormalForm, blocks: Masks | None) -> list[int]:
    """The inverse of `form.from_normal`."""
    p, q, result = form.shape.p, form.shape.q, []
    for block in [] if blocks is None else blocks.tolist():
        plus = (~block if form.flip_plus else block) % 2**p
        minus = ((~block if form.flip_minus else block) >> p) % 2**q
        low, high = (minus, plus) if form.swap else (plus, minus)
        result.append(low | high << form.normal.p)
    return result


def fill(shape: Shape, blocks: list[int]) -> list[int]:
    """Add blocks to a packing while any fits, unless there are too many to list."""
    if sum(shape.block_counts()) > _FILL_UP_TO:
        return blocks
    free, blocks, seen = shape.blocks(), list(blocks), 0
    while len(free):
        if seen == len(blocks):
            blocks.append(int(free[0]))
        free = free[np.bitwise_count(free & np.uint64(blocks[seen])) < shape.t]
        seen += 1
    return blocks

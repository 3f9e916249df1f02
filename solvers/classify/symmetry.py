"""Automorphisms and canonical forms of packings, by BLISS on the point-block incidence graph."""

from collections.abc import Sequence

import igraph
import numpy as np
from numpy.typing import NDArray

from balpack.core.jit import kernel, lowest_bit
from balpack.core.shape import Masks

Permutations = NDArray[np.int64]
"""A permutation of the points in each row."""

_ONE = np.uint64(1)


def automorphisms(blocks: Masks, colours: Sequence[int], fixed: int = 0) -> Permutations:
    """Generators of the group that keeps the family, each colour, and each of its last blocks."""
    v = len(colours)
    graph, shades = _graph(blocks, colours)
    for i in range(fixed):
        shades[-1 - i] += 1 + i
    generators = graph.automorphism_group(color=shades)
    return np.array([g[:v] for g in generators], np.int64).reshape(-1, v)


def group_order(blocks: Masks, colours: Sequence[int]) -> int:
    graph, shades = _graph(blocks, colours)
    return int(graph.count_automorphisms(color=shades))


def canonical(blocks: Masks, colours: Sequence[int]) -> Masks:
    """The same family for all that a colour-keeping permutation maps onto each other.

    `colours` must be in increasing order.
    """
    graph, shades = _graph(blocks, colours)
    # Since version 1.0, igraph lists the vertices in their canonical order.
    order = [x for x in graph.canonical_permutation(color=shades) if x < len(colours)]
    images = np.argsort(sorted(order, key=colours.__getitem__))
    return np.sort(permuted(blocks, images))


def _graph(blocks: Masks, colours: Sequence[int]) -> tuple[igraph.Graph, list[int]]:
    v = len(colours)
    rows, points = np.nonzero((blocks[:, None] >> np.arange(v, dtype=np.uint64)) & _ONE)
    graph = igraph.GraphBase(v + len(blocks), np.stack([points, rows + v], axis=1).tolist())
    return graph, [*colours, *[max(colours, default=0) + 1] * len(blocks)]


@kernel
def permuted(blocks: Masks, images: NDArray[np.int64]) -> Masks:
    result = np.zeros_like(blocks)
    for i, block in enumerate(blocks):
        while block:
            result[i] |= _ONE << np.uint64(images[lowest_bit(block)])
            block &= block - _ONE
    return result


@kernel
def orbits(blocks: Masks, generators: Permutations) -> NDArray[np.int64]:
    """The position of the first block of each block's orbit, in a sorted set that they keep."""
    moves = np.empty((len(generators), len(blocks)), np.int64)
    for g in range(len(generators)):
        images = permuted(blocks, generators[g])
        for i in range(len(blocks)):
            low, high = 0, len(blocks) - 1
            while low < high:
                middle = (low + high) // 2
                if blocks[middle] < images[i]:
                    low = middle + 1
                else:
                    high = middle
            if blocks[low] != images[i]:
                raise RuntimeError("a symmetry does not keep the candidates")
            moves[g, i] = low
    leader = np.full(len(blocks), -1)
    stack = np.empty(len(blocks), np.int64)
    for first in range(len(blocks)):
        if leader[first] < 0:
            leader[first], stack[0], size = first, first, 1
            while size:
                size -= 1
                i = stack[size]
                for g in range(len(generators)):
                    if leader[moves[g, i]] < 0:
                        leader[moves[g, i]], stack[size] = first, moves[g, i]
                        size += 1
    return leader

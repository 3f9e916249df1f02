"""Permutations that keep the colours. BLISS proposes them, and each is tested before it is used.

So a fault in BLISS can cost time, or spoil a count of classes, but cannot lose a packing.
"""

import numpy as np
from igraph import Graph

from balpack.checker.clique import Masks, Numbers
from balpack.checker.fields import require

_ONE = np.uint64(1)


def incidence(blocks: Masks, v: int) -> Masks:
    """The 0/1 matrix with a row for each block and a column for each point."""
    return (blocks[..., None] >> np.arange(v, dtype=np.uint64)) & _ONE


def permuted(blocks: Masks, images: list[int], p: int) -> Masks:
    """The blocks with each point x replaced by images[x], a permutation that keeps the colours."""
    v = len(images)
    keeps = sorted(images[:p]) + sorted(images[p:]) == list(range(v))
    require(keeps, "igraph proposed a map that is no permutation of each colour")
    result: Masks = incidence(blocks, v) @ (_ONE << np.array(images, dtype=np.uint64))
    return result


def relabelled(blocks: Masks, p: int, v: int) -> bytes:
    """A copy of the packing under some permutation that keeps the colours.

    So packings with equal copies are isomorphic. BLISS makes the converse hold too.
    """
    graph, colours = _graph(blocks, p, v)
    order = graph.canonical_permutation(color=colours)  # the vertices, by colour and canonically
    images = np.argsort(order[:v]).tolist()
    return np.sort(permuted(blocks, images, p)).tobytes()


def orbits(blocks: Masks, candidates: Masks, p: int, v: int, base: int, point: int) -> Numbers:
    """Label the candidates, which are sorted, so that equal labels imply a symmetry between them.

    A symmetry keeps the colours, the set of blocks and the set of candidates. To find such maps,
    BLISS is asked for those that also fix `point`, and each block after the first `base`.
    """
    graph, colours = _graph(blocks, p, v)
    colours[v + base :] = range(4, 4 + len(blocks) - base)
    if point >= 0:
        colours[point] = 3
    moves = []
    for generator in graph.automorphism_group(color=colours):
        images = generator[:v]
        moved = permuted(candidates, images, p)
        keeps_blocks = np.array_equal(np.sort(permuted(blocks, images, p)), np.sort(blocks))
        if keeps_blocks and np.array_equal(np.sort(moved), candidates):
            moves.append(np.searchsorted(candidates, moved))
    label = np.arange(len(candidates))  # always a candidate in the same orbit
    while True:
        before = label
        for move in moves:
            label = np.minimum(label, label[move])
        label = label[label]
        if np.array_equal(label, before):
            return label


def _graph(blocks: Masks, p: int, v: int) -> tuple[Graph, list[int]]:
    """The incidence graph, points first, and the colours of its vertices."""
    rows, points = np.nonzero(incidence(blocks, v))
    graph = Graph(v + len(blocks), list(zip(points.tolist(), (rows + v).tolist(), strict=True)))
    return graph, [0] * p + [1] * (v - p) + [2] * len(blocks)

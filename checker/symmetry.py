"""Permutations that keep the colours. BLISS proposes them, and each is tested before it is used.

So a fault in BLISS can cost time, or spoil a count of classes, but cannot lose a packing.
"""

import numpy as np
from igraph import Graph

from balpack.checker.clique import Masks, Numbers, Problem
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


def symmetries(problem: Problem, base: int) -> list[list[int]]:
    """Permutations that keep the colours, the blocks, the candidates and the points' limits, and
    so take solutions to solutions.

    BLISS sees the blocks, not the candidates. It is asked to fix each block after the first
    `base`, since what was discarded on the way here depends on those.
    """
    _, p, _, blocks, candidates, _, low, high = problem
    v = len(low)
    graph, colours = _graph(blocks, p, v)
    traits = np.array([colours[:v], low, high, incidence(candidates, v).sum(axis=0)], np.int64).T
    rows = traits.tolist()
    colours[:v] = [3 + len(blocks) + rows.index(row) for row in rows]
    colours[v + base :] = range(3, 3 + len(blocks) - base)

    def keeps(images: list[int]) -> bool:
        return all(
            np.array_equal(np.sort(permuted(family, images, p)), np.sort(family))
            for family in (blocks, candidates)
        ) and all(np.array_equal(limits[images], limits) for limits in (low, high))

    proposed = [generator[:v] for generator in graph.automorphism_group(color=colours)]
    return list(filter(keeps, proposed))


def orbits(family: Masks, group: list[list[int]], p: int) -> Numbers:
    """For each member of a sorted family that the group keeps, the position of one in its orbit."""
    moves = [np.searchsorted(family, permuted(family, images, p)) for images in group]
    label = np.arange(len(family))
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

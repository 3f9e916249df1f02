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
    """Permutations that keep the colours, the blocks, the candidates and the sites' limits, and
    so take solutions to solutions.

    BLISS sees the blocks, not the candidates. It is asked to fix each block after the first
    `base`, since what was discarded on the way here depends on those.
    """
    _, p, sites, blocks, candidates, low, high = problem
    v = sites.above.shape[1]
    graph, colours = _graph(blocks, p, v)
    degrees = incidence(candidates, v).sum(axis=0)
    traits = [(x < p, low[x + 1], high[x + 1], degrees[x]) for x in range(v)]
    colours[:v] = [3 + len(blocks) + traits.index(trait) for trait in traits]
    colours[v + base :] = range(3, 3 + len(blocks) - base)

    def keeps(images: list[int]) -> bool:
        moved = find(permuted(sites.masks, images, p), sites.masks)
        return all(np.array_equal(limits[moved], limits) for limits in (low, high)) and all(
            np.array_equal(np.sort(permuted(family, images, p)), np.sort(family))
            for family in (blocks, candidates)
        )

    proposed = [generator[:v] for generator in graph.automorphism_group(color=colours)]
    return list(filter(keeps, proposed))


def find(members: Masks, family: Masks) -> Numbers:
    """The positions of some members of a family."""
    order = np.argsort(family)
    return order[np.searchsorted(family[order], members)]


def orbits(family: Masks, group: list[list[int]], p: int) -> Numbers:
    """For each member of a family that the group keeps, the position of one in its orbit."""
    moves = [find(permuted(family, images, p), family) for images in group]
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

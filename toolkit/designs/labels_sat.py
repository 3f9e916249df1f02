"""Labellings of bounded discrepancy, by SAT. This runs in a child process."""

from collections.abc import Iterator
from itertools import combinations
from math import comb

import numpy as np

from balpack.designs.labels import Labels, Problem, Send

_FIRST_ENTRIES = 100_000
_DIRECT_CLAUSES = 150


def within(problem: Problem, d: int, hint: Labels) -> Labels | None:
    """A labelling under which every block sums to between -d and d, or None if there is none.

    A large family enters the formula in batches, each of blocks that the last model fails.
    What is impossible for some of the blocks is impossible for all.
    """
    from pysat.formula import IDPool
    from pysat.solvers import Solver

    points = list(range(1, problem.v + 1))
    pool, random = IDPool(problem.v + 1), np.random.default_rng(problem.seed)
    batch = max(1, int(_FIRST_ENTRIES / problem.sizes.mean()))
    wanted = random.permutation(len(problem.sizes))[:batch]
    with Solver(name="cadical195") as solver:
        if problem.free:
            solver.add_clause([1 if hint[0] else -1])  # swapping the labels changes no |sum|
        solver.append_formula(_at_most(points, problem.most, pool))
        solver.append_formula(_at_most([-x for x in points], problem.v - problem.fewest, pool))
        while len(wanted):
            for index in np.sort(wanted).tolist():
                block = [x + 1 for x in problem.block(index)]
                for side in (block, [-x for x in block]):
                    solver.append_formula(_at_most(side, (len(block) + d) // 2, pool))
            if not solver.solve():
                return None
            labels = np.isin(points, solver.get_model())
            wanted = random.permutation(np.flatnonzero(np.abs(problem.sums(labels)) > d))[:batch]
            batch *= 2
    return labels


def decide(problem: Problem, hint: Labels, send: Send) -> bool:
    """Send a balancing labelling, or word that there is none."""
    labels = within(problem, 1, hint)
    send(("discrepancy", 2) if labels is None else labels)
    return labels is not None


def least_discrepancy(problem: Problem, labels: Labels, at_least: int, send: Send) -> None:
    """Send better and better labellings, and at last the discrepancy that none can beat."""
    while (d := int(np.abs(problem.sums(labels)).max())) > max(at_least, 1):
        if (better := within(problem, d - 1, labels)) is None:
            send(("discrepancy", d))
            return
        send(labels := better)


def _at_most(literals: list[int], bound: int, pool: object) -> Iterator[list[int]]:
    from pysat.card import CardEnc, EncType

    if bound >= len(literals):
        return
    if bound == 0 or comb(len(literals), bound + 1) <= _DIRECT_CLAUSES:
        yield from ([-x for x in chosen] for chosen in combinations(literals, bound + 1))
    else:
        kind = EncType.seqcounter if len(literals) <= 64 else EncType.kmtotalizer
        yield from CardEnc.atmost(literals, bound, vpool=pool, encoding=kind).clauses

"""Solve extension problems up to symmetry, in short slices on several threads."""

from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from balpack.checker.clique import BLOCKS, UNPLANNED, Masks, Problem, Remainder, search
from balpack.checker.symmetry import find, orbits, symmetries

MAX_GRAPH = 12_000
"""More candidates than this are split into smaller problems before any graph is built."""
_SHORT, _LONG = (300_000, 8), (200_000_000, 2000)
"""The effort of a slice, and the packings it may find: little while symmetry may still help."""


class Task(NamedTuple):
    problem: Problem
    base: int | None
    """A hint for `symmetries`, or None once there are none left to find."""


def solutions(problems: Iterator[Problem], jobs: int) -> Iterator[Masks]:
    """Packings, one a row, among which is an isomorphic copy of each solution of each problem."""
    waiting: list[Iterator[Task]] = [(Task(problem, len(problem.blocks)) for problem in problems)]
    running: set[Future[tuple[Masks, list[Iterator[Task]]]]] = set()
    with ThreadPoolExecutor(jobs) as pool:
        while waiting or running:
            while waiting and len(running) < 2 * jobs:
                if (task := next(waiting[-1], None)) is None:
                    waiting.pop()
                else:
                    running.add(pool.submit(_advance, *task))
            done, running = wait(running, return_when=FIRST_COMPLETED)
            for future in done:
                found, more = future.result()
                waiting += more
                if len(found):
                    yield found


def _advance(problem: Problem, base: int | None) -> tuple[Masks, list[Iterator[Task]]]:
    """Search for one slice. Return what was found, and tasks that cover what was not."""
    found, remainders = _slice(problem, *(_LONG if base is None else _SHORT))
    if remainders and base is not None and (group := symmetries(problem, base)):
        # Start again, since the symmetries do not keep what the slice has discarded.
        found, remainders = _slice(problem, 0, 1)
        return found, [_branches(remainder, group, base) for remainder in remainders]
    return found, [_branches(remainder, [], None) for remainder in remainders]


def _slice(problem: Problem, effort: int, most: int) -> tuple[Masks, list[Remainder]]:
    if problem.high[0] == 0:
        problem = problem._replace(candidates=problem.candidates[:0])
    if len(problem.candidates) > MAX_GRAPH:
        return np.empty((0, 0), dtype=np.uint64), [Remainder(problem, BLOCKS, problem.candidates)]
    return search(problem, effort, most)


def _branches(remainder: Remainder, group: list[list[int]], base: int | None) -> Iterator[Task]:
    """Carry out a plan, with orbital branching under symmetries of the problem.

    Once the solutions that use a block are accounted for, so are, up to isomorphism, those that
    use any image of it. So its whole orbit goes, and the same symmetries keep what is left.
    Likewise, once those that fill a point are accounted for, no image of it need be filled.
    """
    problem, plan, todo = remainder
    _, p, sites, _, candidates, low, high = problem
    if plan == UNPLANNED:
        yield Task(problem, base)
    elif plan == BLOCKS:
        orbit, positions = orbits(candidates, group, p), find(todo, candidates)
        alive = np.ones(len(candidates), dtype=np.bool_)
        for i in positions[np.argsort(-np.bincount(orbit)[orbit[positions]], kind="stable")]:
            if alive[i]:
                yield Task(problem.adding(candidates[i : i + 1], candidates[alive]), base)
                alive &= orbit != orbit[i]
    else:
        orbit, room = orbits(sites.masks, group, p), high[plan]
        yield Task(problem._replace(low=np.where(np.arange(len(low)) == plan, room, low)), base)
        yield Task(problem._replace(high=np.where(orbit == orbit[plan], room - 1, high)), base)

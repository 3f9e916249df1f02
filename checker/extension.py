"""Complete partial packings in every way, up to symmetry, in short slices on several threads."""

from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from balpack.checker.clique import Limits, Masks, Outcome, complete
from balpack.checker.symmetry import orbits

MAX_GRAPH = 12_000
"""More candidates than this are split into smaller tasks before any graph is built."""
_SHORT, _LONG = (300_000, 8), (100_000_000, 2000)
"""The effort of a slice, and the packings it may find: little while symmetry may still help."""


class Task(NamedTuple):
    """Find the packings within `limits` that consist of `blocks` and some of `candidates`."""

    limits: Limits
    blocks: Masks
    candidates: Masks
    """In increasing order."""
    base: int
    """How many of the blocks were there at the start."""
    point: int
    """The point at which they were put, or -1. This and `base` only help to find symmetries."""
    symmetric: bool = True


def completions(tasks: Iterator[Task], jobs: int) -> Iterator[Masks]:
    """Packings, one a row, among which is an isomorphic copy of every solution of every task."""
    waiting = [tasks]
    running: set[Future[tuple[Masks, Iterator[Task] | None]]] = set()
    with ThreadPoolExecutor(jobs) as pool:
        while waiting or running:
            while waiting and len(running) < 2 * jobs:
                if (task := next(waiting[-1], None)) is None:
                    waiting.pop()
                else:
                    running.add(pool.submit(_advance, task))
            done, running = wait(running, return_when=FIRST_COMPLETED)
            for future in done:
                found, remainder = future.result()
                if remainder:
                    waiting.append(remainder)
                if len(found):
                    yield found


def _advance(task: Task) -> tuple[Masks, Iterator[Task] | None]:
    """Search for one slice. Return what was found, and tasks that cover what was not."""
    limits, blocks, candidates = task.limits, task.blocks, task.candidates
    if len(blocks) == limits.size:
        return blocks[None], None
    if len(candidates) > MAX_GRAPH:
        everything = np.arange(len(candidates))
        outcome = Outcome(np.empty((0, limits.size), np.uint64), everything[:0], everything)
    else:
        outcome = complete(limits, blocks, candidates, *(_SHORT if task.symmetric else _LONG))
    return outcome.found, _branches(task, outcome) if len(outcome.open) else None


def _branches(task: Task, outcome: Outcome) -> Iterator[Task]:
    """Orbital branching. Once the solutions with a block B are accounted for, so are, up to
    isomorphism, those with any image of B under a symmetry of the task. So its whole orbit goes,
    and the same symmetries keep what is left.
    """
    limits, blocks, candidates = task.limits, task.blocks, task.candidates
    orbit = np.arange(len(candidates))
    if task.symmetric:
        orbit = orbits(blocks, candidates, limits.p, len(limits.cap), task.base, task.point)
    sizes = np.bincount(orbit)[orbit]
    symmetric = bool(sizes.max() > 1)
    alive = ~np.isin(orbit, orbit[outcome.closed])
    for i in outcome.open[np.argsort(-sizes[outcome.open], kind="stable")]:
        if alive[i]:
            fits = alive & (np.bitwise_count(candidates & candidates[i]) < limits.t)
            yield task._replace(
                blocks=np.append(blocks, candidates[i]),
                candidates=candidates[fits],
                symmetric=symmetric,
            )
            alive &= orbit != orbit[i]
